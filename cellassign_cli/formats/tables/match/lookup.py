"""Matching a whole column of labels with the known cells or switches."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress, product, starmap
from typing import NamedTuple

import numpy as np

from cellassign_cli.errors import counted, listing
from cellassign_cli.formats.tables.common.folding import plain
from cellassign_cli.formats.tables.common.ids import id_key, is_local, numbers_in
from cellassign_cli.formats.tables.common.messages import Answer, Log, OpenQuestions, Question
from cellassign_cli.formats.tables.common.naming import BLANK, UNCLEAR, UNKNOWN, Naming
from cellassign_cli.formats.tables.common.values import quoted, spread
from cellassign_cli.formats.tables.common.vocabulary import fits
from cellassign_cli.formats.tables.match.global_ids import (
    CELLS_PER_SITE,
    USUAL_CELLS_PER_SITE,
    fused,
    network_splits,
    parted,
    plain_split,
    without_relation_prefix,
)
from cellassign_cli.problem.arrays import Ints

_ALIAS_HANDICAP = 2  # numbers coincide by chance, so an alias must fit this many times as many
_CLOSE_VOTE = 0.8  # of the commonest network code's labels: with more, another could be ours
_LABELS_TRIED = 200
_MOST_OFFERED = 4

_Indices = dict[str, int]  # an index for each label, or why it has none


class _Merit(NamedTuple):
    """How well a naming fits some labels, the weightiest first."""

    hits: float
    unclear: int
    likeness: tuple[bool, bool]


class Networks(NamedTuple):
    """The codes that stood before listed ids: those taken for this network's, and the others."""

    own: tuple[str, ...] = ()
    others: tuple[str, ...] = ()
    is_close: bool = False  # whether another is nearly as common, and nothing else shows ours


@dataclass(frozen=True, eq=False)
class Matches:
    """For each label an index, or why there is none; and the labels that were spelt otherwise."""

    index: Ints
    respelt: dict[str, str]
    networks: Networks

    def report(self, table_name: str, log: Log) -> None:
        """Say which labels were not matched letter for letter, and ask for an unclear network."""
        if self.respelt:
            written, meant = next(iter(self.respelt.items()))
            log.warn(
                table_name,
                f"matched {counted(len(self.respelt), 'id')} despite number format, punctuation or "
                f"letter case, such as {quoted(written)} to {quoted(meant)}",
            )
        own, others, is_close = self.networks
        if is_close:
            problem = f"{table_name}: listed ids stand behind the codes of several networks"
            answers = [Answer("--network", code) for code in (*own, *others)[:_MOST_OFFERED]]
            raise OpenQuestions(
                Question.in_one_line(problem, answers, " for each that is this one's")
            )
        taken = f"took {listing(own)} in front of an id for this network's code"
        if others:
            log.warn(table_name, f"{taken}, but not {listing(others, 3)} (see --network)")
        elif own:
            log.note(table_name, taken)


class Lookup:
    """Known things by their ids, their other `main` namings, and `aliases` made only on need."""

    def __init__(
        self,
        ids: Naming,
        main: Sequence[Naming] = (),
        aliases: Callable[[], Iterable[Naming]] = tuple,
    ) -> None:
        self.ids = ids.labels
        self._main = [ids, *main]
        self._make_aliases = aliases

    @cached_property
    def _all_namings(self) -> list[Naming]:
        return [*self._main, *self._make_aliases()]

    def match(
        self, labels: Sequence[str], header: str = "", networks: Sequence[str] = ()
    ) -> Matches:
        """Match a column with this `header`. `networks` are this network's codes, if known."""
        found, respelt = self._find(list(filter(None, dict.fromkeys(labels))), header)
        behind_codes, codes = self._find_behind_codes(found, networks)
        found |= behind_codes
        found |= self._find_behind_words(found)
        found[""] = BLANK
        return Matches(np.array(list(map(found.get, labels)), np.int32), respelt, codes)

    def _find(self, labels: list[str], header: str = "") -> tuple[_Indices, dict[str, str]]:
        """The index of each label, and the true spelling of those that were spelt otherwise.

        Numbers of different namings coincide by chance, so all the labels of one form, such as
        two numbers joined, are read by one naming. Words may come from any.
        """
        usual = max(
            self._main,
            key=lambda naming: (len(naming.by_label.keys() & labels), _likeness(naming, header)),
        )
        found = {written: usual.by_label.get(written, UNKNOWN) for written in labels}
        exact = [written for written, index in found.items() if index >= 0]
        if 2 * len(exact) <= len(labels):
            exact = []
            found = dict.fromkeys(labels, UNKNOWN)
        usual_forms = _numeric_forms(exact)
        keys_by_form: dict[int, dict[str, str]] = defaultdict(dict)
        for written, index in found.items():
            if index == UNKNOWN:
                key = id_key(written)
                keys_by_form[numbers_in(key)][written] = key
        respelt = {}
        for form, keys in keys_by_form.items():
            namings = [usual] if form in usual_forms else self._ranked(keys, header)
            if form and form not in usual_forms:
                as_identities = self._as_identities(keys, header, rival=namings[0])
                if as_identities:
                    found |= as_identities
                    continue
            namings = namings[:1] if form else namings
            for written, key in keys.items():
                found[written], spelling = _first_match(namings, written, key)
                if spelling != written:
                    respelt[written] = spelling
        return found, respelt

    def _ranked(self, keys: dict[str, str], header: str) -> list[Naming]:
        """The namings, those first that fit most of some labels."""

        def merit(naming: Naming) -> _Merit:
            return self._merit(naming, list(starmap(naming.find, keys.items())), header)

        return sorted(self._all_namings, key=merit, reverse=True)

    def _merit(self, naming: Naming, found: list[int], header: str) -> _Merit:
        hits = len(found) - found.count(UNKNOWN) - found.count(UNCLEAR)
        handicap = 1 if naming in self._main else _ALIAS_HANDICAP
        return _Merit(hits / handicap, found.count(UNCLEAR), _likeness(naming, header))

    def _as_identities(self, keys: dict[str, str], header: str, rival: Naming) -> _Indices:
        """Read labels with site and local id parted or fused, if that fits better than the `rival`.

        Where two lengths of the site's id fit equally well, a label that they read differently is
        unclear.
        """
        some_keys = spread(list(keys.values()), _LABELS_TRIED)
        convert = parted if numbers_in(some_keys[0]) == 1 else fused

        def read(naming: Naming, length: int, own_keys: Iterable[str]) -> list[int]:
            converted = (convert(key, length) for key in own_keys)
            return [naming.find(key, key) if key else UNKNOWN for key in converted]

        def share_found(naming: Naming, length: int) -> float:
            """An unusual length would fit a few foreign cells by chance, and small numbers too."""
            share = float(np.mean(np.array(read(naming, length, some_keys)) != UNKNOWN))
            is_plausible = share > 0.5 and not all(map(is_local, some_keys))
            return share if length in USUAL_CELLS_PER_SITE or is_plausible else -1

        namings = [naming for naming in self._all_namings if naming.are_identities]
        shares = {tried: share_found(*tried) for tried in product(namings, CELLS_PER_SITE)}
        enough = max(shares.values(), default=0) / 2  # for a reading to be tried on all the labels
        best = self._merit(rival, list(starmap(rival.find, keys.items())), header)
        indices: list[int] = []
        for naming in namings:
            lengths = [length for length in CELLS_PER_SITE if shares[naming, length] >= enough]
            readings = [read(naming, length, keys.values()) for length in lengths]
            merits = [self._merit(naming, reading, header) for reading in readings]
            if merits and max(merits) > best:
                best = max(merits)
                tied = compress(readings, [merit == best for merit in merits])
                by_label = zip(*tied, strict=True)
                indices = [own[0] if len(set(own)) == 1 else UNCLEAR for own in by_label]
        return dict(zip(keys, indices, strict=False))

    def _find_behind_codes(
        self, found: _Indices, given: Sequence[str]
    ) -> tuple[_Indices, Networks]:
        """Match what is left without the code of a network in front, but only that of this one."""
        unknown = [written for written, index in found.items() if index == UNKNOWN]
        splits = [(written, split) for written in unknown for split in network_splits(written)]
        if not splits:
            return {}, Networks()
        known = [written for written, index in found.items() if index >= 0]
        if not plain_split(self.ids[0]).network:  # then '177-10-1' is foreign beside '123-10-1'
            known_forms = _numeric_forms(known)
            splits = [(w, split) for w, split in splits if numbers_in(id_key(w)) not in known_forms]
        if (
            len({split.network for _, split in splits if is_local(split.rest)}) > 1
        ):  # they are areas
            splits = [(written, split) for written, split in splits if not is_local(split.rest)]
        index_of, _ = self._find(list(dict.fromkeys(split.rest for _, split in splits)))
        splits = [(written, split) for written, split in splits if index_of[split.rest] >= 0]
        listed_code = {s.rest: plain_split(self.ids[index_of[s.rest]]).network for _, s in splits}
        votes = Counter(split.network for _, split in splits if not listed_code[split.rest])
        networks = _own_networks(votes, given)
        matched = {}
        for written, (network, rest) in splits:
            accepted = [listed_code[rest]] if listed_code[rest] else networks.own
            if network in accepted:
                matched[written] = index_of[rest]
        return matched, networks

    def _find_behind_words(self, found: _Indices) -> _Indices:
        """Match what is left without a word such as 'auto' in front."""
        unknown = [written for written, index in found.items() if index == UNKNOWN]
        bare = {written: without_relation_prefix(written) or "" for written in unknown}
        ids = list(filter(None, dict.fromkeys(bare.values())))
        index_of = self._find(ids)[0] if ids else {}
        return {written: index_of[rest] for written, rest in bare.items() if rest}


def _likeness(naming: Naming, header: str) -> tuple[bool, bool]:
    """Where two namings fit alike, as two numberings of a site's cells may, headers decide."""
    is_local_id = [fits(name, "... <local> ...") for name in (naming.header, header)]
    return plain(naming.header) == plain(header), len(set(is_local_id)) == 1


def _numeric_forms(labels: Sequence[str]) -> set[int]:
    """Of how many numbers some labels are made."""
    return {numbers_in(id_key(written)) for written in spread(labels, _LABELS_TRIED)} - {0}


def _first_match(namings: list[Naming], written: str, key: str) -> tuple[int, str]:
    """The index of a label and its true spelling. An exact match in any naming comes first."""
    for naming in namings:
        if written in naming.by_label:
            return naming.by_label[written], written
    for naming in namings:
        index = naming.find(written, key)
        if index != UNKNOWN:
            return index, naming.labels[index] if index >= 0 else written
    return UNKNOWN, written


def _own_networks(votes: Counter[str], given: Sequence[str]) -> Networks:
    """This network's codes are those given, or else the one before most listed ids."""
    if not votes:
        return Networks()
    commonest, *rarer = [code for code, _ in votes.most_common()]
    own = tuple(given) or (commonest,)
    is_close = any(votes[code] > _CLOSE_VOTE * votes[commonest] for code in rarer)
    return Networks(
        own=own,
        others=tuple(code for code in (commonest, *rarer) if code not in own),
        is_close=is_close and not given,
    )
