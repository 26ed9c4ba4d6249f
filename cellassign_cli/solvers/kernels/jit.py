"""numba's decorator, with a quicker first compilation and a cache that cannot go stale.

A kernel may call any other kernel, and use any constant or named tuple.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from cellassign_cli.solvers.kernels.native.dispatch import Entry

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nopython": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def jit(function: Function) -> Function:
    """Compile a function that allocates arrays or assigns to slices."""
    return _decorate(function)


def kernel(function: Function) -> Function:
    """Compile a function that allocates nothing, and so needs no reference counts.

    Counting references to each array of a tuple, on every call, can cost more than the work.
    """
    return _decorate(function, _nrt=False)


def inline(function: Function) -> Function:
    """Compile a small `kernel` into the body of each caller."""
    return _decorate(function, _nrt=False, forceinline=True)


def _decorate(function: Function, **options: Any) -> Function:
    if numba.config.DISABLE_JIT:
        return function
    return cast(Function, Entry(function, _OPTIONS | options))
