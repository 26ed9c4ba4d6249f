"""From an instance to the model that solvers work on."""

import numpy as np

from cellassign_cli.problem.arrays import Ints
from cellassign_cli.problem.instance import NEW, Instance
from cellassign_cli.problem.scoring import CAPACITY_TOLERANCE
from cellassign_cli.solvers.model import UNLIMITED, Model, contract, graph_fields


def reduce(
    instance: Instance, move_cost: float = 0.0, max_moves: int | None = None
) -> tuple[Model, Ints]:
    """Return the model and each cell's index in it: `assignment[owner]` expands a result."""
    # Half the scorer's tolerance, so that drift in a solver's running loads is still accepted.
    capacity = instance.capacity * (1 + CAPACITY_TOLERANCE / 2)
    allowed = instance.volume[:, None] <= capacity
    for cell, switches in instance.constraints.restrictions().items():
        listed = np.zeros(instance.m, dtype=bool)
        listed[list(switches)] = True
        allowed[cell] &= listed
    cabling = instance.cabling_matrix()
    moves = np.zeros((0, 0), dtype=np.int32)
    if instance.current:
        today = instance.current_index[:, None]
        moves = ((today != NEW) & (today != np.arange(instance.m))).astype(np.int32)
        cabling += move_cost * moves
    binding = max_moves is not None and max_moves < len(instance.current)
    model = Model(
        instance.volume.copy(),
        capacity,
        cabling,
        allowed,
        *graph_fields(instance.handoffs + instance.handoffs.T),
        moves,
        int(max_moves or 0) if binding else UNLIMITED,
    )
    leader = np.arange(instance.n)
    for members in instance.constraints.members().values():
        leader[members] = members[0]
    owner = np.unique(leader, return_inverse=True)[1].astype(np.int32)
    return (contract(model, owner) if instance.constraints.group else model), owner
