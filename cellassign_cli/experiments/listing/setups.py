"""What a variant fixes about its runs, validated from settings given all over a config."""

from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import ValidationError

from cellassign_cli.errors import InputError, suggestion
from cellassign_cli.experiments.listing.identity import digest, solver_version
from cellassign_cli.experiments.listing.own_code import OwnCode, algorithm_in, snapshot
from cellassign_cli.experiments.listing.programs import PLACEHOLDERS, Program
from cellassign_cli.experiments.reading.config import Budget, Conditions
from cellassign_cli.experiments.reading.document import Document, KeyPath
from cellassign_cli.experiments.reading.schema import explained
from cellassign_cli.problem.generators import GeneratorOptions
from cellassign_cli.problem.loads import VOLUME
from cellassign_cli.problem.rules import Rules
from cellassign_cli.settings import SettingError, Settings
from cellassign_cli.solvers.interface import Algorithm
from cellassign_cli.solvers.registry import ALGORITHMS, get_algorithm, locate, module_of

# The sections that a setting can belong to. The last holds the algorithm and its `Conditions`.
PARAMS = "params"
INSTANCES = "instances"
TOP = ""

# Conditions whose names released configs may use for a parameter of a user's algorithm.
_ALSO_PARAMETERS = set(Conditions.model_fields) - {"time_limit", "bound"}


class Key(NamedTuple):
    """The section of a setting, and its name there."""

    section: str
    name: str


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
    program: Program | None = None

    def method(self) -> Algorithm:
        """The algorithm itself. An outside program has none."""
        return algorithm_in(self.own) if self.own else get_algorithm(self.name)


@dataclass(frozen=True, kw_only=True)
class Setup:
    """An algorithm, its parameters, the generator's options and the conditions, with defaults.

    `limits` replace those of the instance; None lifts one. A user's algorithm is run with its
    parameters as `given`, since their dump may not parse again.
    """

    algorithm: str
    params: dict[str, Any]
    generator: dict[str, Any]
    time_limit: float | None
    bound: bool
    budget: Budget | None = None
    rules: Rules = field(default_factory=Rules)
    limits: dict[str, float | None] = field(default_factory=dict)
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

    @cached_property
    def stated_rules(self) -> dict[str, Any]:
        """The rules that differ from their defaults, as keywords of `solve`."""
        defaults = asdict(Rules())
        return {name: rule for name, rule in asdict(self.rules).items() if rule != defaults[name]}

    @property
    def problem(self) -> dict[str, Any]:
        """The rules and limits that make its problem another than the instance's own, if any."""
        parts = {"rules": self.stated_rules, "limits": self.limits}
        return {name: part for name, part in parts.items() if part}

    def method(self) -> Algorithm:
        """The algorithm itself. An outside program has none."""
        return algorithm_in(self.own) if self.own else get_algorithm(self.algorithm)

    def value(self, key: str) -> Any:
        """The value of a key as `vary` spells it, or None where it does not apply."""
        section, name = section_of(key)
        if section == INSTANCES:
            return self.generator.get(name)
        if section == PARAMS or (name in _ALSO_PARAMETERS and name in self.params):
            return self.params.get(name)
        conditions = {
            "time_limit": self.time_limit,
            "bound": self.bound,
            "budget": self.budget.model_dump() if self.budget else None,
            "limits": self.limits or None,
            **asdict(self.rules),
        }
        outer, _, inner = name.partition(".")
        value = conditions[outer]
        if inner:
            return value.get(inner) if isinstance(value, dict) else None
        return value


def section_of(key: str) -> Key:
    """Where a key of `vary` or `variants` belongs. `limits.cells` is one limit among `limits`."""
    first, dot, rest = key.partition(".")
    if dot and first in (PARAMS, INSTANCES):
        return Key(first, rest)
    if key == "algorithm" or key in Conditions.model_fields or first in ("budget", "limits"):
        return Key(TOP, key)
    return Key(INSTANCES if key in GeneratorOptions.model_fields else PARAMS, key)


def in_force(settings: list[Given]) -> dict[Key, Given]:
    """The settings that count: the later override the earlier."""
    return {section_of(given.key): given for given in settings}


def build_setup(settings: list[Given], document: Document) -> Setup:
    """Validate the settings that are in force."""
    named = in_force(settings)[Key(TOP, "algorithm")]
    choice = choose(named, document)
    if not choice.program:
        settings = [_parameter_first(given, choice.method()) for given in settings]
    sections: dict[str, dict[str, Given]] = {TOP: {}, PARAMS: {}, INSTANCES: {}}
    for key, given in in_force(settings).items():
        sections[key.section][key.name] = given
    conditions = _conditions(settings, document)
    for given in (*sections[PARAMS].values(), *sections[INSTANCES].values()):
        if isinstance(given.value, dict):
            raise document.error(given.path, "should be a single value")
    if choice.program:
        params = _program_params(choice.program, sections[PARAMS], conditions, named, document)
    else:
        params = _algorithm_params(choice, sections[PARAMS], conditions, named, document)
    generator = _parsed(GeneratorOptions, sections[INSTANCES], "the generator", named, document)
    return Setup(
        algorithm=choice.name,
        params=params,
        generator=generator.model_dump(),
        time_limit=conditions.time_limit,
        bound=conditions.bound,
        budget=conditions.budget,
        rules=Rules(
            contiguous=conditions.contiguous,
            max_moves=conditions.max_moves,
            move_cost=conditions.move_cost,
        ),
        limits=conditions.limits,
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


def _parameter_first(given: Given, method: Algorithm) -> Given:
    """In `vary` and `variants`, a name such as `budget` means the parameter if there is one."""
    is_varied = "vary" in given.path or "variants" in given.path
    if is_varied and given.key in _ALSO_PARAMETERS and given.key in method.params.model_fields:
        return given._replace(key=f"{PARAMS}.{given.key}")
    return given


def _conditions(settings: list[Given], document: Document) -> Conditions:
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
        if name == "limits" and inner:
            values[name] = values.get(name, {}) | alone.limits
        else:
            values[name] = getattr(alone, name)
    return Conditions.model_construct(**values)


def _algorithm_params(
    choice: Choice,
    given: dict[str, Given],
    conditions: Conditions,
    named: Given,
    document: Document,
) -> dict[str, Any]:
    """All parameters of an algorithm, which must come to an end and keep to the rules."""
    method = choice.method()
    params = _parsed(method.params, given, choice.name, named, document)
    missing = params.missing_stop_rule()
    if missing and conditions.time_limit is None and conditions.budget is None:
        culprits = [setting for name, setting in given.items() if name in missing]
        raise document.error(
            [named, *culprits][-1].path,
            f"{choice.name} would never stop; give it a time_limit, or set {missing}",
        )
    if rule := _rule_out_of_reach(method, conditions):
        raise document.error(named.path, f"{choice.name} cannot keep to {rule}; hybrid can")
    return params.model_dump(mode="json", warnings=False)


def _program_params(
    program: Program,
    given: dict[str, Given],
    conditions: Conditions,
    named: Given,
    document: Document,
) -> dict[str, Any]:
    """The parameters of an outside program, as text. Each placeholder must have a value."""
    for name, setting in given.items():
        if name in PLACEHOLDERS:
            raise document.error(setting.path, f"each run fills in {{{name}}}; choose another name")
        unused = f"the command of {program.name} has no {{{name}}}, so that parameter does nothing"
        if name not in program.placeholders and unused not in document.warnings:
            document.warnings.append(unused)
    path = (*named.path, "command")
    known = [*PLACEHOLDERS, *given]
    if unknown := program.placeholders - set(known):
        name = min(unknown)
        raise document.error(
            path,
            f"{{{name}}} has no value{suggestion(name, known)}; give it one under params, "
            f"or write {{{{{name}}}}} to keep the braces",
        )
    if "seconds" in program.placeholders and not (conditions.time_limit or conditions.budget):
        raise document.error(path, "{seconds} needs a time_limit or a budget")
    if "max_moves" in program.placeholders and conditions.max_moves is None:
        raise document.error(path, "{max_moves} needs max_moves")
    return {name: "none" if s.value is None else str(s.value) for name, s in given.items()}


def _rule_out_of_reach(method: Algorithm, conditions: Conditions) -> str | None:
    """The key of a rule that the algorithm does not say that it keeps to."""
    if conditions.contiguous and not method.keeps_contiguity:
        return "contiguous"
    if conditions.max_moves is not None and not method.limits_moves:
        return "max_moves"
    limited = {name for name, most in conditions.limits.items() if most is not None}
    if limited - {VOLUME} and not method.limits_loads:
        return "limits"
    return None


def _parsed(
    schema: type[Settings], settings: dict[str, Given], owner: str, named: Given, document: Document
) -> Settings:
    try:
        return schema.parse({name: given.value for name, given in settings.items()}, owner)
    except SettingError as error:
        culprit = settings.get(error.key) or [named, *settings.values()][-1]
        raise document.error(culprit.path, str(error)) from None
