"""The limits that a plan must keep, and what they leave open once some choices are made.

`possible` (n, m) says which switches each cell may still take. It stands for a set of plans.
"""

import numpy as np

from cellassign_cli.problem.arrays import Bools, Floats, Ints
from cellassign_cli.problem.scoring import CAPACITY_TOLERANCE
from cellassign_cli.solvers.forms.model import UNLIMITED, Model

# The model keeps half of the scorer's tolerance in hand. A proof must cover all that the scorer
# accepts, so it takes that half back, short of the rounding in a sum.
WIDENING = 1 + 0.49 * CAPACITY_TOLERANCE


class Rules:
    """Volume and every further load as the columns of `use` (n, d) and `limit` (m, d)."""

    def __init__(self, model: Model) -> None:
        self.model = model
        further = bool(model.loads.size)
        self.use = np.column_stack([model.volume, *[model.loads] * further])
        limit = np.column_stack([model.capacity, *[model.limits] * further]) * WIDENING
        self.limit = np.where((self.use % 1 == 0).all(axis=0), np.floor(limit), limit)
        self.limits_moves = model.max_moves != UNLIMITED
        total = self.use.sum(axis=0)
        self.bulk = (self.use / np.where(total > 0, total, 1)).max(axis=1)  # to rank the cells by
        self.ties = model.graph().sum(axis=1)
        traits = [self.limit.T, model.cabling, *[model.moves] * self.limits_moves]
        columns = (column.tobytes() for column in np.vstack(traits).T)
        kinds: dict[bytes, int] = {}
        self._kind = np.array([kinds.setdefault(column, len(kinds)) for column in columns])

    def kept_by(self, assignment: Ints) -> bool:
        """Whether a plan is feasible."""
        model, cells = self.model, np.arange(self.model.n)
        return bool(
            (self.room(cells, assignment) >= 0).all()
            and model.allowed[cells, assignment].all()
            and not (self.limits_moves and model.moves[cells, assignment].sum() > model.max_moves)
        )

    def room(self, cells: np.ndarray, switches: np.ndarray) -> Floats:
        """(m, d) what is left of each limit when the cells are on the switches."""
        loads = [np.bincount(switches, use, self.model.m) for use in self.use[cells].T]
        return self.limit - np.column_stack(loads)

    def extra_moves(self, possible: Bools) -> tuple[Ints, int]:
        """Each choice's moves beyond its cell's fewest, and how many such moves are allowed."""
        fewest = self.model.moves.min(axis=1, where=possible, initial=self.model.max_moves + 1)
        return self.model.moves - fewest[:, None], self.model.max_moves - int(fewest.sum())

    def narrowed(self, possible: Bools) -> Bools | None:
        """Without the choices that the settled cells leave no room for; None if no plan is left."""
        while (options := possible.sum(axis=1)).all():
            settled = options == 1
            room = self.room(np.flatnonzero(settled), possible[settled].argmax(axis=1))
            if (room < 0).any():
                break
            fits = (self.use[:, None, :] <= room).all(axis=2) | settled[:, None]
            if self.limits_moves:
                extra, spare = self.extra_moves(possible)
                fits &= extra <= spare
            if fits[possible].all():
                return possible
            possible = possible & fits
        return None

    def twins(self, possible: Bools, switch: int) -> np.ndarray:
        """The switches, this one too, whose names could be exchanged in any of the plans."""
        alike = np.flatnonzero(self._kind == self._kind[switch])
        return alike[(possible[:, alike] == possible[:, [switch]]).all(axis=0)]
