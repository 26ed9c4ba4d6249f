"""The cell of each row, where the row names it in several ways. They must agree."""

import numpy as np

from cellassign_cli.errors import counted
from cellassign_cli.formats.tables.grid import distinct
from cellassign_cli.formats.tables.lookup import BLANK, UNCLEAR, UNKNOWN
from cellassign_cli.formats.tables.naming.cell_list import Cells
from cellassign_cli.formats.tables.naming.ends import End
from cellassign_cli.formats.tables.naming.witnesses import Reach, Witness
from cellassign_cli.formats.tables.questions import Question
from cellassign_cli.formats.tables.table import Table
from cellassign_cli.formats.tables.values import quoted
from cellassign_cli.problem.arrays import Bools, Ints

FOREIGN = -4  # the row has the id of a listed cell, but says that it is another
_NEGLIGIBLE = 0.01  # of the rows: fewer are not worth a question


class Hearing:
    """The distinct ways in which rows name their cell; `cell` has the verdict on each."""

    def __init__(self, table: Table, end: End, cells: Cells) -> None:
        self.table, self.end, self.cells = table, end, cells
        most = max(witness.found for witness in end.witnesses)
        self.main = max(
            end.witnesses, key=lambda w: (2 * w.found >= most, w.reach > 0, -w.guessed, w.found)
        )
        columns = [witness.column for witness in end.witnesses] + [(i,) for i in end.context]
        keys = [table.labels(column).codes for column in columns]
        if len(keys) == 1:
            self.codes, self.first, self.cell = keys[0], keys[0][:0], self.main.matches.index
            return
        self.codes, self.first = distinct(*keys)
        self.weight = np.bincount(self.codes)
        self.cell = self.main.index(self.first)

    def compare_witnesses(self) -> None:
        """Let each of the other witnesses confirm, complete or contradict the main one."""
        for other in self.end.witnesses:
            if other is not self.main:
                self._compare(other)

    def is_few(self, cases: np.ndarray) -> bool:
        """Whether these cases are too few of the rows to ask about."""
        return bool(self.weight[cases].sum() <= _NEGLIGIBLE * self.table.size)

    def reused(self, witness: Witness, codes: np.ndarray) -> np.ndarray:
        """The cases whose id, by this witness, goes with several of these codes. -1 is none."""
        own, known = witness.labels.codes[self.first], codes >= 0
        known &= witness.index(self.first) >= 0
        pairs = distinct(own[known], codes[known])[1]
        return known & (np.bincount(own[known][pairs], minlength=own.max() + 1) > 1)[own]

    def example(self, cases: np.ndarray, other: tuple[int, ...]) -> str:
        """What the first row of these cases says in the main column and in another."""
        table, row = self.table, int(self.first[cases].min())
        said = (
            f"{quoted(table.header_of(c))} is {quoted(table.labels(c)[row])}"
            for c in (self.main.column, other)
        )
        return f"in {table.row_list([row])}, {' but '.join(said)}"

    def rows(self, cases: np.ndarray) -> str:
        """How many rows these cases are."""
        return counted(int(self.weight[cases].sum()), "row")

    def _said(self, witness: Witness) -> np.ndarray:
        return np.where(witness.index(self.first) == BLANK, -1, witness.labels.codes[self.first])

    def _compare(self, other: Witness) -> None:
        main, own, theirs = self.main, self.cell, other.index(self.first)
        both = (own >= 0) & (theirs >= 0)
        clash, agreed = both & (own != theirs), both & (own == theirs)
        weak = 2 * other.found < main.found
        if weak and main.reach == Reach.LOCAL < other.reach:  # it may be the id that fits too often
            weak = self.is_few(self.reused(main, self._said(other)))
        local = other.reach == Reach.LOCAL < main.reach
        opposed = self.weight[clash].sum() > self.weight[agreed].sum()
        if opposed and (weak or (local and not other.side)):
            return  # it fits by chance, or speaks of something else
        header = quoted(self.table.header_of(other.column))
        if other.guessed > max(main.guessed, 1) and not self.is_few(clash):
            self.table.note(f"{header} disagrees, so it is not used")
            return
        if not clash.any():
            self.cell = np.where(np.isin(own, (BLANK, UNCLEAR)) & (theirs >= 0), theirs, own)
        if local and self.reused(other, self._said(main)).any():
            self.table.note(f"{header} is not unique, so it is not used")
            return
        lone = (np.minimum(own, theirs) == UNKNOWN) & (np.maximum(own, theirs) >= 0) & (not weak)
        self._settle(other, own, clash, lone, agreed)

    def _settle(self, other: Witness, own: Ints, clash: Bools, lone: Bools, agreed: Bools) -> None:
        """In a `lone` case only one of two witnesses names a listed cell. That cell has another
        name by now, or the row is about a foreign one: surely so if other rows name it whole."""
        main, role = self.main, self.end.role
        cell = np.maximum(own, other.index(self.first))
        is_sure = np.where(own >= 0, main.reach, other.reach) == Reach.ID
        seen_whole = np.isin(cell, own[agreed])
        foreign = lone & seen_whole & ~is_sure
        if other.guessed > main.guessed:  # it can tell two cells apart, but is no reason to ask
            lone = foreign
        unclear = clash | (lone & (seen_whole == is_sure))
        if not self.is_few(unclear):
            reason = f"2 headers could be {role!r}, and they disagree in {self.rows(unclear)}"
            reason += f" ({self.example(unclear, other.column)})"
            raise Question(self.table, role, [main.column, other.column], reason).error()
        if (renamed := lone & is_sure).any():
            self.table.warn(
                "went by the listed id where the other name for the cell is not listed "
                f"({self.rows(renamed)}): {self.example(renamed, other.column)}"
            )
        self.cell = np.where(renamed, cell, np.where(clash | lone, FOREIGN, self.cell))
