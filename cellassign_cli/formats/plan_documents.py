"""The JSON that `solve` and `check` give, and the parts of it that the savings curve shares."""

import math
from collections.abc import Mapping
from dataclasses import asdict
from functools import partial
from typing import Any

import numpy as np

from cellassign_cli.formats.json_text import header
from cellassign_cli.problem.arrays import Floats
from cellassign_cli.problem.coverage import coverage, coverage_warning
from cellassign_cli.problem.instance import NEW, Instance
from cellassign_cli.problem.plan import Plan
from cellassign_cli.problem.review import Review
from cellassign_cli.problem.rules import Rules
from cellassign_cli.problem.scoring import Cost, binding, is_over
from cellassign_cli.problem.today import score_today, today_status

ISLAND_ADVICE = "-a hybrid --contiguous prevents islands"
# The rules that have keys at the top of a document. The first releases recorded no others.
TOP_RULES = ("max_moves", "move_cost", "contiguous", "move_unmeasured", "fewest_moves", "mend")


def plan_document(plan: Plan) -> dict[str, Any]:
    """The content of a JSON plan file."""
    return {
        **header("plan"),
        "instance": plan.instance.name,
        "algorithm": plan.algorithm,
        "params": dict(plan.params),
        "seed": plan.seed,
        "cost": _cost_fields(plan.cost),
        **today_fields(plan.instance),
        "moves": plan.moves,
        **rule_fields(plan.rules),
        "fewest_moves_proved": plan.fewest_moves_proved,
        "objective": plan.objective,
        "iterations": int(plan.iterations),
        "seconds": plan.seconds,
        "budget": plan.budget,
        "stop_reason": plan.stop_reason,
        "lower_bound": plan.lower_bound,
        "gap": plan.gap,
        "optimal": bool(plan.optimal),
        **_load_fields(plan.instance, plan.load, plan.loads),
        **_finding_fields(Review.of_plan(plan)),
        "assignment": plan.assignment,
    }


def check_document(review: Review, moves: int) -> dict[str, Any]:
    """What `check --json` prints."""
    instance = review.instance
    document = {
        **header("check"),
        "instance": instance.name,
        "audit": review.audit,
        "feasible": not review.violations,
        "cost": _cost_fields(review.score.cost),
        **today_fields(instance),
        "moves": moves,
        **rule_fields(review.rules),
        **_load_fields(instance, review.score.load, review.score.loads),
        **_finding_fields(review),
        **_audit_fields(review),
        "overloads": _overloads(review),
        "violations": [asdict(violation) for violation in review.violations],
    }
    if review.audit:
        document["new_cells"] = _cell_ids(instance, np.flatnonzero(instance.current_index == NEW))
    return document


def rule_fields(rules: Rules) -> dict[str, Any]:
    """The rules in force as JSON. The oldest also have keys of their own."""
    return {**{key: getattr(rules, key) for key in TOP_RULES}, "rules": rules.stated}


def today_fields(instance: Instance) -> dict[str, Any]:
    """The cost and state of today's plan as JSON; null if no cell has a switch today."""
    if not instance.current:
        return {"previous_cost": None, "previous_status": None}
    return {
        "previous_cost": score_today(instance).cost.total,
        "previous_status": today_status(instance),
    }


def coverage_fields(instance: Instance) -> dict[str, Any]:
    """The part of the network that a cost or saving covers, as JSON."""
    found = coverage(instance)
    fields: dict[str, Any] = {
        "cells": int(found.covered.sum()),
        "share": found.share,
        "volume_share": found.volume_share,
        "unmeasured": int(found.unknown.sum()),
    }
    warning = coverage_warning(instance)
    if warning:
        fields["warning"] = warning
    return fields


def island_warning(count: int, contiguous: bool) -> dict[str, str]:
    """The JSON that names the flag, if there are islands and it was not given."""
    if count and not contiguous:
        return {"warning": f"some areas are not whole; {ISLAND_ADVICE}"}
    return {}


def _cost_fields(cost: Cost) -> dict[str, float]:
    return {"total": cost.total, "cabling": cost.cabling, "handoff": cost.handoff}


def _load_fields(instance: Instance, load: Floats, loads: Mapping[str, Floats]) -> dict[str, Any]:
    """What each switch carries, may carry and must carry, and where limits bind."""

    def by_switch(values: Floats, omitted: float = math.inf) -> dict[str, float]:
        pairs = zip(instance.switch_ids, values.tolist(), strict=True)
        return {switch: value for switch, value in pairs if value != omitted}

    full = binding(instance, load, loads)
    return {
        "load": by_switch(load),
        "loads": {name: by_switch(values) for name, values in loads.items()},
        "limits": {name: by_switch(values) for name, values in instance.limits.items()},
        "floors": {name: by_switch(values, omitted=0) for name, values in instance.floors.items()},
        "binding": {name: [instance.switch_ids[k] for k in on] for name, on in full.items() if on},
    }


def _finding_fields(review: Review) -> dict[str, Any]:
    """What a planner must know besides the cost. Islands and strays appear if looked for."""
    instance = review.instance
    switch_ids = instance.switch_ids
    fields: dict[str, Any] = {
        "emptied": review.emptied,
        "coverage": coverage_fields(instance),
        "saving_unknown": _cell_ids(instance, np.flatnonzero(review.saving_unknown)),
    }
    if review.border:
        fields["border"] = review.border._asdict()
    if review.changed_scattered:
        fields["changed_scattered"] = review.changed_scattered
    if review.islands is not None:
        fields["islands"] = [
            {"switch": switch_ids[island.switch], "cells": _cell_ids(instance, island.cells)}
            for island in review.islands
        ]
        fields |= island_warning(len(review.islands), review.rules.contiguous)
    if review.strays is not None:
        fields["strays"] = [
            {
                "switch": switch_ids[stray.switch],
                "cells": _cell_ids(instance, stray.cells),
                "into": None if stray.into is None else switch_ids[stray.into],
            }
            for stray in review.strays
        ]
    return fields


def _audit_fields(review: Review) -> dict[str, Any]:
    instance = review.instance
    ids = instance.switch_ids
    found = review.findings
    cells = partial(_cell_ids, instance)
    return {
        "scattered": found.scattered,
        "enclaves": [
            {"switch": ids[each.switch], "cells": cells(each.cells), "into": ids[each.into]}
            for each in found.enclaves
        ],
        "split_sites": [
            {
                "site": site.name,
                "cells": cells(site.cells),
                "switches": [ids[k] for k in np.unique(review.switch[site.cells]) if k >= 0],
            }
            for site in found.split_sites
        ],
        "far_members": [
            {"site": far.name, "cells": cells(far.cells), "distance": far.distance}
            for far in found.far_members
        ],
        "outside_zone": [
            {"switch": ids[each.switch], "zone": each.zone, "cells": cells(each.cells)}
            for each in found.outside_zone
        ],
        "not_checked": list(found.not_checked),
    }


def _overloads(review: Review) -> list[dict[str, Any]]:
    return [
        {
            "switch": review.instance.switch_ids[k],
            "name": load.name,
            "load": float(load.after[k]),
            "limit": float(load.limit[k]),
        }
        for load in review.loads
        for k in np.flatnonzero(is_over(load.after, load.limit))
    ]


def _cell_ids(instance: Instance, cells: np.ndarray) -> list[str]:
    return [instance.cell_ids[cell] for cell in cells.tolist()]
