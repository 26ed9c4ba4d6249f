"""The two faces of a kernel: the one that Python calls, and the one that other kernels call."""

from collections.abc import Callable
from functools import cached_property
from types import FunctionType
from typing import Any

from numba.core import types
from numba.core.registry import CPUDispatcher

from cellassign_cli.solvers.kernels.native.linking import PIPELINE
from cellassign_cli.solvers.kernels.native.store import Store


class Entry(CPUDispatcher):
    """Compiled in one piece with all that it calls, and cached."""

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        super().__init__(function, {}, options | {"forceinline": False}, PIPELINE)
        self.options, self._cache = options, Store(self)

    @cached_property
    def _callee(self) -> "_Callee":
        # A copy, or numba would take a kernel that calls itself for a loop in its compiler.
        f = self.py_func
        copy = FunctionType(f.__code__, f.__globals__, f.__name__, f.__defaults__, f.__closure__)
        return _Callee(copy, {}, self.options | {"no_cpython_wrapper": True}, PIPELINE)

    @property
    def _numba_type_(self) -> Any:
        return self._callee._numba_type_

    def _reduce_states(self) -> dict[str, Any]:
        return {"function": self.py_func, "options": self.options}

    @classmethod
    def _rebuild(cls, **states: Any) -> "Entry":
        return cls(**states)


class _Callee(CPUDispatcher):
    """Has no wrapper for Python, and one body for all the types that hold the same integers."""

    def get_call_template(self, args: Any, kws: Any) -> Any:
        return super().get_call_template(tuple(map(_widened, args)), kws)


def _widened(kind: Any) -> Any:
    """numba computes with signed integers in 64 bits anyway."""
    if types.unliteral(kind) in types.signed_domain:
        return types.int64
    return types.boolean if isinstance(kind, types.Boolean) else kind
