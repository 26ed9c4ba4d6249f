"""The released import path of `Network` and its parts, which are defined in `forms/`."""

from cellassign_cli.problem.arrays import Ints
from cellassign_cli.solvers.forms.contiguity import Contiguity as Wholeness
from cellassign_cli.solvers.forms.graph import Graph
from cellassign_cli.solvers.forms.limits import switch_loads as loads
from cellassign_cli.solvers.forms.network import Cabling, Lists, Network, choices, chosen
from cellassign_cli.solvers.forms.network import plan_cost as cost_of_plan

__all__ = [
    "Cabling",
    "Graph",
    "Lists",
    "Network",
    "Wholeness",
    "choices",
    "chosen",
    "loads",
    "plan_cost",
]


def plan_cost(network: Network, plan: Ints) -> float:
    """Cabling plus handoffs plus the price of the moves, with the released names of arguments."""
    return cost_of_plan(network, plan)
