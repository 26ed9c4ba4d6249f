"""From a config to a results folder, in five steps with a folder each.

`reading` → `listing` → `running` → `analysis` → `storing`. `study` takes them in turn, `tuning`
repeats the middle ones for each trial, and `replay` checks what they stored.
"""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# Released programs import these modules without their step, as `experiments.store`.
_STEPS = {
    "reading": ("catalog", "config", "document", "schema"),
    "listing": ("cases", "experiment", "identity", "setups", "variants"),
    "running": ("cluster", "journal", "processes", "runner"),
    "analysis": ("findings", "pairing", "published", "statistics", "summary", "tidy"),
    "storing": ("manifest", "store"),
}
_HOMES = {
    f"{__name__}.{module}": f"{__name__}.{step}.{module}"
    for step, modules in _STEPS.items()
    for module in modules
}
_HOMES[f"{__name__}.runs"] = f"{__name__}.running.execution"


class _Aliases:
    """A finder and loader that answers a short name with the very module of the long one."""

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in _HOMES else None  # type: ignore[arg-type]

    def create_module(self, _: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(_HOMES[module.__name__])


sys.meta_path.insert(0, _Aliases())  # type: ignore[arg-type]
