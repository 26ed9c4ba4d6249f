"""Set a folder's outputs aside in `earlier/` before others replace them."""

import csv
import io
import json
from pathlib import Path
from typing import Any

from cellassign_cli.errors import InputError
from cellassign_cli.experiments.layout import EARLIER, MANIFEST, PLANS, outputs
from cellassign_cli.formats.text import read_text

_MEASURED = ("instance", "variant", "repeat", "seed", "cost", "seconds")


def set_aside(folder: Path, config: dict[str, Any], runs_csv: str) -> Path | None:
    """Move the outputs, and say where to, unless the new ones have their config and every row."""
    before = _config_in(folder)
    # The new config's files count too: a user may have put one of that name there.
    names = dict.fromkeys([*outputs(config), *outputs(before)])
    present = [name for name in names if (folder / name).is_file()]
    present.sort(key=lambda name: name == MANIFEST)
    if not present or (before == config and _keeps_rows(folder, runs_csv)):
        return None
    if before.get("plans", "none") != "none" and (folder / PLANS).is_dir():
        present.insert(0, PLANS)
    try:
        (folder / EARLIER).mkdir(exist_ok=True)
        taken = [int(path.name) for path in (folder / EARLIER).iterdir() if path.name.isdecimal()]
        place = folder / EARLIER / str(max(taken, default=0) + 1)
        place.mkdir()
        for name in present:  # the manifest goes last, so that a second try knows of the plans
            (folder / name).rename(place / name)
    except OSError as error:
        raise InputError(
            f"cannot move the earlier results to {folder / EARLIER}: {error.strerror} "
            f"({error.filename}). The new runs are saved; the same command writes their tables"
        ) from None
    return place


def _config_in(folder: Path) -> dict[str, Any]:
    try:
        return dict(json.loads(read_text(folder / MANIFEST))["config"])
    except (ValueError, KeyError, TypeError):
        return {}


def _keeps_rows(folder: Path, runs_csv: str) -> bool:
    try:
        return _rows_with_a_plan(read_text(folder / "runs.csv")) <= _rows_with_a_plan(runs_csv)
    except (InputError, KeyError, csv.Error):
        return False


def _rows_with_a_plan(text: str) -> set[tuple[str, ...]]:
    rows = csv.DictReader(io.StringIO(text))
    return {tuple(row[name] for name in _MEASURED) for row in rows if row["status"] == "ok"}
