"""What `check` prints about today's plan when it is given no other."""

from cellassign_cli.formats.plan_ids import cell_names
from cellassign_cli.problem.instance import NEW
from cellassign_cli.problem.review import Review
from cellassign_cli.reporting.findings import CHECKS, Finding, cure, findings, result
from cellassign_cli.reporting.load_summary import load_blocks
from cellassign_cli.reporting.remarks import review_coverage
from cellassign_cli.reporting.summary import cost_blocks, title, verdict, violation_lines
from cellassign_cli.reporting.terminal_tables import Block, show, table

MOST_FINDINGS = 30  # of each kind
MOST_NAMED_CELLS = 3  # of each finding

_LISTED_AS_FINDINGS = ("group", "capacity", "limit")  # kinds of violation


def print_audit(review: Review) -> None:
    """The findings, the checks that found nothing or were not made, the loads and the verdict."""
    instance = review.instance
    blocks: list[Block] = [f"{title(instance)}, as they are today"]
    clean = []
    for key, found in findings(review).items():
        if found:
            blocks += _finding_blocks(review, key, found)
        elif key != "far_members" or instance.constraints.group:
            clean.append(f"{CHECKS[key].heading}: {result(review, key, found)}")
    blocks += ["\n".join(clean), *load_blocks(review), *cost_blocks(review)]

    lines = review_coverage(review)
    new = int((instance.current_index == NEW).sum())
    if new:
        lines.append(f"New cells, which have no switch yet and are left out: {new:,}")
    others = [fault for fault in review.violations if fault.kind not in _LISTED_AS_FINDINGS]
    if others:
        lines += [f"Other broken rules: {len(others):,}", *violation_lines(others)]
    show([*blocks, "\n".join([*lines, verdict(review)])])


def _finding_blocks(review: Review, key: str, found: list[Finding]) -> list[Block]:
    instance = review.instance
    check = CHECKS[key]
    names = cell_names(instance)
    shown = found[:MOST_FINDINGS]

    def some_cells(finding: Finding) -> str:
        ids = [instance.cell_ids[cell] for cell in finding.cells[:MOST_NAMED_CELLS]]
        more = finding.cells.size - len(ids)
        return ", ".join(names.get(cell, cell) for cell in ids) + (f" +{more:,}" if more else "")

    columns = {
        "Area": ["" if each.switch is None else instance.switch_ids[each.switch] for each in shown],
        "Cells": [some_cells(each) for each in shown],
        "Detail": [each.detail for each in shown],
    }
    columns = {heading: values for heading, values in columns.items() if any(values)}
    blocks: list[Block] = [
        f"{check.heading} ({check.meaning}): {result(review, key, found)}",
        table(list(columns), zip(*columns.values(), strict=True), names=len(columns)),
    ]
    notes = [cure(review, key, found)] if check.cure else []
    if len(found) > MOST_FINDINGS:
        notes.insert(0, f"These are the {MOST_FINDINGS} largest; -o audit.xlsx lists all.")
    return [*blocks, "\n".join(notes)]
