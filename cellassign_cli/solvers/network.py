"""The released import path of `Network` and its parts, which are defined in `forms/`."""

from cellassign_cli.solvers.forms.contiguity import Contiguity as Wholeness
from cellassign_cli.solvers.forms.graph import Graph
from cellassign_cli.solvers.forms.limits import switch_loads as loads
from cellassign_cli.solvers.forms.network import (
    Cabling,
    Lists,
    Network,
    choices,
    chosen,
    plan_cost,
)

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
