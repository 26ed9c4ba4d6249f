"""What an experiment was and what it ran on, without any local path."""

import json
import platform
from collections.abc import Mapping
from contextlib import suppress
from importlib.metadata import version
from typing import Any

from cellassign_cli.experiments.experiment import Experiment
from cellassign_cli.experiments.identity import code_version
from cellassign_cli.experiments.runs import Result
from cellassign_cli.version import __version__

FORMAT = "cellassign-results"
VERSION = 1
LIBRARIES = ("numpy", "scipy", "numba", "highspy", "pandas", "matplotlib")


def describe(experiment: Experiment, results: Mapping[str, Result]) -> dict[str, Any]:
    """The content of `manifest.json`."""
    outcomes = [results[run.key] for run in experiment.all_runs]
    return {
        "format": FORMAT,
        "version": VERSION,
        "config": _config(experiment),
        "reference": experiment.reference,
        "variants": {variant.label: vars(variant.setup) for variant in experiment.variants},
        "runs": len(outcomes),
        "no_plan": sum(result.status != "ok" for result in outcomes),
        "cpu_seconds": round(sum(result.seconds or 0 for result in outcomes), 3),
        "cellassign": __version__,
        "code_version": code_version(),
        "python": platform.python_version(),
        "libraries": {name: version(name) for name in LIBRARIES},
        "system": f"{platform.system()} {platform.machine()}",
        "cpu": sorted({result.cpu for result in outcomes} - {""}),
    }


def _config(experiment: Experiment) -> dict[str, Any]:
    given = experiment.config.model_dump(mode="json", exclude_unset=True)
    config = {"name": given.pop("name"), **given}
    for key in {"params", "vary", "variants", "instances", "showcase"} & set(config):
        config[key] = _typed(config[key])
    for entry in config.get("algorithms", []):
        entry |= {key: _typed(entry[key]) for key in {"params"} & set(entry)}
    if experiment.config.instances.files:
        config["instances"]["files"] = list({run.case.name: 0 for run in experiment.runs})
    return config


def _typed(value: Any) -> Any:
    """Settings are read as text; record those that spell a number or a truth value as such."""
    if isinstance(value, dict):
        return {key: _typed(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_typed(item) for item in value]
    with suppress(ValueError, TypeError):
        return json.loads(value, parse_constant=str)
    return value
