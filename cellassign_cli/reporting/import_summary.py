"""What `import` prints: the mapping that it chose, its notes and warnings, and the result."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from tqdm import tqdm

from cellassign_cli.errors import counted
from cellassign_cli.formats.tables.evidence.plausibility import glance
from cellassign_cli.formats.tables.request import Report
from cellassign_cli.problem.instance import Instance
from cellassign_cli.reporting.console import printable, stdout_console, warn


@contextmanager
def progress_bar() -> Iterator[Callable[[str, float], None]]:
    """A bar for the step in hand, drawn on a terminal only. Call it with the step and its share."""
    hidden = not (sys.stderr and sys.stderr.isatty())
    layout = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}"
    with tqdm(desc="reading", total=1, bar_format=layout, disable=hidden, leave=False) as bar:

        def advance(step: str, share: float) -> None:
            bar.n = share
            bar.set_description_str(printable(step[-50:]))

        yield advance


def print_import(instance: Instance, report: Report, output: Path) -> None:
    """Print the report of an import. Its warnings go to standard error."""
    console = stdout_console()
    lines = []
    for source in report.sources:
        header = f"header in row {source.header_row}" if source.header_row else "no header row"
        size = f"{header}, {counted(source.rows, 'row')} read"
        lines.append(f"{source.kind.capitalize()}: {source.label} ({size})")
        lines += [f"  {role:<8} {column}" for role, column in source.mapping.items()]
    lines += ["", *(f"note: {note}" for note in report.notes)]
    console.print("\n".join(lines), soft_wrap=True)
    for warning in report.warnings:
        warn(warning)
    console.print(f"\nWrote {output}: {_outline(instance, report)}", soft_wrap=True)


def _outline(instance: Instance, report: Report) -> str:
    seen, (names, use, limit) = glance(instance), instance.columns
    lines = [
        f"{counted(instance.n, 'cell')}, {counted(instance.m, 'switch')}, "
        f"volume {instance.volume.sum():,.10g} of capacity {instance.capacity.sum():,.10g}."
    ]
    for k, name in list(enumerate(names))[1:]:
        limited = np.count_nonzero(np.isfinite(limit[:, k]))
        room = f" of {limit[:, k].sum():,.10g}"
        if limited < instance.m:
            room = f", limited on {limited} of {counted(instance.m, 'switch')}"
        lines.append(f"Load {name}: {use[:, k].sum():,.10g}{room}.")
    if report.handovers:
        share = report.matched / report.handovers
        lines.append(
            f"Handovers matched to listed cells: {report.matched:,.10g} of "
            f"{report.handovers:,.10g} ({share:.1%})."
        )
    lines.append(f"Cells with any handovers: {seen.linked:,} ({seen.linked / instance.n:.1%}).")
    last = f"Handovers between its cells: {seen.between:,.10g}"
    if seen.crossing is not None:
        last += (
            f"; across switches today: {seen.crossing:,.10g} ({seen.crossing / seen.between:.1%})"
        )
    return "\n".join([*lines, f"{last}."])
