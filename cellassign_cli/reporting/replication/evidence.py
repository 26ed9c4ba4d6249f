"""What the paper's own numbers say about how near its colony was to the optimum."""

import numpy as np
import pandas as pd

from cellassign_cli.reporting.replication.margins import BASELINES, margins, paper, trend
from cellassign_cli.reporting.study.grid import Grid

GROWERS = ("h2", "h4")
SWITCHES = {"2 or 3": (2, 3), "5 or 7": (5, 7), "10 to 20": (10, 20)}


def correlation_grid(table2: pd.DataFrame) -> Grid:
    """If the paper's colony was near the optimum, its margins should follow those over MA."""
    theirs = paper()
    rivals = {
        f"Our margin over {colony}": margins(table2, colony, BASELINES) for colony in ("ACO", "MA")
    }
    rows = [
        [
            name,
            *(
                f"{r:z.2f}"
                for column in GROWERS
                for r in correlations(ours[column], theirs[column])
            ),
        ]
        for name, ours in rivals.items()
    ]
    switches = np.log(theirs.index.get_level_values("m"))
    plain = [f"{np.corrcoef(switches, theirs[column])[0, 1]:.2f}" for column in GROWERS]
    return Grid(
        f"Correlation with the paper's margins, over {len(theirs)} sizes",
        ["", *(f"{BASELINES[name]}{kind}" for name in GROWERS for kind in ("", ", partial"))],
        [*rows, ["log m alone", plain[0], "", plain[1], ""]],
        "Partial: after a plane in log n and log m is taken out of both sides.",
    )


def correlations(ours: pd.Series, theirs: pd.Series) -> tuple[float, float]:
    """Pearson's r over the sizes: as it is, and of what the trend with size leaves."""
    both = pd.DataFrame({"ours": ours, "theirs": theirs}).dropna()
    plain, partial = (
        np.corrcoef(t.to_numpy().T)[0, 1] for t in (both, both - trend(both, both.index))
    )
    return plain, partial


def implied_grid(table2: pd.DataFrame) -> Grid:
    """Where the paper's colony lies if its H-II or H-IV was ours, on instances like ours."""
    over_ma, theirs = margins(table2, "MA", BASELINES | {"aco": "ACO"}), paper()
    gaps = {
        f"The paper's, by {BASELINES[name]}": 100 * (100 + over_ma[name]) / (100 + theirs[name])
        - 100
        for name in GROWERS
    } | {"Our default": over_ma["aco"]}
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
