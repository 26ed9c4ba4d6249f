"""A digest of all that goes into a kernel's machine code.

numba checks only a kernel's own file, so it misses edits to the kernels and constants that it
takes from others. This follows the names in the loaded code instead, wherever they lead. So an
edit recompiles just the kernels that reach it, and a file saved during a run misleads nothing.
"""

import hashlib
import sys
from collections.abc import Iterator
from contextlib import suppress
from enum import Enum
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba.core import types
from numba.core.dispatcher import Dispatcher

_VERSIONED = {"numba", "numpy", *sys.stdlib_module_names}  # the cache's key holds their versions


def fingerprint(*things: Any) -> str:
    """A digest of kernels, numba's types and plain values that is the same in every process."""
    return hashlib.sha256("\n".join(_describe(things, set())).encode()).hexdigest()


def _describe(thing: Any, seen: set[Any]) -> Iterator[str]:
    if isinstance(thing, Dispatcher):
        yield repr(sorted(getattr(thing, "options", thing.targetoptions).items()))
        yield from _function(thing.py_func, seen)
    elif isinstance(thing, CodeType):
        yield repr((thing.co_code, thing.co_exceptiontable, thing.co_names, thing.co_varnames))
        yield from _describe(thing.co_consts, seen)
    elif isinstance(thing, types.BaseTuple):
        yield from _describe((getattr(thing, "instance_class", None), *thing), seen)
    elif isinstance(thing, tuple):
        yield f"{getattr(thing, '_fields', len(thing))}"
        for item in thing:
            yield from _describe(item, seen)
    elif isinstance(thing, frozenset):
        yield repr(sorted(map(repr, thing)))
    elif isinstance(thing, np.ndarray):
        yield f"{thing.dtype} {thing.shape} {hashlib.sha256(thing.tobytes()).hexdigest()}"
    elif isinstance(thing, ModuleType):
        yield thing.__name__
    elif isinstance(thing, type) and issubclass(thing, Enum):
        yield repr(list(thing))
    elif isinstance(thing, type) and hasattr(thing, "_fields"):
        yield f"{thing.__module__}.{thing.__qualname__}{thing._fields}"
        yield from _describe(thing.__new__.__defaults__, seen)
    elif callable(thing) and hasattr(thing, "__name__"):
        home = getattr(thing, "__module__", None) or "numpy"  # ufuncs have none
        yield f"{home}.{thing.__name__}"
        if not _is_versioned(home):  # an overload or intrinsic, whose code is beside it
            yield _source_of(home)
            if isinstance(body := getattr(thing, "__wrapped__", thing), FunctionType):
                yield from _function(body, seen)
    else:
        yield repr(thing)


def _function(function: FunctionType, seen: set[Any]) -> Iterator[str]:
    yield f"{function.__module__}.{function.__qualname__}"
    if function in seen:
        return
    seen.add(function)
    cells = tuple(cell.cell_contents for cell in function.__closure__ or ())
    yield from _describe((function.__code__, function.__defaults__, cells), seen)
    names, scopes = list(_names(function.__code__)), [function.__globals__]
    for scope in scopes:  # grows by each module that is named, for `module.kernel(...)`
        for value in (scope[name] for name in names if name in scope):
            yield from _describe(value, seen)
            is_own = isinstance(value, ModuleType) and not _is_versioned(value.__name__)
            if is_own and not any(vars(value) is known for known in scopes):
                scopes.append(vars(value))


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _is_versioned(module: str) -> bool:
    return module.partition(".")[0] in _VERSIONED


@cache
def _source_of(module: str) -> str:
    with suppress(OSError):
        source = Path(getattr(sys.modules.get(module), "__file__", None) or "")
        return hashlib.sha256(source.read_bytes()).hexdigest()
    return ""
