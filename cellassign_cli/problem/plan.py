"""A solved instance."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from cellassign_cli.errors import counted, shortened
from cellassign_cli.problem.arrays import Floats, Ints
from cellassign_cli.problem.contiguity import Island, reported_islands
from cellassign_cli.problem.display import amount, html_table
from cellassign_cli.problem.instance import Instance
from cellassign_cli.problem.rules import Rules
from cellassign_cli.problem.scoring import Cost, moved

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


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

    It also keeps the arguments of `solve` from `max_moves` to `mend`, and `budget`, under their
    own names.

    Attributes:
        instance: The network that it is for.
        switch_index: For each cell, the index of its switch in `instance.switch_ids`.
        cost: The cabling, handoff and total cost, as the scorer found them.
        load: The volume on each switch.
        loads: Each further load on each switch, by name.
        algorithm: The name of the algorithm.
        params: All its parameters, with the defaults filled in.
        seed: The seed of the search.
        iterations: How many the search made, as its algorithm counts them.
        seconds: The wall time, without start-up and compilation.
        cpu_seconds: The CPU time, likewise.
        stop_reason: Why the search ended, such as `time_limit` or `interrupted`.
        trace: The cost after each iteration.
        lower_bound: A proved bound on `objective`, if there is one.
        optimal: Whether `objective` is proved least.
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

    def __repr__(self) -> str:
        facts = [f"cost {amount(self.cost.total)}"]
        if self.instance.current:
            facts.append(counted(self.moves, "move"))
        if self.optimal:
            facts.append("optimal")
        name = shortened(self.instance.name)
        return f"<Plan for {name!r} by {shortened(self.algorithm)}: {', '.join(facts)}>"

    def _repr_html_(self) -> str:
        instance = self.instance
        facts = {
            "Cost": amount(self.cost.total),
            "Cabling": amount(self.cost.cabling),
            "Handoff": amount(self.cost.handoff),
        }
        if instance.current:
            facts["Moves"] = f"{self.moves:,} of {counted(instance.n, 'cell')}"
        facts["Switches in use"] = f"{np.unique(self.switch_index).size:,} of {instance.m:,}"
        if self.optimal:
            facts["Gap"] = "none: proved optimal"
        elif self.gap is not None:
            facts["Gap"] = f"at most {self.gap:.2%}"
        facts["Search"] = f"{shortened(self.algorithm)}, seed {self.seed}, {self.seconds:.2f} s"
        facts["Stop reason"] = shortened(self.stop_reason)
        return html_table(f"Plan for {shortened(instance.name)}", facts)

    def to_frame(self) -> "pd.DataFrame":
        """The plan as a data frame, with a row for each cell in the instance's order.

        Returns:
            The columns `cell`, `switch`, `volume` and one for each further load. A running network
                adds `previous` and `moved`. `name`, `site`, `island`, `stray`, `measured` and
                `note` are there where they apply.
        """
        from cellassign_cli.reporting.notebook import plan_frame  # a higher layer

        return plan_frame(self)

    def plot(self) -> "Figure":
        """Draw the map and the convergence curve, as `solve --plot` does.

        Returns:
            A matplotlib figure. A notebook shows it as the value of a cell, and `savefig` writes
                it to a file.
        """
        from cellassign_cli.reporting.notebook import notebook_figure  # a higher layer

        return notebook_figure(self)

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
