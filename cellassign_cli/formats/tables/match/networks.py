"""A cell list that holds the cells of several networks, of which `--network` chooses."""

import re
from collections.abc import Sequence
from itertools import chain

import numpy as np

from cellassign_cli.errors import InputError, counted, listing
from cellassign_cli.formats.tables.columns.mapping import MappedTable
from cellassign_cli.formats.tables.common.ids import id_key, without_number_format
from cellassign_cli.formats.tables.common.messages import Answer, Log, OpenQuestions, Question
from cellassign_cli.formats.tables.common.vocabulary import fits
from cellassign_cli.formats.tables.layout.table import Column
from cellassign_cli.formats.tables.match.global_ids import network_code, plain_split
from cellassign_cli.formats.tables.read.grid import Coded
from cellassign_cli.problem.arrays import Bools, Ints

_UNSTATED_COUNTRY = "MCC"  # in the code of a list that has only the MNC
_CODE = re.compile(rf"(?P<country>[0-9]{{1,3}}|{_UNSTATED_COUNTRY})-(?P<network>[0-9]{{1,3}})")
_LIST_MARK = re.compile(" ?[;|,/] ?")
_MOST_OFFERED = 6


def own_cells(mapped: MappedTable, given: Sequence[str], log: Log) -> tuple[MappedTable, Bools]:
    """The list without other networks' cells, and which of its rows are this network's.

    A cell that operators share may have a row for each, and keeps them all.
    """
    networks = _network_of_rows(mapped).map(_networks_in)
    present = list(dict.fromkeys(chain.from_iterable(networks.values)))
    for name in given:
        if not network_code(name) and not _meant(present, [name]):
            raise InputError(f"--network takes MCC-MNC, such as 001-01, not {name!r}")
    if not any(map(_CODE.fullmatch, present)):  # a code cannot choose among operators' names
        given = [name for name in given if not network_code(name)]
    cell = mapped.labels("cell").codes
    if not given and len(present) > 1:
        _ask_unless_shared(mapped, networks, present, cell)
    ours = _meant(present, given)
    if given and present and not ours:
        problem = f"its cells are of {listing(present, _MOST_OFFERED)}, and none of --network"
        if len(present) > 1:
            raise InputError(f"{mapped.name}: {problem} {listing(given)}")
        log.warn(mapped.name, f"{problem} {listing(given)}; all are kept")
    is_ours = networks.where(lambda own: not (own and ours) or ours.intersection(own))
    foreign = ~np.isin(cell, cell[is_ours])
    return mapped.skipping(foreign, "of other networks", log), is_ours[~foreign]


def _network_of_rows(mapped: MappedTable) -> Coded[str]:
    """Each row's MCC and MNC, from its own columns or from the cell's id; or else its operator."""
    table = mapped.table

    def first(entry: str) -> int | None:
        headed = (index for index, header in enumerate(table.headers) if fits(header, entry))
        return next((index for index in headed if table.sample(index)), None)

    country = first("<mcc>")
    if country is not None and (network := first("<mnc beside mcc>")) is not None:
        return table.labels(Column.of(country, network))
    if (whole := first("<plmn>")) is not None:
        return table.labels(whole).map(without_number_format)
    if (network := first("<mnc>")) is not None:
        return table.labels(network).map(lambda mnc: mnc and f"{_UNSTATED_COUNTRY}-{mnc}")
    ids = mapped.labels("cell")
    if all(plain_split(name).network for name in ids.values if name):
        codes = ids.map(lambda name: plain_split(name).network)
        if len({code.partition("-")[0] for code in codes.values if code}) == 1:  # of one country
            return codes
    operator = first("<operator column>")
    return Coded.of([""] * table.size) if operator is None else table.labels(operator)


def _networks_in(written: str) -> tuple[str, ...]:
    """The networks that a field lists, each code in one spelling."""
    return tuple(_as_code(part) for part in _LIST_MARK.split(written) if part)


def _as_code(written: str) -> str:
    """MCC-MNC, also where a spreadsheet has made numbers of its parts. A name stays as it is."""
    written = written.removesuffix(".0")
    if parts := _CODE.fullmatch(written):
        return f"{parts['country']:0>3}-{int(parts['network']):02}"
    return network_code(written.zfill(5)) or written


def _meant(present: Sequence[str], given: Sequence[str]) -> set[str]:
    """Those of a list's networks that are among the given ones. An unstated country is any."""
    codes = [network_code(name) or name for name in given]
    codes += [f"{_UNSTATED_COUNTRY}-{code.partition('-')[2]}" for code in codes]
    keys = set(map(id_key, codes))
    return {network for network in present if id_key(network) in keys}


def _ask_unless_shared(
    mapped: MappedTable, networks: Coded[tuple[str, ...]], present: list[str], cell: Ints
) -> None:
    """There is nothing to choose if one network has all the cells."""
    cells_of: dict[str, set[int]] = {network: set() for network in present}
    for own_cell, own_networks in zip(cell.tolist(), networks.tolist(), strict=True):
        for network in own_networks:
            cells_of[network].add(own_cell)
    largest_first = sorted(present, key=lambda network: -len(cells_of[network]))
    if cells_of[largest_first[0]] == set.union(*cells_of.values()):
        return
    answers = [
        Answer("--network", network, counted(len(cells_of[network]), "cell"))
        for network in largest_first[:_MOST_OFFERED]
    ]
    problem = f"{mapped.name} lists the cells of several networks"
    raise OpenQuestions(Question.in_one_line(problem, answers, ", or several if they are one"))
