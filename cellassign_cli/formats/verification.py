"""`verify`: reading what it compares, and its result as JSON."""

import math
import os
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from typing import Any

from cellassign_cli.errors import InputError, counted, listing
from cellassign_cli.formats.plan_ids import cell_names
from cellassign_cli.formats.plan_reader import load_assignment
from cellassign_cli.formats.tables.common.naming import Naming
from cellassign_cli.problem.instance import Instance
from cellassign_cli.problem.plan import Plan
from cellassign_cli.problem.verification import AreaLoad, Crossings, Verification

Warn = Callable[[str], None]


def verify(
    before: Instance,
    after: Instance,
    plan: Plan | Mapping[str, str] | str | os.PathLike[str] | None = None,
    warn: Warn | None = None,
) -> Verification:
    """Compare two instances of one network, as `cellassign verify` does.

    Args:
        before: The network as it was when the plan was made.
        after: The network imported again after the cut-over.
        plan: A plan for `before`, its assignment by ids, or the path of a plan file. Without one,
            every change is `unplanned`.
        warn: Called with a note on each thing that makes the result less sure.

    Returns:
        The moves that are done, outstanding and unplanned, and the saving that was achieved.

    Raises:
        InputError: The instances have few cells in common, or the plan is for another network.
    """
    warn = warn or (lambda message: None)
    planned = None if plan is None else _assignment(plan, before, warn)
    switches = {*before.switch_ids, *before.current.values(), *(planned or {}).values()}
    result = Verification(before, _spelt_like(after, before.cell_ids, switches, warn), planned)
    if planned is not None and planned.items() <= result.was.items():
        warn(f"the plan moves no cell of {before.name!r}: give the earlier instance first")
    changed = {*result.done, *result.unplanned}
    later = result.after
    unsure = [c for c, flag in zip(later.cell_ids, later.unmeasured, strict=True) if flag]
    if unsure:
        warn(
            f"{after.name!r} lacks handovers of {counted(len(unsure), 'cell')}, of which "
            f"{len(changed.intersection(unsure)):,} moved; the saving achieved leaves those out"
        )
    return result


def _assignment(
    plan: Plan | Mapping[str, str] | str | os.PathLike[str], before: Instance, warn: Warn
) -> dict[str, str]:
    if isinstance(plan, Plan):
        plan = plan.assignment
    elif not isinstance(plan, Mapping):
        plan = load_assignment(os.fspath(plan), before, warn)
    given = {str(cell): str(switch) for cell, switch in plan.items()}
    known = set(before.cell_ids)
    unknown = [cell for cell in given if cell not in known]
    lacks = f"{before.name!r} lacks {counted(len(unknown), 'cell')} of the plan"
    if 2 * len(unknown) > len(given):
        raise InputError(f"{lacks} ({listing(unknown, 3)}), so the plan is for another network")
    if unknown:
        warn(f"{lacks}, which are left out: {listing(unknown, 3)}")
    return {cell: switch for cell, switch in given.items() if cell in known}


def _spelt_like(
    after: Instance, cells: Collection[str], switches: Collection[str], warn: Warn
) -> Instance:
    """The instance with the earlier spelling of each id: a spreadsheet may have made 42 of 0042."""
    cell = _respellings(after.cell_ids, cells)
    switch = _respellings([*after.switch_ids, *after.current.values()], switches)
    changes = [*cell.items(), *switch.items()]
    if not changes:
        return after
    example = "{!r} for {!r}".format(*changes[0])
    warn(f"{after.name!r} spells {counted(len(changes), 'id')} otherwise, such as {example}")
    names = {cell.get(own, own): name for own, name in cell_names(after).items()}
    return replace(
        after,
        cell_ids=tuple(cell.get(own, own) for own in after.cell_ids),
        switch_ids=tuple(switch.get(own, own) for own in after.switch_ids),
        current={index: switch.get(own, own) for index, own in after.current.items()},
        origin={**after.origin, "cell_names": names},
    )


def _respellings(later: Collection[str], earlier: Collection[str]) -> dict[str, str]:
    """The ids that only one side has, paired where each fits just the other."""
    only_later = Naming(sorted(set(later) - set(earlier)))
    only_earlier = Naming(sorted(set(earlier) - set(later)))
    pairs = {}
    for index, name in enumerate(only_later.labels):
        found = only_earlier.find(name)
        if found >= 0 and only_later.find(only_earlier.labels[found]) == index:
            pairs[name] = only_earlier.labels[found]
    return pairs


def verification_document(result: Verification) -> dict[str, Any]:
    """What `verify --json` prints."""

    def crossings(own: Crossings | None) -> dict[str, float | None] | None:
        return None if own is None else own._asdict()

    def area_load(own: AreaLoad | None) -> dict[str, float | None] | None:
        if own is None:
            return None
        return {"load": own.load, "limit": own.limit if math.isfinite(own.limit) else None}

    return {
        "done": result.done,
        "outstanding": result.outstanding,
        "unplanned": result.unplanned,
        "new_cells": result.new_cells,
        "gone_cells": result.gone_cells,
        "promised": result.promised,
        "achieved": result.achieved,
        "crossings_before": crossings(result.crossings_before),
        "crossings_after": crossings(result.crossings_after),
        "loads": {
            name: {
                switch: {"before": area_load(before), "after": area_load(after)}
                for switch, (before, after) in by_switch.items()
            }
            for name, by_switch in result.loads.items()
        },
    }
