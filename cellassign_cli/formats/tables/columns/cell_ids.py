"""Rules for the cell list: which column is the id, which the name, and what else names a cell."""

from collections.abc import Sequence
from dataclasses import dataclass

from cellassign_cli.formats.tables.columns.candidates import (
    Basis,
    Candidate,
    accepted,
    prefer,
    prefer_highest,
    put_forward,
    reject,
    suggest,
)
from cellassign_cli.formats.tables.columns.mapping import Draft, MappedTable, Support
from cellassign_cli.formats.tables.common.headers import (
    is_name,
    is_setting,
    names_something_else,
    qualifier,
    recognise,
    roles_of,
)
from cellassign_cli.formats.tables.common.ids import id_key, is_local, rounded_id
from cellassign_cli.formats.tables.common.numbers import looks_numeric
from cellassign_cli.formats.tables.common.periods import holds_periods
from cellassign_cli.formats.tables.common.roles import SupportKind
from cellassign_cli.formats.tables.common.values import mostly
from cellassign_cli.formats.tables.common.vocabulary import fits
from cellassign_cli.formats.tables.layout.table import Column, Table

_NEARLY_UNIQUE = 0.9  # distinct values for each row, of a column that could be the id
_FEW_REPEATS = 0.75  # with fewer distinct ids for each row, the repeats are no stale rows


@dataclass(frozen=True, kw_only=True)
class IdColumns:
    """The columns of a cell list that hold an id or name of the cell, its site, and its area."""

    ids: list[int]
    sites: list[int]
    areas: list[int]

    @staticmethod
    def of(cells: MappedTable) -> "IdColumns":
        """Those of a mapped cell list. In each list, ids come before names."""

        def indices(kind: SupportKind, role: str) -> list[int]:
            columns = cells.mapping.supporting("cell", kind)
            if role in cells and cells.column(role).is_single:
                columns.append(cells.column(role))
            return _ids_first(cells.table, sorted({column.first for column in columns}))

        return IdColumns(
            ids=list(dict.fromkeys([cells.column("cell").last, *indices("cell", "name")])),
            sites=indices("site", "group"),
            areas=indices("area", "current"),
        )


def id_candidates(draft: Draft, others: Sequence[Table]) -> list[Candidate]:
    """The id is the column that best tells the rows apart. `others` refer to these cells."""
    table = draft.table
    candidates = _id_headers(draft)
    if not accepted(candidates):
        candidates += put_forward(draft.proposed.get("name", ()), Basis.WEAK_HEADER)
    if not accepted(candidates):
        candidates += put_forward(map(Column.of, _plain_naming(table)), Basis.WEAK_HEADER)
    if not accepted(candidates):
        candidates += _cited_columns(draft, others)
    candidates = prefer(
        candidates,
        lambda column: not _is_bare_id(table, column) or _is_cited(table, column, others),
        "is used by no other table",
    )
    candidates = prefer_highest(candidates, table.count_labels, "tells fewer rows apart")
    return _join_repeating_id(candidates, draft, others)


def name_candidates(draft: Draft) -> list[Candidate]:
    """Names only serve to show cells and to find them, so any will do."""
    id_columns = draft.columns_of("cell") if "cell" in draft.mapped else []
    names = [column for column in draft.proposed.get("name", ()) if column not in id_columns]
    return put_forward(names, Basis.WEAK_HEADER)


def cell_supports(draft: Draft) -> list[Support]:
    """The further columns of the cell list by which another table may name a cell."""
    headers = draft.table.headers
    in_use = [*draft.columns_of("cell"), *draft.columns_of("name")]
    further_ids = [Column.of(index) for index in _naming(draft.table)]
    supports = [Support("cell", "cell", column) for column in further_ids if column not in in_use]
    for index, found in enumerate(map(qualifier, headers)):
        if found and not found.side:
            supports.append(Support("cell", found.kind, Column.of(index)))
    return supports


def is_local_id(table: Table, column: Column, has_sites: bool) -> bool:
    """Whether a column holds small numbers, or the letters of sectors beside their sites."""
    sample = table.sample(column.first)
    if not column.is_single or not sample:
        return False
    are_letters = all(len(name) == 1 for name in sample)
    are_sectors = has_sites and are_letters and 2 * len(sample) <= table.size
    return are_sectors or all(is_local(id_key(name)) for name in sample)


def finer_ids(table: Table, column: Column, beside: IdColumns) -> list[Column]:
    """The ids that tell most rows apart, if `column` tells fewer; the likeliest first."""
    site_ids = [index for index in beside.sites if not is_name(table.headers[index])]
    options = [Column.of(site, *column.indices) for site in site_ids]
    options += [Column.of(i) for i in beside.ids if not rounded_id(table.values(i).values)]
    options += [Column.of(parent, *column.indices) for parent in beside.sites + beside.areas]
    counts = {option: table.count_labels(option) for option in options}
    most = max(counts.values(), default=0)
    if most <= table.count_labels(column):
        return []
    return [option for option, count in counts.items() if count == most]


def ids_with_unknown_site(cells: MappedTable) -> list[Column]:
    """The id behind each unused column that makes it unique, and could be that of the sites.

    A site has few cells, and there are many sites. Carriers, days or operators are few.
    """
    table = cells.table
    own = cells.column("cell").last
    return [
        Column.of(index, own)
        for index in cells.unused_columns()
        if table.count_labels(own) < table.count_labels(index) < table.size
        and not roles_of(table.headers[index], weak=True)
        and not holds_periods(table.headers[index], table.sample(index))
        and not is_setting(table.headers[index])
        and table.count_labels(Column.of(index, own)) == table.size
    ]


def _id_headers(draft: Draft) -> list[Candidate]:
    """A key of an object string is often a running index, so a plain column as good beats it."""
    table = draft.table
    columns = draft.proposed.get("cell", [])
    candidates = put_forward(columns, Basis.HEADER)
    if len(columns) > 1 and table.are_alternatives(Column.joined(columns)):
        candidates.append(Candidate(Column.joined(columns), Basis.HEADER))

    def is_needless_key(column: Column) -> bool:
        return column.first >= table.width and any(
            table.count_labels(index) >= table.count_labels(column)
            for index in _plain_naming(table)
        )

    return reject(candidates, is_needless_key, "is only a key of an object string")


def _cited_columns(draft: Draft, others: Sequence[Table]) -> list[Candidate]:
    """With no header to go by, the id is a column of distinct values that another table uses."""
    table = draft.table
    distinct = [
        Column.of(index)
        for index in draft.spare_columns()
        if table.count_labels(index) > _NEARLY_UNIQUE * table.size
    ]
    cited = [
        column
        for column in distinct
        if not names_something_else(table.headers[column.first])
        and _is_cited(table, column, others)
    ]
    if not cited:
        return suggest([column for column in distinct if _has_words(table, column)] or distinct)
    if len(cited) > 1 and not _has_words(table, cited[0]):  # numbers may be cited by chance
        return suggest(cited)
    candidates = put_forward(cited, Basis.VALUES)
    return prefer(candidates, lambda column: _has_words(table, column), "holds only numbers")


def _join_repeating_id(
    candidates: list[Candidate], draft: Draft, others: Sequence[Table]
) -> list[Candidate]:
    """A local id that comes again at another site or in another area gives way to a finer one."""
    table = draft.table
    for column in accepted(candidates):
        if table.count_labels(column) == table.labels(column).where(bool).sum():
            continue
        beside = IdColumns(
            ids=_naming(table),
            sites=_parents(draft, "site", "group"),
            areas=_parents(draft, "area", "current"),
        )
        if not is_local_id(table, column, has_sites=bool(beside.sites)):
            continue
        finer = finer_ids(table, column, beside)
        if finer and not _has_stale_rows(table, column, finer, others):
            repeating = reject(candidates, bool, "repeats")  # all that are left tell as few apart
            return repeating + put_forward(finer, Basis.HEADER)
    return candidates


def _has_stale_rows(
    table: Table, column: Column, finer: list[Column], others: Sequence[Table]
) -> bool:
    """Whether an id seldom repeats, and is all that the other tables name a cell by."""
    if table.count_labels(column) < _FEW_REPEATS * table.size:
        return False
    have_parents = any(qualifier(header) for other in others for header in other.headers)
    use_finer = any(_is_cited(table, option, others) for option in finer)
    return _is_cited(table, column, others) and not have_parents and not use_finer


def _naming(table: Table) -> list[int]:
    """The columns whose headers are those of a cell's id, and then of its name."""
    found = [i for role in ("cell", "name") for i in recognise(role, table.headers, weak=True)]
    return list(dict.fromkeys(found))


def _plain_naming(table: Table) -> list[int]:
    return [i for i in _naming(table) if i < table.width and i not in table.object_strings]


def _parents(draft: Draft, kind: str, role: str) -> list[int]:
    """The columns that give each cell's 'site' or 'area', by their headers or by a role."""
    headers = draft.table.headers
    found = {index for index, header in enumerate(headers) if qualifier(header) == (kind, "")}
    found |= {column.first for column in draft.columns_of(role) if column.is_single}
    return _ids_first(draft.table, sorted(found))


def _ids_first(table: Table, indices: list[int]) -> list[int]:
    return sorted(indices, key=lambda index: is_name(table.headers[index]))


def _is_bare_id(table: Table, column: Column) -> bool:
    return fits(table.headers[column.first], "<bare id column>")


def _has_words(table: Table, column: Column) -> bool:
    return not all(map(looks_numeric, table.sample(column.first)))


def _is_cited(table: Table, column: Column, others: Sequence[Table]) -> bool:
    """Whether some column of another table is mostly made of this one's values."""
    own = set(table.labels(column).values)
    samples = (other.sample(index) for other in others for index in range(len(other.headers)))
    return any(len(sample) > 1 and mostly([name in own for name in sample]) for sample in samples)
