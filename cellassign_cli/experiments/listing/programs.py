"""An outside program as it was when the config was read: its command, and the files in it."""

import hashlib
import os
import re
import shutil
import sys
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path, PurePath
from typing import Any

from cellassign_cli.errors import InputError
from cellassign_cli.experiments.listing.identity import digest
from cellassign_cli.paths import config_path

# The placeholders that a run fills in, besides the program's own parameters.
PLACEHOLDERS = ("instance", "plan", "switches", "seed", "seconds", "max_moves", "move_cost")
LARGEST_COPY = 2**24  # bytes; a file up to this size is sent along with each run
WINDOWS_ENDINGS = (".exe", ".com", ".bat", ".cmd")  # of the files that Windows can start

_PLACEHOLDER = re.compile(r"\{(?P<literal>\{\w+\})\}|\{(?P<name>[^\W\d]\w*)\}")


@dataclass(frozen=True, kw_only=True)
class ProgramFile:
    """The executable, or a file among its arguments, such as a script.

    `content` lets a worker do without the runner's disk. An installed program has none.
    """

    position: int  # in the command
    path: Path
    digest: str
    content: bytes | None = field(repr=False, compare=False)


@dataclass(frozen=True, kw_only=True)
class Program:
    """`command`, `input` and `output` are as the config gives them, in the config's `folder`."""

    command: tuple[str, ...]
    input: str
    output: str
    files: tuple[ProgramFile, ...]
    folder: Path

    @property
    def name(self) -> str:
        """The name of the executable, or of the first file that it is given, such as a script."""
        executable, *arguments = self.files
        return (arguments[0] if arguments else executable).path.name

    @property
    def code(self) -> str:
        """A hash of the command, in which a file counts by its content and not by its path."""
        command = list(self.command)
        for file in self.files:
            command[file.position] = file.digest
        return digest(command, self.input, self.output)

    @property
    def placeholders(self) -> set[str]:
        """The names in braces that the command and the output use."""
        texts = (*self.command, self.output)
        return {m["name"] for text in texts for m in _PLACEHOLDER.finditer(text) if m["name"]}

    def as_entry(self) -> dict[str, Any]:
        """The keys that give it in a config."""
        return {"command": list(self.command), "input": self.input, "output": self.output}


def find_program(entry: Mapping[str, Any], folder: Path) -> Program:
    """The program of an entry, looked for in `folder`, the working folder and then on the PATH."""
    command = entry["command"]
    output = entry["output"]
    if PurePath(output).anchor or ".." in PurePath(output).parts:
        raise InputError(f"the output must lie in the run's own folder, and {output} does not")
    files = [_executable(command[0], folder)]
    for position, argument in enumerate(command[1:], start=1):
        path = config_path(argument, folder)
        if argument != output and os.path.isfile(path):  # noqa: PTH113  (pathlib's may raise)
            files.append(_file(position, path, send_copy=True))
    return Program(
        command=tuple(command),
        input=entry["input"],
        output=output,
        files=tuple(files),
        folder=folder.resolve(),
    )


def fill_in(text: str, values: Mapping[str, Any]) -> str:
    """Replace each `{name}`, and nothing inside a value. `{{name}}` gives `{name}` itself."""
    return _PLACEHOLDER.sub(lambda found: found["literal"] or str(values[found["name"]]), text)


def file_digest(path: Path) -> str:
    """A hash of a file's content. The file is read again only when it has changed."""
    status = path.stat()
    return _read_digest(path, (status.st_size, status.st_mtime_ns, status.st_ctime_ns))


@lru_cache(maxsize=64)
def _read_digest(path: Path, _version: tuple[int, ...]) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _executable(name: str, folder: Path) -> ProgramFile:
    file_names = _file_names(name)
    for file_name in file_names:
        near = config_path(file_name, folder).absolute()
        if found := shutil.which(str(near)):
            return _file(0, Path(found), send_copy=not PurePath(name).is_absolute())
    for file_name in file_names:
        if found := shutil.which(file_name):
            return _file(0, Path(found), send_copy=False)
    if os.path.isfile(config_path(name, folder)):  # noqa: PTH113
        raise InputError(
            f"{name} is not executable; make it so, or put its interpreter first in the command"
        )
    raise InputError(
        f"there is no program {name!r} beside the config, in the working folder or on the PATH"
    )


def _file_names(program: str) -> list[str]:
    """On Windows a file's ending makes it a program, and a command may leave that ending out."""
    if sys.platform != "win32" or program.lower().endswith(WINDOWS_ENDINGS):
        return [program]
    return [program + ending for ending in WINDOWS_ENDINGS]


def _file(position: int, path: Path, send_copy: bool) -> ProgramFile:
    path = path.absolute()  # a link stays a link: that is how Python finds its environment
    try:
        is_small = path.stat().st_size <= LARGEST_COPY
        content = path.read_bytes() if send_copy and is_small else None
        return ProgramFile(position=position, path=path, digest=file_digest(path), content=content)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
