"""Terminal output in which users' text stays text."""

import errno
import io
import json
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from rich.console import Console
from rich.text import Text

_UNSAFE = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """Spell out the characters that would steer a terminal, such as escape, as `\\x1b`."""
    return _UNSAFE.sub(lambda found: ascii(found[0])[1:-1], text)


@contextmanager
def _closed_pipe_recognised() -> Iterator[None]:
    """Windows reports a pipe whose reader has gone as an invalid argument."""
    try:
        yield
    except OSError as error:
        if sys.platform == "win32" and error.errno == errno.EINVAL:
            raise BrokenPipeError from None
        raise


class _PlainConsole(Console):
    def print(self, *objects: Any, **options: Any) -> None:
        with _closed_pipe_recognised():
            super().print(*objects, **options)

    def render_str(self, text: str, **options: Any) -> Text:  # type: ignore[override]
        return super().render_str(printable(text), **options)

    def on_broken_pipe(self) -> None:
        raise BrokenPipeError


def _console(stderr: bool) -> Console:
    stream = sys.stderr if stderr else sys.stdout
    if isinstance(stream, io.TextIOWrapper):
        stream.reconfigure(errors="backslashreplace")
    return _PlainConsole(
        stderr=stderr,
        color_system=None if os.environ.get("NO_COLOR") else "auto",  # no bold either
        markup=False,
        emoji=False,
        highlight=False,
    )


def stdout_console() -> Console:
    """The console for results. Any `str` that it prints, also in a table, is made `printable`."""
    return _console(stderr=False)


def stderr_console() -> Console:
    """The same for progress and warnings."""
    return _console(stderr=True)


def tell(text: str) -> None:
    """Print one unwrapped message on standard error, if anyone can still hear it."""
    with suppress(OSError):
        stderr_console().print(text, soft_wrap=True)


def warn(text: str) -> None:
    """Print a warning on standard error."""
    tell(f"warning: {text}")


def print_json(document: Any) -> None:
    """Print one JSON document, in ASCII so that any terminal or pipe can carry it."""
    with _closed_pipe_recognised():
        print(json.dumps(document, indent=2), flush=True)
