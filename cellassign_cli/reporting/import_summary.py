"""What `import` prints: the mapping that it chose, its notes and warnings, and the result."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import numpy as np
from tqdm import tqdm

from cellassign_cli.errors import counted
from cellassign_cli.formats.tables.build.report import Report
from cellassign_cli.problem.coverage import share_text
from cellassign_cli.problem.instance import Instance
from cellassign_cli.problem.partial_export import Unmeasured
from cellassign_cli.reporting.console import printable, stdout_console, warn

T = TypeVar("T")
U = TypeVar("U")

_BAR_LAYOUT = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}"
_LONGEST_STEP = 50


class ProgressBar:
    """A bar for the step in hand, drawn on a terminal only."""

    def __enter__(self) -> "ProgressBar":
        hidden = not (sys.stderr and sys.stderr.isatty())
        self._bar = tqdm(
            desc="reading", total=1, bar_format=_BAR_LAYOUT, disable=hidden, leave=False
        )
        return self

    def __exit__(self, *exception: object) -> None:
        self._bar.close()

    def advance(self, step: str, share: float) -> None:
        """Show a step, and the share of it that is done."""
        self._bar.n = share
        self._bar.set_description_str(printable(step[-_LONGEST_STEP:]))

    def hidden_during(self, talk: Callable[[T], U]) -> Callable[[T], U]:
        """A function that uses the terminal, made to take the bar off it first."""

        def without_bar(subject: T) -> U:
            self._bar.clear()
            return talk(subject)

        return without_bar


def print_import(instance: Instance, report: Report, output: Path, mapping: Path | None) -> None:
    """Print the report of an import. Its warnings go to standard error."""
    console = stdout_console()
    lines = []
    for table in report.tables:
        header = f"header in row {table.header_row}" if table.header_row else "no header row"
        size = f"{header}, {counted(table.rows, 'row')} read"
        lines.append(f"{table.kind.capitalize()}: {table.name} ({size})")
        lines += [f"  {role:<8} {column}" for role, column in table.columns.items()]
    lines += ["", *(f"note: {note}" for note in report.notes)]
    if mapping:
        lines.append(f"note: saved these choices in {mapping}, for --mapping")
    console.print("\n".join(lines), soft_wrap=True)
    for warning in report.warnings:
        warn(warning)
    outline = [_size(instance), *_loads(instance), *_handovers(instance, report)]
    outline += _unmeasured(instance, report.unmeasured)
    console.print(f"\nWrote {output}: " + "\n".join(outline), soft_wrap=True)


def _size(instance: Instance) -> str:
    return (
        f"{counted(instance.n, 'cell')}, {counted(instance.m, 'switch')}, "
        f"volume {instance.volume.sum():,.10g} of capacity {instance.capacity.sum():,.10g}."
    )


def _loads(instance: Instance) -> list[str]:
    """A line for each load other than the volume."""
    names, use, limit = instance.columns
    lines = []
    for name, uses, limits in zip(names, use.T, limit.T, strict=True):
        if name == "volume":
            continue
        limited = np.count_nonzero(np.isfinite(limits))
        room = f" of {limits.sum():,.10g}"
        if limited < instance.m:
            room = f", limited on {limited} of {counted(instance.m, 'switch')}"
        lines.append(f"Load {name}: {uses.sum():,.10g}{room}.")
    return lines


def _handovers(instance: Instance, report: Report) -> list[str]:
    if all(table.kind != "handoffs" for table in report.tables):
        return ["No --handoffs: areas can be audited and new cells placed, but no saving is known."]
    seen = report.glance
    lines = []
    if report.handovers:
        lines.append(
            f"Handovers matched to listed cells: {report.matched:,.10g} of "
            f"{report.handovers:,.10g} ({report.matched / report.handovers:.1%})."
        )
    linked = f"{seen.linked_cells:,} ({seen.linked_cells / instance.n:.1%})"
    lines.append(f"Cells with any handovers: {linked}.")
    between = f"Handovers between its cells: {seen.handovers:,.10g}"
    if seen.crossing is not None:
        share = seen.crossing / seen.handovers
        between += f"; across switches today: {seen.crossing:,.10g} ({share:.1%})"
    return [*lines, f"{between}."]


def _unmeasured(instance: Instance, unmeasured: Unmeasured) -> list[str]:
    """How many cells are marked, and a line for each reason."""
    total = np.count_nonzero(unmeasured.cells)
    if not total:
        return []
    reasons = {
        "with no handover rows of their own": unmeasured.silent,
        "on the rim of the export, which lacks some of their handovers": unmeasured.rim,
        "in areas that the export covers in part; positions would free all but the rim": (
            unmeasured.possible_rim
        ),
    }
    share = share_text(total / instance.n)
    lines = [f"Unmeasured cells, which stay where they are: {total:,} ({share})."]
    for reason, cells in reasons.items():
        if cells.any():
            lines.append(f"  {np.count_nonzero(cells):,} {reason}")
    return lines
