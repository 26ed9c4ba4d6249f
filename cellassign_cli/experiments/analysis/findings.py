"""Verdicts on a config's claims.

A claim is one or more pairs of variants. It is supported if the interval of every pair agrees with
it, and contradicted if one excludes it.
"""

import math
from collections.abc import Sequence
from functools import cache
from typing import Any

import pandas as pd

from cellassign_cli.experiments.analysis.verdicts import Pair, Verdicts
from cellassign_cli.experiments.reading.config import Finding

VERDICTS = ("contradicted", "inconclusive", "supported")

_NOT_TESTED = {
    "verdict": "not tested",
    "variant": "",
    "against": "",
    "effect": math.nan,
    "low": math.nan,
    "high": math.nan,
    "observations": 0,
    "left_out": 0,
}


def judge(findings: Sequence[Finding], runs: pd.DataFrame) -> pd.DataFrame:
    """A row per claim, with the pair that is least favourable to it."""

    @cache
    def tested(measure: str, min_cells: int, max_cells: int | None) -> Verdicts | None:
        chosen = runs[runs["n"].between(min_cells, max_cells or math.inf)]
        return None if chosen.empty else Verdicts(chosen, measure)

    return pd.DataFrame(
        finding.model_dump(include={"claim", "source", "measure", "expect"})
        | _weakest(finding, tested(finding.measure, finding.min_cells, finding.max_cells))
        for finding in findings
    )


def _weakest(finding: Finding, verdicts: Verdicts | None) -> dict[str, Any]:
    names = [(a, b) for a in finding.of for b in finding.against or [] if a != b]
    if verdicts is None or not names:
        return _NOT_TESTED
    weakest = min(
        (verdicts.pair(a, b) for a, b in names),
        key=lambda pair: (VERDICTS.index(_verdict(finding, pair)), _favour(finding, pair)),
    )
    row = {column: getattr(weakest, column) for column in _NOT_TESTED}
    return row | {"verdict": _verdict(finding, weakest)}


def _favour(finding: Finding, pair: Pair) -> float:
    """How well a pair's effect agrees with the claim; higher is better."""
    effect = pair.effect
    return {"lower": -effect, "higher": effect, "similar": -abs(effect)}[finding.expect]


def _verdict(finding: Finding, pair: Pair) -> str:
    floor, ceiling = {
        "lower": (-math.inf, 0),
        "higher": (0, math.inf),
        "similar": (-finding.margin, finding.margin),
    }[finding.expect]
    if floor < pair.low and pair.high < ceiling:
        return "supported"
    if pair.low > ceiling or pair.high < floor:
        return "contradicted"
    return "inconclusive"
