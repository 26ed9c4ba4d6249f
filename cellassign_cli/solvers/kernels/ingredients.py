"""What goes into a kernel's machine code, as a digest that is the same in every process."""

import hashlib
import sys
from collections.abc import Iterator
from contextlib import suppress
from enum import Enum
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import numba
import numpy as np

DIGEST_LENGTH = 16  # hexadecimal digits: too many to clash, and few enough for Windows paths

_PLAIN_VALUES = (int, float, complex, str, bytes, np.generic, np.dtype, Enum, type(None))
_LIBRARIES = {"numba", "numpy", *sys.stdlib_module_names}  # a digest holds their versions
_NUMBA_SETTINGS = ("BOUNDSCHECK", "OPT", "LOOP_VECTORIZE", "SLP_VECTORIZE", "DEBUGINFO_DEFAULT")


class Ingredients(NamedTuple):
    """Those of one kernel, without what goes into the kernels that it calls."""

    digest: str  # of its code, its options, and the value of each global that it names
    callees: tuple[Any, ...]  # the kernels that it calls
    complete: bool  # false if it uses something that the digest cannot stand for


class _UnknownValueError(Exception):
    """A value may change without its description changing, as a plain numba function may."""


def digest(*parts: Any) -> str:
    """A short hash of plain values."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:DIGEST_LENGTH]


def ingredients_of(
    function: FunctionType, options: dict[str, Any], kernel_class: type
) -> Ingredients:
    """Read them from the loaded code, so that a file that is saved meanwhile misleads nothing."""
    code = function.__code__
    callees: list[Any] = []
    try:
        used = list(_values_used(function))
        callees = [value for value in used if isinstance(value, kernel_class)]
        values = [
            callees.index(value) if isinstance(value, kernel_class) else _describe(value)
            for value in (code, *used)
        ]
        complete = _has_a_file(function)
    except Exception:  # whatever cannot be followed costs a compilation, and never a run
        values = [code.co_code]
        complete = False
    place = (function.__module__, code.co_qualname)
    versions = (sys.version, numba.__version__, np.__version__)
    settings = [getattr(numba.config, name) for name in _NUMBA_SETTINGS]
    return Ingredients(
        digest=digest(place, values, options, versions, settings),
        callees=tuple(dict.fromkeys(callees)),
        complete=complete,
    )


def tuple_layouts(value: Any) -> Any:
    """The fields of the named tuples within a value. Machine code knows a field by its position."""
    if not isinstance(value, tuple):
        return None
    names = (type(value).__module__, type(value).__qualname__, getattr(value, "_fields", ()))
    return names, [tuple_layouts(item) for item in value]


def make_symbol_unique(function: FunctionType, key: str) -> None:
    """Put `key` into the name that numba gives to a function's machine code.

    numba builds that name from the module's name, `__qualname__` and a counter that starts anew in
    each process. Two files called mine.py could thus leave different code under one name in a
    cache, and a process that loaded both would run one in place of the other.
    """
    function.__qualname__ = f"v{key}.{function.__name__}"


def _values_used(function: FunctionType) -> Iterator[Any]:
    """Its defaults, its closure, and each global or attribute of a module that it may name."""
    names = list(dict.fromkeys(_names_in(function.__code__)))
    values = [*(function.__defaults__ or ())]
    for cell in function.__closure__ or ():
        values.append(cell.cell_contents)
    values += [function.__globals__[name] for name in names if name in function.__globals__]
    opened = []
    for value in values:  # the list grows by what `module.name` may mean
        yield value
        if isinstance(value, ModuleType) and not _is_library(value) and value not in opened:
            opened.append(value)
            values += [vars(value)[name] for name in names if name in vars(value)]


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)


def _describe(value: Any) -> Any:
    """Plain data that differs whenever numba would make different code of the value."""
    if isinstance(value, _PLAIN_VALUES) or value is Ellipsis:
        return repr(value)
    if isinstance(value, CodeType):
        parts = (value.co_code, value.co_exceptiontable, value.co_names, value.co_varnames)
        return parts, _describe(value.co_consts)
    if isinstance(value, tuple):
        return tuple_layouts(value), [_describe(item) for item in value]
    if isinstance(value, slice):  # a constant of the code since Python 3.14
        return "slice", _describe((value.start, value.stop, value.step))
    if isinstance(value, frozenset):
        return sorted(map(repr, value))
    if isinstance(value, np.ndarray):
        return str(value.dtype), value.shape, hashlib.sha256(value.tobytes()).hexdigest()
    if isinstance(value, ModuleType):
        return value.__name__
    if isinstance(value, type) and issubclass(value, Enum):
        return repr(list(value))
    if isinstance(value, type) and hasattr(value, "_fields"):
        defaults = _describe(value.__new__.__defaults__)
        return value.__module__, value.__qualname__, value._fields, defaults
    if isinstance(value, np.ufunc | numba.types.Type):
        return repr(value)
    if hasattr(value, "__name__") and _is_library(sys.modules.get(value.__module__)):
        return value.__module__, value.__name__
    raise _UnknownValueError


def _is_library(module: ModuleType | None) -> bool:
    return module is not None and module.__name__.partition(".")[0] in _LIBRARIES


def _has_a_file(function: FunctionType) -> bool:
    """Whether it lies in an imported file. numba cannot load other functions from its cache."""
    with suppress(KeyError, OSError):
        imported = vars(sys.modules[function.__module__]) is function.__globals__
        return imported and Path(function.__code__.co_filename).is_file()
    return False
