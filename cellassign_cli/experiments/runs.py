"""One run: what it is, how it is carried out and what it gives."""

import logging
import platform
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

from pydantic import BaseModel, ConfigDict

from cellassign_cli.errors import CellassignError, InfeasibleError, NoPlanError
from cellassign_cli.experiments.cases import Case
from cellassign_cli.experiments.identity import code_version, digest
from cellassign_cli.experiments.setups import Setup
from cellassign_cli.solvers.run import solve


@dataclass(frozen=True)
class Run:
    """One variant on one instance with one seed."""

    case: Case
    variant: str
    setup: Setup
    repeat: int
    seed: int
    traced: bool

    @property
    def instance_key(self) -> str:
        """Equal for runs on the very same instance."""
        return digest(self.case.identity, self.setup.generator)[:10]

    @cached_property
    def key(self) -> str:
        """Equal for runs that give the same result, whatever they are called."""
        return digest(self.case.identity, vars(self.setup), self.seed, self.traced, code_version())


class Result(BaseModel):
    """How a run ended: `ok`, `no_plan`, `infeasible` or `failed`. Times are CPU seconds."""

    model_config = ConfigDict(frozen=True, ser_json_inf_nan="constants")

    status: str
    cost: float | None = None
    cabling: float | None = None
    handoff: float | None = None
    iterations: int | None = None
    seconds: float | None = None
    stop_reason: str = ""
    lower_bound: float | None = None
    optimal: bool = False
    error: str = ""
    cpu: str = ""
    trace: list[tuple[int, float, float, float]] = []  # iteration, cost, best, pheromone


# The seam between the runner and its workers: results come as they finish, in any order.
# Closing the generator stops the work.
Executor = Callable[[Sequence[Run]], Generator[tuple[Run, Result], None, None]]


def execute(run: Run) -> Result:
    """Carry out a run in this process. A failure is a result too."""
    setup = run.setup
    try:
        plan = solve(
            run.case.instance(setup.generator),
            setup.algorithm,
            seed=run.seed,
            params=setup.params,
            time_limit=setup.time_limit,
            bound=setup.bound,
            warn=logging.getLogger(__name__).warning,
        )
    except NoPlanError as error:
        status = "infeasible" if isinstance(error, InfeasibleError) else "no_plan"
        return Result(status=status, error=str(error))
    except CellassignError as error:
        return Result(status="failed", error=str(error))
    except Exception as error:
        return Result(status="failed", error=f"{type(error).__name__}: {error}")
    return Result(
        status="ok",
        cost=plan.cost.total,
        cabling=plan.cost.cabling,
        handoff=plan.cost.handoff,
        iterations=plan.iterations,
        seconds=round(plan.cpu_seconds, 6),
        stop_reason=plan.stop_reason,
        lower_bound=plan.lower_bound,
        optimal=plan.optimal,
        cpu=_cpu_model(),
        trace=[(p.iteration, p.cost, p.best, p.pheromone) for p in plan.trace if run.traced],
    )


@cache
def _cpu_model() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
