"""What a variant fixes about its runs, validated from settings given all over a config."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from pydantic import ValidationError

from cellassign_cli.errors import InputError
from cellassign_cli.experiments.config import Budget
from cellassign_cli.experiments.document import Document, KeyPath
from cellassign_cli.problem.generators import GeneratorOptions
from cellassign_cli.settings import SettingError, Settings
from cellassign_cli.solvers.registry import canonical_name, get_algorithm


class Given(NamedTuple):
    """A setting, and where the config gives it."""

    key: str
    value: Any
    path: KeyPath


@dataclass(frozen=True)
class Setup:
    """An algorithm, its parameters, the generator's options and the budget, defaults included."""

    algorithm: str
    params: dict[str, Any]
    generator: dict[str, Any]
    time_limit: float | None
    bound: bool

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


def build_setup(settings: list[Given], document: Document) -> Setup:
    """Validate settings, of which the later override the earlier."""
    sections: dict[str, dict[str, Given]] = {"": {}, "params": {}, "instances": {}}
    for given in settings:
        section, name = section_of(given.key)
        sections[section][name] = given
    name = algorithm_of(sections[""].pop("algorithm"), document)
    try:
        budget = Budget.model_validate({key: g.value for key, g in sections[""].items()})
    except ValidationError as error:
        first = error.errors()[0]
        raise document.error(sections[""][str(first["loc"][0])].path, first["msg"]) from None
    return Setup(
        name,
        _parsed(get_algorithm(name).params, sections["params"], name, document),
        _parsed(GeneratorOptions, sections["instances"], "the generator", document),
        **budget.model_dump(),
    )


def algorithm_of(given: Given, document: Document) -> str:
    """The registry's name for the algorithm given."""
    try:
        return canonical_name(str(given.value))
    except InputError as error:
        raise document.error(given.path, str(error)) from None


def _parsed(
    schema: type[Settings], settings: dict[str, Given], owner: str, document: Document
) -> dict[str, Any]:
    try:
        return schema.parse({key: g.value for key, g in settings.items()}, owner).model_dump()
    except SettingError as error:
        culprit = settings.get(error.key) or next(reversed(settings.values()))
        raise document.error(culprit.path, str(error)) from None
