"""Which cells an export of handovers leaves out, wholly or in part.

A *site* is a group, or else the cells at one position. A cell or site is *silent* if the export has
no row of its own for it. A few scattered silent sites are idle. Silent sites that stand together,
or are too many to be idle, are a *gap* in the export. The *rim* is the sites that have rows, but
border on a gap: their handovers from it are missing, and often those to it as well.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from cellassign_cli.problem.arrays import Bools, Floats, Ints
from cellassign_cli.problem.instance import NEW, Instance

# An export lists each pair once if no more than this share of its pairs have a reverse row.
_MOST_REVERSED_SHARE = 0.1
# So many neighbouring sites are not all idle by chance. Fewer would find smaller gaps, and now and
# then one in a complete export.
_SITES_IN_A_GAP = 8
# More than this share of a network is not idle, however it is scattered, unless it is just a few.
_MOST_IDLE_SHARE = 0.2
_FEW = 2
# A site's reach is as many of its nearest sites as take this share of the export's handovers.
# A larger share makes a saving surer, and holds more of the cells that could have added to it.
_SHARE_IN_REACH = 0.97
# Where rows lead into a gap, a site is on the rim if they hold more than this share of its
# handovers. About as many are missing, as the rows back are. A smaller share holds more cells, and
# makes the saving no surer.
_MOST_SHARE_INTO_GAP = 0.05
_WIDEST_REACH = 40  # in sites; it bounds the work


class ExportRows(NamedTuple):
    """The two cells of each row of an export, whatever its count. An unlisted cell is negative."""

    source: Ints
    target: Ints


@dataclass(frozen=True, kw_only=True, eq=False)
class Unmeasured:
    """The cells whose handovers are not all in an export, by the reason. No cell has two."""

    silent: Bools
    rim: Bools
    possible_rim: Bools  # these have no position, and share their area with a gap

    @property
    def cells(self) -> Bools:
        """The cells that have any of the reasons."""
        return self.silent | self.rim | self.possible_rim


class _Sites(NamedTuple):
    """The site of each cell, and a row for each site in the other arrays."""

    of_cell: Ints
    points: Floats  # NaN if it is not known
    area: Ints  # today's switch, or negative
    in_service: Bools

    def having(self, cells: Bools) -> Bools:
        """Which sites have any of these cells."""
        return np.bincount(self.of_cell[cells], minlength=len(self.area)) > 0

    @property
    def on_map(self) -> Bools:
        """Which sites are in service at a known position."""
        return self.in_service & ~np.isnan(self.points).any(axis=1)


def find_unmeasured(instance: Instance, rows: ExportRows) -> Unmeasured:
    """Judge the export that an instance's handoffs came from. A complete one leaves out no cell."""
    nobody = np.zeros(instance.n, dtype=bool)
    complete = Unmeasured(silent=nobody, rim=nobody, possible_rim=nobody)
    is_source = _among(rows.source, instance.n)
    is_named = is_source | _among(rows.target, instance.n)
    if not is_named.any():
        return complete
    reports = is_source
    if (is_named & ~is_source).any() and _lists_pairs_once(rows, is_source):
        reports = is_named
    # A new cell has no handovers yet, so none of them can be missing.
    in_service = instance.current_index != NEW if instance.current else ~nobody
    unit = instance.constraints.units(instance.n)
    silent = in_service & ~np.isin(unit, unit[reports])
    if not silent.any():
        return complete

    sites = _sites(instance, in_service)
    gap = _gap(sites, silent=sites.in_service & ~sites.having(reports))
    if not gap.any() and not _too_many_to_be_idle(silent, in_service):
        return complete

    # Rows that were kept by their source lead into the gap, and so show who borders on it. For the
    # part of a gap that no row names, positions must tell, or else today's areas.
    is_target = sites.having(is_named)
    between = _between_sites(instance.handoffs, sites)
    leads_into_gap = between @ gap > _MOST_SHARE_INTO_GAP * between.sum(axis=1)
    on_rim = leads_into_gap | _within_reach(gap & ~is_target, sites, between)
    cut_areas = np.setdiff1d(sites.area[gap], sites.area[gap & is_target])
    may_be_near_gap = ~sites.on_map & ~on_rim & np.isin(sites.area, cut_areas)
    others = in_service & ~silent
    return Unmeasured(
        silent=silent,
        rim=others & on_rim[sites.of_cell],
        possible_rim=others & may_be_near_gap[sites.of_cell],
    )


def _among(cells: Ints, cell_count: int) -> Bools:
    return np.bincount(cells[cells >= 0], minlength=cell_count) > 0


def _lists_pairs_once(rows: ExportRows, is_source: Bools) -> bool:
    """Whether rows lack their reverse, even where the target has rows of its own."""
    source, target = rows
    could_be_reversed = (source >= 0) & (target >= 0) & (source != target) & is_source[target]
    ends = (source[could_be_reversed], target[could_be_reversed])
    present = np.ones(len(ends[0]), dtype=bool)
    pairs = sparse.csr_array((present, ends), shape=(is_source.size, is_source.size))
    return pairs.multiply(pairs.T).nnz <= _MOST_REVERSED_SHARE * pairs.nnz


def _sites(instance: Instance, in_service: Bools) -> _Sites:
    points = np.full((instance.n, 2), np.nan)
    if instance.positions:
        points = instance.positions.projected()
    label = instance.constraints.units(instance.n).copy()
    by_position = instance.located.copy()
    by_position[list(instance.constraints.group)] = False
    _, place = np.unique(points[by_position], axis=0, return_inverse=True)
    label[by_position] = instance.n + place.ravel()

    # Each site takes its area and position from one cell: if it can, one that has both.
    best_first = np.lexsort((~instance.located, ~in_service))
    labels, first = np.unique(label[best_first], return_index=True)
    chosen = best_first[first]
    return _Sites(
        of_cell=np.searchsorted(labels, label).astype(np.int32),
        points=points[chosen],
        area=instance.current_index[chosen],
        in_service=in_service[chosen],
    )


def _gap(sites: _Sites, silent: Bools) -> Bools:
    """The silent sites that cannot be taken for idle."""
    gap = _silent_regions(sites, silent) | _in_silent_areas(sites, silent, share=0.5)
    if gap.any():  # then it may well reach into other areas, where no position shows it
        gap |= ~sites.on_map & _in_silent_areas(sites, silent, share=_MOST_IDLE_SHARE)
    if _too_many_to_be_idle(silent & ~gap, sites.in_service & ~gap):
        return silent
    return gap


def _too_many_to_be_idle(silent: Bools, among: Bools) -> bool:
    return bool(silent.sum() > max(_FEW, _MOST_IDLE_SHARE * among.sum()))


def _silent_regions(sites: _Sites, silent: Bools) -> Bools:
    """The sites whose nearest are all silent too, and the silent sites that adjoin those."""
    if np.count_nonzero(silent & sites.on_map) < _SITES_IN_A_GAP:
        return np.zeros_like(silent)
    site, nearest = _nearest(sites, silent, _SITES_IN_A_GAP)
    is_deep_inside = silent[nearest].all(axis=1)
    row, rank = np.nonzero(silent[nearest])
    ends = (site[row], nearest[row, rank])
    adjoining = sparse.csr_array((np.ones(row.size), ends), shape=(silent.size, silent.size))
    _, region = csgraph.connected_components(adjoining, directed=False)
    return np.isin(region, region[site[is_deep_inside]])


def _in_silent_areas(sites: _Sites, silent: Bools, share: float) -> Bools:
    """The silent sites of the areas in which they are more than a share of all sites."""
    _, area = np.unique(sites.area, return_inverse=True)
    silent_sites = np.bincount(area, weights=silent)
    has_too_many = silent_sites > np.maximum(_FEW, share * np.bincount(area))
    return silent & has_too_many[area]


def _between_sites(handoffs: sparse.csr_array, sites: _Sites) -> sparse.csr_array:
    """The handovers of each two different sites, in both directions together."""
    pairs = handoffs.tocoo()
    source = sites.of_cell[pairs.row]
    target = sites.of_cell[pairs.col]
    differ = source != target
    size = len(sites.area)
    one_way = sparse.csr_array((pairs.data[differ], (source[differ], target[differ])), (size, size))
    return one_way + one_way.T


def _within_reach(gap: Bools, sites: _Sites, between: sparse.csr_array) -> Bools:
    """The sites that have one of a gap among the nearest, with which most handovers are made.

    Reach is counted in sites and not in kilometres, so that one figure suits town and country.
    """
    within_reach = np.zeros_like(gap)
    if not (gap & sites.on_map).any() or not (~gap & sites.on_map).any():
        return within_reach
    site, nearest = _nearest(sites, ~gap, _WIDEST_REACH)
    with_nearest = between[site[:, None], nearest].toarray()
    up_to_rank = with_nearest.sum(axis=0).cumsum()
    reach = np.searchsorted(up_to_rank, _SHARE_IN_REACH * up_to_rank[-1]) + 1
    within_reach[site] = gap[nearest[:, :reach]].any(axis=1)
    return within_reach


def _nearest(sites: _Sites, wanted: Bools, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The wanted sites that are on the map, and for each a row of its nearest, itself included."""
    from scipy.spatial import KDTree  # slow to import, and most exports do not need it

    on_map = np.flatnonzero(sites.on_map)
    site = np.flatnonzero(wanted & sites.on_map)
    ranks = range(1, min(count, on_map.size) + 1)
    _, nearest = KDTree(sites.points[on_map]).query(sites.points[site], ranks)
    return site, on_map[nearest]
