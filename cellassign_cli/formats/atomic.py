"""Writing files so that a failure leaves the old content whole."""

import errno
import os
import shutil
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from itertools import count
from pathlib import Path
from typing import BinaryIO

from cellassign_cli.errors import InputError

PRIVATE_MODE = 0o600
ORDINARY_MODE = 0o666  # which the umask narrows
BARRED_ON_WINDOWS = '<>:"|?*'  # from the name of a file

_rescuing = ContextVar("rescuing", default=False)


def write_text(path: str | Path, text: str) -> None:
    """Write UTF-8, with line ends as they are."""
    write_bytes(path, text.encode("utf-8", "backslashreplace"))


def write_bytes(path: str | Path, data: bytes) -> None:
    """Replace a file in one step, keeping its mode and any link to it. A device is written to."""
    with _named_errors(path):
        if _is_stream(Path(path)):
            with _open_stream(Path(path)) as stream:
                stream.write(data)
            return
        try:
            _replace(path, data)
        except OSError as error:
            copy = _save_elsewhere(Path(path), data) if _rescuing.get() else None
            if copy:
                raise OSError(error.errno, f"{error.strerror}; saved as {copy} instead") from None
            raise


@contextmanager
def rescuing() -> Iterator[None]:
    """For results that took long: what cannot be written is saved under another name.

    The write still fails, so that no script goes on with the old file, and its error names the
    copy. That lies beside the file, or else in the working folder, or in the temporary folder.
    """
    token = _rescuing.set(True)
    try:
        yield
    finally:
        _rescuing.reset(token)


def check_writable(path: str | Path, inputs: Iterable[str | Path] = ()) -> None:
    """Refuse now a path that could not be written later, or that is one of the `inputs`."""
    with _named_errors(path):
        if _is_stream(Path(path)):
            return
        for source in inputs:
            if same_file(path, source):
                raise InputError(f"cannot write {path}: it would overwrite the input {source}")
        with _draft_of(path):
            pass


def same_file(a: str | Path, b: str | Path) -> bool:
    """Whether two paths lead to one file, which need not exist yet."""
    try:
        return Path(a).samefile(b)
    except OSError:
        return os.path.realpath(a) == os.path.realpath(b)


def _replace(path: str | Path, data: bytes) -> None:
    with _draft_of(path) as (draft, target):
        _fill(draft, data, like=target)
        try:
            draft.replace(target)
        except PermissionError:
            if sys.platform == "win32":  # which says only that access is denied
                raise OSError(errno.EACCES, "another program seems to have it open") from None
            raise


def _fill(path: Path, data: bytes, like: Path) -> None:
    with path.open("wb") as file:
        with suppress(OSError):  # no old file, or a file system without modes
            if like.is_file():
                shutil.copymode(like, path)
        file.write(data)
        file.flush()
        os.fsync(file.fileno())


def _save_elsewhere(path: Path, data: bytes) -> Path | None:
    for find_folder in (lambda: path.parent, Path.cwd, tempfile.gettempdir):
        with suppress(OSError):
            # Others can read the temporary folder, and a plan may be confidential.
            private = find_folder is tempfile.gettempdir
            mode = PRIVATE_MODE if private else ORDINARY_MODE
            copy = _claim_name(Path(find_folder(), path.name), mode)
            try:
                _fill(copy, data, like=copy if private else path)
            except OSError:
                copy.unlink()
                raise
            return copy
    return None


def _claim_name(path: Path, mode: int) -> Path:
    """Create the first of plan-2.json, plan-3.json, ... that does not exist."""
    for number in count(2):
        copy = path.with_stem(f"{path.stem}-{number}")
        with suppress(FileExistsError):
            copy.touch(mode, exist_ok=False)
            break
    return copy


def _is_stream(path: Path) -> bool:
    """A pipe or device, or a name for an open descriptor, which may lead to a regular file."""
    return _descriptor(path) is not None or (
        path.exists() and not (path.is_file() or path.is_dir())
    )


def _descriptor(path: Path) -> int | None:
    if path.parent == Path("/dev/fd") and path.name.isdecimal():
        return int(path.name)
    return {"/dev/stdout": 1, "/dev/stderr": 2}.get(str(path))


def _open_stream(path: Path) -> BinaryIO:
    descriptor = _descriptor(path)
    return path.open("wb") if descriptor is None else os.fdopen(descriptor, "wb", closefd=False)


@contextmanager
def _draft_of(path: str | Path) -> Iterator[tuple[Path, Path]]:
    """A new empty file beside the real target, removed afterwards if it is still there."""
    if sys.platform == "win32" and set(Path(path).name) & set(BARRED_ON_WINDOWS):
        raise OSError(errno.EINVAL, f"Windows allows none of {BARRED_ON_WINDOWS} in a file's name")
    target = Path(os.path.realpath(path))
    if target.is_dir():
        raise OSError(errno.EISDIR, "it is a folder")
    if target.exists() and not os.access(target, os.W_OK):
        raise OSError(errno.EACCES, "the file is read-only")
    if not target.parent.is_dir():
        raise OSError(errno.ENOENT, f"there is no folder {target.parent}")
    draft = target.with_name(f".cellassign-{os.urandom(6).hex()}.tmp")
    draft.touch(exist_ok=False)
    try:
        yield draft, target
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def _named_errors(path: str | Path) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
