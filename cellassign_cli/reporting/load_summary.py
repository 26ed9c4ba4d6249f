"""The part of a summary that shows each load against its limits."""

from collections.abc import Iterator, Mapping

import numpy as np

from cellassign_cli.errors import counted
from cellassign_cli.problem.arrays import Floats
from cellassign_cli.problem.audit import drawn_limits
from cellassign_cli.problem.instance import Instance
from cellassign_cli.problem.loads import VOLUME
from cellassign_cli.problem.review import Load, Review
from cellassign_cli.problem.scoring import CAPACITY_TOLERANCE, binding
from cellassign_cli.reporting.terminal_tables import Block, number_style, table

MOST_SWITCHES = 50  # with more, only the fullest are listed
FULLEST = 10
LOAD_DIGITS = 5


def load_blocks(review: Review) -> list[Block]:
    """A table for each load, and then the limits that bind.

    Limits that were drawn from today's loads make all areas equally full. So there, only the loads
    that the plan changes are shown.
    """
    instance = review.instance
    drawn = drawn_limits(instance)
    blocks: list[Block] = []
    for load in review.loads:
        if load.name in drawn:
            blocks += _changes(instance, load)
        elif load.name in instance.columns.names:
            blocks += _one_load(instance, load)
    if "overloads" in review.findings.not_checked:
        return blocks
    full = binding(instance, review.score.load, review.score.loads)
    return [*blocks, _binding_text(instance, full)]


def _changes(instance: Instance, load: Load) -> Iterator[Block]:
    change = np.abs(load.after - load.before)
    changed = np.flatnonzero(change > CAPACITY_TOLERANCE * load.before)
    shown = np.sort(changed[np.argsort(-change[changed], kind="stable")[:MOST_SWITCHES]])
    if not shown.size:
        return
    amounts = (_amounts(values[shown]) for values in (load.before, load.after, load.limit))
    rows = zip([instance.switch_ids[k] for k in shown], *amounts, strict=True)
    yield table(("Switch", f"{load.name} today", "Plan", "Limit"), rows)
    if changed.size > shown.size:
        yield f"These change most; so do {changed.size - shown.size:,} more, which --json lists."


def _one_load(instance: Instance, load: Load) -> Iterator[Block]:
    shown = _concerned_switches(load)
    rest = np.arange(0)
    if shown.size > MOST_SWITCHES:
        with np.errstate(all="ignore"):
            fullness = np.where(load.after > 0, load.after / load.limit, 0)
        fullest_first = shown[np.lexsort((-load.after[shown], -fullness[shown]))]
        shown, rest = np.split(fullest_first, [FULLEST])
    is_only_load = len(instance.columns.names) == 1
    share = load.used(load.after)
    columns = [
        ("Switch", [instance.switch_ids[k] for k in shown]),
        ("Load" if is_only_load else load.name, _amounts(load.after[shown])),
    ]
    if load.floor.any():
        columns.append(("Floor", _amounts(np.where(load.floor > 0, load.floor, np.inf)[shown])))
    columns.append(("Capacity" if load.name == VOLUME else "Limit", _amounts(load.limit[shown])))
    columns.append(("Used", ["-" if np.isnan(used) else f"{used:.1%}" for used in share[shown]]))
    titles, fields = zip(*columns, strict=True)
    yield table(titles, zip(*fields, strict=True))
    if rest.size:
        if np.isnan(share[rest]).any():
            span = " to ".join(_amounts(np.array([load.after[rest].min(), load.after[rest].max()])))
        else:
            span = f"{share[rest].min():.1%} to {share[rest].max():.1%}"
        yield f"These are the {FULLEST} fullest; the other {rest.size:,} have {span}."


def _concerned_switches(load: Load) -> np.ndarray:
    """The switches that carry the load or have a bound on it. That of a split concerns two."""
    return np.flatnonzero((load.after > 0) | np.isfinite(load.limit) | (load.floor > 0))


def _amounts(values: Floats) -> list[str]:
    """A column of numbers, in which infinity stands for no bound."""
    style = number_style([0, *values[np.isfinite(values)].tolist()], LOAD_DIGITS)
    return [format(value, style) if np.isfinite(value) else "none" for value in values]


def _binding_text(instance: Instance, full: Mapping[str, list[int]]) -> str:
    unit = "cell or group" if instance.constraints.group else "cell"
    lines = [
        f"  {name}, on {len(switches):,} of {counted(instance.m, 'switch')}"
        for name, switches in full.items()
        if switches
    ]
    if not lines:
        return f"No limit binds: every switch has room for an average {unit}."
    return "\n".join([f"Limits that bind (no room for an average {unit}):", *lines])
