"""How much of a network its handoffs describe, and so how far a saving can be trusted.

The move of a cell whose handoffs are not known looks free, whatever it really costs.
"""

from dataclasses import dataclass

import numpy as np

from cellassign_cli.errors import counted
from cellassign_cli.problem.arrays import Bools
from cellassign_cli.problem.instance import NEW, Instance

# A complete export has a few idle sites. With more than this share, it probably lacks a region.
MOST_IDLE_SHARE = 0.1
MOST_ALIKE_BY_CHANCE = 4  # cells with the very same volume
SAVING_UNKNOWN = "saving unknown"


@dataclass(frozen=True, eq=False, kw_only=True)
class Coverage:
    """The part of a network that a cost or a saving covers."""

    unknown: Bools  # the cells whose handoffs are not all known
    inferred: bool  # whether they were told by their lack of handoffs, as the instance marks none
    covered: Bools  # the other cells; with a plan of today, only those that have a switch in it
    volume_share: float | None  # None if there is no volume, or most of it was filled in

    @property
    def share(self) -> float:
        """The share of the cells that are covered."""
        return float(self.covered.mean())


def coverage(instance: Instance) -> Coverage:
    """Go by the instance's marks, or else by its cells without handoffs if those are many."""
    in_service = instance.current_index != NEW if instance.current else np.ones(instance.n, bool)
    unknown = instance.unmeasured
    inferred = False
    if instance.measured is None:
        idle = _without_handoffs(instance)
        inferred = bool((idle & in_service).sum() > MOST_IDLE_SHARE * in_service.sum())
        if inferred:
            unknown = idle
    covered = in_service & ~unknown
    total = instance.volume.sum()
    volume_share = float(instance.volume[covered].sum() / total) if total else None
    _, counts = np.unique(instance.volume, return_counts=True)
    if max(instance.n / 2, MOST_ALIKE_BY_CHANCE) < counts.max() < instance.n:  # it was filled in
        volume_share = None
    return Coverage(unknown=unknown, inferred=inferred, covered=covered, volume_share=volume_share)


def coverage_warning(instance: Instance) -> str | None:
    """The warning for a re-homing that may move many cells whose handoffs nobody has seen."""
    if not instance.current or not instance.handoffs.nnz:
        return None
    found = coverage(instance)
    if not found.inferred:
        return None
    return (
        f"the saving may not come true: there are no handovers at all for "
        f"{counted(int(found.unknown.sum()), 'cell')} ({share_text(found.unknown.mean())}), so "
        "moving them looks free. If the export covers only part of the network, import it again "
        'or give those cells "measured": false; they then stay where they are'
    )


def share_text(share: float) -> str:
    """A share in whole percent that is never rounded to none or to all."""
    if 0 < share < 0.01:
        return "under 1%"
    if 0.99 < share < 1:
        return "over 99%"
    return f"{share:.0%}"


def _without_handoffs(instance: Instance) -> Bools:
    """Which cells have no handoff, and no cell with one in their group."""
    has_handoffs = instance.handoffs.sum(axis=0) + instance.handoffs.sum(axis=1) > 0
    unit = instance.constraints.units(instance.n)
    return ~np.isin(unit, unit[has_handoffs])
