"""The variants of an experiment: algorithms × named variants × varied values."""

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any, NamedTuple

from cellassign_cli.errors import InputError, listing, suggestion
from cellassign_cli.experiments.listing.given import INSTANCES, Given, in_force, section_of
from cellassign_cli.experiments.listing.programs import find_program
from cellassign_cli.experiments.listing.setups import Choice, Setup, build_setup, choose
from cellassign_cli.experiments.paper import READINGS
from cellassign_cli.experiments.reading.conditions import Conditions
from cellassign_cli.experiments.reading.config import Config, Entry
from cellassign_cli.formats.yaml_document import Document, KeyPath, spelt

MAX_VARIANTS = 10_000


@dataclass(frozen=True, kw_only=True)
class Variant:
    """One column of the tables. `is_base` if it changes nothing that the config's top gives.

    `settings` are those that `setup` was built from.
    """

    label: str
    setup: Setup
    showcase: Setup | None = None
    is_base: bool = False
    settings: list[Given]


class _Layer(NamedTuple):
    """One part of a variant: an algorithm, a named variant, or a point of `vary`."""

    label: str
    path: KeyPath
    settings: list[Given]


def expand(config: Config, document: Document) -> list[Variant]:
    """Every variant, in the config's order."""
    entries = _entries(config, document)
    own_vary = [entry.vary for entry in config.algorithms] if config.algorithms else [{}]
    named = [
        _Layer(label, ("variants", label), _given(values, ("variants", label)))
        for label, values in config.variants.items()
    ]
    shared_count = max(1, len(named)) * _count(config.vary, config)
    if shared_count * sum(_count(vary, config) for vary in own_vary) > MAX_VARIANTS:
        raise document.error(("vary",), f"makes more variants than the limit of {MAX_VARIANTS:,}")
    shared_points = _points(config.vary, ("vary",), config)
    variants: dict[str, Variant] = {}
    for entry, vary in zip(entries, own_vary, strict=True):
        own_points = _points(vary, (*entry.path, "vary"), config)
        axes = [axis for axis in (named, shared_points, own_points) if axis]
        for layers in itertools.product(*axes):
            shown = layers if layers and len(entries) == 1 else (entry, *layers)
            label = ", ".join(layer.label for layer in shown)
            if label in variants:
                raise document.error(shown[-1].path, f"gives the variant {label!r} a second time")
            changes = [given for layer in layers for given in layer.settings]
            variants[label] = _variant(label, entry.settings, changes, config, document)
    _warn_of_idle_options(variants.values(), document)
    return list(variants.values())


def varied_keys(config: Config) -> list[str]:
    """The settings that `vary`, `variants` or an entry of `algorithms` changes."""
    keys = [*config.vary, *itertools.chain(*config.variants.values())]
    for entry in config.algorithms or []:
        keys += [f"params.{name}" for name in entry.params]
        keys += entry.vary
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


def _warn_of_idle_options(variants: Iterable[Variant], document: Document) -> None:
    """Name each `--set` that every variant overrides."""
    winners: dict[KeyPath, Given] = {}
    used: set[KeyPath] = set()
    for variant in variants:
        final = in_force(variant.settings)
        used |= {given.path for given in final.values()}
        winners |= {given.path: final[section_of(given.key)] for given in variant.settings}
    for path, winner in winners.items():
        if path not in used and document.place(path).startswith("--set"):
            is_in_a_list = isinstance(winner.path[-1], int)
            by = winner.path[:-1] if is_in_a_list else winner.path
            document.warnings.append(
                f"--set {spelt(path)} has no effect: every variant overrides it, as {spelt(by)} "
                "does; set that instead"
            )


def _given(values: dict[str, Any], path: KeyPath, prefix: str = "") -> list[Given]:
    return [Given(prefix + key, value, (*path, key)) for key, value in values.items()]


def _own(section: Config | Entry, path: KeyPath) -> list[Given]:
    """The conditions and parameters that the config's top, or an entry, gives."""
    keys = section.model_fields_set & set(Conditions.model_fields)
    return [
        *_given(section.model_dump(include=keys), path),
        *_given(section.params, (*path, "params"), "params."),
    ]


def _entries(config: Config, document: Document) -> list[_Layer]:
    """A layer for each algorithm, with the settings that all share."""
    options = _given(config.instances.model_extra or {}, ("instances",), "instances.")
    shared = [*options, *_own(config, ())]
    if not config.algorithms:
        only = Given("algorithm", config.algorithm, ("algorithm",))
        return [_Layer(choose(only, document).label, (), [only, *shared])]
    named = [
        _algorithm_of(entry, ("algorithms", i), document)
        for i, entry in enumerate(config.algorithms)
    ]
    choices = [choose(given, document) for given in named]
    layers = []
    for entry, given, choice in zip(config.algorithms, named, choices, strict=True):
        own = _own(entry, given.path)
        label = entry.label or _default_label(choice, own, choices)
        layers.append(_Layer(label, given.path, [given, *shared, *own]))
    return layers


def _algorithm_of(entry: Entry, path: KeyPath, document: Document) -> Given:
    """The setting that holds an entry's algorithm: its name, or an outside program."""
    if not entry.command:
        return Given("algorithm", entry.algorithm, path)
    try:
        return Given("algorithm", find_program(dict(entry), document.folder), path)
    except InputError as error:
        raise document.error((*path, "command"), str(error)) from None


def _default_label(choice: Choice, own: list[Given], choices: list[Choice]) -> str:
    """The algorithm's label, with as much more as it takes to tell it from the other entries."""
    namesakes = {
        other.name for other in choices if other.label.casefold() == choice.label.casefold()
    }
    is_users = choice.own or choice.program
    label = choice.name if is_users and len(namesakes) > 1 else choice.label
    uses = [other for other in choices if other.name == choice.name]
    if len(uses) > 1 and own:
        return f"{label} {_describe(sorted(own))}"
    return label


def _count(vary: dict[str, list[Any]], config: Config) -> int:
    """How many times `vary` multiplies the variants."""
    combine = math.prod if config.mode == "grid" else sum
    return max(1, combine(len(values) for values in vary.values()))


def _points(vary: dict[str, list[Any]], path: KeyPath, config: Config) -> list[_Layer]:
    choices = [
        [Given(key, value, (*path, key, i)) for i, value in enumerate(values)]
        for key, values in vary.items()
    ]
    alone = [(given,) for given in itertools.chain(*choices)]
    points = itertools.product(*choices) if config.mode == "grid" else alone
    return [_Layer(_describe(point), point[-1].path, list(point)) for point in points if point]


def _describe(settings: Iterable[Given]) -> str:
    return ", ".join(f"{section_of(given.key).name}={_text(given.value)}" for given in settings)


def _text(value: Any) -> str:
    if isinstance(value, dict):
        return " ".join(f"{name}:{_text(item)}" for name, item in value.items()) or "none"
    return "none" if value is None else str(value)


def _variant(
    label: str, base: list[Given], changes: list[Given], config: Config, document: Document
) -> Variant:
    for given in changes:
        if config.instances.files and section_of(given.key).section == INSTANCES:
            raise document.error(given.path, "is for generated instances, not for files")
    if _is_papers_colony(plain := build_setup(base + changes, document)):
        base = _colony_settings(config, plain) + base
    settings = base + changes
    setup = build_setup(settings, document)
    showcase = None
    if config.showcase:
        extra = _given(config.showcase.params, ("showcase", "params"), "params.")
        showcase = build_setup(settings + extra, document)
    try:
        is_base = setup == build_setup(base, document)
    except InputError:  # the base need not be valid on its own
        is_base = False
    return Variant(label=label, setup=setup, showcase=showcase, is_base=is_base, settings=settings)


def _is_papers_colony(setup: Setup) -> bool:
    is_ours = not (setup.own or setup.program)
    return is_ours and setup.algorithm == "aco" and setup.params["preset"] == "paper"


def _colony_settings(config: Config, setup: Setup) -> list[Given]:
    """The parameters that `reading` and `colony` give to the paper's colony."""
    reading = READINGS[config.reading].departures()
    settings = _given(reading, ("reading",), "params.")
    settings += _given(config.colony, ("colony",), "params.")
    if setup.params["local_search"]:
        return settings
    # Without local search the two rules are one, so their readings can share these runs.
    return [given for given in settings if given.key != "params.new_best"]
