"""The surroundings in which a user's code runs."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from types import ModuleType

from cellassign_cli.solvers.own.diversion import prints_diverted


class Scope:
    """While it is entered, the modules in `root` can be imported and prints go to standard error.

    Outside it those modules are hidden, so two algorithms may each have their own `helpers.py`.
    """

    def __init__(self, root: Path | None, fresh: Iterable[str] = ()) -> None:
        self._root, self._tops = root, set(fresh)
        self._modules: dict[str, ModuleType] = {}

    @contextmanager
    def entered(self) -> Iterator[None]:
        """The block in which the user's code may run."""
        hidden = self._take_modules()
        sys.modules.update(self._modules)
        before, no_bytecode = set(sys.modules), sys.dont_write_bytecode
        sys.dont_write_bytecode = True  # a .pyc misses an edit made within the same second
        if self._root:
            sys.path.insert(0, str(self._root))
        try:
            with prints_diverted():
                yield
        finally:
            with suppress(ValueError):
                sys.path.remove(str(self._root))
            sys.dont_write_bytecode = no_bytecode
            self._tops |= set(filter(self._is_ours, set(sys.modules) - before))
            self._modules = self._take_modules()
            sys.modules.update(hidden)

    def _is_ours(self, name: str) -> bool:
        module = sys.modules[name]
        if "." in name or not isinstance(module, ModuleType):
            return False
        places = vars(module).get("__path__") or [vars(module).get("__file__") or ""]
        return any(Path(place).parent == self._root for place in places)

    def _take_modules(self) -> dict[str, ModuleType]:
        names = [name for name in list(sys.modules) if name.partition(".")[0] in self._tops]
        return {name: sys.modules.pop(name) for name in names}
