"""The one shape of a solver: model, parameters, control and generator in; an outcome out."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cellassign_cli.problem.plan import TracePoint
from cellassign_cli.settings import Settings
from cellassign_cli.solvers.forms.model import Model
from cellassign_cli.solvers.runtime.clock import wall_time


@dataclass
class Control:
    """One run's link to the outside: when to stop, and where its trace goes.

    An algorithm asks `stop_reason()` every few tens of milliseconds, and calls `record` after each
    iteration.

    Attributes:
        time_limit: The seconds that the run may take. None is no limit.
        jobs: How many cores it may use.
        interrupt: Set when the user asks it to stop.
        progress: Called with each point that is recorded.
        trace: The points recorded so far.
        started: The reading of the clock when the run began.
        is_budget: Whether the time limit is there to be used up, so that a schedule should be
            stretched to it.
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
        """Add a point to the trace, and show it as progress.

        Args:
            iteration: The number of the iteration that has ended.
            cost: The cost of its best plan.
            best: The least cost so far.
            pheromone: For a colony, the mean pheromone on the best path.
        """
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
    """What an algorithm claims. The scorer checks it.

    Attributes:
        assignment: A switch index for each cell of the model. None if no feasible plan was found.
        iterations: How many the search made.
        stop_reason: Why it ended: what `Control.stop_reason` gave, or a word such as `complete`.
            With no plan, `infeasible` claims that none exists.
        lower_bound: A proved bound on the cost, if there is one.
        nearest: With no plan, the nearest miss, so that the message can name the broken limit.
    """

    assignment: np.ndarray | None
    iterations: int
    stop_reason: str
    lower_bound: float | None = None
    nearest: np.ndarray | None = None


@dataclass(frozen=True)
class Algorithm:
    """An algorithm and what it can do. Its module exports it as `ALGORITHM`.

    `solve` refuses a rule unless the algorithm says here that it keeps to it.

    Attributes:
        summary: A few words for `--help`.
        params: The class of its parameters. With none, it is `Settings` itself.
        run: The search: `run(model, params, control, rng)` returns an `Outcome`.
        estimate: `estimate(model, params)` gives the rough seconds of a run with no time limit, to
            warn of very long ones.
        limits_moves: Whether it keeps to `Model.max_moves`.
        limits_loads: Whether it keeps to `Model.limits`.
        keeps_contiguity: Whether it keeps areas whole.
        sparse: Whether `run` takes a `Network`, which has no table of cells by switches, in place
            of a `Model`.
        keeps_floors: Whether it keeps to `Model.floors`.
        deterministic: Whether a restart would gain nothing, so that the rest of a budget is left
            unused.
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
