"""The savings curve: a search for each limit on moves."""

import math
import reprlib
import threading
from collections.abc import Callable, Iterable
from dataclasses import replace
from numbers import Integral
from typing import Any, Literal, NamedTuple

from cellassign_cli.errors import InfeasibleError, InputError, NoPlanError
from cellassign_cli.problem.coverage import coverage
from cellassign_cli.problem.instance import Instance
from cellassign_cli.problem.plan import Plan
from cellassign_cli.problem.rules import Rules
from cellassign_cli.problem.scoring import binding, emptied, moved, rank
from cellassign_cli.problem.today import compare
from cellassign_cli.solvers.checks.feasibility import refuse_if_impossible
from cellassign_cli.solvers.interface import Algorithm
from cellassign_cli.solvers.registry import resolve
from cellassign_cli.solvers.run import solve

MANY_MOVES = 50  # above this, limits of 1 and 2 would add nothing to the curve


class CurvePoint(NamedTuple):
    """The best plan found within a limit on moves.

    Attributes:
        max_moves: The limit. None is no limit.
        status: `ok`; or, with no plan and so no figures, `limit_too_small` if that is proved and
            `no_plan_found` if not.
        moves: How many cells the plan moves.
        cost: Its total cost.
        saving: What it saves on today's cost, without the new cells.
        saving_percent: The same in percent. None if today's plan costs nothing.
        optimal: Whether the cost is proved least for this limit.
        islands: How many islands the plan has. None where they are not looked for.
        binding: The names of the loads whose limits bind on some switch.
        emptied: The ids of the switches that lose all their cells.
        unmeasured_moves: How many of the moves have an unknown saving.
    """

    max_moves: int | None
    status: Literal["ok", "limit_too_small", "no_plan_found"]
    moves: int | None = None
    cost: float | None = None
    saving: float | None = None
    saving_percent: float | None = None
    optimal: bool = False
    islands: int | None = None
    binding: tuple[str, ...] = ()
    emptied: tuple[str, ...] = ()
    unmeasured_moves: int | None = None

    def __repr__(self) -> str:
        # reprlib cuts the tuples short, as a plan may empty thousands of switches.
        fields = (f"{name}={reprlib.repr(value)}" for name, value in self._asdict().items())
        return f"CurvePoint({', '.join(fields)})"


def round_limits(most: int) -> list[int]:
    """0 and the numbers of the series 1, 2, 5, 10, ... below `most`; from 5 if that is many."""
    series = [digit * 10**power for power in range(len(str(most))) for digit in (1, 2, 5)]
    smallest = 5 if most > MANY_MOVES else 1
    return [0, *(limit for limit in series if smallest <= limit < most)]


def _unattended(
    _label: str, instance: Instance, algorithm: Algorithm, rules: Rules, **options: Any
) -> Plan:
    return solve(instance, algorithm, rules, **options)


class CurveSearch:
    """Every plan found counts for every limit that it keeps to, so the curve never gets worse.

    `search` is `solve` with a label in front, for a caller that shows progress. The curve varies
    the number of moves, so `fewest_moves` is left out of `rules`, and `max_moves` only ends the
    series.
    """

    def __init__(
        self,
        instance: Instance,
        algorithm: str | Algorithm,
        rules: Rules,
        interrupt: threading.Event,
        search: Callable[..., Plan] = _unattended,
        **options: Any,
    ) -> None:
        if not instance.current:
            raise InputError("no cell has a 'current' switch, so there is nothing to move")
        name, self._algorithm = resolve(algorithm)
        if not self._algorithm.limits_moves:
            raise InputError(f"{name} cannot keep to a limit on moves; use hybrid or opt")
        self.rules = replace(rules, fewest_moves=False)
        self._instance = rules.apply(instance)
        refuse_if_impossible(self._instance)  # then no limit is to blame
        self._interrupt = interrupt
        self._search = search
        self._options = options
        self._plans: dict[int | None, Plan] = {}
        self._failures: dict[int | None, NoPlanError] = {}

    def run(self, limits: Iterable[int | None] | None) -> list[CurvePoint]:
        """A point for each limit, or for those tried before an interrupt. None is no limit."""
        if limits is None:
            self._try(self.rules.max_moves)
            self.raise_if_planless()
            limits = round_limits(self._plans[self.rules.max_moves].moves)
        for limit in sorted({*map(_checked, limits)}, key=_size):
            if not self._interrupt.is_set():
                self._try(limit)
        return [self._point(limit) for limit in sorted([*self._plans, *self._failures], key=_size)]

    def raise_if_planless(self) -> None:
        """Raise the failure of the widest limit if no limit gave a plan."""
        if self._failures and not self._plans:
            raise self._failures[max(self._failures, key=_size)]

    def _try(self, limit: int | None) -> None:
        label = "no limit" if limit is None else f"up to {limit} moves"
        rules = replace(self.rules, max_moves=limit)
        options = {"interrupt": self._interrupt, **self._options}
        try:
            plan = self._search(label, self._instance, self._algorithm, rules, **options)
            self._plans[limit] = plan
        except NoPlanError as failure:
            self._failures[limit] = failure

    def _point(self, limit: int | None) -> CurvePoint:
        within = [plan for plan in self._plans.values() if plan.moves <= _size(limit)]
        if not within:
            proved = limit is not None and isinstance(self._failures[limit], InfeasibleError)
            return CurvePoint(limit, "limit_too_small" if proved else "no_plan_found")
        instance = self._instance
        best = min(within, key=lambda p: (rank(instance, p.switch_index, self.rules), p.moves))
        full = binding(instance, best.load, best.loads)
        comparison = compare(instance, best.switch_index)
        share = comparison.saving_share
        return CurvePoint(
            max_moves=limit,
            status="ok",
            moves=best.moves,
            cost=best.cost.total,
            saving=comparison.saving,
            saving_percent=None if share is None else 100 * share,
            optimal=limit in self._plans and bool(self._plans[limit].optimal),
            islands=None if best.islands is None else len(best.islands),
            binding=tuple(name for name, switches in full.items() if switches),
            emptied=tuple(instance.switch_ids[k] for k in emptied(instance, best.switch_index)),
            unmeasured_moves=int(
                (moved(instance, best.switch_index) & coverage(instance).unknown).sum()
            ),
        )


def _checked(limit: object) -> int | None:
    if limit is None:
        return None
    if not isinstance(limit, Integral) or int(limit) < 0:
        raise InputError(f"a limit on moves is a whole number from 0, or None, not {limit!r}")
    return int(limit)


def _size(limit: int | None) -> float:
    return math.inf if limit is None else limit
