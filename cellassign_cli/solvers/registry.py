"""The algorithms by name. A module is imported only when its algorithm is asked for."""

from importlib import import_module
from typing import NamedTuple

from cellassign_cli.errors import InputError, suggestion
from cellassign_cli.solvers.interface import Algorithm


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


def canonical_name(name: str) -> str:
    """The registry's name for an algorithm given in any case or in the paper's spelling."""
    for key, entry in ALGORITHMS.items():
        if name.strip().casefold() in (key, entry.label.casefold()):
            return key
    hint = suggestion(name, ALGORITHMS)
    raise InputError(f"unknown algorithm {name!r}{hint}; choose from {', '.join(ALGORITHMS)}")


def get_algorithm(name: str) -> Algorithm:
    """Import and return an algorithm."""
    return import_module(f"{__package__}.{ALGORITHMS[canonical_name(name)].module}").ALGORITHM


def resolve(algorithm: str | Algorithm) -> tuple[str, Algorithm]:
    """The name under which an algorithm is reported, and the algorithm, ready to run."""
    if isinstance(algorithm, Algorithm):
        return algorithm.run.__module__, algorithm
    return canonical_name(algorithm), get_algorithm(algorithm)
