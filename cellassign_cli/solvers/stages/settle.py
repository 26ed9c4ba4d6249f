"""Two promises to a running network: never worse than today, and no cell moves for nothing."""

import numpy as np
from scipy import sparse

from cellassign_cli.problem.arrays import Bools, Ints
from cellassign_cli.solvers.forms.limits import switch_loads
from cellassign_cli.solvers.forms.network import Network, chosen, plan_cost
from cellassign_cli.solvers.forms.today import is_feasible, least_moving
from cellassign_cli.solvers.stages.undo import EQUAL_COST, undo_needless_moves

# Renaming solves an assignment problem of switches × switches, which is skipped above this size.
MOST_RENAMED_SWITCHES = 3_000


def settle(network: Network, found: Ints | None) -> Ints | None:
    """The best of `found`, `network.start` and today's plan, with each needless move undone."""
    if network.start.size and (found is None or _no_dearer(network, network.start, found)):
        found = network.start
    today = least_moving(network)
    if is_feasible(network, today) and (found is None or _no_dearer(network, today, found)):
        return today
    if found is None:
        return None
    while True:
        moves_before = _count_moves(network, found)
        found = _undo_renaming(network, found)
        found = undo_needless_moves(network, found, today)
        if _count_moves(network, found) == moves_before:
            return found


def _count_moves(network: Network, plan: Ints) -> int:
    return int(chosen(network, plan).moves.sum())


def _no_dearer(network: Network, plan: Ints, other: Ints) -> bool:
    return plan_cost(network, plan) <= plan_cost(network, other) * (1 + EQUAL_COST)


def _undo_renaming(network: Network, plan: Ints) -> Ints:
    """Without cabling, whole regions can trade switches at no cost; trade them back.

    A region is the set of cells that the plan puts on one switch.
    """
    from scipy.optimize import linear_sum_assignment  # slow to import

    m = network.m
    if m > MOST_RENAMED_SWITCHES:
        return plan
    homes = network.homes
    exists = homes.item >= 0
    region = plan.repeat(np.diff(homes.start))[exists]
    # staying[r, k] counts the cells of region r that would stay if the region had switch k.
    staying = sparse.csr_array((np.ones(region.size), (region, homes.item[exists])), (m, m))
    if (staying.diagonal() == staying.max(axis=1).toarray().ravel()).all():
        return plan
    costs = np.where(_barred_switches(network, plan), np.inf, -staying.toarray())
    _, switch_of_region = linear_sum_assignment(costs)
    renamed = switch_of_region.astype(np.int32)[plan]
    is_better = (
        _count_moves(network, renamed) < _count_moves(network, plan)
        and _no_dearer(network, renamed, plan)
        and is_feasible(network, renamed)
    )
    return renamed if is_better else plan


def _barred_switches(network: Network, plan: Ints) -> Bools:
    """(m, m) whether region r may not move to switch k, by an allowed list or by a limit."""
    m = network.m
    list_sizes = np.diff(network.allowed.start)
    entries = (plan.repeat(list_sizes), network.allowed.item)
    lists_with_switch = sparse.coo_array((np.ones(list_sizes.sum()), entries), (m, m)).toarray()
    lists_in_region = np.bincount(plan, list_sizes > 0, m)
    barred = lists_with_switch < lists_in_region[:, None]
    for load, limit in zip(switch_loads(network.use, plan, m).T, network.limit.T, strict=True):
        barred |= load[:, None] > limit
    np.fill_diagonal(barred, False)
    return barred
