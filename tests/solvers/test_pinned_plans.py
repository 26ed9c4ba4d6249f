"""A seed and a counted budget give the pinned plan: without contiguity, that of release a40d6dc.

A change that is meant to alter plans writes the pins again, in a commit that says why:

    PYTHONPATH=tests:benchmarks python tests/solvers/test_pinned_plans.py
"""

import hashlib
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from cellassign_cli import generate, solve
from cellassign_cli.problem.constraints import Constraints

from contest.networks import towns
from support import ON_WINDOWS

PINS = Path(__file__).parent / "fixtures" / "pinned-plans.json"


def with_paging(instance):
    paging = np.ceil(np.random.default_rng(0).lognormal(3, 1, instance.n))
    limits = {"paging": 1.1 * paging.sum() / instance.m, "cells": 1.3 * instance.n / instance.m}
    return replace(instance, loads={"paging": paging}).with_limits(limits)


def with_changes(instance):
    """Thirty cells are new, thirty are on a retired switch, and a few are pinned or restricted."""
    current = {cell: name for cell, name in instance.current.items() if cell >= 30}
    current |= dict.fromkeys(range(30, 60), "retired")
    today = instance.current_index.tolist()
    constraints = Constraints(
        pin={cell: today[cell] for cell in range(60, 90, 3)},
        allowed={cell: tuple({today[cell], 0, 1}) for cell in range(90, 120, 3)},
        group=instance.constraints.group,
    )
    return replace(instance, current=current, constraints=constraints)


def hybrid(effort, **options):
    return {"algorithm": "hybrid", "params": {"effort": effort}, **options}


CASES = {
    "plain": (lambda: towns(600, 8, 1), hybrid(0.15)),
    "long enough for a population": (lambda: towns(150, 6, 1), hybrid(1.0)),
    "cabling": (lambda: towns(600, 25, 2, "cabling"), hybrid(0.15)),
    "partly measured": (lambda: towns(1500, 10, 3, "partial"), hybrid(0.04)),
    "several limits": (lambda: with_paging(towns(600, 8, 4)), hybrid(0.1)),
    "limit on moves": (lambda: towns(900, 10, 5, "today"), hybrid(0.2, max_moves=60)),
    "price of moves": (
        lambda: with_changes(towns(900, 10, 6, "today", "cabling")),
        hybrid(0.2, move_cost=40.0),
    ),
    "contiguous": (lambda: towns(600, 8, 7), hybrid(0.1, contiguous=True)),
    "contiguous, on clusters": (lambda: towns(1500, 8, 7), hybrid(0.05, contiguous=True)),
    "contiguous re-homing": (
        lambda: with_changes(towns(900, 10, 8, "today")),
        hybrid(0.2, contiguous=True, max_moves=150),
    ),
    "divided": (lambda: towns(12_000, 100, 9), hybrid(0.03)),
    "divided, with cabling": (lambda: towns(12_000, 100, 10, "cabling"), hybrid(0.02)),
    "opt": (lambda: generate(24, 4, "uniform"), {"algorithm": "opt"}),
    "opt with moves": (lambda: towns(90, 4, 11, "today"), {"algorithm": "opt", "max_moves": 9}),
    **{
        f"{name} on a running network": (
            lambda: with_changes(towns(150, 4, 12, "today", "cabling")),
            {"algorithm": name, "move_cost": 5.0},
        )
        for name in ("aco", "h", "h2", "h4", "sa", "ts", "ma")
    },
}


def fingerprint(name):
    make_instance, options = CASES[name]
    plan = solve(make_instance(), seed=3, **options)
    switches = " ".join(map(str, plan.switch_index))
    return {
        "cost": round(plan.cost.total, 4),
        "iterations": plan.iterations,
        "plan": hashlib.sha256(switches.encode()).hexdigest()[:16],
    }


@pytest.mark.parametrize("name", CASES)
def test_a_seed_gives_the_pinned_plan(name):
    found = fingerprint(name)
    pinned = json.loads(PINS.read_text())[name]
    if ON_WINDOWS and name == "opt":  # which takes another path to the same plan there
        del found["iterations"], pinned["iterations"]
    assert found == pinned


if __name__ == "__main__":
    PINS.write_text(json.dumps({name: fingerprint(name) for name in CASES}, indent=1) + "\n")
