"""Verdicts on a config's claims, computed from its paired runs.

A claim is one or more pairs of variants. Each pair's effect is the geometric mean of its ratios,
as a percentage, with a Student interval; together the intervals hold at 95% (Bonferroni). A claim
is supported if every interval agrees with it, and contradicted if one excludes it.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from cellassign_cli.experiments.analysis.pairing import by_variant, observations
from cellassign_cli.experiments.analysis.statistics import ALPHA, estimate, percent_above
from cellassign_cli.experiments.reading.config import Finding
from cellassign_cli.problem.arrays import Floats

VERDICTS = ("contradicted", "inconclusive", "supported")


class _Pair(NamedTuple):
    verdict: str
    variant: str = ""
    against: str = ""
    effect: float = math.nan
    low: float = math.nan
    high: float = math.nan
    observations: int = 0
    left_out: int = 0  # pairs of runs with no ratio: one has no plan, or one alone is zero


def judge(findings: Sequence[Finding], runs: pd.DataFrame) -> pd.DataFrame:
    """A row per claim, with the pair that is least favourable to it."""
    rows: list[dict[str, Any]] = [
        finding.model_dump(include={"claim", "source", "measure", "expect"})
        | _weakest(finding, runs)._asdict()
        for finding in findings
    ]
    return pd.DataFrame(rows)


def _weakest(finding: Finding, runs: pd.DataFrame) -> _Pair:
    runs = runs[runs["n"].between(finding.min_cells, finding.max_cells or math.inf)]
    names = [(a, b) for a in finding.of for b in finding.against or [] if a != b]
    if runs.empty or not names:
        return _Pair(verdict="not tested")
    values = by_variant(runs, finding.measure)
    pairs = [_compare(finding, values, a, b, ALPHA / len(names)) for a, b in names]
    return min(pairs, key=lambda pair: (VERDICTS.index(pair.verdict), _favour(finding, pair)))


def _favour(finding: Finding, pair: _Pair) -> float:
    """How well a pair's effect agrees with the claim; higher is better."""
    effect = pair.effect
    return {"lower": -effect, "higher": effect, "similar": -abs(effect)}[finding.expect]


def _compare(finding: Finding, values: dict[str, Floats], a: str, b: str, alpha: float) -> _Pair:
    with np.errstate(divide="ignore"):
        logs = np.log1p(percent_above(values[a], values[b]) / 100)
    usable = np.isfinite(logs)
    sample = observations(np.where(usable, logs, np.nan))
    with np.errstate(over="ignore"):
        effect, low, high = 100 * np.expm1(estimate(sample, alpha))
    floor, ceiling = {
        "lower": (-math.inf, 0),
        "higher": (0, math.inf),
        "similar": (-finding.margin, finding.margin),
    }[finding.expect]
    verdict = "inconclusive"
    if floor < low and high < ceiling:
        verdict = "supported"
    elif low > ceiling or high < floor:
        verdict = "contradicted"
    return _Pair(
        verdict=verdict,
        variant=a,
        against=b,
        effect=effect,
        low=low,
        high=high,
        observations=sample.size,
        left_out=int((~usable).sum()),
    )
