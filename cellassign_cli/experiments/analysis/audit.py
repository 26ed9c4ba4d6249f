"""Whether a race can be trusted: no false proof, and the same time for those allowed the same.

Time limits and budgets are wall time, while the tables give CPU time.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from statistics import fmean
from typing import NamedTuple

from cellassign_cli.errors import counted, listing
from cellassign_cli.experiments.listing.experiment import Experiment
from cellassign_cli.experiments.listing.runs import Run
from cellassign_cli.experiments.running.execution import Result
from cellassign_cli.solvers.own.claims import BOUND_TOLERANCE, false_bound

KNOWN_TOLERANCE = 1e-4  # relative: a published value is rounded

# A warning is given only past these margins. Narrower ones would also warn of mere noise.
NOISE_SECONDS = 0.1  # a smaller difference between two times never counts
OVERRUN_FACTOR = 1.5  # CPU time over the time allowed
UNEVEN_FACTOR = 2.0  # the longest mean time over another variant's
STARVED_SHARE = 0.8  # CPU time over wall time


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


class _Timed(NamedTuple):
    """A run that had a time limit or a budget, and its seconds."""

    run: Run
    allowed: float
    cpu: float
    wall: float


def unfair_times(runs: Sequence[Run], results: Mapping[str, Result]) -> list[str]:
    """A warning for each way in which the times of the runs differ from what was allowed."""
    by_variant = defaultdict(list)
    for run in runs:
        result = results[run.key]
        if run.seconds is not None and result.seconds is not None:
            wall = result.wall_seconds or result.seconds  # an older journal has no wall time
            timed = _Timed(run=run, allowed=run.seconds, cpu=result.seconds, wall=wall)
            by_variant[run.variant].append(timed)
    return [*_overruns(by_variant), *_uneven(by_variant), *_starved(by_variant)]


def _overruns(by_variant: Mapping[str, list[_Timed]]) -> Iterator[str]:
    """Users' algorithms and programs that took more than they were allowed."""
    for label, times in by_variant.items():
        setup = times[0].run.setup
        if setup.own:
            advice = "ask control.stop_reason() more often, on one thread"
        elif setup.program:
            advice = "have it keep to {seconds}, on one thread"
        else:
            continue
        late = [t for t in times if t.cpu > OVERRUN_FACTOR * t.allowed + NOISE_SECONDS]
        for allowed, count in Counter(timed.allowed for timed in late).items():
            yield (
                f"{label} used far more CPU time than its time limit of {allowed:g} s in "
                f"{counted(count, 'run')}; {advice}"
            )


def _uneven(by_variant: Mapping[str, list[_Timed]]) -> Iterator[str]:
    """Variants that stopped long before others with the same allowance."""
    rivals = defaultdict(list)
    for label, times in by_variant.items():
        setup = times[0].run.setup
        rivals[setup.time_limit, setup.budget].append(label)
    for (_, budget), labels in rivals.items():
        used = {label: fmean(timed.cpu for timed in by_variant[label]) for label in labels}
        longest = max(used, key=used.__getitem__)
        brief = [
            f"{label} {seconds:.2g} s"
            for label, seconds in used.items()
            if used[longest] > max(UNEVEN_FACTOR * seconds, seconds + NOISE_SECONDS)
        ]
        if not brief:
            continue
        if budget:
            advice = "Not every algorithm can use up its budget"
        else:
            advice = "A time_limit only cuts a run short; give a budget for each to use up"
        yield (
            f"the times used differ widely, so this is no race at equal time: {longest} took "
            f"{used[longest]:.3g} s of CPU time on average, but {', '.join(brief)}. {advice}"
        )


def _starved(by_variant: Mapping[str, list[_Timed]]) -> Iterator[str]:
    """Runs that spent much of their time waiting for a core."""
    starved = []
    shares = []
    for label, times in by_variant.items():
        for timed in times:
            wall = min(timed.wall, timed.allowed)
            if timed.cpu < min(STARVED_SHARE * wall, wall - NOISE_SECONDS):
                starved.append(label)
                shares.append(timed.cpu / wall)
    if starved:
        labels = listing(list(dict.fromkeys(starved)), most=3)
        yield (
            f"{counted(len(starved), 'run')} of {labels} had a core "
            f"for only {fmean(shares):.0%} of the time. Limits and budgets are wall time, and the "
            "tables give CPU time. If the machine was busy, run again into a new folder when it "
            "is idle, or with fewer --jobs"
        )
