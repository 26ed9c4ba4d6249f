"""Each explanation of the paper's Table 2, as the table that our runs give under it."""

import pandas as pd

from cellassign_cli.reporting.replication.margins import (
    BASELINES,
    METAHEURISTICS,
    margins,
    match,
    paper,
    split,
    trend,
)
from cellassign_cli.reporting.study.grid import Grid

# The labels of table2_instances and table2_methods, and what they stand for.
SETTINGS = {
    "x0.1": "handoffs × 0.1",
    "x0.3": "handoffs × 0.3",
    "x1": "as shipped",
    "x3": "handoffs × 3",
    "x10": "handoffs × 10",
    "Jackson x0.1": "Jackson, handoffs × 0.1",
    "Jackson x1": "Jackson",
}
COLONIES = {"ACO": "default", "GloOnly": "update=global", "ACO 1/Q0": "tau0=1/Q0", "Tuned": "tuned"}
FORMS = ("strong", "short", "single", "textbook", "single short", "textbook short")
FITTED = " (fitted)"


def baselines_in(form: str) -> dict[str, str]:
    """The label of each column's runs. H has only its width to give up."""
    if form == "strong":
        return BASELINES
    weakened = {name: f"{BASELINES[name]} {form}" for name in METAHEURISTICS}
    return BASELINES | weakened | {"h": "H short" if form == "short" else "H textbook"}


def fitted(methods: pd.DataFrame) -> tuple[str, str]:
    """The colony and the form of baselines that are nearest to the paper on the sizes to fit."""
    theirs = paper()

    def distance(pair: tuple[str, str]) -> float:
        colony, form = pair
        ours = margins(methods, colony, baselines_in(form))
        return match(split(ours).fit, theirs).distance

    return min(((colony, form) for colony in COLONIES for form in FORMS), key=distance)


def explanations_grid(instances: pd.DataFrame, methods: pd.DataFrame) -> Grid:
    """Change the instances, the colony, the baselines, and then both of the last two."""
    best = fitted(methods)
    pairs = [(colony, "strong") for colony in COLONIES]
    pairs += [(colony, form) for colony in ("ACO", "Tuned") for form in FORMS[1:]]
    rows = []
    for colony, form in dict.fromkeys([*pairs, best]):
        mark = FITTED if (colony, form) == best else ""
        names = [SETTINGS["x1"], COLONIES[colony], form + mark]
        rows.append(names + _scores(margins(methods, colony, baselines_in(form))))
    as_shipped, *other_methods = rows
    other_instances = [
        [name, COLONIES["ACO"], "strong", *_scores(_under(instances, setting, "ACO"))]
        for setting, name in SETTINGS.items()
        if setting != "x1"
    ]
    theirs = paper().loc[margins(methods, "ACO", BASELINES).index]
    smoothed = trend(split(theirs).fit, theirs.index)
    plane = match(split(smoothed).test, theirs)
    return Grid(
        "Every explanation",
        ["Instances", "Colony", "Baselines", *_SCORES],
        [as_shipped, *other_instances, *other_methods],
        f"The paper's mean margin of SA, TS and MA on these sizes is {_margin(theirs)}. A plane in "
        f"log n and log m, fitted to the paper's own values, has a test distance of "
        f"{plane.distance:.1f}: that much is scatter between sizes.",
        text_columns=3,
    )


def growth_grid(instances: pd.DataFrame) -> Grid:
    """H-II and H-IV have no parameters, so their columns can tell the kind of instance."""
    theirs = paper()
    rows = []
    for setting, name in SETTINGS.items():
        over_aco = _under(instances, setting, "ACO")[["h2", "h4"]]
        over_ma = _under(instances, setting, "MA")[["h2", "h4"]]
        distances = [match(part, theirs).distance for part in (*split(over_aco), *split(over_ma))]
        rows.append([name, *(f"{value:.1f}" for value in (*distances, _h2_above_h4(over_aco)))])
    return Grid(
        "The columns of H-II and H-IV alone",
        [
            "Instances",
            *(f"Over {colony}: {part}" for colony in ("ACO", "MA") for part in ("fit", "test")),
            "H-II above H-IV (%)",
        ],
        rows,
        "Distances from the paper, with our colony or a near-optimal plan in the place of its "
        "colony. The last column needs no colony; the paper has "
        f"{_h2_above_h4(theirs.loc[over_aco.index]):.1f} there.",
    )


def confirmation_grid(shipped: pd.DataFrame, runs: pd.DataFrame, methods: pd.DataFrame) -> Grid:
    """The fitted explanation on the sizes of Table 2 that neither study used."""
    colony, form = fitted(methods)
    labels = {
        name: label if label == BASELINES[name] else label + FITTED
        for name, label in baselines_in(form).items()
    }
    tables = {
        "As shipped": margins(shipped, "ACO", BASELINES),
        f"Fitted: {COLONIES[colony]}, {form}": margins(runs, colony, labels),
    }
    unseen = paper().drop(margins(methods, "ACO", BASELINES).index)
    rows = []
    for name, table in tables.items():
        found = match(table.loc[unseen.index], unseen)
        score = [f"{found.distance:.1f}", f"{found.agreeing}/{found.cells}"]
        rows.append([name, *_means(table.loc[unseen.index]), *score])
    return Grid(
        f"Mean margins (%) on the other {len(unseen)} sizes",
        ["", *BASELINES.values(), "Distance", "Signs"],
        [["The paper", *_means(unseen), "", ""], *rows],
    )


_SCORES = ["Distance: fit", "Distance: test", "Signs", "SA, TS, MA: signs", "SA, TS, MA: margin"]


def _scores(table: pd.DataFrame) -> list[str]:
    theirs = paper()
    distances = [f"{match(part, theirs).distance:.1f}" for part in split(table)]
    counts = [match(part, theirs) for part in (table, table[METAHEURISTICS])]
    return [*distances, *(f"{count.agreeing}/{count.cells}" for count in counts), _margin(table)]


def _under(instances: pd.DataFrame, setting: str, colony: str) -> pd.DataFrame:
    variants = {name: f"{label}, {setting}" for name, label in BASELINES.items()}
    return margins(instances, f"{colony}, {setting}", variants)


def _margin(table: pd.DataFrame) -> str:
    return f"{table[METAHEURISTICS].to_numpy().mean():+z.1f}%"


def _means(table: pd.DataFrame) -> list[str]:
    return [f"{table[name].mean():z.1f}" for name in BASELINES]


def _h2_above_h4(table: pd.DataFrame) -> float:
    return 100 * ((100 + table["h2"]) / (100 + table["h4"]) - 1).mean()
