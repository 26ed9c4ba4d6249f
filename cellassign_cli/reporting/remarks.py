"""Phrases about a plan that the terminal, the figures and the deliverables share."""

from collections.abc import Sequence

from cellassign_cli.errors import counted, listing
from cellassign_cli.formats.plan_documents import plan_status
from cellassign_cli.problem.coverage import SAVING_UNKNOWN, coverage, share_text
from cellassign_cli.problem.instance import NEW, RETIRED, Instance
from cellassign_cli.problem.review import Review
from cellassign_cli.problem.scoring import score_today
from cellassign_cli.problem.strays import Stray

NO_HANDOVERS = "There are no handovers, so what a plan does to them is not known"


def has_costs(instance: Instance) -> bool:
    """False for a bare cell list, on which every plan costs nothing."""
    return instance.handoffs.nnz > 0 or instance.has_cabling


def covered_share(instance: Instance) -> str:
    """Such as "12% of the cells (31% of the volume)"."""
    found = coverage(instance)
    cells = f"{share_text(found.share)} of the cells"
    if found.covered.all() or found.volume_share is None:
        return cells
    return f"{cells} ({share_text(found.volume_share)} of the volume)"


def coverage_sentence(instance: Instance, figure: str = "saving") -> str:
    """How much of the network a figure, the saving or the cost, covers."""
    if not instance.handoffs.nnz:
        return f"{NO_HANDOVERS}."
    sentence = f"The {figure} covers {covered_share(instance)}"
    if figure == "saving" and coverage(instance).inferred:
        return f"{sentence}, and may not come true."
    return f"{sentence}."


def review_coverage(review: Review) -> list[str]:
    """The sentences on coverage. A cost alone gets none if all handovers are known."""
    if review.today is None:
        if not review.coverage.unknown.any():
            return []
        return [coverage_sentence(review.instance, "cost")]
    sentences = [coverage_sentence(review.instance)]
    unknown = int(review.saving_unknown.sum())
    if unknown and review.instance.handoffs.nnz:
        cells = counted(unknown, "moved cell")
        sentences.append(f"Unmeasured: {cells} ({SAVING_UNKNOWN}).")
    return sentences


def emptied_names(switch_ids: Sequence[str]) -> str:
    """All of them, as a plan that empties many switches is the one to look at hardest."""
    return listing(switch_ids, most=len(switch_ids))


def emptied_sentence(review: Review) -> str:
    """Names the switches that the plan empties; empty if there are none."""
    if not review.emptied:
        return ""
    verb = "empties" if review.today else "leaves empty"
    switches = counted(len(review.emptied), "switch")
    return f"This plan {verb} {switches}: {emptied_names(review.emptied)}."


def cells_left_out(instance: Instance) -> str:
    """The cells that have no cost today, such as "2 new cells"; empty if there are none."""
    new = int((instance.current_index == NEW).sum())
    retired = int((instance.current_index == RETIRED).sum())
    parts = []
    if new:
        parts.append(counted(new, "new cell"))
    if retired:
        parts.append(f"{counted(retired, 'cell')} on a retired switch")
    return " and ".join(parts)


def stray_count(strays: Sequence[Stray]) -> str:
    """Such as "3 with 7 cells", or "none"."""
    if not strays:
        return "none"
    cells = sum(stray.cells.size for stray in strays)
    return f"{len(strays):,} with {counted(cells, 'cell')}"


def today_caption(instance: Instance) -> str:
    """Today's cost in a few words, for a figure."""
    today = score_today(instance)
    caption = f"cost {today.cost.total:.8g}"
    return caption if today.feasible else f"{caption} ({plan_status(today)})"
