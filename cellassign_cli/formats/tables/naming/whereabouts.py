"""The columns that say where a row's cell is: its site, area or network."""

import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from cellassign_cli.formats.tables.naming.agreement import FOREIGN, Hearing
from cellassign_cli.formats.tables.naming.cell_list import Cells
from cellassign_cli.formats.tables.naming.ends import End
from cellassign_cli.formats.tables.naming.global_ids import fields_of, numeric_key
from cellassign_cli.formats.tables.naming.homes import check_unique, compare_homes
from cellassign_cli.formats.tables.naming.witnesses import Reach, Witness
from cellassign_cli.formats.tables.roles import is_name, plain, qualifier, side_of
from cellassign_cli.formats.tables.table import Table
from cellassign_cli.formats.tables.values import skeleton


class _Fit(NamedTuple):
    """A column of the cell list, and the share of rows that it confirms: of all, and of those
    that give one of its values."""

    listed: np.ndarray
    share: float
    among_known: float


def attach_context(table: Table, ends: list[End], cells: Cells) -> None:
    """Give each end the columns of its site, area and network, and names that fit no cell."""
    heard = {i for end in ends for witness in end.witnesses for i in witness.column}
    free = table.free_columns()
    for i in (i for i in range(len(table.headers)) if i not in heard and table.sample(i)):
        header = table.headers[i]
        kind, words = (qualifier(header) or ("",))[0], plain(header)
        needy = [end for end in ends if kind == "network" or _may_be_foreign(end, kind)]
        if kind or (is_name(header) and "cell" in words and "relation" not in words):
            if needy and (end := _owner(table, i, kind, ends, cells)) in needy:
                end.context[i] = kind
        elif needy and i in free:
            fits = {(e, k): _fit(table, i, k, e, cells) for e in ends for k in ("area", "site")}
            end, kind = max(fits, key=lambda key: fits[key].among_known)
            if end in needy and fits[end, kind].among_known > 0.9 and fits[end, kind].share > 0.3:
                end.context[i] = kind


def check_context(hearing: Hearing, moved: set[tuple[int, str]]) -> None:
    """Mark the foreign cells. `moved` collects the sources that were seen in another area."""
    table, main = hearing.table, hearing.main
    for i, kind in hearing.end.context.items():
        said = _keys(table, i, hearing.first)
        known = (hearing.cell >= 0) & (said != "")
        if kind == "network" and known.any() and _is_numeric(main):
            own = _own_codes(table.headers[i], said[known], hearing.cells.networks)
            foreign = known & np.array([code not in own for code in said])
            hearing.cell = np.where(foreign, FOREIGN, hearing.cell)
        elif (fit := _listed(hearing.cells, kind, said, hearing.cell)).share >= 0.3:
            compare_homes(hearing, i, kind, said, fit.listed, moved)
        elif main.reach == Reach.LOCAL:
            check_unique(hearing, i, np.where(known, table.labels((i,)).codes[hearing.first], -1))


def _own_codes(header: str, said: np.ndarray, networks: list[str]) -> set[str]:
    """The values of a column of MCC, MNC or both that are this network's: else the commonest."""
    if not networks:
        return {Counter(said).most_common(1)[0][0]}
    if "plmn" in plain(header):
        return {skeleton(code.replace("-", mark)) for code in networks for mark in ("", "-")}
    part = int(not re.search("mcc|country|国家", plain(header)))
    return {skeleton(code.split("-")[part]) for code in networks}


def _may_be_foreign(end: End, kind: str) -> bool:
    """Small numbers are used again everywhere. A name is, at times, by the network next door."""
    if any(witness.reach == Reach.LOCAL for witness in end.witnesses):
        return True
    return end.role == "to" and kind == "area" and not all(map(_is_numeric, end.witnesses))


def _owner(table: Table, index: int, kind: str, ends: list[End], cells: Cells) -> End | None:
    """The end that a column describes: by its header, or else the one that it agrees with."""
    for end in (end for end in ends if end.role == side_of(table.headers[index]) or not ends[1:]):
        return end
    if kind in ("", "network"):
        return ends[-1] if kind else None
    fits = [_fit(table, index, kind, end, cells).share for end in ends]
    before_target = index < min(witness.column[-1] for witness in ends[-1].witnesses)
    return ends[int(np.argmax(fits))] if max(fits) or before_target else None


def _fit(table: Table, index: int, kind: str, end: End, cells: Cells) -> _Fit:
    rows = np.arange(0, table.size, table.size // 2_000 + 1)
    return _listed(cells, kind, _keys(table, index, rows), end.witnesses[0].index(rows))


def _keys(table: Table, index: int, rows: np.ndarray | slice) -> np.ndarray:
    labels = table.labels((index,)).take(rows)
    return np.array(list(map(skeleton, labels.values)), object)[labels.codes]


def _is_numeric(witness: Witness) -> bool:
    return len(witness.column) > 1 or any(
        map(fields_of, map(numeric_key, witness.labels.values[:9]))
    )


def _listed(cells: Cells, kind: str, said: np.ndarray, cell: np.ndarray) -> _Fit:
    """The column of the cell list that agrees best with what rows say."""
    known = (cell >= 0) & (said != "")
    best = _Fit(said[:0], 0.0, 0.0)
    for listed in cells.facets.get(kind, ()) if known.any() else ():
        right, values = np.count_nonzero(listed[cell[known]] == said[known]), set(listed)
        if (share := right / np.count_nonzero(known)) > best.share:
            known_values = sum(value in values for value in said[known])
            best = _Fit(listed, float(share), float(right / known_values) * (len(values) > 1))
    return best
