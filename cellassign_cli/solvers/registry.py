"""The algorithms by name. A module is imported only when its algorithm is asked for."""

import sys
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from cellassign_cli.errors import InputError, suggestion
from cellassign_cli.solvers.interface import Algorithm
from cellassign_cli.solvers.own.origin import Origin, find_origin, installed


class Entry(NamedTuple):
    """Where an algorithm lives, below this package, and how the paper's tables head it."""

    module: str
    label: str


ALGORITHMS = {
    "aco": Entry("aco.colony", "ACO"),
    "h": Entry("baselines.beam", "H"),
    "h2": Entry("baselines.h2", "H-II"),
    "h4": Entry("baselines.h4", "H-IV"),
    "sa": Entry("baselines.annealing", "SA"),
    "ts": Entry("baselines.tabu", "TS"),
    "ma": Entry("baselines.memetic", "MA"),
    "opt": Entry("exact.optimum", "OPT"),
    "hybrid": Entry("hybrid.search", "Hybrid"),
}


def locate(name: str, folder: Path = Path()) -> str | Origin:
    """The key of one of ours, in any case or the paper's spelling; or where a user's own lies.

    A path is looked for in `folder`, and then in the working folder. No code is run.
    """
    for key, entry in ALGORITHMS.items():
        if name.strip().casefold() in (key, entry.label.casefold()):
            return key
    origin = find_origin(name, folder)
    if origin:
        return origin
    known = [*dict.fromkeys([*ALGORITHMS, *installed()])]
    files = [path.name for root in (folder, Path()) for path in root.glob("*.py")]
    raise InputError(
        f"unknown algorithm {name!r}{suggestion(name, [*known, *files])}; "
        f"choose from {', '.join(known)}, or give your own as FILE.py or MODULE:NAME"
    )


def canonical_name(name: str) -> str:
    """The registry's name for one of ours. That of a user's algorithm stays as it is."""
    found = locate(name)
    return found if isinstance(found, str) else name.strip()


def get_algorithm(name: str) -> Algorithm:
    """Import an algorithm, to run it or to build on it.

    Args:
        name: Any name that `solve` takes, such as `ts` or `mine.py`.

    Returns:
        The algorithm. Run it with `ts.run(model, ts.params(), control.silent(), rng)`.

    Raises:
        InputError: There is no such algorithm, or it cannot be loaded.
    """
    _, algorithm = resolve(name)
    return algorithm


def resolve(algorithm: str | Algorithm) -> tuple[str, Algorithm]:
    """The name under which an algorithm is reported, and the algorithm. A user's is guarded."""
    if isinstance(algorithm, Algorithm):
        return _resolve_object(algorithm)
    if not isinstance(algorithm, str | Path):
        raise InputError(
            f"an algorithm is a name or an Algorithm, not a {type(algorithm).__name__}; "
            'wrap a function as Algorithm("what it does", Params, run)'
        )
    found = locate(str(algorithm))
    if isinstance(found, str):
        return found, import_module(module_of(found)).ALGORITHM
    from cellassign_cli.solvers.own.loading import load

    return found.name, load(found)


def module_of(key: str) -> str:
    """The full name of the module that exports one of our algorithms."""
    return f"{__package__}.{ALGORITHMS[key].module}"


def _resolve_object(algorithm: Algorithm) -> tuple[str, Algorithm]:
    from cellassign_cli.solvers.own.guard import Guard, guarded

    for key in ALGORITHMS:
        if getattr(sys.modules.get(module_of(key)), "ALGORITHM", None) is algorithm:
            return key, algorithm
    if isinstance(algorithm.run, Guard):
        return algorithm.run.name, algorithm
    name = getattr(algorithm.run, "__name__", "run")
    if name in ("run", "<lambda>"):
        name = str(getattr(algorithm.run, "__module__", "")).rpartition(".")[2].strip("_")
    name = "own" if name in ("", "main", *ALGORITHMS) else name
    return name, guarded(name, algorithm)
