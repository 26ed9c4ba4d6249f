# The names that `__init__.py` imports on first use, for editors and type checkers.

from cellassign_cli.api import Plan, savings, solve
from cellassign_cli.errors import CellassignError, InfeasibleError, InputError, NoPlanError
from cellassign_cli.experiments.storing.store import Stored, read_results
from cellassign_cli.experiments.study import run_experiment
from cellassign_cli.formats.instance_file import load, save
from cellassign_cli.formats.plan_reader import load_assignment
from cellassign_cli.formats.rules_file import load_rules
from cellassign_cli.formats.tables.api import import_tables
from cellassign_cli.formats.verification import verify
from cellassign_cli.problem.constraints import Constraints
from cellassign_cli.problem.contiguity import Island, islands
from cellassign_cli.problem.generators import generate
from cellassign_cli.problem.geometry import Positions
from cellassign_cli.problem.instance import Instance
from cellassign_cli.problem.plan import TracePoint
from cellassign_cli.problem.rules import Rules
from cellassign_cli.problem.scoring import Cost, Score, Violation, evaluate
from cellassign_cli.problem.strays import Stray, strays
from cellassign_cli.problem.verification import Verification
from cellassign_cli.reporting.deliverables import save_areas, save_report
from cellassign_cli.reporting.plan_outputs import save_plan
from cellassign_cli.solvers.savings import CurvePoint
from cellassign_cli.stopping import interruptible
from cellassign_cli.version import __version__

__all__ = [
    "CellassignError",
    "Constraints",
    "Cost",
    "CurvePoint",
    "InfeasibleError",
    "InputError",
    "Instance",
    "Island",
    "NoPlanError",
    "Plan",
    "Positions",
    "Rules",
    "Score",
    "Stored",
    "Stray",
    "TracePoint",
    "Verification",
    "Violation",
    "__version__",
    "evaluate",
    "generate",
    "import_tables",
    "interruptible",
    "islands",
    "load",
    "load_assignment",
    "load_rules",
    "read_results",
    "run_experiment",
    "save",
    "save_areas",
    "save_plan",
    "save_report",
    "savings",
    "solve",
    "strays",
    "verify",
]

_HOMES: dict[str, str]
