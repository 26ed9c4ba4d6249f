"""The rule of contiguity: the pieces of a plan, and the islands among them that break it.

A piece is a connected set of touching cells on one switch. With a plan of today, no switch may
have more pieces than today (one, if it has no cells today), and each piece of a switch that has
cells today must hold a cell that stays. Without one, a switch may have one piece in each
connected part of the network.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from cellassign_cli.problem.arrays import Bools, Ints
from cellassign_cli.problem.contacts import contacts, touching
from cellassign_cli.problem.instance import Instance

__all__ = ["Island", "islands", "pieces", "pieces_allowed", "reported_islands", "touching"]


class Island(NamedTuple):
    """A piece that breaks the rule: the index of its switch, and of its cells in order."""

    switch: int
    cells: Ints


def pieces(instance: Instance, switch_index: ArrayLike) -> Ints:
    """Each cell's piece, numbered from 0 without gaps; -1 for a cell with no switch."""
    from scipy.sparse.csgraph import connected_components  # slow to import

    places, groups, neighbours, links = contacts(instance)
    switch = np.asarray(switch_index, dtype=np.int64)
    placed = np.flatnonzero(switch >= 0)
    # One cell stands for all that share its place and its switch.
    keys, first, which = _classes(places, switch, placed, instance.m)
    joins = [(placed, first[which])]
    beside = neighbours[keys // instance.m].tocoo()
    wanted = beside.col.astype(np.int64) * instance.m + keys[beside.row] % instance.m
    found = np.minimum(np.searchsorted(keys, wanted), keys.size - 1)
    there = keys[found] == wanted
    joins.append((first[beside.row[there]], first[found[there]]))
    grouped = placed[groups[placed] >= 0]
    _, first, which = _classes(groups, switch, grouped, instance.m)
    joins.append((grouped, first[which]))
    joins.append(tuple(links[switch[links[:, 0]] == switch[links[:, 1]]].T))
    a, b = map(np.concatenate, zip(*joins, strict=True))
    graph = sparse.csr_array((np.ones(a.size, dtype=bool), (a, b)), shape=(instance.n, instance.n))
    label = connected_components(graph, directed=False)[1]
    piece = np.full(instance.n, -1, dtype=np.int32)
    piece[placed] = np.unique(label[placed], return_inverse=True)[1]
    return piece


def pieces_allowed(instance: Instance) -> Ints:
    """The most pieces that each switch may have, for an instance with a plan of today."""
    today = instance.current_index
    switch = today[_first_cells(pieces(instance, today))]
    return np.maximum(np.bincount(switch, minlength=instance.m), 1).astype(np.int32)


def islands(instance: Instance, switch_index: ArrayLike) -> list[Island]:
    """The pieces that break the rule, by switch. Of too many pieces, the smallest are blamed."""
    switch = np.asarray(switch_index, dtype=np.int64)
    piece = pieces(instance, switch)
    first, size = _first_cells(piece), np.bincount(piece[piece >= 0])
    if instance.current:
        broken = _broken_since_today(instance, switch, piece, switch[first], size)
    else:
        part = pieces(instance, np.zeros(instance.n, dtype=np.int32)).astype(np.int64)
        broken = _rank(part[first] * instance.m + switch[first], -size) > 0
    cells = np.argsort(piece, kind="stable")[instance.n - size.sum() :].astype(np.int32)
    end = size.cumsum()
    blamed = sorted(np.flatnonzero(broken), key=lambda p: (switch[first[p]], first[p]))
    return [Island(int(switch[first[p]]), cells[end[p] - size[p] : end[p]]) for p in blamed]


def reported_islands(
    instance: Instance, switch_index: ArrayLike, contiguous: bool
) -> list[Island] | None:
    """The islands, if the rule was asked for or cells have a switch today and positions."""
    at = instance.positions
    located = at is not None and not np.isnan(at.cells).any(axis=1).all()
    return islands(instance, switch_index) if contiguous or (instance.current and located) else None


def _broken_since_today(
    instance: Instance, switch: np.ndarray, piece: Ints, owner: np.ndarray, size: np.ndarray
) -> Bools:
    """For each piece, given its switch `owner` and its `size`, whether it is an island."""
    today = instance.current_index
    stays = np.flatnonzero((today >= 0) & (today == switch))
    broken = np.isin(owner, today)
    broken[piece[stays]] = False
    # The heir of a piece of today holds most of its cells. It is never the one blamed, so an
    # exclave that is there today is not called an island because another piece was cut in two.
    pairs = pieces(instance, today)[stays].astype(np.int64) * size.size + piece[stays]
    pairs, shared = np.unique(pairs, return_counts=True)
    before, after = np.divmod(pairs, max(size.size, 1))
    heir = np.zeros(size.size, dtype=bool)
    heir[after[_rank(before, -shared) == 0]] = True
    return broken | (_rank(owner, broken, ~heir, -size) >= pieces_allowed(instance)[owner])


def _classes(
    label: Ints, switch: np.ndarray, cells: np.ndarray, m: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Sort `cells` by label and switch: each class's key, its first cell, and each cell's class."""
    keys = label[cells].astype(np.int64) * m + switch[cells]
    keys, first, which = np.unique(keys, return_index=True, return_inverse=True)
    return keys, cells[first], which


def _first_cells(piece: Ints) -> np.ndarray:
    labels, first = np.unique(piece, return_index=True)
    return first[labels >= 0]


def _rank(kind: np.ndarray, *keys: np.ndarray) -> np.ndarray:
    """Each item's place among those of its kind, in the order of `keys`."""
    order = np.lexsort((*reversed(keys), kind))
    rank = np.empty(kind.size, dtype=np.intp)
    rank[order] = np.arange(kind.size) - np.searchsorted(kind[order], kind[order])
    return rank
