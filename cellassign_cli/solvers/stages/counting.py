"""Counting the moves of some cells, so that a search can make them few and then keep them few."""

import numpy as np
from scipy import sparse

from cellassign_cli.problem.arrays import Bools, Floats, Ints
from cellassign_cli.problem.instance import Instance
from cellassign_cli.solvers.forms.changes import restricted, with_listed_costs
from cellassign_cli.solvers.forms.network import Network, choices


class MoveCount:
    """The moves of the instance's cells that are `counted`, in plans of its network."""

    def __init__(self, instance: Instance, owner: Ints, counted: Bools) -> None:
        today = instance.current_index
        # (n,) how many counted cells each cell of the network stands for
        self.members: Floats = np.bincount(owner, counted).astype(np.float64)
        may_stay = counted & (today >= 0)
        entries = (np.ones(may_stay.sum()), (owner[may_stay], today[may_stay]))
        # (n, m) how many of them stay where they are, if the network's cell is on that switch
        self._staying = sparse.csr_array(entries, shape=(self.members.size, instance.m))

    def of_cells(self, plan: Ints) -> np.ndarray:
        """(n,) the counted moves that each cell of the network makes in a plan."""
        return self.members - self._staying[np.arange(plan.size), plan]

    def total(self, plan: Ints) -> int:
        """The counted moves of a plan."""
        return int(self.of_cells(plan).sum())

    def unavoidable(self, network: Network) -> int:
        """The counted moves if each cell could choose alone, as those of a split site must."""
        cells, _, moves = self._open_choices(network)
        least = self.members.copy()
        np.minimum.at(least, cells, moves)
        return int(least.sum())

    def priced(self, network: Network, price: float) -> Network:
        """The network in which each counted move costs `price` more."""
        cells, switches, moves = self._open_choices(network)
        return with_listed_costs(network, cells, switches, price * moves, price * self.members)

    def capped(self, network: Network, plan: Ints) -> Network:
        """The network in which no cell may make more counted moves than it does in `plan`."""
        most = self.of_cells(plan)
        cells, switches, moves = self._open_choices(network)
        is_kept = (moves <= most[cells]) & (most < self.members)[cells]
        return restricted(network, cells[is_kept], switches[is_kept])

    def _open_choices(self, network: Network) -> tuple[Ints, Ints, np.ndarray]:
        """The allowed pairs of a cell and a switch on which some members stay, and their moves."""
        staying = self._staying.tocoo()
        cells = staying.row.astype(np.int32)
        switches = staying.col.astype(np.int32)
        is_open = np.isfinite(choices(network, cells, switches.reshape(-1, 1)).cost.ravel())
        moves = self.members[cells] - staying.data
        return cells[is_open], switches[is_open], moves[is_open]
