"""The listed cells, and all the ways in which another table may name them."""

from collections.abc import Iterator, Sequence

import numpy as np

from cellassign_cli.formats.tables.columns.cell_ids import (
    IdColumns,
    finer_ids,
    ids_with_unknown_site,
    is_local_id,
)
from cellassign_cli.formats.tables.columns.mapping import MappedTable
from cellassign_cli.formats.tables.columns.parents import keys_in
from cellassign_cli.formats.tables.common.headers import is_name
from cellassign_cli.formats.tables.common.ids import id_made_a_date, rounded_id, rounding_problem
from cellassign_cli.formats.tables.common.messages import Log, OpenQuestions, Question
from cellassign_cli.formats.tables.common.naming import Naming
from cellassign_cli.formats.tables.common.numbers import looks_numeric
from cellassign_cli.formats.tables.common.request import Options
from cellassign_cli.formats.tables.common.values import Value, quoted
from cellassign_cli.formats.tables.layout.table import Column
from cellassign_cli.formats.tables.match.global_ids import network_code, plain_split
from cellassign_cli.formats.tables.match.lookup import Lookup, Matches
from cellassign_cli.formats.tables.match.networks import own_cells
from cellassign_cli.formats.tables.match.records import (
    one_row_for_each_id,
    read_labels,
    without_totals,
)
from cellassign_cli.formats.tables.read.grid import Coded
from cellassign_cli.problem.arrays import Ints

_MOST_OFFERED = 2


class CellList:
    """A cell list with one row for each cell. It is the `ListedCells` of the columns stage.

    `networks` are the codes that the user has given as this network's.
    """

    def __init__(self, mapped: MappedTable, networks: Sequence[str]) -> None:
        self.mapped = mapped
        self.networks = tuple(filter(None, map(network_code, networks)))
        self.ids = read_labels(mapped, "cell")
        self.names = read_labels(mapped, "name")
        self._columns = IdColumns.of(mapped)
        self._cached_matches: dict[tuple[Coded[str], str], Matches] = {}
        self._cached_parents: dict[str, list[np.ndarray]] = {}
        ids = Naming(self.ids, mapped.table.headers[mapped.column("cell").last])
        self.lookup = Lookup(ids, main=list(self._main_namings()), aliases=self._aliases)

    def match(self, labels: Coded[str], header: str) -> Matches:
        """Match the distinct labels of a column. A trial and the match that counts share this."""
        if (labels, header) not in self._cached_matches:
            matches = self.lookup.match(labels.values, header, self.networks)
            self._cached_matches[labels, header] = matches
        return self._cached_matches[labels, header]

    def find(self, labels: Coded[str], header: str) -> Ints:
        """For each distinct label the index of its cell, or why there is none."""
        return self.match(labels, header).index

    def parents(self, kind: str) -> list[np.ndarray]:
        """The id key of each cell's 'site' or 'area', by every column of the list that has one."""
        if kind not in self._cached_parents:
            indices = {"site": self._columns.sites, "area": self._columns.areas}.get(kind, [])
            self._cached_parents[kind] = [
                keys_in(self.mapped.table, i, slice(None)) for i in indices
            ]
        return self._cached_parents[kind]

    def _main_namings(self) -> Iterator[Naming]:
        """The names; and beside an id such as site + cell, the site with each other numbering."""
        table = self.mapped.table
        if "name" in self.mapped and any(self.names):
            yield Naming(self.names, table.headers[self.mapped.column("name").last])
        *parents, own = self.mapped.column("cell").indices
        for index in self._local_ids() if parents else ():
            if index != own and index not in parents:
                yield self._naming(Column.of(*parents, index))

    def _aliases(self) -> Iterator[Naming]:
        table = self.mapped.table
        id_column = self.mapped.column("cell")
        yield from _identities(Naming(self.ids, table.headers[id_column.last]))
        for column in map(Column.of, self._whole_ids()):
            if column != id_column:
                naming = self._naming(column)
                yield from [naming] if is_name(naming.header) else _identities(naming)
        local_ids = self._local_ids()
        for site in self._columns.sites:
            for index in (index for index in local_ids if index != site):
                naming = self._naming(Column.of(site, index))
                yield from _identities(naming)
                if not any(map(looks_numeric, table.sample(site))):  # Mill and 1 make Mill1
                    fused = ["".join(name.rsplit("-", 1)) for name in naming.labels]
                    yield Naming(fused, naming.header)
                    underscored = ["_".join(name.rsplit("-", 1)) for name in naming.labels]
                    yield Naming(underscored, naming.header)
        for area in self._columns.areas:
            yield from (self._naming(Column.of(area, i)) for i in local_ids if i != area)

    def _naming(self, column: Column) -> Naming:
        table = self.mapped.table
        return Naming(table.labels(column).tolist(), table.headers[column.last])

    def _whole_ids(self) -> list[int]:
        """The columns of ids and names that no spreadsheet has rounded."""
        table = self.mapped.table
        return [i for i in self._columns.ids if not rounded_id(table.values(i).values)]

    def _local_ids(self) -> list[int]:
        table = self.mapped.table
        has_sites = bool(self._columns.sites)
        return [i for i in self._columns.ids if is_local_id(table, Column.of(i), has_sites)]


def list_cells(mapped: MappedTable, options: Options, log: Log) -> CellList:
    """Cut the cell list down to one row for each cell of this network."""
    mapped = without_totals(mapped, "cell", "volume", log)
    _refuse_ruined_ids(mapped)
    mapped, is_ours = own_cells(mapped, options.networks, log)
    table = mapped.table
    column = mapped.column("cell")
    finer: list[Column] = []
    must_agree = []
    if table.count_labels(column) < table.labels(column).where(bool).sum():
        beside = IdColumns.of(mapped)
        finer = finer_ids(table, column, beside)
        # A local id that comes again at another site is another cell, even if all its roles agree.
        has_sites = bool(beside.sites)
        if is_local_id(table, Column.of(column.last), has_sites):
            finer = ids_with_unknown_site(mapped) + finer if not has_sites else finer
            must_agree = [option.first for option in finer[:1]]
    mapped = one_row_for_each_id(
        mapped, "cell", options, log, finer_ids=finer, must_agree=must_agree, is_ours=is_ours
    )
    return CellList(mapped, options.networks)


def _identities(naming: Naming) -> list[Naming]:
    """The naming as one of identities, and without the network's code if it has one."""
    bare = [plain_split(label).rest for label in naming.labels]
    forms = [naming.labels, bare] if any(bare) else [naming.labels]
    return [Naming(labels, naming.header, are_identities=True) for labels in forms]


def _refuse_ruined_ids(mapped: MappedTable) -> None:
    """Refuse ids that a spreadsheet has rounded or made into dates."""
    table = mapped.table
    for index in mapped.column("cell").indices:
        values = table.values(index).values
        rounded = rounded_id(values)
        # Digits that are text, and all different, may well end in zeros.
        is_text = isinstance(rounded, str) and rounded.isdecimal()
        if rounded and not (is_text and len(values) == table.size):
            raise _ruined(mapped, index, rounded, rounding_problem(rounded))
        date = id_made_a_date(values)
        if date:
            problem = f"a spreadsheet has made the date {quoted(date)} of an id; export it as text"
            raise _ruined(mapped, index, date, problem)


def _ruined(mapped: MappedTable, index: int, value: Value, problem: str) -> OpenQuestions:
    table = mapped.table
    others = [i for i in IdColumns.of(mapped).ids if i != index]
    unique = [Column.of(i) for i in others if table.count_labels(i) == table.size]
    answers = tuple(mapped.answer("cell", column) for column in unique[:_MOST_OFFERED])
    row = int(table.values(index).equals(value).argmax())
    problem = f"{table.place(row, index)}: {problem}"
    ways = "".join(f", or add {answer.flag()}" for answer in answers)
    return OpenQuestions(Question(problem, answers, message=problem + ways))
