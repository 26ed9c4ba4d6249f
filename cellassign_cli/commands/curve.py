"""The searches behind the savings curve: one for each limit on moves."""

import math
import threading
from collections.abc import Sequence
from typing import Any

from cellassign_cli.commands.search import search
from cellassign_cli.errors import InfeasibleError, InputError, NoPlanError
from cellassign_cli.formats.curve_file import CurvePoint
from cellassign_cli.problem.instance import Instance
from cellassign_cli.problem.plan import Plan
from cellassign_cli.problem.scoring import saving
from cellassign_cli.solvers.feasibility import refuse_if_infeasible
from cellassign_cli.solvers.reduction import reduce
from cellassign_cli.solvers.registry import get_algorithm


def round_limits(most: int) -> list[int]:
    """0 and the numbers of the series 1, 2, 5, 10, ... below `most`; from 5 if that is many."""
    series = (digit * 10**power for power in range(len(str(most))) for digit in (1, 2, 5))
    return [0, *(limit for limit in series if (5 if most > 50 else 1) <= limit < most)]


class CurveSearch:
    """Every plan found counts for every limit that it keeps to, so the curve never rises."""

    def __init__(
        self, instance: Instance, algorithm: str, interrupt: threading.Event, **options: Any
    ) -> None:
        if not get_algorithm(algorithm).limits_moves:
            raise InputError(f"{algorithm} cannot keep to a limit on moves; use hybrid or opt")
        refuse_if_infeasible(instance, *reduce(instance))  # then no limit is to blame
        self._instance, self._algorithm, self._interrupt = instance, algorithm, interrupt
        self._options = options
        self._plans: dict[int | None, Plan] = {}
        self._failures: dict[int | None, NoPlanError] = {}

    def run(self, limits: Sequence[int | None] | None) -> list[CurvePoint]:
        """A point for each limit, or for those tried before an interrupt. None is no limit."""
        if limits is None:
            self._try(None)
            self.raise_if_planless()
            limits = round_limits(self._plans[None].moves)
        for limit in sorted(set(limits), key=_size):
            if not self._interrupt.is_set():
                self._try(limit)
        return [self._point(limit) for limit in sorted([*self._plans, *self._failures], key=_size)]

    def raise_if_planless(self) -> None:
        """Raise the failure of the widest limit if no limit gave a plan."""
        if self._failures and not self._plans:
            raise self._failures[max(self._failures, key=_size)]

    def _try(self, limit: int | None) -> None:
        label = "no limit" if limit is None else f"up to {limit} moves"
        options = {"max_moves": limit, "interrupt": self._interrupt, **self._options}
        try:
            self._plans[limit] = search(label, self._instance, self._algorithm, **options)
        except NoPlanError as failure:
            self._failures[limit] = failure

    def _point(self, limit: int | None) -> CurvePoint:
        within = [plan for plan in self._plans.values() if plan.moves <= _size(limit)]
        if not within:
            proved = limit is not None and isinstance(self._failures[limit], InfeasibleError)
            return CurvePoint(limit, "limit_too_small" if proved else "no_plan_found")
        best = min(within, key=lambda plan: (plan.cost.total, plan.moves))
        saved = saving(self._instance, best.switch_index)
        optimal = limit in self._plans and bool(self._plans[limit].optimal)
        return CurvePoint(limit, "ok", best.moves, best.cost.total, *saved, optimal)


def _size(limit: int | None) -> float:
    return math.inf if limit is None else limit
