"""Pins, allowed lists and groups."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from cellassign_cli.errors import InputError, listing
from cellassign_cli.problem.arrays import Ints


@dataclass(frozen=True)
class Constraints:
    """Where cells may go. Each mapping is keyed by cell index, and may leave cells out.

    Attributes:
        pin: The index of the switch that a cell must be on.
        allowed: The indices of the switches that a cell may be on.
        group: The name of a cell's group. The cells of a group share a switch.
    """

    pin: Mapping[int, int] = field(default_factory=dict)
    allowed: Mapping[int, tuple[int, ...]] = field(default_factory=dict)
    group: Mapping[int, str] = field(default_factory=dict)

    @cached_property
    def grouped(self) -> tuple[Ints, Ints]:
        """The cells that have a group, and the number of that group, from 0."""
        number: dict[str, int] = {}
        groups = [number.setdefault(name, len(number)) for name in self.group.values()]
        return np.array([*self.group], dtype=np.int32), np.array(groups, dtype=np.int32)

    def members(self) -> dict[str, list[int]]:
        """The cells of each group, in instance order."""
        groups = defaultdict(list)
        for cell in sorted(self.group):
            groups[self.group[cell]].append(cell)
        return dict(groups)

    def restrictions(self) -> dict[int, set[int]]:
        """The switches open to each cell that has a pin or an allowed list."""
        open_to = {cell: set(switches) for cell, switches in self.allowed.items()}
        for cell, switch in self.pin.items():
            open_to[cell] = open_to.get(cell, {switch}) & {switch}
        return open_to

    def units(self, n: int) -> np.ndarray:
        """A label for each of `n` cells, shared by the cells of a group. Labels may have gaps."""
        cells, groups = self.grouped
        unit = np.arange(n)
        unit[cells] = n + groups
        return unit

    def open_switches(self) -> dict[int, set[int]]:
        """`restrictions`, with those of each cell applied to its whole group."""
        open_to = self.restrictions()
        for members in self.members().values():
            options = [open_to[cell] for cell in members if cell in open_to]
            if options:
                open_to.update(dict.fromkeys(members, set.intersection(*options)))
        return open_to

    def validate(self, cell_ids: Sequence[str], switch_ids: Sequence[str]) -> None:
        """Refuse indices out of range, and contradictions, naming the cells involved."""
        _check_range("cell", {*self.pin, *self.allowed, *self.group}, len(cell_ids))
        switches = set(self.pin.values()).union(*self.allowed.values())
        _check_range("switch", switches, len(switch_ids))
        open_to = self.restrictions()
        for cell, options in open_to.items():
            if options:
                continue
            if not self.allowed[cell]:
                raise InputError(f"cell {cell_ids[cell]!r} has an empty list of allowed switches")
            raise InputError(
                f"cell {cell_ids[cell]!r} is pinned to {switch_ids[self.pin[cell]]!r} but allowed "
                f"only on {listing([switch_ids[k] for k in self.allowed[cell]])}"
            )
        if not open_to:
            return
        for name, members in self.members().items():
            restricted = [cell for cell in members if cell in open_to]
            if restricted and not set.intersection(*(open_to[cell] for cell in restricted)):
                names = listing([cell_ids[cell] for cell in restricted], most=20)
                raise InputError(
                    f"group {name!r} must share a switch, but the pins and allowed lists of its "
                    f"cells {names} have none in common"
                )


def _check_range(kind: str, indices: set[int], count: int) -> None:
    if indices and (min(indices) < 0 or max(indices) >= count):
        raise InputError(f"a constraint uses a {kind} index outside 0 to {count - 1}")
