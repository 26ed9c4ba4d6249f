"""Quoting the value of a suggested flag, so that it can be pasted into a shell."""

import re
import shlex
import sys
from collections.abc import Callable

_NEEDS_NO_QUOTES = re.compile(r"[\w+./:=-]+", re.ASCII)


def quoted(text: str, shell: str | None = None) -> str:
    """The text as one argument in the `shell` of that name, or in the system's standard one."""
    if _NEEDS_NO_QUOTES.fullmatch(text):
        return text
    standard_shell = "cmd" if sys.platform == "win32" else "sh"
    quote = _BY_SHELL.get(shell or standard_shell, shlex.quote)
    return quote(text)


def _for_cmd(text: str) -> str:
    """In double quotes a quote is doubled, and so are the backslashes before any quote."""
    escaped = re.sub(r'(\\+)(?="|$)', r"\1\1", text).replace('"', '""')
    return f'"{escaped}"'


def _for_powershell(text: str) -> str:
    """In single quotes a single quote is doubled, also a typographic one."""
    escaped = re.sub("(['‘’])", r"\1\1", text)
    return f"'{escaped}'"


def _for_fish(text: str) -> str:
    """Unlike other shells, fish gives a backslash a meaning within single quotes."""
    escaped = re.sub(r"(['\\])", r"\\\1", text)
    return f"'{escaped}'"


_BY_SHELL: dict[str, Callable[[str], str]] = {
    "cmd": _for_cmd,
    "powershell": _for_powershell,
    "pwsh": _for_powershell,
    "fish": _for_fish,
}
