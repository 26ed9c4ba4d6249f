"""Hold what users' algorithms claim against what the other runs found."""

from collections.abc import Mapping
from typing import NamedTuple

from cellassign_cli.experiments.analysis.fairness import unfair_times
from cellassign_cli.experiments.listing.experiment import Experiment
from cellassign_cli.experiments.listing.runs import Run
from cellassign_cli.experiments.running.execution import Result
from cellassign_cli.solvers.own.claims import BOUND_TOLERANCE, false_bound

KNOWN_TOLERANCE = 1e-4  # relative: a published value is rounded


class _Found(NamedTuple):
    """The cost of a plan, and words that say whose it is."""

    cost: float
    description: str


def refuted(experiment: Experiment, results: Mapping[str, Result]) -> list[tuple[Run, Result]]:
    """Each run of a user's algorithm whose proof a known plan refutes, with its failure."""
    cheapest: dict[str, _Found] = {}
    for run in experiment.all_runs:
        cost = results[run.key].cost
        if cost is not None:
            found = _Found(cost, f"a plan of {run.variant}")
            cheapest[run.instance_key] = min(cheapest.get(run.instance_key, found), found)
    failures = []
    for run in {run.key: run for run in experiment.all_runs}.values():
        if not run.setup.own or run.instance_key not in cheapest:
            continue
        # With `bound` the proof may be ours, and then the published cost is the one in doubt.
        known = None if run.setup.bound else experiment.best_known.get(run.case.name)
        if why := _refutation(run, results[run.key], cheapest[run.instance_key], known):
            failures.append((run, Result(status="failed", error=why)))
    return failures


def _refutation(run: Run, result: Result, cheapest: _Found, known: float | None) -> str | None:
    name = run.setup.algorithm
    if result.status == "infeasible":
        return f"{name} claimed that no plan exists, but there is {cheapest.description}"
    bound = result.lower_bound
    if bound is None:
        return None
    if bound > cheapest.cost * (1 + BOUND_TOLERANCE):
        return false_bound(name, bound, cheapest.description, cheapest.cost)
    if known is not None and bound > known * (1 + KNOWN_TOLERANCE):
        return false_bound(name, bound, "the best-known plan", known)
    return None


def doubts(experiment: Experiment, results: Mapping[str, Result]) -> list[str]:
    """Warnings of what is too slight to fail a run, but makes a comparison unfair or untrue."""
    impossible = {}  # one warning for each instance
    for run in experiment.runs:
        name = run.case.name
        known = experiment.best_known.get(name)
        bound = results[run.key].lower_bound or 0
        if known is not None and bound > known * (1 + KNOWN_TOLERANCE):
            impossible[name] = (
                f"the best-known cost of {name}, {known:.10g}, is below the proved bound "
                f"{bound:.10g}"
            )
    return [*unfair_times(experiment.runs, results), *impossible.values()]
