"""What an experiment was and what it ran on, without any local path."""

import json
from collections.abc import Mapping
from contextlib import suppress
from importlib.metadata import version
from pathlib import PurePath
from typing import Any

from cellassign_cli.experiments.analysis import audit
from cellassign_cli.experiments.listing.experiment import Experiment
from cellassign_cli.experiments.listing.identity import digest
from cellassign_cli.experiments.listing.setups import Setup
from cellassign_cli.experiments.running.execution import Result
from cellassign_cli.experiments.running.machine import software
from cellassign_cli.version import __version__

FORMAT = "cellassign-results"
VERSION = 1
REPORTING_LIBRARIES = ("pandas", "matplotlib")

_KEYS_OF_SETTINGS = {"params", "colony", "vary", "variants", "instances", "showcase", "tune"}
_KEYS_OF_PATHS = ("algorithm", "reference", "best_known", "command")


def describe(experiment: Experiment, results: Mapping[str, Result]) -> dict[str, Any]:
    """The content of `manifest.json`."""
    outcomes = [results[run.key] for run in experiment.all_runs]
    used = _software(outcomes)
    libraries = (*REPORTING_LIBRARIES, *experiment.libraries)
    return {
        "format": FORMAT,
        "version": VERSION,
        "config": _config(experiment),
        "reference": experiment.reference,
        "variants": {variant.label: _setup(variant.setup) for variant in experiment.variants},
        "runs": len(outcomes),
        "no_plan": sum(result.status != "ok" for result in outcomes),
        "warnings": audit.doubts(experiment, results),
        "cpu_seconds": round(sum(result.seconds or 0 for result in outcomes), 3),
        "cellassign": __version__,
        "code_version": digest(sorted({v.setup.code for v in experiment.variants}))[:12],
        "python": used.pop("python"),
        "system": used.pop("system"),
        "libraries": used | {name: version(name) for name in libraries},
        "cpu": sorted({result.cpu for result in outcomes} - {""}),
    }


def _software(outcomes: list[Result]) -> dict[str, str]:
    """What the workers ran on, each version named once; or this process, if no run gave a plan."""
    versions: dict[str, set[str]] = {}
    for used in [result.software for result in outcomes if result.software] or [software()]:
        for name, value in used.items():
            versions.setdefault(name, set()).add(value)
    return {name: " and ".join(sorted(values)) for name, values in versions.items()}


def _setup(setup: Setup) -> dict[str, Any]:
    names = ["algorithm", "params", "generator", "time_limit", "bound", "code"]
    if setup.own:
        names.append("given")
    described = {name: getattr(setup, name) for name in names}
    if setup.program:
        described["program"] = _without_folders(setup.program.as_entry())
    if setup.budget:
        described["budget"] = setup.budget.model_dump()
    return described | setup.problem


def _config(experiment: Experiment) -> dict[str, Any]:
    given = experiment.config.model_dump(mode="json", exclude_unset=True)
    config = {"name": given.pop("name"), **given}
    for key in _KEYS_OF_SETTINGS & set(config):
        config[key] = typed(config[key])
    for entry in config.get("algorithms", []):
        for key in {"params", "vary"} & set(entry):
            entry[key] = typed(entry[key])
    if experiment.config.instances.files:
        config["instances"]["files"] = list(dict.fromkeys(run.case.name for run in experiment.runs))
    return _without_folders(config)


def _without_folders(value: Any, key: str = "") -> Any:
    """Of a file that the config names by its whole path, record only the name."""
    if isinstance(value, dict):
        return {name: _without_folders(item, name) for name, item in value.items()}
    if isinstance(value, list):
        return [_without_folders(item, key) for item in value]
    is_path = key in _KEYS_OF_PATHS and isinstance(value, str)
    return PurePath(value).name if is_path and PurePath(value).is_absolute() else value


def typed(value: Any) -> Any:
    """Settings are read as text; record those that spell a number or a truth value as such."""
    if isinstance(value, dict):
        return {key: typed(item) for key, item in value.items()}
    if isinstance(value, list):
        return [typed(item) for item in value]
    with suppress(ValueError, TypeError):
        return json.loads(value, parse_constant=str)
    return value
