"""A plan set against today's: the facts that every summary and output draws on."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from cellassign_cli.errors import InputError
from cellassign_cli.problem.arrays import Bools, Floats, Ints
from cellassign_cli.problem.audit import Audit
from cellassign_cli.problem.contacts import border_length
from cellassign_cli.problem.contiguity import Island, reported_islands
from cellassign_cli.problem.coverage import Coverage, coverage
from cellassign_cli.problem.instance import NEW, Instance
from cellassign_cli.problem.loads import CELLS, VOLUME
from cellassign_cli.problem.plan import Plan
from cellassign_cli.problem.rules import Rules
from cellassign_cli.problem.scoring import (
    UNASSIGNED,
    Score,
    Violation,
    by_index,
    emptied,
    evaluate,
    moved,
)
from cellassign_cli.problem.strays import Stray, strays_today
from cellassign_cli.problem.today import Comparison, compare, evaluate_today, score_today


class Load(NamedTuple):
    """One kind of load: each cell's, then each switch's. A limit may be infinite, a floor 0."""

    name: str
    of_cell: Floats
    limit: Floats
    floor: Floats
    before: Floats
    after: Floats

    def used(self, load: Floats) -> Floats:
        """The share of each limit that `before` or `after` takes; NaN where there is no share."""
        limited = np.isfinite(self.limit) & (self.limit > 0)
        return np.divide(load, self.limit, out=np.full(load.size, np.nan), where=limited)


class Border(NamedTuple):
    """How many pairs of neighbouring sites are in different areas. It estimates no handovers."""

    plan: int
    today: int | None


@dataclass(frozen=True, eq=False)
class Review:
    """Any assignment, feasible or not. `switch` is `UNASSIGNED` for a cell that has none.

    `plan` says how it was found. `given_violations` replace those that the indices show.
    An `audit` looks at today's plan by itself, so it has nothing to be compared with.
    """

    instance: Instance
    switch: Ints
    rules: Rules = field(default_factory=Rules, kw_only=True)
    plan: Plan | None = field(default=None, kw_only=True)
    given_violations: Sequence[Violation] | None = field(default=None, kw_only=True)
    audit: bool = field(default=False, kw_only=True)

    @classmethod
    def of_plan(cls, plan: Plan) -> Self:
        """The review of what `solve` returned."""
        return cls(plan.instance, plan.switch_index, rules=plan.rules, plan=plan)

    @classmethod
    def of_assignment(cls, instance: Instance, assignment: Mapping[str, str], rules: Rules) -> Self:
        """The review of a plan file, in which unknown ids are violations too."""
        violations = evaluate(instance, assignment, rules=rules).violations
        return cls(
            instance, by_index(instance, assignment), rules=rules, given_violations=violations
        )

    @classmethod
    def of_today(cls, instance: Instance, rules: Rules) -> Self:
        """The audit of today's plan."""
        if not instance.current:
            raise InputError(
                "no cell has a 'current' switch, so there is no plan of today to audit; give a plan"
            )
        switch = np.maximum(instance.current_index, UNASSIGNED)
        return cls(instance, switch, rules=rules, audit=True)

    @cached_property
    def score(self) -> Score:
        """The plan's cost and loads."""
        if self.audit:
            return evaluate_today(self.instance, self.rules)
        return evaluate(self.instance, self.switch, rules=self.rules)

    @cached_property
    def today(self) -> Score | None:
        """The same for today's plan, if there is one to compare with."""
        if self.audit or not self.instance.current:
            return None
        return score_today(self.instance)

    @property
    def violations(self) -> Sequence[Violation]:
        """The rules that the plan breaks."""
        return self.score.violations if self.given_violations is None else self.given_violations

    @cached_property
    def moved(self) -> Bools:
        """Which cells leave their switch for another."""
        return moved(self.instance, self.switch) & (self.switch >= 0)

    @cached_property
    def placed(self) -> Bools:
        """Which new cells of a running network get a switch."""
        return (self.instance.current_index == NEW) & (self.switch >= 0) & bool(self.today)

    @cached_property
    def emptied(self) -> list[str]:
        """The ids of the switches that the plan empties."""
        return [self.instance.switch_ids[k] for k in emptied(self.instance, self.switch)]

    @cached_property
    def coverage(self) -> Coverage:
        """The part of the network that the cost and the saving cover."""
        return coverage(self.instance)

    @cached_property
    def saving_unknown(self) -> Bools:
        """Which cells move although their handoffs are not all known."""
        return self.moved & self.coverage.unknown

    @cached_property
    def comparison(self) -> Comparison:
        """What a saving is worked out from."""
        return compare(self.instance, self.switch)

    @cached_property
    def islands(self) -> list[Island] | None:
        """The pieces that break contiguity, or `None` where that is not looked into."""
        if self.audit:
            return None  # islands are judged against today, so today has none
        if self.plan and self.plan.rules.contiguous == self.rules.contiguous:
            return self.plan.islands
        return reported_islands(self.instance, self.switch, self.rules.contiguous)

    @cached_property
    def strays(self) -> list[Stray] | None:
        """The strays in an audit, and in a re-homing whose islands are looked into."""
        if self.audit or (self.today and self.islands is not None):
            return self.findings.strays
        return None

    @property
    def strays_today(self) -> list[Stray]:
        """The strays of today's plan."""
        return strays_today(self.instance)

    @cached_property
    def findings(self) -> Audit:
        """What an audit finds in this plan."""
        return Audit(self.instance, self.switch)

    @cached_property
    def changed_scattered(self) -> list[str]:
        """The ids of the scattered areas that the plan changes, where strays are looked for."""
        return [] if self.strays is None else self.findings.changed_scattered

    @cached_property
    def border(self) -> Border | None:
        """The length of the borders, where no handovers speak for the plan's moves."""
        instance = self.instance
        is_blind = self.saving_unknown.any() or not instance.has_costs
        if not (is_blind and instance.located.any()):
            return None
        today = border_length(instance, instance.previous_index) if self.today else None
        return Border(plan=border_length(instance, self.switch), today=today)

    @cached_property
    def on_island(self) -> Bools:
        """Which cells are in an island."""
        return self._marked(self.islands or ())

    @cached_property
    def in_stray(self) -> Bools:
        """Which cells are in a stray."""
        return self._marked(self.strays or ())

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
                floor=instance.floors.get(name, np.zeros(instance.m)),
                before=self._by_switch(of_cell, instance.current_index),
                after=self._by_switch(of_cell, self.switch),
            )
            for name, of_cell in amounts.items()
        ]

    def _by_switch(self, amounts: Floats, switch: Ints) -> Floats:
        placed = switch >= 0
        return np.bincount(switch[placed], amounts[placed], self.instance.m).astype(float)

    def _marked(self, pieces: Iterable[Island | Stray]) -> Bools:
        marked = np.zeros(self.instance.n, dtype=bool)
        for piece in pieces:
            marked[piece.cells] = True
        return marked
