"""The limits that a plan must keep, and the choices that they rule out once others are made.

A plan gives each of n cells one of m switches, and a choice is one pair of a cell and a switch.
`possible` is an (n, m) table of the choices that remain, and stands for all the plans that use
only those. A cell with one choice left is settled. Each load of a switch has an upper limit,
and may have a lower one, its floor.
"""

from typing import NamedTuple

import numpy as np

from cellassign_cli.problem.arrays import Bools, Floats, Ints
from cellassign_cli.problem.scoring import CAPACITY_TOLERANCE
from cellassign_cli.solvers.forms.model import UNLIMITED, Model

# The scorer, which judges every result, lets a load pass its limit or floor by a tiny tolerance.
# The model includes half of that. We add nearly the other half, so that a proof covers the plans
# that the scorer accepts. The last hundredth is held back, so that rounding in a sum cannot make
# the scorer refuse a plan that we accept.
SLACK = 0.49 * CAPACITY_TOLERANCE


class ExtraMoves(NamedTuple):
    """The limit on moves, after each cell has been charged the fewest moves that it can make.

    A move takes a cell off the switch that it is on today. A "cell" of the model may be a group of
    real cells, so one choice can make several moves.
    """

    of_choice: Ints  # (n, m) the moves that a choice makes beyond those
    spare: int  # how many such moves a plan may make; negative if there is no plan


class Limits:
    """The limits of a model. Each load, volume first, is a column of `use`, `limit` and `floor`."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.limits_moves = model.max_moves != UNLIMITED
        self.use = model.volume[:, None]  # (n, loads) what each cell puts on its switch
        limit = model.capacity[:, None]
        if model.loads.size:
            self.use = np.column_stack([self.use, model.loads])
            limit = np.column_stack([limit, model.limits])
        limit = limit * (1 + SLACK)
        is_whole = (self.use % 1 == 0).all(axis=0)  # then so is every sum, and limits can be too
        self.limit = np.where(is_whole, np.floor(limit), limit)  # (m, loads)
        self.has_floors = bool(model.floors.size)
        floor = model.floors * (1 - SLACK) if self.has_floors else np.zeros(limit.shape)
        self.floor = np.where(is_whole, np.ceil(floor), floor)  # (m, loads); 0 for none

        # Two measures of a cell, (n,) each, by which the search picks one to branch on.
        total = self.use.sum(axis=0)
        self.load_share = (self.use / np.where(total > 0, total, 1)).max(axis=1)
        self.handoff_weight = model.graph().sum(axis=1)
        self._switch_class = self._classes_of_equal_switches()

    def is_feasible(self, plan: Ints) -> bool:
        """Whether a plan keeps every limit and floor, and uses only allowed choices."""
        model = self.model
        cells = np.arange(model.n)
        if self.limits_moves and model.moves[cells, plan].sum() > model.max_moves:
            return False
        load = self._load(cells, plan)
        is_within = (self.floor <= load) & (load <= self.limit)
        return bool(is_within.all() and model.allowed[cells, plan].all())

    def settled_load(self, possible: Bools) -> Floats:
        """(m, loads) what the settled cells put on each switch."""
        settled = np.flatnonzero(possible.sum(axis=1) == 1)
        return self._load(settled, possible[settled].argmax(axis=1))

    def extra_moves(self, possible: Bools) -> ExtraMoves:
        """What is left to decide about the limit on moves."""
        model = self.model
        fewest = model.moves.min(axis=1, where=possible, initial=model.max_moves + 1)
        return ExtraMoves(
            of_choice=model.moves - fewest[:, None], spare=model.max_moves - int(fewest.sum())
        )

    def propagate(self, possible: Bools) -> Bools | None:
        """`possible` without the choices that no longer fit; None if that leaves no plan.

        Dropping a choice may settle a cell, which leaves less room, so this is repeated.
        """
        while possible.any(axis=1).all():
            room = self.limit - self.settled_load(possible)
            if (room < 0).any() or not self._can_reach_floors(possible):
                return None
            fits = np.asarray((self.use[:, None, :] <= room).all(axis=2))
            fits[possible.sum(axis=1) == 1] = True  # `room` has counted the settled cells already
            if self.limits_moves:
                moves = self.extra_moves(possible)
                fits &= moves.of_choice <= moves.spare
            if fits[possible].all():
                return possible
            possible = possible & fits
        return None

    def symmetric_switches(self, possible: Bools, switch: int) -> np.ndarray:
        """The switches, this one included, that could exchange cells with it in any of the plans.

        Such an exchange gives another of the plans, as costly and as feasible as the first.
        """
        equal = np.flatnonzero(self._switch_class == self._switch_class[switch])
        has_same_choices = (possible[:, equal] == possible[:, [switch]]).all(axis=0)
        return equal[has_same_choices]

    def _can_reach_floors(self, possible: Bools) -> bool:
        """Whether each switch would reach its floors if it took every cell that may go there."""
        if not self.has_floors:
            return True
        cells, switches = np.nonzero(possible)
        return bool((self._load(cells, switches) >= self.floor).all())

    def _load(self, cells: np.ndarray, switches: np.ndarray) -> Floats:
        """(m, loads) the load if each of `cells` is on its entry in `switches`."""
        columns = [np.bincount(switches, use, self.model.m) for use in self.use[cells].T]
        return np.column_stack(columns)

    def _classes_of_equal_switches(self) -> np.ndarray:
        """(m,) a number that switches share if their limits, floors, costs and moves are equal."""
        traits = [self.limit.T, self.floor.T, self.model.cabling]
        if self.limits_moves:
            traits.append(self.model.moves)
        numbers: dict[bytes, int] = {}
        classes = []
        for traits_of_switch in np.vstack(traits).T:
            classes.append(numbers.setdefault(traits_of_switch.tobytes(), len(numbers)))
        return np.array(classes)
