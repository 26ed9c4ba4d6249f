"""Released names whose home is `solvers.savings`."""

from cellassign_cli.solvers.savings import CurveSearch, round_limits

__all__ = ["CurveSearch", "round_limits"]
