"""A solved instance."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from cellassign_cli.errors import counted, shortened
from cellassign_cli.problem.arrays import Floats, Ints
from cellassign_cli.problem.contiguity import Island, reported_islands
from cellassign_cli.problem.display import amount
from cellassign_cli.problem.instance import Instance
from cellassign_cli.problem.rules import NO_RULES, Rules
from cellassign_cli.problem.scoring import Cost, moved


class TracePoint(NamedTuple):
    """The state of a search after one iteration. A cost is infinite while there is no plan.

    Attributes:
        iteration: Its number.
        seconds: The time since the search began.
        cost: The cost of this iteration's best plan.
        best: The least cost so far.
        pheromone: The mean pheromone on the best path. NaN outside the colony.
    """

    iteration: int
    seconds: float
    cost: float
    best: float
    pheromone: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Plan:
    """A feasible assignment as `solve` returns it, with its cost and how it was reached.

    Attributes:
        instance: The network that it is for, as the rules have changed it.
        switch_index: For each cell, the index of its switch in `instance.switch_ids`.
        cost: The cabling, handoff and total cost, as the scorer found them.
        load: The volume on each switch.
        loads: Each further load on each switch, by name.
        rules: The rules under which it was made.
        algorithm: The name of the algorithm.
        params: All its parameters, with the defaults filled in.
        seed: The seed of the search.
        budget: The seconds that the search was to use up, if any.
        iterations: How many the search made, as its algorithm counts them.
        seconds: The wall time, without start-up and compilation.
        cpu_seconds: The CPU time, likewise.
        stop_reason: Why the search ended, such as `time_limit` or `interrupted`.
        trace: The cost after each iteration.
        lower_bound: A proved bound on `objective`, if there is one.
        optimal: Whether it is proved that no plan is better under the rules.
        fewest_moves_proved: Under the rule `fewest_moves`, whether it is proved that no feasible
            plan has fewer.
    """

    instance: Instance
    switch_index: Ints
    cost: Cost
    load: Floats
    algorithm: str
    params: Mapping[str, Any]
    seed: int
    iterations: int
    seconds: float
    cpu_seconds: float
    stop_reason: str
    trace: tuple[TracePoint, ...]
    lower_bound: float | None = None
    optimal: bool = False
    fewest_moves_proved: bool = False
    loads: Mapping[str, Floats] = field(default_factory=dict)
    rules: Rules = NO_RULES
    budget: float | None = None

    def __repr__(self) -> str:
        facts = [f"cost {amount(self.cost.total)}"]
        if self.instance.current:
            facts.append(counted(self.moves, "move"))
        if self.optimal:
            facts.append("optimal")
        name = shortened(self.instance.name)
        return f"<Plan for {name!r} by {shortened(self.algorithm)}: {', '.join(facts)}>"

    @cached_property
    def islands(self) -> list[Island] | None:
        """The pieces that break contiguity; None unless it was a rule or this is a re-homing."""
        return reported_islands(self.instance, self.switch_index, self.rules.contiguous)

    @property
    def assignment(self) -> dict[str, str]:
        """Cell id to switch id, in the instance's cell order."""
        switches = (self.instance.switch_ids[k] for k in self.switch_index.tolist())
        return dict(zip(self.instance.cell_ids, switches, strict=True))

    @property
    def moves(self) -> int:
        """How many cells leave the switch that they have today."""
        return int(moved(self.instance, self.switch_index).sum())

    @property
    def objective(self) -> float:
        """What was minimised: the total cost plus the price of the moves."""
        return self.cost.total + self.rules.move_cost * self.moves

    @property
    def gap(self) -> float | None:
        """The largest share of `objective` that a better plan could save, if a bound is known."""
        if self.lower_bound is None:
            return None
        return 1 - self.lower_bound / self.objective if self.objective else 0.0
