"""Rules for the columns that give the parent of a row's cell: its site, area or network."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from cellassign_cli.formats.tables.columns.mapping import Draft, Support
from cellassign_cli.formats.tables.columns.references import ListedCells, Reference
from cellassign_cli.formats.tables.common.headers import names_something_else, qualifier, side_of
from cellassign_cli.formats.tables.common.ids import id_key
from cellassign_cli.formats.tables.common.roles import SupportKind
from cellassign_cli.formats.tables.common.vocabulary import fits
from cellassign_cli.formats.tables.layout.table import Column, Table
from cellassign_cli.formats.tables.read.grid import Rows
from cellassign_cli.problem.arrays import Ints

References = Mapping[str, list[Reference]]  # for each role that names a cell, the source first

LEAST_CONFIRMED = 0.3  # of the rows, for a column to be the same thing as one of the cell list

_NEARLY_ALL = 0.9
_ROWS_TRIED = 2_000
_PARENT_KINDS: tuple[SupportKind, ...] = ("area", "site")


class ParentFit(NamedTuple):
    """A column of the cell list, and the share of the rows that agree with it."""

    parent_of_cell: np.ndarray
    share: float
    share_of_known: float  # counting only the rows that give one of its values


def parent_supports(draft: Draft, references: References, cells: ListedCells) -> list[Support]:
    """The columns that can tell a foreign cell from a listed one with the same id."""
    table = draft.table
    naming = {i for own in references.values() for r in own for i in r.column.indices}
    spare = draft.spare_columns()
    supports = []
    for index, header in enumerate(table.headers):
        if index in naming or not table.sample(index):
            continue
        kind = _kind_by_header(header)
        needy = [role for role in references if _needs(role, references[role], kind)]
        if not needy:
            continue
        if kind:
            role = _role_described(table, index, kind, references, cells)
        elif index in spare and not names_something_else(header):
            role, kind = _parent_by_values(table, index, references, cells)
        if kind and role in needy:
            supports.append(Support(role, kind, Column.of(index)))
    return supports


def _sample_rows(table: Table) -> Ints:
    """Enough rows from all over a table to show what a column is."""
    return np.arange(0, table.size, table.size // _ROWS_TRIED + 1, dtype=np.int32)


def keys_in(table: Table, index: int, rows: Rows) -> np.ndarray:
    """The id keys that a column holds in some rows."""
    labels = table.labels(index).take(rows)
    return np.array(list(map(id_key, labels.values)), object)[labels.codes]


def confirming_parent(
    table: Table, index: int, rows: Rows, cell: Ints, parents: list[np.ndarray]
) -> ParentFit:
    """Of the listed `parents`, the one that agrees best with a column in some rows."""
    said = keys_in(table, index, rows)
    known = (cell >= 0) & (said != "")
    best = ParentFit(parent_of_cell=said[:0], share=0.0, share_of_known=0.0)
    for parent_of_cell in parents if known.any() else ():
        agreeing = np.count_nonzero(parent_of_cell[cell[known]] == said[known])
        share = agreeing / np.count_nonzero(known)
        if share > best.share:
            values = set(parent_of_cell)
            rows_with_a_value = sum(1 for value in said[known] if value in values)
            share_of_known = agreeing / rows_with_a_value if len(values) > 1 else 0.0
            best = ParentFit(
                parent_of_cell, share=float(share), share_of_known=float(share_of_known)
            )
    return best


def _kind_by_header(header: str) -> SupportKind | None:
    found = qualifier(header)
    if found:
        return found.kind
    is_cell_name = fits(header, "<cell name column>") and not fits(header, "<relation column>")
    return "unlisted name" if is_cell_name else None


def _needs(role: str, references: list[Reference], kind: SupportKind | None) -> bool:
    """Small numbers are used again everywhere. A name is, at times, by the network next door."""
    if kind == "network" or any(reference.is_local for reference in references):
        return True
    return role == "to" and kind == "area" and not all(r.is_numeric for r in references)


def _role_described(
    table: Table, index: int, kind: SupportKind, references: References, cells: ListedCells
) -> str:
    """The role that a column speaks of, or "": by its header, or else the one it agrees with."""
    roles = list(references)
    side = side_of(table.headers[index])
    if side in roles:
        return side
    if len(roles) == 1 or kind == "network":
        return roles[-1]
    if kind == "unlisted name":
        return ""
    shares = {role: _fit(table, index, kind, references[role], cells).share for role in roles}
    stands_before_target = index < min(reference.column.last for reference in references["to"])
    is_of_use = any(shares.values()) or stands_before_target
    return max(shares, key=shares.__getitem__) if is_of_use else ""


def _parent_by_values(
    table: Table, index: int, references: References, cells: ListedCells
) -> tuple[str, SupportKind | None]:
    """The role and kind of a column with an unknown header, if the cell list bears them out."""
    found = {
        (role, kind): _fit(table, index, kind, references[role], cells)
        for role in references
        for kind in _PARENT_KINDS
    }
    role, kind = max(found, key=lambda key: found[key].share_of_known)
    fit = found[role, kind]
    agrees_with_list = fit.share_of_known > _NEARLY_ALL and fit.share > LEAST_CONFIRMED
    return role, kind if agrees_with_list else None


def _fit(
    table: Table, index: int, kind: str, references: list[Reference], cells: ListedCells
) -> ParentFit:
    rows = _sample_rows(table)
    return confirming_parent(table, index, rows, references[0].cells(rows), cells.parents(kind))
