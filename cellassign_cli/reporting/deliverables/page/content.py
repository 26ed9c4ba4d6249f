"""The data that the page's scripts read. Cells and switches are given by their index."""

from typing import Any

import numpy as np
from scipy import sparse

from cellassign_cli.errors import listing
from cellassign_cli.problem.arrays import Floats, Ints
from cellassign_cli.problem.instance import RETIRED, Instance
from cellassign_cli.problem.scoring import CAPACITY_TOLERANCE
from cellassign_cli.reporting.colours import NO_SWITCH, switch_looks
from cellassign_cli.reporting.console import printable
from cellassign_cli.reporting.deliverables.changes import busiest_borders, list_moves
from cellassign_cli.reporting.deliverables.page.geography import geography
from cellassign_cli.reporting.deliverables.records import cell_fields
from cellassign_cli.reporting.deliverables.review import Review
from cellassign_cli.reporting.places import Places

MOST_NEIGHBOURS = 5
MOST_VIOLATIONS = 1_000


def content(review: Review, places: Places) -> dict[str, Any]:
    """Retired switches follow the instance's own. -1 is no switch."""
    instance, fields, moves = review.instance, cell_fields(review), list_moves(review)
    retired, before = _with_retired(instance)
    looks = [*switch_looks(places, review.switch), *[NO_SWITCH] * len(retired)]
    return {
        "rehoming": bool(instance.current),
        "cells": {
            **{key: _texts(fields.get(key, [])) for key in ("cell", "name", "site")},
            "before": before.tolist(),
            "after": review.switch.tolist(),
            "rules": _rules(instance),
        },
        "switches": {
            "ids": _texts([*instance.switch_ids, *retired]),
            "colours": [look.colour for look in looks],
            "active": instance.m,
            "noColour": NO_SWITCH.colour,
        },
        "loads": [
            {
                "name": printable(load.name),
                "ofCell": _numbers(load.of_cell) if load is not review.loads[-1] else None,
                **{key: _numbers(getattr(load, key)) for key in ("limit", "before", "after")},
                "over": (load.after > load.limit * (1 + CAPACITY_TOLERANCE)).tolist(),
            }
            for load in review.loads
        ],
        "neighbours": _neighbours(instance.handoffs),
        "moves": {key: _numbers(values) for key, values in moves._asdict().items()},
        "borders": [border._asdict() for border in busiest_borders(review)],
        "islands": [{"switch": k, "cells": cells.tolist()} for k, cells in review.islands or ()],
        "violations": {
            "count": len(review.violations),
            "first": _texts([fault.message for fault in review.violations[:MOST_VIOLATIONS]]),
        },
        "map": geography(places, before, review.switch),
    }


def _with_retired(instance: Instance) -> tuple[list[str], Ints]:
    before, retired = np.maximum(instance.current_index, -1), dict[str, int]()
    for cell in np.flatnonzero(instance.current_index == RETIRED).tolist():
        before[cell] = retired.setdefault(instance.current[cell], instance.m + len(retired))
    return list(retired), before


def _texts(texts: list[Any]) -> list[str]:
    return [printable(text or "") for text in texts]


def _numbers(values: Floats | Ints) -> list[float | None]:
    """As short as JSON can write them. An infinite limit is null."""
    return [
        None if value == np.inf else int(value) if value % 1 == 0 and value < 1e15 else value
        for value in values.tolist()
    ]


def _rules(instance: Instance) -> dict[int, str]:
    rules, ids = instance.constraints, instance.switch_ids
    allowed = {i: f"Only on {listing([ids[k] for k in on])}" for i, on in rules.allowed.items()}
    return allowed | {i: f"Pinned to {printable(ids[k])}" for i, k in rules.pin.items()}


def _neighbours(handoffs: sparse.csr_array) -> dict[str, list[Any]]:
    """Each cell's busiest partners, both ways added: those of `i` begin at `start[i]`."""
    both = (handoffs + handoffs.T).tocsr()
    count = np.diff(both.indptr)
    row = np.repeat(np.arange(count.size), count)
    kept = np.lexsort((-both.data, row))[np.arange(row.size) - both.indptr[row] < MOST_NEIGHBOURS]
    return {
        "start": [0, *np.minimum(count, MOST_NEIGHBOURS).cumsum().tolist()],
        "cell": both.indices[kept].tolist(),
        "handovers": _numbers(both.data[kept]),
    }
