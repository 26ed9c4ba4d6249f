"""`solve`: check the request, reduce the instance, run an algorithm, and score its plan."""

import threading
from collections.abc import Callable, Mapping
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from cellassign_cli.errors import InfeasibleError, NoPlanError, listing
from cellassign_cli.problem.instance import Instance
from cellassign_cli.problem.plan import Plan, TracePoint
from cellassign_cli.problem.rules import Rules
from cellassign_cli.problem.scoring import evaluate
from cellassign_cli.solvers.checks.feasibility import refuse_if_impossible
from cellassign_cli.solvers.checks.options import (
    check_abilities,
    check_bound,
    check_numbers,
    check_rules,
)
from cellassign_cli.solvers.forms.reduction import owners
from cellassign_cli.solvers.interface import Algorithm, Control, Outcome
from cellassign_cli.solvers.registry import resolve
from cellassign_cli.solvers.runtime.clock import cpu_time
from cellassign_cli.solvers.searcher import Searcher

PROOF_TOLERANCE = 1e-11  # relative distance to the bound within which a plan is called optimal
LONG_RUN_SECONDS = 600


def solve(
    instance: Instance,
    algorithm: str | Algorithm = "aco",
    *,
    seed: int = 0,
    params: Mapping[str, Any] | None = None,
    time_limit: float | None = None,
    budget: float | None = None,
    jobs: int = 1,
    bound: bool = False,
    max_moves: int | None = None,
    move_cost: float = 0.0,
    contiguous: bool = False,
    move_unmeasured: bool = False,
    fewest_moves: bool = False,
    mend: int | None = None,
    progress: Callable[[TracePoint], None] | None = None,
    warn: Callable[[str], None] | None = None,
    interrupt: threading.Event | None = None,
) -> Plan:
    """Find a feasible plan of low cost.

    The arguments about moves, and `mend`, need a running network: one whose cells have a
    `current` switch.

    Args:
        instance: The network to plan.
        algorithm: `aco`, `h`, `h2`, `h4`, `sa`, `ts`, `ma`, `opt` or `hybrid`; or one of your own,
            as an `Algorithm` or a name such as `mine.py`.
        seed: Without a time limit or a budget, one seed gives one plan.
        params: The algorithm's parameters, such as `{"beta": 3}`.
        time_limit: Seconds after which to stop with the best plan so far. The search may end
            sooner. Start-up and compilation do not count.
        budget: In place of `time_limit`: seconds to use up, if more time can help the algorithm.
        jobs: How many cores may be used.
        bound: Whether to prove a `lower_bound` too.
        max_moves: How many cells may leave today's switch. None is no limit.
        move_cost: The price of each such move.
        contiguous: Whether the area of each switch must stay in one piece.
        move_unmeasured: Whether unmeasured cells may move when no rule forces them to.
        fewest_moves: Whether few moves come first, and cost only second.
        mend: With `contiguous`: today's strays of at most so many cells must join a neighbour.
        progress: Called with each point of the trace, as the search reaches it.
        warn: Called with a notice before a very long run.
        interrupt: Set this event to end the search with the best plan so far.

    Returns:
        The best plan found. The scorer has checked it and computed its cost.

    Raises:
        InputError: An argument is wrong, or the algorithm cannot keep to a rule in force.
        InfeasibleError: It is proved that no feasible plan exists.
        NoPlanError: The search found no feasible plan, though one may exist.
    """
    name, method = resolve(algorithm)
    settings = method.params.parse(params or {}, name)
    rules = Rules(
        max_moves=max_moves,
        move_cost=move_cost,
        contiguous=contiguous,
        move_unmeasured=move_unmeasured,
        fewest_moves=fewest_moves,
        mend=mend,
    )
    check_numbers(seed, jobs, time_limit, budget)
    check_abilities(instance, rules, name, method)
    check_rules(instance, rules)
    if bound:
        check_bound(instance)

    control = Control(budget or time_limit, jobs, interrupt or threading.Event(), progress)
    cpu_start = cpu_time()
    refuse_if_impossible(instance, rules)
    rng = np.random.default_rng(seed)
    searcher = Searcher(instance, rules, name, method, settings, budget is not None, rng)
    if warn and control.time_limit is None and searcher.estimated_seconds() > LONG_RUN_SECONDS:
        warn(
            f"{name} may take hours on {instance.n:,} cells and {instance.m:,} switches; "
            "-a hybrid is made for this size, and --time-limit or Ctrl-C ends any search"
        )
    if instance.current:
        from cellassign_cli.solvers.rehoming.stages import Rehoming  # other runs need none of it

        rehoming = Rehoming(instance, rules, searcher, control)
        outcome = rehoming.run()
        searched = rehoming.network
    else:
        outcome = searcher.run(None, control)
        searched = None
    assignment = outcome.assignment
    if assignment is None:
        raise _no_plan(instance, rules, name, outcome)

    switch_index = assignment[searcher.owner]
    score = evaluate(instance, switch_index, rules.contiguous, rules.mend)
    if not score.feasible:
        raise NoPlanError(f"{name} returned an infeasible plan: {score.violations[0].message}")
    plan = Plan(
        instance=instance,
        switch_index=switch_index,
        cost=score.cost,
        load=score.load,
        loads=score.loads,
        algorithm=name,
        params=settings.model_dump(mode="json"),
        seed=seed,
        iterations=outcome.iterations,
        seconds=control.elapsed(),
        cpu_seconds=cpu_time() - cpu_start,
        stop_reason=outcome.stop_reason,
        trace=tuple(control.trace),
        budget=budget,
        **asdict(rules),
    )
    if max_moves is not None and plan.moves > max_moves:
        raise NoPlanError(f"{name} returned a plan with {plan.moves} moves, above {max_moves}")
    proved = outcome.lower_bound
    if bound and proved is None:
        from cellassign_cli.solvers.exact.optimum import lower_bound  # HiGHS is slow to import

        # A model has no rule of contiguity, but a bound without the rule also holds with it.
        proved = lower_bound(searcher.model(searched), assignment, control)
    return plan if proved is None else _certified(plan, proved)


def _no_plan(instance: Instance, rules: Rules, name: str, outcome: Outcome) -> NoPlanError:
    within = ""
    if rules.max_moves is not None:
        within = f" within {rules.max_moves} moves; the limit may be too small"
    if outcome.stop_reason == "infeasible":
        under = ""
        if instance.limits:
            under += f" under capacity and the limits on {listing(list(instance.limits))}"
        if instance.floors:
            under += f" with the floors on {listing(list(instance.floors))}"
        return InfeasibleError(f"proved infeasible: no plan fits the switches{under}{within}")

    nearest = ""
    if outcome.nearest is not None:
        broken = evaluate(
            instance, outcome.nearest[owners(instance)], rules.contiguous, rules.mend
        ).violations
        if broken:
            nearest = f" In its nearest plan, {broken[0].message}."
    if rules.contiguous:
        advice = "more time may find it"
    elif name == "opt":
        advice = "more time may find it or prove that there is none"
    else:
        advice = "-a opt may find it or prove that there is none"
    return NoPlanError(
        f"{name} found no feasible plan (stopped: {outcome.stop_reason}){within}.{nearest} "
        f"One may exist: {advice}"
    )


def _certified(plan: Plan, lower_bound: float) -> Plan:
    optimal = lower_bound >= plan.objective * (1 - PROOF_TOLERANCE)
    return replace(plan, lower_bound=plan.objective if optimal else lower_bound, optimal=optimal)
