"""Help that lists parameters from their definitions, which are imported only to show it."""

from typing import TYPE_CHECKING, Any, Literal, get_args, get_origin

from typer.core import TyperCommand

if TYPE_CHECKING:
    from cellassign_cli.settings import Settings


class GenerateHelp(TyperCommand):
    """Adds the generator's options."""

    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        from cellassign_cli.problem.generators import GeneratorOptions

        with formatter.section("Parameters for --set, with their defaults"):
            _write_settings(formatter, GeneratorOptions)


class SolveHelp(TyperCommand):
    """Adds each algorithm and its parameters."""

    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        from cellassign_cli.solvers.registry import ALGORITHMS, get_algorithm

        for name, entry in ALGORITHMS.items():
            algorithm = get_algorithm(name)
            alias = "" if entry.label.lower() == name else f" (or {entry.label})"
            with formatter.section(f"Algorithm {name}{alias}"):
                formatter.write_text(algorithm.summary)
                _write_settings(formatter, algorithm.params)


def _write_settings(formatter: Any, settings: "type[Settings]") -> None:
    rows = []
    for name, field in settings.model_fields.items():
        default = field.default if isinstance(field.default, str) else str(field.default).lower()
        choices = get_args(field.annotation) if get_origin(field.annotation) is Literal else ()
        listed = f" [{'|'.join(choices)}]" if choices else ""
        rows.append((f"{name}={default}", f"{field.description or ''}{listed}".strip()))
    if rows:
        formatter.write_dl(rows)
