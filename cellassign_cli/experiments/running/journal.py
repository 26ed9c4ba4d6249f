"""The record of finished runs, a line each, from which an experiment resumes."""

import errno
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock, SoftFileLock, Timeout
from pydantic import Field, ValidationError

from cellassign_cli.errors import InputError
from cellassign_cli.experiments.layout import JOURNAL
from cellassign_cli.experiments.running.execution import Improvement, Result

LOCK = ".lock"
MARKER = ".lock-marker"  # in its place where the file system cannot lock

_CANNOT_LOCK = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP)


class _Record(Result):
    key: str
    wall_seconds: float | None = None
    improvements: list[Improvement] = Field([])


def finished(folder: Path) -> dict[str, Result]:
    """The results with a plan, by key. A damaged line is passed over, so its run is redone."""
    results: dict[str, Result] = {}
    with _explained(folder), suppress(FileNotFoundError), (folder / JOURNAL).open("rb") as lines:
        for line in lines:
            with suppress(ValidationError):
                record = _Record.model_validate_json(line)
                if record.status == "ok":
                    results[record.key] = record
    return results


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Create the folder and keep other runners out. Most locks die with their process."""
    with ExitStack() as stack:
        with _explained(folder):
            folder.mkdir(parents=True, exist_ok=True)
            try:
                _lock(folder, stack)
            except Timeout as error:
                raise InputError(
                    f"{folder} is in use by another runner; wait for it, or choose another --out. "
                    f"If none is running, a dead one left its lock: delete {error.lock_file}"
                ) from None
        yield


def _lock(folder: Path, stack: ExitStack) -> None:
    try:
        stack.enter_context(FileLock(folder / LOCK, timeout=0))
    except (NotImplementedError, OSError) as error:
        if isinstance(error, OSError) and error.errno not in _CANNOT_LOCK:
            raise
        stack.enter_context(SoftFileLock(folder / MARKER, timeout=0))


@contextmanager
def appending(folder: Path) -> Iterator[Callable[[str, Result], None]]:
    """Give a function that saves a result under its key at once."""

    def save(key: str, result: Result) -> None:
        line = _Record(key=key, **dict(result)).model_dump_json(exclude_defaults=True)
        with _explained(folder):
            file.write(f"{line}\n".encode())

    with _explained(folder):
        file = (folder / JOURNAL).open("a+b", buffering=0)
    with file:
        with _explained(folder):
            file.seek(max(file.tell() - 1, 0))
            if file.read(1) not in (b"", b"\n"):  # the last record was cut short
                file.write(b"\n")
        yield save


@contextmanager
def _explained(folder: Path) -> Iterator[None]:
    try:
        yield
    except FileExistsError:
        raise InputError(f"cannot keep results in {folder}: it is not a folder") from None
    except OSError as error:
        raise InputError(f"cannot keep results in {folder}: {error.strerror}") from None
