"""A results folder's data: CSV files and the manifest. Reports are made from these alone."""

import io
import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from cellassign_cli.errors import InputError, counted
from cellassign_cli.experiments.analysis import published, ranks, summary, targets, tidy
from cellassign_cli.experiments.analysis.findings import judge
from cellassign_cli.experiments.layout import MANIFEST, TABLES
from cellassign_cli.experiments.listing.experiment import Experiment
from cellassign_cli.experiments.running.execution import Result
from cellassign_cli.experiments.storing import manifest
from cellassign_cli.experiments.storing.earlier import set_aside
from cellassign_cli.experiments.storing.inputs import write_inputs
from cellassign_cli.experiments.storing.plans import plan_paths, save_plans
from cellassign_cli.formats.atomic import write_text
from cellassign_cli.formats.spreadsheet_text import escape_cell, unescape_cell
from cellassign_cli.formats.text import read_text
from cellassign_cli.paths import user_path

_USERS_TEXT = (
    "instance",
    "variant",
    "algorithm",
    "against",
    "claim",
    "source",
    "error",
    "stop_reason",
)
_DIGITS = {"runs": None, "pairs": "%.6g", "findings": "%.6g", "traces": "%.6g", "progress": "%.6g"}


@dataclass(frozen=True)
class Stored:
    """What a results folder holds. A table that it lacks is empty.

    Attributes:
        manifest: The config, each variant's settings, and the software and CPUs that ran it.
        summary: A row for each size and variant.
        overall: A row for each variant.
        findings: The verdict on each claim of the config.
        traces: The iterations of the runs that the config traces.
        runs: A row for each run.
        instances: A row for each instance and variant.
        progress: For a comparison, the points of the curves of cost against time.
        ranks: For a comparison of three or more, each variant's mean rank.
        pairs: The verdict on the costs of each pair of variants.
    """

    manifest: dict[str, Any]
    summary: pd.DataFrame
    overall: pd.DataFrame
    findings: pd.DataFrame
    traces: pd.DataFrame
    runs: pd.DataFrame = field(default_factory=pd.DataFrame)
    instances: pd.DataFrame = field(default_factory=pd.DataFrame)
    progress: pd.DataFrame = field(default_factory=pd.DataFrame)
    ranks: pd.DataFrame = field(default_factory=pd.DataFrame)
    pairs: pd.DataFrame = field(default_factory=pd.DataFrame)

    def __repr__(self) -> str:
        rows = {name: len(getattr(self, name)) for name in TABLES}
        tables = [f"{name} ({counted(count, 'row')})" for name, count in rows.items() if count]
        return f"<Stored results: {', '.join(tables)}>"

    @property
    def config(self) -> dict[str, Any]:
        """The config as it was run, overrides included."""
        return self.manifest["config"]


def is_comparison(description: dict[str, Any]) -> bool:
    """Whether a manifest is that of a race between algorithms, not of a parameter study."""
    variants = description["variants"].values()
    several = len({variant["algorithm"] for variant in variants}) > 1
    return several or "algorithms" in description["config"]


def write_results(
    folder: Path, experiment: Experiment, results: Mapping[str, Result]
) -> Path | None:
    """Write the CSV files, plans and manifest. Return where the earlier ones went, if anywhere."""
    description = manifest.describe(experiment, results)
    runs = tidy.runs_table(experiment, results)
    varied = list(tidy.varied_columns(experiment))
    plans = plan_paths(experiment, results)
    tables = {
        "runs": runs.assign(plan=plans) if any(plans) else runs,
        "instances": targets.by_instance(runs),
        "summary": summary.by_size(runs, experiment.reference, varied),
        "overall": summary.overall(runs, experiment.reference, varied),
        "pairs": summary.pairs(runs),
        "findings": judge(experiment.findings, runs),
        "traces": tidy.traces_table(experiment, results),
    }
    if is_comparison(description):
        tables["progress"] = targets.progress(experiment.runs, results, runs)
        tables["ranks"] = ranks.mean_ranks(runs)
    if experiment.config.published:
        tables |= published.beside_the_paper(description, runs)
    texts = {name: table_text(name, table) for name, table in tables.items() if not table.empty}
    earlier = set_aside(folder, description["config"], texts["runs"])
    for name in dict.fromkeys([*TABLES, *texts]):
        if name in texts:
            write_text(folder / f"{name}.csv", texts[name])
        else:
            (folder / f"{name}.csv").unlink(missing_ok=True)
    write_inputs(folder, experiment)
    write_text(folder / MANIFEST, json.dumps(description, indent=1, ensure_ascii=False) + "\n")
    save_plans(folder, experiment.runs, plans, results)
    return earlier


def read_results(folder: str | Path) -> Stored:
    """Read the tables of an experiment that has been run.

    Args:
        folder: A results folder, as `compare`, `sweep` or `run_experiment` wrote it.

    Returns:
        Its manifest and tables.

    Raises:
        InputError: The folder has no manifest that this version can read, or a table is damaged.
    """
    folder = user_path(folder)
    try:
        description = json.loads(read_text(folder / MANIFEST))
        known = (description["format"], description["version"])
    except (json.JSONDecodeError, KeyError, TypeError):
        known = None
    if known != (manifest.FORMAT, manifest.VERSION):
        raise InputError(f"{folder / MANIFEST} is not a manifest of version {manifest.VERSION}")
    return Stored(description, **{name: read_csv(folder / f"{name}.csv") for name in TABLES})


def table_text(name: str, table: pd.DataFrame) -> str:
    """A table as CSV, with as many digits as the file of this name keeps."""
    digits = _DIGITS.get(name, "%.12g")
    return _map_text(table, escape_cell).to_csv(
        index=False, float_format=digits, lineterminator="\n"
    )


def read_csv(path: Path) -> pd.DataFrame:
    """A table as `table_text` wrote it, or an empty one if there is no such file."""
    if not path.exists():
        return pd.DataFrame()
    as_text = dict.fromkeys((*_USERS_TEXT, "instance_key"), str)  # `None` and `007` stay labels
    text = io.StringIO(read_text(path))
    try:
        table = pd.read_csv(text, dtype=as_text, keep_default_na=False, na_values=[""])
    except ValueError as error:
        raise InputError(f"{path} is damaged: {str(error).strip()}") from None
    return _map_text(table, unescape_cell)


def _map_text(table: pd.DataFrame, change: Callable[[str], str]) -> pd.DataFrame:
    texts = set(table.columns) & set(_USERS_TEXT)
    return table.assign(**{name: table[name].fillna("").map(change) for name in texts})
