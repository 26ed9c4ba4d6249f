"""The rule of contiguity: the pieces of a plan, and the islands among them that break it.

A piece is a connected set of touching cells on one switch. With a plan of today, no switch may
have more pieces than today (one, if it has no cells today), and each piece of a switch that has
cells today must hold a cell that stays. Without one, a switch may have one piece in each
connected part of the network.

The rule `mend` is this same rule, judged against today's plan without its small strays.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from cellassign_cli.problem.arrays import Bools, Ints
from cellassign_cli.problem.contacts import contacts
from cellassign_cli.problem.instance import Instance


class Island(NamedTuple):
    """A piece of an area that breaks the rule of contiguity.

    Attributes:
        switch: The index of its switch.
        cells: The indices of its cells, in order.
    """

    switch: int
    cells: Ints


class _Pieces(NamedTuple):
    """The pieces of a plan. All but `of_cell` have an entry for each piece."""

    of_cell: Ints
    first_cell: np.ndarray
    switch: np.ndarray
    size: np.ndarray


class _Classes(NamedTuple):
    """Cells sorted into classes that share a label, such as a place, and a switch."""

    keys: np.ndarray  # of each class, rising: label × m + switch
    leaders: np.ndarray  # the first cell of each class
    leader_of_cell: np.ndarray  # for each of the cells that were sorted


def pieces(instance: Instance, switch_index: ArrayLike) -> Ints:
    """Each cell's piece, numbered from 0 without gaps; -1 for a cell with no switch."""
    from scipy.sparse.csgraph import connected_components  # slow to import

    found = contacts(instance)
    switch = np.asarray(switch_index, dtype=np.int64)
    placed = np.flatnonzero(switch >= 0)
    grouped = placed[found.groups[placed] >= 0]
    # One cell stands for all that share its place and its switch, so their pairs are not listed.
    by_place = _classes(found.places, switch, placed, instance.m)
    by_group = _classes(found.groups, switch, grouped, instance.m)
    source, target = found.links.T
    joins = [
        np.column_stack([placed, by_place.leader_of_cell]),
        _neighbouring_leaders(by_place, found.neighbours, instance.m),
        np.column_stack([grouped, by_group.leader_of_cell]),
        found.links[switch[source] == switch[target]],
    ]
    one_end, other_end = np.concatenate(joins).T
    ones = np.ones(one_end.size, dtype=bool)
    graph = sparse.csr_array((ones, (one_end, other_end)), shape=(instance.n, instance.n))
    _, label = connected_components(graph, directed=False)
    piece = np.full(instance.n, -1, dtype=np.int32)
    _, piece[placed] = np.unique(label[placed], return_inverse=True)
    return piece


def pieces_allowed(instance: Instance, today: Ints) -> Ints:
    """The most pieces that each switch may have, in a plan that is judged against `today`."""
    found = _describe_pieces(instance, today)
    return np.maximum(np.bincount(found.switch, minlength=instance.m), 1).astype(np.int32)


def islands(instance: Instance, switch_index: ArrayLike) -> list[Island]:
    """Find the pieces of areas that break the rule of contiguity.

    In a running network a plan need only be no worse than today's, so today's has no islands.
    Where a switch has too many pieces, the smallest are blamed.

    Args:
        instance: The network.
        switch_index: Each cell's switch, such as `plan.switch_index`. A negative index is a cell
            with no switch.

    Returns:
        The islands, in the order of their switches.
    """
    if not instance.current:
        return detached_pieces(instance, switch_index)
    return islands_since(instance, instance.current_index, switch_index)


def islands_since(instance: Instance, today: Ints, switch_index: ArrayLike) -> list[Island]:
    """The islands of a plan that is judged against `today`."""
    switch = np.asarray(switch_index, dtype=np.int64)
    found = _describe_pieces(instance, switch)
    return _listed(found, _broken_since(instance, today, switch, found))


def detached_pieces(instance: Instance, switch_index: ArrayLike) -> list[Island]:
    """Each switch's pieces other than its largest in each connected part of the network."""
    found = _describe_pieces(instance, np.asarray(switch_index, dtype=np.int64))
    part = pieces(instance, np.zeros(instance.n, dtype=np.int32)).astype(np.int64)
    part_and_switch = part[found.first_cell] * instance.m + found.switch
    return _listed(found, _rank(part_and_switch, -found.size) > 0)


def reported_islands(
    instance: Instance, switch_index: ArrayLike, contiguous: bool
) -> list[Island] | None:
    """The islands, if the rule was asked for or cells have a switch today and positions."""
    if contiguous or (instance.current and instance.located.any()):
        return islands(instance, switch_index)
    return None


def _describe_pieces(instance: Instance, switch: np.ndarray) -> _Pieces:
    piece = pieces(instance, switch)
    labels, first_cell, size = np.unique(piece, return_index=True, return_counts=True)
    real = labels >= 0
    return _Pieces(
        of_cell=piece, first_cell=first_cell[real], switch=switch[first_cell[real]], size=size[real]
    )


def _listed(found: _Pieces, chosen: Bools) -> list[Island]:
    """The chosen pieces with their cells, in the order of their switches and first cells."""
    placed = np.flatnonzero(found.of_cell >= 0)
    cells = placed[np.argsort(found.of_cell[placed], kind="stable")].astype(np.int32)
    end = found.size.cumsum()
    start = end - found.size
    order = np.lexsort((found.first_cell, found.switch))
    return [
        Island(switch=int(found.switch[piece]), cells=cells[start[piece] : end[piece]])
        for piece in order[chosen[order]]
    ]


def _broken_since(instance: Instance, today: Ints, switch: np.ndarray, found: _Pieces) -> Bools:
    """For each piece, whether it is an island."""
    piece_count = found.size.size
    staying = np.flatnonzero((today >= 0) & (today == switch))
    all_moved_in = np.isin(found.switch, today)
    all_moved_in[found.of_cell[staying]] = False

    # The successor of a piece of today holds most of its cells. It is never the one blamed, so an
    # exclave that is there today is not called an island because another piece was cut in two.
    piece_today = pieces(instance, today)[staying].astype(np.int64)
    pairs, overlap = np.unique(
        piece_today * piece_count + found.of_cell[staying], return_counts=True
    )
    before, after = np.divmod(pairs, max(piece_count, 1))
    is_successor = np.zeros(piece_count, dtype=bool)
    is_successor[after[_rank(before, -overlap) == 0]] = True

    rank = _rank(found.switch, all_moved_in, ~is_successor, -found.size)
    return all_moved_in | (rank >= pieces_allowed(instance, today)[found.switch])


def _classes(label: Ints, switch: np.ndarray, cells: np.ndarray, m: int) -> _Classes:
    key_of_cell = label[cells].astype(np.int64) * m + switch[cells]
    keys, first, class_of_cell = np.unique(key_of_cell, return_index=True, return_inverse=True)
    leaders = cells[first]
    return _Classes(keys=keys, leaders=leaders, leader_of_cell=leaders[class_of_cell])


def _neighbouring_leaders(by_place: _Classes, neighbours: sparse.csr_array, m: int) -> np.ndarray:
    """A row of two leaders for each two neighbouring places with cells on the same switch."""
    place, switch = np.divmod(by_place.keys, m)
    beside = neighbours[place].tocoo()
    wanted = beside.col.astype(np.int64) * m + switch[beside.row]
    nearest = np.minimum(np.searchsorted(by_place.keys, wanted), by_place.keys.size - 1)
    exists = by_place.keys[nearest] == wanted
    leaders = by_place.leaders
    return np.column_stack([leaders[beside.row[exists]], leaders[nearest[exists]]])


def _rank(kind: np.ndarray, *keys: np.ndarray) -> np.ndarray:
    """Each item's place, from 0, among those of its kind, in the order of `keys`."""
    order = np.lexsort((*reversed(keys), kind))
    rank = np.empty(kind.size, dtype=np.intp)
    rank[order] = np.arange(kind.size) - np.searchsorted(kind[order], kind[order])
    return rank
