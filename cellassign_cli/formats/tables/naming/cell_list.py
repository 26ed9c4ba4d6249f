"""The cells: which column is their id, and all the other ways in which a table may name them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from cellassign_cli.errors import InputError
from cellassign_cli.formats.tables.choices import Column
from cellassign_cli.formats.tables.evidence.mangled_ids import made_a_date, rounded, rounding
from cellassign_cli.formats.tables.lookup import Lookup
from cellassign_cli.formats.tables.naming.global_ids import is_local, network_code, other_forms
from cellassign_cli.formats.tables.questions import Question, unrecognised
from cellassign_cli.formats.tables.records import read_ids, read_labels, repeated
from cellassign_cli.formats.tables.request import Request
from cellassign_cli.formats.tables.roles import is_name, plain, qualifier, recognise
from cellassign_cli.formats.tables.table import Table
from cellassign_cli.formats.tables.values import is_number, loose, quoted, skeleton


@dataclass(frozen=True, eq=False)
class Cells:
    """The listed cells. `unsure` is raised if a table names them by an id that had to be joined."""

    table: Table
    ids: list[str]
    names: list[str]
    lookup: Lookup
    networks: list[str]
    unsure: InputError | None

    @cached_property
    def rounded(self) -> str | float | None:
        """An id, if all the long ones end in zeros."""
        return rounded(self.ids)

    @cached_property
    def facets(self) -> dict[str, list[np.ndarray]]:
        """Each cell's 'site' and 'area', by every column of the list that gives one."""
        labels = self.table.labels
        return {
            kind: [
                np.array(labels((i,)).map(skeleton).tolist(), object)
                for i in _facets(self.table, kind)
            ]
            for kind in ("site", "area")
        }


def choose_id(table: Table, others: Sequence[Table]) -> Question | None:
    """Of the columns that could be the id, take the one that best tells the rows apart."""
    if len(table.asked.get("cell", ())) > 1:
        return Question(table, "cell", table.asked["cell"])
    columns = table.candidates.pop("cell", None) or table.candidates.pop("name", None)
    if not columns:
        unique: list[Column] = [
            (i,) for i in table.free_columns() if 10 * _count(table, (i,)) > 9 * table.size
        ]
        columns = [column for column in unique if _is_cited(table, column, others)]
        if not columns or (columns[1:] and all(map(is_number, table.sample(columns[0][0])))):
            return unrecognised(table, "cell", columns or _wordy(table, unique))
        columns = _wordy(table, columns)
    real = [c for c in columns if plain(table.headers[c[0]]) != "id" or _is_cited(table, c, others)]
    best = max(real or columns, key=partial(_count, table))
    table.candidates = {"cell": [best], **table.candidates}
    if names := [column for column in table.candidates.pop("name", ()) if column != best]:
        table.candidates["name"] = names[:1]  # they only serve to recognise cells in other tables
    return None


def read_cells(table: Table, request: Request) -> Cells:
    """Read the ids. One that repeats from site to site, or area to area, is joined to that."""
    _refuse_damaged_ids(table)
    key, unsure = table.column("cell"), None
    filled = np.count_nonzero(table.labels(key).where(bool))
    keys = _finer_keys(table, key) if _count(table, key) < filled else []
    if keys and not request.keep_first and (pair := _parted(table, key, keys[0])):
        error = repeated(table, "cell", pair, keys[0][0], keys)
        if _is_local(table, key):
            if "cell" in table.asked:
                raise error
            table.note(
                f"{quoted(table.headers[key[0]])} repeats, so a cell's id is "
                f"{quoted(table.header_of(keys[0]))}"
            )
            table.candidates["cell"], unsure = keys[:1], error
    ids = read_ids(table, "cell", request, keys)
    names = read_labels(table, "name")
    if "" in (networks := list(map(network_code, request.networks))):
        given = request.networks[networks.index("")]
        raise InputError(f"--network takes MCC-MNC, such as 001-01, not {given!r}")
    lookup = Lookup(ids, names, partial(_aliases, table, ids), networks=networks)
    return Cells(table, ids, names, lookup, networks, unsure)


def _count(table: Table, column: Column) -> int:
    values = table.labels(column).values
    return len(values) - ("" in values)


def _is_local(table: Table, column: Column) -> bool:
    sample = table.sample(column[0])
    lettered = 2 * len("".join(sample)) <= min(table.size, 2 * len(sample))
    lettered &= bool(_facets(table, "site"))
    numbered = all(is_local(loose(name)) for name in sample)
    return not column[1:] and bool(sample) and (numbered or lettered)


def _is_cited(table: Table, column: Column, others: Sequence[Table]) -> bool:
    """Whether some column of another table is mostly made of this one's values."""
    own = set(table.labels(column).values)
    samples = (other.sample(i) for other in others for i in range(len(other.headers)))
    return any(len(sample) > 1 and 2 * len(own & set(sample)) > len(sample) for sample in samples)


def _wordy(table: Table, columns: list[Column]) -> list[Column]:
    return [c for c in columns if not all(map(is_number, table.sample(c[0])))] or columns


def _naming(table: Table) -> list[int]:
    """The columns that hold an id or a name of the cell."""
    found = [i for role in ("cell", "name") for i in recognise(role, table.headers, further=True)]
    return list(dict.fromkeys([*table.column("cell")[-1:], *found]))


def _facets(table: Table, kind: str) -> list[int]:
    role = {"site": "group", "area": "current"}.get(kind)
    found = [i for i, header in enumerate(table.headers) if qualifier(header) == (kind, "")]
    own = [column[0] for column in table.candidates.get(role or "", ()) if len(column) == 1]
    return sorted({*found, *own}, key=lambda i: (is_name(table.headers[i]), i))


def _finer_keys(table: Table, key: Column) -> list[Column]:
    """The ids that tell most rows apart, if that is more than `key` does; the likeliest first."""
    keys = [(i, *key) for i in _facets(table, "site") if not is_name(table.headers[i])]
    keys += [(i,) for i in _naming(table) if not rounded(table.values(i).values)]
    keys += [(i, *key) for kind in ("site", "area") for i in _facets(table, kind)]
    counts = {column: _count(table, column) for column in [key, *keys]}
    most = max(counts.values())
    return [column for column, count in counts.items() if count == most > counts[key]]


def _parted(table: Table, key: Column, finer: Column) -> tuple[int, int] | None:
    """Two rows that have the same `key`, but that `finer` tells apart."""
    first: dict[str, int] = {}
    labels = table.labels(finer)
    for row, name in enumerate(table.labels(key).tolist()):
        if name and labels[first.setdefault(name, row)] != labels[row]:
            return first[name], row
    return None


def _refuse_damaged_ids(table: Table) -> None:
    for i in table.column("cell"):
        values = table.values(i)
        bad = rounded(values.values)
        if isinstance(bad, str) and bad.isdecimal() and len(values.values) == table.size:
            bad = None  # as text, and all different: they may well end in zeros
        problem = rounding(bad)
        if not bad and (bad := made_a_date(values.values)):
            problem = f"a spreadsheet has made the date {quoted(bad)} of an id; export it as text"
        if bad:
            others = [(k,) for k in _naming(table) if k != i and _count(table, (k,)) == table.size]
            ways = "".join(f", or add {table.flag('cell', column)}" for column in others[:2])
            row = int((values.codes == values.values.index(bad)).argmax())
            raise table.fault(row, (i,), problem + ways)


def _aliases(table: Table, ids: list[str]) -> Iterator[list[str]]:
    key = table.column("cell")
    naming = [i for i in _naming(table) if i in key or not rounded(table.values(i).values)]
    local = [i for i in naming if _is_local(table, (i,))]
    yield from other_forms(ids)
    for i in naming:
        if (i,) != key:
            yield (labels := table.labels((i,)).tolist())
            yield from other_forms(labels) if not is_name(table.headers[i]) else ()
    for kind in ("site", "area"):
        for column in ((q, i) for q in _facets(table, kind) for i in local if q != i):
            yield (labels := table.labels(column).tolist())
            yield from other_forms(labels) if kind == "site" else ()
            if kind == "site" and not any(map(is_number, table.sample(column[0]))):
                yield from (
                    [mark.join(name.rsplit("-", 1)) for name in labels] for mark in ("", "_")
                )
