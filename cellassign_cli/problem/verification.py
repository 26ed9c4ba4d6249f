"""One network before and after a cut-over, and the plan that was to be carried out.

All is compared by ids, since cells and switches come and go between two exports.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cellassign_cli.errors import InputError, counted
from cellassign_cli.problem.instance import Instance
from cellassign_cli.problem.loads import CELLS, VOLUME

Switches = Mapping[str, str]  # the id of each cell's switch, by the cell's id

_LEAST_IN_COMMON = 0.5  # of the smaller instance's cells


class Crossings(NamedTuple):
    """How many of one instance's handovers cross a border, with each set of areas."""

    handovers: float
    before: float
    planned: float | None
    after: float


class AreaLoad(NamedTuple):
    """One load of one switch in one instance. The limit is infinite where there is none."""

    load: float
    limit: float


@dataclass(frozen=True, eq=False)
class Verification:
    """What became of a plan's moves, and what they saved. Lists hold the ids of cells.

    A **planned move** is a cell of both instances that the plan gives another switch than it had.

    Attributes:
        before: The network before the cut-over.
        after: The network after it.
        planned: The plan's switch for each cell, by their ids. None if there is no plan.
    """

    before: Instance
    after: Instance
    planned: Switches | None = None

    def __post_init__(self) -> None:
        for instance in (self.before, self.after):
            if not instance.current:
                raise InputError(f"no cell of {instance.name!r} has a 'current' switch to compare")
        common = len(self._in_both)
        if common < _LEAST_IN_COMMON * min(self.before.n, self.after.n):
            raise InputError(
                f"{self.before.name!r} and {self.after.name!r} have only {counted(common, 'cell')} "
                f"in common, of {self.before.n:,} and {self.after.n:,}, so they are not one "
                f"network, or name its cells differently ({self.gone_cells[0]!r} and "
                f"{self.new_cells[0]!r}). Import both with the same --mapping"
            )

    def __repr__(self) -> str:
        lists = ("done", "outstanding", "unplanned", "new_cells", "gone_cells")
        sizes = ", ".join(f"{len(getattr(self, name)):,} {name}" for name in lists)
        return f"<Verification: {sizes}>"

    @cached_property
    def was(self) -> Switches:
        """Each cell's switch before, by their ids."""
        return _switches(self.before)

    @cached_property
    def now(self) -> Switches:
        """Each cell's switch after, by their ids."""
        return _switches(self.after)

    @cached_property
    def done(self) -> list[str]:
        """The planned moves whose cell is on the planned switch."""
        return [cell for cell in self._moves if self.now.get(cell) == self._meant[cell]]

    @cached_property
    def outstanding(self) -> list[str]:
        """The other planned moves."""
        return [cell for cell in self._moves if self.now.get(cell) != self._meant[cell]]

    @cached_property
    def unplanned(self) -> list[str]:
        """The cells that changed their switch, and not to the planned one. Without a plan, all."""
        return [
            cell
            for cell in self._in_both
            if self.now.get(cell) not in (self.was.get(cell), self._meant.get(cell))
        ]

    @cached_property
    def new_cells(self) -> list[str]:
        """The cells that only `after` has."""
        earlier = set(self.before.cell_ids)
        return [cell for cell in self.after.cell_ids if cell not in earlier]

    @cached_property
    def gone_cells(self) -> list[str]:
        """The cells that only `before` has."""
        later = set(self.after.cell_ids)
        return [cell for cell in self.before.cell_ids if cell not in later]

    @property
    def promised(self) -> float | None:
        """The crossings that the plan saves on the handovers of `before`, if there are both."""
        crossings = self.crossings_before
        if crossings is None or crossings.planned is None:
            return None
        return crossings.before - crossings.planned

    @property
    def achieved(self) -> float | None:
        """The crossings that the earlier areas would have now, less those that the areas have.

        Both are counted on the handovers of `after`, so a change in traffic is no saving or loss.
        It is None if `after` has no handovers.
        """
        crossings = self.crossings_after
        return None if crossings is None else crossings.before - crossings.after

    @cached_property
    def crossings_before(self) -> Crossings | None:
        """The crossings among the handovers of `before`; None if it has none."""
        return self._crossings(self.before, self.was)

    @cached_property
    def crossings_after(self) -> Crossings | None:
        """The crossings among the handovers of `after`; None if it has none."""
        return self._crossings(self.after, self.now)

    @cached_property
    def loads(self) -> dict[str, dict[str, tuple[AreaLoad | None, AreaLoad | None]]]:
        """By load and by switch: before and after, or None where an instance lacks either."""
        earlier = _area_loads(self.before)
        later = _area_loads(self.after)
        names = sorted({**earlier, **later}, key=lambda name: name == CELLS)
        switches = list({**earlier[CELLS], **later[CELLS]})
        return {
            name: {
                switch: (earlier.get(name, {}).get(switch), later.get(name, {}).get(switch))
                for switch in switches
            }
            for name in names
        }

    @cached_property
    def _in_both(self) -> list[str]:
        later = set(self.after.cell_ids)
        return [cell for cell in self.before.cell_ids if cell in later]

    @cached_property
    def _meant(self) -> Switches:
        """A cell that the plan leaves out was meant to stay."""
        return {**self.was, **(self.planned or {})}

    @cached_property
    def _moves(self) -> list[str]:
        return [cell for cell in self._in_both if self._meant.get(cell) != self.was.get(cell)]

    def _crossings(self, instance: Instance, own: Switches) -> Crossings | None:
        """Among the cells that have a switch in an instance. One that other areas lack keeps it."""
        pairs = instance.handoffs.tocoo()
        if not pairs.nnz:
            return None
        has_switch = np.array([cell in own for cell in instance.cell_ids])
        counts = np.where(has_switch[pairs.row] & has_switch[pairs.col], pairs.data, 0)

        def crossing(switches: Switches) -> float:
            number: dict[str | None, int] = {}
            names = (switches.get(cell) or own.get(cell) for cell in instance.cell_ids)
            area = np.array([number.setdefault(name, len(number)) for name in names])
            return float(counts[area[pairs.row] != area[pairs.col]].sum())

        return Crossings(
            handovers=float(counts.sum()),
            before=crossing(self.was),
            planned=None if self.planned is None else crossing(self._meant),
            after=crossing(self.now),
        )


def _switches(instance: Instance) -> dict[str, str]:
    return {instance.cell_ids[cell]: switch for cell, switch in instance.current.items()}


def _area_loads(instance: Instance) -> dict[str, dict[str, AreaLoad]]:
    """By load and by switch. A retired switch that still has cells is there, with no limit."""
    switches = list(dict.fromkeys([*instance.switch_ids, *instance.current.values()]))
    number = {switch: index for index, switch in enumerate(switches)}
    cells = list(instance.current)
    area = [number[switch] for switch in instance.current.values()]
    amounts = {VOLUME: instance.volume, **instance.loads_with_sites(), CELLS: np.ones(instance.n)}
    limits = {VOLUME: instance.capacity, **instance.limits}
    found = {}
    for name, of_cell in amounts.items():
        load = np.bincount(area, of_cell[cells], len(switches))
        limit = np.full(len(switches), np.inf)
        limit[: instance.m] = limits.get(name, np.inf)
        own = map(AreaLoad, load.tolist(), limit.tolist())
        found[name] = dict(zip(switches, own, strict=True))
    return found
