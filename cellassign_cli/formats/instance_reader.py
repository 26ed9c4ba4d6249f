"""From the text of an instance file to an `Instance`."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from cellassign_cli.errors import InputError, suggestion
from cellassign_cli.formats.json_text import parse_document
from cellassign_cli.formats.schema import Cabling, Cell, Document, Site, validate
from cellassign_cli.limits import check_size
from cellassign_cli.problem.arrays import Floats
from cellassign_cli.problem.constraints import Constraints
from cellassign_cli.problem.geometry import Positions
from cellassign_cli.problem.instance import Instance, handoff_matrix


class _Index:
    """The ids of the cells or of the switches, and the position of each."""

    def __init__(self, sites: Sequence[Site], kind: str) -> None:
        self.ids, self._kind = tuple(site.id for site in sites), kind
        self._position = {name: i for i, name in enumerate(self.ids)}
        for i, name in enumerate(self.ids):
            if self._position[name] != i:
                places = f"entries {i + 1} and {self._position[name] + 1} of the list"
                raise InputError(f"the {kind} id {name!r} is repeated ({places})")

    def find(self, name: str, place: str) -> int:
        if name not in self._position:
            hint = suggestion(name, self.ids[:20_000])
            raise InputError(f"{place} names the unknown {self._kind} {name!r}{hint}")
        return self._position[name]


def parse_instance(text: str, default_name: str) -> Instance:
    """Build the instance that a JSON text describes."""
    document = validate(parse_document(text, "instance"))
    check_size(len(document.cells), len(document.switches))
    cells, switches = _Index(document.cells, "cell"), _Index(document.switches, "switch")
    cabling = document.cabling or Cabling()
    return Instance(
        name=document.name or default_name,
        cell_ids=cells.ids,
        switch_ids=switches.ids,
        volume=np.array([cell.volume for cell in document.cells]),
        capacity=np.array([switch.capacity for switch in document.switches]),
        handoffs=_handoffs(document, cells),
        cabling=None if cabling.matrix is None else _matrix(cabling.matrix, cells, switches),
        per_distance=cabling.per_distance,
        positions=_positions(document),
        constraints=_constraints(document.cells, switches),
        current={i: cell.current for i, cell in enumerate(document.cells) if cell.current},
        origin=document.origin or {},
    )


def _handoffs(document: Document, cells: _Index) -> sparse.sparray:
    rows = document.handoffs or []
    source, target = (
        [cells.find(name, f"handoffs[{i}]") for i, name in enumerate(ends)]
        for ends in ((row[0] for row in rows), (row[1] for row in rows))
    )
    return handoff_matrix(len(cells.ids), source, target, [row[2] for row in rows])


def _matrix(rows: list[list[float]], cells: _Index, switches: _Index) -> Floats:
    n, m = len(cells.ids), len(switches.ids)
    if len(rows) != n:
        raise InputError(f"cabling.matrix has {len(rows)} rows; it needs {n}, one for each cell")
    for i, row in enumerate(rows):
        if len(row) != m:
            raise InputError(
                f"cabling.matrix[{i}] (cell {cells.ids[i]!r}) has {len(row)} values; "
                f"it needs {m}, one for each switch"
            )
    return np.array(rows)


def _positions(document: Document) -> Positions | None:
    sites, n = [*document.cells, *document.switches], len(document.cells)

    def name(i: int) -> str:
        return f"{'cell' if i < n else 'switch'} {sites[i].id!r}"

    found = []
    for keys in (("x", "y"), ("lon", "lat")):
        points = np.array([[getattr(site, key) for site in sites] for key in keys], dtype=float).T
        known = ~np.isnan(points)
        for i, axis in np.argwhere(known & ~known[:, ::-1])[:1]:
            raise InputError(f"{name(i)} has {keys[axis]} but no {keys[1 - axis]}")
        if known.any():
            found.append((name(int(known[:, 0].argmax())), points, keys[0] == "lon"))
    if len(found) == 2:
        raise InputError(
            f"{found[0][0]} has x, y and {found[1][0]} has lat, lon; use one kind of position"
        )
    return next((Positions(at[:n], at[n:], geographic) for _, at, geographic in found), None)


def _constraints(cells: list[Cell], switches: _Index) -> Constraints:
    pin, allowed, group = {}, {}, {}
    for i, cell in enumerate(cells):
        if cell.pin is not None:
            pin[i] = switches.find(cell.pin, f"the pin of cell {cell.id!r}")
        if cell.allowed is not None:
            place = f"the allowed list of cell {cell.id!r}"
            allowed[i] = tuple(switches.find(name, place) for name in dict.fromkeys(cell.allowed))
        if cell.group is not None:
            group[i] = cell.group
    return Constraints(pin, allowed, group)
