"""The graph of handoffs, in compressed sparse rows."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from cellassign_cli.problem.arrays import Bools, Floats, Ints
from cellassign_cli.solvers.kernels.jit import inline, jit


class Graph(NamedTuple):
    """The edges of cell i are those from `start[i]` up to `start[i + 1]`.

    Each pair of cells is listed from both ends. A pair that only touches has weight 0.
    """

    start: Ints  # (n + 1,)
    neighbour: Ints  # (edges,) the cell at the far end
    weight: Floats  # (edges,) the cost of putting the two cells on different switches
    touch: Bools  # (edges,) whether the two touch; all true unless the plan must be contiguous


def off_diagonal(matrix: sparse.sparray) -> sparse.csr_array:
    """A square matrix without its diagonal."""
    entries = matrix.tocoo()
    kept = entries.row != entries.col
    positions = (entries.row[kept], entries.col[kept])
    return sparse.csr_array((entries.data[kept], positions), matrix.shape)


def graph_of(weights: sparse.sparray) -> Graph:
    """The graph of a symmetric matrix, in which all neighbours count as touching."""
    rows = off_diagonal(weights)
    return Graph(
        start=rows.indptr.astype(np.int32),
        neighbour=rows.indices.astype(np.int32),
        weight=rows.data.astype(np.float64),
        touch=np.ones(rows.nnz, dtype=bool),
    )


def has_edges(graph: Graph) -> Bools:
    """For each cell, whether it has a neighbour."""
    return graph.start[1:] > graph.start[:-1]


@inline
def as_index(number: int) -> int:
    """The same number, which must not be negative.

    numba tests each index for being negative, which costs time in an inner loop. After a
    conversion to an unsigned type, the compiler knows the answer and drops the test.
    """
    return int(np.int64(np.uint32(number)))


@inline
def edges_of(graph: Graph, cell: int) -> range:
    """The numbers of a cell's edges. They are unsigned, for the reason given at `as_index`."""
    return range(np.uint32(graph.start[cell]), np.uint32(graph.start[cell + 1]))


@inline
def neighbour_at(graph: Graph, edge: int) -> int:
    """The cell at the far end of an edge."""
    return as_index(graph.neighbour[edge])


@jit
def subgraph(graph: Graph, cells: Ints, position: Ints) -> Graph:
    """Return the graph among `cells`, which are numbered by their place in that array.

    `position` (n,) is scratch space. It must be all -1, and is left so.
    """
    room = 1
    for place, cell in enumerate(cells):
        position[cell] = place
        room += graph.start[cell + 1] - graph.start[cell]
    start = np.zeros(cells.size + 1, dtype=np.int32)
    neighbour = np.empty(room, dtype=np.int32)
    weight = np.empty(room)
    touch = np.empty(room, dtype=np.bool_)
    count = 0
    for place, cell in enumerate(cells):
        for edge in edges_of(graph, cell):
            # Every edge is written, and one that leads outside is overwritten by the next.
            other = position[neighbour_at(graph, edge)]
            neighbour[count] = other
            weight[count] = graph.weight[edge]
            touch[count] = graph.touch[edge]
            if other >= 0:
                count += 1
        start[place + 1] = count
    for cell in cells:
        position[cell] = -1
    return Graph(start, neighbour[:count], weight[:count], touch[:count])
