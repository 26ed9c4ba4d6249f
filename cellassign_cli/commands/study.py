"""What `sweep` and `compare` both do: load, run, store, report."""

import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import typer
from tqdm import tqdm

from cellassign_cli.commands.options import parse_assignments
from cellassign_cli.experiments.listing.experiment import Experiment, load_experiment
from cellassign_cli.experiments.listing.runs import Run
from cellassign_cli.experiments.reading.catalog import locate
from cellassign_cli.experiments.running import journal
from cellassign_cli.experiments.running.execution import Executor, Result
from cellassign_cli.experiments.running.runner import carry_out, executor_for, is_done, pending
from cellassign_cli.experiments.study import conclude, results_folder
from cellassign_cli.reporting.console import stdout_console, tell, warn
from cellassign_cli.reporting.study.grid import print_grid

SOME_FAILED = 1
FAILURES_SHOWN = 3  # of each variant


def conduct(
    shown: Sequence[str],
    config: str,
    out: Path | None,
    jobs: int | None,
    scheduler: str | None,
    overrides: list[str] | None,
    dry_run: bool,
) -> None:
    """Carry out an experiment and print the tables named in `shown`."""
    executor = executor_for(jobs, scheduler, warn_above_bar)
    experiment = load_experiment(locate(config), parse_assignments(overrides))
    for text in experiment.warnings:
        warn(text)
    folder = results_folder(experiment, out)
    console = stdout_console()
    failures = Failures()
    if dry_run:
        console.print(_standing(experiment, journal.finished(folder), folder), soft_wrap=True)
        return
    with journal.locked(folder):
        results = journal.finished(folder)
        tell(_standing(experiment, results, folder))
        if runs := pending(experiment.all_runs, results):
            results |= _with_progress(runs, folder, executor, failures)
        stored = conclude(experiment, results, folder, failures.report, warn)
        # Imported here, as pandas and matplotlib are slow.
        from cellassign_cli.reporting.study.conclusions import headline
        from cellassign_cli.reporting.study.report import write_report

        tables = write_report(folder, stored)
    for name in shown:
        if name in tables:
            print_grid(tables[name], console)
    console.print(headline(stored), soft_wrap=True)
    tell(f"wrote {folder / 'report.html'}, with CSV files, tables and figures beside it")
    exit_if_runs_failed(stored.manifest)


def exit_if_runs_failed(manifest: dict[str, Any]) -> None:
    """End the command with an error if any run gave no plan."""
    if manifest["no_plan"]:
        tell(f"error: {manifest['no_plan']} of {manifest['runs']} runs failed; see runs.csv")
        raise typer.Exit(SOME_FAILED)


@contextmanager
def resumable(folder: Path) -> Iterator[None]:
    """After Ctrl-C, say that nothing is lost."""
    try:
        yield
    except KeyboardInterrupt:
        tell(f"finished runs are saved in {folder}; the same command resumes")
        raise


def progress_bar(runs: int) -> tqdm:
    """A bar that counts runs, drawn on a terminal only."""
    return tqdm(total=runs, unit="run", disable=None, leave=False, smoothing=0.02)


def warn_above_bar(text: str) -> None:
    """Warn without tearing the bar."""
    with tqdm.external_write_mode(file=sys.stderr):
        warn(text)


class Failures:
    """Shows the first failures of each variant, and each traceback once."""

    def __init__(self) -> None:
        self._counts = Counter[str]()
        self._tracebacks = {""}

    def report(self, run: Run, result: Result) -> None:
        if result.status == "ok":
            return
        self._counts[run.variant] += 1
        frames = result.traceback.rpartition("\n")[0]  # the last line may hold values
        details = "" if frames in self._tracebacks else f"\n{result.traceback}"
        self._tracebacks.add(frames)
        if details or self._counts[run.variant] <= FAILURES_SHOWN:
            warn_above_bar(f"{run.variant} failed on {run.case.name}: {result.error}{details}")
        elif self._counts[run.variant] == FAILURES_SHOWN + 1:
            warn_above_bar(f"{run.variant} failed again; runs.csv will give each cause")


def _standing(experiment: Experiment, results: dict[str, Result], folder: Path) -> str:
    total = len(experiment.all_runs)
    done = sum(is_done(run, results) for run in experiment.all_runs)
    split = ""
    if experiment.showcase:
        split = (
            f" ({len(experiment.runs)} for the tables, {len(experiment.showcase)} for the showcase)"
        )
    return f"{experiment.config.name}: {total} runs{split}, {done} done in {folder}"


def _with_progress(
    runs: list[Run], folder: Path, executor: Executor, failures: Failures
) -> dict[str, Result]:
    def notify(run: Run, result: Result) -> None:
        bar.update()
        failures.report(run, result)

    with resumable(folder), progress_bar(len(runs)) as bar:
        return carry_out(runs, folder, executor, notify)
