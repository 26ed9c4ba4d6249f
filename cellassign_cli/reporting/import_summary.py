"""What `import` prints: the mapping that it chose, its notes and warnings, and the result."""

from pathlib import Path

from cellassign_cli.errors import counted
from cellassign_cli.formats.tables.request import Report
from cellassign_cli.problem.instance import Instance
from cellassign_cli.problem.scoring import evaluate
from cellassign_cli.reporting.console import stdout_console, warn


def print_import(instance: Instance, report: Report, output: Path) -> None:
    """Print the report of an import. Its warnings go to standard error."""
    console = stdout_console()
    lines = []
    for source in report.sources:
        size = f"header in row {source.header_row}, {counted(source.rows, 'row')} read"
        lines.append(f"{source.kind.capitalize()}: {source.label} ({size})")
        lines += [f"  {role:<9}{column}" for role, column in source.mapping.items()]
    lines += ["", *(f"note: {note}" for note in report.notes)]
    console.print("\n".join(lines), soft_wrap=True)
    for warning in report.warnings:
        warn(warning)
    console.print(f"\nWrote {output}: {_outline(instance)}", soft_wrap=True)


def _outline(instance: Instance) -> str:
    handovers = instance.handoffs.sum()
    outline = (
        f"{counted(instance.n, 'cell')}, {counted(instance.m, 'switch')}, "
        f"volume {instance.volume.sum():,.10g} of capacity {instance.capacity.sum():,.10g}.\n"
        f"Handovers between its cells: {handovers:,.10g}"
    )
    if not (instance.current and handovers):
        return f"{outline}."
    crossing = evaluate(instance, instance.current_index).cost.handoff
    return f"{outline}; across switches today: {crossing:,.10g} ({crossing / handovers:.1%})."
