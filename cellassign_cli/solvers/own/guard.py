"""The wrapper in which a user's algorithm runs, so that each mistake is caught and named."""

import inspect
import zlib
from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cellassign_cli.settings import Settings
from cellassign_cli.solvers.forms.model import Model
from cellassign_cli.solvers.interface import Algorithm, Control, Outcome
from cellassign_cli.solvers.own.claims import checked_outcome
from cellassign_cli.solvers.own.deadline import within_limit
from cellassign_cli.solvers.own.mistakes import AlgorithmError, blamed
from cellassign_cli.solvers.own.scope import Scope


@dataclass(frozen=True)
class Guard:
    """Stands in for the `run` of a user's algorithm."""

    name: str
    algorithm: Algorithm
    scope: Scope | None

    def __call__(
        self, model: Model, params: Any, control: Control, rng: np.random.Generator
    ) -> Outcome:
        """Run it, and pass on its outcome if that is sound."""

        def run() -> Outcome:
            with blamed(f"{self.name} failed"):
                return self.algorithm.run(model, params, control, rng)

        # Read-only arrays would be other types to numba, and compile every kernel again.
        before = dict(_checksums(model, "model"))
        with self._surroundings():
            outcome = within_limit(self.name, run, control)
        after = dict(_checksums(model, "model"))
        changed = [name for name in before if after[name] != before[name]]
        if changed:
            raise AlgorithmError(
                f"{self.name} wrote into {' and '.join(changed)}; "
                f"the model must not change, so work on {changed[0]}.copy()"
            )
        return checked_outcome(self.name, model, outcome)

    def estimate(self, model: Model, params: Any) -> float:
        """The algorithm's own estimate of its time, or 0."""
        with self._surroundings(), blamed(f"the estimate of {self.name} failed"):
            return float(self.algorithm.estimate(model, params)) if self.algorithm.estimate else 0

    def _surroundings(self) -> AbstractContextManager[None]:
        return self.scope.entered() if self.scope else nullcontext()


def guarded(name: str, algorithm: Algorithm, scope: Scope | None = None) -> Algorithm:
    """The same algorithm behind a `Guard`. One whose parts do not fit is refused."""
    if not (inspect.isclass(algorithm.params) and issubclass(algorithm.params, Settings)):
        raise AlgorithmError(
            f"{name}: the second argument of Algorithm must be a subclass of Settings, "
            "or Settings itself if there are no parameters"
        )
    try:
        inspect.signature(algorithm.run).bind("model", "params", "control", "rng")
    except TypeError:
        raise AlgorithmError(
            f"{name}: the third argument of Algorithm must be a function "
            "run(model, params, control, rng)"
        ) from None
    except ValueError:  # native functions have no signature
        pass
    guard = Guard(name, algorithm, scope)
    return replace(algorithm, run=guard, estimate=guard.estimate if algorithm.estimate else None)


def _checksums(value: Any, name: str) -> Iterator[tuple[str, object]]:
    """The dotted name and a checksum of each array within nested named tuples."""
    if isinstance(value, np.ndarray):
        yield name, (value.shape, zlib.crc32(np.ascontiguousarray(value).data))
    for field in getattr(value, "_fields", ()):
        yield from _checksums(getattr(value, field), f"{name}.{field}")
