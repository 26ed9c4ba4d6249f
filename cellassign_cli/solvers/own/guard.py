"""The wrapper in which a user's algorithm runs, so that each mistake is caught and named."""

import inspect
import sys
import zlib
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from cellassign_cli.settings import Settings
from cellassign_cli.solvers.forms.model import Model
from cellassign_cli.solvers.interface import Algorithm, Control, Outcome
from cellassign_cli.solvers.kernels.ingredients import digest, make_symbol_unique
from cellassign_cli.solvers.own.claims import checked_outcome
from cellassign_cli.solvers.own.deadline import within_limit
from cellassign_cli.solvers.own.diversion import prints_diverted
from cellassign_cli.solvers.own.mistakes import AlgorithmError, blamed
from cellassign_cli.solvers.runtime.compilation import Compilation, watching


class Scope:
    """While it is entered, the modules in `root` can be imported and prints go to standard error.

    Outside it those modules are hidden, so two algorithms may each have their own `helpers.py`.
    """

    def __init__(self, root: Path | None, fresh: Iterable[str] = ()) -> None:
        self._root = root
        self._top_names = set(fresh)  # of the user's top-level modules and packages
        self._modules: dict[str, ModuleType] = {}

    @contextmanager
    def entered(self) -> Iterator[None]:
        """The block in which the user's code may run."""
        hidden = self._take_modules()
        sys.modules.update(self._modules)
        imported_before = set(sys.modules)
        no_bytecode_before = sys.dont_write_bytecode
        sys.dont_write_bytecode = True  # a .pyc misses an edit made within the same second
        if self._root:
            sys.path.insert(0, str(self._root))
        try:
            with prints_diverted(), watching(self._keep_machine_code_apart):
                yield
        finally:
            with suppress(ValueError):
                sys.path.remove(str(self._root))
            sys.dont_write_bytecode = no_bytecode_before
            imported = set(sys.modules) - imported_before
            self._top_names |= {name for name in imported if self._lies_in_root(name)}
            self._modules = self._take_modules()
            sys.modules.update(hidden)

    def _keep_machine_code_apart(self, compilation: Compilation) -> None:
        """Do for a user's plain numba functions what our decorators do for kernels."""
        function = compilation.function
        file = Path(function.__code__.co_filename)
        is_renamed = function.__qualname__ != function.__code__.co_qualname
        if self._root and file.is_relative_to(self._root) and not is_renamed:
            with suppress(OSError):
                make_symbol_unique(function, digest(str(file), file.read_bytes()))

    def _lies_in_root(self, name: str) -> bool:
        module = sys.modules[name]
        if "." in name or not isinstance(module, ModuleType):
            return False
        places = vars(module).get("__path__") or [vars(module).get("__file__") or ""]
        return any(Path(place).parent == self._root for place in places)

    def _take_modules(self) -> dict[str, ModuleType]:
        names = [name for name in list(sys.modules) if name.partition(".")[0] in self._top_names]
        return {name: sys.modules.pop(name) for name in names}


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
