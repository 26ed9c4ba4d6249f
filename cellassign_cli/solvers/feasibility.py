"""Quick proofs that no plan exists, each with its reason."""

import numpy as np

from cellassign_cli.errors import InfeasibleError, listing
from cellassign_cli.problem.arrays import Ints
from cellassign_cli.problem.instance import Instance
from cellassign_cli.solvers.model import UNLIMITED, Model


def refuse_if_infeasible(instance: Instance, model: Model, owner: Ints) -> None:
    """Raise `InfeasibleError` where counting shows it. Passing does not promise a plan."""

    def cells_of(units: np.ndarray) -> list[str]:
        return [instance.cell_ids[i] for i in np.flatnonzero(np.isin(owner, units))]

    volume, capacity = instance.volume.sum(), instance.capacity.sum()
    if volume > model.capacity.sum():
        raise InfeasibleError(
            f"no feasible plan: capacity is short by {volume - capacity:.6g} "
            f"(total volume {volume:.10g}, total capacity {capacity:.10g})"
        )
    options = model.allowed.sum(axis=1)
    for unit in np.flatnonzero(options == 0)[:1]:
        names, restricted = cells_of(unit), instance.constraints.restrictions()
        lists = (restricted[i] for i in np.flatnonzero(owner == unit).tolist() if i in restricted)
        largest = instance.capacity[list(set(range(instance.m)).intersection(*lists))].max()
        what = "cell" if len(names) == 1 else "the group of cells"
        raise InfeasibleError(
            f"no feasible plan: {what} {listing(names)} has volume {model.volume[unit]:.10g}, "
            f"which is {model.volume[unit] - largest:.6g} more than the capacity of the largest "
            f"switch open to it ({largest:.10g})"
        )
    fixed = np.flatnonzero(options == 1)
    switch = model.allowed[fixed].argmax(axis=1)
    load = np.bincount(switch, model.volume[fixed], minlength=model.m)
    for k in np.flatnonzero(load > model.capacity)[:1]:
        raise InfeasibleError(
            f"no feasible plan: cells {listing(cells_of(fixed[switch == k]))} can only be on "
            f"switch {instance.switch_ids[k]!r}, whose capacity is short by "
            f"{load[k] - instance.capacity[k]:.6g}"
        )
    if model.max_moves != UNLIMITED:
        needed = _fewest_moves(instance, model)
        if needed > model.max_moves:
            raise InfeasibleError(
                f"no feasible plan: the limit of {model.max_moves} moves is too small; at least "
                f"{needed} cells must move, off retired or overloaded switches or to meet a "
                "constraint"
            )


def _fewest_moves(instance: Instance, model: Model) -> int:
    """A lower bound: what constraints force, or what clearing and relieving switches takes."""
    forced = np.where(model.allowed, model.moves, instance.n).min(axis=1).sum()
    today = instance.current_index
    staying = 0
    for switch in range(model.m):
        smallest_first = np.sort(instance.volume[today == switch])
        staying += int((smallest_first.cumsum() <= model.capacity[switch]).sum())
    return max(int(forced), len(instance.current) - staying)
