"""The one shape of a solver: model, parameters, control and generator in; an outcome out."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cellassign_cli.problem.arrays import Ints
from cellassign_cli.problem.plan import TracePoint
from cellassign_cli.settings import Settings
from cellassign_cli.solvers.forms.model import Model
from cellassign_cli.solvers.runtime.clock import wall_time


@dataclass
class Control:
    """One run's link to the outside: when to stop, and where its trace goes.

    A solver asks `stop_reason` between native steps of a few tens of milliseconds.
    If `is_budget`, the time limit is there to be used up, and a schedule should be stretched to it.
    """

    time_limit: float | None = None
    jobs: int = 1
    interrupt: threading.Event = field(default_factory=threading.Event)
    progress: Callable[[TracePoint], None] | None = None
    trace: list[TracePoint] = field(default_factory=list)
    started: float = field(default_factory=wall_time)
    is_budget: bool = False

    def elapsed(self) -> float:
        """Seconds since the run began, without compilation."""
        return wall_time() - self.started

    def remaining(self) -> float:
        """Seconds left; infinite without a time limit."""
        return math.inf if self.time_limit is None else self.time_limit - self.elapsed()

    def stop_reason(self) -> str | None:
        """Why the search must stop now, if it must."""
        if self.interrupt.is_set():
            return "interrupted"
        return "time_limit" if self.remaining() <= 0 else None

    def record(self, iteration: int, cost: float, best: float, pheromone: float = math.nan) -> None:
        """Add a point to the trace and show it as progress."""
        point = TracePoint(iteration, self.elapsed(), float(cost), float(best), float(pheromone))
        self.trace.append(point)
        if self.progress:
            self.progress(point)

    def silent(self, time_limit: float | None = None) -> "Control":
        """A control for a solver run inside another: it stops no later, and keeps its own trace."""
        limit = min(self.remaining(), math.inf if time_limit is None else time_limit)
        return Control(limit if limit < math.inf else None, interrupt=self.interrupt)


@dataclass(frozen=True)
class Outcome:
    """What a solver claims. `assignment` is None if it found no feasible plan.

    Then it may give its `nearest` miss, so that the message can name the limit that is broken.
    """

    assignment: Ints | None
    iterations: int
    stop_reason: str
    lower_bound: float | None = None
    nearest: Ints | None = None


@dataclass(frozen=True)
class Algorithm:
    """What an algorithm's module exports as `ALGORITHM`.

    `estimate` gives a rough run time in seconds without a time limit, to warn of very long runs.
    `solve` refuses a limit on moves, further loads, contiguity or floors unless the algorithm says
    here that it keeps to them. A `sparse` algorithm is given a `Network` in place of a `Model`.
    A `deterministic` one gains nothing from a restart, so it leaves the rest of a budget unused.
    """

    summary: str
    params: type[Settings]
    run: Callable[[Any, Any, Control, np.random.Generator], Outcome]
    estimate: Callable[[Model, Any], float] | None = None
    limits_moves: bool = False
    limits_loads: bool = False
    keeps_contiguity: bool = False
    sparse: bool = False
    keeps_floors: bool = False
    deterministic: bool = False
