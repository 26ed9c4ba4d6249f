"""Rules for the switches: the one that each cell is on today, and the columns of their table."""

import re
from collections import Counter
from collections.abc import Collection

from cellassign_cli.errors import listing
from cellassign_cli.formats.tables.columns.candidates import (
    Basis,
    Candidate,
    accepted,
    doubt,
    prefer,
    prefer_highest,
    put_forward,
    reject,
    suggest,
)
from cellassign_cli.formats.tables.columns.mapping import Draft, MappedTable
from cellassign_cli.formats.tables.common.folding import plain
from cellassign_cli.formats.tables.common.headers import is_setting, roles_of
from cellassign_cli.formats.tables.common.ids import id_key
from cellassign_cli.formats.tables.common.roles import role_name
from cellassign_cli.formats.tables.common.values import mostly
from cellassign_cli.formats.tables.common.vocabulary import fits, mentions, without
from cellassign_cli.formats.tables.layout.table import Column, Table
from cellassign_cli.formats.tables.layout.totals import mentions_a_total
from cellassign_cli.problem.loads import CELLS

_FRACTION = re.compile(r"-?\d+[.,]\d*[1-9]0*")
_MOST_AREAS = 2 / 3  # for each cell, in a column that is offered as the areas


def current_candidates(draft: Draft, switch_keys: Collection[str] | None) -> list[Candidate]:
    """The column of today's switches. `switch_keys` are the id keys in the switch table, if any."""
    table = draft.table
    candidates = put_forward(draft.proposed.get("current", ()), Basis.HEADER)
    candidates = doubt(candidates, lambda column: _why_no_areas(table, column, switch_keys))
    if not accepted(candidates):
        return suggest(possible_areas(table, draft.spare_columns(), switch_keys)) + candidates
    if switch_keys is not None:
        candidates = prefer(
            candidates,
            lambda column: _holds_switches(table, column, switch_keys),
            "holds nothing from the switch table",
        )
    return prefer(
        candidates, lambda column: table.count_labels(column) > 1, "is the same for all cells"
    )


def switch_keys_in(switches: Draft) -> set[str]:
    """The keys of all that could be the ids of the switch table."""
    return {
        id_key(name)
        for column in _possible_ids(switches)
        for name in switches.table.labels(column).values
        if name
    }


def switch_id_candidates(draft: Draft, cells: MappedTable) -> list[Candidate]:
    """The id of a switch is the column that most cells refer to."""
    cells_on = _cells_on_each_switch(cells)

    def cells_referring(column: Column) -> int:
        return sum(cells_on[key] for key in set(map(id_key, draft.table.labels(column).values)))

    basis = Basis.HEADER if "switch" in draft.proposed else Basis.VALUES
    candidates = put_forward(_possible_ids(draft), basis)
    candidates = prefer_highest(candidates, cells_referring, "names the switch of fewer cells")
    best = accepted(candidates)
    is_shown_by_values = len(best) == 1 and cells_referring(best[0]) > 0
    return candidates if basis is Basis.HEADER or is_shown_by_values else suggest(best)


def limit_candidates(draft: Draft, role: str, cells: MappedTable) -> list[Candidate]:
    """A column of the switch table called like a load, perhaps with 'max', is that load's limit."""
    name = plain(role_name(role))
    headers = [plain(header.partition("(")[0]) for header in draft.table.headers]
    columns = [Column.of(index) for index, header in enumerate(headers) if header == name]
    if name != CELLS:
        columns = columns or [
            Column.of(index)
            for index, header in enumerate(headers)
            if name in header and without(header.replace(name, "", 1), "<limit>") == ""
        ]
        return put_forward(columns, Basis.HEADER)
    candidates = put_forward(columns, Basis.HEADER)
    for column in columns:
        if _counts_cells_of_today(draft.mapped, column, cells):
            flag = draft.mapped.flag(role, column)
            reason = f"counts the cells of today ({flag} makes it a limit)"
            candidates = reject(candidates, column.__eq__, reason)
    return candidates


def possible_areas(
    table: Table, indices: list[int], switch_keys: Collection[str] | None = None
) -> list[Column]:
    """Those of some columns whose values could be today's switches."""
    columns = map(Column.of, indices)
    if switch_keys is not None:
        return [column for column in columns if _holds_switches(table, column, switch_keys)]
    return [
        column
        for column in columns
        if 1 < len(table.values(column.first).values) <= max(2, _MOST_AREAS * table.size)
        and roles_of(table.headers[column.first]) <= {"current", "switch"}
        and not _why_no_areas(table, column, None)
    ]


def holds_classes(table: Table, column: Column) -> bool:
    """Whether a column holds words such as Urban and Rural."""
    sample = table.sample(column.first)
    return len(sample) > 1 and mostly([fits(value, "<class of site>") for value in sample])


def is_vague(header: str) -> bool:
    """Whether a header, such as 'Area', is often used for other things than switches."""
    return fits(header, "<vague area column>")


def _why_no_areas(table: Table, column: Column, switch_keys: Collection[str] | None) -> str | None:
    header = table.headers[column.first]
    sample = table.sample(column.first)
    if switch_keys is not None and _holds_switches(table, column, switch_keys):
        return None
    if holds_classes(table, column):
        return f"holds {listing(sample, 3)}"
    are_fractions = len(sample) > 2 and mostly([_FRACTION.fullmatch(id_key(v)) for v in sample])
    if are_fractions or mentions(header, "surface"):
        return "holds measurements"
    if switch_keys is not None and sample and is_vague(header):
        return f"holds {listing(sample, 3)}, none of which is in the switch table"
    return None


def _holds_switches(table: Table, column: Column, switch_keys: Collection[str]) -> bool:
    return any(id_key(name) in switch_keys for name in table.sample(column.first))


def _possible_ids(switches: Draft) -> list[Column]:
    headers = switches.table.headers
    spare = [index for index in switches.spare_columns() if not is_setting(headers[index])]
    return switches.columns_of("switch") or list(map(Column.of, spare))


def _cells_on_each_switch(cells: MappedTable) -> Counter[str]:
    """By the switch's id key. A cell whose row is repeated counts once."""
    if "current" not in cells or "cell" not in cells:
        return Counter()
    keys = cells.labels("current").map(id_key).tolist()
    placements = set(zip(cells.labels("cell").tolist(), keys, strict=True))
    return Counter(key for cell, key in placements if cell and key)


def _counts_cells_of_today(switches: MappedTable, column: Column, cells: MappedTable) -> bool:
    if "switch" not in switches:
        return False
    cells_on = _cells_on_each_switch(cells)
    today = [cells_on[id_key(name)] for name in switches.labels("switch").tolist()]
    is_total = mentions_a_total(switches.labels("switch"))
    return bool((is_total | (switches.table.rough_numbers(column) == today)).all())
