"""Finding the cell or switch that another table refers to."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cellassign_cli.errors import InputError, counted, listing
from cellassign_cli.formats.tables.naming.global_ids import (
    Networks,
    fields_of,
    id_key,
    is_local,
    network_splits,
    own_network,
)
from cellassign_cli.formats.tables.table import Table
from cellassign_cli.formats.tables.values import quoted
from cellassign_cli.problem.arrays import Ints

UNKNOWN, BLANK, UNCLEAR = -1, -2, -3


@dataclass(frozen=True, eq=False)
class Matches:
    """For each label an index, or why there is none; and the labels that were spelt otherwise."""

    index: Ints
    respelt: dict[str, str]
    networks: Networks

    def found(self) -> int:
        """How many labels have an index."""
        return int(np.count_nonzero(self.index >= 0))

    def report(self, table: Table) -> None:
        """Say which labels were not matched letter for letter."""
        for written, meant in list(self.respelt.items())[:1]:
            table.warn(
                f"matched {counted(len(self.respelt), 'id')} despite number format or "
                f"letter case, such as {quoted(written)} to {quoted(meant)}"
            )
        own, others, unsure = self.networks
        if unsure:
            flags = " or ".join(f"--network {code}" for code in [*own, *others][:4])
            raise InputError(
                f"{table.name}: listed ids stand behind the codes of several networks; "
                f"add {flags} for each that is this one's"
            )
        what = f"took {listing(own)} in front of an id for this network's code"
        if others:
            table.warn(f"{what}, but not {listing(others, 3)} (see --network)")
        elif own:
            table.note(what)


class _Kind:
    """One way to name the known things, such as by id or by name."""

    def __init__(self, labels: Sequence[str], key: Callable[[str], str]) -> None:
        self.labels, self._key = labels, key
        self.exact = _indexed(labels)

    @cached_property
    def _near(self) -> dict[str, int]:
        return _indexed([self._key(written) if written else "" for written in self.labels])

    def find(self, written: str, key: str) -> int:
        return self.exact[written] if written in self.exact else self._near.get(key, UNKNOWN)


class Lookup:
    """Known ids, each of which may also go by a name, and by the labels that `aliases` gives."""

    def __init__(
        self,
        ids: Sequence[str],
        names: Sequence[str] = (),
        aliases: Callable[[], Iterable[Sequence[str]]] = tuple,
        key: Callable[[str], str] = id_key,
        networks: Sequence[str] = (),
    ) -> None:
        self.ids, self._aliases, self._key = ids, aliases, key
        self._homes = list(networks)
        self._first = [_Kind(labels, key) for labels in (ids, names) if any(labels)]

    @cached_property
    def _kinds(self) -> list[_Kind]:
        return self._first + [_Kind(labels, self._key) for labels in self._aliases()]

    def match(self, labels: Sequence[str]) -> Matches:
        """Match exactly where possible. Ids come before names, unless more labels are names."""
        distinct = [written for written in dict.fromkeys(labels) if written]
        respelt: dict[str, str] = {}
        found = self._find(distinct, respelt)
        networks = self._find_behind_codes(found)
        found[""] = BLANK
        return Matches(np.array(list(map(found.get, labels)), np.int32), respelt, networks)

    def _find(self, labels: list[str], respelt: dict[str, str]) -> dict[str, int]:
        """Numbers of different kinds coincide by chance, so those of a column are of one kind.

        That is an alias only if it fits twice as many as the ids or names do.
        """
        if not self._first:
            return dict.fromkeys(labels, UNKNOWN)
        usual = max(self._first, key=lambda kind: len(kind.exact.keys() & labels))
        found = {written: usual.exact.get(written, UNKNOWN) for written in labels}
        exact = [written for written, i in found.items() if i != UNKNOWN]
        if 2 * sum(found[written] >= 0 for written in exact) <= len(labels):
            exact, found = [], dict.fromkeys(labels, UNKNOWN)
        settled = {fields_of(self._key(w)) for w in exact[:: len(exact) // 200 + 1]} - {0}
        keys = {written: self._key(written) for written, i in found.items() if i == UNKNOWN}
        forms = defaultdict(list)
        for written, key in keys.items():
            forms[fields_of(key)].append(written)
        for fields, own in forms.items():
            kinds = [usual] if fields in settled else self._kinds
            hits = {kind: sum(kind.find(w, keys[w]) >= 0 for w in own) for kind in kinds}
            kinds = sorted(kinds, key=lambda kind: -hits[kind] * (2 if kind in self._first else 1))
            for written in own:
                found[written] = _best(kinds[:1] if fields else kinds, written, keys, respelt)
        return found

    def _find_behind_codes(self, found: dict[str, int]) -> Networks:
        """Match what is left without the code of a network in front, but only that of this one."""
        splits = [(w, *split) for w in found if found[w] == UNKNOWN for split in network_splits(w)]
        known = [written for written, i in found.items() if i >= 0] if splits else []
        direct = {fields_of(self._key(w)) for w in known[:: len(known) // 200 + 1]} - {0}
        if not (known and own_network(self.ids[0])[0]):  # else '77-101' could pass for a code
            splits = [split for split in splits if fields_of(self._key(split[0])) not in direct]
        if len({code for _, code, tail in splits if is_local(tail)}) > 1:  # those are areas
            splits = [split for split in splits if not is_local(split[2])]
        tails = self._find(list({tail: 0 for _, _, tail in splits}), {})
        hits = [(w, code, i) for w, code, tail in splits if (i := tails[tail]) >= 0]
        listed = {i: own_network(self.ids[i])[0] for _, _, i in hits}
        votes = Counter(code for _, code, i in hits if not listed[i])
        if len(votes) == 1:  # as in a column of sources, which are all of this network
            self._homes = self._homes or list(votes)
        ranked = [code for code, _ in votes.most_common()]
        homes = self._homes or ranked[:1]
        found |= {
            w: i for w, code, i in hits if code == listed[i] or (code in homes and not listed[i])
        }
        is_close = bool(ranked[1:]) and votes[ranked[1]] > 0.8 * votes[ranked[0]]
        others = [code for code in ranked if code not in homes]
        return Networks(homes if votes else [], others, is_close and not self._homes)


def _best(kinds: list[_Kind], written: str, keys: dict[str, str], respelt: dict[str, str]) -> int:
    for kind in kinds:
        if written in kind.exact:
            return kind.exact[written]
    for kind in kinds:
        if (i := kind.find(written, keys[written])) != UNKNOWN:
            respelt |= {written: kind.labels[i]} if i >= 0 else {}
            return i
    return UNKNOWN


def _indexed(labels: Sequence[str]) -> dict[str, int]:
    index = dict(zip(labels, range(len(labels)), strict=True))
    if len(index) < len(labels):
        index |= {key: UNCLEAR for key, count in Counter(labels).items() if count > 1}
    index.pop("", None)
    return index
