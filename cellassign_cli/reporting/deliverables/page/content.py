"""The data that the page's scripts read. Cells and switches are given by their index."""

from typing import Any

import numpy as np
from scipy import sparse

from cellassign_cli.errors import listing
from cellassign_cli.problem.arrays import Floats, Ints
from cellassign_cli.problem.audit import drawn_limits
from cellassign_cli.problem.instance import Instance
from cellassign_cli.problem.loads import CELLS
from cellassign_cli.problem.review import Review
from cellassign_cli.problem.scoring import is_over, is_under
from cellassign_cli.problem.strays import areas_around, without_scattered
from cellassign_cli.reporting.colours import NO_SWITCH, switch_looks
from cellassign_cli.reporting.console import printable
from cellassign_cli.reporting.deliverables.changes import MOST_BORDERS, list_borders, list_moves
from cellassign_cli.reporting.deliverables.page.geography import geography
from cellassign_cli.reporting.deliverables.records import cell_fields
from cellassign_cli.reporting.findings import CHECKS, cure, findings, result
from cellassign_cli.reporting.places import Places

MOST_NEIGHBOURS = 5
MOST_VIOLATIONS = 1_000
LARGEST_WHOLE = 1e15  # JavaScript holds whole numbers up to this size exactly


def content(review: Review, places: Places) -> dict[str, Any]:
    """Retired switches follow the instance's own. -1 is no switch."""
    instance = review.instance
    fields = cell_fields(review)
    moves = list_moves(review)
    borders = list_borders(review)
    drawn = drawn_limits(instance)
    before = instance.previous_index
    retired = len(instance.previous_ids) - instance.m
    looks = [*switch_looks(places, review.switch), *[NO_SWITCH] * retired]
    return {
        "rehoming": review.today is not None,
        "audit": review.audit,
        "hasCosts": instance.has_costs,
        "hasGroups": bool(instance.constraints.group),
        "hasHandovers": instance.handoffs.nnz > 0,
        "cells": {
            **{key: _texts(fields.get(key, [])) for key in ("cell", "name", "site", "zone")},
            "before": before.tolist(),
            "after": review.switch.tolist(),
            "rules": _rules(instance),
            "unmeasured": np.flatnonzero(review.coverage.unknown).tolist(),
        },
        "switches": {
            "ids": _texts(list(instance.previous_ids)),
            "colours": [look.colour for look in looks],
            "active": instance.m,
            "noColour": NO_SWITCH.colour,
        },
        "loads": [
            {
                "name": printable(load.name),
                "ofCell": _numbers(load.of_cell) if load.name != CELLS else None,
                "limit": _numbers(load.limit),
                "isDrawn": load.name in drawn,
                "floor": _numbers(load.floor),
                "before": _numbers(load.before),
                "after": _numbers(load.after),
                "broken": (
                    is_over(load.after, load.limit) | is_under(load.after, load.floor)
                ).tolist(),
            }
            for load in review.loads
        ],
        "neighbours": _neighbours(instance.handoffs),
        "moves": {key: _numbers(values) for key, values in moves._asdict().items()},
        "borders": [border._asdict() for border in borders[:MOST_BORDERS]],
        "crossings": {
            "before": sum(border.before for border in borders),
            "after": sum(border.after for border in borders),
        },
        "islands": [{"switch": k, "cells": cells.tolist()} for k, cells in review.islands or ()],
        **_finding_data(review),
        "straysToday": _cells_of_strays_today(review),
        "violations": {
            "count": len(review.violations),
            "first": _texts([fault.message for fault in review.violations[:MOST_VIOLATIONS]]),
        },
        "map": geography(places, before if review.today else review.switch, review.switch),
    }


def _finding_data(review: Review) -> dict[str, Any]:
    """Each check, and what it found. A stray or enclave also has the areas that it could join."""
    found = findings(review)
    checks = {
        key: CHECKS[key]._asdict()
        | {"cure": printable(cure(review, key, own)), "result": result(review, key, own)}
        for key, own in found.items()
    }
    listed = {
        key: [
            {"switch": each.switch, "cells": each.cells.tolist(), "detail": printable(each.detail)}
            for each in own
        ]
        for key, own in found.items()
    }
    pieces = [each.cells for each in (*found["strays"], *found["enclaves"])]
    for entry, around in zip(
        (*listed["strays"], *listed["enclaves"]), _areas_to_join(review, pieces), strict=True
    ):
        entry["around"] = around
    return {"checks": checks, "findings": listed}


def _areas_to_join(review: Review, pieces: list[Ints]) -> list[list[Any]]:
    """For each piece, the areas that it touches, with its handovers to each, the busiest first."""
    instance = review.instance
    both_ways = (instance.handoffs + instance.handoffs.T).tocsr() if pieces else instance.handoffs
    touched = areas_around(without_scattered(instance), review.switch, pieces)
    options = []
    for cells, areas in zip(pieces, touched, strict=True):
        rows = both_ways[cells]
        handovers = np.bincount(review.switch[rows.indices] + 1, rows.data, instance.m + 1)[1:]
        busiest_first = sorted(areas, key=lambda k: -handovers[k])
        options.append([[k, _shortest(float(handovers[k]))] for k in busiest_first])
    return options


def _cells_of_strays_today(review: Review) -> list[int]:
    if review.strays is None or review.audit:
        return []
    return [cell for stray in review.strays_today for cell in stray.cells.tolist()]


def _texts(texts: list[Any]) -> list[str]:
    return [printable(text or "") for text in texts]


def _numbers(values: Floats | Ints) -> list[float | None]:
    return [_shortest(value) for value in values.tolist()]


def _shortest(value: float) -> float | None:
    """A number as short as JSON can write it. An infinite limit is null."""
    if value == np.inf:
        return None
    return int(value) if value % 1 == 0 and value < LARGEST_WHOLE else value


def _rules(instance: Instance) -> dict[int, str]:
    ids = instance.switch_ids
    rules = {}
    for cell, allowed in instance.constraints.allowed.items():
        rules[cell] = f"Only on {listing([ids[switch] for switch in allowed])}"
    for cell, switch in instance.constraints.pin.items():
        rules[cell] = f"Pinned to {printable(ids[switch])}"
    return rules


def _neighbours(handoffs: sparse.csr_array) -> dict[str, list[Any]]:
    """Each cell's busiest partners, both ways added: those of `i` begin at `start[i]`."""
    both = (handoffs + handoffs.T).tocsr()
    count = np.diff(both.indptr)
    row = np.repeat(np.arange(count.size), count)
    busiest_first = np.lexsort((-both.data, row))
    rank_in_row = np.arange(row.size) - both.indptr[row]
    kept = busiest_first[rank_in_row < MOST_NEIGHBOURS]
    return {
        "start": [0, *np.minimum(count, MOST_NEIGHBOURS).cumsum().tolist()],
        "cell": both.indices[kept].tolist(),
        "handovers": _numbers(both.data[kept]),
    }
