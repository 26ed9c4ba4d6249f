"""What a variant fixes about its runs, validated from settings given all over a config."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from cellassign_cli.errors import InputError
from cellassign_cli.experiments.listing.given import (
    ALSO_PARAMETERS,
    INSTANCES,
    PARAMS,
    TOP,
    Given,
    Key,
    conditions_of,
    in_force,
    parameter_first,
    section_of,
)
from cellassign_cli.experiments.listing.identity import digest, solver_version
from cellassign_cli.experiments.listing.own_code import OwnCode, algorithm_in, snapshot
from cellassign_cli.experiments.listing.parameters import algorithm_params, parsed, program_params
from cellassign_cli.experiments.listing.programs import PLACEHOLDERS, Program
from cellassign_cli.experiments.reading.conditions import Budget
from cellassign_cli.formats.yaml_document import Document
from cellassign_cli.problem.generators import GeneratorOptions
from cellassign_cli.problem.rules import Rules
from cellassign_cli.solvers.interface import Algorithm
from cellassign_cli.solvers.registry import ALGORITHMS, get_algorithm, locate, module_of


class Choice(NamedTuple):
    """The algorithm that a name in a config stands for. `own` is its code if it is a user's."""

    name: str
    label: str
    own: OwnCode | None = None
    program: Program | None = None

    def method(self) -> Algorithm:
        """The algorithm itself. An outside program has none."""
        return algorithm_in(self.own) if self.own else get_algorithm(self.name)


@dataclass(frozen=True, kw_only=True)
class Setup:
    """An algorithm, its parameters, the generator's options and the conditions, with defaults.

    A user's algorithm is run with its parameters as `given`, since their dump may not parse again.
    """

    algorithm: str
    params: dict[str, Any]
    generator: dict[str, Any]
    time_limit: float | None
    bound: bool
    budget: Budget | None = None
    rules: Rules = field(default_factory=Rules)
    own: OwnCode | None = None
    program: Program | None = None
    given: dict[str, Any] = field(default_factory=dict, compare=False)

    @cached_property
    def code(self) -> str:
        """A hash of the source that decides its results, and of no other algorithm's."""
        if self.program:  # of our code, only the scorer takes part
            return digest(self.program.code, solver_version(frozenset(), False))[:12]
        if self.own:
            return digest(self.own.digest, solver_version(self.own.ours, self.bound))[:12]
        module = module_of(self.algorithm)
        return digest(module, solver_version(frozenset([module]), self.bound))[:12]

    @property
    def problem(self) -> dict[str, Any]:
        """The rules that make its problem another than the instance's own, if any.

        The limits stand apart, as they do in the keys and manifests that have been saved.
        """
        rules = self.rules.stated
        parts = {"rules": rules, "limits": rules.pop("limits", None)}
        return {name: part for name, part in parts.items() if part}

    def method(self) -> Algorithm:
        """The algorithm itself. An outside program has none."""
        return algorithm_in(self.own) if self.own else get_algorithm(self.algorithm)

    def value(self, key: str) -> Any:
        """The value of a key as `vary` spells it, or None where it does not apply."""
        section, name = section_of(key)
        if section == INSTANCES:
            return self.generator.get(name)
        if section == PARAMS or (name in ALSO_PARAMETERS and name in self.params):
            return self.params.get(name)
        conditions = {
            "time_limit": self.time_limit,
            "bound": self.bound,
            "budget": self.budget.model_dump() if self.budget else None,
            **{name: _plain(rule) for name, rule in vars(self.rules).items()},
        }
        outer, _, inner = name.partition(".")
        value = conditions[outer]
        if inner:
            return value.get(inner) if isinstance(value, dict) else None
        return value


def _plain(rule: Any) -> Any:
    """A rule's value as a table can hold it."""
    if isinstance(rule, tuple):
        return " ".join(rule) or None
    return None if rule == {} else rule


def build_setup(settings: list[Given], document: Document) -> Setup:
    """Validate the settings that are in force."""
    named = in_force(settings)[Key(TOP, "algorithm")]
    choice = choose(named, document)
    if choice.program:
        parameters = choice.program.placeholders - set(PLACEHOLDERS)
    else:
        parameters = set(choice.method().params.model_fields)
    settings = [parameter_first(given, parameters) for given in settings]
    sections: dict[str, dict[str, Given]] = {TOP: {}, PARAMS: {}, INSTANCES: {}}
    for key, given in in_force(settings).items():
        sections[key.section][key.name] = given
    timing, rules = conditions_of(settings, document)
    for given in (*sections[PARAMS].values(), *sections[INSTANCES].values()):
        if isinstance(given.value, dict):
            raise document.error(given.path, "should be a single value")
    if choice.program:
        params = program_params(choice.program, sections[PARAMS], timing, rules, named, document)
    else:
        params = algorithm_params(
            choice.name, choice.method(), sections[PARAMS], timing, named, document
        )
    generator = parsed(GeneratorOptions, sections[INSTANCES], "the generator", named, document)
    return Setup(
        algorithm=choice.name,
        params=params,
        generator=generator.model_dump(),
        time_limit=timing.time_limit,
        bound=timing.bound,
        budget=timing.budget,
        rules=rules,
        own=choice.own,
        program=choice.program,
        given={name: given.value for name, given in sections[PARAMS].items()},
    )


def choose(given: Given, document: Document) -> Choice:
    """The algorithm given. A user's is read and loaded once, so that a mistake shows now."""
    if isinstance(given.value, Program):
        name = given.value.name
        return Choice(name=name, label=Path(name).stem, program=given.value)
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
        return Choice(name=found, label=ALGORITHMS[found].label)
    own = snapshot(found)
    algorithm_in(own)
    return Choice(name=found.name, label=found.label, own=own)
