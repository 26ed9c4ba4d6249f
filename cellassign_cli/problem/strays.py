"""Strays: the pieces of a switch other than its largest, within one connected part of the network.

Unlike an island, a stray is not judged against today's plan, so today's plan can have strays.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from cellassign_cli.problem.arrays import Bools, Ints
from cellassign_cli.problem.contacts import contacts
from cellassign_cli.problem.contiguity import detached_pieces
from cellassign_cli.problem.instance import NEW, Instance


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
    stray_of_cell = np.full(instance.n, -1)
    for number, piece in enumerate(detached):
        stray_of_cell[piece.cells] = number
    counts = _count_contacts(
        instance, _membership(stray_of_cell, len(detached)), _membership(switch, instance.m)
    )
    found = []
    for number, piece in enumerate(detached):
        row = slice(counts.indptr[number], counts.indptr[number + 1])
        into = _most_touched(counts.indices[row], counts.data[row], own=piece.switch)
        found.append(Stray(switch=piece.switch, cells=piece.cells, into=into))
    return found


def strays_to_mend(instance: Instance, most_cells: int) -> list[Stray]:
    """Today's strays that `mend=most_cells` concerns: the small ones that touch another area."""
    today = strays(instance, instance.current_index)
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


def _most_touched(switches: np.ndarray, counts: np.ndarray, own: int) -> int | None:
    others = switches != own
    if not others.any():
        return None
    return int(switches[others][counts[others].argmax()])
