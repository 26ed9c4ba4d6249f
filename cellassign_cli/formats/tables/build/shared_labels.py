"""The labels that many cells share, each in one spelling: today's switch, and the group."""

from collections import Counter
from collections.abc import Collection, Mapping

from cellassign_cli.errors import listing
from cellassign_cli.formats.tables.build.unknowns import unknown_labels
from cellassign_cli.formats.tables.columns.mapping import MappedTable
from cellassign_cli.formats.tables.common.folding import plain
from cellassign_cli.formats.tables.common.ids import are_hexadecimal, id_key, loose_key
from cellassign_cli.formats.tables.common.messages import Log
from cellassign_cli.formats.tables.common.values import quoted
from cellassign_cli.formats.tables.common.vocabulary import fits
from cellassign_cli.formats.tables.match.global_ids import network_splits
from cellassign_cli.formats.tables.match.records import read_labels

_LARGEST_SITE = 20  # cells: a group 0 with more is those that have no site
_EXAMPLES = 3


def read_shared(cells: MappedTable, role: str, log: Log, listed: Collection[str] = ()) -> list[str]:
    """Each cell's label, or "". The spellings of one label are one, unless both are `listed`."""
    labels = read_labels(cells, role)
    if role not in cells:
        return labels
    cells_with = Counter(filter(None, labels))
    header = cells.table.headers[cells.column(role).first]
    unknown = _stand_ins(cells_with, role, header) - set(listed)
    if unknown:
        words = listing(sorted(unknown), _EXAMPLES)
        log.warn(cells.name, f"the {role} {words} stands for 'unknown': taken as none")
    names = [name for name in cells_with if name not in unknown]
    keys = _switch_keys(names, header) if role == "current" else {n: id_key(n) for n in names}
    usual: dict[str, str] = {}
    spelling = {}
    for name in sorted(names, key=lambda name: (name not in listed, -cells_with[name], len(name))):
        usual.setdefault(keys[name], name)
        spelling[name] = name if name in listed else usual[keys[name]]
    changes = [f"{quoted(name)} as {quoted(one)}" for name, one in spelling.items() if name != one]
    if changes:
        more = ", ..." if len(changes) > _EXAMPLES else ""
        log.warn(cells.name, f"read the {role} {', '.join(changes[:_EXAMPLES])}{more}")
    _warn_of_lookalikes(cells, role, usual, log)
    return [spelling.get(name, "") for name in labels]


def _warn_of_lookalikes(cells: MappedTable, role: str, by_key: Mapping[str, str], log: Log) -> None:
    """'A1' and 'A01' stay two, since they may be codes. Nothing else may show that they are."""
    first_like: dict[str, str] = {}
    for key, name in () if are_hexadecimal(by_key.values()) else by_key.items():
        first = first_like.setdefault(loose_key(key), name)
        if first != name:
            pair = f"the {role} {quoted(first)} and {quoted(name)}"
            log.warn(cells.name, f"took {pair} for two; if they are one, write them alike")
            return


def _stand_ins(cells_with: Counter[str], role: str, header: str) -> set[str]:
    """The labels that mean none. For a group that only matters if several cells have it."""
    zero_is_reserved = fits(header, "<area code column>")
    if role != "group":
        return unknown_labels(cells_with, zero_is_reserved)
    unknown = unknown_labels(cells_with, zero_is_reserved or cells_with["0"] > _LARGEST_SITE)
    return {name for name in unknown if cells_with[name] > 1}


def _switch_keys(names: Collection[str], header: str) -> dict[str, str]:
    """What each spelling comes to. 'TAC 10', '001-01-10' and '10.000' are 10 if a cell has 10."""
    keys = {name: id_key(name) for name in names}
    in_use = set(keys.values())
    shorter_keys = {}
    for name, key in keys.items():
        shorter = [id_key(split.rest) for split in network_splits(name)]
        whole, _, decimals = name.replace(",", ".").partition(".")
        if whole.isdecimal() and decimals and not decimals.strip("0"):
            shorter.append(id_key(whole))
        if name.startswith(("0x", "0X")) and not name[2:].isdecimal():
            shorter.append(id_key(name[2:]))
        word, _, rest = key.partition("-")
        if len(word) > 2 and plain(header).startswith(word):
            shorter.append(rest)
        shorter_keys[name] = next((short for short in shorter if short in in_use), key)
    return shorter_keys
