"""A user's algorithm as it was when the config was read: its files, which travel with its runs.

So a worker needs no shared disk, and an edit in the middle of an experiment reaches no run.
"""

import sys
from dataclasses import dataclass, replace
from functools import cache
from importlib.metadata import packages_distributions, version
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

from cellassign_cli.errors import InputError
from cellassign_cli.experiments.listing.identity import PACKAGE, digest, modules_of
from cellassign_cli.experiments.listing.imports import module_file, read_source, with_parents
from cellassign_cli.formats.text import read_bytes
from cellassign_cli.solvers.interface import Algorithm
from cellassign_cli.solvers.own.loading import load
from cellassign_cli.solvers.own.origin import Origin, is_installed

_COMMON = {"highspy", "matplotlib", "numba", "numpy", "pandas", "pydantic", "scipy"}

_THE_FILE = ""  # stands for an algorithm's own file among its modules, as its name does not count

_distributions = cache(packages_distributions)
_unpacked: list[TemporaryDirectory[str]] = []  # kept until the process ends


@dataclass(frozen=True)
class OwnCode:
    """The user's `files` by relative path, their hash, and what else they import."""

    origin: Origin
    files: tuple[tuple[str, bytes], ...]
    digest: str
    ours: frozenset[str]  # modules of this package
    libraries: tuple[str, ...]  # installed distributions that cellassign itself does not need


def snapshot(origin: Origin) -> OwnCode:
    """Read the algorithm's module and, in turn, each module of the user's that it imports."""
    files: dict[str, bytes] = {}
    hashes: dict[str, str] = {}
    seen: set[str] = set()
    libraries: set[str] = set()
    waiting = [_THE_FILE] if origin.file else with_parents(origin.module)
    while waiting:
        module = waiting.pop()
        if module in seen:
            continue
        seen.add(module)
        if module == _THE_FILE:
            base = origin.root
            path = origin.file
        else:
            base = _base(module.partition(".")[0], origin, libraries)
            path = module_file(base, module) if base else None
        if base and path:
            relative = path.relative_to(base)
            content = read_bytes(path)
            files[relative.as_posix()] = content
            reading = read_source(content, ".".join(relative.parent.parts))
            hashes[module] = reading.digest
            waiting += [*reading.modules, *modules_of(reading.algorithms)]
    return OwnCode(
        origin=origin,
        files=tuple(sorted(files.items())),
        digest=digest(hashes, origin.attribute, {name: version(name) for name in libraries})[:12],
        ours=frozenset(module for module in seen if module.startswith(f"{PACKAGE}.")),
        libraries=tuple(sorted(libraries)),
    )


@cache
def algorithm_in(code: OwnCode) -> Algorithm:
    """Load the code from where it came if it is there unchanged, and otherwise from a copy."""
    origin = code.origin
    try:
        unchanged = snapshot(origin).files == code.files
    except (InputError, OSError):
        unchanged = False
    if not unchanged:
        origin = replace(origin, root=_unpack(code))
    names = [name for name, _ in code.files if not (origin.file and name == origin.module)]
    return load(origin, fresh={name.partition("/")[0].partition(".")[0] for name in names})


def _unpack(code: OwnCode) -> Path:
    folder = TemporaryDirectory(prefix="cellassign-")
    _unpacked.append(folder)
    root = Path(folder.name)
    for name, content in code.files:
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes(content)
    return root


def _base(top: str, origin: Origin, libraries: set[str]) -> Path | None:
    """The folder that holds a top-level module of the user's. A library joins `libraries`."""
    if not top.isidentifier() or top in (PACKAGE, *_COMMON) or top in sys.stdlib_module_names:
        return None
    root = origin.root
    if root and (module_file(root, top) or ((root / top).is_dir() and not is_installed(top))):
        return root
    base = _installed_in(top)
    own = "" if root else origin.module.partition(".")[0]
    if base is None or top == own or not any(base.glob("*.dist-info")):  # as an editable install
        return base
    providers = set(_distributions().get(top, ())) - set(_distributions().get(own, ()))
    libraries |= providers
    return None if providers else base


def _installed_in(top: str) -> Path | None:
    try:
        spec = find_spec(top)
    except (ImportError, ValueError):
        return None
    if spec is None:
        return None
    place = next(iter(spec.submodule_search_locations or ()), spec.origin)
    return Path(place).parent if place else None
