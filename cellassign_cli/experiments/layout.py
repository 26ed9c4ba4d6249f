"""The names of the files in a results folder."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

JOURNAL = "journal.jsonl"
MANIFEST = "manifest.json"
INPUTS = "inputs.json"
PLANS = "plans"
EARLIER = "earlier"
TRIALS = "trials.csv"
BEST = "best.yaml"

TABLES = (
    "runs",
    "instances",
    "summary",
    "overall",
    "pairs",
    "findings",
    "traces",
    "progress",
    "ranks",
)
PAPER_TABLES = {"table1": ["table1"], "table2": ["table2", "table3"]}  # by a config's `published`
FIGURES = (
    "cost",
    "deviation",
    "iterations",
    "seconds",
    "cost_time",
    "profile",
    "ranks",
    "convergence",
    "pheromone",
)
DOCUMENTS = ("tables.md", "tables.tex", "report.html")


def swept_names(config: Mapping[str, Any]) -> list[str]:
    """The settings under any `vary` of a manifest's config, as labels name them."""
    sections = [config, *config.get("algorithms", [])]
    keys = [key for section in sections for key in section.get("vary", {})]
    return list(dict.fromkeys(re.sub(r"^(params|instances)\.", "", key) for key in keys))


def sweep_figure(name: str) -> str:
    """The file, without its ending, that plots cost against a swept setting."""
    return "sweep_" + re.sub(r"\W", "_", name)


def outputs(config: Mapping[str, Any]) -> list[str]:
    """Every file that the config of a manifest can give, with the manifest last."""
    tables = [*TABLES, *PAPER_TABLES.get(config.get("published", ""), [])]
    figures = [*FIGURES, *map(sweep_figure, swept_names(config))]
    names = [f"{table}.csv" for table in tables]
    names += [f"{figure}.{kind}" for figure in figures for kind in figure_formats(config)]
    if "tune" in config:
        names += [TRIALS, BEST]
    return list(dict.fromkeys([*names, *DOCUMENTS, INPUTS, MANIFEST]))


def figure_formats(config: Mapping[str, Any]) -> list[str]:
    """The endings of the figures' files."""
    return config.get("figures", ["png"])


def is_output(path: Path) -> bool:
    """Whether an experiment wrote this file, so that a wide pattern must not take it as input."""
    return any(
        _is_ours(entry) and (entry.parent / JOURNAL).exists() for entry in (path, *path.parents)
    )


def _is_ours(entry: Path) -> bool:
    if entry.suffix in (".png", ".pdf", ".svg", ".csv"):  # no instance is a figure or a table
        return True
    return entry.name in (*DOCUMENTS, BEST, INPUTS, MANIFEST, JOURNAL, PLANS, EARLIER)
