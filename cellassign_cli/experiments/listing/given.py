"""Settings as a config gives them: the section of each, and which of them count."""

from collections.abc import Container, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from pydantic import ValidationError

from cellassign_cli.experiments.reading.conditions import Conditions, Timing
from cellassign_cli.experiments.reading.schema import explained
from cellassign_cli.formats.yaml_document import Document, KeyPath
from cellassign_cli.problem.generators import GeneratorOptions
from cellassign_cli.problem.rules import KINDS, RuleError, Rules

# The sections that a setting can belong to. The last holds the algorithm and its `Conditions`.
PARAMS = "params"
INSTANCES = "instances"
TOP = ""

# Conditions whose names released configs may use for a parameter of a user's algorithm.
ALSO_PARAMETERS = set(Conditions.model_fields) - {"time_limit", "bound"}


class Key(NamedTuple):
    """The section of a setting, and its name there."""

    section: str
    name: str


class Given(NamedTuple):
    """A setting, and where the config gives it."""

    key: str
    value: Any
    path: KeyPath


def section_of(key: str) -> Key:
    """Where a key of `vary` or `variants` belongs. `limits.cells` is one limit among `limits`."""
    first, dot, rest = key.partition(".")
    if dot and first in (PARAMS, INSTANCES):
        return Key(first, rest)
    if (
        key == "algorithm"
        or key in Conditions.model_fields
        or first in ("budget", "limits", "floors")
    ):
        return Key(TOP, key)
    return Key(INSTANCES if key in GeneratorOptions.model_fields else PARAMS, key)


def in_force(settings: list[Given]) -> dict[Key, Given]:
    """The settings that count: the later override the earlier."""
    return {section_of(given.key): given for given in settings}


def parameter_first(given: Given, parameters: Container[str]) -> Given:
    """In `vary` and `variants`, a name such as `budget` means the parameter if there is one."""
    is_varied = "vary" in given.path or "variants" in given.path
    if is_varied and given.key in ALSO_PARAMETERS and given.key in parameters:
        return given._replace(key=f"{PARAMS}.{given.key}")
    return given


def conditions_of(settings: list[Given], document: Document) -> tuple[Timing, Rules]:
    """Validate each condition, and let the later override the earlier."""
    values: dict[str, Any] = {}
    for given in settings:
        if section_of(given.key).section != TOP or given.key == "algorithm":
            continue
        name, _, inner = given.key.partition(".")
        try:
            alone = Conditions.model_validate(
                {name: {inner: given.value} if inner else given.value}
            )
        except ValidationError as error:
            raise explained(error.errors()[0], document, given.path) from None
        if name in KINDS and inner:
            values[name] = values.get(name, {}) | getattr(alone, name)
        else:
            values[name] = getattr(alone, name)
    with located_rules(settings, document):
        rules = Rules(**{name: values.pop(name) for name in KINDS if name in values})
    return Timing.model_construct(**values), rules


@contextmanager
def located_rules(settings: list[Given], document: Document, subject: str = "") -> Iterator[None]:
    """Within this block, an error about a rule names the place where that was last given."""
    try:
        yield
    except RuleError as error:
        places = [given.path for given in settings if given.key.split(".")[0] == error.path[0]]
        raise document.error(places[-1] if places else (), f"{subject}{error.reason}") from None
