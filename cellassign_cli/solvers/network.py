"""The released import path of `Network`, which is defined in `forms/network.py`."""

from cellassign_cli.solvers.forms.network import Network, choices, chosen, plan_cost

__all__ = ["Network", "choices", "chosen", "plan_cost"]
