"""A table of best-known costs: a CSV file with the columns `instance` and `cost`."""

import csv
import io
import math
import re
from collections.abc import Iterator
from pathlib import Path

from cellassign_cli.errors import InputError
from cellassign_cli.formats.spreadsheet_text import unescape_cell
from cellassign_cli.formats.text import read_text

_COST_HEADERS = ("cost", "best known")
_SEPARATORS = ",;\t|"
_BLANKS = ("", "-", "–", "na", "n/a", "nan")
_GROUPED_OR_NOT = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


def read_best_known(path: Path) -> dict[str, float]:
    """Each instance's cost. A row without a cost is passed over."""
    costs: dict[str, float] = {}
    rows = [(line, name, re.sub(r"[\s'’]", "", cost)) for line, name, cost in _rows(path)]
    marks = {_decimal_mark(written) for _, _, written in rows} - {""}
    for line, name, written in rows:
        cost = _number(written, marks, f"{path}, line {line}: the cost of {name!r}")
        if costs.setdefault(name, cost) != cost:
            raise InputError(f"{path}, line {line}: {name!r} has a second, different cost")
    return costs


def _rows(path: Path) -> Iterator[tuple[int, str, str]]:
    text = read_text(path).replace("\xa0", " ")
    for separator in _SEPARATORS:
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
        try:
            rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
        except csv.Error:
            continue
        for i, (_, header) in enumerate(rows):
            if columns := _columns(header):
                return _cells(path, rows[i + 1 :], header, *columns)
    raise InputError(f"{path} needs a header row with the columns instance and cost")


def _columns(header: list[str]) -> tuple[int, int] | None:
    names = [re.sub(r"[\s_-]+", " ", cell.casefold()) for cell in header]
    costs = [names.index(name) for name in _COST_HEADERS if name in names]
    return (names.index("instance"), costs[0]) if costs and "instance" in names else None


def _cells(
    path: Path, rows: list[tuple[int, list[str]]], header: list[str], name: int, cost: int
) -> Iterator[tuple[int, str, str]]:
    for line, row in rows:
        if any(row[len(header) :]):
            raise InputError(f"{path}, line {line}: the row has more values than the header")
        filled = len(row) > max(name, cost) and row[name] and row[cost].casefold() not in _BLANKS
        if filled and row != header:
            yield line, unescape_cell(row[name]), row[cost]


def _decimal_mark(written: str) -> str:
    """The mark that this number shows the file to use, if it shows one."""
    marks = re.findall("[.,]", written)
    if not marks or _GROUPED_OR_NOT.fullmatch(written):
        return ""
    return marks[-1] if marks.count(marks[-1]) == 1 else {".": ",", ",": "."}[marks[-1]]


def _number(written: str, marks: set[str], what: str) -> float:
    mark = _decimal_mark(written) or (min(marks) if len(marks) == 1 else "")
    if not mark and "," in written:
        raise InputError(f"{what}, {written}, can be read in two ways; write it without a comma")
    grouping = "." if mark == "," else ","
    try:
        well_grouped = not re.search(rf"[{grouping}](?!\d{{3}}(?!\d))", written)
        value = float(written.replace(grouping, "").replace(",", ".")) if well_grouped else math.nan
    except ValueError:
        value = math.nan
    if not 0 <= value < math.inf:
        raise InputError(f"{what} must be a number from 0, not {written!r}")
    return value
