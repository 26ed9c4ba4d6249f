"""What only the user can settle, and the flags that settle it."""

from dataclasses import dataclass

from cellassign_cli.errors import InputError
from cellassign_cli.formats.tables.common.quoting import quoted


@dataclass(frozen=True)
class Answer:
    """A flag that answers a question, such as `--decimal point`, and what choosing it means."""

    option: str
    value: str | None = None
    meaning: str = ""

    def flag(self, shell: str | None = None) -> str:
        """The flag, ready to paste into the shell of that name."""
        return self.option if self.value is None else f"{self.option} {quoted(self.value, shell)}"


@dataclass(frozen=True)
class Question:
    """A `problem` and its `answers`. The `message` holds both, for when nobody can be asked."""

    problem: str
    answers: tuple[Answer, ...]
    message: str

    @staticmethod
    def in_one_line(problem: str, answers: list[Answer], ending: str = "") -> "Question":
        """A question with so few answers that its message is one sentence."""
        flags = " or ".join(
            f"{answer.flag()} ({answer.meaning})" if answer.meaning else answer.flag()
            for answer in answers
        )
        return Question(problem, tuple(answers), message=f"{problem}; add {flags}{ending}")


class OpenQuestions(InputError):
    """The import cannot go on until these questions are answered."""

    def __init__(self, *questions: Question) -> None:
        super().__init__(*questions)
        self.questions = tuple(dict.fromkeys(questions))

    def __str__(self) -> str:
        return "\n".join(question.message for question in self.questions)
