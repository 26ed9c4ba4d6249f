"""Asking the questions of an import on a terminal, as numbered choices."""

import sys

from cellassign_cli.formats.tables.common.messages import Answer, Question
from cellassign_cli.reporting.console import tell


def has_terminal() -> bool:
    """Whether somebody can both see a question and answer it."""
    return all(stream and stream.isatty() for stream in (sys.stdin, sys.stderr))


class Asker:
    """Asks each question, and keeps the answers so that their flags can be shown."""

    def __init__(self) -> None:
        self._answers: list[Answer] = []

    def ask(self, question: Question) -> Answer | None:
        """The answer that the user picks, or None if they stop."""
        shell = _users_shell()
        choices = {str(number): answer for number, answer in enumerate(question.answers, start=1)}
        tell(f"\n{question.problem}")
        for number, answer in choices.items():
            meaning = f"   ({answer.meaning})" if answer.meaning else ""
            tell(f"{number:>4}  {answer.flag(shell)}{meaning}")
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
            shell = _users_shell()
            flags = " ".join(answer.flag(shell) for answer in self._answers)
            tell(f"\nNext time, add: {flags}")


def _users_shell() -> str | None:
    import shellingham  # only a question needs it

    try:
        name, _ = shellingham.detect_shell()
    except (shellingham.ShellDetectionFailure, OSError, RuntimeError):
        return None
    return name
