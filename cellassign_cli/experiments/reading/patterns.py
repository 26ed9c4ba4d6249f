"""The files that a path, a folder or a pattern in a config stands for."""

import glob
import os
from pathlib import Path
from typing import NamedTuple

from cellassign_cli.errors import InputError
from cellassign_cli.experiments.layout import is_output
from cellassign_cli.experiments.reading.catalog import shipped_folder
from cellassign_cli.paths import user_path


class Matches(NamedTuple):
    """Files, and whether they are all that a folder holds, so that some may be no instances."""

    files: list[Path]
    whole_folder: bool


class _Split(NamedTuple):
    """The part of a path that exists, and the pattern that follows it."""

    start: Path
    rest: str


def matches(pattern: str, folder: Path) -> Matches:
    """Look beside the config, which is in `folder`, and failing that in the working folder."""
    given = user_path(pattern)
    # For a shipped config the working folder comes first, so that `.` means the user's.
    roots = (Path(), folder) if folder == shipped_folder() else (folder, Path())
    splits = [_existing_start(root, given) for root in roots]
    for start, rest in splits:
        if files := _files(start, rest):
            return Matches(files, not rest and os.path.isdir(start))  # noqa: PTH112
    start, rest = min(splits, key=lambda split: len(Path(split.rest).parts))
    if start.is_dir() and not rest:
        raise InputError(f"the folder {pattern} holds no files")
    if start in (folder, Path()):
        raise InputError(
            f"no file matches {pattern!r}, beside the config or in the working folder; "
            "--set instances.files=PATH names another file, folder or pattern"
        )
    raise InputError(f"no file matches {pattern!r}: {start} has nothing like {rest!r}")


def _existing_start(root: Path, given: Path) -> _Split:
    """As much of the path as exists is taken literally, even `nets [v2]`. The rest is a pattern."""
    parts = list(given.parts)
    while parts and os.path.exists(root / parts[0]):  # noqa: PTH110  (pathlib's may raise)
        root /= parts.pop(0)
    return _Split(start=root, rest="/".join(parts))


def _files(start: Path, rest: str) -> list[Path]:
    found = [start]
    if os.path.isdir(start):  # noqa: PTH112
        found = _glob(start, rest or "*") or _glob(start, rest.replace("[", "[[]"))
    elif rest:
        return []
    files = [path.parent.resolve() / path.name for path in found if path.is_file()]
    if found != [start]:  # a pair of .don and .cap files is one instance
        files = [path for path in files if not _is_second_of_pair(path)]
    if not is_output(start):
        files = [path for path in files if not is_output(path)]
    return sorted(files)


def _is_second_of_pair(path: Path) -> bool:
    return path.suffix == ".cap" and path.with_suffix(".don").exists()


def _glob(start: Path, pattern: str) -> list[Path]:
    return [start / name for name in glob.glob(pattern, root_dir=start, recursive=True)]  # noqa: PTH207
