"""Quick proofs that no plan exists, each with its reason."""

from collections.abc import Iterator

import numpy as np

from cellassign_cli.errors import InfeasibleError, listing
from cellassign_cli.problem.arrays import Floats, Ints
from cellassign_cli.problem.instance import NEW, Instance
from cellassign_cli.problem.loads import VOLUME
from cellassign_cli.problem.scoring import CAPACITY_TOLERANCE
from cellassign_cli.solvers.forms.model import UNLIMITED, Model
from cellassign_cli.solvers.forms.reduction import limited_columns, options, owners


def refuse_if_impossible(instance: Instance, max_moves: int | None = None) -> None:
    """Raise `InfeasibleError` where counting shows it. Passing does not promise a plan."""
    owner = owners(instance)
    open_to = options(instance, owner)
    names, use, limit = instance.columns
    for name, load, most in zip(names, use.T, limit.T, strict=True):
        for reason in _shortages(instance, owner, open_to, name, load, most):
            raise InfeasibleError(f"no feasible plan: {reason}")
    for unit in _homeless(instance, owner, open_to):
        cells = listing([instance.cell_ids[i] for i in np.flatnonzero(owner == unit)])
        raise InfeasibleError(
            f"no feasible plan: no switch open to {cells} has room for all of its loads at once "
            f"({listing(names)})"
        )
    if max_moves is not None and (needed := _fewest_moves(instance, owner, open_to)) > max_moves:
        raise InfeasibleError(
            f"no feasible plan: the limit of {max_moves} moves is too small; at least {needed} "
            "cells must move, off retired or overloaded switches or to meet a constraint"
        )


def refuse_if_infeasible(instance: Instance, model: Model, owner: Ints) -> None:
    """`refuse_if_impossible`, under the limit on moves that a model has."""
    refuse_if_impossible(instance, None if model.max_moves == UNLIMITED else model.max_moves)


def _shortages(
    instance: Instance,
    owner: Ints,
    open_to: dict[int, set[int]],
    name: str,
    load: Floats,
    most: Floats,
) -> Iterator[str]:
    """Why one load cannot fit: in all, for one cell or group, or on one switch."""

    def cells_of(units: np.ndarray) -> list[str]:
        return [instance.cell_ids[i] for i in np.flatnonzero(np.isin(owner, units))]

    what, bound = ("volume", "capacity") if name == VOLUME else (f"load {name!r}", "limit")
    short = "capacity" if name == VOLUME else f"limit on {name!r}"
    if _over(load.sum(), most.sum()):
        yield (
            f"{'' if name == VOLUME else 'the '}{short} is short by {load.sum() - most.sum():.6g}"
            f" (total {what} {load.sum():.10g}, total {bound} {most.sum():.10g})"
        )
    merged = np.bincount(owner, load)
    largest, only = np.full(merged.size, most.max()), np.full(merged.size, -1)
    only[_over(merged, np.sort(np.append(most, -1))[-2])] = most.argmax()
    for unit, switches in open_to.items():
        fitting = [k for k in switches if not _over(merged[unit], most[k])]
        largest[unit] = max(most[k] for k in switches)
        only[unit] = fitting[0] if len(fitting) == 1 else -1
    for unit in np.flatnonzero(_over(merged, largest))[:1]:
        cells = cells_of(unit)
        yield (
            f"{'cell' if len(cells) == 1 else 'the group of cells'} {listing(cells)} has {what} "
            f"{merged[unit]:.10g}, which is {merged[unit] - largest[unit]:.6g} more than the "
            f"{bound} of the largest switch open to it ({largest[unit]:.10g})"
        )
    fixed = np.bincount(only[only >= 0], merged[only >= 0], instance.m)
    for k in np.flatnonzero(_over(fixed, most))[:1]:
        yield (
            f"cells {listing(cells_of(np.flatnonzero(only == k)))} can only be on switch "
            f"{instance.switch_ids[k]!r}, whose {short} is short by {fixed[k] - most[k]:.6g}"
        )


def _homeless(instance: Instance, owner: Ints, open_to: dict[int, set[int]]) -> Iterator[int]:
    """The owners that fit no switch, though each of their loads fits one."""
    use, limit = limited_columns(instance)
    merged = np.column_stack([np.bincount(owner, load) for load in use.T])
    doubtful = (merged > limit[limit[:, 0].argmax()]).any(axis=1)
    doubtful[list(open_to)] = True
    for unit in np.flatnonzero(doubtful).tolist():
        listed = limit[list(open_to[unit])] if unit in open_to else limit
        if (merged[unit] > listed).any(axis=1).all():
            yield unit


def _fewest_moves(instance: Instance, owner: Ints, open_to: dict[int, set[int]]) -> int:
    """A lower bound: what constraints force, or what clearing and relieving switches takes."""
    today, m = instance.current_index, instance.m
    cells = np.flatnonzero(today >= 0)
    pairs, count = np.unique(owner[cells].astype(np.int64) * m + today[cells], return_counts=True)
    units, homes = np.divmod(pairs, m)
    for i in np.flatnonzero(np.isin(units, list(open_to))):
        count[i] *= homes[i] in open_to[units[i]]
    may_stay, fit = np.zeros(instance.n, dtype=np.int64), np.bincount(today[cells], minlength=m)
    np.maximum.at(may_stay, units, count)
    on_each = np.split(cells[np.argsort(today[cells], kind="stable")], fit.cumsum()[:-1])
    _, use, limit = instance.columns
    for k, own in enumerate(on_each):
        fit[k] = (~_over(np.sort(use[own], axis=0).cumsum(axis=0), limit[k])).sum(axis=0).min()
    return int((today != NEW).sum() - min(may_stay.sum(), fit.sum()))


def _over(load: np.ndarray | float, limit: Floats | float) -> np.ndarray:
    return np.greater(load, limit * (1 + CAPACITY_TOLERANCE))
