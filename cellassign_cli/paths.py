"""The one way in which a path that a user gives becomes the path that is opened."""

import os
from pathlib import Path

from cellassign_cli.errors import InputError


def user_path(given: str | os.PathLike[str]) -> Path:
    """Expand a leading `~`, as a shell does not in `--out=~/study` or in a config.

    The result never starts with a `~` that could be expanded, so no library reads it otherwise.
    """
    text = os.fspath(given)
    if "\0" in text:
        raise InputError(f"{text!r} cannot name a file: it holds a zero byte")
    expanded = os.path.expanduser(text)  # noqa: PTH111  (pathlib's fails on `~$book.xlsx`)
    path = Path(text if _is_a_guessed_home(text) else expanded)
    names_a_home = os.path.expanduser(path) != str(path)  # noqa: PTH111  (`./~` loses its dot)
    return path.absolute() if names_a_home else path


def _is_a_guessed_home(text: str) -> bool:
    """On Windows, Python makes up a home folder for any name after `~`, as in `~old.csv`."""
    first = next(iter(Path(text).parts), "")
    names_a_user = first.startswith("~") and first != "~"
    return names_a_user and not os.path.isdir(os.path.expanduser(first))  # noqa: PTH111, PTH112


def config_path(given: str, folder: Path) -> Path:
    """A path in a config that lies in `folder`: beside it, or else in the working folder."""
    path = user_path(given)
    return folder / path if os.path.exists(folder / path) else path  # noqa: PTH110  (never raises)
