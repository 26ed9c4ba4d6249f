"""A results folder's data: CSV files and the manifest. Reports are made from these alone."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from cellassign_cli.errors import InputError
from cellassign_cli.experiments import manifest, summary, tidy
from cellassign_cli.experiments.experiment import Experiment
from cellassign_cli.experiments.findings import judge
from cellassign_cli.experiments.runs import Result
from cellassign_cli.formats.atomic import write_text
from cellassign_cli.formats.spreadsheet_text import escape_cell, unescape_cell
from cellassign_cli.formats.text import read_text

MANIFEST = "manifest.json"

_USERS_TEXT = ("instance", "variant", "against", "claim", "source", "error")


@dataclass(frozen=True)
class Stored:
    """What a results folder holds. A table that it lacks is empty."""

    manifest: dict[str, Any]
    summary: pd.DataFrame
    overall: pd.DataFrame
    findings: pd.DataFrame
    traces: pd.DataFrame

    @property
    def config(self) -> dict[str, Any]:
        """The config as it was run, overrides included."""
        return self.manifest["config"]


def write_results(folder: Path, experiment: Experiment, results: Mapping[str, Result]) -> None:
    """Write the CSV files and the manifest."""
    runs, varied = tidy.runs_table(experiment, results), list(tidy.varied_columns(experiment))
    _write_csv(folder / "runs.csv", runs, None)
    _write_csv(folder / "summary.csv", summary.by_size(runs, experiment.reference, varied), "%.12g")
    _write_csv(folder / "overall.csv", summary.overall(runs, experiment.reference, varied), "%.12g")
    _write_csv(folder / "findings.csv", judge(experiment.findings, runs), "%.6g")
    _write_csv(folder / "traces.csv", tidy.traces_table(experiment, results), "%.6g")
    description = manifest.describe(experiment, results)
    write_text(folder / MANIFEST, json.dumps(description, indent=1, ensure_ascii=False) + "\n")


def read_results(folder: Path) -> Stored:
    """Read what `write_results` wrote."""
    try:
        description = json.loads(read_text(folder / MANIFEST))
        known = (description["format"], description["version"])
    except (json.JSONDecodeError, KeyError, TypeError):
        known = None
    if known != (manifest.FORMAT, manifest.VERSION):
        raise InputError(f"{folder / MANIFEST} is not a manifest of version {manifest.VERSION}")
    names = ("summary", "overall", "findings", "traces")
    return Stored(description, *(_read_csv(folder / f"{name}.csv") for name in names))


def _write_csv(path: Path, table: pd.DataFrame, float_format: str | None) -> None:
    if table.empty:
        path.unlink(missing_ok=True)  # an earlier config may have left one
        return
    escaped = _map_text(table, escape_cell)
    write_text(path, escaped.to_csv(index=False, float_format=float_format, lineterminator="\n"))


def _read_csv(path: Path) -> pd.DataFrame:
    if not path.exists():
        return pd.DataFrame()
    as_text = dict.fromkeys(_USERS_TEXT, str)  # so that `None` and `007` stay labels
    table = pd.read_csv(path, dtype=as_text, keep_default_na=False, na_values=[""])
    return _map_text(table, unescape_cell)


def _map_text(table: pd.DataFrame, change: Callable[[str], str]) -> pd.DataFrame:
    texts = set(table.columns) & set(_USERS_TEXT)
    return table.assign(**{name: table[name].fillna("").map(change) for name in texts})
