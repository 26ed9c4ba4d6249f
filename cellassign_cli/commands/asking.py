"""Asking the questions of an import on a terminal, as numbered choices."""

import os
import re
import shlex
import sys
from collections.abc import Callable

from cellassign_cli.formats.tables.common.questions import Answer, Question
from cellassign_cli.reporting.console import tell

_NEEDS_NO_QUOTES = re.compile(r"[\w+./:-]+")


def has_terminal() -> bool:
    """Whether somebody can both see a question and answer it."""
    return all(stream and stream.isatty() for stream in (sys.stdin, sys.stderr))


class Asker:
    """Asks each question, and keeps the answers so that their flags can be shown."""

    def __init__(self) -> None:
        self._answers: list[Answer] = []

    def ask(self, question: Question) -> Answer | None:
        """The answer that the user picks, or None if they stop."""
        quote = quoting_for(_users_shell())
        choices = {str(number): answer for number, answer in enumerate(question.answers, start=1)}
        tell(f"\n{question.problem}")
        for number, answer in choices.items():
            meaning = f"   ({answer.meaning})" if answer.meaning else ""
            tell(f"{number:>4}  {answer.flag(quote)}{meaning}")
        numbers = "1" if len(choices) == 1 else f"a number from 1 to {len(choices)}"
        while True:
            print(f"Type {numbers}, or q to stop: ", end="", file=sys.stderr, flush=True)
            line = sys.stdin.readline()
            typed = line.strip()
            if not line or typed.lower() == "q":
                return None
            if typed in choices:
                self._answers.append(choices[typed])
                return choices[typed]

    def show_flags(self) -> None:
        """Print the flags that give the same answers without a question, if any was asked."""
        if self._answers:
            quote = quoting_for(_users_shell())
            flags = " ".join(answer.flag(quote) for answer in self._answers)
            tell(f"\nNext time, add: {flags}")


def quoting_for(shell: str) -> Callable[[str], str]:
    """The function that makes one argument of any text in a shell of this name."""
    by_shell: dict[str, Callable[[str], str]] = {
        "cmd": _for_cmd,
        "powershell": _for_powershell,
        "pwsh": _for_powershell,
        "fish": _for_fish,
    }
    return by_shell.get(shell, shlex.quote)


def _users_shell() -> str:
    import shellingham  # only a question needs it

    try:
        name, _ = shellingham.detect_shell()
    except (shellingham.ShellDetectionFailure, OSError, RuntimeError):
        return "cmd" if os.name == "nt" else "sh"
    return name


def _for_cmd(text: str) -> str:
    """In double quotes a quote is doubled, and so are the backslashes before any quote."""
    if _NEEDS_NO_QUOTES.fullmatch(text):
        return text
    escaped = re.sub(r'(\\+)(?="|$)', r"\1\1", text).replace('"', '""')
    return f'"{escaped}"'


def _for_powershell(text: str) -> str:
    """In single quotes a single quote is doubled, also a typographic one."""
    if _NEEDS_NO_QUOTES.fullmatch(text):
        return text
    escaped = re.sub("(['‘’])", r"\1\1", text)
    return f"'{escaped}'"


def _for_fish(text: str) -> str:
    """Unlike other shells, fish gives a backslash a meaning within single quotes."""
    if _NEEDS_NO_QUOTES.fullmatch(text):
        return text
    escaped = re.sub(r"(['\\])", r"\\\1", text)
    return f"'{escaped}'"
