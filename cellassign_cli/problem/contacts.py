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

    A place is a position, or a single cell that has none. The cells of a kept switch touch nothing.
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


def border_length(instance: Instance, switch: Ints) -> int:
    """How many pairs of neighbouring places a plan parts. Cells with no switch are left out."""
    found = contacts(instance)
    count = found.neighbours.shape[0]
    placed = switch >= 0
    lowest = np.full(count, np.iinfo(np.int32).max)
    highest = np.full(count, -1)
    np.minimum.at(lowest, found.places[placed], switch[placed])
    np.maximum.at(highest, found.places[placed], switch[placed])
    one, other = found.neighbours.nonzero()
    in_service = (highest[one] >= 0) & (highest[other] >= 0)
    differ = np.maximum(highest[one], highest[other]) != np.minimum(lowest[one], lowest[other])
    return int((in_service & differ).sum())


def border_weights(instance: Instance, owner: Ints) -> sparse.csr_array:
    """Weights between owners, such that a plan which parts no place costs its `border_length`.

    To part two cells at one place costs as much as to part two places.
    """
    touching(instance, owner)  # which refuses a crowd of cells at one place
    found = contacts(instance)
    shape = (int(owner.max()) + 1, found.neighbours.shape[0])
    present = _matrix(owner, found.places, shape).astype(np.float64)
    share = present @ sparse.diags_array(1 / np.maximum(present.sum(axis=0), 1))
    one_way = share @ found.neighbours.astype(np.float64) @ share.T
    return sparse.csr_array(one_way + one_way.T + present @ present.T)


def _find_contacts(instance: Instance) -> Contacts:
    from cellassign_cli.problem.gabriel import gabriel_edges  # scipy.spatial is slow to import

    is_kept = instance.on_switches(instance.kept)
    located = instance.located & ~is_kept
    points = instance.positions.projected()[located] if instance.positions else np.empty((0, 2))
    # As complex numbers the points sort much faster than as rows.
    distinct, place_of_point = np.unique(points[:, 0] + 1j * points[:, 1], return_inverse=True)
    place_count = distinct.size + int(np.count_nonzero(~located))
    places = np.empty(instance.n, dtype=np.int32)
    places[located] = place_of_point
    places[~located] = np.arange(distinct.size, place_count)
    one_end, other_end = gabriel_edges(np.column_stack([distinct.real, distinct.imag])).T

    grouped, group_numbers = instance.constraints.grouped
    groups = np.full(instance.n, -1, dtype=np.int32)
    groups[grouped] = group_numbers
    groups[is_kept] = -1

    handoffs = instance.handoffs.tocoo()
    lacks_position = ~located[handoffs.row] | ~located[handoffs.col]
    lacks_position &= ~(is_kept[handoffs.row] | is_kept[handoffs.col])
    return Contacts(
        places=places,
        groups=groups,
        neighbours=_matrix(one_end, other_end, (place_count, place_count)),
        links=np.column_stack([handoffs.row[lacks_position], handoffs.col[lacks_position]]),
    )


def _relation(instance: Instance, owner: Ints) -> sparse.csr_array:
    found = contacts(instance)
    size = int(owner.max()) + 1
    grouped = found.groups >= 0
    at_place = _matrix(owner, found.places, (size, found.neighbours.shape[0]))
    in_group = _matrix(owner[grouped], found.groups[grouped], (size, int(found.groups.max()) + 1))
    _check_pair_count(instance, at_place, in_group)
    source, target = owner[found.links].T
    one_way = at_place @ found.neighbours @ at_place.T + _matrix(source, target, (size, size))
    relation = (one_way + one_way.T + at_place @ at_place.T + in_group @ in_group.T).tocsr()
    relation = relation > sparse.eye_array(size, dtype=bool, format="csr")  # drops the diagonal
    relation.sort_indices()
    return relation


def _check_pair_count(
    instance: Instance, at_place: sparse.csr_array, in_group: sparse.csr_array
) -> None:
    """Refuse a relation that would not fit in memory, and name the cells that are to blame."""
    found = contacts(instance)
    place_size = np.bincount(at_place.indices, minlength=at_place.shape[1])
    group_size = np.bincount(in_group.indices, minlength=in_group.shape[1])
    pairs_within = place_size @ place_size + group_size @ group_size
    pairs_across = 2 * place_size @ (found.neighbours @ place_size)
    if pairs_within + pairs_across <= MAX_TOUCHING:
        return
    if place_size.max() >= group_size.max(initial=0):
        cells = np.flatnonzero(found.places == place_size.argmax())
        shared = "position; if it stands for 'unknown', leave it out"
    else:
        cells = np.flatnonzero(found.groups == group_size.argmax())
        shared = "group"
    raise InputError(
        f"more than {MAX_TOUCHING:,} pairs of cells touch, too many for --contiguous: "
        f"{listing([instance.cell_ids[cell] for cell in cells], most=3)} share one {shared}"
    )


def _matrix(rows: np.ndarray, columns: np.ndarray, shape: tuple[int, int]) -> sparse.csr_array:
    pairs = rows.astype(np.int32), columns.astype(np.int32)
    return sparse.csr_array((np.ones(rows.size, dtype=bool), pairs), shape=shape)
