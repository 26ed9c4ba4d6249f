"""Which supporting columns of a cell list the other tables depend on.

A saved mapping refuses a table that lacks any of its headers, so it should name no column that
made no difference.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cellassign_cli.formats.tables.columns.mapping import MappedTable, Support
from cellassign_cli.formats.tables.match.cell_list import CellList
from cellassign_cli.formats.tables.match.rows import MatchedTable


def without_idle_supports(cells: CellList, tables: Sequence[MatchedTable]) -> MappedTable:
    """The cell list without the supporting columns that no row of the tables needed."""
    supports = list(cells.mapped.mapping.supports)
    kinds_compared = {s.kind for table in tables for s in table.mapped.mapping.supports} - {"cell"}
    if cells.networks:
        kinds_compared.add("network")
    in_roles = list(cells.mapped.mapping.roles.values())
    kept = [s for s in supports if s.kind in kinds_compared or s.column in in_roles]
    if _match_alike(cells, kept, tables):  # as in most imports, which spares trying each
        return _with_supports(cells, kept)
    for support in [support for support in supports if support not in kept]:
        others = [other for other in supports if other != support]
        if _match_alike(cells, others, tables):
            supports = others
    return _with_supports(cells, supports)


def _with_supports(cells: CellList, supports: list[Support]) -> MappedTable:
    return replace(cells.mapped, mapping=replace(cells.mapped.mapping, supports=tuple(supports)))


def _match_alike(cells: CellList, supports: list[Support], tables: Sequence[MatchedTable]) -> bool:
    """Whether every column that names cells names the same ones with only these supports."""
    reduced = CellList(_with_supports(cells, supports), cells.networks)
    for matched in tables:
        mapped = matched.mapped
        columns = [mapped.column(role) for role in matched.cells if role in mapped]
        columns += [s.column for s in mapped.mapping.supports if s.kind == "cell"]
        for column in columns:
            labels = mapped.table.labels(column)
            header = mapped.table.headers[column.last]
            if not np.array_equal(reduced.find(labels, header), cells.find(labels, header)):
                return False
    return True
