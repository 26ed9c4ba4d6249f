"""The replication scorecard: one page of the verdicts of all experiments below a folder.

python -m cellassign_cli.reporting.study.scorecard results
"""

import sys
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from urllib.parse import quote

from cellassign_cli.errors import CellassignError
from cellassign_cli.experiments.analysis.published import CITATION
from cellassign_cli.experiments.layout import MANIFEST
from cellassign_cli.experiments.storing.store import Stored, read_results
from cellassign_cli.formats.atomic import write_text
from cellassign_cli.paths import user_path
from cellassign_cli.reporting.study.grid import markdown, markdown_text
from cellassign_cli.reporting.study.tables import findings_table

INTRODUCTION = f"""\
# Replication scorecard

This page is generated from the folders beside it. The paper is {CITATION}.

Each claim is declared in a config and judged from paired runs. The effect is the geometric mean
difference, in percent, of the pair of variants that is least favourable to the claim. A claim is
supported if the interval of every pair agrees with it, and contradicted if one excludes it.
Claims followed by a section number are the paper's; the others are ours.
"""


def scorecard(root: Path) -> str:
    """The page, in Markdown."""
    folders = sorted(path.parent for path in root.glob(f"*/{MANIFEST}"))
    studies = {folder.name: read_results(folder) for folder in folders}
    claims = [row for stored in studies.values() for row in stored.findings.to_dict("records")]
    counts = Counter(row["verdict"] for row in claims if row["source"])
    tally = ", ".join(f"{count} {verdict}" for verdict, count in counts.most_common())
    parts = [INTRODUCTION, f"**The paper's claims: {tally or 'none tested'}.**\n"]
    in_order = sorted(studies, key=lambda name: _section(studies[name]))
    return "\n".join(parts + [_study(name, studies[name]) for name in in_order])


def _section(stored: Stored) -> str:
    """The paper's section that an experiment repeats; those that repeat none sort last."""
    return min(filter(None, stored.findings.get("source", [])), default="~")


def _study(name: str, stored: Stored) -> str:
    heading, table = markdown(findings_table(name, stored.findings)).split("\n\n", 1)
    manifest = stored.manifest
    folder = quote(name)
    lines = [
        f"{heading}\n",
        markdown_text(stored.config.get("description", "").strip()),
        f"{manifest['runs']:,} runs, {manifest['no_plan']} without a plan, "
        f"code `{manifest['code_version']}`: [tables]({folder}/tables.md), "
        f"[report]({folder}/report.html), [runs]({folder}/runs.csv).\n",
    ]
    return "\n".join(lines if stored.findings.empty else [*lines, table])


def write_page(name: str, render: Callable[[Path], str]) -> None:
    """As a script: write a page into the results folder that the first argument names."""
    results = user_path(sys.argv[1] if len(sys.argv) > 1 else "results")
    try:
        write_text(results / name, render(results))
    except CellassignError as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    write_page("README.md", scorecard)
