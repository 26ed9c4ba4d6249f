"""`solve`: check the request, reduce the instance, run an algorithm, and score its plan."""

import threading
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from cellassign_cli.errors import InfeasibleError, NoPlanError, listing
from cellassign_cli.limits import MAX_PAIRS
from cellassign_cli.problem.instance import Instance
from cellassign_cli.problem.plan import Plan, TracePoint
from cellassign_cli.problem.rules import Rules
from cellassign_cli.problem.scoring import evaluate
from cellassign_cli.solvers.checks.feasibility import refuse_if_impossible
from cellassign_cli.solvers.checks.options import (
    check_abilities,
    check_bound,
    check_numbers,
    unkept_rule,
)
from cellassign_cli.solvers.forms.reduction import owners
from cellassign_cli.solvers.interface import Algorithm, Control, Outcome
from cellassign_cli.solvers.registry import get_algorithm, resolve
from cellassign_cli.solvers.runtime.clock import cpu_time, excluding_compilation
from cellassign_cli.solvers.stages.searcher import Found, Searcher

PROOF_TOLERANCE = 1e-11  # relative distance to the bound within which a plan is called optimal
LONG_RUN_SECONDS = 600


@excluding_compilation()
def solve(
    instance: Instance,
    algorithm: str | Algorithm,
    rules: Rules,
    *,
    seed: int = 0,
    params: Mapping[str, Any] | None = None,
    time_limit: float | None = None,
    budget: float | None = None,
    jobs: int = 1,
    bound: bool = False,
    progress: Callable[[TracePoint], None] | None = None,
    warn: Callable[[str], None] | None = None,
    interrupt: threading.Event | None = None,
) -> Plan:
    """Find a feasible plan of low cost. `api.solve` explains the arguments."""
    name, method = resolve(algorithm)
    settings = method.params.parse(params or {}, name)
    check_numbers(seed, jobs, time_limit, budget)
    instance = rules.apply(instance)
    check_abilities(instance, rules, name, method)
    rules.check_data(instance)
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
    if instance.current or (instance.located.any() and not instance.has_costs):
        from cellassign_cli.solvers.stages.sequence import in_stages  # other runs need none of it

        found = in_stages(instance, rules, searcher, control)
    else:
        found = Found(searcher.run(None, control))
    outcome = found.outcome
    if outcome.assignment is None:
        raise _no_plan(instance, rules, name, outcome)

    switch_index = outcome.assignment[searcher.owner]
    score = evaluate(instance, switch_index, rules=rules)
    if not score.feasible:
        raise NoPlanError(f"{name} returned an infeasible plan: {score.violations[0].message}")
    plan = Plan(
        instance=instance,
        switch_index=switch_index,
        cost=score.cost,
        load=score.load,
        loads=score.loads,
        rules=rules,
        algorithm=name,
        params=settings.model_dump(mode="json"),
        seed=seed,
        iterations=outcome.iterations,
        seconds=control.elapsed(),
        cpu_seconds=cpu_time() - cpu_start,
        stop_reason=outcome.stop_reason,
        trace=tuple(control.trace),
        budget=budget,
        fewest_moves_proved=found.fewest_moves_proved,
    )
    proved = outcome.lower_bound
    if bound and proved is None:
        from cellassign_cli.solvers.exact.optimum import lower_bound  # HiGHS is slow to import

        # A model has no rule of contiguity, but a bound without the rule also holds with it.
        proved = lower_bound(searcher.model(found.relaxation), outcome.assignment, control)
    return plan if proved is None else _certified(plan, proved, found.is_exact)


def default_algorithm(instance: Instance, rules: Rules) -> tuple[str, str | None]:
    """The colony, or else `hybrid` with words for what the colony would refuse."""
    instance = rules.apply(instance)
    unkept = unkept_rule(instance, rules, get_algorithm("aco"))
    if unkept:
        return "hybrid", f"cannot keep to {unkept.words}"
    if instance.n * instance.m > MAX_PAIRS:
        return "hybrid", f"is limited to {MAX_PAIRS:,} cells × switches"
    return "aco", None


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
        broken = evaluate(instance, outcome.nearest[owners(instance)], rules=rules).violations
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


def _certified(plan: Plan, lower_bound: float, is_exact: bool) -> Plan:
    """A plan that reaches the bound is optimal, unless one with fewer moves might outrank it."""
    is_reached = lower_bound >= plan.objective * (1 - PROOF_TOLERANCE)
    return replace(
        plan,
        lower_bound=plan.objective if is_reached else lower_bound,
        optimal=bool(is_reached and is_exact),
    )
