"""Variants of a network: with fewer switches open to some cells, or with other costs."""

import numpy as np
from scipy import sparse

from cellassign_cli.problem.arrays import Bools, Floats, Ints
from cellassign_cli.solvers.forms.graph import graph_of
from cellassign_cli.solvers.forms.model import UNLIMITED, Model
from cellassign_cli.solvers.forms.network import NO_CABLING, ListedCosts, Network, choices, lists_of


def restricted(network: Network, cells: np.ndarray, switches: np.ndarray) -> Network:
    """The network in which each of `cells` may be only on the `switches` that it is paired with."""
    old_cells = network.allowed.cell_of_item()
    is_kept = ~np.isin(old_cells, cells)
    all_cells = np.append(old_cells[is_kept], cells)
    all_switches = np.append(network.allowed.item[is_kept], switches)
    return network._replace(allowed=lists_of(network.n, all_cells, all_switches))


def pinned(network: Network, is_pinned: Bools, plan: Ints) -> Network:
    """The network in which the marked cells must be where `plan` has them."""
    return restricted(network, np.flatnonzero(is_pinned), plan[is_pinned])


def without_costs(network: Network) -> Network:
    """The network with the same feasible plans, all of which cost nothing."""
    if network.contiguity.applies:
        graph = network.graph._replace(weight=np.zeros_like(network.graph.weight))
    else:
        graph = graph_of(sparse.csr_array((network.n, network.n)))
    return network._replace(graph=graph, cabling=NO_CABLING, move_cost=0.0)


def with_listed_costs(
    network: Network, cells: np.ndarray, switches: np.ndarray, costs: Floats, otherwise: Floats
) -> Network:
    """The network in which `cells[i]` costs `costs[i]` more on `switches[i]`.

    On a switch that is not listed for it, a cell costs its entry of `otherwise` more.
    """
    listed = ListedCosts(
        switches=lists_of(network.n, cells, switches),
        cost=costs[np.argsort(cells, kind="stable")].astype(np.float64),
        otherwise=otherwise.astype(np.float64),
    )
    return network._replace(cabling=network.cabling._replace(listed=listed))


def with_weights(network: Network, weights: sparse.csr_array) -> Network:
    """A network `without_costs`, with these symmetric weights between cells that touch."""
    if not network.contiguity.applies:
        return network._replace(graph=graph_of(weights))
    graph = network.graph
    cell_of_edge = np.arange(network.n).repeat(np.diff(graph.start))
    weight = weights[cell_of_edge, graph.neighbour] if graph.weight.size else graph.weight
    return network._replace(graph=graph._replace(weight=np.asarray(weight, dtype=np.float64)))


def under_rules_of(model: Model, network: Network) -> Model:
    """The model of the same instance, with the network's allowed lists and its limit on moves."""
    listed = np.zeros_like(model.allowed)
    listed[np.diff(network.allowed.start) == 0] = True
    listed[network.allowed.cell_of_item(), network.allowed.item] = True
    max_moves = UNLIMITED if network.max_moves == np.inf else int(network.max_moves)
    return model._replace(allowed=model.allowed & listed, max_moves=max_moves)


def with_costs_of(model: Model, network: Network) -> Model:
    """The model of the same instance, with the network's costs."""
    cells = np.arange(network.n, dtype=np.int32)
    switches = np.arange(network.m, dtype=np.int32)
    cost = choices(network, cells, switches.reshape(1, -1)).cost
    is_open = np.isfinite(cost)
    return model._replace(
        cabling=np.where(is_open, cost, 0.0),
        allowed=model.allowed & is_open,
        start=network.graph.start,
        neighbour=network.graph.neighbour,
        weight=network.graph.weight,
    )
