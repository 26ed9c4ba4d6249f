"""`inputs.json`: where an experiment's instance files and users' algorithms lie, for a replay.

It is the one output with local paths. They start from the results folder, so that both can move.
"""

import json
import os
from pathlib import Path
from typing import NamedTuple

from pydantic import BaseModel, ValidationError

from cellassign_cli.errors import InputError
from cellassign_cli.experiments.layout import INPUTS
from cellassign_cli.experiments.listing.experiment import Experiment
from cellassign_cli.formats.atomic import write_text
from cellassign_cli.formats.text import read_text


class Location(NamedTuple):
    """The folder of a user's algorithm, and its name there."""

    folder: str
    name: str


class Command(NamedTuple):
    """The command of an outside program, with its whole paths, and the folder it was given in."""

    folder: str
    arguments: list[str]


class Inputs(BaseModel):
    """Each instance's file by its name; users' algorithms and programs by their variant's label."""

    instances: dict[str, str] = {}
    algorithms: dict[str, Location] = {}
    programs: dict[str, Command] = {}


def write_inputs(folder: Path, experiment: Experiment) -> None:
    """Write the file, if there is anything to find."""
    files = {run.case.name: run.case.paths[0] for run in experiment.runs if run.case.paths}
    origins = {v.label: v.setup.own.origin for v in experiment.variants if v.setup.own}
    programs = {v.label: v.setup.program for v in experiment.variants if v.setup.program}
    inputs = Inputs(
        programs={
            label: Command(folder=_relative(program.folder, folder), arguments=[*program.command])
            for label, program in programs.items()
        },
        instances={name: _relative(path, folder) for name, path in files.items()},
        algorithms={
            label: Location(
                folder=_relative(origin.root, folder), name=f"{origin.module}:{origin.attribute}"
            )
            for label, origin in origins.items()
            if origin.root
        },
    )
    if content := inputs.model_dump(exclude_defaults=True):
        write_text(folder / INPUTS, json.dumps(content, indent=1) + "\n")


def read_inputs(folder: Path) -> Inputs:
    """What the file says; nothing if it is missing or damaged."""
    try:
        return Inputs.model_validate_json(read_text(folder / INPUTS))
    except (InputError, ValidationError):
        return Inputs()


def _relative(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return path.as_posix()
