"""What the paper's own numbers say about how near its colony was to the optimum."""

import numpy as np
import pandas as pd

from cellassign_cli.reporting.replication.margins import BASELINES, margins, paper, trend
from cellassign_cli.reporting.study.grid import Grid

GROWTH_HEURISTICS = ("h2", "h4")
SWITCHES = {"2 or 3": (2, 3), "5 or 7": (5, 7), "10 to 20": (10, 20)}


def correlation_grid(table2: pd.DataFrame) -> Grid:
    """If the paper's colony was near the optimum, its margins should follow those over MA."""
    theirs = paper()
    log_switches = pd.Series(np.log(theirs.index.get_level_values("m")), theirs.index)
    header = [""]
    trend_row = ["log m alone"]
    for name in GROWTH_HEURISTICS:
        header += [BASELINES[name], f"{BASELINES[name]}, partial"]
        trend_row += [f"{log_switches.corr(theirs[name]):.2f}", ""]
    rows = []
    for colony in ("ACO", "MA"):
        ours = margins(table2, colony, BASELINES)
        row = [f"Our margin over {colony}"]
        for name in GROWTH_HEURISTICS:
            plain, partial = correlations(ours[name], theirs[name])
            row += [f"{plain:z.2f}", f"{partial:z.2f}"]
        rows.append(row)
    return Grid(
        title=f"Correlation with the paper's margins, over {len(theirs)} sizes",
        header=header,
        rows=[*rows, trend_row],
        note="Partial: after a plane in log n and log m is taken out of both sides.",
    )


def correlations(ours: pd.Series, theirs: pd.Series) -> tuple[float, float]:
    """Pearson's r over the sizes: as it is, and of what the trend with size leaves."""
    both = pd.DataFrame({"ours": ours, "theirs": theirs}).dropna()
    residuals = both - trend(both, both.index)
    return both["ours"].corr(both["theirs"]), residuals["ours"].corr(residuals["theirs"])


def implied_grid(table2: pd.DataFrame) -> Grid:
    """Where the paper's colony lies if its H-II or H-IV was ours, on instances like ours."""
    over_ma = margins(table2, "MA", BASELINES | {"aco": "ACO"})
    theirs = paper()
    gaps = {}
    for name in GROWTH_HEURISTICS:
        ratio = (100 + over_ma[name]) / (100 + theirs[name])
        gaps[f"The paper's, by {BASELINES[name]}"] = 100 * ratio - 100
    gaps["Our default"] = over_ma["aco"]
    switches = over_ma.index.get_level_values("m")
    groups = [(low <= switches) & (switches <= high) for low, high in SWITCHES.values()]
    return Grid(
        "A colony's cost above MA's (%), by the number of switches",
        ["Colony", *SWITCHES, "All"],
        [
            [name, *(f"{gap[group].mean():z.1f}" for group in groups), f"{gap.mean():z.1f}"]
            for name, gap in gaps.items()
        ],
        "The paper's is inferred, on the assumption that its heuristic and instances were as ours.",
    )
