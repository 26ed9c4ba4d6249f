"""Phrases about a plan that the terminal, the figures and the deliverables share."""

from collections.abc import Sequence

import numpy as np

from cellassign_cli.errors import counted, listing
from cellassign_cli.problem.arrays import Ints
from cellassign_cli.problem.coverage import SAVING_UNKNOWN, coverage, share_text
from cellassign_cli.problem.instance import NEW, Instance
from cellassign_cli.problem.plan import Plan
from cellassign_cli.problem.review import Review
from cellassign_cli.problem.strays import Stray
from cellassign_cli.problem.today import cells_with_unknown_cabling, score_today, today_status

NO_HANDOVERS = "There are no handovers, so what a plan does to them is not known"


def covered_share(instance: Instance) -> str:
    """Such as "12% of the cells (31% of the volume)"."""
    found = coverage(instance)
    cells = f"{share_text(found.share)} of the cells"
    if found.covered.all() or found.volume_share is None or not np.ptp(instance.volume):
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


def left_out_today(instance: Instance) -> str:
    """What today's cost does not count, such as "2 new cells"; empty if it counts everything."""
    new = int((instance.current_index == NEW).sum())
    retired = cells_with_unknown_cabling(instance)
    parts = []
    if new:
        parts.append(counted(new, "new cell"))
    if retired:
        parts.append(f"the cabling of {counted(retired, 'cell')} on a retired switch")
    return " and ".join(parts)


def moves_qualifier(plan: Plan) -> str:
    """What follows the number of a plan's moves, such as " of 30 allowed"."""
    rules = plan.rules
    text = "" if rules.max_moves is None else f" of {rules.max_moves:,} allowed"
    if not rules.fewest_moves:
        return text
    return f"{text}, {'proved the fewest' if plan.fewest_moves_proved else 'the fewest found'}"


def stray_count(strays: Sequence[Stray]) -> str:
    """Such as "3 with 7 cells", or "none"."""
    return with_cells([stray.cells for stray in strays]) if strays else "none"


def with_cells(sets: Sequence[Ints]) -> str:
    """The number of these sets of cells, and of their cells if they have any."""
    cells = sum(each.size for each in sets)
    return f"{len(sets):,} with {counted(cells, 'cell')}" if cells else f"{len(sets):,}"


def border_text(review: Review) -> str:
    """The length of the borders; empty where handovers speak for the plan."""
    border = review.border
    if border is None:
        return ""
    text = f"{counted(border.plan, 'pair')} of neighbouring sites parted"
    return text if border.today is None else f"{text} (today {border.today:,})"


def scattered_warning(review: Review) -> str:
    """Names the scattered areas that the plan changes; empty if there are none."""
    changed = review.changed_scattered
    if not changed:
        return ""
    flags = " ".join(f"--keep {name}" for name in changed)
    which = "area" if len(changed) == 1 else "areas"
    return (
        f"This plan changes the scattered {which} {listing(changed)}; {flags} would prevent that."
    )


def today_caption(instance: Instance) -> str:
    """Today's cost in a few words, for a figure."""
    caption = f"cost {score_today(instance).cost.total:.8g}"
    status = today_status(instance)
    return caption if status == "feasible" else f"{caption} ({status})"
