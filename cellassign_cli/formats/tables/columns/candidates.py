"""The columns that could play a role, and the tools with which rules judge them.

A rule is a function from a list of candidates to a new list. It never picks: it leaves a candidate
accepted, or doubts or rejects it with a reason.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from enum import Enum, IntEnum, auto

from cellassign_cli.formats.tables.layout.table import Column, Table


class Basis(IntEnum):
    """What put a column forward, from the surest to the least sure."""

    GIVEN = auto()  # by a flag or a saved mapping
    HEADER = auto()
    WEAK_HEADER = auto()
    OBJECT_KEY = auto()
    VALUES = auto()


class Status(Enum):
    """What the rules have made of a candidate."""

    ACCEPTED = auto()  # it is picked, if no other is accepted
    DOUBTED = auto()  # it is never picked, but is offered in a question
    REJECTED = auto()  # it is neither picked nor offered


@dataclass(frozen=True)
class Candidate:
    """A column that could play a role. The `reason` follows its header: "holds percentages"."""

    column: Column
    basis: Basis
    status: Status = Status.ACCEPTED
    reason: str = ""

    @property
    def is_accepted(self) -> bool:
        """Whether no rule has objected."""
        return self.status is Status.ACCEPTED

    def doubted(self, reason: str) -> "Candidate":
        """The candidate as one that only the user may choose."""
        return replace(self, status=Status.DOUBTED, reason=reason)

    def rejected(self, reason: str) -> "Candidate":
        """The candidate as one that is out of the question."""
        return replace(self, status=Status.REJECTED, reason=reason)


def put_forward(columns: Iterable[Column], basis: Basis) -> list[Candidate]:
    """Accepted candidates for these columns."""
    return [Candidate(column, basis) for column in columns]


def suggest(columns: Iterable[Column]) -> list[Candidate]:
    """Candidates that are only offered in a question, as nothing but their values fits."""
    return [Candidate(column, Basis.VALUES, Status.DOUBTED) for column in columns]


def accepted(candidates: list[Candidate]) -> list[Column]:
    """The columns to which no rule has objected."""
    return [candidate.column for candidate in candidates if candidate.is_accepted]


def doubt(candidates: list[Candidate], why: Callable[[Column], str | None]) -> list[Candidate]:
    """Doubt each accepted candidate for which there is a reason."""
    reasons = {column: why(column) for column in accepted(candidates)}
    return [
        candidate.doubted(reason) if (reason := reasons.get(candidate.column)) else candidate
        for candidate in candidates
    ]


def reject(
    candidates: list[Candidate], is_unfit: Callable[[Column], object], reason: str
) -> list[Candidate]:
    """Reject the accepted candidates that are unfit."""
    return [
        candidate.rejected(reason)
        if candidate.is_accepted and is_unfit(candidate.column)
        else candidate
        for candidate in candidates
    ]


def prefer(
    candidates: list[Candidate], is_better: Callable[[Column], object], reason: str
) -> list[Candidate]:
    """If some accepted candidates are better, reject the others."""
    better = list(filter(is_better, accepted(candidates)))
    return reject(candidates, lambda column: better and column not in better, reason)


def prefer_highest(
    candidates: list[Candidate], score: Callable[[Column], float], reason: str
) -> list[Candidate]:
    """Reject the accepted candidates whose score is not the highest."""
    scores = {column: score(column) for column in accepted(candidates)}
    highest = max(scores.values(), default=0)
    return reject(candidates, lambda column: scores[column] < highest, reason)


def reject_copies(candidates: list[Candidate], table: Table) -> list[Candidate]:
    """Reject the columns that only repeat an earlier one, header and all."""
    columns = accepted(candidates)

    def is_copy(column: Column) -> bool:
        return any(
            table.headers[earlier.first] == table.headers[column.first]
            and table.values(earlier.first).tolist() == table.values(column.first).tolist()
            for earlier in columns[: columns.index(column)]
        )

    return reject(candidates, is_copy, "repeats an earlier column")
