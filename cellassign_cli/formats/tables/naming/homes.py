"""Telling a foreign cell from a listed one with the same id, by its site or area."""

import numpy as np

from cellassign_cli.formats.tables.naming.agreement import FOREIGN, Hearing
from cellassign_cli.formats.tables.naming.witnesses import Reach
from cellassign_cli.formats.tables.questions import Question


def compare_homes(
    hearing: Hearing,
    index: int,
    kind: str,
    said: np.ndarray,
    listed: np.ndarray,
    moved: set[tuple[int, str]],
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
    if hearing.main.reach > Reach.LOCAL:
        namesakes = wrong & elsewhere & seen_right & (kind == "area") & (end.role == "to")
        hearing.cell = np.where(namesakes, FOREIGN, cell)
        return
    pairs = list(zip(cell.tolist(), said, strict=True))
    rehomed = ~seen_right & np.array([end.role != "to" or pair in moved for pair in pairs])
    foreign = elsewhere & np.array([key in homes or end.role == "to" for key in home])
    if end.role == "to":
        foreign &= ~rehomed
    if kind == "site":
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


def check_unique(hearing: Hearing, index: int, codes: np.ndarray) -> None:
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
