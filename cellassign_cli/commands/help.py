"""Help that lists parameters from their definitions, which are imported only to show it."""

from itertools import pairwise
from typing import TYPE_CHECKING, Any, Literal, get_args, get_origin

from typer.core import TyperCommand

from cellassign_cli.errors import CellassignError

if TYPE_CHECKING:
    from cellassign_cli.settings import Settings

_NAMED = "cellassign.algorithm"


class GenerateHelp(TyperCommand):
    """Adds the generator's options."""

    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        from cellassign_cli.problem.generators import GeneratorOptions

        with formatter.section("Parameters for --set, with their defaults"):
            _write_settings(formatter, GeneratorOptions)


class SolveHelp(TyperCommand):
    """Adds each algorithm and its parameters: ours, the installed, and one that `-a` names."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        words = [part for word in args for part in word.split("=", 1)]  # help ends the parsing
        ctx.meta[_NAMED] = [b for a, b in pairwise(words) if a in ("-a", "--algorithm")]
        return super().parse_args(ctx, args)

    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        from cellassign_cli.solvers.own.origin import installed
        from cellassign_cli.solvers.registry import ALGORITHMS, resolve

        shown = set()
        for given in (*ALGORITHMS, *installed(), *ctx.meta.get(_NAMED, ())):
            try:
                name, algorithm = resolve(given)
            except CellassignError as error:
                with formatter.section(f"Algorithm {given}"):
                    formatter.write_text(str(error).partition("\n")[0])
                continue
            label = ALGORITHMS[name].label if name in ALGORITHMS else name
            alias = "" if label.lower() == name.lower() else f" (or {label})"
            if name not in shown:
                shown.add(name)
                with formatter.section(f"Algorithm {name}{alias}"):
                    formatter.write_text(str(algorithm.summary))
                    _write_settings(formatter, algorithm.params)


def _write_settings(formatter: Any, settings: "type[Settings]") -> None:
    rows = []
    for name, field in settings.model_fields.items():
        value = (
            "(required)" if field.is_required() else field.get_default(call_default_factory=True)
        )
        default = value if isinstance(value, str) else str(value).lower()
        choices = get_args(field.annotation) if get_origin(field.annotation) is Literal else ()
        listed = f" [{'|'.join(map(str, choices))}]" if choices else ""
        rows.append((f"{name}={default}", f"{field.description or ''}{listed}".strip()))
    if rows:
        formatter.write_dl(rows)
