"""What `solve` and `check` print about a plan."""

from collections.abc import Sequence

import numpy as np

from cellassign_cli.errors import counted
from cellassign_cli.formats.plan_documents import ISLAND_ADVICE
from cellassign_cli.formats.plan_ids import cell_names
from cellassign_cli.problem.coverage import SAVING_UNKNOWN
from cellassign_cli.problem.instance import Instance
from cellassign_cli.problem.plan import Plan
from cellassign_cli.problem.review import Review
from cellassign_cli.problem.scoring import Violation, island_text
from cellassign_cli.problem.today import score_today
from cellassign_cli.reporting.load_summary import load_blocks
from cellassign_cli.reporting.remarks import (
    border_text,
    emptied_sentence,
    left_out_today,
    moves_qualifier,
    review_coverage,
    scattered_warning,
    stray_count,
)
from cellassign_cli.reporting.terminal_tables import Block, number_style, show, table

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


def print_plan(plan: Plan, why_hybrid: str | None = None) -> None:
    """The answer, then its moves and loads, and last how the search went."""
    review = Review.of_plan(plan)
    answer = _saving_lines(review)
    if review.today:
        answer += _move_lines(plan)
    answer += [*_placed_lines(review), *_qualifying_lines(review), *_area_lines(review)]
    search = _search_lines(plan)
    if why_hybrid:
        search.append(f"hybrid was chosen, as the colony {why_hybrid}.")
    blocks = [title(plan.instance), "\n".join(answer), *cost_blocks(review)]
    show([*blocks, *_cell_blocks(review), *load_blocks(review), "\n".join(search)])


def print_check(review: Review, moves: int) -> None:
    """The verdict with each violation, the saving, the state of the areas, the cost and loads."""
    lines = [verdict(review), *violation_lines(review.violations), *_saving_lines(review)]
    if review.today:
        lines.append(f"Moves: {moves:,}")
    lines += [*_placed_lines(review), *_qualifying_lines(review), *_area_lines(review)]
    show([title(review.instance), "\n".join(lines), *cost_blocks(review), *load_blocks(review)])


def title(instance: Instance) -> str:
    """The first line of a summary."""
    return f"{instance.name}: {counted(instance.n, 'cell')}, {counted(instance.m, 'switch')}"


def verdict(review: Review) -> str:
    """Whether the plan is feasible."""
    count = len(review.violations)
    return f"Not feasible: {counted(count, 'violation')}" if count else "Feasible."


def violation_lines(violations: Sequence[Violation]) -> list[str]:
    """The first violations, each with its kind."""
    return first_of([f"{fault.kind}: {fault.message}" for fault in violations], MOST_VIOLATIONS)


def first_of(items: Sequence[str], most: int) -> list[str]:
    """Indented lines for the first items, and one that counts the rest."""
    lines = [f"  {item}" for item in items[:most]]
    if len(items) > most:
        lines.append(f"  and {len(items) - most:,} more, which --json lists")
    return lines


def cost_blocks(review: Review) -> list[Block]:
    """The table of the costs that the instance has, if any."""
    if not review.instance.has_costs:
        return []
    columns = {"Today" if review.audit else "Plan": review.score.cost}
    if review.today:
        columns = {"Today": review.today.cost, **columns}
    names = ["cabling", "handoff", "total"]
    if not review.instance.has_cabling:
        names = ["handoff"]
    elif not review.instance.handoffs.nnz:
        names = ["cabling"]
    terms = {term: [getattr(cost, term) for cost in columns.values()] for term in names}
    style = number_style([value for values in terms.values() for value in values])
    rows = ((term, *(f"{value:{style}}" for value in values)) for term, values in terms.items())
    return [table(("Cost", *columns), rows)]


def today_lines(instance: Instance) -> list[str]:
    """Why today's cost cannot be taken at face value, if it cannot."""
    lines = []
    left_out = left_out_today(instance)
    if left_out and instance.has_costs:
        lines.append(
            f"Today's plan is incomplete:\n  its cost leaves out {left_out},"
            "\n  and so does any saving"
        )
    broken = score_today(instance).violations
    if broken:
        more = f", and {len(broken) - 1:,} more" if len(broken) > 1 else ""
        lines.append(f"Today's plan is infeasible:\n  {broken[0].message}{more}")
    return lines


def _cell_blocks(review: Review) -> list[Block]:
    """The first cells that move, and then the first new ones."""
    instance = review.instance
    cells = [
        *np.flatnonzero(review.moved)[:MOST_MOVES],
        *np.flatnonzero(review.placed)[:MOST_MOVES],
    ]
    if not cells:
        return []
    names = cell_names(instance)
    ids = [instance.cell_ids[cell] for cell in cells]
    columns = {
        "Cell" if review.placed.any() else "Moved cell": ids,
        "Name": [names.get(cell, "") for cell in ids],
        "From": [instance.current.get(int(cell), "(new)") for cell in cells],
        "To": [instance.switch_ids[review.switch[cell]] for cell in cells],
    }
    if instance.handoffs.nnz:
        columns["Note"] = [SAVING_UNKNOWN if review.saving_unknown[cell] else "" for cell in cells]
    columns = {heading: values for heading, values in columns.items() if any(values)}
    return [table(list(columns), zip(*columns.values(), strict=True), names=len(columns))]


def _saving_lines(review: Review) -> list[str]:
    share = review.comparison.saving_share if review.today else None
    if share is None:
        return []
    saved = review.comparison.saving
    word = "Saving" if saved >= 0 else "Extra cost"
    return [f"{word}: {abs(saved):.8g} ({abs(share):.1%})"]


def _placed_lines(review: Review) -> list[str]:
    placed = int(review.placed.sum())
    return [f"New cells placed: {placed:,}"] if placed else []


def _qualifying_lines(review: Review) -> list[str]:
    """What the saving covers, and why today's plan cannot be taken at face value."""
    return [*review_coverage(review), *(today_lines(review.instance) if review.today else ())]


def _move_lines(plan: Plan) -> list[str]:
    line = f"Moves: {plan.moves:,}{moves_qualifier(plan)}"
    if plan.moves > MOST_MOVES:
        line += f" (the first {MOST_MOVES} are below; -o plan.csv lists all)"
    price = plan.rules.move_cost
    if not price:
        return [line]
    return [line, f"Total with moves at {price:g} each: {plan.objective:.8g}"]


def _area_lines(review: Review) -> list[str]:
    """Emptied switches, strays and islands."""
    lines = [emptied_sentence(review)] if review.emptied else []
    if review.changed_scattered:
        lines.append(f"Warning: {scattered_warning(review)}")
    if review.border:
        lines.append(f"Border: {border_text(review)}")
    if review.strays is not None and (review.strays or review.strays_today):
        lines.append(
            f"Strays: {stray_count(review.strays)} (today {stray_count(review.strays_today)})"
        )
    if review.islands is None:
        return lines
    if not review.islands:
        return [*lines, "Islands: no new ones" if review.strays else "Islands: none"]
    if review.rules.contiguous:
        return lines  # the islands are listed among the violations
    cells = counted(int(review.on_island.sum()), "cell")
    lines.append(f"Warning: {cells} on {counted(len(review.islands), 'island')}; {ISLAND_ADVICE}")
    largest_first = sorted(review.islands, key=lambda island: -island.cells.size)
    texts = [island_text(review.instance, island) for island in largest_first]
    return [*lines, *first_of(texts, MOST_ISLANDS)]


def _search_lines(plan: Plan) -> list[str]:
    lines = []
    if plan.lower_bound is not None and (plan.instance.has_costs or plan.rules.move_cost):
        style = number_style([plan.lower_bound])
        lines.append(f"Lower bound: {plan.lower_bound:{style}} (gap {plan.gap:.2%})")
    effort = f"{counted(plan.iterations, 'iteration')} in {plan.seconds:.2f} s"
    lines.append(f"Search: {plan.algorithm}, seed {plan.seed}, {effort}")
    lines.append(f"Stopped: {_STOPS.get(plan.stop_reason, plan.stop_reason.replace('_', ' '))}")
    if plan.algorithm == "aco" and not plan.optimal:
        which = "the tuned" if plan.params.get("preset") == "tuned" else "the paper's"
        lines.append(f"This is {which} ant colony; -a hybrid usually finds a cheaper plan.")
    return lines
