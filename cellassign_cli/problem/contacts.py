"""Which cells touch, kept so that a thousand cells at one position cost no more than a thousand."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from scipy import sparse

from cellassign_cli.errors import InputError, listing
from cellassign_cli.limits import MAX_TOUCHING
from cellassign_cli.problem.arrays import Ints
from cellassign_cli.problem.instance import Instance


class Contacts(NamedTuple):
    """Cells touch if they share a place or a group, or if their places are neighbours.

    A place is a position, or a single cell that has none.
    """

    places: Ints  # (n,) each cell's place
    groups: Ints  # (n,) each cell's group, or -1
    neighbours: sparse.csr_array  # places × places, each pair once
    links: Ints  # rows (cell, cell): the handoffs of the cells that have no position


_CONTACTS: WeakKeyDictionary[Instance, Contacts] = WeakKeyDictionary()
_TOUCHING: WeakKeyDictionary[Instance, sparse.csr_array] = WeakKeyDictionary()


def contacts(instance: Instance) -> Contacts:
    """The contacts of an instance, found once."""
    if instance not in _CONTACTS:
        _CONTACTS[instance] = _find_contacts(instance)
    return _CONTACTS[instance]


def touching(instance: Instance, owner: Ints | None = None) -> sparse.csr_array:
    """The symmetric, boolean matrix of the cells that touch. Callers must not write to it.

    With `owner`, the cells that have the same owner are one row and column. Merging each group in
    this way spares listing every pair of its cells.
    """
    if owner is not None:
        return _relation(instance, owner)
    if instance not in _TOUCHING:
        _TOUCHING[instance] = _relation(instance, np.arange(instance.n, dtype=np.int32))
    return _TOUCHING[instance]


def _find_contacts(instance: Instance) -> Contacts:
    from cellassign_cli.problem.gabriel import gabriel_edges  # scipy.spatial is slow to import

    at = instance.positions.projected() if instance.positions else np.full((instance.n, 2), np.nan)
    lost = np.isnan(at.sum(axis=1))
    spots, spot = np.unique(at[~lost, 0] + 1j * at[~lost, 1], return_inverse=True)
    count = spots.size + int(lost.sum())
    places = np.empty(instance.n, dtype=np.int32)
    places[~lost], places[lost] = spot, np.arange(spots.size, count)
    a, b = gabriel_edges(np.column_stack([spots.real, spots.imag])).T
    groups, (grouped, numbers) = np.full(instance.n, -1, np.int32), instance.constraints.grouped
    groups[grouped] = numbers
    pairs = instance.handoffs.tocoo()
    loose = lost[pairs.row] | lost[pairs.col]
    links = np.column_stack([pairs.row[loose], pairs.col[loose]])
    return Contacts(places, groups, _matrix(a, b, (count, count)), links)


def _relation(instance: Instance, owner: Ints) -> sparse.csr_array:
    places, groups, neighbours, links = contacts(instance)
    size, grouped = int(owner.max()) + 1, groups >= 0
    at = _matrix(owner, places, (size, neighbours.shape[0]))
    within = _matrix(owner[grouped], groups[grouped], (size, int(groups.max()) + 1))
    crowd, members = (np.bincount(m.indices, minlength=m.shape[1]) for m in (at, within))
    if crowd @ crowd + 2 * crowd @ (neighbours @ crowd) + members @ members > MAX_TOUCHING:
        by_place = crowd.max() >= members.max(initial=0)
        cells = np.flatnonzero(places == crowd.argmax() if by_place else groups == members.argmax())
        raise InputError(
            f"more than {MAX_TOUCHING:,} pairs of cells touch, too many for --contiguous: "
            f"{listing([instance.cell_ids[i] for i in cells], 3)} share one "
            + ("position; if it stands for 'unknown', leave it out" if by_place else "group")
        )
    across = at @ neighbours @ at.T + _matrix(owner[links[:, 0]], owner[links[:, 1]], (size, size))
    relation = (across + across.T + at @ at.T + within @ within.T).tocsr()
    relation = relation > sparse.eye_array(size, dtype=bool, format="csr")
    relation.sort_indices()
    return relation


def _matrix(rows: np.ndarray, columns: np.ndarray, shape: tuple[int, int]) -> sparse.csr_array:
    pairs = rows.astype(np.int32), columns.astype(np.int32)
    return sparse.csr_array((np.ones(rows.size, dtype=bool), pairs), shape=shape)
