"""All that an algorithm of your own needs to import. See docs/own-algorithm.md."""

from pydantic import Field

from cellassign_cli.settings import Settings
from cellassign_cli.solvers.interface import Algorithm, Control, Outcome
from cellassign_cli.solvers.model import Model

__all__ = ["Algorithm", "Control", "Field", "Model", "Outcome", "Settings"]
