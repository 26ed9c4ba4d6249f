"""Write explanations.md beside the results of Table 2 and its studies.

python -m cellassign_cli.reporting.replication results
"""

from pathlib import Path

from cellassign_cli.experiments.analysis.published import CITATION
from cellassign_cli.experiments.storing.store import read_results
from cellassign_cli.reporting.replication import evidence, explanations
from cellassign_cli.reporting.replication.margins import FIT_SIZES
from cellassign_cli.reporting.study.grid import markdown
from cellassign_cli.reporting.study.scorecard import write_page

FOLDERS = ("table2", "table2_instances", "table2_methods", "table2_fitted")
INTRODUCTION = f"""\
# Explanations of Table 2

This page is generated from {", ".join(f"[{name}]({name}/tables.md)" for name in FOLDERS)}.
The paper is {CITATION}.

A margin is the mean percentage by which a baseline's cost is above the colony's at one size. A
distance is the mean absolute difference from the paper's margins, in points. Signs count the
margins with the paper's sign. The sizes to fit on are {", ".join(map(str, FIT_SIZES))}.
"""


def page(root: Path) -> str:
    """The page, in Markdown."""
    table2 = read_results(root / "table2").runs
    instances = read_results(root / "table2_instances").runs
    methods = read_results(root / "table2_methods").runs
    fitted = read_results(root / "table2_fitted").runs
    grids = [
        explanations.explanations_grid(instances, methods),
        explanations.confirmation_grid(table2, fitted, methods),
        explanations.growth_grid(instances),
        evidence.correlation_grid(table2),
        evidence.implied_grid(table2),
    ]
    return "\n".join([INTRODUCTION, *map(markdown, grids)])


if __name__ == "__main__":
    write_page("explanations.md", page)
