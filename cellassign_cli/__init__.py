"""Assign the cells of a mobile network to switches.

    from cellassign_cli import generate, solve
    plan = solve(generate(100, 5), "hybrid", seed=1)
    print(plan.cost.total, plan.assignment)

Names are imported on first use, so that the command line starts quickly. Editors and type checkers
read them from `__init__.pyi`, so a new name goes in both files.
"""

from importlib import import_module
from typing import Any

from cellassign_cli.version import __version__

_HOMES = {
    "load": "formats.instance_file",
    "save": "formats.instance_file",
    "save_plan": "reporting.plan_outputs",
    "save_report": "reporting.deliverables",
    "save_areas": "reporting.deliverables",
    "load_assignment": "formats.plan_reader",
    "load_rules": "formats.rules_file",
    "import_tables": "formats.tables.api",
    "generate": "problem.generators",
    "solve": "api",
    "savings": "api",
    "islands": "problem.contiguity",
    "strays": "problem.strays",
    "evaluate": "problem.scoring",
    "verify": "formats.verification",
    "interruptible": "stopping",
    "run_experiment": "experiments.study",
    "read_results": "experiments.storing.store",
    "Instance": "problem.instance",
    "Plan": "api",
    "Rules": "problem.rules",
    "CurvePoint": "solvers.savings",
    "Score": "problem.scoring",
    "Cost": "problem.scoring",
    "Violation": "problem.scoring",
    "TracePoint": "problem.plan",
    "Island": "problem.contiguity",
    "Stray": "problem.strays",
    "Verification": "problem.verification",
    "Constraints": "problem.constraints",
    "Positions": "problem.geometry",
    "Stored": "experiments.storing.store",
    "CellassignError": "errors",
    "InputError": "errors",
    "NoPlanError": "errors",
    "InfeasibleError": "errors",
}
__all__ = ["__version__"]
__all__ += _HOMES


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
