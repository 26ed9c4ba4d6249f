"""The decorators that compile a function with numba, and cache it so that it cannot go stale.

A kernel may call any other kernel, and use any constant or named tuple. numba's own cache looks
only at a kernel's own file, so it would miss an edit to those. Each kernel therefore gets a cache
folder that is named after all that goes into it (`ingredients.py`), and `cache.py` looks after
that folder.
"""

import threading
from collections.abc import Callable
from functools import cached_property, update_wrapper
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
from numba.extending import typeof_impl

from cellassign_cli.solvers.kernels.cache import CachedKernel, report_failure
from cellassign_cli.solvers.kernels.ingredients import (
    Ingredients,
    digest,
    ingredients_of,
    make_symbol_unique,
    tuple_layouts,
)
from cellassign_cli.solvers.runtime import clock

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nopython": True, "nogil": True, "error_model": "numpy"}

_preparing = threading.RLock()


def jit(function: Function) -> Function:
    """Compile a function that allocates arrays or assigns to slices."""
    return _decorate(function)


def kernel(function: Function) -> Function:
    """Compile a function that allocates nothing, and so needs no reference counts.

    Counting references to each array of a tuple, on every call, can cost more than the work.
    `_nrt` turns that off, and is the one option of numba that we use though it is undocumented.
    """
    return _decorate(function, _nrt=False)


def inline(function: Function) -> Function:
    """Compile a small `kernel` into the body of each caller."""
    return _decorate(function, _nrt=False, forceinline=True)


def _decorate(function: Function, **options: Any) -> Function:
    if numba.config.DISABLE_JIT:
        return function
    return cast(Function, Kernel(function, _OPTIONS | {"forceinline": False} | options))


class Kernel:
    """A function that goes to numba at its first use, when all that it names has been defined."""

    def __init__(self, function: Any, options: dict[str, Any]) -> None:
        update_wrapper(self, function)
        self.py_func = function
        self.options = options
        self._entries: dict[tuple[type, ...], Callable[..., Any]] = {}

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        """Run the machine code, which is first loaded or compiled if need be."""
        values = (*args, *kwargs.values())
        if any(map(callable, values)):  # a key cannot stand for a function that is passed in
            with clock.stopped():
                uncached = self.uncached
            return uncached(*args, **kwargs)
        tuple_classes = tuple([type(value) for value in values if isinstance(value, tuple)])
        if tuple_classes not in self._entries:
            with clock.stopped(), _preparing:
                if tuple_classes not in self._entries:
                    self._entries[tuple_classes] = self._entry_for(values)
        return self._entries[tuple_classes](*args, **kwargs)

    def __reduce__(self) -> str:
        """It is pickled by name, as a function is."""
        return self.__qualname__  # type: ignore[attr-defined]

    @cached_property
    def uncached(self) -> Any:
        """The version that other kernels call. It is cached as a part of each of them."""
        function = _copy_of(self.py_func)
        make_symbol_unique(function, self._key())
        return numba.jit(**self.options)(function)

    @cached_property
    def first_seen(self) -> Ingredients:
        """What went into this kernel when it was first used."""
        return self._ingredients()

    def _entry_for(self, arguments: tuple[Any, ...]) -> Callable[..., Any]:
        """The version that Python calls, with a cache if one can be trusted and written."""
        if not self._is_cacheable():
            return self.uncached
        function = _copy_of(self.py_func)
        key = digest(self._key(), tuple_layouts(arguments))
        try:
            entry = CachedKernel(function, self.options, key, self._is_cacheable)
        except OSError as error:
            report_failure(error)
            return self.uncached
        make_symbol_unique(function, key)
        return entry

    def _key(self) -> str:
        return digest([reached.first_seen.digest for reached in self._reached()])

    def _is_cacheable(self) -> bool:
        """Whether `_key` stands for all that would go into the machine code now."""
        return all(
            reached.first_seen.complete and reached.first_seen == reached._ingredients()
            for reached in self._reached()
        )

    def _reached(self) -> list["Kernel"]:
        """This kernel, and all that it calls, directly or not."""
        found = [self]
        for caller in found:  # the list grows as it is walked
            found += [callee for callee in caller.first_seen.callees if callee not in found]
        return found

    def _ingredients(self) -> Ingredients:
        return ingredients_of(self.py_func, self.options, Kernel)


def _copy_of(function: FunctionType) -> FunctionType:
    """Each version has a copy, since numba cannot compile a function that it is compiling."""
    return FunctionType(
        function.__code__,
        function.__globals__,
        argdefs=function.__defaults__,
        closure=function.__closure__,
    )


@typeof_impl.register(Kernel)
def _type_in_a_caller(callee: Kernel, _: Any) -> Any:
    return numba.typeof(callee.uncached)
