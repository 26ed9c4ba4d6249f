"""Keeping standard output for the result while a user's own algorithm runs."""

import ctypes
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress


@contextmanager
def prints_diverted() -> Iterator[None]:
    """Send to standard error what Python, native code and child processes print."""
    with ExitStack() as stack:
        _flush()
        with suppress(OSError):  # standard output is closed
            kept = os.dup(1)
            stack.callback(os.close, kept)
            stack.callback(os.dup2, kept, 1)
            stack.callback(_flush)
            with open(os.devnull, "wb") as nowhere:  # noqa: PTH123
                os.dup2(2 if sys.__stderr__ else nowhere.fileno(), 1)
        stack.enter_context(redirect_stdout(sys.stderr))
        yield


def _flush() -> None:
    with suppress(OSError, ValueError):
        if sys.__stdout__:
            sys.__stdout__.flush()
    with suppress(OSError):
        ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).fflush(None)
