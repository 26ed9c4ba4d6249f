"""Restarts: once the ants agree, the colony forgets what it knows of a district and learns anew."""

import math

import numpy as np

from cellassign_cli.solvers.aco.outward import spread
from cellassign_cli.solvers.aco.params import ColonyParams
from cellassign_cli.solvers.aco.trails import ROUNDING, Path, Trails, global_update
from cellassign_cli.solvers.forms.model import Model


class Restarts:
    """Watches the iterations since the last restart."""

    def __init__(
        self, model: Model, params: ColonyParams, tau0: float, rng: np.random.Generator
    ) -> None:
        self.model = model
        self.params = params
        self.tau0 = tau0
        self.rng = rng
        self.least_cost = math.inf
        self.idle = 0  # iterations since `least_cost` fell

    def are_due(self, cost: float) -> bool:
        """Note an iteration's cost; return whether too many in a row have not improved."""
        self.idle += 1
        if cost < self.least_cost * (1 - ROUNDING):
            self.least_cost = cost
            self.idle = 0
        return self.idle == self.params.restart

    def reset(self, trails: Trails, best: Path, deposit: float) -> None:
        """Put τ0 on the cells around a random one, and elsewhere only the trail of `best`."""
        self.least_cost = math.inf
        self.idle = 0
        n = self.model.n
        outward = np.full((1, n), self.rng.integers(n), np.int32)
        spread(self.model, outward, self.rng)
        district = outward[0, : math.ceil(self.params.restart_share * n)]
        global_update(trails, best, deposit, rho=1.0, evaporation=True, floor=self.params.floor)
        for pheromone in trails:
            pheromone[district] = self.tau0
