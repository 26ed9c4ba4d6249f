"""Each variant's means, and its paired comparison with the reference."""

from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from cellassign_cli.experiments.analysis import statistics, targets
from cellassign_cli.experiments.analysis.pairing import by_variant, observations, standing
from cellassign_cli.experiments.analysis.verdicts import Verdicts
from cellassign_cli.problem.arrays import Floats

MEASURES = ("cost", "iterations", "seconds")
MOST_PAIRED = 100  # variants; they make 4,950 pairs


def by_size(runs: pd.DataFrame, reference: str, varied: list[str]) -> pd.DataFrame:
    """A row per size and variant. Holm's correction is over the pairs at each size."""
    tables = [
        overall(part, reference, varied).assign(n=part["n"].iloc[0], m=part["m"].iloc[0])
        for _, part in runs.groupby(["n", "m"], sort=False)
    ]
    table = pd.concat(tables, ignore_index=True)
    return table[["n", "m", *table.columns.drop(["n", "m"])]]


def overall(runs: pd.DataFrame, reference: str, varied: list[str]) -> pd.DataFrame:
    """A row per variant over all of `runs`."""
    runs = runs.assign(**_against_bounds(runs))
    columns = {name: by_variant(runs, name) for name in (*MEASURES, "gap", "proved")}
    names = runs.drop_duplicates("variant")[["variant", "algorithm", *varied]]
    rows = [_row(columns, label, reference) for label in names["variant"]]
    table = names.reset_index(drop=True).join(pd.DataFrame(rows))
    table = table.join(_tests(Verdicts(runs), reference), on="variant")
    if "best_known" in runs:
        table = table.join(_against_best_known(runs), on="variant")
    return table


def pairs(runs: pd.DataFrame) -> pd.DataFrame:
    """The rows of `pairs.csv`, each with the cheaper variant first. Too many variants give none."""
    if runs["variant"].nunique() > MOST_PAIRED:
        return pd.DataFrame()
    verdicts = Verdicts(runs)
    return pd.DataFrame(verdicts.pair(*names) for names in combinations(verdicts.ranking(), 2))


def _tests(verdicts: Verdicts, reference: str) -> pd.DataFrame:
    """By variant, the test against the reference and against the cheapest variant."""
    ranking = verdicts.ranking()
    rows = {}
    for place, label in enumerate(ranking, start=1):
        pair = verdicts.pair(label, reference)
        to_first = verdicts.pair(label, ranking[0])
        rows[label] = {
            "p": pair.p,
            "p_holm": pair.p_holm,
            "effect": pair.effect,
            "effect_low": pair.low,
            "effect_high": pair.high,
            "verdict": pair.verdict,
            "place": place,
            "above_first": to_first.effect,
            "beaten": to_first.verdict == "higher",
        }
    return pd.DataFrame.from_dict(rows, orient="index")


def _against_best_known(runs: pd.DataFrame) -> pd.DataFrame:
    """By variant, over the instances that have a best-known cost."""
    known = runs["best_known"].notna()
    gaps = by_variant(runs, "best_known_gap")
    return pd.DataFrame(
        {
            "best_known_gap": {
                label: statistics.estimate(observations(gap)).mean for label, gap in gaps.items()
            },
            "hits": (targets.hits(runs) & known).groupby(runs["variant"]).sum(),
            "best_known_runs": known.groupby(runs["variant"]).sum(),
        }
    )


def _against_bounds(runs: pd.DataFrame) -> dict[str, Any]:
    """Each run's distance to the best bound that any run proved for its instance."""
    same_instance = runs.groupby("instance_key")
    bound = same_instance["lower_bound"].transform("max").to_numpy()
    best = same_instance["cost"].transform("min").to_numpy()
    return {
        "gap": statistics.percent_above(runs["cost"].to_numpy(), bound),
        "proved": statistics.percent_above(best, bound) <= 0,
    }


def _row(columns: dict[str, dict[str, Floats]], label: str, reference: str) -> dict[str, Any]:
    cost = columns["cost"][label]
    theirs = columns["cost"][reference]
    row: dict[str, Any] = {"instances": len(cost), "runs": cost.size}
    row["no_plan"] = int(np.isnan(cost).sum())
    row["unpaired"] = int(np.isnan(cost + theirs).sum())
    samples = {name: observations(columns[name][label]) for name in MEASURES}
    samples["deviation"] = observations(statistics.percent_above(cost, theirs))
    for name, sample in samples.items():
        estimate = statistics.estimate(sample)
        row[name] = estimate.mean
        row[f"{name}_low"] = estimate.low
        row[f"{name}_high"] = estimate.high
    row["gap"] = statistics.estimate(observations(columns["gap"][label])).mean
    row["proved"] = int(columns["proved"][label].any(axis=1).sum())
    own = standing(cost)
    rival = standing(theirs)
    row["wins"] = np.count_nonzero(own.beats(rival))
    row["ties"] = np.count_nonzero(own.ties(rival))
    row["losses"] = np.count_nonzero(rival.beats(own))
    return row
