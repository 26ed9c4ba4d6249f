"""Write explanations.md beside the results of Table 2 and its studies.

python -m cellassign_cli.reporting.replication results
"""

from pathlib import Path

from cellassign_cli.experiments.analysis.published import CITATION
from cellassign_cli.experiments.storing.store import read_results
from cellassign_cli.reporting.replication import explanations
from cellassign_cli.reporting.study.grid import markdown
from cellassign_cli.reporting.study.scorecard import write_page

INTRODUCTION = f"""\
# Explanations of Table 2

This page is generated from the runs of [table2](table2/tables.md) (standard instances),
[table2_heavy](table2_heavy/tables.md) (heavy ones) and [table2_fitted](table2_fitted/tables.md)
(weakened baselines). The paper is {CITATION}.

A margin is the percentage by which a baseline's cost is above the colony's, and ± gives the 95%
interval of its mean over the instances. The distance is the mean absolute difference from the
paper's margins, size by size, in points. Signs count the margins that have the paper's sign.
"""


def page(root: Path) -> str:
    """The page, in Markdown."""
    studies = explanations.Studies(
        standard=read_results(root / "table2").runs,
        heavy=read_results(root / "table2_heavy").runs,
        fitted=read_results(root / "table2_fitted").runs,
    )
    crossed = explanations.crossing(studies)
    grids = [
        explanations.crossing_grid(crossed),
        explanations.size_grid(crossed),
        explanations.fit_grid(studies),
    ]
    return "\n".join([INTRODUCTION, *map(markdown, grids)])


if __name__ == "__main__":
    write_page("explanations.md", page)
