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

_ROW_LENGTH = 3  # from, to, cost
_COSTS = slice(2, None, _ROW_LENGTH)  # in the rows laid end to end


class HandoffRows:
    """The rows may come before the cells, so ids are numbered as met and looked up at the end.

    A fault waits until then too: the file may turn out to be of a newer version.
    """

    def __init__(self, batches: Iterable[list[Any]]) -> None:
        self._number: dict[str | int, int] = defaultdict(count().__next__)
        self._ends = [np.empty(0, dtype=np.int32)]  # the numbers of source and target, in turn
        self._costs = [np.empty(0)]
        self._fault: InputError | None = None
        first_row = 0
        for rows in batches:
            try:
                if not self._fault:
                    self._add(rows, first_row)
            except InputError as fault:
                self._fault = fault
            first_row += len(rows)

    def matrix(
        self, index: dict[str, int], unknown: Callable[[str, str], Exception]
    ) -> sparse.sparray:
        """The handoffs between the cells of `index`. `unknown(id, place)` is raised for others."""
        if self._fault:
            raise self._fault
        names = [id_text(name) for name in self._number]
        ends = np.concatenate(self._ends).reshape(-1, 2)
        cell_of_number = np.array([index.get(name, -1) for name in names], dtype=np.int32)
        missing = np.flatnonzero(cell_of_number < 0)
        if missing.size:
            row = (ends == missing[0]).any(axis=1).argmax()
            raise unknown(names[missing[0]], f"handoffs[{row}]")
        source, target = cell_of_number[ends].T
        return handoff_matrix(len(index), source, target, np.concatenate(self._costs))

    def _add(self, rows: list[Any], first_row: int) -> None:
        _check_shape(rows, first_row)
        # Slicing one flat list is much faster than taking each row apart.
        ends = list(chain.from_iterable(rows))
        costs = ends[_COSTS]
        del ends[_COSTS]
        check_types(ends, str, lambda i: f"handoffs[{first_row + i // 2}][{i % 2}]")
        self._costs.append(numbers(costs, lambda i: f"handoffs[{first_row + i}][2]"))
        self._ends.append(np.fromiter(map(self._number.__getitem__, ends), np.int32, len(ends)))


def _check_shape(rows: list[Any], first_row: int) -> None:
    if set(map(type, rows)) <= {list} and set(map(len, rows)) <= {_ROW_LENGTH}:
        return
    for number, row in enumerate(rows, first_row):
        if type(row) is not list or len(row) != _ROW_LENGTH:
            raise InputError(f"handoffs[{number}] must be [from, to, cost], not {quoted(row)}")
