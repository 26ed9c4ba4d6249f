"""The findings of an audit as one list, for the terminal, the table and the page."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cellassign_cli.problem.arrays import Ints
from cellassign_cli.problem.contiguity import pieces
from cellassign_cli.problem.review import Review
from cellassign_cli.problem.scoring import is_over
from cellassign_cli.problem.zones import area_zones
from cellassign_cli.reporting.remarks import with_cells


class Check(NamedTuple):
    """One kind of finding."""

    heading: str
    finding: str  # what one of them is called
    meaning: str
    cure: str = ""  # `{switch}` stands for the area of the first finding


CHECKS = {
    "scattered": Check(
        "Scattered areas",
        "scattered area",
        "mostly in pieces, as along a railway",
        "They are not mended. solve --keep {switch} holds one as it is.",
    ),
    "strays": Check(
        "Strays",
        "stray",
        "pieces cut off from the rest of their area",
        "solve --contiguous --mend N absorbs the strays of up to N cells.",
    ),
    "enclaves": Check(
        "Enclaves",
        "enclave",
        "areas of one or two sites inside another",
        "If one is a mistyped code, solve --retire {switch} hands its cells on.",
    ),
    "split_sites": Check("Split sites", "split site", "with cells in several areas"),
    "far_members": Check(
        "Far members",
        "far member",
        "cells far from the rest of their group",
        "A group moves as one. To group by mast, import with --column group=LATITUDE+LONGITUDE.",
    ),
    "outside_zone": Check(
        "Outside their zone",
        "outside zone",
        "cells in another zone than their area's",
        "solve --within-zones moves them.",
    ),
    "overloads": Check("Overloads", "overload", "areas above a limit"),
}


class Finding(NamedTuple):
    """One thing that is amiss. An overload has no cells, and a site's finding no one switch."""

    switch: int | None
    cells: Ints
    detail: str


def findings(review: Review) -> dict[str, list[Finding]]:
    """By the keys of `CHECKS`, the largest first. Shapes are looked into only where strays are."""
    by_check = {
        "scattered": _scattered,
        "strays": _strays,
        "enclaves": _enclaves,
        "split_sites": _split_sites,
        "far_members": _far_members,
        "outside_zone": _outside_zone,
        "overloads": _overloads,
    }
    skipped = ("scattered", "strays", "enclaves") if review.strays is None else ()
    return {
        key: [] if key in skipped else sorted(find(review), key=lambda each: -each.cells.size)
        for key, find in by_check.items()
    }


def cure(review: Review, key: str, found: list[Finding]) -> str:
    """What to do about the findings of one check, with the area of the first as the example."""
    switch = found[0].switch if found else None
    example = "ID" if switch is None else review.instance.switch_ids[switch]
    return CHECKS[key].cure.replace("{switch}", example)


def result(review: Review, key: str, found: list[Finding]) -> str:
    """What one check came to."""
    if key in review.findings.not_checked:
        return f"not checked, as {review.findings.not_checked[key]}"
    return with_cells([each.cells for each in found]) if found else "none"


def _scattered(review: Review) -> Iterator[Finding]:
    if not review.findings.scattered:
        return
    piece = pieces(review.instance, review.switch)
    for switch_id in review.findings.scattered:
        switch = review.instance.switch_ids.index(switch_id)
        cells = np.flatnonzero(review.switch == switch).astype(np.int32)
        if cells.size:
            yield Finding(switch, cells, f"in {len(set(piece[cells].tolist())):,} pieces")


def _strays(review: Review) -> Iterator[Finding]:
    ids = review.instance.switch_ids
    for stray in review.findings.strays:
        around = "touches no area" if stray.into is None else f"surrounded by {ids[stray.into]}"
        yield Finding(stray.switch, stray.cells, around)


def _enclaves(review: Review) -> Iterator[Finding]:
    for enclave in review.findings.enclaves:
        around = review.instance.switch_ids[enclave.into]
        yield Finding(enclave.switch, enclave.cells, f"inside {around}")


def _split_sites(review: Review) -> Iterator[Finding]:
    for site in review.findings.split_sites:
        areas = [
            review.instance.switch_ids[k] for k in np.unique(review.switch[site.cells]) if k >= 0
        ]
        yield Finding(None, site.cells, f"{site.name} is in {' and '.join(areas)}")


def _far_members(review: Review) -> Iterator[Finding]:
    positions = review.instance.positions
    unit = " km" if positions and positions.geographic else ""
    for far in review.findings.far_members:
        yield Finding(None, far.cells, f"up to {far.distance:.3g}{unit} from {far.name}")


def _outside_zone(review: Review) -> Iterator[Finding]:
    outside = review.findings.outside_zone
    zone_of_area = area_zones(review.instance) if outside else {}
    for each in outside:
        yield Finding(
            each.switch, each.cells, f"in zone {each.zone}, not {zone_of_area[each.switch]}"
        )


def _overloads(review: Review) -> Iterator[Finding]:
    for load in review.loads:
        for k in np.flatnonzero(is_over(load.after, load.limit)).tolist():
            detail = f"{load.name} {load.after[k]:.8g}, limit {load.limit[k]:.8g}"
            yield Finding(k, np.zeros(0, dtype=np.int32), detail)
