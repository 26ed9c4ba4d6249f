"""A column that names both cells of a handover, as in 'AA1-BB2' or 'AA1 -> BB2'."""

import re
from collections.abc import Container

from cellassign_cli.formats.tables.common.roles import ENDS
from cellassign_cli.formats.tables.common.values import Value, mostly, spread
from cellassign_cli.formats.tables.layout.table import Table

_JOINT = re.compile(r" ?(?:-+>|=>|→|\bto\b|[-_>|/:;,]+) ?| ")
_HALF = re.compile(r"(?P<whole>.*) \((?:from|to)\)")
_VALUES_TRIED = 50
_LONGEST_SOURCE = 200


def holds_pairs(table: Table, index: int, known: Container[str]) -> bool:
    """Whether most values of a column are two of the `known` ids or names."""
    sample = spread(table.labels(index).values, _VALUES_TRIED)
    return mostly([_split(written, known)[1] in known for written in sample])


def with_halves(table: Table, index: int, known: Container[str]) -> Table:
    """The table with two more columns, 'Header (from)' and 'Header (to)'."""
    labels = table.labels(index)
    pairs = [_split(written, known) for written in labels.values]
    added = []
    for place, role in enumerate(ENDS):
        half: list[Value] = [pair[place] for pair in pairs]
        header = table.headers[index] or f"#{index + 1}"
        added.append((f"{header} ({role})", labels.renamed(half)))
    return table.with_columns(added)


def whole_of(header: str) -> str | None:
    """The header of the column of pairs, if this could be that of one of its halves."""
    half = _HALF.fullmatch(header)
    return half["whole"] if half else None


def is_half_of_pair(table: Table, index: int) -> bool:
    """Whether `with_halves` made this column."""
    return index >= table.width and whole_of(table.headers[index]) is not None


def _split(written: str, known: Container[str]) -> tuple[str, str]:
    """Split after a known source: where the target is known too, and else as late as possible."""
    joints = _JOINT.finditer(written[:_LONGEST_SOURCE])
    splits = [(written[: joint.start()], written[joint.end() :]) for joint in joints]
    splits = [(source, target) for source, target in splits if source in known]
    both_known = [(source, target) for source, target in splits if target in known]
    return (both_known or splits or [(written, "")])[-1]
