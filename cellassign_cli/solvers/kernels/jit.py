"""numba's decorator with a cache that cannot go stale and need not be writable.

numba checks only a kernel's own file, so it misses edits to the kernels that it calls. Here
the cache folder is named after all the source that a kernel may use: its own folder, this
one and the model. A kernel must not call one from any other folder.
"""

import hashlib
import inspect
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs

Function = TypeVar("Function", bound=Callable[..., Any])

_SHARED = Path(__file__).parent


def jit(function: Function) -> Function:
    """Compile a function that allocates arrays or assigns to slices."""
    return _compile(function)


def kernel(function: Function) -> Function:
    """Compile a function that allocates nothing, and so needs no reference counts.

    Counting references to each array of a tuple, on every call, can cost more than the work.
    """
    return _compile(function, _nrt=False)


def inline(function: Function) -> Function:
    """Compile a small `kernel` into the body of each caller."""
    return _compile(function, _nrt=False, forceinline=True)


def _compile(function: Function, **options: Any) -> Function:
    folder = _cache_folder(Path(inspect.getfile(function)).parent)
    before = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder or before)
    try:
        decorate = numba.njit(
            cache=folder is not None,
            nogil=True,
            error_model="numpy",
            no_cfunc_wrapper=True,
            **options,
        )
        return cast(Function, decorate(function))
    finally:
        numba.config.CACHE_DIR = before


@cache
def _cache_folder(source: Path) -> Path | None:
    digest = hashlib.sha256(f"{numba.__version__} {numba.config.BOUNDSCHECK}".encode())
    for path in sorted({*source.glob("*.py"), *_SHARED.glob("*.py"), _SHARED.parent / "model.py"}):
        digest.update(path.read_bytes())
    try:
        root = os.environ.get("CELLASSIGN_CACHE_DIR") or platformdirs.user_cache_dir("cellassign")
        folder = Path(root, f"{source.name}-{digest.hexdigest()[:16]}")
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, RuntimeError):
        return None
    return folder
