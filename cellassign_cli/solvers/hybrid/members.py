"""What founders and children are made with: the annealer, and the scoring of its plans."""

from typing import NamedTuple

import numpy as np

from cellassign_cli.problem.arrays import Ints
from cellassign_cli.solvers.hybrid.annealing import Annealed, anneal
from cellassign_cli.solvers.hybrid.budget import Budget
from cellassign_cli.solvers.hybrid.clumps import clump
from cellassign_cli.solvers.hybrid.labels import relabel
from cellassign_cli.solvers.hybrid.params import Params
from cellassign_cli.solvers.hybrid.scales import cost_scales
from cellassign_cli.solvers.hybrid.today import least_moving
from cellassign_cli.solvers.kernels.moves import total_cost
from cellassign_cli.solvers.model import UNLIMITED, Model

EJECTION_CANDIDATES = 16
HEAVY_TAIL = 2.2  # the large cost scale over the small one
CLUMP_CHANCE, LIMITED_CLUMP_CHANCE = 0.7, 0.3
CLUMP_SHARE, CLUMP_HEAT, UNCLUMPING_HEAT = 0.7, 2.0, 0.01


class Member(NamedTuple):
    """A plan of the population. Its cost is infinite if it is not feasible."""

    cost: float
    assignment: Ints


class Workshop:
    """One search's model and settings. Several threads may use it at once."""

    def __init__(self, model: Model, params: Params) -> None:
        self.model, self.params = model, params
        self.limited = model.max_moves != UNLIMITED
        self.labels_matter = params.relabel and not self.limited and bool(model.cabling.any())
        large, small, _ = cost_scales(model)
        chance = LIMITED_CLUMP_CHANCE if self.limited else CLUMP_CHANCE
        self.clump_chance = chance if params.clumps and large > HEAVY_TAIL * small else 0.0
        self.today = least_moving(model) if model.moves.size else None

    def anneal(
        self, model: Model, start: Ints, heat: float, budget: Budget, rng: np.random.Generator
    ) -> Annealed:
        """Anneal the model, a window of it or a coarser version."""
        ejections = EJECTION_CANDIDATES if self.params.ejection else 0
        return anneal(model, start, heat, budget, ejections, rng)

    def rework(
        self,
        model: Model,
        start: Ints,
        heat: float,
        budget: Budget,
        rng: np.random.Generator,
        afresh: bool = False,
    ) -> Annealed:
        """`anneal`, but with heavy-tailed costs often in clumps first, and then cell by cell."""
        if self.clump_chance and rng.random() < self.clump_chance:
            coarse, owner, plan = clump(model, start, afresh, rng)
            plan, _ = self.anneal(coarse, plan, CLUMP_HEAT * heat, budget.part(CLUMP_SHARE), rng)
            start, heat = plan[owner], UNCLUMPING_HEAT
        return self.anneal(model, start, heat, budget, rng)

    def member(self, assignment: Ints, feasible: bool) -> Member:
        """Score a plan, with its regions on their cheapest switches."""
        if not feasible:
            return Member(np.inf, assignment)
        if self.labels_matter:
            assignment = relabel(self.model, assignment)
        return Member(total_cost(self.model, assignment), assignment)


def log_uniform(ends: tuple[float, float], rng: np.random.Generator) -> float:
    """A draw between the two ends, even on a logarithmic scale."""
    return ends[0] * (ends[1] / ends[0]) ** rng.random()
