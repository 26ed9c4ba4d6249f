"""What `check` prints about today's plan when it is given no other."""

from cellassign_cli.errors import listing
from cellassign_cli.problem.instance import NEW, Instance
from cellassign_cli.problem.review import Review
from cellassign_cli.problem.strays import Stray
from cellassign_cli.reporting.load_summary import load_blocks
from cellassign_cli.reporting.remarks import review_coverage, stray_count
from cellassign_cli.reporting.summary import cost_blocks, first_of, title, verdict, violation_lines
from cellassign_cli.reporting.terminal_tables import Block, show, table

MOST_STRAYS = 30
MOST_NAMED_CELLS = 3  # of each stray
MOST_UNDER_HEADING = 10

# The kinds of violation that have a heading of their own.
_HEADINGS = {"Split sites": ("group",), "Overloads": ("capacity", "limit")}


def print_audit(review: Review) -> None:
    """Loads and cost, then strays, split sites, overloads and the verdict."""
    instance = review.instance
    blocks = [f"{title(instance)}, as they are today", *load_blocks(review), *cost_blocks(review)]
    lines = review_coverage(review)
    new = int((instance.current_index == NEW).sum())
    if new:
        lines.append(f"New cells, which have no switch yet and are left out: {new:,}")
    if lines:
        blocks.append("\n".join(lines))
    show([*blocks, *_stray_blocks(instance, review.strays or []), "\n".join(_fault_lines(review))])


def _stray_blocks(instance: Instance, strays: list[Stray]) -> list[Block]:
    heading = f"Strays (pieces cut off from the rest of their area): {stray_count(strays)}"
    if not strays:
        return [heading]
    largest_first = sorted(strays, key=lambda stray: -stray.cells.size)
    rows = (
        (
            instance.switch_ids[stray.switch],
            "-" if stray.into is None else instance.switch_ids[stray.into],
            listing([instance.cell_ids[cell] for cell in stray.cells], MOST_NAMED_CELLS),
            f"{stray.cells.size:,}",
        )
        for stray in largest_first[:MOST_STRAYS]
    )
    notes = []
    if len(strays) > MOST_STRAYS:
        notes.append(f"These are the {MOST_STRAYS} largest; --json and --report list all.")
    notes.append("solve -a hybrid --contiguous --mend N absorbs the strays of up to N cells.")
    titles = ("Stray of", "Surrounded by", "Cells", "Size")
    return [heading, table(titles, rows, names=3), "\n".join(notes)]


def _fault_lines(review: Review) -> list[str]:
    lines = []
    others = list(review.violations)
    for heading, kinds in _HEADINGS.items():
        messages = [fault.message for fault in others if fault.kind in kinds]
        others = [fault for fault in others if fault.kind not in kinds]
        lines.append(f"{heading}: {len(messages):,}" if messages else f"{heading}: none")
        lines += first_of(messages, MOST_UNDER_HEADING)
    if others:
        lines += [f"Other broken rules: {len(others):,}", *violation_lines(others)]
    return [*lines, verdict(review)]
