"""Stage 5: from matched tables to an instance and a report."""

from typing import Any


def import_instance(keywords: dict[str, Any]) -> tuple[Any, None]:
    """The former name under which `benchmarks/operator_network.py` calls `import_tables`."""
    from cellassign_cli.formats.tables.api import import_tables

    return import_tables(**keywords, warn=lambda warning: None), None
