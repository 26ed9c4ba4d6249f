"""The surroundings in which a user's code runs."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from types import ModuleType

from cellassign_cli.solvers.kernels.ingredients import digest, make_symbol_unique
from cellassign_cli.solvers.own.diversion import prints_diverted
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
