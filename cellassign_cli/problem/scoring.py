"""The one scorer: cost (Eq. 5) and feasibility (Eq. 1, 2 and the constraints) of any plan."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cellassign_cli.errors import InputError, counted, listing
from cellassign_cli.problem.arrays import Bools, Floats, Ints
from cellassign_cli.problem.contiguity import Island, islands, islands_since
from cellassign_cli.problem.display import amount
from cellassign_cli.problem.instance import NEW, Instance
from cellassign_cli.problem.loads import VOLUME
from cellassign_cli.problem.rules import NO_RULES, Rules
from cellassign_cli.problem.strays import Stray, strays_to_mend, without_strays
from cellassign_cli.problem.switch_changes import is_split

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
            `keep`, `moves`, `contiguity` or `mend`.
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


class Rank(NamedTuple):
    """Of two feasible plans, the better has the lower rank. Tuples compare field by field."""

    moves: int  # 0 unless the rule is `fewest_moves`
    held_moves: int  # see `held`
    objective: float  # the cost, with the price of the moves


def evaluate(
    instance: Instance,
    assignment: Mapping[str, str] | ArrayLike,
    contiguous: bool = False,
    mend: int | None = None,
    *,
    rules: Rules = NO_RULES,
) -> Score:
    """Compute the cost of any assignment, and list the rules that it breaks.

    Args:
        instance: The network.
        assignment: Cell id to switch id, or a switch index for each cell. A cell that is left
            out, or has a negative index, is a violation and adds no cost.
        contiguous: Whether each island is a violation, whatever `rules` say.
        mend: In place of `rules.mend`.
        rules: The rules to hold it to. If they retire or split switches, indices are those of
            `rules.apply(instance)`.

    Returns:
        The score. A broken rule or an unknown id is one of its `violations`, not an error.

    Raises:
        InputError: The indices are not one whole number below `instance.m` for each cell, or the
            rules do not fit the instance.
    """
    instance = rules.apply(instance)
    if isinstance(assignment, Mapping):
        switch = by_index(instance, assignment)
        violations = list(_unknown_ids(instance, assignment))
        is_left_out = np.array([cell not in assignment for cell in instance.cell_ids])
    else:
        switch = _checked(instance, assignment)
        violations = []
        is_left_out = switch < 0
    for cell in np.flatnonzero(is_left_out):
        message = f"cell {instance.cell_ids[cell]!r} has no switch"
        violations.append(Violation("unassigned", message))

    carried = _carried(instance, switch)
    violations += [
        *_broken_limits(instance, carried),
        *_broken_floors(instance, carried),
        *_broken_restrictions(instance, switch),
        *_split_groups(instance, switch),
        *_entries_into_kept(instance, switch),
        *_too_many_moves(instance, switch, rules.max_moves),
    ]
    if contiguous or rules.contiguous:
        violations += _islands(instance, switch)
    violations += _unmended(instance, switch, rules.mend if mend is None else mend)
    loads = dict(zip(instance.columns.names, carried, strict=True))
    load = loads.pop(VOLUME)
    return Score(cost=_cost(instance, switch), load=load, loads=loads, violations=tuple(violations))


def rank(instance: Instance, assignment: Ints, rules: Rules) -> Rank:
    """The rank of a feasible plan, for an instance to which the rules have been applied."""
    is_moved = moved(instance, assignment)
    moves = int(is_moved.sum())
    return Rank(
        moves=moves if rules.fewest_moves else 0,
        held_moves=int((is_moved & held(instance, rules)).sum()),
        objective=_cost(instance, assignment).total + rules.move_cost * moves,
    )


def blind(instance: Instance, rules: Rules) -> Bools:
    """The cells that should stay, because nobody knows what their move would save.

    Those are the unmeasured ones; or all, where no plan costs anything.
    """
    if not (instance.has_costs or rules.move_cost):
        return np.ones(instance.n, dtype=bool)
    return instance.unmeasured & (not rules.move_unmeasured)


def held(instance: Instance, rules: Rules) -> Bools:
    """The `blind` cells, of which as few as possible may move, but for those that are asked to.

    A rule asks that of the strays to mend, and of the cells of a switch that is retired or split.
    """
    is_split_up = np.array([is_split(instance, switch_id) for switch_id in instance.switch_ids])
    today = without_strays(instance, rules.mend)
    return blind(instance, rules) & (today >= 0) & ~is_split_up[np.maximum(today, 0)]


def is_over(load: Floats, limit: Floats) -> Bools:
    """Where a load breaks its upper limit."""
    return load > limit * (1 + CAPACITY_TOLERANCE)


def is_under(load: Floats, floor: Floats) -> Bools:
    """Where a load breaks its floor."""
    return load < floor * (1 - CAPACITY_TOLERANCE)


def handoff_cost(instance: Instance, switch: Ints) -> float:
    """The cost of the handoffs between cells whose numbers in `switch` differ."""
    pairs = instance.handoffs.tocoo()
    return float(pairs.data[crosses(switch[pairs.row], switch[pairs.col])].sum())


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


def by_index(instance: Instance, named: Mapping[str, str]) -> Ints:
    """Each cell's switch index, or `UNASSIGNED` if it is left out or on an unknown switch."""
    switches: dict[str | None, int] = {name: k for k, name in enumerate(instance.switch_ids)}
    indices = [switches.get(named.get(cell), UNASSIGNED) for cell in instance.cell_ids]
    return np.array(indices, dtype=np.int32)


def _checked(instance: Instance, assignment: ArrayLike) -> Ints:
    switch = np.asarray(assignment)
    if switch.shape != (instance.n,) or switch.dtype.kind not in "iu" or switch.max() >= instance.m:
        raise InputError(f"an assignment is {instance.n} switch indices below {instance.m}")
    return switch


def _cost(instance: Instance, switch: Ints) -> Cost:
    placed = np.flatnonzero(switch >= 0)
    cabling = float(instance.cabling_between(placed, switch[placed]).sum())
    return Cost(cabling=cabling, handoff=handoff_cost(instance, switch))


def _carried(instance: Instance, switch: Ints) -> Floats:
    """A row for each of the instance's columns, with what each switch carries of that load."""
    placed = np.flatnonzero(switch >= 0)
    carried = np.zeros((len(instance.columns.names), instance.m))
    for totals, amounts in zip(carried, instance.columns.use[placed].T, strict=True):
        np.add.at(totals, switch[placed], amounts)
    return carried


def _unknown_ids(instance: Instance, named: Mapping[str, str]) -> Iterator[Violation]:
    cells = set(instance.cell_ids)
    switches = set(instance.switch_ids)
    for cell, switch in named.items():
        if cell not in cells:
            yield Violation("unknown", f"cell {cell!r} is not in the instance")
        elif switch not in switches:
            yield Violation("unknown", f"cell {cell!r} is on unknown switch {switch!r}")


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
            if instance.is_zoned and cell in instance.zone:
                options += f" (its zone is {instance.zone[cell]!r})"
            yield Violation("allowed", f"{whereabouts(cell)} but allowed only on {options}")


def _split_groups(instance: Instance, switch: Ints) -> Iterator[Violation]:
    for name, members in split_groups(instance, switch).items():
        cells = listing([instance.cell_ids[cell] for cell in members])
        used = sorted({int(switch[cell]) for cell in members if switch[cell] >= 0})
        switches = listing([instance.switch_ids[k] for k in used])
        yield Violation("group", f"group {name!r} (cells {cells}) is split over {switches}")


def _entries_into_kept(instance: Instance, switch: Ints) -> Iterator[Violation]:
    """A kept switch's own cells are pinned to it, so none can leave."""
    for switch_id in sorted(instance.kept):
        k = instance.switch_ids.index(switch_id)
        for cell in np.flatnonzero((switch == k) & (instance.current_index != k)):
            yield Violation("keep", f"cell {instance.cell_ids[cell]!r} enters kept {switch_id!r}")


def _too_many_moves(instance: Instance, switch: Ints, most: int | None) -> Iterator[Violation]:
    moves = int((moved(instance, switch) & (switch >= 0)).sum())
    if most is not None and moves > most:
        yield Violation("moves", f"the plan has {counted(moves, 'move')}, above {most:,}")


def _islands(instance: Instance, switch: Ints) -> Iterator[Violation]:
    for island in islands(instance, switch):
        yield Violation("contiguity", island_text(instance, island))


def _unmended(instance: Instance, switch: Ints, most_cells: int | None) -> Iterator[Violation]:
    """The pieces that are islands only because today's small strays do not count.

    Nor does it mend an area's strays to dissolve the whole area.
    """
    strays = [] if most_cells is None else strays_to_mend(instance, most_cells)
    if not strays:
        return
    for k in np.setdiff1d([stray.switch for stray in strays], switch):
        yield Violation("mend", f"switch {instance.switch_ids[k]!r} is emptied, and not mended")
    stray_of_cell = {cell: stray for stray in strays for cell in stray.cells.tolist()}
    anyway = {int(island.cells[0]) for island in islands(instance, switch)}
    for island in islands_since(instance, without_strays(instance, most_cells), switch):
        if island.cells[0] in anyway:
            continue
        staying = island.cells[instance.current_index[island.cells] == island.switch].tolist()
        stray = next((stray_of_cell[cell] for cell in staying if cell in stray_of_cell), None)
        if stray:
            yield Violation("mend", stray_text(instance, stray))
        else:
            yield Violation("mend", f"{island_text(instance, island)}, in place of a mended stray")


def binding(instance: Instance, load: Floats, loads: Mapping[str, Floats]) -> dict[str, list[int]]:
    """For each load, the switches that have no room for one more average cell or group.

    `load` and `loads` are those of a `Plan` or `Score`. Cells that lack a load are not averaged.
    """
    columns = instance.columns
    unit = instance.constraints.units(instance.n)
    carried = {VOLUME: load, **loads}
    full = {}
    for name, amounts, limit in zip(columns.names, columns.use.T, columns.limit.T, strict=True):
        loaded_units = np.count_nonzero(np.bincount(unit, amounts))
        average = amounts.sum() / max(loaded_units, 1)
        with_one_more = carried.get(name, 0.0) + average
        full[name] = np.flatnonzero(is_over(with_one_more, limit)).tolist()
    return full
