"""Hold what users' algorithms claim against what the other runs found."""

from collections import Counter
from collections.abc import Callable, Mapping

from cellassign_cli.errors import counted
from cellassign_cli.experiments.listing.experiment import Experiment
from cellassign_cli.experiments.listing.runs import Run
from cellassign_cli.experiments.running.execution import Result
from cellassign_cli.solvers.own.claims import BOUND_TOLERANCE, false_bound

LATE_FACTOR, LATE_SECONDS = 1.5, 0.1  # CPU time past which a run had more than its share
KNOWN_TOLERANCE = 1e-4  # relative: a published value is rounded


def refuted(experiment: Experiment, results: Mapping[str, Result]) -> dict[str, tuple[Run, Result]]:
    """A failure, by key, for each run of a user's algorithm whose proof a known plan refutes."""
    cheapest: dict[str, tuple[float, str]] = {}
    for run in experiment.all_runs:
        if (cost := results[run.key].cost) is not None:
            found = (cost, f"a plan of {run.variant}")
            cheapest[run.instance_key] = min(cheapest.get(run.instance_key, found), found)
    failures = {}
    for run in experiment.all_runs:
        # With `bound` the proof may be ours, and then the published cost is the one in doubt.
        known = None if run.setup.bound else experiment.best_known.get(run.case.name)
        if run.setup.own and (why := _refutation(run, results[run.key], cheapest, known)):
            failures[run.key] = run, Result(status="failed", error=why)
    return failures


def _refutation(
    run: Run, result: Result, cheapest: dict[str, tuple[float, str]], known: float | None
) -> str | None:
    name, bound = run.setup.algorithm, result.lower_bound
    if run.instance_key not in cheapest:
        return None
    cost, which = cheapest[run.instance_key]
    if result.status == "infeasible":
        return f"{name} claimed that no plan exists, but there is {which}"
    if bound is not None and bound > cost * (1 + BOUND_TOLERANCE):
        return false_bound(name, bound, which, cost)
    if bound is not None and known is not None and bound > known * (1 + KNOWN_TOLERANCE):
        return false_bound(name, bound, "the best-known plan", known)
    return None


def warn_of_doubts(
    experiment: Experiment, results: Mapping[str, Result], warn: Callable[[str], None]
) -> None:
    """Name what is too slight to fail a run, but makes a comparison unfair or untrue."""
    late, impossible = Counter[tuple[str, float]](), {}
    for run in experiment.runs:
        result, limit = results[run.key], run.setup.time_limit
        if run.setup.own and limit and (result.seconds or 0) > LATE_FACTOR * limit + LATE_SECONDS:
            late[run.variant, limit] += 1
        known = experiment.best_known.get(run.case.name)
        if known is not None and (result.lower_bound or 0) > known * (1 + KNOWN_TOLERANCE):
            impossible[run.case.name] = (known, result.lower_bound)
    for (label, limit), count in late.items():
        warn(
            f"{label} used far more CPU time than its time limit of {limit:g} s in "
            f"{counted(count, 'run')}; ask control.stop_reason() more often, on one thread"
        )
    for name, (known, bound) in impossible.items():
        warn(f"the best-known cost of {name}, {known:.10g}, is below the proved bound {bound:.10g}")
