"""From an instance to what solvers work on: a dense `Model`, or a sparse `Network`.

Both come with each cell's index in them, its owner: `assignment[owner]` expands a result.
"""

import numpy as np
from scipy import sparse

from cellassign_cli.problem.arrays import Floats, Ints
from cellassign_cli.problem.geometry import EARTH_RADIUS_KM
from cellassign_cli.problem.instance import NEW, Instance
from cellassign_cli.problem.scoring import CAPACITY_TOLERANCE
from cellassign_cli.solvers.forms.model import (
    UNLIMITED,
    Model,
    contract,
    graph_fields,
    off_diagonal,
)
from cellassign_cli.solvers.forms.network import Cabling, Graph, Lists, Network, Wholeness


def reduce(
    instance: Instance, move_cost: float = 0.0, max_moves: int | None = None
) -> tuple[Model, Ints]:
    """The model, and each cell's owner."""
    use, limit = limited_columns(instance)
    allowed = instance.volume[:, None] <= limit[:, 0]
    for cell, switches in instance.constraints.restrictions().items():
        listed = np.zeros(instance.m, dtype=bool)
        listed[list(switches)] = True
        allowed[cell] &= listed
    cabling = instance.cabling_matrix()
    moves = np.zeros((0, 0), dtype=np.int32)
    if instance.current:
        today = instance.current_index[:, None]
        moves = ((today != NEW) & (today != np.arange(instance.m))).astype(np.int32)
        cabling += move_cost * moves
    binding = max_moves is not None and max_moves < len(instance.current)
    model = Model(
        instance.volume.copy(),
        limit[:, 0].copy(),
        cabling,
        allowed,
        *graph_fields(instance.handoffs + instance.handoffs.T),
        moves,
        int(max_moves or 0) if binding else UNLIMITED,
        use[:, 1:].copy(),
        limit[:, 1:].copy(),
    )
    owner = owners(instance)
    return (contract(model, owner) if instance.constraints.group else model), owner


def reduce_sparsely(
    instance: Instance,
    move_cost: float = 0.0,
    max_moves: int | None = None,
    contiguous: bool = False,
) -> tuple[Network, Ints]:
    """The network, and each cell's owner."""
    owner, today = owners(instance), instance.current_index
    merge = sparse.csr_array((np.ones(instance.n), (owner, np.arange(instance.n))))
    n, (use, limit) = merge.shape[0], limited_columns(instance)
    weights = instance.handoffs + instance.handoffs.T
    if instance.constraints.group:
        weights = merge @ weights @ merge.T
    if contiguous:
        graph, wholeness = _with_contiguity(instance, owner, weights)
    else:
        graph, wholeness = _graph(*graph_fields(weights)), _no_rule(n)
    open_to = options(instance, owner)
    listed = np.array([(cell, k) for cell in open_to for k in open_to[cell]]).reshape(-1, 2)
    binding = max_moves is not None and max_moves < len(instance.current)
    network = Network(
        np.ascontiguousarray(merge @ use),
        limit,
        graph,
        _cabling(instance, merge, _lists(n, owner, np.arange(instance.n))),
        _lists(n, *listed.T),
        _lists(n, owner[today != NEW], today[today != NEW]),
        float(move_cost),
        float(max_moves or 0) if binding else np.inf,
        wholeness,
    )
    return network, owner


def network_of(model: Model) -> Network:
    """The same problem as a model poses. Its prices of moves stay in the cabling."""
    none = _lists(model.n, np.zeros(0), np.zeros(0))
    homes = none
    if model.moves.size:
        real = model.moves.max(axis=1)
        stays = sparse.coo_array(real[:, None] - model.moves)
        lost = np.maximum(real - stays.sum(axis=1), 0)  # these move wherever they go
        cells = np.append(stays.row.repeat(stays.data), np.arange(model.n).repeat(lost))
        homes = _lists(model.n, cells, np.append(stays.col.repeat(stays.data), [-1] * lost.sum()))
    loads, limits = (model.loads.T, model.limits.T) if model.loads.size else ((), ())
    return Network(
        np.column_stack([model.volume, *loads]),
        np.column_stack([model.capacity, *limits]),
        _graph(model.start, model.neighbour, model.weight),
        Cabling(model.open_cabling(), none, np.zeros((0, 3)), np.zeros((0, 3)), 0.0, False),
        none,
        homes,
        0.0,
        np.inf if model.max_moves == UNLIMITED else float(model.max_moves),
        _no_rule(model.n),
    )


def owners(instance: Instance) -> Ints:
    """A number for each group and each cell that is in none, in the order of their first cells."""
    leader = np.arange(instance.n)
    for members in instance.constraints.members().values():
        leader[members] = members[0]
    return np.unique(leader, return_inverse=True)[1].astype(np.int32)


def options(instance: Instance, owner: Ints) -> dict[int, set[int]]:
    """The switches open to each owner of a cell with a pin or an allowed list."""
    open_to: dict[int, set[int]] = {}
    for cell, switches in instance.constraints.restrictions().items():
        open_to[int(owner[cell])] = open_to.get(int(owner[cell]), switches) & switches
    return open_to


def limited_columns(instance: Instance) -> tuple[Floats, Floats]:
    """Volume and each further load that has a limit, and those limits."""
    _, use, limit = instance.columns
    limited = np.isfinite(limit).any(axis=0)
    # Half the scorer's tolerance, so that drift in a solver's running loads is still accepted.
    return use[:, limited], np.ascontiguousarray(limit[:, limited] * (1 + CAPACITY_TOLERANCE / 2))


def _lists(n: int, cell: np.ndarray, item: np.ndarray) -> Lists:
    order = np.argsort(cell, kind="stable")
    start = np.searchsorted(cell[order], np.arange(n + 1))
    return Lists(start.astype(np.int32), item[order].astype(np.int32))


def _graph(start: Ints, neighbour: Ints, weight: Floats) -> Graph:
    return Graph(start, neighbour, weight, np.ones(weight.size, dtype=bool))


def _no_rule(n: int) -> Wholeness:
    return Wholeness(np.zeros(n, dtype=np.int32), np.zeros(0, dtype=np.int32), np.zeros(0, bool))


def _with_contiguity(
    instance: Instance, owner: Ints, weights: sparse.csr_array
) -> tuple[Graph, Wholeness]:
    from scipy.sparse.csgraph import connected_components  # slow to import

    from cellassign_cli.problem.contiguity import pieces_allowed, touching

    touches = touching(instance, owner)
    rows = off_diagonal(weights + 1j * touches)  # one pattern of pairs that holds both facts
    start, neighbour = rows.indptr.astype(np.int32), rows.indices.astype(np.int32)
    graph = Graph(start, neighbour, rows.data.real.copy(), rows.data.imag > 0)
    rooted = np.isin(np.arange(instance.m), instance.current_index)
    if instance.current:
        return graph, Wholeness(_no_rule(start.size - 1).part, pieces_allowed(instance), rooted)
    part = connected_components(touches, directed=False)[1].astype(np.int32)
    return graph, Wholeness(part, np.ones(instance.m, dtype=np.int32), rooted)


def _cabling(instance: Instance, merge: sparse.csr_array, members: Lists) -> Cabling:
    matrix = np.zeros((0, 0)) if instance.cabling is None else merge @ instance.cabling
    if not (instance.per_distance and (at := instance.positions)):
        return Cabling(matrix, members, np.zeros((0, 3)), np.zeros((0, 3)), 0.0, False)
    cells, switches = (_in_space(points, at.geographic) for points in (at.cells, at.switches))
    unit = instance.per_distance * (EARTH_RADIUS_KM if at.geographic else 1.0)
    return Cabling(matrix, members, cells, switches, float(unit), bool(at.geographic))


def _in_space(points: Floats, geographic: bool) -> Floats:
    if not geographic:
        return np.column_stack([*points.T, np.zeros(len(points))])
    lon, lat = np.radians(points).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
