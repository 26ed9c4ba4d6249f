"""A node of the search tree, which is a set of plans, and the branch that made it."""

from typing import Any, NamedTuple

from cellassign_cli.problem.arrays import Bools

# The two directions of a branch on the variable x that puts a cell on a switch.
DOWN = 0  # x = 0: the cell may not take the switch
UP = 1  # x = 1: it must


class Branch(NamedTuple):
    """How a node came from its parent, so that the gain in bound can be noted once it is known."""

    direction: int
    cell: int
    switch: int
    distance: float  # from the x of the parent's LP solution to 0 or 1
    parent_bound: float


class Node(NamedTuple):
    """The plans that use only open x of a linear programme. None costs less than `bound`."""

    bound: float
    is_open: Bools  # for each x, whether it may still be 1
    basis: Any = None  # the parent's simplex basis, from which to solve this node
    branch: Branch | None = None  # None for the root
