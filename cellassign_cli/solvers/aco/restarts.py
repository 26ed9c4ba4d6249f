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
        self.model, self.params, self.tau0, self.rng = model, params, tau0, rng
        self.least, self.stalled = math.inf, 0

    def are_due(self, cost: float) -> bool:
        """Note an iteration's cost; return whether too many in a row have set no record."""
        self.stalled += 1
        if cost < self.least * (1 - ROUNDING):
            self.least, self.stalled = cost, 0
        return self.stalled == self.params.restart

    def reset(self, trails: Trails, best: Path, deposit: float) -> None:
        """Put τ0 on the cells around a random one, and elsewhere only the trail of `best`."""
        self.least, self.stalled = math.inf, 0
        n, params = self.model.n, self.params
        order = np.full((1, n), self.rng.integers(n), np.int32)
        spread(self.model, order, self.rng)
        global_update(trails, best, deposit, rho=1.0, evaporation=True, floor=params.floor)
        for pheromone in trails:
            pheromone[order[0, : math.ceil(params.restart_share * n)]] = self.tau0
