"""The few figures and sentences that open the workbook and the page."""

from typing import NamedTuple

import numpy as np

from cellassign_cli.errors import counted
from cellassign_cli.problem.binding import binding
from cellassign_cli.problem.instance import NEW, RETIRED
from cellassign_cli.problem.scoring import evaluate
from cellassign_cli.reporting.deliverables.review import Review
from cellassign_cli.version import __version__


class Total(NamedTuple):
    """A cost. The saving leaves out, on both sides, the cells that lack a switch on either."""

    label: str
    plan: float
    today: float | None = None
    saved: float | None = None
    share: float | None = None


def totals(review: Review) -> list[Total]:
    """The handovers across borders; also cabling and the sum, last, if cabling has a cost."""
    instance = review.instance
    terms = {"handoff": "Handovers across borders"}
    if instance.cabling is not None or instance.per_distance:
        terms |= {"cabling": "Cabling", "total": "Total cost"}
    if review.today is None:
        return [Total(label, getattr(review.score.cost, term)) for term, label in terms.items()]
    before, after = review.comparable
    cost_before = evaluate(instance, before).cost
    cost_after = evaluate(instance, after).cost
    found = []
    for term, label in terms.items():
        compared = getattr(cost_before, term)
        saved = compared - getattr(cost_after, term)
        total = Total(
            label=label,
            plan=getattr(review.score.cost, term),
            today=getattr(review.today.cost, term),
            saved=saved,
            share=saved / compared if compared else None,
        )
        found.append(total)
    return found


def facts(review: Review) -> dict[str, str]:
    """What a reader should know of the plan, by topic. Topics with nothing to say are left out."""
    instance = review.instance
    broken = len(review.violations)
    found = {
        "Network": f"{counted(instance.n, 'cell')}, {counted(instance.m, 'switch')}",
        "Moves": _moves(review),
        "Rules": counted(broken, "violation") if broken else "All are kept",
        "Islands": _islands(review),
        "Fullest switch": _fullest(review),
        "Limits that bind": _binding(review),
        "Today": _today(review),
        "Handover data": _coverage(review),
        "Made by": _search(review),
    }
    return {topic: text for topic, text in found.items() if text}


def _moves(review: Review) -> str:
    if review.today is None:
        return ""
    text = counted(int(review.moved.sum()), "cell")
    plan = review.plan
    if plan and plan.max_moves is not None:
        text += f" of {plan.max_moves:,} allowed"
    return f"{text}, at a price of {plan.move_cost:g} each" if plan and plan.move_cost else text


def _islands(review: Review) -> str:
    if not review.islands:
        return "" if review.islands is None else "None"
    size = (
        f"{counted(len(review.islands), 'island')} with {counted(review.on_island.sum(), 'cell')}"
    )
    return size if review.contiguous else f"{size}; --contiguous prevents them"


def _fullest(review: Review) -> str:
    parts = []
    for load in review.loads:
        used = load.used(load.after)
        if not np.isnan(used).all():
            k = int(np.nanargmax(used))
            parts.append(f"{load.name} {used[k]:.1%} on {review.instance.switch_ids[k]}")
    return "; ".join(parts)


def _binding(review: Review) -> str:
    found = binding(review.instance, review.score.load, review.score.loads)
    parts = [f"{name} on {counted(len(full), 'switch')}" for name, full in found.items() if full]
    return "; ".join(parts)


def _today(review: Review) -> str:
    if review.today is None:
        return ""
    today = review.instance.current_index
    parts = []
    causes = ((NEW, "new cell", ""), (RETIRED, "cell", " on a retired switch"))
    left_out = [
        counted(count, noun) + where
        for code, noun, where in causes
        if (count := int((today == code).sum()))
    ]
    if left_out:
        parts.append(f"Its cost and every saving leave out {' and '.join(left_out)}.")
    if broken := [fault for fault in review.today.violations if fault.kind != "unassigned"]:
        parts.append(f"It has {counted(len(broken), 'violation')}, such as: {broken[0].message}.")
    return " ".join(parts)


def _coverage(review: Review) -> str:
    """A move of a cell that was never measured looks free, which a reader has to know."""
    blind = review.unmeasured
    if not blind.any():
        return ""
    text = f"None for {counted(int(blind.sum()), 'cell')} ({blind.mean():.0%})"
    moved = int((blind & review.moved).sum())
    return f"{text}; moving {moved:,} of them is counted as free" if moved else text


def _search(review: Review) -> str:
    plan = review.plan
    if plan is None:
        return f"Scored by cellassign {__version__}"
    text = f"cellassign {__version__}, {plan.algorithm}, seed {plan.seed}"
    if plan.optimal:
        return f"{text}; proved optimal"
    return text if plan.gap is None else f"{text}; within {plan.gap:.2%} of the optimum"
