"""The replication scorecard: the paper's claims under every reading, and then each experiment."""

from pathlib import Path
from urllib.parse import quote

import pandas as pd

from cellassign_cli.errors import counted
from cellassign_cli.experiments.analysis.published import CITATION
from cellassign_cli.experiments.layout import MANIFEST
from cellassign_cli.experiments.paper import READINGS
from cellassign_cli.experiments.readings import FOLDER
from cellassign_cli.experiments.storing.store import Stored, read_csv, read_results
from cellassign_cli.reporting.study.grid import Grid, markdown, markdown_text
from cellassign_cli.reporting.study.tables import findings_table

MARKS = {"supported": "yes", "contradicted": "no", "inconclusive": "?", "not tested": "–"}
SECTIONS = ("5.1", "5.2")

ABOUT_READINGS = f"""\
The paper is {CITATION}.

It leaves three things open that decide how its colony behaves: the form of Eq. 7, what an ant must
beat to be a new best, and the unit of cost. A **reading** settles all three. A claim **holds**
under a reading if paired runs support it. The tables say "yes" for that, "no" if the runs
contradict the claim, and "?" if they do neither. [readings.csv](readings.csv) has each effect and
its interval.
"""
WITHOUT_READINGS = "`make readings` adds the verdict on each claim under every reading.\n"
ABOUT_EXPERIMENTS = """\
# The experiments

Those in `readings/` use the reading that names their folder, and the others the default reading.
The effect is the geometric mean difference, in percent, of the pair of variants that is least
favourable to the claim. A claim is supported if the interval of every pair agrees with it, and
contradicted if one excludes it. Claims followed by a section number are the paper's.
"""


def page(root: Path) -> str:
    """The page, in Markdown."""
    claims = read_csv(root / "readings.csv")
    parts = ["# Replication scorecard\n"]
    parts += [WITHOUT_READINGS] if claims.empty else _across_readings(claims)
    parts.append(ABOUT_EXPERIMENTS)
    for pattern in (f"{FOLDER}/*/*/{MANIFEST}", f"*/{MANIFEST}"):
        folders = sorted(path.parent for path in root.glob(pattern))
        studies = {folder.relative_to(root).as_posix(): read_results(folder) for folder in folders}
        in_order = sorted(studies.items(), key=lambda study: _section(study[1]))
        parts += [_study(name, stored) for name, stored in in_order]
    return "\n".join(parts)


def _across_readings(claims: pd.DataFrame) -> list[str]:
    """The summary, and the claims by how many readings support them."""
    names = list(claims["reading"].unique())
    claims = claims.assign(title=claims["claim"] + " (" + claims["source"] + ")")
    verdicts = claims.pivot(index="title", columns="reading", values="verdict")
    verdicts = verdicts.loc[claims["title"].unique(), names]
    supporters = (verdicts == "supported").sum(axis="columns")
    every = verdicts[supporters == len(names)]
    some = verdicts[supporters.between(1, len(names) - 1)]
    none = verdicts[supporters == 0]
    always_against = (none == "contradicted").all(axis="columns").sum()
    summary = (
        f"**Of the paper's {counted(len(verdicts), 'claim')}, {len(every)} hold under every "
        f"reading, {len(some)} under some and {len(none)} under none.** "
        f"Of those {len(none)}, {always_against} are contradicted under every reading.\n"
    )
    grids = [
        _claims_grid("Claims that hold under every reading", every),
        _claims_grid("Claims that hold under some readings", some),
        _claims_grid("Claims that hold under no reading", none),
        _readings_grid(claims),
    ]
    return [summary, ABOUT_READINGS, *(markdown(grid) for grid in grids if grid.rows)]


def _claims_grid(title: str, verdicts: pd.DataFrame) -> Grid:
    rows = [[str(claim), *row.map(MARKS)] for claim, row in verdicts.iterrows()]
    header = ["Claim", *verdicts.columns]
    return Grid(title, header, rows, text_columns=len(header))


def _readings_grid(claims: pd.DataFrame) -> Grid:
    rows = []
    for name, own in claims.groupby("reading", sort=False):
        reading = READINGS[str(name)]
        tallies = [_tally(own[own["source"].str.startswith(section)]) for section in SECTIONS]
        settings = [reading.heuristic, reading.new_best, f"{reading.cost_scale:g}"]
        rows.append([str(name), *settings, *tallies])
    return Grid(
        title="The readings",
        header=["Reading", "heuristic", "new_best", "cost_scale"]
        + [f"Section {section}" for section in SECTIONS],
        rows=rows,
        note="The counts are of claims supported / inconclusive / contradicted.",
        text_columns=3,
    )


def _tally(claims: pd.DataFrame) -> str:
    verdicts = ("supported", "inconclusive", "contradicted")
    return " / ".join(str((claims["verdict"] == verdict).sum()) for verdict in verdicts)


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
