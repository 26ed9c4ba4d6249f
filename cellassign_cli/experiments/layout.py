"""The names of the files in a results folder."""

from pathlib import Path

JOURNAL = "journal.jsonl"
MANIFEST = "manifest.json"
INPUTS = "inputs.json"
PLANS = "plans"
EARLIER = "earlier"

TABLES = ("runs", "instances", "summary", "overall", "findings", "traces", "progress")
FIGURES = (
    "cost",
    "deviation",
    "iterations",
    "seconds",
    "cost_time",
    "profile",
    "convergence",
    "pheromone",
)
OUTPUTS = (
    *(f"{name}.csv" for name in TABLES),
    *(f"{name}.png" for name in FIGURES),
    "tables.md",
    "tables.tex",
    "report.html",
    INPUTS,
    MANIFEST,
)


def is_output(path: Path) -> bool:
    """Whether an experiment wrote this file, so that a wide pattern must not take it as input."""
    return any(
        (entry.name in (*OUTPUTS, JOURNAL, PLANS, EARLIER)) and (entry.parent / JOURNAL).exists()
        for entry in (path, *path.parents)
    )
