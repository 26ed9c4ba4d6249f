"""Import a user's algorithm, and refuse one that could not run."""

import sys
from collections.abc import Iterable
from functools import reduce
from importlib import import_module, invalidate_caches
from pathlib import Path
from types import ModuleType

from cellassign_cli.errors import listing
from cellassign_cli.solvers.interface import Algorithm
from cellassign_cli.solvers.own.guard import Scope, guarded
from cellassign_cli.solvers.own.mistakes import AlgorithmError, blamed
from cellassign_cli.solvers.own.origin import Origin


def load(origin: Origin, fresh: Iterable[str] = ()) -> Algorithm:
    """The algorithm, guarded. The `fresh` modules are read anew even if Python has them."""
    scope = Scope(origin.root, fresh)
    invalidate_caches()
    with scope.entered(), blamed(f"{origin.name} cannot be loaded"):
        module = _run_file(origin.file) if origin.file else import_module(origin.module)
    try:
        found = reduce(getattr, origin.attribute.split("."), module)
    except AttributeError:
        raise _missing(origin, module) from None
    if not isinstance(found, Algorithm):
        raise AlgorithmError(
            f"{origin.name}: {origin.attribute} is a {type(found).__name__}; "
            'it must be Algorithm("what it does", Params, run)'
        )
    return guarded(origin.name, found, scope)


def _run_file(path: Path) -> ModuleType:
    """Under the file's own name if that is free, so that its classes pickle as in any module."""
    taken = path.stem in sys.modules or path.stem in sys.stdlib_module_names or "." in path.stem
    name = f"_own_{path.stem.replace('.', '_')}" if taken else path.stem
    module = ModuleType(name)
    sys.modules[name] = module
    module.__file__ = str(path)
    exec(compile(path.read_bytes(), path, "exec", dont_inherit=True), vars(module))
    return module


def _missing(origin: Origin, module: ModuleType) -> AlgorithmError:
    others = [name for name, value in vars(module).items() if isinstance(value, Algorithm)]
    advice = f'add the line: {origin.attribute} = Algorithm("what it does", Params, run)'
    if others:
        place = origin.name.removesuffix(f":{origin.attribute}") if origin.file else origin.module
        advice = f"it has {listing(others)}, so write {place}:{others[0]}"
    return AlgorithmError(f"{origin.module} has no {origin.attribute}; {advice}")
