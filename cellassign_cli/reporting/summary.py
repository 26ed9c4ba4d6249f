"""What `solve`, `check` and `savings` print for people."""

from collections.abc import Sequence

import numpy as np
from rich.table import Table

from cellassign_cli.errors import counted
from cellassign_cli.formats.curve_file import CurvePoint
from cellassign_cli.formats.plan_file import ISLAND_ADVICE, plan_status
from cellassign_cli.problem.contiguity import Island
from cellassign_cli.problem.instance import NEW, RETIRED, Instance
from cellassign_cli.problem.loads import VOLUME
from cellassign_cli.problem.plan import Plan
from cellassign_cli.problem.scoring import Cost, Score, island_text, moved, saving, score_today
from cellassign_cli.reporting.load_summary import load_blocks
from cellassign_cli.reporting.terminal_tables import number_style, show, table

MOST_ISLANDS = 5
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
    blocks = [_title(instance), *load_blocks(instance, plan.load, plan.loads)]
    if plan.moves:
        blocks.append(_move_table(plan))
    blocks += [_cost_table(instance, plan.cost), "\n".join(_plan_lines(plan))]
    show(blocks)


def print_check(
    instance: Instance, score: Score, moves: int, islands: Sequence[Island] | None = None
) -> None:
    """Loads and cost, any islands, and the verdict with each violation."""
    lines = [*_today_lines(instance), f"Moves: {moves:,}"] if instance.current else []
    if all(fault.kind != "contiguity" for fault in score.violations):
        lines += _island_lines(instance, islands)
    count = len(score.violations)
    lines.append(f"Not feasible: {counted(count, 'violation')}" if count else "Feasible.")
    lines += [f"  {fault.kind}: {fault.message}" for fault in score.violations[:MOST_VIOLATIONS]]
    if count > MOST_VIOLATIONS:
        lines.append(f"  and {count - MOST_VIOLATIONS:,} more, which --json lists")
    loads = load_blocks(instance, score.load, score.loads)
    show([_title(instance), *loads, _cost_table(instance, score.cost), "\n".join(lines)])


def print_curve(instance: Instance, points: Sequence[CurvePoint]) -> None:
    """A row for each limit on moves."""
    today = score_today(instance).cost.total
    style = number_style([today, *(point.cost or 0 for point in points)])
    columns = {
        "Moves allowed": ["no limit" if p.max_moves is None else str(p.max_moves) for p in points],
        "Moves": [_optional(p.moves, "d") for p in points],
        "Cost": [_optional(p.cost, style) for p in points],
        "Saving": [_optional(p.saving, style) for p in points],
        "Saving %": [_optional(p.saving_percent, ".1f") for p in points],
        "Islands": [_optional(p.islands, "d") for p in points],
        "": [
            "optimal" if p.optimal else p.status.replace("_", " ").removeprefix("ok")
            for p in points
        ],
    }
    lines = [f"Cost today: {today:{style}}", *_today_lines(instance)]
    if any(point.islands for point in points):
        lines.append(f"Warning: some of these plans have islands; {ISLAND_ADVICE}")
    else:
        del columns["Islands"]
    blocks: list[Table | str] = [
        _title(instance),
        table([*columns], zip(*columns.values(), strict=True)),
    ]
    if len(instance.columns.names) > 1:
        rows = (
            (name, _where_binding(instance, name, points, columns["Moves allowed"]))
            for name in instance.columns.names
        )
        blocks.append(table(("Load", "Its limit binds with these moves allowed"), rows, names=2))
    show([*blocks, "\n".join(lines)])


def today_caption(instance: Instance) -> str:
    """Today's cost in a few words, for a figure."""
    today = score_today(instance)
    return f"cost {today.cost.total:.8g}" + ("" if today.feasible else f" ({plan_status(today)})")


def _title(instance: Instance) -> str:
    return f"{instance.name}: {counted(instance.n, 'cell')}, {counted(instance.m, 'switch')}"


def _optional(value: float | None, style: str) -> str:
    return "-" if value is None else format(value, style)


def _where_binding(
    instance: Instance, load: str, points: Sequence[CurvePoint], labels: Sequence[str]
) -> str:
    if load != VOLUME and load not in instance.limits:
        return "it has no limit"
    rows = zip(labels, points, strict=True)
    return ", ".join(label for label, point in rows if load in point.binding) or "none"


def _island_lines(instance: Instance, islands: Sequence[Island] | None) -> list[str]:
    if not islands:
        return [] if islands is None else ["Islands: none"]
    largest = sorted(islands, key=lambda island: -island.cells.size)[:MOST_ISLANDS]
    cells = counted(sum(island.cells.size for island in islands), "cell")
    lines = [f"Warning: {cells} on {counted(len(islands), 'island')}; {ISLAND_ADVICE}"]
    lines += [f"  {island_text(instance, island)}" for island in largest]
    if len(islands) > MOST_ISLANDS:
        lines.append(f"  and {len(islands) - MOST_ISLANDS:,} more, which --json lists")
    return lines


def _move_table(plan: Plan) -> Table:
    instance = plan.instance
    cells = np.flatnonzero(moved(instance, plan.switch_index)).tolist()
    rows = (
        (instance.cell_ids[i], instance.current[i], instance.switch_ids[plan.switch_index[i]])
        for i in cells[:MOST_MOVES]
    )
    return table(("Moved cell", "From", "To"), rows, names=3)


def _cost_table(instance: Instance, cost: Cost) -> Table:
    columns = {"Plan": cost}
    if instance.current:
        columns = {"Today": score_today(instance).cost, **columns}
    terms = {
        term: [getattr(column, term) for column in columns.values()]
        for term in ("cabling", "handoff", "total")
    }
    style = number_style([value for values in terms.values() for value in values])
    rows = ((term, *(f"{value:{style}}" for value in values)) for term, values in terms.items())
    return table(("Cost", *columns), rows)


def _today_lines(instance: Instance) -> list[str]:
    """Why today's cost cannot be taken at face value, if it cannot."""
    today = score_today(instance)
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
    lines += _island_lines(plan.instance, plan.islands)
    if plan.lower_bound is not None:
        lines.append(f"Lower bound: {plan.lower_bound:.8g} (gap {plan.gap:.2%})")
    effort = f"{counted(plan.iterations, 'iteration')} in {plan.seconds:.2f} s"
    lines.append(f"Search: {plan.algorithm}, seed {plan.seed}, {effort}")
    lines.append(f"Stopped: {_STOPS.get(plan.stop_reason, plan.stop_reason.replace('_', ' '))}")
    if plan.algorithm == "aco" and not plan.optimal:
        which = "the tuned" if plan.params.get("preset") == "tuned" else "the paper's"
        lines.append(f"This is {which} ant colony; -a hybrid usually finds a cheaper plan.")
    return lines
