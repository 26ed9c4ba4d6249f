"""What a planner hands on: a workbook, GeoJSON, KML and an interactive page.

The writers are imported when they are used, so that asking for none costs no time.
"""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from cellassign_cli.errors import InputError
from cellassign_cli.formats.atomic import write_bytes, write_text
from cellassign_cli.problem.arrays import Ints
from cellassign_cli.problem.instance import Instance
from cellassign_cli.problem.plan import Plan
from cellassign_cli.problem.scoring import Violation
from cellassign_cli.reporting.deliverables.review import Review

PLAN_SUFFIXES = (".xlsx", ".geojson", ".kml")


def check_deliverable(instance: Instance, path: str | Path) -> None:
    """Refuse, before any search, a format that cannot hold a plan of this instance."""
    suffix = Path(path).suffix.lower()
    positions = instance.positions
    if suffix not in PLAN_SUFFIXES:
        raise InputError(f"{path}: the name of this file must end in .xlsx, .geojson or .kml")
    if suffix == ".xlsx":
        from cellassign_cli.reporting.deliverables.sheets import check_fits

        check_fits(path, instance.n, (*instance.cell_ids, *instance.switch_ids))
    elif positions is None or not positions.geographic or not instance.located.any():
        given = "only x and y" if positions and not positions.geographic else "none"
        raise InputError(
            f"{path}: this format needs the cells' latitude and longitude (lat and lon), and the "
            f"instance has {given}; --report and --plot draw a map without them"
        )


def save_deliverable(plan: Plan, path: str | Path) -> None:
    """Write a plan atomically as a workbook, GeoJSON or KML, according to the file's name."""
    check_deliverable(plan.instance, path)
    review = Review(plan.instance, plan.switch_index, plan, plan.contiguous)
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


def check_report(path: str | Path) -> None:
    """Refuse a name that a browser would not open as a page. A pipe's name has no ending."""
    if Path(path).suffix.lower() not in ("", ".html", ".htm"):
        raise InputError(f"{path}: the name of a report must end in .html")


def save_report(
    instance: Instance,
    switch_index: Ints,
    path: str | Path,
    *,
    plan: Plan | None = None,
    contiguous: bool = False,
    violations: Sequence[Violation] | None = None,
) -> None:
    """Write the page of any assignment; a negative index is a cell with no switch.

    `plan` adds how it was found. `violations` replace those that the indices show, which
    cannot include the unknown ids of a plan file.
    """
    from cellassign_cli.reporting.deliverables.page import page_text

    check_report(path)
    contiguous = contiguous or bool(plan and plan.contiguous)
    switch = np.maximum(switch_index, -1, dtype=np.int32)
    write_text(path, page_text(Review(instance, switch, plan, contiguous, violations)))
