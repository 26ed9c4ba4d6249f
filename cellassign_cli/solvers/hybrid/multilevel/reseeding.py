"""Start an area anew where it is needed, when moving borders cannot repair a broken limit.

Under contiguity an area grows only at its border. So an empty switch never gets a cell, and a
switch with room for a load cannot help if it lies far from the cells that bring that load.
"""

import numpy as np

from cellassign_cli.problem.arrays import Bools, Ints
from cellassign_cli.solvers.forms.level import Level
from cellassign_cli.solvers.forms.limits import floor_columns, switch_loads
from cellassign_cli.solvers.hybrid.multilevel.islands import remove_islands


def reseed(level: Level, plan: Ints, rng: np.random.Generator) -> Ints:
    """A contiguous plan in which, for one broken limit, a *taker* starts anew inside a *giver*.

    The giver has too much of a load, or the taker too little. The taker gets one cell, and its old
    area is shared out among the neighbours. The annealer then lets it grow. A plan that breaks no
    limit, or has no possible taker, comes back as it is.
    """
    excess = switch_loads(level.use, plan, level.m) - level.limit
    broken = np.argwhere(excess > 0)
    if not broken.size:
        return plan
    switch, column = rng.choice(broken)
    room = np.clip(-excess[:, column], 0, np.abs(level.use[:, column]).sum())
    # An area that has cells today cannot start elsewhere, as it must keep a root.
    is_empty = np.bincount(plan, minlength=level.m) == 0
    may_take = is_empty | ~level.contiguity.rooted
    if floor_columns(level.use, level.limit)[column]:
        taker = switch if may_take[switch] else None
        giver = _draw(room, rng)
    else:
        taker = _draw(np.where(may_take, room, 0), rng)
        giver = switch
    if taker is None or giver is None:
        return plan

    seeds = _possible_seeds(level, taker)
    in_giver = seeds & (plan == giver) & (level.use[:, column] != 0)
    seed = _draw(in_giver if in_giver.any() else seeds, rng)
    if seed is None:
        return plan
    reseeded = plan.copy()
    reseeded[seed] = taker
    return remove_islands(level, reseeded, kept_cell=seed)


def _possible_seeds(level: Level, switch: int) -> Bools:
    """The cells that could be the whole area of a switch."""
    is_allowed = level.cabling[:, switch] < np.inf
    if level.contiguity.rooted[switch]:
        return is_allowed & level.is_root[:, switch]
    return is_allowed


def _draw(odds: np.ndarray, rng: np.random.Generator) -> int | None:
    """An index, drawn in proportion to `odds`; None if all are 0."""
    return int(rng.choice(odds.size, p=odds / odds.sum())) if odds.any() else None
