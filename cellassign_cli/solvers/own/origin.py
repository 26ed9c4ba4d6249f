"""From the name of a user's algorithm to the place of its code. Nothing is imported here."""

import sys
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from cellassign_cli.errors import InputError
from cellassign_cli.paths import config_path, user_path

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

GROUP = "cellassign.algorithms"
EXPORT = "ALGORITHM"
LONGEST_NAME = 200  # of a module; a longer one may be refused as the name of a file


@dataclass(frozen=True)
class Origin:
    """The `attribute` of a `module`, which is a dotted name or the name of a file in `root`.

    Without a `root` the module is installed. `name` is what results call the algorithm, and
    `label` heads its column.
    """

    name: str
    label: str
    module: str
    attribute: str
    root: Path | None = None

    @property
    def file(self) -> Path | None:
        """The file, if the algorithm was named by one."""
        return self.root / self.module if self.root and _is_file_name(self.module) else None


def installed() -> "dict[str, EntryPoint]":
    """The algorithms that installed packages declare, by name."""
    from importlib.metadata import entry_points  # slow, and only a user's algorithm needs it

    return {point.name: point for point in entry_points(group=GROUP)}


def find_origin(text: str, folder: Path = Path()) -> Origin | None:
    """Where `text` leads, from `folder` and then the working folder; None for an unknown word."""
    text = text.strip()
    place, colon, attribute = text.rpartition(":")
    if not colon or not _is_dotted(attribute) or _is_file_name(text):  # as in C:\mine.py
        place = text
        attribute = EXPORT
    suffix = "" if attribute == EXPORT else f":{attribute}"
    if _is_file_name(place):
        return _in_file(place, attribute, suffix, folder)
    for name, point in installed().items():
        if name.casefold() == text.casefold():
            return Origin(
                name=name, label=name, module=point.module, attribute=point.attr or EXPORT
            )
    if not _is_dotted(place):
        return None
    top = place.partition(".")[0]
    roots = [root for root in (folder, Path()) if _holds(root, place)]
    if text == top and (roots or not is_installed(top) or top in sys.stdlib_module_names):
        return None  # more likely a slip in a name of ours, and no reason to run that code
    root = roots[0].resolve() if roots else None
    return Origin(
        name=text, label=place.split(".")[-1] + suffix, module=place, attribute=attribute, root=root
    )


def is_installed(name: str) -> bool:
    """Whether Python has a module or regular package of this top-level name."""
    try:
        spec = find_spec(name)
    except (ImportError, ValueError):
        return name in sys.modules
    return spec is not None and spec.origin is not None


def _in_file(place: str, attribute: str, suffix: str, folder: Path) -> Origin:
    path = config_path(place, folder)
    if not path.is_file():
        where = "" if folder == Path() else ", beside the config or in the working folder"
        raise InputError(f"there is no algorithm file {place}{where}")
    shown = path.name if user_path(place).is_absolute() else Path(place).as_posix()
    real = path.resolve()
    real = real if _is_file_name(real.name) else path.absolute()
    return Origin(
        name=shown + suffix,
        label=path.stem + suffix,
        module=real.name,
        attribute=attribute,
        root=real.parent,
    )


def _holds(root: Path, module: str) -> bool:
    path = root.joinpath(*module.split("."))
    return path.with_suffix(".py").is_file() or (path / "__init__.py").is_file()


def _is_file_name(text: str) -> bool:
    return text.lower().endswith(".py")


def _is_dotted(text: str) -> bool:
    return len(text) < LONGEST_NAME and all(part.isidentifier() for part in text.split("."))
