"""Telling a foreign cell from a listed one with the same id, by its site, area or network."""

import numpy as np

from cellassign_cli.formats.tables.grid import Coded
from cellassign_cli.formats.tables.naming.agreement import FOREIGN, Hearing
from cellassign_cli.formats.tables.naming.cell_list import Cells
from cellassign_cli.formats.tables.naming.ends import End
from cellassign_cli.formats.tables.naming.global_ids import fields_of, numeric_key
from cellassign_cli.formats.tables.naming.witnesses import Reach, Witness
from cellassign_cli.formats.tables.questions import Question
from cellassign_cli.formats.tables.roles import is_name, plain, qualifier, side_of
from cellassign_cli.formats.tables.table import Table
from cellassign_cli.formats.tables.values import skeleton


def attach_context(table: Table, ends: list[End], cells: Cells) -> None:
    """Give each end the columns of its site, area and network, and names that fit no cell."""
    heard = {i for end in ends for witness in end.witnesses for i in witness.column}
    for i in (i for i in range(len(table.headers)) if i not in heard and table.sample(i)):
        kind = qualifier(table.headers[i])
        if (end := _owner(table, i, ends, cells)) and (
            (kind and kind.kind == "network") or min(w.reach for w in end.witnesses) < Reach.ID
        ):
            end.context.append(i)


def _owner(table: Table, index: int, ends: list[End], cells: Cells) -> End | None:
    """The end that a column describes: by its header, or else the one that it agrees with."""
    header = table.headers[index]
    kind, words = qualifier(header), plain(header)
    if not (kind or (is_name(header) and "cell" in words and "relation" not in words)):
        return None
    for end in (end for end in ends if end.role == side_of(header) or len(ends) == 1):
        return end
    if not kind or kind.kind == "network":
        return ends[-1] if kind else None
    rows = np.arange(0, table.size, table.size // 5_000 + 1)
    said = _keys(table, index, rows)
    fits = [_listed(cells, kind.kind, said, end.witnesses[0].index(rows))[1] for end in ends]
    before_target = index < min(witness.column[-1] for witness in ends[-1].witnesses)
    return ends[int(np.argmax(fits))] if max(fits) or before_target else None


def check_context(hearing: Hearing, moved: set[tuple[int, str]]) -> None:
    """Mark the foreign cells. `moved` collects the sources that were seen in another area."""
    table, main = hearing.table, hearing.main
    for i in hearing.end.context:
        kind, said = qualifier(table.headers[i]), _keys(table, i, hearing.first)
        known = (hearing.cell >= 0) & (said != "")
        if not known.any():
            continue
        if kind and kind.kind == "network":
            if _is_numeric(main):
                codes = Coded.of(said[known].tolist())
                home = codes.values[np.bincount(codes.codes).argmax()]
                hearing.cell = np.where(known & (said != home), FOREIGN, hearing.cell)
            continue
        listed, share = _listed(hearing.cells, kind.kind if kind else "", said, hearing.cell)
        if kind and share >= 0.3 and main.reach < Reach.ID:
            _compare(hearing, i, said, listed, moved)
        elif main.reach == Reach.LOCAL:
            _check_unique(hearing, i, np.where(known, table.labels((i,)).codes[hearing.first], -1))


def _keys(table: Table, index: int, rows: np.ndarray | slice) -> np.ndarray:
    labels = table.labels((index,)).take(rows)
    return np.array(list(map(skeleton, labels.values)), object)[labels.codes]


def _is_numeric(witness: Witness) -> bool:
    return len(witness.column) > 1 or any(
        map(fields_of, map(numeric_key, witness.labels.values[:9]))
    )


def _listed(
    cells: Cells, kind: str, said: np.ndarray, cell: np.ndarray
) -> tuple[np.ndarray, float]:
    """The column of the cell list that agrees best with what rows say, and in what share."""
    known = (cell >= 0) & (said != "")
    best = (said[:0], 0.0)
    for i in cells.facets(kind) if kind and known.any() else ():
        listed = _keys(cells.table, i, slice(None))
        if (share := float(np.mean(listed[cell[known]] == said[known]))) > best[1]:
            best = listed, share
    return best


def _compare(
    hearing: Hearing, index: int, said: np.ndarray, listed: np.ndarray, moved: set[tuple[int, str]]
) -> None:
    """A cell keeps its site, but may have changed its area since one of the tables was made."""
    table, end, cell = hearing.table, hearing.end, hearing.cell
    home = np.where(cell >= 0, listed[np.maximum(cell, 0)], "")
    right = (home == said) & (said != "")
    wrong = (home != said) & (said != "") & (home != "")
    if not wrong.any():
        return
    seen_right = np.isin(cell, cell[right])
    areas, homes = set(listed), set(home[right])
    elsewhere = np.array([key not in areas for key in said])
    if hearing.main.reach == Reach.NAME:
        hearing.cell = np.where(wrong & elsewhere & seen_right, FOREIGN, cell)
        return
    pairs = list(zip(cell.tolist(), said, strict=True))
    rehomed = ~seen_right & np.array([end.role != "to" or pair in moved for pair in pairs])
    foreign = elsewhere & np.array([key in homes or end.role == "to" for key in home])
    if end.role == "to":
        foreign &= ~rehomed
    if qualifier(table.headers[index]) in (("site", ""), ("site", end.role)):
        foreign = wrong
    foreign &= wrong
    unclear = wrong & ~foreign & ~rehomed
    if not hearing.is_few(unclear) and end.role not in table.asked:
        reason = (
            f"a listed id is in another area than the cell list says, in {hearing.rows(unclear)} "
            f"({hearing.example(unclear, (index,))}). The first flag takes that for another cell"
        )
        columns = [(index, *hearing.main.column), hearing.main.column]
        raise Question(table, end.role, columns, reason).error()
    if (kept := wrong & ~foreign).any():
        moved.update(pairs[case] for case in np.flatnonzero(kept))
        table.warn(
            f"the cell list has another area for the cell of {hearing.rows(kept)}, as if it had "
            f"been moved: {hearing.example(kept, (index,))}"
        )
    hearing.cell = np.where(foreign, FOREIGN, cell)


def _check_unique(hearing: Hearing, index: int, codes: np.ndarray) -> None:
    """The cell list cannot confirm this column, but one id with two of its values is two cells."""
    table, role = hearing.table, hearing.end.role
    if not (reused := hearing.reused(hearing.main, codes)).any():
        return
    problem = (
        f"one id goes with several values of {table.describe((index,))}, so it may stand for "
        f"several cells ({hearing.example(reused, (index,))}; another row differs)"
    )
    if hearing.is_few(reused) or role in table.asked:
        table.warn(problem)
    else:
        reason = f"{problem}. The cell list needs that column, unless the id is enough"
        raise Question(table, role, [hearing.main.column], reason).error()
