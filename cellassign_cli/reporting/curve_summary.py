"""What `savings` prints."""

from collections.abc import Sequence

from cellassign_cli.errors import counted
from cellassign_cli.formats.plan_documents import ISLAND_ADVICE
from cellassign_cli.problem.coverage import SAVING_UNKNOWN
from cellassign_cli.problem.instance import Instance
from cellassign_cli.problem.loads import VOLUME
from cellassign_cli.problem.today import score_today
from cellassign_cli.reporting.remarks import coverage_sentence, emptied_names
from cellassign_cli.reporting.summary import title, today_lines
from cellassign_cli.reporting.terminal_tables import Block, number_style, show, table
from cellassign_cli.solvers.savings import CurvePoint


def print_curve(instance: Instance, points: Sequence[CurvePoint]) -> None:
    """A row for each limit on moves."""
    today = score_today(instance).cost.total
    style = number_style([today, *(point.cost or 0 for point in points)])
    columns = {
        "Moves allowed": [_allowed(point) for point in points],
        "Moves": [_optional(point.moves, "d") for point in points],
        "Cost": [_optional(point.cost, style) for point in points],
        "Saving": [_optional(point.saving, style) for point in points],
        "Saving %": [_optional(point.saving_percent, ".1f") for point in points],
    }
    lines = [f"Cost today: {today:{style}}", *today_lines(instance), coverage_sentence(instance)]
    for point in points:
        lines += _remarks(point)
    if any(point.islands for point in points):
        columns["Islands"] = [_optional(point.islands, "d") for point in points]
        lines.append(f"Warning: some of these plans have islands; {ISLAND_ADVICE}")
    columns[""] = [_status(point) for point in points]
    blocks: list[Block] = [title(instance), table([*columns], zip(*columns.values(), strict=True))]
    if len(instance.columns.names) > 1:
        rows = ((name, _where_binding(instance, name, points)) for name in instance.columns.names)
        blocks.append(table(("Load", "Its limit binds with these moves allowed"), rows, names=2))
    show([*blocks, "\n".join(lines)])


def _remarks(point: CurvePoint) -> list[str]:
    """What a row's figures do not show."""
    limit = "no limit" if point.max_moves is None else f"a limit of {point.max_moves:,}"
    remarks = []
    if point.unmeasured_moves:
        cells = counted(point.unmeasured_moves, "unmeasured cell")
        remarks.append(f"The plan for {limit} moves {cells} ({SAVING_UNKNOWN}).")
    if point.emptied:
        remarks.append(f"The plan for {limit} empties {emptied_names(point.emptied)}.")
    return remarks


def _allowed(point: CurvePoint) -> str:
    return "no limit" if point.max_moves is None else str(point.max_moves)


def _status(point: CurvePoint) -> str:
    if point.optimal:
        return "optimal"
    return "" if point.status == "ok" else point.status.replace("_", " ")


def _optional(value: float | None, style: str) -> str:
    return "-" if value is None else format(value, style)


def _where_binding(instance: Instance, load: str, points: Sequence[CurvePoint]) -> str:
    if load != VOLUME and load not in instance.limits:
        return "it has no limit"
    return ", ".join(_allowed(point) for point in points if load in point.binding) or "none"
