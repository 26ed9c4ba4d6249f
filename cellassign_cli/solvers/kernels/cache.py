"""numba's cache, in a folder for each version of a kernel, and safe from damage.

numba trusts its files, and a damaged one can crash the process. So a folder holds a checksum of
them, and is emptied if that does not match. A cache that cannot be written costs only time.

numba keeps a function's machine code beside its source file, and has only a global setting to
choose another place. We leave that alone, as the user's own numba code reads it too. Instead each
folder gets a copy of the source, and the function is said to come from there.
"""

import hashlib
import os
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from types import FunctionType
from typing import Any

import numba
import platformdirs
from filelock import FileLock
from numba.core import event

from cellassign_cli.solvers.kernels.ingredients import DIGEST_LENGTH
from cellassign_cli.solvers.runtime import clock

SUBFOLDER = "cellassign-kernels"  # nothing is written or deleted outside it
OLD_SECONDS = 90 * 86_400  # a save deletes the kernels that have not been used for this long
SOURCE = "kernel.py"  # the copy of the source in each folder
LOCK_SECONDS = 2.0  # a save takes milliseconds, so a lock that is held for longer guards none

failure_listeners: list[Callable[[str], None]] = []  # each is told why a kernel cannot be kept


def cache_root() -> Path:
    """The folder that holds the folders of all kernels."""
    chosen = os.environ.get("CELLASSIGN_CACHE_DIR") or platformdirs.user_cache_dir("cellassign")
    return Path(chosen).expanduser().absolute() / SUBFOLDER


def report_failure(error: OSError) -> None:
    """Tell the listeners that the cache cannot be written."""
    for listener in failure_listeners:
        listener(str(error))


class CachedKernel:
    """A function under `numba.jit(cache=True)`. Raises `OSError` if there is no folder for it.

    `key` names the version, and `key_holds` says whether it is still true of what is compiled.
    """

    def __init__(
        self,
        function: FunctionType,
        options: dict[str, Any],
        key: str,
        key_holds: Callable[[], bool],
    ) -> None:
        self._folder = _Folder(cache_root() / key)
        self._key_holds = key_holds
        self._uncached = numba.jit(**options)(function)
        self._dispatcher = self._folder.jit(function, options)
        _folder_of[self._dispatcher] = self._folder

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        """Run it. numba loads, or compiles and saves, whenever the arguments have new types."""
        try:
            return self._dispatcher(*args, **kwargs)
        except OSError as error:  # from a full disk, say, before the kernel began to run
            report_failure(error)
            self._folder.empty()
            self._dispatcher = self._uncached
            return self._dispatcher(*args, **kwargs)
        finally:
            if self._folder.being_saved:
                self._finish_saving()

    def _finish_saving(self) -> None:
        with clock.stopped(), suppress(OSError):
            self._folder.end_saving(keep=self._key_holds())
            _delete_old_folders()


class _Folder:
    """The files of one version of a kernel, which several processes may use at once."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.being_saved = False
        self._numba_folder = path / "__pycache__"
        self._checksum_file = path / "checksum"
        self._lock = FileLock(path / "lock", timeout=LOCK_SECONDS, thread_local=False)

    def jit(self, function: FunctionType, options: dict[str, Any]) -> Any:
        """The function under numba, with its cache here. It is given this folder's source file."""
        self.path.mkdir(parents=True, exist_ok=True)
        self._copy_source(Path(function.__code__.co_filename))
        function.__code__ = function.__code__.replace(co_filename=str(self.path / SOURCE))
        try:
            dispatcher = numba.jit(cache=True, **options)(function)
        except RuntimeError as error:  # numba found no folder that it can write
            raise OSError(str(error)) from error
        self._numba_folder = Path(dispatcher.stats.cache_path)  # NUMBA_CACHE_DIR may move it
        self._discard_if_damaged()
        return dispatcher

    def _copy_source(self, source: Path) -> None:
        """The first copy stays, as numba would take another for an edit of the kernel."""
        draft = self.path / f"draft-{os.urandom(6).hex()}"
        try:
            draft.write_bytes(source.read_bytes())  # this also marks the folder as used now
            if not (self.path / SOURCE).exists():
                draft.replace(self.path / SOURCE)
        finally:
            draft.unlink(missing_ok=True)

    def _discard_if_damaged(self) -> None:
        if not self._is_intact():
            self._try_to_lock()  # another process may be between its save and its checksum
            if not self._is_intact():
                self.empty()
            self._lock.release(force=True)

    def begin_saving(self) -> None:
        """Keep other processes out: two saves at once may give two signatures one file."""
        self._try_to_lock()
        self.being_saved = True

    def end_saving(self, keep: bool) -> None:
        """Vouch for the files or delete them, and let other processes in."""
        self.being_saved = False
        try:
            if keep and self._numba_files():
                self._checksum_file.write_bytes(self._checksum())
            else:
                self.empty()
        finally:
            self._lock.release(force=True)

    def empty(self) -> None:
        """Delete numba's files and their checksum."""
        for file in [*self._numba_files(), self._checksum_file]:
            with suppress(OSError):
                file.unlink()

    def delete_if_old(self) -> None:
        """Delete the folder if it was last used long ago. A stranger's file in it stays."""
        if time.time() - self.path.stat().st_mtime < OLD_SECONDS:
            return
        self.empty()
        for file in (self.path / SOURCE, Path(self._lock.lock_file)):
            file.unlink(missing_ok=True)
        with suppress(FileNotFoundError):
            self._numba_folder.rmdir()
        self.path.rmdir()

    def _is_intact(self) -> bool:
        try:
            return not self._numba_files() or self._checksum_file.read_bytes() == self._checksum()
        except OSError:
            return False

    def _checksum(self) -> bytes:
        total = hashlib.sha256()
        for file in self._numba_files():
            total.update(os.fsencode(file.name) + file.read_bytes())
        return total.digest()

    def _numba_files(self) -> list[Path]:
        return sorted(self._numba_folder.glob("*.nb[ic]"))

    def _try_to_lock(self) -> None:
        with suppress(OSError, NotImplementedError):  # a timeout, or a disk that has no locks
            self._lock.acquire()


class _LockBeforeSaving(event.Listener):
    """numba saves a function right after it has compiled it."""

    def on_start(self, compilation: event.Event) -> None:
        pass

    def on_end(self, compilation: event.Event) -> None:
        folder = _folder_of.get(compilation.data["dispatcher"])
        if folder:
            folder.begin_saving()


_folder_of: dict[Any, _Folder] = {}  # by numba's dispatcher
event.register("numba:compile", _LockBeforeSaving())


def _delete_old_folders() -> None:
    any_key = "[0-9a-f]" * DIGEST_LENGTH
    for path in cache_root().glob(any_key):
        with suppress(OSError):
            _Folder(path).delete_if_old()
