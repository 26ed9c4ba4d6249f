"""The listed cell that each row of a handover or traffic table refers to."""

import numpy as np

from cellassign_cli.errors import listing
from cellassign_cli.formats.tables.evidence.mangled_ids import rounded, rounding
from cellassign_cli.formats.tables.layout import total_words
from cellassign_cli.formats.tables.lookup import BLANK, UNCLEAR, UNKNOWN
from cellassign_cli.formats.tables.naming.agreement import FOREIGN, Hearing
from cellassign_cli.formats.tables.naming.cell_list import Cells
from cellassign_cli.formats.tables.naming.ends import End, handover_ends, only_end
from cellassign_cli.formats.tables.naming.whereabouts import attach_context, check_context
from cellassign_cli.formats.tables.naming.witnesses import Reach
from cellassign_cli.formats.tables.roles import KEYS
from cellassign_cli.formats.tables.table import Table
from cellassign_cli.formats.tables.values import quoted
from cellassign_cli.problem.arrays import Ints

_REASONS = {
    UNKNOWN: "a cell outside the cell list",
    BLANK: "no cell",
    UNCLEAR: "a name or id that fits several cells",
    FOREIGN: "a cell with a listed id or name, but another name, site, area or --network",
}


def match_cells(table: Table, cells: Cells) -> dict[str, Ints]:
    """For each role that names a cell, its index in each row, or why there is none."""
    is_pairs = table.wanted.kind == "handoffs"
    if not table.size:
        return {role: np.zeros(0, np.int32) for role in (("from", "to") if is_pairs else ("cell",))}
    for role in KEYS if "=" not in cells.ids[0] else ():
        if any(i in table.objects for i, *_ in table.asked.get(role, ())):
            del table.asked[role]  # it is the keys of an object string that name the cell
    ends = handover_ends(table, cells) if is_pairs else [only_end(table, cells)]
    attach_context(table, ends, cells)
    table.candidates.pop("cell", None)
    table.candidates.pop("name", None)
    moved: set[tuple[int, str]] = set()
    found = {end.role: _identify(table, end, cells, moved) for end in ends}
    totals = np.zeros(table.size, bool)
    for role, index in found.items():
        labels = table.labels(table.column(role))
        if index.min() < 0 and (words := set(total_words(labels.values))):
            totals |= labels.where(words.__contains__) & (index < 0)
    if is_pairs:
        found["from"] = _filled_down(table, found["from"], found["to"], totals)
    if totals.any():
        table.skip(totals, "of totals")
        return {role: index[~totals] for role, index in found.items()}
    return found


def skipped_rows(table: Table, ends: dict[str, Ints], strict: bool) -> list[tuple[Ints, str]]:
    """The rows in which some role has no cell, and their description, for each reason."""
    if all(index.min(initial=0) >= 0 for index in ends.values()):
        return []
    for role, index in ends.items() if strict else ():
        for row in np.flatnonzero(index < 0)[:1]:
            problem = f"{quoted(table.labels(table.column(role))[row])} is {_REASONS[index[row]]}"
            raise table.fault(row, role, f"{problem}; without --strict such rows are skipped")
    worst = np.minimum.reduce(list(ends.values()))
    found = []
    for code, reason in _REASONS.items():
        if (rows := np.flatnonzero(worst == code).astype(np.int32)).size:
            names = {
                name[:60]: 0
                for role, index in ends.items()
                for name in table.labels(table.column(role)).take(rows[index[rows] == code]).values
            }
            examples = "" if code == BLANK else f": {listing(list(names), 3)}"
            found.append((rows, f"naming {reason} ({table.row_list(rows)}){examples}"))
    return found


def _identify(table: Table, end: End, cells: Cells, moved: set[tuple[int, str]]) -> Ints:
    hearing = Hearing(table, end, cells)
    if cells.unsure and hearing.main.reach == Reach.LOCAL:
        raise cells.unsure
    labels = hearing.main.labels.values if cells.rounded else []
    if (whole := [w for w in labels if len(w) > 15 and w.isdecimal()]) and not rounded(whole):
        raise cells.table.fault(
            0, "cell", f"{rounding(cells.rounded)} ({table.name} has them whole)"
        )
    hearing.compare_witnesses()
    check_context(hearing, moved)
    others = [witness.column for witness in end.witnesses if witness is not hearing.main]
    table.candidates[end.role] = [hearing.main.column, *others]
    if hearing.main.guessed > 1:
        table.note(f"took {table.describe(hearing.main.column)} for {end.role!r} by its values")
    hearing.main.matches.report(table)
    return hearing.cell[hearing.codes]


def _filled_down(table: Table, source: Ints, target: Ints, totals: np.ndarray) -> Ints:
    """A pivot table gives each source once, above the rows of all its targets."""
    blank = (source == BLANK) & (target != BLANK) & ~totals
    named = source[source >= 0] if np.count_nonzero(blank) >= max(2, table.size / 4) else source[:0]
    if not named.size or source[0] == BLANK or np.unique(named).size < named.size:
        return source
    if any(table.values(table.column("from")[-1]).take(np.flatnonzero(blank)).values):
        return source  # not left out, but marked as missing
    table.warn(
        f"a blank source is taken to be the one above it ({table.row_list(np.flatnonzero(blank))})"
    )
    return source[np.maximum.accumulate(np.where(blank, 0, np.arange(table.size)))]
