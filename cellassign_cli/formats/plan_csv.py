"""Reading a CSV plan, also after a spreadsheet has saved it again."""

import csv
import io
from itertools import islice

from cellassign_cli.errors import InputError
from cellassign_cli.formats.plan_columns import (
    MAX_TITLE_ROWS,
    Fields,
    Known,
    by_content,
    by_our_headers,
)
from cellassign_cli.formats.plan_table import Reading, no_plan, read_rows
from cellassign_cli.problem.instance import Instance

_DELIMITERS = ",;\t|"


def parse_plan_csv(text: str, instance: Instance) -> Reading:
    """The assignment, and a note for each kind of thing that was repaired or skipped."""
    known = Known.of(instance, escaped=True)
    tops = {mark: _rows(text, mark, MAX_TITLE_ROWS + 1)[1] for mark in _DELIMITERS}
    ours = [mark for mark, top in tops.items() if by_our_headers(top, known)]
    splitting = [mark for mark, top in tops.items() if any(row[1:] for row in top)]
    for mark in ours or splitting:
        lines, rows = _rows(text, mark)
        if layout := (by_our_headers if ours else by_content)(rows, known):
            return read_rows(rows, lines, "line", layout, known, instance)
    raise no_plan(instance)


def _rows(text: str, delimiter: str, most: int | None = None) -> tuple[list[int], list[Fields]]:
    """The line on which each row ends, and the rows."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    lines, rows = [], []
    try:
        for row in islice(reader, most):
            lines.append(reader.line_num)
            rows.append(row)
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}; is a quote left open?") from None
    return lines, rows
