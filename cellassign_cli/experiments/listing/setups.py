"""What a variant fixes about its runs, validated from settings given all over a config."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import ValidationError

from cellassign_cli.errors import InputError
from cellassign_cli.experiments.listing.identity import digest, solver_version
from cellassign_cli.experiments.listing.own_code import OwnCode, algorithm_in, snapshot
from cellassign_cli.experiments.reading.config import Budget
from cellassign_cli.experiments.reading.document import Document, KeyPath
from cellassign_cli.problem.generators import GeneratorOptions
from cellassign_cli.settings import SettingError, Settings
from cellassign_cli.solvers.interface import Algorithm
from cellassign_cli.solvers.registry import ALGORITHMS, get_algorithm, locate, module_of


class Given(NamedTuple):
    """A setting, and where the config gives it."""

    key: str
    value: Any
    path: KeyPath


class Choice(NamedTuple):
    """The algorithm that a name in a config stands for. `own` is its code if it is a user's."""

    name: str
    label: str
    own: OwnCode | None = None


@dataclass(frozen=True)
class Setup:
    """An algorithm, its parameters, the generator's options and the budget, defaults included.

    A user's algorithm is run with its parameters as `given`: their dump need not parse again.
    """

    algorithm: str
    params: dict[str, Any]
    generator: dict[str, Any]
    time_limit: float | None
    bound: bool
    own: OwnCode | None = None
    given: dict[str, Any] = field(default_factory=dict, compare=False)

    @cached_property
    def code(self) -> str:
        """A hash of the source that decides its results, and of no other algorithm's."""
        if self.own:
            return digest(self.own.digest, solver_version(self.own.ours, self.bound))[:12]
        module = module_of(self.algorithm)
        return digest(module, solver_version(frozenset([module]), self.bound))[:12]

    def method(self) -> Algorithm:
        """The algorithm itself."""
        return algorithm_in(self.own) if self.own else get_algorithm(self.algorithm)

    def value(self, key: str) -> Any:
        """The value of a key as `vary` spells it, or None where it does not apply."""
        section, name = section_of(key)
        sections = {"params": self.params, "instances": self.generator, "": vars(self)}
        return sections[section].get(name)


def section_of(key: str) -> tuple[str, str]:
    """Whether a key is under params, instances or neither (""), and its bare name."""
    section, dot, name = key.partition(".")
    if dot and section in ("params", "instances"):
        return section, name
    if key == "algorithm" or key in Budget.model_fields:
        return "", key
    return "instances" if key in GeneratorOptions.model_fields else "params", key


def in_force(settings: list[Given]) -> dict[tuple[str, str], Given]:
    """The settings that count, by section and name: the later override the earlier."""
    return {section_of(given.key): given for given in settings}


def build_setup(settings: list[Given], document: Document) -> Setup:
    """Validate the settings that are in force."""
    sections: dict[str, dict[str, Given]] = {"": {}, "params": {}, "instances": {}}
    for (section, name), given in in_force(settings).items():
        sections[section][name] = given
    named = sections[""].pop("algorithm")
    name, _, own = choose(named, document)
    try:
        budget = Budget.model_validate({key: g.value for key, g in sections[""].items()})
    except ValidationError as error:
        first = error.errors()[0]
        raise document.error(sections[""][str(first["loc"][0])].path, first["msg"]) from None
    schema = (algorithm_in(own) if own else get_algorithm(name)).params
    params = _parsed(schema, sections["params"], name, named, document)
    if budget.time_limit is None and (missing := params.missing_stop_rule()):
        culprits = [given for key, given in sections["params"].items() if key in missing]
        raise document.error(
            [named, *culprits][-1].path,
            f"{name} would never stop; give it a time_limit, or set {missing}",
        )
    generator = _parsed(GeneratorOptions, sections["instances"], "the generator", named, document)
    return Setup(
        name,
        params.model_dump(mode="json", warnings=False),
        generator.model_dump(),
        **budget.model_dump(),
        own=own,
        given={key: given.value for key, given in sections["params"].items()},
    )


def choose(given: Given, document: Document) -> Choice:
    """The algorithm given. A user's is read and loaded once, so that a mistake shows now."""
    text = str(given.value)
    if text not in document.looked_up:
        try:
            document.looked_up[text] = find_algorithm(text, document.folder)
        except InputError as error:
            raise document.error(given.path, str(error)) from None
    return document.looked_up[text]


def find_algorithm(text: str, folder: Path) -> Choice:
    """The algorithm that `text` names, with paths starting from `folder`."""
    found = locate(text, folder)
    if isinstance(found, str):
        return Choice(found, ALGORITHMS[found].label)
    own = snapshot(found)
    algorithm_in(own)
    return Choice(found.name, found.label, own)


def algorithm_of(given: Given, document: Document) -> str:
    """The name by which results call the algorithm given."""
    return choose(given, document).name


def _parsed(
    schema: type[Settings], settings: dict[str, Given], owner: str, named: Given, document: Document
) -> Settings:
    try:
        return schema.parse({key: g.value for key, g in settings.items()}, owner)
    except SettingError as error:
        culprit = settings.get(error.key) or [named, *settings.values()][-1]
        raise document.error(culprit.path, str(error)) from None
