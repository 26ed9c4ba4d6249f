"""The one scorer: cost (Eq. 5) and feasibility (Eq. 1, 2 and the constraints) of any plan."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from cellassign_cli.errors import InputError, counted, listing
from cellassign_cli.problem.arrays import Bools, Floats, Ints
from cellassign_cli.problem.contiguity import Island, islands
from cellassign_cli.problem.instance import NEW, Instance
from cellassign_cli.problem.strays import Stray, unmended

UNASSIGNED = -1
CAPACITY_TOLERANCE = 1e-11  # relative: rounding must not overload an exactly full switch


@dataclass(frozen=True)
class Cost:
    """The two terms of Eq. 5."""

    cabling: float
    handoff: float

    @property
    def total(self) -> float:
        """Cabling plus handoff."""
        return self.cabling + self.handoff


@dataclass(frozen=True)
class Violation:
    """A broken rule.

    The kinds are unassigned, unknown, capacity, limit, floor, pin, allowed, group, contiguity and
    mend.
    """

    kind: str
    message: str


@dataclass(frozen=True, eq=False)
class Score:
    """What a plan costs, what it loads on each switch and which rules it breaks.

    `load` is the volume on each switch, and `loads` holds the further loads by name.
    """

    cost: Cost
    load: Floats
    violations: tuple[Violation, ...]
    loads: Mapping[str, Floats] = field(default_factory=dict)

    @property
    def feasible(self) -> bool:
        """Whether no rule is broken."""
        return not self.violations


_TODAY: WeakKeyDictionary[Instance, Score] = WeakKeyDictionary()


def evaluate(
    instance: Instance,
    assignment: Mapping[str, str] | ArrayLike,
    contiguous: bool = False,
    mend: int | None = None,
) -> Score:
    """Score a mapping of cell ids to switch ids, or one switch index per cell.

    A cell with no switch (left out, or a negative index) is a violation and adds no cost.
    With `contiguous`, each island is a violation too. With `mend`, so is each of today's strays
    of at most that many cells that is still there.
    """
    unknown: list[Violation] = []
    if isinstance(assignment, Mapping):
        assignment, unknown = by_index(instance, assignment)
    switch = np.asarray(assignment)
    if switch.shape != (instance.n,) or switch.dtype.kind not in "iu" or switch.max() >= instance.m:
        raise InputError(f"an assignment is {instance.n} switch indices below {instance.m}")
    placed = np.flatnonzero(switch >= 0)
    pairs = instance.handoffs.tocoo()
    here, there = switch[pairs.row], switch[pairs.col]
    cost = Cost(
        cabling=float(instance.cabling_between(placed, switch[placed]).sum()),
        handoff=float(pairs.data[(here != there) & (here >= 0) & (there >= 0)].sum()),
    )
    names, use, _ = instance.columns
    carried = np.zeros((len(names), instance.m))
    for total, amounts in zip(carried, use[placed].T, strict=True):
        np.add.at(total, switch[placed], amounts)
    broken = [*unknown, *_violations(instance, switch, carried)]
    if contiguous:
        found = islands(instance, switch)
        broken += [Violation("contiguity", island_text(instance, island)) for island in found]
    if mend is not None:
        left = unmended(instance, switch, mend)
        broken += [Violation("mend", stray_text(instance, stray)) for stray in left]
    return Score(cost, carried[0], tuple(broken), dict(zip(names[1:], carried[1:], strict=True)))


def score_today(instance: Instance) -> Score:
    """The score of today's plan, found once."""
    if instance not in _TODAY:
        _TODAY[instance] = evaluate(instance, instance.current_index)
    return _TODAY[instance]


def moved(instance: Instance, assignment: Ints) -> Bools:
    """Which cells leave the switch that they have today. A new cell never counts."""
    today = instance.current_index
    return (today != NEW) & (today != assignment)


def emptied(instance: Instance, assignment: Ints) -> list[int]:
    """The switches that a plan leaves with no cell, but for those that have none today either."""
    in_use = instance.current_index if instance.current else np.arange(instance.m)
    return np.setdiff1d(in_use[in_use >= 0], assignment).tolist()


def saving(instance: Instance, assignment: Ints) -> tuple[float, float | None]:
    """What a plan saves on today's, also in percent unless today's costs nothing.

    Both sides leave out the cells that are new or on a retired switch, which have no cost today.
    """
    today = instance.current_index
    before = score_today(instance).cost.total
    after = evaluate(instance, np.where(today >= 0, assignment, UNASSIGNED)).cost.total
    return before - after, 100 * (1 - after / before) if before else None


def island_text(instance: Instance, island: Island) -> str:
    """An island in words."""
    names = listing([instance.cell_ids[i] for i in island.cells], 4)
    size = counted(island.cells.size, "cell")
    return f"switch {instance.switch_ids[island.switch]!r} has an island of {size}: {names}"


def stray_text(instance: Instance, stray: Stray) -> str:
    """A stray in words."""
    names = listing([instance.cell_ids[cell] for cell in stray.cells], 4)
    size = counted(stray.cells.size, "cell")
    where = "" if stray.into is None else f" in {instance.switch_ids[stray.into]!r}"
    return f"switch {instance.switch_ids[stray.switch]!r} has a stray of {size}{where}: {names}"


def by_index(instance: Instance, named: Mapping[str, str]) -> tuple[Ints, list[Violation]]:
    """Each cell's switch index, or `UNASSIGNED`, and a violation for each unknown id."""
    cells = {name: i for i, name in enumerate(instance.cell_ids)}
    switches = {name: k for k, name in enumerate(instance.switch_ids)}
    assignment = np.full(instance.n, UNASSIGNED, dtype=np.int32)
    unknown = []
    for cell, switch in named.items():
        if cell not in cells:
            unknown.append(Violation("unknown", f"cell {cell!r} is not in the instance"))
        elif switch not in switches:
            unknown.append(Violation("unknown", f"cell {cell!r} is on unknown switch {switch!r}"))
        else:
            assignment[cells[cell]] = switches[switch]
    return assignment, unknown


def _splits_a_group(instance: Instance, switch: Ints) -> bool:
    cells, groups = instance.constraints.grouped
    placed = switch[cells] >= 0
    on, groups, one_of = switch[cells[placed]], groups[placed], np.empty(cells.size, switch.dtype)
    one_of[groups] = on
    return bool((one_of[groups] != on).any())


def _violations(instance: Instance, switch: Ints, carried: Floats) -> Iterator[Violation]:
    cells, switches, rules = instance.cell_ids, instance.switch_ids, instance.constraints
    for i in np.flatnonzero(switch < 0):
        yield Violation("unassigned", f"cell {cells[i]!r} has no switch")
    names, _, limit = instance.columns
    for column, k in np.argwhere(carried > limit.T * (1 + CAPACITY_TOLERANCE)):
        load, most = carried[column, k], limit[k, column]
        kind = "limit" if column else "capacity"
        state = f"over its limit on {names[column]!r}" if column else "overloaded"
        yield Violation(
            kind,
            f"switch {switches[k]!r} is {state} by {load - most:.6g} "
            f"(load {load:.10g}, {kind} {most:.10g})",
        )
    floor = instance.columns.floor
    for column, k in np.argwhere(carried < floor.T * (1 - CAPACITY_TOLERANCE)):
        load = carried[column, k]
        least = floor[k, column]
        yield Violation(
            "floor",
            f"switch {switches[k]!r} is under its floor on {names[column]!r} by "
            f"{least - load:.6g} (load {load:.10g}, floor {least:.10g})",
        )
    for cell, pin in rules.pin.items():
        if 0 <= switch[cell] != pin:
            where = f"is on {switches[switch[cell]]!r} but pinned to {switches[pin]!r}"
            yield Violation("pin", f"cell {cells[cell]!r} {where}")
    for cell, allowed in rules.allowed.items():
        if switch[cell] >= 0 and switch[cell] not in allowed:
            options = listing([switches[k] for k in allowed])
            where = f"is on {switches[switch[cell]]!r} but allowed only on {options}"
            yield Violation("allowed", f"cell {cells[cell]!r} {where}")
    for name, members in rules.members().items() if _splits_a_group(instance, switch) else ():
        used = sorted({int(switch[cell]) for cell in members if switch[cell] >= 0})
        if len(used) > 1:
            yield Violation(
                "group",
                f"group {name!r} (cells {listing([cells[cell] for cell in members])}) "
                f"is split over {listing([switches[k] for k in used])}",
            )
