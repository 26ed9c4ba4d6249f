"""What an import tells the user, what it asks, and the flags that answer."""

import re
import shlex
import sys
from collections.abc import Callable
from dataclasses import dataclass, field

from cellassign_cli.errors import InputError

_NEEDS_NO_QUOTES = re.compile(r"[\w+./:=-]+", re.ASCII)


@dataclass(frozen=True)
class Log:
    """Messages are only ever added, and no stage reads them."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def note(self, place: str | None, message: str) -> None:
        """Say how something was read. `place` is the table or file, if it is about one."""
        self.notes.append(f"{place}: {message}" if place else message)

    def warn(self, place: str | None, message: str) -> None:
        """Say that something was left out, filled in or looks wrong."""
        self.warnings.append(f"{place}: {message}" if place else message)

    def include(self, other: "Log") -> None:
        """Add the messages of an attempt that has turned out to be the one that counts."""
        self.notes.extend(other.notes)
        self.warnings.extend(other.warnings)


@dataclass(frozen=True)
class Answer:
    """A flag that answers a question, such as `--decimal point`, and what choosing it means."""

    option: str
    value: str | None = None
    meaning: str = ""

    def flag(self, shell: str | None = None) -> str:
        """The flag, ready to paste into the shell of that name."""
        return (
            self.option
            if self.value is None
            else f"{self.option} {shell_argument(self.value, shell)}"
        )


@dataclass(frozen=True)
class Question:
    """A `problem` and its `answers`. The `message` holds both, for when nobody can be asked."""

    problem: str
    answers: tuple[Answer, ...]
    message: str

    @staticmethod
    def in_one_line(problem: str, answers: list[Answer], ending: str = "") -> "Question":
        """A question with so few answers that its message is one sentence."""
        return Question(problem, tuple(answers), f"{problem}; add {alternatives(answers)}{ending}")


def alternatives(answers: list[Answer]) -> str:
    """The flags of some answers, each with what it means."""
    return " or ".join(
        f"{answer.flag()} ({answer.meaning})" if answer.meaning else answer.flag()
        for answer in answers
    )


class OpenQuestions(InputError):
    """The import cannot go on until these questions are answered."""

    def __init__(self, *questions: Question) -> None:
        super().__init__(*questions)
        self.questions = tuple(dict.fromkeys(questions))

    def __str__(self) -> str:
        return "\n".join(question.message for question in self.questions)


def shell_argument(text: str, shell: str | None = None) -> str:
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
