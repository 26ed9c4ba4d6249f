"""The released import path of `Model`, which is defined in `forms/model.py`."""

from cellassign_cli.solvers.forms.model import UNLIMITED, Model

__all__ = ["UNLIMITED", "Model"]
