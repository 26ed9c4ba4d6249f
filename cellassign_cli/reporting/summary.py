"""What `solve`, `check` and `savings` print for people."""

from collections.abc import Iterable, Sequence

import numpy as np
from rich import box
from rich.table import Table

from cellassign_cli.errors import counted
from cellassign_cli.formats.curve_file import CurvePoint
from cellassign_cli.formats.plan_file import plan_status
from cellassign_cli.problem.instance import NEW, RETIRED, Instance
from cellassign_cli.problem.plan import Plan
from cellassign_cli.problem.scoring import Cost, Score, evaluate, moved, saving
from cellassign_cli.reporting.console import stdout_console

MOST_MOVES = 20
MOST_VIOLATIONS = 50

_STOPS = {
    "optimal": "the plan is proved optimal",
    "time_limit": "the time limit was reached",
    "interrupted": "interrupted; this is the best plan so far",
    "complete": "the method ran to its end",
    "budget": "its counted budget was used; --time-limit searches for longer",
    "max_idle": "no better plan in max_idle iterations",
    "max_iterations": "max_iterations was reached",
}


def print_plan(plan: Plan) -> None:
    """Loads, moves and cost, then how the search went."""
    instance = plan.instance
    blocks: list[Table | str] = [_title(instance), _load_table(instance, plan.load)]
    if plan.moves:
        blocks.append(_move_table(plan))
    blocks += [_cost_table(instance, plan.cost), "\n".join(_plan_lines(plan))]
    _show(blocks)


def print_check(instance: Instance, score: Score, moves: int) -> None:
    """Loads and cost, then the verdict with each violation."""
    lines = [*_today_lines(instance), f"Moves: {moves:,}"] if instance.current else []
    count = len(score.violations)
    lines.append(f"Not feasible: {counted(count, 'violation')}" if count else "Feasible.")
    lines += [f"  {fault.kind}: {fault.message}" for fault in score.violations[:MOST_VIOLATIONS]]
    if count > MOST_VIOLATIONS:
        lines.append(f"  and {count - MOST_VIOLATIONS:,} more, which --json lists")
    tables = _load_table(instance, score.load), _cost_table(instance, score.cost)
    _show([_title(instance), *tables, "\n".join(lines)])


def print_curve(instance: Instance, points: Sequence[CurvePoint]) -> None:
    """A row for each limit on moves."""
    today = evaluate(instance, instance.current_index).cost.total
    style = _style([today, *(point.cost or 0 for point in points)])
    rows = (
        (
            "no limit" if point.max_moves is None else str(point.max_moves),
            *map(_optional, point[2:6], ("d", style, style, ".1f")),
            "optimal" if point.optimal else point.status.replace("_", " ").removeprefix("ok"),
        )
        for point in points
    )
    table = _table(("Moves allowed", "Moves", "Cost", "Saving", "Saving %", ""), rows)
    lines = [f"Cost today: {today:{style}}", *_today_lines(instance)]
    _show([_title(instance), table, "\n".join(lines)])


def today_caption(instance: Instance) -> str:
    """Today's cost in a few words, for a figure."""
    today = evaluate(instance, instance.current_index)
    return f"cost {today.cost.total:.8g}" + ("" if today.feasible else f" ({plan_status(today)})")


def _show(blocks: Sequence[Table | str]) -> None:
    console = stdout_console()
    for number, block in enumerate(blocks):
        if number:
            console.print()
        console.print(block, soft_wrap=isinstance(block, str))


def _title(instance: Instance) -> str:
    return f"{instance.name}: {counted(instance.n, 'cell')}, {counted(instance.m, 'switch')}"


def _table(titles: Sequence[str], rows: Iterable[Sequence[str]], names: int = 1) -> Table:
    """The first `names` columns are text, and the rest numbers."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for column, title in enumerate(titles):
        table.add_column(title, justify="left" if column < names else "right", overflow="fold")
    for row in rows:
        table.add_row(*row)
    return table


def _style(values: Sequence[float]) -> str:
    """One number format that suits all the values, so that their points line up."""
    largest = max(map(abs, values))
    if largest and not 0.01 <= largest < 1e13:
        return ".7g"
    if all(float(value).is_integer() for value in values):
        return ".0f"
    return ".6f" if largest < 1 else ".4f" if largest < 1e6 else ".2f"


def _optional(value: float | None, style: str) -> str:
    return "-" if value is None else format(value, style)


def _load_table(instance: Instance, load: np.ndarray) -> Table:
    style = _style([*load, *instance.capacity])
    rows = (
        (name, f"{used:{style}}", f"{room:{style}}", f"{used / room:.1%}" if room else "-")
        for name, used, room in zip(
            instance.switch_ids, load.tolist(), instance.capacity.tolist(), strict=True
        )
    )
    return _table(("Switch", "Load", "Capacity", "Used"), rows)


def _move_table(plan: Plan) -> Table:
    instance = plan.instance
    cells = np.flatnonzero(moved(instance, plan.switch_index)).tolist()
    rows = (
        (instance.cell_ids[i], instance.current[i], instance.switch_ids[plan.switch_index[i]])
        for i in cells[:MOST_MOVES]
    )
    return _table(("Moved cell", "From", "To"), rows, names=3)


def _cost_table(instance: Instance, cost: Cost) -> Table:
    columns = {"Plan": cost}
    if instance.current:
        columns = {"Today": evaluate(instance, instance.current_index).cost, **columns}
    terms = {
        term: [getattr(column, term) for column in columns.values()]
        for term in ("cabling", "handoff", "total")
    }
    style = _style([value for values in terms.values() for value in values])
    rows = ((term, *(f"{value:{style}}" for value in values)) for term, values in terms.items())
    return _table(("Cost", *columns), rows)


def _today_lines(instance: Instance) -> list[str]:
    """Why today's cost cannot be taken at face value, if it cannot."""
    today = evaluate(instance, instance.current_index)
    lines = []
    if plan_status(today) == "incomplete":
        causes = ((NEW, "new cell", ""), (RETIRED, "cell", " on a retired switch"))
        left_out = (
            counted(count, noun) + where
            for code, noun, where in causes
            if (count := int((instance.current_index == code).sum()))
        )
        lines.append(
            f"Today's plan is incomplete:\n  its cost leaves out {' and '.join(left_out)},"
            "\n  and so does any saving"
        )
    if broken := [fault for fault in today.violations if fault.kind != "unassigned"]:
        more = f", and {len(broken) - 1:,} more" if broken[1:] else ""
        lines.append(f"Today's plan is infeasible:\n  {broken[0].message}{more}")
    return lines


def _rehoming_lines(plan: Plan) -> list[str]:
    lines = _today_lines(plan.instance)
    saved, percent = saving(plan.instance, plan.switch_index)
    if percent is not None:
        word = "Saving" if saved >= 0 else "Extra cost"
        lines.append(f"{word}: {abs(saved):.8g} ({abs(percent):.1f}%)")
    limit = "" if plan.max_moves is None else f" of {plan.max_moves:,} allowed"
    shown = f" (the first {MOST_MOVES} are above; -o plan.csv lists all)"
    lines.append(f"Moves: {plan.moves:,}{limit}{shown if plan.moves > MOST_MOVES else ''}")
    if plan.move_cost:
        lines.append(f"Total with moves at {plan.move_cost:g} each: {plan.objective:.8g}")
    return lines


def _plan_lines(plan: Plan) -> list[str]:
    lines = _rehoming_lines(plan) if plan.instance.current else []
    if plan.lower_bound is not None:
        lines.append(f"Lower bound: {plan.lower_bound:.8g} (gap {plan.gap:.2%})")
    effort = f"{counted(plan.iterations, 'iteration')} in {plan.seconds:.2f} s"
    lines.append(f"Search: {plan.algorithm}, seed {plan.seed}, {effort}")
    lines.append(f"Stopped: {_STOPS.get(plan.stop_reason, plan.stop_reason.replace('_', ' '))}")
    if plan.algorithm == "aco" and not plan.optimal:
        lines.append("This is the paper's ant colony; -a hybrid usually finds a cheaper plan.")
    return lines
