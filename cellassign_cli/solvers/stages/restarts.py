"""Spend a budget of time on any algorithm, so that algorithms can be compared at equal time.

An algorithm that has a schedule stretches it when it sees `Control.is_budget`. One that still ends
early is restarted with fresh random numbers, and the cheapest plan is kept. The first run draws
the same numbers as a run without a budget, so restarts never end dearer than that run.
"""

import math
from typing import Any

import numpy as np

from cellassign_cli.problem.plan import TracePoint
from cellassign_cli.solvers.forms.network import plan_cost
from cellassign_cli.solvers.interface import Algorithm, Control, Outcome

# Both are shares of the budget.
LEAST_RESTART = 0.02  # with less time left, a restart would only risk an overrun
MOST_OVERRUN = 0.05  # that is accepted of a restart which cannot be cut short


def spend_budget(
    algorithm: Algorithm, model: Any, params: Any, control: Control, rng: np.random.Generator
) -> Outcome:
    """Run an algorithm for all of `control.time_limit`, unless more time cannot help it."""
    if control.time_limit is None:
        raise ValueError("a budget needs a control with a time limit")
    best = _BestOfRuns(model, control)
    while True:
        run_control = _RunControl(control, best)
        draws_before = _draws_so_far(rng)
        outcome = algorithm.run(model, params, run_control, rng)
        is_repeat = best.is_same_as(outcome) and _draws_so_far(rng) == draws_before
        best.add(outcome)
        if algorithm.deterministic or is_repeat or best.is_proved(outcome):
            return best.outcome(outcome.stop_reason)
        if control.stop_reason() or not _is_time_for_another(run_control, control):
            return best.outcome(control.stop_reason() or "time_limit")


def _is_time_for_another(last_run: "_RunControl", control: Control) -> bool:
    """An algorithm that never asks whether to stop is restarted only if a whole run fits."""
    budget = control.time_limit or 0.0
    if control.remaining() < LEAST_RESTART * budget:
        return False
    overrun = last_run.elapsed() - control.remaining()
    return last_run.was_asked or overrun < MOST_OVERRUN * budget


def _draws_so_far(rng: np.random.Generator) -> tuple[Any, int]:
    """A value that changes whenever the generator is drawn from or spawns another."""
    bits = rng.bit_generator
    return bits.state, getattr(bits.seed_seq, "n_children_spawned", 0)


class _BestOfRuns:
    """The cheapest plan and the best bound of the runs so far, and their one trace."""

    def __init__(self, model: Any, control: Control) -> None:
        self._model = model
        self._control = control
        self._kept: Outcome | None = None
        self._cost = math.inf
        self._lower_bound: float | None = None
        self._iterations = 0  # of the runs that have ended

    def record(self, point: TracePoint) -> None:
        """Add a point of the present run to the trace, counting on from the earlier runs."""
        self._control.record(
            iteration=self._iterations + point.iteration,
            cost=point.cost,
            best=min(point.best, self._cost),
            pheromone=point.pheromone,
        )

    def add(self, outcome: Outcome) -> None:
        """Take in a run that has ended."""
        trace = self._control.trace
        last_traced = trace[-1].iteration if trace else 0
        self._iterations = max(self._iterations + outcome.iterations, last_traced)
        if outcome.lower_bound is not None:
            self._lower_bound = max(outcome.lower_bound, self._lower_bound or 0.0)
        cost = self._cost_of(outcome)
        if self._kept is None or cost < self._cost:
            self._kept = outcome
            self._cost = cost
        best_traced = trace[-1].best if trace else math.inf
        if self._cost < best_traced and not math.isclose(self._cost, best_traced):
            self._control.record(self._iterations, cost, self._cost)

    def is_same_as(self, outcome: Outcome) -> bool:
        """Whether an earlier run has given this cost, or no plan, as the best."""
        return self._kept is not None and self._cost_of(outcome) == self._cost

    def is_proved(self, outcome: Outcome) -> bool:
        """Whether no cheaper plan exists, by the claims of this run or the bound of any."""
        if outcome.stop_reason in ("optimal", "infeasible"):
            return True
        return self._lower_bound is not None and self._lower_bound >= self._cost

    def outcome(self, stop_reason: str) -> Outcome:
        """The outcome of all the runs together."""
        kept = self._kept
        return Outcome(
            assignment=kept.assignment if kept else None,
            iterations=self._iterations,
            stop_reason=stop_reason,
            lower_bound=self._lower_bound,
            nearest=kept.nearest if kept else None,
        )

    def _cost_of(self, outcome: Outcome) -> float:
        if outcome.assignment is None:
            return math.inf
        return plan_cost(self._model, outcome.assignment)


class _RunControl(Control):
    """The control of one run, whose time limit is what is left of the budget."""

    def __init__(self, whole: Control, best: _BestOfRuns) -> None:
        super().__init__(
            time_limit=max(whole.remaining(), 0.0),
            jobs=whole.jobs,
            interrupt=whole.interrupt,
            progress=best.record,
            is_budget=True,
        )
        self.was_asked = False

    def stop_reason(self) -> str | None:
        """Why the search must stop now, if it must."""
        self.was_asked = True
        return super().stop_reason()
