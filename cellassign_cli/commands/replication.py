"""The steps of `experiments.mk` that join the results of several experiments.

python -m cellassign_cli.commands.replication scorecard results
"""

import sys
from collections.abc import Callable
from pathlib import Path

import pandas as pd
import typer

from cellassign_cli.commands import study_options as shared
from cellassign_cli.commands.options import parse_assignments
from cellassign_cli.commands.study import resumable
from cellassign_cli.errors import CellassignError
from cellassign_cli.experiments.readings import FOLDER, Judge
from cellassign_cli.experiments.running import journal
from cellassign_cli.experiments.running.runner import lasting_executor
from cellassign_cli.experiments.storing.store import table_text
from cellassign_cli.formats.atomic import write_text
from cellassign_cli.reporting.console import tell, warn
from cellassign_cli.reporting.replication import explanations, scorecard

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)


@app.command("scorecard")
def write_scorecard(results: Path) -> None:
    """Write README.md, with the verdicts of all the experiments."""
    write_text(results / "README.md", scorecard.page(results))


@app.command("explanations")
def write_explanations(results: Path) -> None:
    """Write explanations.md, which sets Table 2 and its heavy form beside the paper's."""
    write_text(results / "explanations.md", explanations.page(results))


@app.command("readings")
def write_readings(
    results: Path,
    jobs: shared.Jobs = None,
    scheduler: shared.Scheduler = None,
    overrides: shared.Overrides = None,
) -> None:
    """Write readings.csv, with each claim of the paper under each reading."""
    _write_table(results / "readings.csv", Judge.readings, jobs, scheduler, overrides)


@app.command("trials")
def write_trials(
    results: Path,
    jobs: shared.Jobs = None,
    scheduler: shared.Scheduler = None,
    overrides: shared.Overrides = None,
) -> None:
    """Write reading_trials.csv, by which the closest reading is chosen."""
    _write_table(results / "reading_trials.csv", Judge.trials, jobs, scheduler, overrides)


def _write_table(
    path: Path,
    make: Callable[[Judge], pd.DataFrame],
    jobs: int | None,
    scheduler: str | None,
    overrides: list[str] | None,
) -> None:
    folder = path.parent / FOLDER
    with journal.locked(folder), resumable(folder), lasting_executor(jobs, scheduler, warn) as run:
        table = make(Judge(path.parent, run, parse_assignments(overrides)))
    write_text(path, table_text("findings", table))
    tell(f"wrote {path}")


if __name__ == "__main__":
    try:
        app()
    except CellassignError as error:
        sys.exit(f"error: {error}")
