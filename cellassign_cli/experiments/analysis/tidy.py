"""Results as tidy tables: a row per run, and a row per traced iteration."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from cellassign_cli.experiments.analysis.statistics import percent_above
from cellassign_cli.experiments.listing.experiment import Experiment
from cellassign_cli.experiments.listing.given import section_of
from cellassign_cli.experiments.listing.runs import Run
from cellassign_cli.experiments.listing.variants import varied_keys
from cellassign_cli.experiments.running.execution import Iteration, Result

_OUTCOME = (
    "status",
    "cost",
    "cabling",
    "handoff",
    "iterations",
    "seconds",
    "stop_reason",
    "lower_bound",
    "optimal",
    "error",
)
_NUMBERS = ("cost", "cabling", "handoff", "seconds", "lower_bound", "time_to_best", "wall_seconds")
_COUNTS = ("iterations", "instance_seed", "moves")
_OF_RUNS = ("instance", "n", "m", "repeat", "variant", "algorithm", "seed", "plan")
_OF_INSTANCES = ("instance_seed", "instance_key", "best_known", "best_known_gap")
_OF_SUMMARIES = ("instances", "runs", "no_plan", "unpaired", "deviation", "gap", "proved", "hits")
_OF_TESTS = ("wins", "ties", "losses", "p", "p_holm", "effect", "verdict", "place", "beaten")
# The columns that our own tables have, and that a varied setting therefore cannot be called.
_TAKEN = {*_OUTCOME, *_NUMBERS, *_COUNTS, *_OF_RUNS, *_OF_INSTANCES, *_OF_SUMMARIES, *_OF_TESTS}


def varied_columns(experiment: Experiment) -> dict[str, str]:
    """The column of each varied key: its bare name, unless a column of ours has that."""
    names = {key: section_of(key).name for key in varied_keys(experiment.config)}
    return {f"params.{name}" if name in _TAKEN else name: key for key, name in names.items()}


def runs_table(experiment: Experiment, results: Mapping[str, Result]) -> pd.DataFrame:
    """The rows of `runs.csv`, in the config's order."""
    columns = varied_columns(experiment)
    varied = {
        variant.label: {name: _cell(variant.setup.value(key)) for name, key in columns.items()}
        for variant in experiment.variants
    }
    rows = [
        {
            **_names(run),
            "algorithm": run.setup.algorithm,
            **varied[run.variant],
            "seed": run.seed,
            **{name: getattr(results[run.key], name) for name in _OUTCOME},
            "instance_seed": run.case.seed,
            "instance_key": run.instance_key,
            "time_to_best": _time_to_best(results[run.key]),
            "wall_seconds": results[run.key].wall_seconds,
            "moves": results[run.key].moves,
        }
        for run in experiment.runs
    ]
    kinds = dict.fromkeys(_NUMBERS, "float64") | dict.fromkeys(_COUNTS, "Int64")
    table = pd.DataFrame(rows).astype(kinds)
    if table["moves"].isna().all():
        del table["moves"]
    if experiment.best_known:
        table["best_known"] = table["instance"].map(experiment.best_known)
        known = table["best_known"].to_numpy()
        table["best_known_gap"] = percent_above(table["cost"].to_numpy(), known)
    return table


def traces_table(experiment: Experiment, results: Mapping[str, Result]) -> pd.DataFrame:
    """The rows of `traces.csv`; those of the showcase come last."""
    rows = [
        (*_names(run).values(), showcase, *point)
        for showcase, runs in ((False, experiment.runs), (True, experiment.showcase))
        for run in runs
        if run.traced
        for point in results[run.key].trace
    ]
    names = [*_names(experiment.runs[0]), "showcase", *Iteration._fields]
    return pd.DataFrame(rows, columns=names)


def _time_to_best(result: Result) -> float | None:
    if result.cost is None:
        return None
    last = result.timeline()[-1]
    seconds = result.seconds or 0
    return round(last.share * seconds, 6)


def _names(run: Run) -> dict[str, Any]:
    case = run.case
    return {
        "instance": case.name,
        "n": case.n,
        "m": case.m,
        "repeat": run.repeat,
        "variant": run.variant,
    }


def _cell(value: Any) -> str:
    """A setting as a config spells it; empty where it has no value."""
    if isinstance(value, dict):
        return " ".join(f"{name}:{_cell(item) or 'none'}" for name, item in value.items())
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return "" if value is None else str(value)
