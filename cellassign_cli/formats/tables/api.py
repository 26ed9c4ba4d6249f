"""`import_tables`: the import of `cellassign import`, for Python programs."""

from typing import Any

from cellassign_cli.formats.tables.build import import_instance
from cellassign_cli.formats.tables.request import Request
from cellassign_cli.problem.instance import Instance


def import_tables(**options: Any) -> Instance:
    """Build an instance from a planner's tables. The options are those of `Request`."""
    instance, _ = import_instance(Request(**options))
    return instance
