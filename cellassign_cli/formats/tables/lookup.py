"""Finding the cell or switch that another table refers to."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from cellassign_cli.errors import InputError, counted, listing
from cellassign_cli.formats.tables.table import Table
from cellassign_cli.formats.tables.values import loose, quoted
from cellassign_cli.problem.arrays import Ints

UNKNOWN, BLANK, UNCLEAR = -1, -2, -3
_REASONS = {
    UNKNOWN: "a cell outside the cell list",
    BLANK: "no cell",
    UNCLEAR: "a name or id that fits several cells",
}


@dataclass(frozen=True, eq=False)
class Matches:
    """For each label an index, or why there is none; and the labels that were spelt otherwise."""

    index: Ints
    respelt: dict[str, str]

    def found(self) -> int:
        """How many labels have an index."""
        return int(np.count_nonzero(self.index >= 0))

    def report(self, table: Table) -> None:
        """Say which labels were not matched letter for letter."""
        for written, meant in list(self.respelt.items())[:1]:
            table.warn(
                f"matched {counted(len(self.respelt), 'id')} despite number format or "
                f"letter case, such as {quoted(written)} to {quoted(meant)}"
            )


class Lookup:
    """Known ids, each of which may also go by a name."""

    def __init__(self, ids: Sequence[str], names: Sequence[str] = ()) -> None:
        self.ids = ids
        self._kinds = [
            (known, _indexed(known, str), _indexed(known, loose)) for known in (ids, names) if known
        ]

    def match(self, labels: Sequence[str]) -> Matches:
        """Match exactly where possible. Ids come before names, unless more labels are names."""
        distinct = dict.fromkeys(labels, UNKNOWN) | {"": BLANK}
        kinds = sorted(self._kinds, key=lambda kind: -len(kind[1].keys() & distinct.keys()))
        respelt = {}
        for written in filter(None, distinct):
            exact = [index[written] for _, index, _ in kinds if written in index]
            key = "" if exact else loose(written)
            near = [(known, index[key]) for known, _, index in kinds if key in index]
            distinct[written] = exact[0] if exact else near[0][1] if near else UNKNOWN
            if near and near[0][1] >= 0:
                respelt[written] = near[0][0][near[0][1]]
        return Matches(np.array([distinct[written] for written in labels], np.int32), respelt)


def _indexed(labels: Sequence[str], key: Callable[[str], str]) -> dict[str, int]:
    places = defaultdict(list)
    for i, written in enumerate(labels):
        if written:
            places[key(written)].append(i)
    return {k: found[0] if len(found) == 1 else UNCLEAR for k, found in places.items()}


def match_cells(table: Table, role: str, cells: Lookup, strict: bool) -> Ints:
    """The cell in each row, from whichever candidate column names the most listed cells."""
    columns = table.candidates[role]
    tried = {column: cells.match(table.labels(column)) for column in columns}
    columns.sort(key=lambda column: -tried[column].found())
    best = tried[columns[0]]
    rivals = [c for c in columns if _contradicts(tried[c], best)]
    if rivals:
        raise InputError(table.question(role, [columns[0], *rivals]))
    if table.rows and not best.found():
        raise _no_match(table, role, cells)
    for row in np.flatnonzero(best.index < 0)[:1] if strict else ():
        problem = f"{quoted(table.values(columns[0])[row])} is {_REASONS[best.index[row]]}"
        raise table.fault(row, role, f"{problem}; without --strict such rows are skipped")
    if len(columns) > 1:
        table.note(f"of {len(columns)} columns fit for {role!r}, took the one that matches best")
    best.report(table)
    return best.index


def _no_match(table: Table, role: str, cells: Lookup) -> InputError:
    examples = listing([name[:60] for name in table.labels(table.column(role)) if name][:1])
    others = [(i,) for i in range(len(table.headers))]
    fitting = [c for c in others if 4 * cells.match(table.labels(c)).found() > len(table.rows)]
    flags = [table.flag(role, table.header_of(column)) for column in fitting[:3]]
    return table.fault(
        0,
        role,
        f"no value ({examples or 'all are blank'}) is the id or name of a listed cell "
        f"({quoted(cells.ids[0])}). Try {' or '.join(flags) or table.flag(role, 'HEADER')}, "
        "or --column cells.cell=HEADER or cells.name=HEADER; A+B joins two columns",
    )


def _contradicts(other: Matches, best: Matches) -> bool:
    """Whether a column matches about as well as the best, yet mostly names different cells."""
    both = (other.index >= 0) & (best.index >= 0)
    differing = np.count_nonzero(both & (other.index != best.index))
    return bool(2 * differing > best.found())


def skipped_rows(table: Table, ends: dict[str, Ints]) -> list[tuple[Ints, str]]:
    """The rows in which some role has no cell, and their description, for each reason."""
    worst = np.minimum.reduce(list(ends.values()))
    found = []
    for code, reason in _REASONS.items():
        if (rows := np.flatnonzero(worst == code).astype(np.int32)).size:
            labels = [(table.labels(table.column(role)), index) for role, index in ends.items()]
            names = {own[row][:60]: 0 for row in rows for own, at in labels if at[row] == code}
            examples = "" if code == BLANK else f": {listing(list(names), 3)}"
            where = table.row_list(rows.tolist())
            found.append((rows, f"naming {reason} ({where}){examples}"))
    return found
