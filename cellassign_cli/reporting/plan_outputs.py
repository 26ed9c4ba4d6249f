"""A plan in whichever format a file's name asks for."""

from pathlib import Path

from cellassign_cli.errors import InputError
from cellassign_cli.formats import plan_file
from cellassign_cli.problem.instance import Instance
from cellassign_cli.problem.plan import Plan
from cellassign_cli.reporting.deliverables import PLAN_SUFFIXES, check_deliverable, save_deliverable


def check_plan_name(path: str | Path) -> None:
    """Refuse a name that asks for no format of ours."""
    if not (_is_deliverable(path) or plan_file.is_plan_file(path)):
        raise InputError(
            f"{path}: the name of a plan must end in .json, .csv, .part, .xlsx, .geojson or .kml"
        )


def check_plan_fits(instance: Instance, path: str | Path) -> None:
    """Refuse a format that could not hold a plan of this instance."""
    if _is_deliverable(path):
        check_deliverable(instance, path)


def save_plan(plan: Plan, path: str | Path) -> None:
    """Write a plan in the format that the file's name asks for.

    Args:
        plan: What to write.
        path: A name that ends in `.json`, `.csv`, `.part`, `.xlsx`, `.geojson` or `.kml`. An
            existing file is replaced in one step.

    Raises:
        InputError: The ending is unknown, the format cannot hold this plan, or the file cannot be
            written. GeoJSON and KML need latitudes and longitudes.
    """
    check_plan_name(path)
    if _is_deliverable(path):
        save_deliverable(plan, path)
    else:
        plan_file.save_plan(plan, path)


def _is_deliverable(path: str | Path) -> bool:
    return Path(path).suffix.lower() in PLAN_SUFFIXES
