"""Refuse options that make no sense, and an algorithm that cannot keep to the rules in force."""

import math
from typing import NamedTuple

from cellassign_cli.errors import InputError, listing
from cellassign_cli.limits import MAX_PAIRS, check_dense
from cellassign_cli.problem.instance import Instance
from cellassign_cli.problem.rules import KINDS, Rules
from cellassign_cli.solvers.interface import Algorithm


class Unkept(NamedTuple):
    """A rule that an algorithm would ignore."""

    key: str
    words: str  # for a message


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
    unkept = unkept_rule(instance, rules, algorithm)
    if unkept:
        needs_hybrid = KINDS[unkept.key].ability == "keeps_contiguity"
        others = "-a hybrid" if needs_hybrid else "-a hybrid or -a opt"
        raise InputError(f"{name} cannot keep to {unkept.words}; use {others}")
    if not algorithm.sparse:
        check_dense(instance.n, instance.m, name)


def unkept_rule(instance: Instance, rules: Rules, algorithm: Algorithm) -> Unkept | None:
    """The first rule that the algorithm does not say it keeps. The rules must have been applied."""
    for key in rules.stated:
        kind = KINDS[key]
        if kind.ability and not getattr(algorithm, kind.ability):
            return Unkept(key, kind.flag)
    if instance.limits and not algorithm.limits_loads:
        return Unkept("limits", f"the limits on {listing(list(instance.limits))}")
    if instance.floors and not algorithm.keeps_floors:
        return Unkept("floors", f"the floors on {listing(list(instance.floors))}")
    return None


def check_bound(instance: Instance) -> None:
    """Refuse `--bound` for an instance that is too large for it."""
    if instance.n * instance.m > MAX_PAIRS:
        raise InputError(f"--bound is limited to {MAX_PAIRS:,} cells × switches; leave it out")
