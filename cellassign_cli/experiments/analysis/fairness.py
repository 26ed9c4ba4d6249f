"""Whether the variants that were allowed the same time really had it.

Time limits and budgets are wall time, while the tables give CPU time.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from statistics import fmean
from typing import NamedTuple

from cellassign_cli.errors import counted, listing
from cellassign_cli.experiments.listing.runs import Run
from cellassign_cli.experiments.running.execution import Result

# A warning is given only past these margins. Narrower ones would also warn of mere noise.
NOISE_SECONDS = 0.1  # a smaller difference between two times never counts
OVERRUN_FACTOR = 1.5  # CPU time over the time allowed
UNEVEN_FACTOR = 2.0  # the longest mean time over another variant's
STARVED_SHARE = 0.8  # CPU time over wall time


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
