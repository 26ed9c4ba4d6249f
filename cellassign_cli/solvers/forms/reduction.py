"""From an instance to what solvers work on: a dense `Model`, or a sparse `Network`.

A group of cells becomes one cell there. Both forms come with each cell's *owner*, its index in
that form, so `assignment[owner]` turns a solver's plan into one for the instance.
"""

import numpy as np
from scipy import sparse

from cellassign_cli.problem.arrays import Floats, Ints
from cellassign_cli.problem.contacts import touching
from cellassign_cli.problem.contiguity import pieces_allowed
from cellassign_cli.problem.geometry import EARTH_RADIUS_KM, in_space
from cellassign_cli.problem.instance import NEW, RETIRED, Instance
from cellassign_cli.problem.rules import NO_RULES, Rules
from cellassign_cli.problem.scoring import CAPACITY_TOLERANCE
from cellassign_cli.problem.strays import without_strays
from cellassign_cli.solvers.forms.contiguity import Contiguity, no_contiguity
from cellassign_cli.solvers.forms.graph import Graph, graph_of, off_diagonal
from cellassign_cli.solvers.forms.limits import with_floors
from cellassign_cli.solvers.forms.model import UNLIMITED, Model
from cellassign_cli.solvers.forms.network import (
    NO_CABLING,
    NO_LISTS,
    Cabling,
    Lists,
    Network,
    lists_of,
)


def reduce(instance: Instance, rules: Rules = NO_RULES) -> tuple[Model, Ints]:
    """The model, and each cell's owner."""
    use, limit, floor = limited_columns(instance)
    allowed = instance.volume[:, None] <= limit[:, 0]
    for cell, switches in instance.constraints.restrictions().items():
        listed = np.zeros(instance.m, dtype=bool)
        listed[list(switches)] = True
        allowed[cell] &= listed
    for switch in _kept_switches(instance):
        allowed[instance.current_index != switch, switch] = False
    cabling = instance.cabling_matrix()
    moves = np.zeros((0, 0), dtype=np.int32)
    if instance.current:
        today = instance.current_index[:, None]
        moves = ((today != NEW) & (today != np.arange(instance.m))).astype(np.int32)
        cabling += rules.move_cost * moves
    graph = graph_of(instance.handoffs + instance.handoffs.T)
    most_moves = _binding_move_limit(instance, rules)
    model = Model(
        volume=instance.volume.copy(),
        capacity=limit[:, 0].copy(),
        cabling=cabling,
        allowed=allowed,
        start=graph.start,
        neighbour=graph.neighbour,
        weight=graph.weight,
        moves=moves,
        max_moves=UNLIMITED if most_moves is None else most_moves,
        loads=use[:, 1:].copy(),
        limits=limit[:, 1:].copy(),
        floors=floor if instance.floors else np.zeros((0, 0)),
    )
    owner = owners(instance)
    if instance.constraints.group:
        model = _merge_groups(model, owner)
    return model, owner


def reduce_sparsely(instance: Instance, rules: Rules = NO_RULES) -> tuple[Network, Ints]:
    """The network, and each cell's owner."""
    owner = owners(instance)
    merge = _merging_matrix(owner, np.float64)
    n = merge.shape[0]
    weights = instance.handoffs + instance.handoffs.T
    if instance.constraints.group:
        weights = merge @ weights @ merge.T
    use, limit = with_floors(*limited_columns(instance))
    if instance.kept:  # a load that only the other cells bring, and for which those have no room
        is_kept = np.isin(np.arange(instance.m), _kept_switches(instance))
        use = np.column_stack([use, ~instance.on_switches(instance.kept)])
        limit = np.column_stack([limit, np.where(is_kept, 0.0, np.inf)])
    if rules.contiguous:
        today = without_strays(instance, rules.mend)
        graph, contiguity = _with_contiguity(instance, today, owner, weights)
        roots = lists_of(n, cell=owner[today >= 0], item=today[today >= 0])
        mended = instance.current_index[today != instance.current_index]
        if mended.size:  # a floor of one cell keeps each of those switches from being emptied
            has_floor = np.isin(np.arange(instance.m), mended)
            use = np.column_stack([use, np.full(instance.n, -1.0)])
            limit = np.column_stack([limit, np.where(has_floor, -1.0, np.inf)])
    else:
        graph = graph_of(weights)
        contiguity = no_contiguity(n)
        roots = NO_LISTS

    open_to = open_switches(instance, owner)
    listed = np.array([(cell, k) for cell in open_to for k in open_to[cell]]).reshape(-1, 2)
    has_home = instance.current_index != NEW
    most_moves = _binding_move_limit(instance, rules)
    network = Network(
        use=np.ascontiguousarray(merge @ use),
        limit=np.ascontiguousarray(limit),
        graph=graph,
        cabling=_cabling(instance, merge, members=lists_of(n, owner, np.arange(instance.n))),
        allowed=lists_of(n, cell=listed[:, 0], item=listed[:, 1]),
        homes=lists_of(n, cell=owner[has_home], item=instance.current_index[has_home]),
        move_cost=float(rules.move_cost),
        max_moves=np.inf if most_moves is None else float(most_moves),
        contiguity=contiguity,
        roots=roots,
    )
    return network, owner


def network_of(model: Model) -> Network:
    """The same problem as a model poses. Its prices of moves stay in the cabling."""
    empty_lists = lists_of(model.n, np.zeros(0), np.zeros(0))
    use = model.volume[:, None]
    limit = model.capacity[:, None]
    if model.loads.size:
        use = np.column_stack([use, model.loads])
        limit = np.column_stack([limit, model.limits])
    if model.floors.size:
        use, limit = with_floors(use, limit, model.floors)
    touch = np.ones(model.weight.size, dtype=bool)
    return Network(
        use=use.copy(),
        limit=limit.copy(),
        graph=Graph(model.start, model.neighbour, model.weight, touch),
        cabling=NO_CABLING._replace(matrix=model.open_cabling()),
        allowed=empty_lists,
        homes=_homes_of(model) if model.moves.size else empty_lists,
        move_cost=0.0,
        max_moves=np.inf if model.max_moves == UNLIMITED else float(model.max_moves),
        contiguity=no_contiguity(model.n),
    )


def owners(instance: Instance) -> Ints:
    """A number for each group and each cell that is in none, in the order of their first cells."""
    leader = np.arange(instance.n)
    for members in instance.constraints.members().values():
        leader[members] = members[0]
    _, owner = np.unique(leader, return_inverse=True)
    return owner.astype(np.int32)


def open_switches(instance: Instance, owner: Ints) -> dict[int, set[int]]:
    """The switches open to each owner of a cell with a pin or an allowed list."""
    open_to: dict[int, set[int]] = {}
    for cell, switches in instance.constraints.restrictions().items():
        its_owner = int(owner[cell])
        open_to[its_owner] = open_to.get(its_owner, switches) & switches
    return open_to


def limited_columns(instance: Instance) -> tuple[Floats, Floats, Floats]:
    """The use, limit and floor of volume, and of each further load that has a limit or floor."""
    columns = instance.columns
    limited = (np.isfinite(columns.limit) | (columns.floor > 0)).any(axis=0)
    # Half the scorer's tolerance, so that drift in a solver's running loads is still accepted.
    limit = columns.limit[:, limited] * (1 + CAPACITY_TOLERANCE / 2)
    floor = columns.floor[:, limited] * (1 - CAPACITY_TOLERANCE / 2)
    return columns.use[:, limited], np.ascontiguousarray(limit), np.ascontiguousarray(floor)


def _kept_switches(instance: Instance) -> list[int]:
    return [instance.switch_ids.index(switch_id) for switch_id in instance.kept]


def _binding_move_limit(instance: Instance, rules: Rules) -> int | None:
    """The limit on moves, or None if there is none or every cell could move within it."""
    if rules.max_moves is None or rules.max_moves >= len(instance.current):
        return None
    return int(rules.max_moves)


def _merging_matrix(owner: Ints, dtype: type) -> sparse.csr_array:
    """Multiplying by it from the left adds up the rows that have the same owner."""
    return sparse.csr_array((np.ones(owner.size, dtype=dtype), (owner, np.arange(owner.size))))


def _merge_groups(model: Model, owner: Ints) -> Model:
    merge = _merging_matrix(owner, np.int32)
    volume = merge @ model.volume
    barred_members = merge @ (~model.allowed).view(np.uint8)
    graph = graph_of(merge @ model.graph() @ merge.T)
    return model._replace(
        volume=volume,
        cabling=merge @ model.cabling,
        allowed=(barred_members == 0) & (volume[:, None] <= model.capacity),
        start=graph.start,
        neighbour=graph.neighbour,
        weight=graph.weight,
        moves=merge @ model.moves if model.moves.size else model.moves,
        loads=merge @ model.loads if model.loads.size else np.zeros((volume.size, 0)),
    )


def _homes_of(model: Model) -> Lists:
    """Lists of today's switches that give the same counts of moves as the model has."""
    members = model.moves.max(axis=1)
    staying = sparse.coo_array(members[:, None] - model.moves)
    always_moving = np.maximum(members - staying.sum(axis=1), 0)
    cell = np.append(staying.row.repeat(staying.data), np.arange(model.n).repeat(always_moving))
    home = np.append(staying.col.repeat(staying.data), np.full(always_moving.sum(), RETIRED))
    return lists_of(model.n, cell, home)


def _with_contiguity(
    instance: Instance, today: Ints, owner: Ints, weights: sparse.csr_array
) -> tuple[Graph, Contiguity]:
    """A graph with an edge for each pair that has handoffs or touches, and the rule."""
    from scipy.sparse.csgraph import connected_components  # slow to import

    touches = touching(instance, owner)
    # As the two parts of complex numbers, weights and contacts share one pattern of entries.
    both = off_diagonal(weights + 1j * touches)
    graph = Graph(
        start=both.indptr.astype(np.int32),
        neighbour=both.indices.astype(np.int32),
        weight=both.data.real.copy(),
        touch=both.data.imag > 0,
    )
    if instance.current:
        part = np.zeros(touches.shape[0])
        quota = pieces_allowed(instance, today)
    else:
        _, part = connected_components(touches, directed=False)
        quota = np.ones(instance.m, dtype=np.int32)
    rooted = np.isin(np.arange(instance.m), today)
    return graph, Contiguity(part=part.astype(np.int32), quota=quota, rooted=rooted)


def _cabling(instance: Instance, merge: sparse.csr_array, members: Lists) -> Cabling:
    if instance.cabling is not None:
        return NO_CABLING._replace(matrix=merge @ instance.cabling)
    positions = instance.positions
    if not instance.per_distance or positions is None:
        return NO_CABLING
    radius = EARTH_RADIUS_KM if positions.geographic else 1.0
    return NO_CABLING._replace(
        members=members,
        points=in_space(positions.cells, positions.geographic),
        switches=in_space(positions.switches, positions.geographic),
        per_distance=float(instance.per_distance * radius),
        curved=bool(positions.geographic),
    )
