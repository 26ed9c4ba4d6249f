"""The cache of machine code: a file for each kernel and signature, which proves itself whole.

A file that is missing, damaged or unreadable is compiled again and replaced. One that cannot be
written costs only the next run's time.
"""

import hashlib
import os
import pickle
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import llvmlite
import llvmlite.binding as llvm
import numba
import numpy as np
import platformdirs
from numba.core import sigutils
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from cellassign_cli.solvers.kernels.native.fingerprint import fingerprint

FORMAT = 1  # raise it when the files change, or the way in which kernels are compiled
STALE_SECONDS = 90 * 86_400  # saving a kernel removes its other files of this age
_CHECKSUM_BYTES = hashlib.sha256().digest_size
_SETTINGS = ("BOUNDSCHECK", "OPT", "LOOP_VECTORIZE", "SLP_VECTORIZE", "DEBUGINFO_DEFAULT")


class Store(NullCache):
    """What a dispatcher asks before it compiles, and tells afterwards."""

    on_failure: Callable[[str], None] | None = None

    def __init__(self, dispatcher: Any) -> None:
        self._dispatcher = dispatcher

    def load_overload(self, sig: Any, target_context: Any) -> CompileResult | None:
        """The compiled kernel, or None."""
        # Whatever is wrong with a file, compiling is the cure.
        with suppress(Exception):
            content = self._path(sig).read_bytes()
            checksum, payload = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
            if hashlib.sha256(payload).digest() == checksum:
                symbols, parts = pickle.loads(payload)
                _provide(symbols, target_context)
                return CompileResult._rebuild(target_context, *parts)
        return None

    def save_overload(self, sig: Any, result: CompileResult) -> None:
        """Keep a compiled kernel, unless it holds addresses of this process."""
        if result.library.has_dynamic_globals or result.lifted:
            return
        try:
            payload = dumps((_symbols_needed(result.library), result._reduce()))
            _write(self._path(sig), hashlib.sha256(payload).digest() + payload)
        except (OSError, RuntimeError, pickle.PicklingError) as error:
            if Store.on_failure:
                Store.on_failure(str(error))

    def _path(self, sig: Any) -> Path:
        versions = (FORMAT, sys.version, numba.__version__, llvmlite.__version__, np.__version__)
        settings = tuple(getattr(numba.config, name) for name in _SETTINGS)
        processor = self._dispatcher.targetctx.codegen().magic_tuple()
        arguments = tuple(sigutils.normalize_signature(sig)[0])
        key = fingerprint(versions, settings, processor, self._dispatcher, arguments)
        return cache_folder() / f"{self._dispatcher.py_func.__name__}-{key[:32]}.kernel"


def cache_folder() -> Path:
    """Where machine code is kept."""
    chosen = os.environ.get("CELLASSIGN_CACHE_DIR")
    return Path(chosen or platformdirs.user_cache_dir("cellassign")).expanduser()


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    for other in path.parent.glob(f"{path.name.partition('-')[0]}-*"):
        with suppress(OSError):
            if other.stat().st_mtime < time.time() - STALE_SECONDS:
                other.unlink()
    draft = path.with_suffix(f".{os.urandom(6).hex()}.tmp")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _symbols_needed(library: Any) -> list[str]:
    """What numba's Python side lends to this machine code."""
    module = library._final_module
    outside = (v.name for v in (*module.functions, *module.global_variables) if v.is_declaration)
    return [name for name in outside if llvm.address_of_symbol(name)]


def _provide(symbols: list[str], context: Any) -> None:
    """Load no more of numba than the symbols need: the whole compiler takes 0.15 s."""
    for step in (lambda: rtsys.initialize(context), context.refresh):
        if all(map(llvm.address_of_symbol, symbols)):
            return
        step()
