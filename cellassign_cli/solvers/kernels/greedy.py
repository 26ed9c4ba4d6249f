"""What the algorithms that build a plan cell by cell have in common."""

import numpy as np

from cellassign_cli.problem.arrays import Floats, Ints
from cellassign_cli.solvers.forms.model import Model
from cellassign_cli.solvers.interface import Control
from cellassign_cli.solvers.kernels.jit import inline, kernel
from cellassign_cli.solvers.kernels.moves import fits
from cellassign_cli.solvers.kernels.repair import THOROUGH, repair

UNPLACED = -1


def reserve_pins(model: Model) -> Model:
    """The same problem, with room set aside for each cell that has only one switch to go to."""
    pinned = model.allowed.sum(axis=1) == 1
    their_switches = model.allowed[pinned].argmax(axis=1)
    reserved = np.bincount(their_switches, model.volume[pinned], model.m)
    return model._replace(
        volume=np.where(pinned, 0.0, model.volume), capacity=model.capacity - reserved
    )


def heaviest_first(model: Model) -> Ints:
    """The cells in falling volume."""
    return np.argsort(-model.volume, kind="stable").astype(np.int32)


def greedy_plan(
    model: Model, control: Control, rng: np.random.Generator, partial: Ints | None = None
) -> Ints | None:
    """Put each `UNPLACED` cell, heaviest first, on its cheapest switch with room; then repair."""
    assignment = np.full(model.n, UNPLACED, dtype=np.int32) if partial is None else partial.copy()
    placed = assignment != UNPLACED
    order = heaviest_first(model)
    load = np.bincount(assignment[placed], model.volume[placed], model.m).astype(np.float64)
    place(model, order[~placed[order]], assignment, load, np.empty(model.m))
    return repair(model, assignment, control, rng, THOROUGH)


@kernel
def place(model: Model, cells: Ints, assignment: Ints, load: Floats, cost: Floats) -> None:
    """Put each of `cells` on its cheapest switch with room, or else on the roomiest.

    Changes `assignment` and `load`. `cost` is working space of shape (m,).
    """
    for cell in cells:
        price_switches(model, assignment, cell, cost)
        chosen = roomiest(model, load, cell)
        least = np.inf
        for switch in range(load.size):
            if cost[switch] < least and fits(model, load, cell, switch):
                chosen = switch
                least = cost[switch]
        assignment[cell] = chosen
        load[chosen] += model.volume[cell]


@inline
def price_switches(model: Model, assignment: Ints, cell: int, cost: Floats) -> None:
    """Write into `cost` what each switch would add to a partial plan's cost by taking `cell`.

    These are the last two terms of Eq. 7: its cabling, and its handoff to cells placed elsewhere.
    """
    for switch in range(cost.size):
        cost[switch] = 0.0
    weight_to_placed = 0.0
    for edge in range(model.start[cell], model.start[cell + 1]):
        switch = assignment[model.neighbour[edge]]
        # Adding zero is quicker than skipping a neighbour, as the processor cannot predict which.
        weight = model.weight[edge]
        weight = 0.0 if switch == UNPLACED else weight
        cost[switch] -= weight
        weight_to_placed += weight
    for switch in range(cost.size):
        cost[switch] = model.cabling[cell, switch] + (weight_to_placed + cost[switch])


@inline
def roomiest(model: Model, load: Floats, cell: int) -> int:
    """The switch with the most room among those that a cell may use."""
    chosen = 0
    most = -np.inf
    for switch in range(load.size):
        room = model.capacity[switch] - load[switch]
        if room > most and model.allowed[cell, switch]:
            chosen = switch
            most = room
    return chosen
