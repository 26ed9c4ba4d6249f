"""Help that lists parameters from their definitions, which are imported only to show it."""

from itertools import pairwise
from typing import TYPE_CHECKING, Any, Literal, get_args, get_origin

from typer.core import TyperCommand

from cellassign_cli.errors import CellassignError

if TYPE_CHECKING:
    from pydantic.fields import FieldInfo

    from cellassign_cli.settings import Settings

_NAMED = "cellassign.algorithm"


class GenerateHelp(TyperCommand):
    """Adds the generator's options."""

    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        from cellassign_cli.problem.generators import GeneratorOptions

        with formatter.section("Parameters for --set, with their defaults"):
            _write_settings(formatter, GeneratorOptions)


class SolveHelp(TyperCommand):
    """Adds each algorithm and its parameters: one that `-a` names, the installed, and ours."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        # `--help` ends the parsing, so the value of `-a` has to be picked out beforehand.
        words = [part for word in args for part in word.split("=", 1)]
        ctx.meta[_NAMED] = [name for flag, name in pairwise(words) if flag in ("-a", "--algorithm")]
        return super().parse_args(ctx, args)

    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        from cellassign_cli.solvers.own.origin import installed
        from cellassign_cli.solvers.registry import ALGORITHMS, resolve

        shown = set()
        for given in (*ctx.meta.get(_NAMED, ()), *installed(), *ALGORITHMS):
            try:
                name, algorithm = resolve(given)
            except CellassignError as error:
                with formatter.section(f"Algorithm {given}"):
                    formatter.write_text(str(error).partition("\n")[0])
                continue
            if name in shown:
                continue
            shown.add(name)
            label = ALGORITHMS[name].label if name in ALGORITHMS else name
            alias = "" if label.lower() == name.lower() else f" (or {label})"
            with formatter.section(f"Algorithm {name}{alias}"):
                formatter.write_text(str(algorithm.summary))
                _write_settings(formatter, algorithm.params)


def _write_settings(formatter: Any, settings: "type[Settings]") -> None:
    rows = [
        (f"{name}={_default_text(field)}", _description(field))
        for name, field in settings.model_fields.items()
        if _has_effect(field)
    ]
    if rows:
        formatter.write_dl(rows)


def _has_effect(field: "FieldInfo") -> bool:
    """False for a parameter that is accepted only because an earlier release had it."""
    return not field.deprecated and not (field.description or "").startswith("no effect")


def _default_text(field: "FieldInfo") -> str:
    if field.is_required():
        return "(required)"
    value = field.get_default(call_default_factory=True)
    return value if isinstance(value, str) else str(value).lower()


def _description(field: "FieldInfo") -> str:
    text = field.description or ""
    if get_origin(field.annotation) is Literal:
        choices = "|".join(map(str, get_args(field.annotation)))
        text = f"{text} [{choices}]"
    return text.strip()
