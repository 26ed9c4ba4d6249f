"""`solve`: reduce the instance, run an algorithm, and let the scorer judge the result."""

import math
import threading
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from cellassign_cli.errors import InfeasibleError, InputError, NoPlanError, listing
from cellassign_cli.limits import MAX_PAIRS, MAX_VALUE, check_dense
from cellassign_cli.problem.instance import Instance
from cellassign_cli.problem.plan import Plan, TracePoint
from cellassign_cli.problem.scoring import evaluate
from cellassign_cli.solvers.checks.feasibility import refuse_if_impossible
from cellassign_cli.solvers.forms.reduction import owners, reduce, reduce_sparsely
from cellassign_cli.solvers.interface import Algorithm, Control, Outcome
from cellassign_cli.solvers.registry import resolve
from cellassign_cli.solvers.runtime.clock import cpu_time

PROOF_TOLERANCE = 1e-11  # relative distance to the bound within which a plan is called optimal
LONG_RUN_SECONDS = 600


def solve(
    instance: Instance,
    algorithm: str | Algorithm = "aco",
    *,
    seed: int = 0,
    params: Mapping[str, Any] | None = None,
    time_limit: float | None = None,
    jobs: int = 1,
    bound: bool = False,
    max_moves: int | None = None,
    move_cost: float = 0.0,
    contiguous: bool = False,
    progress: Callable[[TracePoint], None] | None = None,
    warn: Callable[[str], None] | None = None,
    interrupt: threading.Event | None = None,
) -> Plan:
    """Return a feasible plan, or raise `NoPlanError` (`InfeasibleError` if none can exist).

    Setting `interrupt` ends the search with the best plan so far. `progress` gets each trace
    point, and `warn` a notice before a very long run.
    """
    name, method = resolve(algorithm)
    chosen = method.params.parse(params or {}, name)
    _check_options(seed, time_limit, jobs, max_moves, move_cost)
    _check_abilities(instance, name, method, max_moves, contiguous, bound)
    if (max_moves is not None or move_cost) and not instance.current:
        raise InputError("--max-moves and --move-cost need cells with a 'current' switch")

    control = Control(time_limit, jobs, interrupt or threading.Event(), progress)
    cpu_start = cpu_time()
    refuse_if_impossible(instance, max_moves)
    model: Any
    if method.sparse or instance.current:
        model, owner = network, _ = reduce_sparsely(instance, move_cost, max_moves, contiguous)
    if not method.sparse:
        model, owner = reduce(instance, move_cost, max_moves)
    expected = method.estimate(model, chosen) if method.estimate and time_limit is None else 0
    if warn and expected > LONG_RUN_SECONDS:
        warn(
            f"{name} may take hours on {instance.n:,} cells and {instance.m:,} switches; "
            "-a hybrid is made for this size, and --time-limit or Ctrl-C ends any search"
        )
    rng = np.random.default_rng(seed)
    outcome = method.run(model, chosen, control, rng)
    assignment = outcome.assignment
    if instance.current:
        from cellassign_cli.solvers.rehoming.settle import (
            settle,  # other runs need none of its kernels
        )

        assignment = settle(network, assignment)
    if assignment is None:
        raise _no_plan(instance, name, outcome, max_moves, contiguous)

    switch_index = assignment[owner]
    score = evaluate(instance, switch_index, contiguous)
    if not score.feasible:
        raise NoPlanError(f"{name} returned an infeasible plan: {score.violations[0].message}")
    plan = Plan(
        instance=instance,
        switch_index=switch_index,
        cost=score.cost,
        load=score.load,
        loads=score.loads,
        contiguous=contiguous,
        algorithm=name,
        params=chosen.model_dump(mode="json"),
        seed=seed,
        iterations=outcome.iterations,
        seconds=control.elapsed(),
        cpu_seconds=cpu_time() - cpu_start,
        stop_reason=outcome.stop_reason,
        trace=tuple(control.trace),
        move_cost=move_cost,
        max_moves=max_moves,
    )
    if max_moves is not None and plan.moves > max_moves:
        raise NoPlanError(f"{name} returned a plan with {plan.moves} moves, above {max_moves}")
    proved = outcome.lower_bound
    if bound and proved is None:
        from cellassign_cli.solvers.exact.optimum import lower_bound  # HiGHS is slow to import

        if method.sparse:  # a bound without the rule of contiguity also holds with it
            model = reduce(instance, move_cost, max_moves)[0]
        proved = lower_bound(model, assignment, control)
    return plan if proved is None else _certified(plan, proved)


def _check_options(
    seed: int, time_limit: float | None, jobs: int, max_moves: int | None, move_cost: float
) -> None:
    for option, value, valid, expected in (
        ("--seed", seed, seed >= 0, "0 or more"),
        ("--time-limit", time_limit, time_limit is None or 0 < time_limit < math.inf, "above 0"),
        ("--jobs", jobs, jobs >= 1, "1 or more"),
        ("--max-moves", max_moves, max_moves is None or max_moves >= 0, "0 or more"),
        ("--move-cost", move_cost, 0 <= move_cost <= MAX_VALUE, f"from 0 to {MAX_VALUE:g}"),
    ):
        if not valid:
            raise InputError(f"{option} must be a number {expected}, not {value}")


def _check_abilities(
    instance: Instance,
    name: str,
    method: Algorithm,
    max_moves: int | None,
    contiguous: bool,
    bound: bool,
) -> None:
    if max_moves is not None and not method.limits_moves:
        raise InputError(f"{name} cannot keep to --max-moves; use hybrid or opt, or --move-cost")
    if contiguous and not method.keeps_contiguity:
        raise InputError(f"{name} cannot keep to --contiguous; use -a hybrid")
    if instance.limits and not method.limits_loads:
        limits = listing(list(instance.limits))
        raise InputError(f"{name} cannot keep to the limits on {limits}; use -a hybrid or -a opt")
    if not method.sparse:
        check_dense(instance.n, instance.m, name)
    if bound and instance.n * instance.m > MAX_PAIRS:
        raise InputError(f"--bound is limited to {MAX_PAIRS:,} cells × switches; leave it out")


def _no_plan(
    instance: Instance, name: str, outcome: Outcome, max_moves: int | None, contiguous: bool
) -> NoPlanError:
    within = "" if max_moves is None else f" within {max_moves} moves; the limit may be too small"
    if outcome.stop_reason == "infeasible":
        limits = f" under capacity and the limits on {listing(list(instance.limits))}"
        return InfeasibleError(
            f"proved infeasible: no plan fits the switches{limits * bool(instance.limits)}{within}"
        )
    nearest = ""
    if outcome.nearest is not None:
        broken = evaluate(instance, outcome.nearest[owners(instance)], contiguous).violations
        nearest = f" In its nearest plan, {broken[0].message}." if broken else ""
    advice = "more time may find it" if name == "opt" or contiguous else "-a opt may find it"
    return NoPlanError(
        f"{name} found no feasible plan (stopped: {outcome.stop_reason}){within}.{nearest} "
        f"One may exist: {advice}{'' if contiguous else ' or prove that there is none'}"
    )


def _certified(plan: Plan, lower_bound: float) -> Plan:
    optimal = lower_bound >= plan.objective * (1 - PROOF_TOLERANCE)
    return replace(plan, lower_bound=plan.objective if optimal else lower_bound, optimal=optimal)
