"""METIS graphs as instances and instances as graphs, and `.part` files as plans."""

import math
import re
from fractions import Fraction
from pathlib import Path

import numpy as np

from cellassign_cli.errors import InputError, counted
from cellassign_cli.formats.metis_graph import first_true, numbered_lines, read_graph
from cellassign_cli.formats.public import numbered_ids
from cellassign_cli.limits import MAX_SWITCHES
from cellassign_cli.problem.arrays import Floats, Ints
from cellassign_cli.problem.instance import Instance

DEFAULT_SLACK = 3.0
MAX_SLACK = 1e6
LARGEST_SUM = 2**30  # of one kind of weight; METIS adds them up in 32-bit integers
SCALED_SUM = 1e8  # for weights that must be rounded: fine steps, and still room for METIS's sums


def looks_like_graph(path: Path, text: str) -> bool:
    """Whether a file's name, or a comment at its start, marks it as a METIS graph."""
    return path.suffix.lower() in (".graph", ".mgraph", ".metis") or bool(re.match(r"\s*%", text))


def parse_graph(text: str, name: str, switches: int | None, slack: float | None) -> Instance:
    """Vertices are cells and a cut edge costs its weight, once.

    The first weight of a vertex is its volume. Any others are the loads `weight2`, `weight3`, ...
    """
    slack = DEFAULT_SLACK if slack is None else slack
    if switches is None:
        raise InputError("a METIS graph needs --switches K, the number of parts")
    if not 1 <= switches <= MAX_SWITCHES:
        raise InputError(f"--switches must be a number from 1 to {MAX_SWITCHES:,}, not {switches}")
    if not 0 <= slack <= MAX_SLACK:
        raise InputError(f"--slack must be a percentage from 0 to {MAX_SLACK:,.0f}, not {slack}")
    weights, edges = read_graph(text)
    volume, *further = weights.T
    loads = {f"weight{number}": load for number, load in enumerate(further, start=2)}
    return Instance(
        name=name,
        cell_ids=numbered_ids("c", len(weights)),
        switch_ids=numbered_ids("s", switches),
        volume=volume,
        capacity=_fair_share(volume, switches, slack),
        loads=loads,
        limits={key: _fair_share(load, switches, slack) for key, load in loads.items()},
        handoffs=edges,
    )


def graph_text(instance: Instance) -> str:
    """The cells and handoffs as a METIS graph, which has no place for cabling or for any rule.

    A vertex's weights are its volume, and then each further load that has a limit.
    """
    pairs = (instance.handoffs + instance.handoffs.T).tocsr().sorted_indices()
    edge_weights = np.maximum(_whole_numbers(pairs.data), 1)  # METIS refuses an edge without weight
    loads = instance.columns
    limited = loads.use[:, np.isfinite(loads.limit).any(axis=0)]
    vertex_weights = np.column_stack([_whole_numbers(load) for load in limited.T])
    load_count = vertex_weights.shape[1]
    has_vertex_weights = load_count > 1 or (vertex_weights != 1).any()
    has_edge_weights = (edge_weights != 1).any()

    header = [instance.n, pairs.nnz // 2]
    if has_vertex_weights:
        header.append(11 if has_edge_weights else 10)
    elif has_edge_weights:
        header.append(1)
    if load_count > 1:
        header.append(load_count)
    edges = pairs.indices + 1
    if has_edge_weights:
        edges = np.column_stack([edges, edge_weights])
    lines = [header]
    for cell in range(instance.n):
        weights = vertex_weights[cell].tolist() if has_vertex_weights else []
        own_edges = edges[pairs.indptr[cell] : pairs.indptr[cell + 1]]
        lines.append(weights + own_edges.ravel().tolist())
    return "".join(" ".join(map(str, line)) + "\n" for line in lines)


def _whole_numbers(weights: Floats) -> np.ndarray:
    """The weights as they are if METIS can take them, and otherwise scaled and rounded."""
    if (weights % 1).any() or weights.sum() > LARGEST_SUM:
        weights = np.rint(weights / weights.sum() * SCALED_SUM)
    return weights.astype(np.int64)


def is_part(path: str | Path) -> bool:
    """Whether a name ends in `.part`, or in `.part.8` as those from `gpmetis` do."""
    return bool(re.search(r"\.part(\.\d+)?$", Path(path).name, re.IGNORECASE))


def part_text(switch_index: Ints) -> str:
    """One switch number a line, from 0."""
    return "\n".join(map(str, switch_index.tolist())) + "\n"


def parse_part(text: str, instance: Instance) -> dict[str, str]:
    """Cell id to switch id, from a line for each cell. Blank lines and % comments are skipped."""
    lines, counts, values = numbered_lines(text)
    i = first_true(counts > 1)
    if i is not None:
        raise InputError(f"line {lines[i]}: expected one switch number, but found {counts[i]:,}")
    i = first_true(values >= instance.m)
    if i is not None:
        raise InputError(
            f"line {lines[counts > 0][i]}: there is no switch {values[i]:.0f}; "
            f"the instance's are numbered from 0 to {instance.m - 1}"
        )
    if values.size != instance.n:
        found = counted(values.size, "switch number")
        needed = counted(instance.n, "cell")
        raise InputError(f"found {found}, but the instance has {needed}")
    switches = (instance.switch_ids[k] for k in values.astype(int).tolist())
    return dict(zip(instance.cell_ids, switches, strict=True))


def _fair_share(load: Floats, switches: int, slack: float) -> Floats:
    """⌊(1 + slack) ⌈total / switches⌉⌋ in exact arithmetic: 1.15 × 100 is below 115 in floats."""
    share = math.ceil(Fraction(load.sum()) / int(switches))
    return np.full(switches, float(math.floor(share * (1 + Fraction(str(slack)) / 100))))
