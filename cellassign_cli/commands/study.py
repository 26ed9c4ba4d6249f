"""What `sweep` and `compare` both do: load, run, store, report."""

import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import typer
from tqdm import tqdm

from cellassign_cli.commands.options import parse_assignments
from cellassign_cli.errors import InputError
from cellassign_cli.experiments import journal
from cellassign_cli.experiments.catalog import locate
from cellassign_cli.experiments.cluster import run_on_cluster
from cellassign_cli.experiments.experiment import Experiment, load_experiment
from cellassign_cli.experiments.processes import run_on_processes
from cellassign_cli.experiments.runner import carry_out, pending
from cellassign_cli.experiments.runs import Executor, Result, Run
from cellassign_cli.reporting.console import stdout_console, tell, warn
from cellassign_cli.reporting.study.grid import Grid, print_grid
from cellassign_cli.solvers.cores import available_cores

SOME_FAILED = 1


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
    executor = _executor(jobs, scheduler)
    experiment = load_experiment(locate(config), parse_assignments(overrides))
    folder, console = out or Path("results", experiment.config.name), stdout_console()
    if dry_run:
        console.print(_standing(experiment, journal.finished(folder), folder), soft_wrap=True)
        return
    with journal.locked(folder):
        results = journal.finished(folder)
        tell(_standing(experiment, results, folder))
        if runs := pending(experiment.all_runs, results):
            results |= _with_progress(runs, folder, executor)
        tables = _write(folder, experiment, results)
    for name in (name for name in shown if name in tables):
        print_grid(tables[name], console)
    tell(f"wrote {folder / 'report.html'}, with CSV files, tables and figures beside it")
    if failed := sum(results[run.key].status != "ok" for run in experiment.all_runs):
        tell(f"error: {failed} of {len(experiment.all_runs)} runs failed; see runs.csv")
        raise typer.Exit(SOME_FAILED)


def _executor(jobs: int | None, scheduler: str | None) -> Executor:
    if scheduler is None:
        return partial(run_on_processes, jobs=jobs or available_cores())
    if not scheduler.strip():
        raise InputError("--scheduler needs an address, such as tcp://127.0.0.1:8786")
    if jobs is not None:
        warn("--jobs has no effect with --scheduler; the cluster's workers do the runs")
    return partial(run_on_cluster, address=scheduler, warn=_warn_above_bar)


def _standing(experiment: Experiment, results: dict[str, Result], folder: Path) -> str:
    total, showcase = len(experiment.all_runs), len(experiment.showcase)
    done = sum(run.key in results for run in experiment.all_runs)
    split = f" ({total - showcase} for the tables, {showcase} for the showcase)" * bool(showcase)
    return f"{experiment.config.name}: {total} runs{split}, {done} done in {folder}"


def _with_progress(runs: list[Run], folder: Path, executor: Executor) -> dict[str, Result]:
    def notify(run: Run, result: Result) -> None:
        bar.update()
        if result.status != "ok":
            _warn_above_bar(f"{run.variant} failed on {run.case.name}: {result.error}")

    try:
        with tqdm(total=len(runs), unit="run", disable=None, leave=False, smoothing=0.02) as bar:
            return carry_out(runs, folder, executor, notify)
    except KeyboardInterrupt:
        tell(f"finished runs are saved in {folder}; the same command resumes")
        raise


def _write(folder: Path, experiment: Experiment, results: dict[str, Result]) -> dict[str, Grid]:
    # Imported here, so that a wrong config or a dry run does not wait for pandas and matplotlib.
    from cellassign_cli.experiments.store import read_results, write_results
    from cellassign_cli.reporting.study.report import write_report

    write_results(folder, experiment, results)
    return write_report(folder, read_results(folder))


def _warn_above_bar(text: str) -> None:
    with tqdm.external_write_mode(file=sys.stderr):
        warn(text)
