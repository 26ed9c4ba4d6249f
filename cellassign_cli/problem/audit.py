"""What is amiss in the areas of a plan, and which of the checks its data do not allow."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from cellassign_cli.problem.arrays import Bools, Ints
from cellassign_cli.problem.constraints import Constraints
from cellassign_cli.problem.contacts import contacts
from cellassign_cli.problem.instance import Instance
from cellassign_cli.problem.loads import VOLUME
from cellassign_cli.problem.scoring import split_groups
from cellassign_cli.problem.strays import (
    Stray,
    areas_around,
    scattered,
    strays,
    strays_today,
    without_scattered,
)
from cellassign_cli.problem.zones import area_zones

MOST_ENCLAVE_SITES = 2
FAR_KM = 1.0  # cells of one site lie closer than this to its middle
SAME_RATIO = 1e-6  # limits that were drawn from today's loads differ from them by one factor


class Enclave(NamedTuple):
    """A whole area of one or two sites that touches a single other, as a mistyped code makes."""

    switch: int
    cells: Ints
    into: int


class SplitSite(NamedTuple):
    """A group whose cells are in several areas; or without groups, such a position."""

    name: str
    cells: Ints


class OutsideZone(NamedTuple):
    """The cells of an area that lie in one other zone than the area's."""

    switch: int
    zone: str  # of the cells
    cells: Ints


class FarMembers(NamedTuple):
    """The cells of a group that lie far from the rest of it."""

    name: str
    cells: Ints
    distance: float  # of the farthest: in kilometres, or in the unit of x and y


class Audit:
    """The findings on one plan. Today's scattered areas are reported once, and cause no others."""

    def __init__(self, instance: Instance, switch: Ints) -> None:
        self._instance = instance
        self._switch = switch

    @cached_property
    def scattered(self) -> list[str]:
        """The ids of today's scattered areas."""
        return scattered(self._instance)

    @cached_property
    def changed_scattered(self) -> list[str]:
        """Those of them that a cell enters or leaves in this plan."""
        instance = self._instance
        differs = self._differs_from_today
        changed = {*self._switch[differs].tolist(), *instance.current_index[differs].tolist()}
        return [name for name in self.scattered if instance.switch_ids.index(name) in changed]

    @cached_property
    def strays(self) -> list[Stray]:
        """The pieces that are cut off from the rest of their area."""
        if np.array_equal(self._switch, np.maximum(self._instance.current_index, -1)):
            return strays_today(self._instance)
        return strays(self._view, self._switch)

    @cached_property
    def enclaves(self) -> list[Enclave]:
        """The tiny areas inside a larger one."""
        found = contacts(self._view)
        site = np.where(found.groups >= 0, -1 - found.groups, found.places)
        placed = self._switch >= 0
        pairs = np.unique(self._switch[placed] + 1j * site[placed])
        sites = np.bincount(pairs.real.astype(int), minlength=self._instance.m)
        tiny = np.flatnonzero((sites > 0) & (sites <= MOST_ENCLAVE_SITES)).tolist()
        members = [np.flatnonzero(self._switch == k).astype(np.int32) for k in tiny]
        enclaves = []
        for k, cells, around in zip(
            tiny, members, areas_around(self._view, self._switch, members), strict=True
        ):
            if len(around) == 1 and sites[around[0]] > sites[k]:
                enclaves.append(Enclave(switch=k, cells=cells, into=around[0]))
        return enclaves

    @cached_property
    def split_sites(self) -> list[SplitSite]:
        """By groups if there are any, and otherwise by positions."""
        instance = self._instance
        if instance.constraints.group:
            groups = split_groups(instance, self._switch).items()
            return [SplitSite(name, np.array(cells, dtype=np.int32)) for name, cells in groups]
        place = contacts(self._view).places
        placed = self._switch >= 0
        pairs = np.unique(place[placed] + 1j * self._switch[placed])
        is_split = np.bincount(pairs.real.astype(int), minlength=instance.n) > 1
        cells = np.flatnonzero(is_split[place]).astype(np.int32)
        return [SplitSite(position_text(instance, own[0]), own) for own in _by_label(cells, place)]

    @cached_property
    def outside_zone(self) -> list[OutsideZone]:
        """The cells whose zone is not their area's."""
        zone_of_area = area_zones(self._instance)
        switch = self._switch.tolist()
        outside: dict[tuple[int, str], list[int]] = {}
        for cell, zone in sorted(self._instance.zone.items()):
            if zone != zone_of_area.get(switch[cell], zone):
                outside.setdefault((switch[cell], zone), []).append(cell)
        return [
            OutsideZone(switch=k, zone=zone, cells=np.array(cells, dtype=np.int32))
            for (k, zone), cells in sorted(outside.items())
        ]

    @cached_property
    def far_members(self) -> list[FarMembers]:
        """Those of the instance's groups."""
        return far_members(self._instance, self._instance.constraints)

    @cached_property
    def not_checked(self) -> dict[str, str]:
        """The checks that could have found nothing, each with the reason."""
        instance = self._instance
        has_positions = bool(instance.located.any())
        has_groups = bool(instance.constraints.group)
        reasons: dict[str, str] = {}
        if not (has_positions or instance.handoffs.nnz):
            no_contacts = "no positions or handovers show which cells touch"
            reasons |= dict.fromkeys(["scattered", "strays", "enclaves"], no_contacts)
        if not (has_groups or has_positions):
            reasons["split_sites"] = "the cells have no groups or positions"
        if has_groups and not has_positions:
            reasons["far_members"] = "the cells have no positions"
        if not instance.zone:
            reasons["outside_zone"] = "the cells have no zones"
        is_all_drawn = {VOLUME, *instance.limits} <= set(drawn_limits(instance))
        if is_all_drawn and not self._differs_from_today.any():
            reasons["overloads"] = "the limits are today's loads plus headroom"
        return reasons

    @property
    def _view(self) -> Instance:
        return without_scattered(self._instance)

    @property
    def _differs_from_today(self) -> Bools:
        return (self._switch >= 0) & (self._switch != self._instance.current_index)


def far_members(instance: Instance, constraints: Constraints) -> list[FarMembers]:
    """Those groups of `constraints` that have cells far from their median position.

    The unit of x and y is not known, so there far is more than the usual spacing of the sites.
    """
    cells, groups = constraints.grouped
    is_located = instance.located[cells]
    if instance.positions is None or not is_located.any():
        return []
    cells = cells[is_located]
    groups = groups[is_located]
    points = instance.positions.cells[cells]
    middle = np.column_stack([_lower_median(axis, groups) for axis in points.T])
    distance = np.zeros(instance.n)
    distance[cells] = instance.positions.distance(points, middle)
    if not distance.any():
        return []
    far = FAR_KM if instance.positions.geographic else _usual_spacing(middle)
    found = []
    for own in _by_label(np.flatnonzero(distance > far), constraints.units(instance.n)):
        name = constraints.group[int(own[0])]
        found.append(FarMembers(name, own.astype(np.int32), float(distance[own].max())))
    return found


def position_text(instance: Instance, cell: int) -> str:
    """A cell's position as a person writes it: latitude first, or x first."""
    assert instance.positions is not None
    x, y = instance.positions.cells[cell].tolist()
    return f"{y:.10g}, {x:.10g}" if instance.positions.geographic else f"{x:.10g}, {y:.10g}"


def drawn_limits(instance: Instance) -> list[str]:
    """The loads whose limits are today's loads plus headroom, and so cannot be broken today."""
    today = instance.current_index
    columns = instance.columns
    headroom = instance.origin.get("headroom")
    headroom = headroom if isinstance(headroom, int | float) else None
    drawn = []
    for name, use, limit in zip(columns.names, columns.use.T, columns.limit.T, strict=True):
        load = np.bincount(today[today >= 0], use[today >= 0], instance.m)
        if np.isfinite(limit).all() and _is_drawn(load, limit, headroom):
            drawn.append(name)
    return drawn


def _is_drawn(load: np.ndarray, limit: np.ndarray, headroom: float | None) -> bool:
    """Whether each switch's limit is its load times one factor.

    Where all loads are equal that shows nothing, unless the factor is the `headroom` of the import.
    """
    is_loaded = load > 0
    if not is_loaded.any():
        return False
    ratio = limit[is_loaded] / load[is_loaded]
    if np.ptp(load[is_loaded]) <= SAME_RATIO * load.max():
        return headroom is not None and np.allclose(ratio, 1 + headroom / 100, SAME_RATIO)
    return bool(ratio.min() >= 1 and np.allclose(ratio, ratio[0], SAME_RATIO))


def _by_label(cells: np.ndarray, label: np.ndarray) -> list[np.ndarray]:
    """`cells`, split into those that share a label."""
    ordered = cells[np.argsort(label[cells], kind="stable")]
    return np.split(ordered, np.flatnonzero(np.diff(label[ordered])) + 1) if cells.size else []


def _lower_median(values: np.ndarray, label: np.ndarray) -> np.ndarray:
    """For each value, the lower median of those with its label."""
    order = np.lexsort((values, label))
    count = np.bincount(label)
    middle = count.cumsum() - count + (count - 1) // 2
    return values[order[middle[label]]]


def _usual_spacing(points: np.ndarray) -> float:
    from scipy.spatial import KDTree  # slow to import

    distinct = np.unique(points, axis=0)
    distances, _ = KDTree(distinct).query(distinct, 2)
    return float(np.median(distances[:, 1]))
