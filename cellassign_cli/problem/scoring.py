"""The one scorer: cost (Eq. 5) and feasibility (Eq. 1, 2 and the constraints) of any plan."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from cellassign_cli.errors import InputError, counted, listing
from cellassign_cli.problem.arrays import Bools, Floats, Ints
from cellassign_cli.problem.contiguity import Island, islands
from cellassign_cli.problem.display import amount
from cellassign_cli.problem.instance import NEW, Instance
from cellassign_cli.problem.loads import VOLUME
from cellassign_cli.problem.strays import Stray, unmended

UNASSIGNED = -1
MOST_NAMED_CELLS = 4  # in the message about an island or a stray
CAPACITY_TOLERANCE = 1e-11  # relative: rounding must not overload an exactly full switch


@dataclass(frozen=True)
class Cost:
    """The two terms of a plan's cost (Eq. 5 of the paper).

    Attributes:
        cabling: The cost of connecting each cell to its switch.
        handoff: The cost of the handoffs between cells on different switches.
    """

    cabling: float
    handoff: float

    @property
    def total(self) -> float:
        """Cabling plus handoff."""
        return self.cabling + self.handoff


@dataclass(frozen=True)
class Violation:
    """A broken rule.

    Attributes:
        kind: `unassigned`, `unknown`, `capacity`, `limit`, `floor`, `pin`, `allowed`, `group`,
            `contiguity` or `mend`.
        message: What is wrong, with the ids of the cells and switches.
    """

    kind: str
    message: str


@dataclass(frozen=True, eq=False)
class Score:
    """What `evaluate` finds of an assignment.

    Attributes:
        cost: Its cabling, handoff and total cost.
        load: The volume on each switch.
        violations: The rules that it breaks.
        loads: Each further load on each switch, by name.
    """

    cost: Cost
    load: Floats
    violations: tuple[Violation, ...]
    loads: Mapping[str, Floats] = field(default_factory=dict)

    def __repr__(self) -> str:
        verdict = "feasible"
        if self.violations:
            kinds = dict.fromkeys(violation.kind for violation in self.violations)
            verdict = f"{counted(len(self.violations), 'violation')} ({', '.join(kinds)})"
        return f"<Score: cost {amount(self.cost.total)}, {verdict}>"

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
    """Compute the cost of any assignment, and list the rules that it breaks.

    Args:
        instance: The network.
        assignment: Cell id to switch id, or a switch index for each cell. A cell that is left
            out, or has a negative index, is a violation and adds no cost.
        contiguous: Whether each island is a violation.
        mend: If given, each of today's strays of at most so many cells that is still there is a
            violation.

    Returns:
        The score. A broken rule or an unknown id is one of its `violations`, not an error.

    Raises:
        InputError: The indices are not one whole number below `instance.m` for each cell.
    """
    unknown: list[Violation] = []
    if isinstance(assignment, Mapping):
        assignment, unknown = by_index(instance, assignment)
    switch = np.asarray(assignment)
    if switch.shape != (instance.n,) or switch.dtype.kind not in "iu" or switch.max() >= instance.m:
        raise InputError(f"an assignment is {instance.n} switch indices below {instance.m}")
    carried = _carried(instance, switch)
    violations = [
        *unknown,
        *_unassigned_cells(instance, switch),
        *_broken_limits(instance, carried),
        *_broken_floors(instance, carried),
        *_broken_restrictions(instance, switch),
        *_split_groups(instance, switch),
    ]
    if contiguous:
        for island in islands(instance, switch):
            violations.append(Violation("contiguity", island_text(instance, island)))
    if mend is not None:
        for stray in unmended(instance, switch, mend):
            violations.append(Violation("mend", stray_text(instance, stray)))
    loads = dict(zip(instance.columns.names, carried, strict=True))
    load = loads.pop(VOLUME)
    return Score(cost=_cost(instance, switch), load=load, loads=loads, violations=tuple(violations))


def score_today(instance: Instance) -> Score:
    """The score of today's plan, found once."""
    if instance not in _TODAY:
        _TODAY[instance] = evaluate(instance, instance.current_index)
    return _TODAY[instance]


def is_over(load: Floats, limit: Floats) -> Bools:
    """Where a load breaks its upper limit."""
    return load > limit * (1 + CAPACITY_TOLERANCE)


def is_under(load: Floats, floor: Floats) -> Bools:
    """Where a load breaks its floor."""
    return load < floor * (1 - CAPACITY_TOLERANCE)


def crosses(here: np.ndarray, there: np.ndarray) -> Bools:
    """Whether handoffs between cells on these switches are paid. With no switch they are not."""
    return (here != there) & (here >= 0) & (there >= 0)


def split_groups(instance: Instance, assignment: Ints) -> dict[str, list[int]]:
    """The groups that are on more than one switch, each with its cells."""
    cells, groups = instance.constraints.grouped
    placed = assignment[cells] >= 0
    switch = assignment[cells[placed]]
    any_switch_of_group = np.empty(cells.size, dtype=assignment.dtype)
    any_switch_of_group[groups[placed]] = switch
    apart = cells[placed][any_switch_of_group[groups[placed]] != switch]
    if not apart.size:
        return {}
    names = {instance.constraints.group[cell] for cell in apart.tolist()}
    return {name: cells for name, cells in instance.constraints.members().items() if name in names}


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
    percent = 100 * (1 - after / before) if before else None
    return before - after, percent


def island_text(instance: Instance, island: Island) -> str:
    """An island in words."""
    names = listing([instance.cell_ids[cell] for cell in island.cells], MOST_NAMED_CELLS)
    size = counted(island.cells.size, "cell")
    return f"switch {instance.switch_ids[island.switch]!r} has an island of {size}: {names}"


def stray_text(instance: Instance, stray: Stray) -> str:
    """A stray in words."""
    names = listing([instance.cell_ids[cell] for cell in stray.cells], MOST_NAMED_CELLS)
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


def _cost(instance: Instance, switch: Ints) -> Cost:
    placed = np.flatnonzero(switch >= 0)
    pairs = instance.handoffs.tocoo()
    crossing = crosses(switch[pairs.row], switch[pairs.col])
    return Cost(
        cabling=float(instance.cabling_between(placed, switch[placed]).sum()),
        handoff=float(pairs.data[crossing].sum()),
    )


def _carried(instance: Instance, switch: Ints) -> Floats:
    """A row for each of the instance's columns, with what each switch carries of that load."""
    placed = np.flatnonzero(switch >= 0)
    carried = np.zeros((len(instance.columns.names), instance.m))
    for totals, amounts in zip(carried, instance.columns.use[placed].T, strict=True):
        np.add.at(totals, switch[placed], amounts)
    return carried


def _unassigned_cells(instance: Instance, switch: Ints) -> Iterator[Violation]:
    for cell in np.flatnonzero(switch < 0):
        yield Violation("unassigned", f"cell {instance.cell_ids[cell]!r} has no switch")


def _broken_limits(instance: Instance, carried: Floats) -> Iterator[Violation]:
    columns = instance.columns
    for column, switch in np.argwhere(is_over(carried, columns.limit.T)):
        name = columns.names[column]
        load = carried[column, switch]
        limit = columns.limit[switch, column]
        kind = "capacity" if name == VOLUME else "limit"
        state = "overloaded" if name == VOLUME else f"over its limit on {name!r}"
        yield Violation(
            kind,
            f"switch {instance.switch_ids[switch]!r} is {state} by {load - limit:.6g} "
            f"(load {load:.10g}, {kind} {limit:.10g})",
        )


def _broken_floors(instance: Instance, carried: Floats) -> Iterator[Violation]:
    columns = instance.columns
    for column, switch in np.argwhere(is_under(carried, columns.floor.T)):
        name = columns.names[column]
        load = carried[column, switch]
        floor = columns.floor[switch, column]
        yield Violation(
            "floor",
            f"switch {instance.switch_ids[switch]!r} is under its floor on {name!r} by "
            f"{floor - load:.6g} (load {load:.10g}, floor {floor:.10g})",
        )


def _broken_restrictions(instance: Instance, switch: Ints) -> Iterator[Violation]:
    """The pins, then the allowed lists."""
    switch_ids = instance.switch_ids

    def whereabouts(cell: int) -> str:
        return f"cell {instance.cell_ids[cell]!r} is on {switch_ids[switch[cell]]!r}"

    for cell, pin in instance.constraints.pin.items():
        if switch[cell] >= 0 and switch[cell] != pin:
            yield Violation("pin", f"{whereabouts(cell)} but pinned to {switch_ids[pin]!r}")
    for cell, allowed in instance.constraints.allowed.items():
        if switch[cell] >= 0 and switch[cell] not in allowed:
            options = listing([switch_ids[k] for k in allowed])
            yield Violation("allowed", f"{whereabouts(cell)} but allowed only on {options}")


def _split_groups(instance: Instance, switch: Ints) -> Iterator[Violation]:
    for name, members in split_groups(instance, switch).items():
        cells = listing([instance.cell_ids[cell] for cell in members])
        used = sorted({int(switch[cell]) for cell in members if switch[cell] >= 0})
        switches = listing([instance.switch_ids[k] for k in used])
        yield Violation("group", f"group {name!r} (cells {cells}) is split over {switches}")
