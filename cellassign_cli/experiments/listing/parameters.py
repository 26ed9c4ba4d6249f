"""Validate the parameters of an algorithm or a program, and the options of the generator."""

from typing import Any

from cellassign_cli.errors import suggestion
from cellassign_cli.experiments.listing.given import Given
from cellassign_cli.experiments.listing.programs import PLACEHOLDERS, Program
from cellassign_cli.experiments.reading.conditions import Timing
from cellassign_cli.formats.yaml_document import Document
from cellassign_cli.problem.rules import Rules
from cellassign_cli.settings import SettingError, Settings
from cellassign_cli.solvers.interface import Algorithm


def algorithm_params(
    name: str,
    method: Algorithm,
    given: dict[str, Given],
    timing: Timing,
    named: Given,
    document: Document,
) -> dict[str, Any]:
    """All parameters of an algorithm, which must come to an end."""
    params = parsed(method.params, given, name, named, document)
    missing = params.missing_stop_rule()
    if missing and timing.time_limit is None and timing.budget is None:
        culprits = [setting for key, setting in given.items() if key in missing]
        raise document.error(
            [named, *culprits][-1].path,
            f"{name} would never stop; give it a time_limit, or set {missing}",
        )
    return params.model_dump(mode="json", warnings=False)


def program_params(
    program: Program,
    given: dict[str, Given],
    timing: Timing,
    rules: Rules,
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
    if "seconds" in program.placeholders and not (timing.time_limit or timing.budget):
        raise document.error(path, "{seconds} needs a time_limit or a budget")
    if "max_moves" in program.placeholders and rules.max_moves is None:
        raise document.error(path, "{max_moves} needs max_moves")
    return {name: "none" if s.value is None else str(s.value) for name, s in given.items()}


def parsed(
    schema: type[Settings], settings: dict[str, Given], owner: str, named: Given, document: Document
) -> Settings:
    """Parse settings. An error points at the one at fault, or else at where `named` stands."""
    try:
        return schema.parse({name: given.value for name, given in settings.items()}, owner)
    except SettingError as error:
        culprit = settings.get(error.key) or [named, *settings.values()][-1]
        raise document.error(culprit.path, str(error)) from None
