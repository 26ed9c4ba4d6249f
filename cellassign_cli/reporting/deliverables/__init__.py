"""What a planner hands on: a workbook, GeoJSON, KML, outlines of areas and an interactive page.

The writers are imported when they are used, so that asking for none costs no time.
"""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from cellassign_cli.errors import InputError
from cellassign_cli.formats.atomic import write_bytes, write_text
from cellassign_cli.problem.arrays import Ints
from cellassign_cli.problem.instance import Instance
from cellassign_cli.problem.plan import Plan
from cellassign_cli.problem.review import Review
from cellassign_cli.problem.rules import Rules
from cellassign_cli.problem.scoring import UNASSIGNED, Violation

GIS_SUFFIXES = (".geojson", ".kml")
PLAN_SUFFIXES = (".xlsx", *GIS_SUFFIXES)


def check_deliverable(instance: Instance, path: str | Path) -> None:
    """Refuse, before any search, a format that cannot hold a plan of this instance."""
    suffix = Path(path).suffix.lower()
    if suffix not in PLAN_SUFFIXES:
        raise InputError(f"{path}: the name of this file must end in .xlsx, .geojson or .kml")
    if suffix == ".xlsx":
        from cellassign_cli.reporting.deliverables.sheets import check_fits

        check_fits(path, instance.n, (*instance.cell_ids, *instance.switch_ids))
    else:
        _check_degrees(instance, path)


def save_deliverable(plan: Plan, path: str | Path) -> None:
    """Write a plan atomically as a workbook, GeoJSON or KML, according to the file's name."""
    check_deliverable(plan.instance, path)
    review = Review.of_plan(plan)
    suffix = Path(path).suffix.lower()
    if suffix == ".xlsx":
        from cellassign_cli.reporting.deliverables.workbook import workbook_bytes

        write_bytes(path, workbook_bytes(review))
    elif suffix == ".geojson":
        from cellassign_cli.reporting.deliverables.geojson import geojson_text

        write_text(path, geojson_text(review))
    else:
        from cellassign_cli.reporting.deliverables.kml import kml_text

        write_text(path, kml_text(review))


def check_areas(instance: Instance, path: str | Path) -> None:
    """Refuse, before any search, outlines that could not be written."""
    if Path(path).suffix.lower() not in GIS_SUFFIXES:
        raise InputError(f"{path}: the name of a file of areas must end in .geojson or .kml")
    _check_degrees(instance, path)


def save_areas(instance: Instance, switch_index: np.ndarray | None, path: str | Path) -> None:
    """Write the outline of each switch's area, for a GIS.

    Args:
        instance: A network whose cells have latitudes and longitudes.
        switch_index: Each cell's switch, such as `plan.switch_index`. None is today's plan.
        path: A name that ends in `.geojson` or `.kml`.

    Raises:
        InputError: The ending is unknown, positions are lacking, or the file cannot be written.
    """
    write_areas(_review(instance, switch_index, Rules()), path)


def write_areas(review: Review, path: str | Path) -> None:
    """`save_areas`, for a review."""
    from cellassign_cli.reporting.deliverables.areas import areas_geojson, areas_kml

    check_areas(review.instance, path)
    is_kml = Path(path).suffix.lower() == ".kml"
    write_text(path, areas_kml(review) if is_kml else areas_geojson(review))


def check_report(path: str | Path) -> None:
    """Refuse a name that a browser would not open as a page. A pipe's name has no ending."""
    if Path(path).suffix.lower() not in ("", ".html", ".htm"):
        raise InputError(f"{path}: the name of a report must end in .html")


def save_report(
    instance: Instance,
    switch_index: np.ndarray | None,
    path: str | Path,
    *,
    plan: Plan | None = None,
    contiguous: bool = False,
    violations: Sequence[Violation] | None = None,
) -> None:
    """Write the interactive page of any assignment, as one HTML file.

    Args:
        instance: The network.
        switch_index: Each cell's switch, such as `plan.switch_index`. A negative index is a cell
            with no switch. With None, the page is the audit of today's plan.
        path: A name that ends in `.html`.
        plan: The plan that the assignment comes from, so that the page can say how it was found.
        contiguous: Whether an island counts as a violation.
        violations: To show in place of those that the indices reveal, which cannot include the
            unknown ids of a plan file.

    Raises:
        InputError: The ending is wrong, or the file cannot be written.
    """
    rules = plan.rules if plan else Rules()
    if contiguous:
        rules = replace(rules, contiguous=True)
    review = replace(_review(instance, switch_index, rules), plan=plan)
    if violations is not None:
        review = replace(review, given_violations=violations)
    write_report(review, path)


def write_report(review: Review, path: str | Path) -> None:
    """`save_report`, for a review."""
    from cellassign_cli.reporting.deliverables.page import page_text

    check_report(path)
    write_text(path, page_text(review))


def _review(instance: Instance, switch_index: Ints | None, rules: Rules) -> Review:
    if switch_index is None:
        return Review.of_today(instance, rules)
    return Review(instance, np.maximum(switch_index, UNASSIGNED, dtype=np.int32), rules=rules)


def _check_degrees(instance: Instance, path: str | Path) -> None:
    positions = instance.positions
    if positions and positions.geographic and instance.located.any():
        return
    given = "only x and y" if positions and not positions.geographic else "none"
    raise InputError(
        f"{path}: this format needs the cells' latitude and longitude (lat and lon), and the "
        f"instance has {given}; --report and --plot draw a map without them"
    )
