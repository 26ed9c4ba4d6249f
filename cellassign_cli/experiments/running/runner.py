"""Carry out the runs that the journal lacks, saving each as it finishes."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from functools import cache, partial
from pathlib import Path

from cellassign_cli.errors import InputError
from cellassign_cli.experiments.listing.runs import Run
from cellassign_cli.experiments.running import journal
from cellassign_cli.experiments.running.cluster import run_on_cluster
from cellassign_cli.experiments.running.execution import Executor, Result
from cellassign_cli.experiments.running.processes import Pool, run_on_processes, worker_count


def executor_for(jobs: int | None, scheduler: str | None, warn: Callable[[str], None]) -> Executor:
    """The workers of a Dask `scheduler`, or else `jobs` processes, by default one per core."""
    if scheduler is None:
        return partial(run_on_processes, jobs=worker_count(jobs, warn))
    if not scheduler.strip():
        raise InputError("--scheduler needs an address, such as tcp://127.0.0.1:8786")
    if jobs is not None:
        warn("--jobs has no effect with --scheduler; the cluster's workers do the runs")
    return partial(run_on_cluster, address=scheduler, warn=warn)


@contextmanager
def lasting_executor(
    jobs: int | None, scheduler: str | None, warn: Callable[[str], None]
) -> Iterator[Executor]:
    """The same for many batches of runs: local workers start once, and a warning comes once."""
    if scheduler is not None:
        yield executor_for(jobs, scheduler, cache(warn))
        return
    with closing(Pool(worker_count(jobs, warn))) as pool:
        yield pool.run


def is_done(run: Run, results: Mapping[str, Result]) -> bool:
    """Whether its result is there, with a trace if it needs one."""
    return run.key in results and (results[run.key].traced or not run.traced)


def pending(runs: Sequence[Run], results: Mapping[str, Result]) -> list[Run]:
    """The runs still to do; of several that are the same run under other names, one."""
    distinct: dict[str, Run] = {}
    for run in runs:
        if not is_done(run, results) and (run.traced or run.key not in distinct):
            distinct[run.key] = run
    return list(distinct.values())


def carry_out(
    runs: Sequence[Run], folder: Path, executor: Executor, notify: Callable[[Run, Result], None]
) -> dict[str, Result]:
    """Return the result of each run by key. The caller holds the folder's lock."""
    results = {}
    with journal.appending(folder) as save, closing(executor(runs)) as arrivals:
        for run, result in arrivals:
            save(run.key, result)
            results[run.key] = result
            notify(run, result)
    return results
