"""The figures at the top of the page."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from cellassign_cli.errors import counted, listing
from cellassign_cli.problem.coverage import share_text
from cellassign_cli.problem.instance import NEW
from cellassign_cli.problem.review import Review
from cellassign_cli.reporting.console import printable
from cellassign_cli.reporting.deliverables.overview import totals
from cellassign_cli.reporting.findings import CHECKS, findings

MOST_NAMED_SWITCHES = 3
ALWAYS_SHOWN = ("split_sites", "overloads")  # the other checks of an audit only if they find any
WHOLE_AMOUNTS = (1e4, 1e15)  # in this range an amount is shown without decimals or an exponent

Tone = Literal["", "good", "bad"]


class Figure(NamedTuple):
    """A label above a large value, with a detail beside it."""

    label: str
    value: str
    detail: str = ""
    tone: Tone = ""


def headline(review: Review) -> list[Figure]:
    """The costs, the changes, the state of the areas, and last the verdict."""
    figures = list(_costs(review)) if review.instance.has_costs else []
    figures += [*_coverage(review), *_changes(review), *_pieces(review), *_faults(review)]
    return figures


def _costs(review: Review) -> Iterator[Figure]:
    """The handovers, the total if it is another figure, and the saving."""
    costs = totals(review)
    handovers = costs[0]
    total = costs[-1]
    for cost in [handovers] if total is handovers else [handovers, total]:
        today = "" if cost.today is None else f"today {_amount(cost.today)}"
        yield Figure(cost.label, _amount(cost.plan), today)
    if total.saved is None:
        return
    tone: Tone = ""
    if total.saved < 0:
        tone = "bad"
    elif total.saved > 0 and not review.violations and not review.saving_unknown.any():
        tone = "good"
    label = "Extra cost" if total.saved < 0 else "Saving"
    amount = _amount(abs(total.saved))
    if total.share is None:
        yield Figure(label, amount, tone=tone)
    else:
        yield Figure(label, f"{abs(total.share):.1%}", amount, tone)


def _coverage(review: Review) -> Iterator[Figure]:
    share = share_text(review.coverage.share)
    if not review.instance.handoffs.nnz:
        yield Figure("Handover data", "none")
    elif review.today and review.coverage.inferred:
        yield Figure("Saving covers", share, "of cells; it may not come true", "bad")
    elif review.today:
        yield Figure("Saving covers", share, "of cells")
    elif review.coverage.unknown.any():
        yield Figure("Handover data for", share, "of cells")


def _changes(review: Review) -> Iterator[Figure]:
    if review.today:
        detail = f"of {review.instance.n:,}"
        if review.saving_unknown.any() and review.instance.handoffs.nnz:
            detail += f"; {review.saving_unknown.sum():,} unmeasured"
        yield Figure("Cells moved", f"{review.moved.sum():,}", detail)
    if review.placed.any():
        yield Figure("New cells placed", f"{review.placed.sum():,}")
    if review.border and not review.audit:
        today = "" if review.border.today is None else f"; today {review.border.today:,}"
        yield Figure("Border", f"{review.border.plan:,}", f"site pairs{today}")
    if review.changed_scattered:
        names = printable(listing(review.changed_scattered, MOST_NAMED_SWITCHES))
        yield Figure("Scattered areas changed", f"{len(review.changed_scattered):,}", names, "bad")
    if review.emptied:
        names = printable(listing(review.emptied, MOST_NAMED_SWITCHES))
        yield Figure("Emptied switches", f"{len(review.emptied):,}", names, "bad")


def _pieces(review: Review) -> Iterator[Figure]:
    """Where there are strays, "no islands" would read as if every area were whole."""
    if review.audit and "strays" in review.findings.not_checked:
        yield Figure("Strays", "–", "not checked")
    elif review.strays is not None:
        if review.audit:
            detail = f"with {counted(review.in_stray.sum(), 'cell')}" if review.strays else ""
        else:
            detail = f"today {len(review.strays_today):,}"
        yield Figure("Strays", f"{len(review.strays):,}", detail)
    if review.islands:
        cells = counted(review.on_island.sum(), "cell")
        yield Figure("Islands", f"{len(review.islands):,}", cells, "bad")
    elif review.islands is not None and not review.strays:
        yield Figure("Islands", "0")


def _faults(review: Review) -> Iterator[Figure]:
    if review.audit:
        for key, found in findings(review).items():
            if key in review.findings.not_checked and key in ALWAYS_SHOWN:
                yield Figure(CHECKS[key].heading, "–", "not checked")
            elif key != "strays" and (found or key in ALWAYS_SHOWN):
                yield _count(CHECKS[key].heading, len(found))
        new = int((review.instance.current_index == NEW).sum())
        if new:
            yield Figure("New cells", f"{new:,}", "no switch yet")
    elif (review.switch < 0).any():
        yield _count("Cells with no switch", int((review.switch < 0).sum()), "cost nothing here")
    verdict = "not feasible" if review.violations else "feasible"
    yield _count("Rules broken", len(review.violations), verdict)


def _count(label: str, faults: int, detail: str = "") -> Figure:
    return Figure(label, f"{faults:,}", detail, "bad" if faults else "")


def _amount(value: float) -> str:
    smallest, largest = WHOLE_AMOUNTS
    return f"{value:,.0f}" if smallest <= value < largest else f"{value:,.6g}"
