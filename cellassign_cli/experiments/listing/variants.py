"""The variants of an experiment: algorithms × named variants × varied values."""

import itertools
import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any, NamedTuple

from cellassign_cli.errors import InputError, listing, suggestion
from cellassign_cli.experiments.listing.setups import (
    Given,
    Setup,
    build_setup,
    choose,
    in_force,
    section_of,
)
from cellassign_cli.experiments.reading.config import Budget, Config, Entry
from cellassign_cli.experiments.reading.document import Document, KeyPath, spelt

MAX_VARIANTS = 10_000


@dataclass(frozen=True)
class Variant:
    """One column of the tables. `is_base` if it changes nothing that the config's top gives."""

    label: str
    setup: Setup
    showcase: Setup | None
    is_base: bool


class _Layer(NamedTuple):
    label: str
    path: KeyPath
    settings: list[Given]


def expand(config: Config, document: Document) -> list[Variant]:
    """Every variant, in the config's order."""
    entries = _entries(config, document)
    named = [
        _Layer(label, ("variants", label), _given(values, ("variants", label)))
        for label, values in config.variants.items()
    ]
    combine = math.prod if config.mode == "grid" else sum
    points = max(1, combine(len(values) for values in config.vary.values()))
    if len(entries) * max(1, len(named)) * points > MAX_VARIANTS:
        raise document.error(("vary",), f"makes more variants than the limit of {MAX_VARIANTS:,}")
    axes = [axis for axis in (named, _points(config)) if axis]
    variants: dict[str, Variant] = {}
    stacks = []
    for entry in entries:
        for layers in itertools.product(*axes):
            shown = layers if layers and len(entries) == 1 else (entry, *layers)
            label = ", ".join(layer.label for layer in shown)
            if label in variants:
                raise document.error(shown[-1].path, f"gives the variant {label!r} a second time")
            changes = [given for layer in layers for given in layer.settings]
            variants[label] = _variant(label, entry.settings, changes, config, document)
            stacks.append(entry.settings + changes)
    _warn_of_idle_options(stacks, document)
    return list(variants.values())


def varied_keys(config: Config) -> list[str]:
    """The settings that `vary`, `variants` or an entry of `algorithms` changes."""
    keys = [*config.vary, *itertools.chain(*config.variants.values())]
    keys += [key for entry in config.algorithms or [] for key in entry.params]
    return [key for key in dict.fromkeys(keys) if key != "algorithm"]


def find(name: str, variants: Sequence[Variant]) -> str:
    """The label of the one variant that `name` labels, or whose algorithm it names."""
    labels = [variant.label for variant in variants]
    folded = name.replace(" ", "").casefold()
    for matches in (
        [label for label in labels if label == name],
        [label for label in labels if label.replace(" ", "").casefold() == folded],
        [variant.label for variant in variants if _is_called(variant.setup, name)],
    ):
        if len(matches) == 1:
            return matches[0]
    raise InputError(
        f"{name!r} does not name one variant{suggestion(name, labels)}; they are {listing(labels)}"
    )


def _is_called(setup: Setup, name: str) -> bool:
    short = (name.strip().removeprefix("./"), PurePath(name).name)
    return setup.algorithm.casefold() in (text.casefold() for text in short)


def _warn_of_idle_options(stacks: list[list[Given]], document: Document) -> None:
    """Name each `--set` that every variant overrides."""
    winners: dict[KeyPath, Given] = {}
    used: set[KeyPath] = set()
    for settings in stacks:
        final = in_force(settings)
        used |= {given.path for given in final.values()}
        winners |= {given.path: final[section_of(given.key)] for given in settings}
    for path, winner in winners.items():
        if path not in used and document.place(path).startswith("--set"):
            by = winner.path[:2] if winner.path[0] == "vary" else winner.path
            document.warnings.append(
                f"--set {spelt(path)} has no effect: every variant overrides it, as {spelt(by)} "
                "does; set that instead"
            )


def _given(values: dict[str, Any], path: KeyPath, prefix: str = "") -> list[Given]:
    return [Given(prefix + key, value, (*path, key)) for key, value in values.items()]


def _own(section: Config | Entry, path: KeyPath) -> list[Given]:
    keys = section.model_fields_set & {"algorithm", *Budget.model_fields}
    return [
        *_given({key: getattr(section, key) for key in keys}, path),
        *_given(section.params, (*path, "params"), "params."),
    ]


def _entries(config: Config, document: Document) -> list[_Layer]:
    options = _given(config.instances.model_extra or {}, ("instances",), "instances.")
    shared = [Given("algorithm", config.algorithm, ("algorithm",)), *options, *_own(config, ())]
    if not config.algorithms:
        return [_Layer(choose(shared[0], document).label, (), shared)]
    choices = [
        choose(Given("algorithm", entry.algorithm, ("algorithms", i)), document)
        for i, entry in enumerate(config.algorithms)
    ]
    uses, layers = Counter(choice.name for choice in choices), []
    namesakes = Counter(label.casefold() for _, label in {choice[:2] for choice in choices})
    for i, ((name, label, code), entry) in enumerate(zip(choices, config.algorithms, strict=True)):
        own = _own(entry, ("algorithms", i))
        details = _describe(g for g in sorted(own) if g.key != "algorithm" and uses[name] > 1)
        label = name if code and namesakes[label.casefold()] > 1 else label
        label = entry.label or f"{label} {details}".strip()
        layers.append(_Layer(label, ("algorithms", i), shared + own))
    return layers


def _points(config: Config) -> list[_Layer]:
    choices = [
        [Given(key, value, ("vary", key, i)) for i, value in enumerate(values)]
        for key, values in config.vary.items()
    ]
    alone = [(given,) for given in itertools.chain(*choices)]
    points = itertools.product(*choices) if config.mode == "grid" else alone
    return [_Layer(_describe(point), point[-1].path, list(point)) for point in points if point]


def _describe(settings: Iterable[Given]) -> str:
    return ", ".join(
        f"{section_of(key)[1]}={'none' if value is None else value}" for key, value, _ in settings
    )


def _variant(
    label: str, base: list[Given], changes: list[Given], config: Config, document: Document
) -> Variant:
    for given in changes:
        if config.instances.files and section_of(given.key)[0] == "instances":
            raise document.error(given.path, "is for generated instances, not for files")
    setup, showcase = build_setup(base + changes, document), None
    if config.showcase:
        extra = _given(config.showcase.params, ("showcase", "params"), "params.")
        showcase = build_setup(base + changes + extra, document)
    try:
        is_base = setup == build_setup(base, document)
    except InputError:  # the base need not be valid on its own
        is_base = False
    return Variant(label, setup, showcase, is_base)
