"""Results as tidy tables: a row per run, and a row per traced iteration."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from cellassign_cli.experiments.experiment import Experiment
from cellassign_cli.experiments.runs import Result, Run
from cellassign_cli.experiments.setups import section_of
from cellassign_cli.experiments.variants import varied_keys

_OUTCOME = [name for name in Result.model_fields if name not in ("cpu", "trace")]
_NUMBERS = ("cost", "cabling", "handoff", "seconds", "lower_bound")
_TAKEN = {*_OUTCOME, "n", "m", "seed", "repeat", "instances", "runs", "gap", "p"}


def varied_columns(experiment: Experiment) -> dict[str, str]:
    """The column of each varied key: its bare name, unless a column of ours has that."""
    names = {key: section_of(key)[1] for key in varied_keys(experiment.config)}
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
        }
        for run in experiment.runs
    ]
    kinds = dict.fromkeys(_NUMBERS, "float64") | {"iterations": "Int64", "instance_seed": "Int64"}
    return pd.DataFrame(rows).astype(kinds)


def traces_table(experiment: Experiment, results: Mapping[str, Result]) -> pd.DataFrame:
    """The rows of `traces.csv`; those of the showcase come last."""
    rows = [
        (*_names(run).values(), showcase, *point)
        for showcase, runs in ((False, experiment.runs), (True, experiment.showcase))
        for run in runs
        for point in results[run.key].trace
    ]
    names = [*_names(experiment.runs[0]), "showcase", "iteration", "cost", "best", "pheromone"]
    return pd.DataFrame(rows, columns=names)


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
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return "" if value is None else str(value)
