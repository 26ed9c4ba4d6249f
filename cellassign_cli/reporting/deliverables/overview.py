"""The few figures and sentences that open the workbook and the page."""

from typing import NamedTuple

import numpy as np

from cellassign_cli.errors import counted
from cellassign_cli.formats.rules_file import RULES_LABEL, rules_text
from cellassign_cli.problem.review import Review
from cellassign_cli.problem.scoring import binding
from cellassign_cli.reporting.findings import CHECKS, findings, result
from cellassign_cli.reporting.remarks import (
    border_text,
    emptied_names,
    emptied_sentence,
    left_out_today,
    moves_qualifier,
    review_coverage,
    scattered_warning,
    stray_count,
)
from cellassign_cli.version import __version__


class Total(NamedTuple):
    """A cost. The saving leaves out, on both sides, the cells that lack a switch on either."""

    label: str
    plan: float
    today: float | None = None
    saved: float | None = None
    share: float | None = None


def totals(review: Review) -> list[Total]:
    """The handovers across borders; also cabling and the sum, last, if the instance has it."""
    instance = review.instance
    terms = {"handoff": "Handovers across borders"}
    if instance.cabling is not None or instance.per_distance:
        terms |= {"cabling": "Cabling", "total": "Total cost"}
    if review.today is None:
        return [Total(label, getattr(review.score.cost, term)) for term, label in terms.items()]
    comparison = review.comparison
    found = []
    for term, label in terms.items():
        compared = getattr(comparison.cost_before, term)
        saved = compared - getattr(comparison.cost_after, term)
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
        "Handover data": " ".join(review_coverage(review)),
        "Moves": _moves(review),
        "Emptied switches": emptied_names(review.emptied),
        "Scattered areas": scattered_warning(review),
        "Border": border_text(review),
        "Rules": counted(broken, "violation") if broken else "All are kept",
        "Strays": _strays(review),
        "Islands": _islands(review),
        "Other findings": _other_findings(review),
        "Not checked": "; ".join(
            f"{CHECKS[key].heading.lower()}, as {why}"
            for key, why in review.findings.not_checked.items()
            if review.today or review.audit
        ),
        "Fullest switch": "" if _has_only_drawn_limits(review) else _fullest(review),
        "Limits that bind": "" if _has_only_drawn_limits(review) else _binding(review),
        "Today": _today(review),
        "Made by": _search(review),
        RULES_LABEL: rules_text(review.rules.stated) if review.plan else "",
    }
    return {topic: text for topic, text in found.items() if text}


def description(review: Review) -> str:
    """The saving with what qualifies it, in a few sentences for a GIS layer."""
    sentences = ["Today's plan." if review.audit else "A plan."]
    total = totals(review)[-1]
    if total.saved is not None and total.share is not None:
        verb = "saves" if total.saved >= 0 else "adds a cost of"
        sentences = [f"A plan that {verb} {abs(total.saved):.8g} ({abs(total.share):.1%})."]
    sentences += [*review_coverage(review), emptied_sentence(review)]
    return " ".join(sentences).strip()


def _moves(review: Review) -> str:
    if review.today is None:
        return ""
    text = counted(int(review.moved.sum()), "cell")
    if review.plan:
        text += moves_qualifier(review.plan)
    price = review.rules.move_cost
    return f"{text}, at a price of {price:g} each" if price else text


def _strays(review: Review) -> str:
    if review.strays is None:
        return ""
    text = stray_count(review.strays).capitalize()
    return text if review.audit else f"{text}; today {stray_count(review.strays_today)}"


def _islands(review: Review) -> str:
    if review.islands is None:
        return ""
    if not review.islands:
        return "No new ones" if review.strays else "None"
    size = (
        f"{counted(len(review.islands), 'island')} with {counted(review.on_island.sum(), 'cell')}"
    )
    return size if review.rules.contiguous else f"{size}; --contiguous prevents them"


def _other_findings(review: Review) -> str:
    found = findings(review).items()
    return "; ".join(
        f"{CHECKS[key].heading.lower()}: {result(review, key, own)}"
        for key, own in found
        if own and key != "strays"
    )


def _has_only_drawn_limits(review: Review) -> bool:
    """Then every area is as full as every other, which says nothing."""
    return "overloads" in review.findings.not_checked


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
    left_out = left_out_today(review.instance)
    if review.audit:
        return f"Its cost leaves out {left_out}." if left_out else ""
    if review.today is None:
        return ""
    parts = []
    if left_out:
        parts.append(f"Its cost and every saving leave out {left_out}.")
    broken = review.today.violations
    if broken:
        parts.append(f"It has {counted(len(broken), 'violation')}, such as: {broken[0].message}.")
    return " ".join(parts)


def _search(review: Review) -> str:
    plan = review.plan
    if plan is None:
        return f"Scored by cellassign {__version__}"
    text = f"cellassign {__version__}, {plan.algorithm}, seed {plan.seed}"
    if plan.optimal:
        return f"{text}; proved optimal"
    return text if plan.gap is None else f"{text}; no better plan saves more than {plan.gap:.2%}"
