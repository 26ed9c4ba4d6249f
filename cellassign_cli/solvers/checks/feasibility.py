"""Quick proofs that no plan exists, each with its reason.

A *unit* is a group of cells, or a cell that is in none. Units are numbered as by `owners`.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cellassign_cli.errors import InfeasibleError, counted, listing
from cellassign_cli.problem.arrays import Bools, Floats, Ints
from cellassign_cli.problem.contacts import touching
from cellassign_cli.problem.contiguity import pieces_allowed
from cellassign_cli.problem.instance import NEW, Instance
from cellassign_cli.problem.loads import VOLUME
from cellassign_cli.problem.rules import NO_RULES, Rules
from cellassign_cli.problem.scoring import CAPACITY_TOLERANCE
from cellassign_cli.problem.strays import without_strays
from cellassign_cli.problem.today import evaluate_today
from cellassign_cli.solvers.forms.reduction import limited_columns, open_switches, owners

SEVERAL = -1  # in place of a switch: the unit fits on more than one


class _Units(NamedTuple):
    """The units of an instance."""

    instance: Instance
    owner: Ints  # (n,) each cell's unit
    open_to: dict[int, set[int]]  # the switches of each unit that may not use all
    by_list: dict[frozenset[int], list[int]]  # those units, by their switches

    def cell_ids(self, units: np.ndarray | int) -> list[str]:
        """The ids of the cells in these units."""
        return [self.instance.cell_ids[i] for i in np.flatnonzero(np.isin(self.owner, units))]

    def confinement(self, units: np.ndarray, switches: frozenset[int]) -> str:
        """Such as "cells 'A', 'B' of zone 'north' can only be on switch 's1'"."""
        instance = self.instance
        zones = {instance.zone.get(i) for i in np.flatnonzero(np.isin(self.owner, units)).tolist()}
        is_one_zone = instance.is_zoned and len(zones) == 1 and None not in zones
        of_zone = f" of zone {zones.pop()!r}" if is_one_zone else ""
        names = listing([instance.switch_ids[k] for k in sorted(switches)])
        noun = "switch" if len(switches) == 1 else "switches"
        return f"cells {listing(self.cell_ids(units))}{of_zone} can only be on {noun} {names}"


class _Load(NamedTuple):
    """One load, and the words for it."""

    use: Floats  # (n,)
    limit: Floats  # (m,)
    floor: Floats  # (m,)
    name: str

    @property
    def load_words(self) -> str:
        return "volume" if self.name == VOLUME else f"load {self.name!r}"

    @property
    def limit_word(self) -> str:
        return "capacity" if self.name == VOLUME else "limit"

    @property
    def limit_words(self) -> str:
        return "capacity" if self.name == VOLUME else f"limit on {self.name!r}"


def refuse_if_impossible(instance: Instance, rules: Rules = NO_RULES) -> None:
    """Raise `InfeasibleError` where counting shows it. Passing does not promise a plan."""
    reason = next(_reasons(instance, rules), None)
    if reason:
        raise InfeasibleError(f"no feasible plan: {reason}")


def _reasons(instance: Instance, rules: Rules) -> Iterator[str]:
    units = _units_of(instance)
    columns = instance.columns
    for column, name in enumerate(columns.names):
        load = _Load(
            use=columns.use[:, column],
            limit=columns.limit[:, column],
            floor=columns.floor[:, column],
            name=name,
        )
        yield from _too_much_in_all(load)
        yield from _too_much_in_one_unit(units, load)
        yield from _too_much_on_one_switch(units, load)
        yield from _too_much_for_an_allowed_list(units, load)
        yield from _too_little_for_the_floors(instance, load)
    yield from _no_switch_for_all_loads(units)
    if rules.contiguous and instance.current:
        yield from _cut_off_from_their_switches(units, rules)
    if rules.max_moves is not None:
        yield from _too_few_moves(units, rules, rules.max_moves)


def _too_few_moves(units: _Units, rules: Rules, max_moves: int) -> Iterator[str]:
    instance = units.instance
    too_small = f"the limit of {max_moves} moves is too small"
    needed = _moves_needed(units)
    if needed > max_moves:
        yield (
            f"{too_small}; at least {counted(needed, 'cell')} must move, off retired or "
            "overloaded switches or to meet a floor or a constraint"
        )
    if max_moves == 0 and len(instance.current) == instance.n:  # then today's is the only plan
        for violation in evaluate_today(instance, rules).violations:
            yield f"{too_small}; today, {violation.message}"


def moves_needed(instance: Instance) -> int:
    """A lower bound on the moves of any feasible plan."""
    return _moves_needed(_units_of(instance))


def _units_of(instance: Instance) -> _Units:
    owner = owners(instance)
    kept = {instance.switch_ids.index(switch_id) for switch_id in instance.kept}
    is_kept = np.bincount(owner, instance.on_switches(instance.kept)) > 0
    open_to = open_switches(instance, owner)
    by_list = defaultdict(list)
    for unit, switches in open_to.items():
        by_list[frozenset(switches if is_kept[unit] else switches - kept)].append(unit)
    return _Units(instance, owner, open_to, by_list)


def _too_much_in_all(load: _Load) -> Iterator[str]:
    total = load.use.sum()
    total_limit = load.limit.sum()
    if _exceeds(total, total_limit):
        subject = "capacity" if load.name == VOLUME else f"the {load.limit_words}"
        yield (
            f"{subject} is short by {total - total_limit:.6g} (total {load.load_words} "
            f"{total:.10g}, total {load.limit_word} {total_limit:.10g})"
        )


def _too_much_in_one_unit(units: _Units, load: _Load) -> Iterator[str]:
    use = np.bincount(units.owner, load.use)
    largest_limit = np.full(use.size, load.limit.max())
    for unit, switches in units.open_to.items():
        largest_limit[unit] = max(load.limit[k] for k in switches)
    for unit in np.flatnonzero(_exceeds(use, largest_limit)).tolist():
        cells = units.cell_ids(unit)
        subject = "cell" if len(cells) == 1 else "the group of cells"
        yield (
            f"{subject} {listing(cells)} has {load.load_words} {use[unit]:.10g}, which is "
            f"{use[unit] - largest_limit[unit]:.6g} more than the {load.limit_word} of the "
            f"largest switch open to it ({largest_limit[unit]:.10g})"
        )


def _too_much_on_one_switch(units: _Units, load: _Load) -> Iterator[str]:
    """The units that fit on only one switch may overload it together."""
    use = np.bincount(units.owner, load.use)
    second_largest_limit = np.sort(load.limit)[-2] if load.limit.size > 1 else -np.inf
    only_switch = np.where(_exceeds(use, second_largest_limit), load.limit.argmax(), SEVERAL)
    for unit, switches in units.open_to.items():
        fitting = [k for k in switches if not _exceeds(use[unit], load.limit[k])]
        only_switch[unit] = fitting[0] if len(fitting) == 1 else SEVERAL
    is_bound = only_switch != SEVERAL
    forced = np.bincount(only_switch[is_bound], use[is_bound], load.limit.size)
    for k in np.flatnonzero(_exceeds(forced, load.limit)):
        confined = units.confinement(np.flatnonzero(only_switch == k), frozenset([int(k)]))
        yield (f"{confined}, whose {load.limit_words} is short by {forced[k] - load.limit[k]:.6g}")


def _too_much_for_an_allowed_list(units: _Units, load: _Load) -> Iterator[str]:
    """The units with one list, such as those of a zone, may overload its switches together."""
    use = np.bincount(units.owner, load.use)
    for switches, members in units.by_list.items():
        limit = load.limit[list(switches)].sum()
        if _exceeds(use[members].sum(), limit):
            yield (
                f"{units.confinement(np.array(members), switches)}, whose {load.limit_words} is "
                f"short by {use[members].sum() - limit:.6g}"
            )


def _cut_off_from_their_switches(units: _Units, rules: Rules) -> Iterator[str]:
    """The units with one allowed list may lie in more patches than its switches can serve.

    A patch is a connected set of the units that are allowed on any of those switches. One that
    holds a unit with the list needs a piece of one of them, and that piece needs a root.
    """
    from scipy.sparse.csgraph import connected_components  # slow to import

    instance = units.instance
    today_of_unit = instance.current_index[np.unique(units.owner, return_index=True)[1]]
    lists = {
        switches: np.array(members)
        for switches, members in units.by_list.items()
        if not set(today_of_unit[members].tolist()) <= switches  # or else all of them could stay
    }
    if not lists:
        return
    today = without_strays(instance, rules.mend)
    quota = pieces_allowed(instance, today)
    touches = touching(instance, units.owner)
    for switches, members in lists.items():
        is_open = np.ones(today_of_unit.size, dtype=bool)
        for others, their_members in units.by_list.items():
            is_open[their_members] = not switches.isdisjoint(others)
        patch = np.full(is_open.size, -1)
        _, patch[is_open] = connected_components(touches[is_open][:, is_open], directed=False)
        needing, sizes = np.unique(patch[members], return_counts=True)
        may_serve = []  # for each piece that the switches may have, the patches where it could be
        for k in switches:
            rooted = patch[units.owner[today == k]]
            may_serve += quota[k] * [np.isin(needing, rooted) | (rooted.size == 0)]
        unserved = needing[_unmatched(np.array(may_serve).T, sizes)]
        if unserved.size:
            cut_off = members[np.isin(patch[members], unserved)]
            yield (
                f"{units.confinement(cut_off, switches)}, but cells that may not be there lie all "
                "around them, so they would be an island"
            )


def _unmatched(may_match: Bools, worth: np.ndarray) -> Bools:
    """The rows that are left over if each takes a column of its own, the worthiest first."""
    from scipy.optimize import linear_sum_assignment  # slow to import

    rows, columns = linear_sum_assignment(may_match * worth[:, None], maximize=True)
    is_left = np.ones(len(may_match), dtype=bool)
    is_left[rows] = ~may_match[rows, columns]
    return is_left


def _too_little_for_the_floors(instance: Instance, load: _Load) -> Iterator[str]:
    for k in np.flatnonzero(_exceeds(load.floor * (1 - CAPACITY_TOLERANCE), load.limit)):
        yield (
            f"the floor on {load.name!r} of switch {instance.switch_ids[k]!r} "
            f"({load.floor[k]:.10g}) is above its {load.limit_word} ({load.limit[k]:.10g})"
        )
    total = load.use.sum()
    if total < load.floor.sum() * (1 - CAPACITY_TOLERANCE):
        yield (
            f"the floors on {load.name!r} add up to {load.floor.sum():.10g}, "
            f"but all cells together have only {total:.10g}"
        )


def _no_switch_for_all_loads(units: _Units) -> Iterator[str]:
    """A unit may fit no switch, though each of its loads fits one."""
    cell_use, limit, _ = limited_columns(units.instance)
    use = np.column_stack([np.bincount(units.owner, column) for column in cell_use.T])
    largest_switch = limit[:, 0].argmax()
    is_doubtful = (use > limit[largest_switch]).any(axis=1)
    is_doubtful[list(units.open_to)] = True
    for unit in np.flatnonzero(is_doubtful).tolist():
        open_limits = limit[list(units.open_to[unit])] if unit in units.open_to else limit
        if (use[unit] > open_limits).any(axis=1).all():
            yield (
                f"no switch open to {listing(units.cell_ids(unit))} has room for all of its loads "
                f"at once ({listing(units.instance.columns.names)})"
            )


def _moves_needed(units: _Units) -> int:
    with_a_switch = int((units.instance.current_index != NEW).sum())
    staying = min(_most_allowed_to_stay(units), _most_with_room_to_stay(units.instance))
    return max(with_a_switch - staying, _fewest_arrivals(units.instance))


def _most_allowed_to_stay(units: _Units) -> int:
    """Of each unit, only the cells on one of its open switches can stay."""
    today = units.instance.current_index
    m = units.instance.m
    cells = np.flatnonzero(today >= 0)
    keys = units.owner[cells].astype(np.int64) * m + today[cells]
    keys, counts = np.unique(keys, return_counts=True)
    unit, switch = np.divmod(keys, m)
    for entry in np.flatnonzero(np.isin(unit, list(units.open_to))):
        if switch[entry] not in units.open_to[unit[entry]]:
            counts[entry] = 0
    staying = np.zeros(units.instance.n, dtype=np.int64)
    np.maximum.at(staying, unit, counts)
    return int(staying.sum())


def _most_with_room_to_stay(instance: Instance) -> int:
    """A switch keeps the most cells if it keeps its lightest."""
    today = instance.current_index
    columns = instance.columns
    cells = np.flatnonzero(today >= 0)
    by_switch = cells[np.argsort(today[cells], kind="stable")]
    ends = np.bincount(today[cells], minlength=instance.m).cumsum()
    staying = 0
    for switch, its_cells in enumerate(np.split(by_switch, ends[:-1])):
        running_loads = np.sort(columns.use[its_cells], axis=0).cumsum(axis=0)
        fitting = (~_exceeds(running_loads, columns.limit[switch])).sum(axis=0)
        staying += int(fitting.min())
    return staying


def _fewest_arrivals(instance: Instance) -> int:
    """A switch reaches its floors with the fewest moves if it gets the new and heaviest cells."""
    today = instance.current_index
    columns = instance.columns
    arrivals = np.zeros(instance.m, dtype=np.int64)
    for use, floor in zip(columns.use.T, columns.floor.T, strict=True):
        without_moves = np.bincount(today[today >= 0], use[today >= 0], instance.m)
        shortfall = floor * (1 - 2 * CAPACITY_TOLERANCE) - without_moves - use[today == NEW].sum()
        if (shortfall > 0).any():
            heaviest_first = np.sort(use[today != NEW])[::-1]
            brought = np.append(0.0, heaviest_first.cumsum())  # by each number of arrivals
            arrivals = np.maximum(arrivals, np.searchsorted(brought, shortfall))
    return int(arrivals.sum())


def _exceeds(load: np.ndarray | float, limit: Floats | float) -> np.ndarray:
    return np.greater(load, limit * (1 + CAPACITY_TOLERANCE))
