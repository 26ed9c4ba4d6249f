"""Reading a CSV plan, also after a spreadsheet has saved it again."""

import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import cached_property
from itertools import islice

from cellassign_cli.errors import InputError
from cellassign_cli.formats.spreadsheet_text import unescape_cell
from cellassign_cli.problem.instance import Instance

MAX_TITLE_ROWS = 50

_COLUMNS = ("cell", "switch")
_NUMBER = re.compile(r"[+-]?\d+([.,]\d+)?(e[+-]?\d{1,3})?")


class _Ids:
    """Finds the id that a field stands for: `42` may be what a spreadsheet made of `0042`."""

    def __init__(self, ids: Sequence[str]) -> None:
        self.known = set(ids)
        self.repairs: dict[str, str] = {}

    @cached_property
    def _by_outline(self) -> dict[str | Decimal, str]:
        outlines = {name: _outline(name) for name in self.known}
        count = Counter(outlines.values())
        return {outline: name for name, outline in outlines.items() if count[outline] == 1}

    def find(self, field: str) -> str:
        trimmed = unescape_cell(field.strip())
        for name in (unescape_cell(field), trimmed):
            if name in self.known:
                return name
        if trimmed and _outline(trimmed) in self._by_outline:
            return self.repairs.setdefault(trimmed, self._by_outline[_outline(trimmed)])
        return trimmed


def parse_plan_csv(text: str, instance: Instance) -> tuple[dict[str, str], list[str]]:
    """The assignment, and a note for each kind of thing that was repaired or skipped."""
    cells, switches = _Ids(instance.cell_ids), _Ids(instance.switch_ids)
    assignment, line_of, skipped = {}, dict[str, int](), []
    for line, cell_field, switch_field in _records(text):
        cell, switch = cells.find(cell_field), switches.find(switch_field)
        if not cell and switch:
            raise InputError(f"line {line}: switch {switch!r} has no cell")
        if cell and line_of.setdefault(cell, line) != line:
            raise InputError(f"line {line}: cell {cell!r} is repeated from line {line_of[cell]}")
        if switch:
            assignment[cell] = switch
        elif cell and cell not in cells.known:
            skipped.append(line)
    notes = []
    if skipped:
        notes.append(f"skipped {len(skipped)} row(s) with no switch, from line {skipped[0]}")
    for kind, ids in zip(_COLUMNS, (cells, switches), strict=True):
        for field, name in islice(ids.repairs.items(), 1):
            notes.append(f"matched {len(ids.repairs)} altered {kind} id(s): {field!r} is {name!r}")
    return assignment, notes


def _outline(name: str) -> str | Decimal:
    """What is left of an id whatever a spreadsheet does to it."""
    folded = " ".join(unicodedata.normalize("NFC", name).casefold().split())
    return Decimal(folded.replace(",", ".")) if _NUMBER.fullmatch(folded) else folded


def _records(text: str) -> Iterator[tuple[int, str, str]]:
    """The line number, cell and switch of each row below the header."""
    for delimiter in ",;\t|":
        rows = _rows(text, delimiter)
        for line, row in islice(rows, MAX_TITLE_ROWS + 1):
            titles = [title.strip().casefold() for title in row]
            if all(column in titles for column in _COLUMNS):
                if any(titles.count(column) > 1 for column in _COLUMNS):
                    raise InputError(f"line {line}: the header repeats 'cell' or 'switch'")
                cell, switch = map(titles.index, _COLUMNS)
                padded = ((line, row + [""] * (len(titles) - len(row))) for line, row in rows)
                return ((line, row[cell], row[switch]) for line, row in padded)
    raise InputError("a plan is JSON, or CSV with a header that has the columns cell and switch")


def _rows(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            yield reader.line_num, row
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}; is a quote left open?") from None
