"""Carry out one run in this process, and say how it ended."""

import base64
import logging
import math
import zlib
from collections.abc import Callable, Generator, Sequence
from typing import NamedTuple

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

from cellassign_cli.errors import CellassignError, InfeasibleError, NoPlanError
from cellassign_cli.experiments.listing.runs import Run
from cellassign_cli.experiments.running.machine import cpu_model, software
from cellassign_cli.problem.arrays import Ints
from cellassign_cli.problem.plan import Plan
from cellassign_cli.solvers.own.mistakes import AlgorithmError
from cellassign_cli.solvers.run import solve

SAME_COST = 1e-7  # relative: a solver's running sum drifts from the scorer's
SMALLEST_SHARE = 1e-6  # of a run's time; its logarithm must exist
STEPS_PER_DOUBLING = 3  # of time; the last improvement in each step is kept


class Iteration(NamedTuple):
    """A point of a run's trace."""

    iteration: int
    cost: float
    best: float
    pheromone: float


class Improvement(NamedTuple):
    """The best cost that a run had after a share of its time."""

    share: float
    cost: float


class Result(BaseModel):
    """How a run ended: `ok`, `no_plan`, `infeasible` or `failed`.

    `cost` is what was minimised, so it includes the price of moves. `seconds` is CPU time.
    """

    model_config = ConfigDict(frozen=True, ser_json_inf_nan="constants")

    status: str
    cost: float | None = None
    cabling: float | None = None
    handoff: float | None = None
    moves: int | None = None  # if the instance has a plan of today
    iterations: int | None = None
    seconds: float | None = None
    stop_reason: str = ""
    lower_bound: float | None = None
    optimal: bool = False
    error: str = ""
    traceback: str = ""
    cpu: str = ""
    software: dict[str, str] = {}
    traced: bool = False
    trace: list[Iteration] = []
    # These two are left out of dumps, so that those of one run differ in `seconds` alone.
    wall_seconds: float | None = Field(None, exclude=True)
    improvements: list[Improvement] = Field([], exclude=True)
    plan: str = ""  # always kept, so that asking for plans later repeats no run

    def switch_index(self) -> Ints:
        """Each cell's switch."""
        return np.frombuffer(zlib.decompress(base64.b64decode(self.plan)), "<i4").astype(np.int32)

    def timeline(self) -> list[Improvement]:
        """How the best cost fell. The last step is when the run first had its final cost."""
        if self.cost is None:
            return []
        return self.improvements or [Improvement(share=1.0, cost=self.cost)]


# The seam between the runner and its workers: results come as they finish, in any order.
# Closing the generator stops the work.
Executor = Callable[[Sequence[Run]], Generator[tuple[Run, Result], None, None]]


def execute(run: Run) -> Result:
    """Carry out a run in this process. A failure is a result too."""
    try:
        return _result_of(_plan_of(run), run)
    except NoPlanError as error:
        status = "infeasible" if isinstance(error, InfeasibleError) else "no_plan"
        return Result(status=status, error=str(error))
    except AlgorithmError as error:
        return Result(status="failed", error=error.summary, traceback=error.details)
    except CellassignError as error:
        return Result(status="failed", error=str(error))
    except Exception as error:
        return Result(status="failed", error=f"{type(error).__name__}: {error}")


def _plan_of(run: Run) -> Plan:
    setup = run.setup
    if setup.program:
        from cellassign_cli.experiments.running.outside import run_program  # slow to import

        return run_program(setup.program, run)
    return solve(
        run.instance(),
        setup.method(),
        setup.rules,
        seed=run.seed,
        params=setup.given if setup.own else setup.params,
        bound=setup.bound,
        warn=logging.getLogger(__name__).warning,
        time_limit=None if setup.budget else run.seconds,
        budget=run.seconds if setup.budget else None,
    )


def _result_of(plan: Plan, run: Run) -> Result:
    packed = zlib.compress(plan.switch_index.astype("<i4").tobytes())
    return Result(
        status="ok",
        cost=plan.objective,
        cabling=plan.cost.cabling,
        handoff=plan.cost.handoff,
        moves=plan.moves if plan.instance.current else None,
        iterations=plan.iterations,
        wall_seconds=round(plan.seconds, 6),
        seconds=round(plan.cpu_seconds, 6),
        stop_reason=plan.stop_reason,
        lower_bound=plan.lower_bound,
        optimal=plan.optimal,
        cpu=cpu_model(),
        software=software(run.setup.own.libraries if run.setup.own else ()),
        traced=run.traced,
        trace=_trace(plan) if run.traced else [],
        improvements=_improvements(plan),
        plan=base64.b64encode(packed).decode(),
    )


def _trace(plan: Plan) -> list[Iteration]:
    return [
        Iteration(
            iteration=point.iteration, cost=point.cost, best=point.best, pheromone=point.pheromone
        )
        for point in plan.trace
    ]


def _improvements(plan: Plan) -> list[Improvement]:
    """From the trace, which is not believed if it claims a cost below that of the plan."""
    final = plan.objective
    if plan.seconds <= 0 or any(point.best < final * (1 - SAME_COST) for point in plan.trace):
        return []
    best = math.inf
    steps: dict[int, Improvement] = {}
    for point in plan.trace:
        share = min(max(round(point.seconds / plan.seconds, 6), SMALLEST_SHARE), 1.0)
        if point.best <= final * (1 + SAME_COST):
            return [*steps.values(), Improvement(share=share, cost=final)]
        if point.best < best:
            best = point.best
            step = math.floor(STEPS_PER_DOUBLING * math.log2(share))
            steps[step] = Improvement(share=share, cost=best)
    return [*steps.values(), Improvement(share=1.0, cost=final)]
