"""A cell list that holds the cells of several networks, of which `--network` chooses."""

from collections.abc import Sequence

import numpy as np

from cellassign_cli.errors import InputError, counted, listing
from cellassign_cli.formats.tables.columns.mapping import MappedTable
from cellassign_cli.formats.tables.common.ids import id_key
from cellassign_cli.formats.tables.common.messages import Answer, Log, OpenQuestions, Question
from cellassign_cli.formats.tables.common.vocabulary import fits
from cellassign_cli.formats.tables.layout.table import Column
from cellassign_cli.formats.tables.match.global_ids import network_code, plain_split
from cellassign_cli.formats.tables.read.grid import Coded, combinations
from cellassign_cli.problem.arrays import Bools

_UNSTATED_COUNTRY = "MCC"  # in the code of a list that has only the MNC
_MOST_OFFERED = 6


def own_cells(mapped: MappedTable, given: Sequence[str], log: Log) -> tuple[MappedTable, Bools]:
    """The list without other networks' cells, and which of its rows are this network's.

    A cell that operators share has a row for each, and keeps them all.
    """
    networks = _network_of_rows(mapped)
    present = list(filter(None, networks.values))
    for name in given:
        if not network_code(name) and not any(_is_meant(own, [name]) for own in present):
            raise InputError(f"--network takes MCC-MNC, such as 001-01, not {name!r}")
    cell = mapped.labels("cell").codes
    if not given and len(present) > 1:
        _ask_unless_shared(mapped, networks, cell)
    is_ours = networks.where(lambda own: not (own and given) or _is_meant(own, given))
    if present and not is_ours[networks.where(bool)].any():
        problem = f"its cells are of {listing(present, _MOST_OFFERED)}, and none of --network"
        if len(present) > 1:
            raise InputError(f"{mapped.name}: {problem} {listing(given)}")
        log.warn(mapped.name, f"{problem} {listing(given)}; all are kept")
        is_ours[:] = True
    foreign = ~np.isin(cell, cell[is_ours])
    return mapped.skipping(foreign, "of other networks", log), is_ours[~foreign]


def _network_of_rows(mapped: MappedTable) -> Coded[str]:
    """Each row's MCC-MNC, from its own columns or from the cell's id; or else its operator."""
    table = mapped.table

    def first(entry: str) -> int | None:
        headed = (index for index, header in enumerate(table.headers) if fits(header, entry))
        return next((index for index in headed if table.sample(index)), None)

    country = first("<mcc>")
    network = first("<mnc>")
    if network is not None and country is not None:
        return table.labels(Column.of(country, network)).map(_as_code)
    if (whole := first("<plmn>")) is not None:
        return table.labels(whole).map(_as_code)
    if network is not None:
        return table.labels(network).map(lambda mnc: mnc and _as_code(f"{_UNSTATED_COUNTRY}-{mnc}"))
    ids = mapped.labels("cell")
    if all(plain_split(name).network for name in ids.values if name):
        codes = ids.map(lambda name: plain_split(name).network)
        if len({code.partition("-")[0] for code in codes.values if code}) == 1:  # of one country
            return codes
    operator = first("<operator column>")
    return Coded.of([""] * table.size) if operator is None else table.labels(operator).map(_as_code)


def _as_code(written: str) -> str:
    """MCC-MNC in one spelling, also where a spreadsheet has made numbers of its parts."""
    country, _, network = written.partition("-")
    country, network = id_key(country), id_key(network)
    if written.startswith(f"{_UNSTATED_COUNTRY}-") and network.isdecimal():
        return f"{_UNSTATED_COUNTRY}-{network:0>2}"
    if network:
        return network_code(f"{country:0>3}-{network}") or written
    return network_code(written.removesuffix(".0").zfill(5)) or written if written else ""


def _is_meant(own: str, given: Sequence[str]) -> bool:
    """Whether a row's network is among those given. An unstated country is any."""
    codes = [network_code(name) or name for name in given]
    codes += [f"{_UNSTATED_COUNTRY}-{code.partition('-')[2]}" for code in codes]
    return id_key(own) in map(id_key, codes)


def _ask_unless_shared(mapped: MappedTable, networks: Coded[str], cell: np.ndarray) -> None:
    """There is nothing to choose if one network has all the cells."""
    stated = np.flatnonzero(networks.where(bool))
    pairs = stated[combinations(networks.codes[stated], cell[stated]).first_rows]
    cell_counts = np.bincount(networks.codes[pairs], minlength=len(networks.values))
    if cell_counts.max() == np.unique(cell[stated]).size:
        return
    answers = [
        Answer("--network", networks.values[code], counted(int(cell_counts[code]), "cell"))
        for code in np.argsort(-cell_counts, kind="stable")[:_MOST_OFFERED]
        if cell_counts[code]
    ]
    problem = f"{mapped.name} lists the cells of several networks"
    raise OpenQuestions(Question.in_one_line(problem, answers, ", or several if they are one"))
