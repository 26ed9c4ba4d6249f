"""Retiring, splitting and keeping a switch. Each gives an instance that any solver takes."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from typing import TYPE_CHECKING, Any

import numpy as np

from cellassign_cli.errors import InputError, listing, suggestion
from cellassign_cli.problem.arrays import Bools, Floats
from cellassign_cli.problem.constraints import Constraints

if TYPE_CHECKING:
    from cellassign_cli.problem.instance import Instance

LARGEST_SHARE = 0.6  # of a split switch's volume on either half, which leaves the other 40%


def retire(instance: "Instance", switch_id: str) -> "Instance":
    """The instance without this switch. Its cells keep it as `current`, so they must move."""
    retired = _index(instance, switch_id, "retire")
    if instance.m == 1:
        raise InputError(f"cannot retire {switch_id!r}: it is the only switch")
    open_to = instance.constraints.open_switches()
    stuck = [instance.cell_ids[cell] for cell in sorted(open_to) if open_to[cell] == {retired}]
    if stuck:
        raise InputError(
            f"cannot retire {switch_id!r}: pins or allowed lists leave no other switch to "
            f"{listing(stuck)}"
        )
    kept = [switch for switch in range(instance.m) if switch != retired]
    new_index = {old: new for new, old in enumerate(kept)}
    constraints = Constraints(
        pin={cell: new_index[switch] for cell, switch in instance.constraints.pin.items()},
        allowed={
            cell: tuple(new_index[switch] for switch in switches if switch != retired)
            for cell, switches in instance.constraints.allowed.items()
        },
        group=instance.constraints.group,
    )
    cabling = instance.cabling_between(np.arange(instance.n), np.array([retired]))
    return replace(
        instance,
        switch_ids=tuple(instance.switch_ids[switch] for switch in kept),
        constraints=constraints,
        retired={**instance.retired, switch_id: cabling},
        **_switch_fields(instance, kept),
    )


def split(
    instance: "Instance", switch_id: str, new_id: str | None = None, is_leaving: Bools | None = None
) -> "Instance":
    """The instance with a twin of this switch, which comes last and must share its cells.

    Those cells are allowed only on the two. Their volume becomes a further load, of which either
    may carry `LARGEST_SHARE`. A cell that is pinned to the switch stays on it. One that
    `is_leaving` is not among those shared.
    """
    original = _index(instance, switch_id, "split")
    if is_split(instance, switch_id):
        raise InputError(f"cannot split {switch_id!r}: it is being split already")
    twin = instance.m
    shared = _cells_to_share(instance, original)
    if is_leaving is not None:
        shared &= ~is_leaving
    amounts = _amounts_to_share(instance, shared, switch_id)

    allowed = dict(instance.constraints.allowed)
    for cell, switches in instance.constraints.allowed.items():
        if original in switches:
            allowed[cell] = (*switches, twin)
    for cell in np.flatnonzero(shared).tolist():
        allowed[cell] = (original, twin)

    load_name = _shared_load(switch_id)
    limit = np.full(instance.m + 1, np.inf)
    limit[[original, twin]] = LARGEST_SHARE * amounts.sum()
    fields = _switch_fields(instance, [*range(instance.m), original])
    fields["limits"][load_name] = limit
    return replace(
        instance,
        switch_ids=(*instance.switch_ids, _twin_id(instance, switch_id, new_id)),
        constraints=replace(instance.constraints, allowed=allowed),
        loads={**instance.loads, load_name: amounts},
        **fields,
    )


def is_split(instance: "Instance", switch_id: str) -> bool:
    """Whether `split` has given this switch a twin."""
    return _shared_load(switch_id) in instance.loads


def split_switches(instance: "Instance") -> list[tuple[int, int]]:
    """Each switch that `split` has given a twin, with that twin."""
    limits = (instance.limits.get(_shared_load(name)) for name in instance.switch_ids)
    pairs = (np.flatnonzero(np.isfinite(limit)).tolist() for limit in limits if limit is not None)
    return [(pair[0], pair[-1]) for pair in pairs]


def keep(instance: "Instance", switch_id: str) -> "Instance":
    """The instance in which this switch has just its cells of today, whatever else binds them.

    They are pinned, and leave any group that they share with others. `Instance.kept` closes the
    switch to the other cells.
    """
    switch = _index(instance, switch_id, "keep")
    is_own = instance.current_index == switch
    old = instance.constraints
    mixed = {name for cell, name in old.group.items() if not is_own[cell]}
    open_to = old.restrictions()
    bound = [cell for cell in sorted(open_to) if open_to[cell] == {switch} and not is_own[cell]]
    if bound:
        names = listing([instance.cell_ids[cell] for cell in bound])
        raise InputError(f"cannot keep {switch_id!r}: pins or allowed lists send {names} into it")
    constraints = Constraints(
        pin={**old.pin, **dict.fromkeys(np.flatnonzero(is_own).tolist(), switch)},
        allowed={cell: listed for cell, listed in old.allowed.items() if not is_own[cell]},
        group={
            cell: name for cell, name in old.group.items() if not (is_own[cell] and name in mixed)
        },
    )
    return replace(instance, constraints=constraints, kept=instance.kept | {switch_id})


def _shared_load(switch_id: str) -> str:
    return f"volume from {switch_id}"


def _index(instance: "Instance", switch_id: str, action: str) -> int:
    known = instance.switch_ids
    if switch_id not in known:
        hint = suggestion(str(switch_id), known) or f"; the switches are {listing(known)}"
        raise InputError(f"there is no switch {switch_id!r} to {action}{hint}")
    return known.index(switch_id)


def _switch_fields(instance: "Instance", sources: Sequence[int]) -> dict[str, Any]:
    """The fields that have a value for each switch, for switches that copy `sources`."""
    chosen = np.array(sources)
    fields: dict[str, Any] = {
        "capacity": instance.capacity[chosen],
        "limits": {name: values[chosen] for name, values in instance.limits.items()},
        "floors": {name: values[chosen] for name, values in instance.floors.items()},
    }
    if instance.cabling is not None:
        fields["cabling"] = instance.cabling[:, chosen]
    if instance.positions is not None:
        positions = instance.positions
        fields["positions"] = replace(positions, switches=positions.switches[chosen])
    return fields


def _cells_to_share(instance: "Instance", switch: int) -> Bools:
    """The switch's cells of today, without those that a pin or an allowed list sends elsewhere."""
    shared = instance.current_index == switch
    for cell, switches in instance.constraints.open_switches().items():
        if switch not in switches:
            shared[cell] = False
    return shared


def _amounts_to_share(instance: "Instance", shared: Bools, switch_id: str) -> Floats:
    """The volume of the shared cells, and 0 for the others. With no volume, each counts 1."""
    if not shared.any():
        raise InputError(f"cannot split {switch_id!r}: no cell has it as its 'current' switch")
    amounts = np.where(shared, instance.volume, 0.0)
    if not amounts.any():
        amounts = shared.astype(np.float64)
    unit = instance.constraints.units(instance.n)
    unit_amounts = np.bincount(unit, amounts)
    largest = unit_amounts.argmax()
    share = unit_amounts[largest] / amounts.sum()
    if share > LARGEST_SHARE and not np.isclose(share, LARGEST_SHARE):
        cells = [instance.cell_ids[cell] for cell in np.flatnonzero(shared & (unit == largest))]
        raise InputError(
            f"cannot split {switch_id!r}: {share:.0%} of its volume is in one cell or group "
            f"({listing(cells)}), and each half needs at least {1 - LARGEST_SHARE:.0%}"
        )
    return amounts


def _twin_id(instance: "Instance", switch_id: str, chosen: str | None) -> str:
    """The `chosen` id; or `ID-2`, or the next number if a switch, present or retired, has that."""
    taken = {*instance.switch_ids, *instance.current.values()}
    if chosen is None:
        candidates = (f"{switch_id}-{number}" for number in count(2))
        return next(name for name in candidates if name not in taken)
    if not chosen or chosen in taken:
        raise InputError(
            f"cannot split {switch_id!r}: the new switch needs an id of its own, not {chosen!r}"
        )
    return chosen
