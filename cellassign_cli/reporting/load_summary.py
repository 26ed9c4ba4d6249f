"""The part of a summary that shows each load against its limits."""

from collections.abc import Iterator, Mapping

import numpy as np

from cellassign_cli.errors import counted
from cellassign_cli.problem.arrays import Floats
from cellassign_cli.problem.binding import binding
from cellassign_cli.problem.instance import Instance
from cellassign_cli.problem.loads import VOLUME
from cellassign_cli.reporting.terminal_tables import Block, number_style, table

MOST_SWITCHES = 50  # with more, only the fullest are listed
FULLEST = 10


def load_blocks(instance: Instance, load: Floats, loads: Mapping[str, Floats]) -> list[Block]:
    """A table for each load, and then the limits that bind."""
    carried = {VOLUME: load, **loads}
    blocks: list[Block] = []
    for name, limit in zip(instance.columns.names, instance.columns.limit.T, strict=True):
        if name in carried:
            load_title = name if loads else "Load"
            limit_title = "Capacity" if name == VOLUME else "Limit"
            blocks += _one_load(instance, (load_title, limit_title), carried[name], limit)
    return [*blocks, _binding_text(instance, binding(instance, load, loads))]


def _one_load(
    instance: Instance, titles: tuple[str, str], load: Floats, limit: Floats
) -> Iterator[Block]:
    limited = np.isfinite(limit)
    has_share = limited & (limit > 0)
    with np.errstate(all="ignore"):
        share = np.where(load > 0, load / limit, 0)
    shown = np.arange(instance.m)
    rest = np.arange(0)
    if instance.m > MOST_SWITCHES:
        shown, rest = np.split(np.lexsort((-load, -share)), [FULLEST])
    style = number_style([*load, *limit[limited]])
    rows = (
        (
            instance.switch_ids[k],
            format(load[k], style),
            format(limit[k], style) if limited[k] else "none",
            f"{share[k]:.1%}" if has_share[k] else "-",
        )
        for k in shown
    )
    yield table(("Switch", *titles, "Used"), rows)
    if rest.size:
        if has_share[rest].all():
            span = f"{share[rest].min():.1%} to {share[rest].max():.1%}"
        else:
            span = f"{load[rest].min():{style}} to {load[rest].max():{style}}"
        yield f"These are the {FULLEST} fullest; the other {rest.size:,} have {span}."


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
