"""Strays: the pieces of a switch other than its largest, within one connected part of the network.

Unlike an island, a stray is not judged against today's plan, so today's plan can have strays.

A *scattered* area, such as one along a railway, has most of its cells in such pieces. It is meant
to be so. An audit and a mend therefore look at the network as if that area were not there.
"""

import copy
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from cellassign_cli.problem.arrays import Bools, Ints
from cellassign_cli.problem.contacts import contacts
from cellassign_cli.problem.contiguity import detached_pieces
from cellassign_cli.problem.instance import NEW, Instance

# In each round, at least one area is set aside for so many that seem scattered. Each round takes a
# search for the cells that touch, so where many areas are interleaved, one at a time would be slow.
CANDIDATES_PER_ROUND = 4


class Stray(NamedTuple):
    """A detached piece of an area.

    Attributes:
        switch: The index of its switch.
        cells: The indices of its cells.
        into: The index of the switch that surrounds it most. None if it touches no other area.
    """

    switch: int
    cells: Ints
    into: int | None


# None stands for the instance itself, which would never be freed if it were its own value.
_WITHOUT_SCATTERED: WeakKeyDictionary[Instance, Instance | None] = WeakKeyDictionary()
_TODAYS_STRAYS: WeakKeyDictionary[Instance, list[Stray]] = WeakKeyDictionary()


def strays(instance: Instance, switch_index: ArrayLike) -> list[Stray]:
    """Find the pieces of each switch's area other than its largest.

    Args:
        instance: The network.
        switch_index: Each cell's switch, such as `plan.switch_index`, or `instance.current_index`
            for today's plan. A negative index is a cell with no switch.

    Returns:
        The strays, in the order of their switches.
    """
    switch = np.asarray(switch_index, dtype=np.int64)
    detached = detached_pieces(instance, switch)
    if not detached:
        return []
    around = areas_around(instance, switch, [piece.cells for piece in detached])
    return [
        Stray(switch=piece.switch, cells=piece.cells, into=others[0] if others else None)
        for piece, others in zip(detached, around, strict=True)
    ]


def areas_around(instance: Instance, switch: np.ndarray, pieces: list[Ints]) -> list[list[int]]:
    """For each set of cells on one switch, the other switches that it touches, the most first."""
    if not pieces:
        return []
    piece_of_cell = np.full(instance.n, -1)
    for number, cells in enumerate(pieces):
        piece_of_cell[cells] = number
    counts = _count_contacts(
        instance, _membership(piece_of_cell, len(pieces)), _membership(switch, instance.m)
    )
    around = []
    for number, cells in enumerate(pieces):
        row = slice(counts.indptr[number], counts.indptr[number + 1])
        most_first = counts.indices[row][np.argsort(-counts.data[row], kind="stable")]
        around.append([k for k in most_first.tolist() if k != switch[cells[0]]])
    return around


def scattered(instance: Instance) -> list[str]:
    """The ids of today's scattered areas, other than those that are kept."""
    aside = without_scattered(instance).kept - instance.kept
    return [switch_id for switch_id in instance.switch_ids if switch_id in aside]


def without_scattered(instance: Instance) -> Instance:
    """The instance in which the cells of today's scattered areas neither join nor part others."""
    if instance not in _WITHOUT_SCATTERED:
        view = instance
        while found := _surely_scattered(view):
            view = copy.copy(view)
            vars(view)["kept"] |= found
        _WITHOUT_SCATTERED[instance] = None if view is instance else view
    return _WITHOUT_SCATTERED[instance] or instance


def strays_today(instance: Instance) -> list[Stray]:
    """The strays of today's plan, apart from scattered areas. They are found once."""
    view = without_scattered(instance)
    if view not in _TODAYS_STRAYS:
        _TODAYS_STRAYS[view] = strays(view, view.current_index)
    return _TODAYS_STRAYS[view]


def strays_to_mend(instance: Instance, most_cells: int) -> list[Stray]:
    """Today's strays that `mend=most_cells` concerns: the small ones that touch another area."""
    today = strays_today(instance)
    return [stray for stray in today if stray.cells.size <= most_cells and stray.into is not None]


def cells_to_mend(instance: Instance, most_cells: int | None) -> Bools:
    """Which cells are in `strays_to_mend`. With None, there are none."""
    is_stray = np.zeros(instance.n, dtype=bool)
    for stray in () if most_cells is None else strays_to_mend(instance, most_cells):
        is_stray[stray.cells] = True
    return is_stray


def without_strays(instance: Instance, most_cells: int | None) -> Ints:
    """Today's plan, in which the `cells_to_mend` have no switch. `mend` judges against this."""
    return np.where(cells_to_mend(instance, most_cells), NEW, instance.current_index)


def _surely_scattered(instance: Instance) -> set[str]:
    """A railway can cut a town's area into pieces, so one that touches a worse area has to wait."""
    today = instance.current_index
    candidates = _most_scattered_first(instance)
    members = [np.flatnonzero(today == switch).astype(np.int32) for switch in candidates]
    around = areas_around(instance, today, members)
    least = len(candidates) // CANDIDATES_PER_ROUND
    return {
        instance.switch_ids[switch]
        for place, switch in enumerate(candidates)
        if place < least or set(around[place]).isdisjoint(candidates[:place])
    }


def _most_scattered_first(instance: Instance) -> list[int]:
    today = instance.current_index
    detached = np.zeros(instance.m)
    for piece in detached_pieces(instance, today):
        detached[piece.switch] += piece.cells.size
    share = detached / np.maximum(np.bincount(today[today >= 0], minlength=instance.m), 1)
    return [k for k in np.argsort(-share, kind="stable").tolist() if share[k] > 1 / 2]


def _count_contacts(
    instance: Instance, in_stray: sparse.csr_array, on_switch: sparse.csr_array
) -> sparse.csr_array:
    """For each stray and switch, the contacts between their cells.

    Cells are counted by place and by group, since a crowded place holds too many pairs to list.
    """
    found = contacts(instance)
    place_count = found.neighbours.shape[0]
    at_place = _membership(found.places, place_count)
    near = found.neighbours + found.neighbours.T + sparse.eye_array(place_count, dtype=bool)
    by_place = (in_stray.T @ at_place) @ near @ (at_place.T @ on_switch)

    in_group = _membership(found.groups, int(found.groups.max()) + 1)
    by_group = (in_stray.T @ in_group) @ (in_group.T @ on_switch)

    source, target = found.links.T
    ones = np.ones(source.size, dtype=bool)
    linked = sparse.csr_array((ones, (source, target)), shape=(instance.n, instance.n))
    by_handoff = in_stray.T @ (linked + linked.T) @ on_switch
    return sparse.csr_array(by_place + by_group + by_handoff).sorted_indices()


def _membership(label: np.ndarray, label_count: int) -> sparse.csr_array:
    """Cells × labels, with a 1 at each cell's label. A negative label is none."""
    cells = np.flatnonzero(label >= 0)
    ones = np.ones(cells.size)
    return sparse.csr_array((ones, (cells, label[cells])), shape=(label.size, label_count))
