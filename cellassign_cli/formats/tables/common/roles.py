"""The kinds of table, and the roles that their columns play."""

from typing import Literal

POSITION = ("lat", "lon", "x", "y")
ROLES = {
    "cells": ("cell", "name", "volume", *POSITION, "current", "group", "pin", "allowed", "zone"),
    "handoffs": ("from", "to", "count"),
    "volumes": ("cell", "name", "volume"),
    "switches": ("switch", "capacity", *POSITION),
}
KINDS_THAT_ADD_UP = ("handoffs", "volumes")  # there may be several tables of these kinds
ID_ROLES = ("cell", "name", "from", "to", "switch")  # they say what a row is about
ENDS = ("from", "to")

# What a column tells that plays no role itself. The first five help to identify a row's cell:
# another id or name of it, a name that the cell list lacks, and where the cell is. The last two say
# when a row was measured, and which part of a cell's traffic it holds.
SupportKind = Literal["cell", "unlisted name", "site", "area", "network", "period", "part"]
WHOLE_ROW = "row"  # in place of a role, for the supporting columns of the last two kinds

_LOAD = "load "


def load_role(name: str) -> str:
    """The role of a further load, or of its limit in the switch table."""
    return _LOAD + name


def is_load(role: str) -> bool:
    """Whether `load_role` made this role."""
    return role.startswith(_LOAD)


def role_name(role: str) -> str:
    """What users call a role. A load goes by its own name."""
    return role.removeprefix(_LOAD)


def is_amount(role: str) -> bool:
    """Whether the values of a role are numbers that can add up."""
    return role in ("volume", "count", "capacity") or is_load(role)
