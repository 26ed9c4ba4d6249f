"""The `handoffs` of an instance file, turned into arrays a batch of rows at a time."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from itertools import chain, count
from typing import Any

import numpy as np
from scipy import sparse

from cellassign_cli.errors import InputError
from cellassign_cli.formats.json_text import quoted
from cellassign_cli.formats.schema import check_types, id_text, numbers
from cellassign_cli.problem.instance import handoff_matrix


class HandoffRows:
    """The rows may come before the cells, so ids are numbered as met and looked up at the end.

    A fault waits until then too: the file may turn out to be of a newer version.
    """

    def __init__(self, batches: Iterable[list[Any]]) -> None:
        self._number: dict[str | int, int] = defaultdict(count().__next__)
        self._ends, self._costs = [np.empty(0, dtype=np.int32)], [np.empty(0)]
        self._fault: InputError | None = None
        first = 0
        for rows in batches:
            try:
                if not self._fault:
                    self._add(rows, first)
            except InputError as fault:
                self._fault = fault
            first += len(rows)

    def matrix(
        self, index: dict[str, int], unknown: Callable[[str, str], Exception]
    ) -> sparse.sparray:
        """The handoffs between the cells of `index`. `unknown(id, place)` words a stranger."""
        if self._fault:
            raise self._fault
        names, ends = [*map(id_text, self._number)], np.concatenate(self._ends)
        cell = np.array([index.get(name, -1) for name in names], dtype=np.int32)
        for stranger in np.flatnonzero(cell < 0)[:1]:
            raise unknown(names[stranger], f"handoffs[{(ends == stranger).argmax() // 2}]")
        costs = np.concatenate(self._costs)
        return handoff_matrix(len(index), cell[ends[::2]], cell[ends[1::2]], costs)

    def _add(self, rows: list[Any], first: int) -> None:
        if set(map(type, rows)) - {list} or set(map(len, rows)) - {3}:
            i = next(i for i, row in enumerate(rows) if type(row) is not list or len(row) != 3)
            raise InputError(
                f"handoffs[{first + i}] must be [from, to, cost], not {quoted(rows[i])}"
            )
        ends = [*chain.from_iterable(rows)]
        costs = ends[2::3]
        del ends[2::3]
        check_types(ends, str, lambda i: f"handoffs[{first + i // 2}][{i % 2}]")
        self._costs.append(numbers(costs, lambda i: f"handoffs[{first + i}][2]"))
        self._ends.append(np.fromiter(map(self._number.__getitem__, ends), np.int32, len(ends)))
