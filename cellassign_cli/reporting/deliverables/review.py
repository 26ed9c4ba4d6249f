"""A plan set against today's: the facts that every deliverable draws on."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cellassign_cli.problem.arrays import Bools, Floats, Ints
from cellassign_cli.problem.contiguity import Island, reported_islands
from cellassign_cli.problem.instance import Instance
from cellassign_cli.problem.loads import CELLS, VOLUME
from cellassign_cli.problem.plan import Plan
from cellassign_cli.problem.scoring import (
    UNASSIGNED,
    Score,
    Violation,
    evaluate,
    moved,
    score_today,
)


class Load(NamedTuple):
    """One kind of load: each cell's, then each switch's. A limit may be infinite."""

    name: str
    of_cell: Floats
    limit: Floats
    before: Floats
    after: Floats

    def used(self, load: Floats) -> Floats:
        """The share of each limit that `before` or `after` takes; NaN where there is no share."""
        limited = np.isfinite(self.limit) & (self.limit > 0)
        return np.divide(load, self.limit, out=np.full(load.size, np.nan), where=limited)


@dataclass(frozen=True, eq=False)
class Review:
    """Any assignment, feasible or not. `switch` is `UNASSIGNED` for a cell that has none."""

    instance: Instance
    switch: Ints
    plan: Plan | None = None
    contiguous: bool = False
    given_violations: Sequence[Violation] | None = None

    @cached_property
    def score(self) -> Score:
        """The plan's cost and violations."""
        return evaluate(self.instance, self.switch, self.contiguous)

    @cached_property
    def today(self) -> Score | None:
        """The same for today's plan, if there is one."""
        return score_today(self.instance) if self.instance.current else None

    @property
    def violations(self) -> Sequence[Violation]:
        """The rules that the plan breaks."""
        return self.score.violations if self.given_violations is None else self.given_violations

    @cached_property
    def moved(self) -> Bools:
        """Which cells leave their switch for another."""
        return moved(self.instance, self.switch) & (self.switch >= 0)

    @cached_property
    def unmeasured(self) -> Bools:
        """Which cells have no handoff at all."""
        handoffs = self.instance.handoffs
        return handoffs.sum(axis=0) + handoffs.sum(axis=1) == 0

    @cached_property
    def comparable(self) -> tuple[Ints, Ints]:
        """Today's plan and this one, without the cells that lack a switch in either."""
        today = self.instance.current_index
        both = (today >= 0) & (self.switch >= 0)
        return np.where(both, today, UNASSIGNED), np.where(both, self.switch, UNASSIGNED)

    @cached_property
    def islands(self) -> list[Island] | None:
        """The pieces that break contiguity, or `None` where that is not looked into."""
        if self.plan and self.plan.contiguous == self.contiguous:
            return self.plan.islands
        return reported_islands(self.instance, self.switch, self.contiguous)

    @cached_property
    def on_island(self) -> Bools:
        """Which cells are in those pieces."""
        marked = np.zeros(self.instance.n, dtype=bool)
        for island in self.islands or ():
            marked[island.cells] = True
        return marked

    @cached_property
    def loads(self) -> list[Load]:
        """The volume, each named load, and last the count of cells."""
        instance = self.instance
        columns = instance.columns
        amounts = dict(zip(columns.names, columns.use.T, strict=True))
        amounts[CELLS] = np.ones(instance.n)
        limits = {VOLUME: instance.capacity, **instance.limits}
        return [
            Load(
                name=name,
                of_cell=of_cell,
                limit=limits.get(name, np.full(instance.m, np.inf)),
                before=self._by_switch(of_cell, instance.current_index),
                after=self._by_switch(of_cell, self.switch),
            )
            for name, of_cell in amounts.items()
        ]

    def _by_switch(self, amounts: Floats, switch: Ints) -> Floats:
        placed = switch >= 0
        return np.bincount(switch[placed], amounts[placed], self.instance.m).astype(float)
