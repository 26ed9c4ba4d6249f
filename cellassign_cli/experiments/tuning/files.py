"""`trials.csv` and `best.yaml`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from cellassign_cli.experiments.layout import BEST, TRIALS
from cellassign_cli.experiments.listing.given import TOP, Key, in_force
from cellassign_cli.experiments.listing.variants import Variant
from cellassign_cli.experiments.storing.manifest import typed
from cellassign_cli.experiments.storing.store import table_text
from cellassign_cli.experiments.tuning.search import Trial
from cellassign_cli.formats.atomic import write_text
from cellassign_cli.formats.spreadsheet_text import escape_cell


def write_trials(folder: Path, trials: Sequence[Trial]) -> None:
    """A row for each trial, with a column for each parameter of the space."""
    rows = []
    for trial in trials:
        scores = {name: getattr(trial, name) for name in ("deviation", "cost", "seconds", "error")}
        row: dict[str, Any] = {"trial": trial.number}
        for name, value in typed(trial.values).items():
            column = f"params.{name}" if name == "trial" or name in scores else name
            row[column] = escape_cell(value) if isinstance(value, str) else value
        rows.append(row | scores)
    write_text(folder / TRIALS, table_text("trials", pd.DataFrame(rows)))


def write_best(folder: Path, tuned: Variant) -> None:
    """The variant as an entry of `algorithms`, with the config's fixed parameters too."""
    setup = tuned.setup
    entry: dict[str, Any]
    if setup.program:
        entry = setup.program.as_entry()
    else:
        entry = {"algorithm": in_force(tuned.settings)[Key(TOP, "algorithm")].value}
    entry["params"] = {name: _as_yaml(value) for name, value in setup.given.items()}
    write_text(folder / BEST, yaml.safe_dump(entry, sort_keys=False, allow_unicode=True))


def _as_yaml(value: Any) -> Any:
    """A number without quotes, unless that would change its spelling, as of the version 1.10."""
    plain = typed(value)
    keeps_spelling = isinstance(plain, int | float) and str(plain).lower() == value
    return plain if keeps_spelling else value
