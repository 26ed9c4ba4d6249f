"""Refuse options that make no sense, and an algorithm that cannot keep to the rules in force."""

import math

from cellassign_cli.errors import InputError, listing
from cellassign_cli.limits import MAX_PAIRS, check_dense
from cellassign_cli.problem.instance import Instance
from cellassign_cli.problem.rules import Rules
from cellassign_cli.solvers.interface import Algorithm


def check_numbers(seed: int, jobs: int, time_limit: float | None, budget: float | None) -> None:
    """Refuse a number that is out of its range."""
    if not seed >= 0:
        raise InputError(f"--seed must be a number 0 or more, not {seed}")
    if not jobs >= 1:
        raise InputError(f"--jobs must be a number 1 or more, not {jobs}")
    for flag, seconds in (("--time-limit", time_limit), ("--budget", budget)):
        if seconds is not None and not 0 < seconds < math.inf:
            raise InputError(f"{flag} must be a number above 0, not {seconds}")
    if time_limit is not None and budget is not None:
        raise InputError(
            "give --time-limit or --budget, not both: a budget is a time limit that is used up"
        )


def check_abilities(instance: Instance, rules: Rules, name: str, algorithm: Algorithm) -> None:
    """Refuse an algorithm that would ignore a rule, or for which the instance is too large."""
    if rules.max_moves is not None and not algorithm.limits_moves:
        raise InputError(f"{name} cannot keep to --max-moves; use hybrid or opt, or --move-cost")
    if rules.fewest_moves and not algorithm.limits_moves:
        raise InputError(f"{name} cannot keep to --fewest-moves; use -a hybrid or -a opt")
    if rules.contiguous and not algorithm.keeps_contiguity:
        raise InputError(f"{name} cannot keep to --contiguous; use -a hybrid")
    if instance.limits and not algorithm.limits_loads:
        limits = listing(list(instance.limits))
        raise InputError(f"{name} cannot keep to the limits on {limits}; use -a hybrid or -a opt")
    if instance.floors and not algorithm.keeps_floors:
        floors = listing(list(instance.floors))
        raise InputError(f"{name} cannot keep to the floors on {floors}; use -a hybrid or -a opt")
    if not algorithm.sparse:
        check_dense(instance.n, instance.m, name)


def check_rules(instance: Instance, rules: Rules) -> None:
    """Refuse a rule about moves for a network that has no plan of today."""
    if instance.current:
        return
    if rules.fewest_moves or rules.mend is not None:
        flag = "--fewest-moves" if rules.fewest_moves else "--mend"
        raise InputError(f"{flag} needs cells with a 'current' switch")
    if rules.counts_moves:
        raise InputError("--max-moves and --move-cost need cells with a 'current' switch")


def check_bound(instance: Instance) -> None:
    """Refuse `--bound` for an instance that is too large for it."""
    if instance.n * instance.m > MAX_PAIRS:
        raise InputError(f"--bound is limited to {MAX_PAIRS:,} cells × switches; leave it out")
