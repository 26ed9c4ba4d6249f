"""Plans for a search to start from. They keep to `allowed` and ignore capacity."""

import math

import numpy as np

from cellassign_cli.problem.arrays import Bools, Ints
from cellassign_cli.solvers.forms.model import Model


def nearest_switches(model: Model, rng: np.random.Generator) -> Ints:
    """Each cell on the switch with the cheapest cabling."""
    return _least(model.cabling, model.allowed, rng)


def random_switches(model: Model, rng: np.random.Generator) -> Ints:
    """Each cell on any switch, with equal chances."""
    return _any(model.allowed, rng)


STARTS = {"nearest": nearest_switches, "random": random_switches}


def diversify(model: Model, plan: Ints, used: Ints, share: float, rng: np.random.Generator) -> Ints:
    """A copy of `plan` with a random share of its cells each on its least used switch."""
    cells = rng.choice(model.n, math.ceil(share * model.n), replace=False)
    start = plan.copy()
    start[cells] = _least(used[cells], model.allowed[cells], rng)
    return start


def mutate(model: Model, plan: Ints, rate: float, rng: np.random.Generator) -> Ints:
    """A copy of `plan` in which each cell, with chance `rate`, has a random switch."""
    cells = np.flatnonzero(rng.random(model.n) < rate)
    start = plan.copy()
    start[cells] = _any(model.allowed[cells], rng)
    return start


def _least(values: np.ndarray, allowed: Bools, rng: np.random.Generator) -> Ints:
    """The column of each row's least allowed value; ties fall at random."""
    values = np.where(allowed, values, np.inf)
    return _any(values == values.min(axis=1, keepdims=True), rng)


def _any(options: Bools, rng: np.random.Generator) -> Ints:
    """The column of a random true entry in each row."""
    lots = 1 + rng.random(options.shape, np.float32)
    return np.where(options, lots, 0).argmax(axis=1).astype(np.int32)
