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
_MAY_BE_GROUPED = re.compile(r"[1-9]\d{0,2},\d{3}")


def read_best_known(path: Path) -> dict[str, float]:
    """Each instance's cost. A row without a cost is passed over."""
    costs: dict[str, float] = {}
    for line, name, written in _rows(path):
        cost = _number(written, f"{path}, line {line}: the cost of {name!r}")
        if costs.setdefault(name, cost) != cost:
            raise InputError(f"{path}, line {line}: {name!r} has a second, different cost")
    return costs


def _rows(path: Path) -> Iterator[tuple[int, str, str]]:
    text = read_text(path)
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
        if len(row) > max(name, cost) and row[name] and row[cost] and row != header:
            yield line, unescape_cell(row[name]), row[cost]


def _number(written: str, what: str) -> float:
    text = re.sub(r"[\s'’]", "", written)
    if _MAY_BE_GROUPED.fullmatch(text):
        raise InputError(f"{what}, {written}, can be read in two ways; write it without a comma")
    if text.count(",") == 1 and text.rfind(",") > text.rfind("."):
        text = text.replace(".", "").replace(",", ".")
    try:
        value = float(text.replace(",", ""))
    except ValueError:
        value = math.nan
    if not 0 <= value < math.inf:
        raise InputError(f"{what} must be a number from 0, not {written!r}")
    return value
