"""Carry out the runs that the journal lacks, saving each as it finishes."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from pathlib import Path

from cellassign_cli.experiments import journal
from cellassign_cli.experiments.runs import Executor, Result, Run


def pending(runs: Sequence[Run], results: Mapping[str, Result]) -> list[Run]:
    """The runs still to do; of several that are the same run under other names, one."""
    return list({run.key: run for run in runs if run.key not in results}.values())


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
