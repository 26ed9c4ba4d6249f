"""Today's plan: what it costs, which rules it breaks, and what another plan saves on it.

A new cell has no cost today, so a comparison leaves it out on both sides. A cell on a retired
switch counts like any other, but for its cabling if that is not known.
"""

from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from cellassign_cli.problem.arrays import Floats, Ints
from cellassign_cli.problem.instance import NEW, RETIRED, Instance
from cellassign_cli.problem.rules import NO_RULES, Rules
from cellassign_cli.problem.scoring import (
    UNASSIGNED,
    Cost,
    Score,
    Violation,
    evaluate,
    handoff_cost,
)


class Comparison(NamedTuple):
    """Today's plan and another, without the cells that lack a switch in either."""

    before: Ints  # indices into `Instance.previous_ids`
    after: Ints
    cost_before: Cost
    cost_after: Cost
    cabling_saved: Floats  # by each cell

    @property
    def saving(self) -> float:
        """What the other plan saves in all."""
        return self.cost_before.total - self.cost_after.total

    @property
    def saving_share(self) -> float | None:
        """The same as a share of today's cost, unless that is 0."""
        return self.saving / self.cost_before.total if self.cost_before.total else None


_SCORES: WeakKeyDictionary[Instance, Score] = WeakKeyDictionary()


def score_today(instance: Instance) -> Score:
    """The score of today's plan under the instance's own rules, found once."""
    if instance not in _SCORES:
        _SCORES[instance] = evaluate_today(instance, NO_RULES)
    return _SCORES[instance]


def evaluate_today(instance: Instance, rules: Rules) -> Score:
    """The score of today's plan. A new cell has no switch yet, which is not a fault."""
    today = instance.current_index
    score = evaluate(instance, today, rules=rules)
    violations = [
        Violation(
            "unassigned",
            f"cell {instance.cell_ids[cell]!r} is on retired switch {instance.current[cell]!r}",
        )
        for cell in np.flatnonzero(today == RETIRED).tolist()
    ]
    violations += [fault for fault in score.violations if fault.kind != "unassigned"]
    cost = Cost(
        cabling=float(np.nansum(_cabling_today(instance))),
        handoff=handoff_cost(instance, instance.previous_index),
    )
    return replace(score, cost=cost, violations=tuple(violations))


def compare(instance: Instance, switch: Ints) -> Comparison:
    """Set a plan against today's."""
    in_both = (instance.current_index != NEW) & (switch >= 0)
    before = np.where(in_both, instance.previous_index, UNASSIGNED)
    after = np.where(in_both, switch, UNASSIGNED)
    cabling_before = _cabling_today(instance)
    cabling_after = instance.cabling_between(np.arange(instance.n), np.maximum(switch, 0))
    is_known = in_both & ~np.isnan(cabling_before)
    return Comparison(
        before=before,
        after=after,
        cost_before=Cost(float(cabling_before[is_known].sum()), handoff_cost(instance, before)),
        cost_after=Cost(float(cabling_after[is_known].sum()), handoff_cost(instance, after)),
        cabling_saved=np.where(is_known, cabling_before - cabling_after, 0.0),
    )


def cells_with_unknown_cabling(instance: Instance) -> int:
    """How many cells are on a retired switch whose cabling costs the instance does not have."""
    return int((np.isnan(_cabling_today(instance)) & (instance.current_index != NEW)).sum())


def today_status(instance: Instance) -> str:
    """`incomplete` if today's cost leaves something out, or else `feasible` or `infeasible`."""
    if (instance.current_index == NEW).any() or cells_with_unknown_cabling(instance):
        return "incomplete"
    return "feasible" if score_today(instance).feasible else "infeasible"


def _cabling_today(instance: Instance) -> Floats:
    """Each cell's cabling cost on its switch of today; NaN if it is new, or that is not known."""
    today = instance.current_index
    cabling = instance.cabling_between(np.arange(instance.n), np.maximum(today, 0))
    cabling[today == NEW] = np.nan
    cabling[today == RETIRED] = np.nan if instance.has_cabling else 0.0
    for cell in np.flatnonzero(today == RETIRED).tolist():
        if instance.current[cell] in instance.retired:
            cabling[cell] = instance.retired[instance.current[cell]][cell]
    return cabling
