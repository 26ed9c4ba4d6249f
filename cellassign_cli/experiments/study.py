"""A whole experiment: every step from a config to a results folder."""

import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from cellassign_cli.experiments.analysis import audit
from cellassign_cli.experiments.listing.experiment import Experiment, load_experiment
from cellassign_cli.experiments.listing.runs import Run
from cellassign_cli.experiments.reading.catalog import locate
from cellassign_cli.experiments.running import journal
from cellassign_cli.experiments.running.execution import Result
from cellassign_cli.experiments.running.runner import carry_out, executor_for, pending
from cellassign_cli.paths import user_path

if TYPE_CHECKING:
    from cellassign_cli.experiments.storing.store import Stored


def run_experiment(
    config: str | Path,
    out: str | Path | None = None,
    *,
    overrides: Mapping[str, str] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    warn: Callable[[str], None] = warnings.warn,
) -> "Stored":
    """Run or resume an experiment, as `compare` and `sweep` do, but without figures or a report.

    Workers are spawned, so a script must call this under `if __name__ == "__main__":`.

    Args:
        config: A YAML file, or the name of a shipped config.
        out: The results folder. By default it is `results/<name>`.
        overrides: Keys of the config to replace, each with YAML text: `{"instances.count": "2"}`.
        jobs: The number of worker processes. By default there is one for each core.
        scheduler: The address of a Dask scheduler, whose workers then do the runs.
        warn: Called with each warning.

    Returns:
        The tables of the folder. A run that gave no plan is a row of `runs`, not an error.

    Raises:
        InputError: The config is wrong, or the folder is in use or cannot be written.
    """
    executor = executor_for(jobs, scheduler, warn)
    experiment = load_experiment(locate(str(config)), overrides)
    for text in experiment.warnings:
        warn(text)
    folder = results_folder(experiment, out)
    with journal.locked(folder):
        results = journal.finished(folder)
        if runs := pending(experiment.all_runs, results):
            results |= carry_out(runs, folder, executor, lambda *_: None)
        return conclude(experiment, results, folder, lambda *_: None, warn)


def results_folder(experiment: Experiment, out: str | Path | None) -> Path:
    """The folder that the user named, or `results/<name>`."""
    return Path("results", experiment.config.name) if out is None else user_path(out)


def conclude(
    experiment: Experiment,
    results: Mapping[str, Result],
    folder: Path,
    notify: Callable[[Run, Result], None],
    warn: Callable[[str], None],
) -> "Stored":
    """Audit the results and store their tables. `notify` hears of each run that the audit fails."""
    # Imported here, so that a wrong config or a dry run does not wait for pandas.
    from cellassign_cli.experiments.storing.store import read_results, write_results

    results = dict(results)
    for run, failure in audit.refuted(experiment, results):
        results[run.key] = failure
        notify(run, failure)
    if earlier := write_results(folder, experiment, results):
        warn(f"{folder} held other results; they are kept in {earlier}")
    stored = read_results(folder)
    for text in stored.manifest["warnings"]:
        warn(text)
    return stored
