"""A solved instance."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from cellassign_cli.problem.arrays import Floats, Ints
from cellassign_cli.problem.contiguity import Island, reported_islands
from cellassign_cli.problem.instance import Instance
from cellassign_cli.problem.rules import Rules
from cellassign_cli.problem.scoring import Cost, moved


class TracePoint(NamedTuple):
    """The state of a search after one iteration. A cost is infinite while there is no plan."""

    iteration: int
    seconds: float
    cost: float  # of this iteration's best plan
    best: float  # so far
    pheromone: float  # mean on the best path; NaN outside the colony


@dataclass(frozen=True, eq=False, kw_only=True)
class Plan:
    """A feasible assignment, its cost as the scorer found it, and how it was reached.

    `seconds` (wall clock) and `cpu_seconds` leave out start-up and compilation.
    `lower_bound` and `optimal` refer to `objective`. `load` is the volume on each switch, and
    `loads` holds the further loads. `budget` is the time that the search was told to use up.
    The fields of `Rules` stand here under their own names, and together in `rules`.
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
    move_cost: float = 0.0
    max_moves: int | None = None
    loads: Mapping[str, Floats] = field(default_factory=dict)
    contiguous: bool = False
    move_unmeasured: bool = False
    fewest_moves: bool = False
    mend: int | None = None
    budget: float | None = None

    @property
    def rules(self) -> Rules:
        """The rules under which the plan was made."""
        return Rules(
            max_moves=self.max_moves,
            move_cost=self.move_cost,
            contiguous=self.contiguous,
            move_unmeasured=self.move_unmeasured,
            fewest_moves=self.fewest_moves,
            mend=self.mend,
        )

    @cached_property
    def islands(self) -> list[Island] | None:
        """The pieces that break contiguity; None unless it was a rule or this is a re-homing."""
        return reported_islands(self.instance, self.switch_index, self.contiguous)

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
        return self.cost.total + self.move_cost * self.moves

    @property
    def gap(self) -> float | None:
        """The largest share of `objective` that a better plan could save, if a bound is known."""
        if self.lower_bound is None:
            return None
        return 1 - self.lower_bound / self.objective if self.objective else 0.0
