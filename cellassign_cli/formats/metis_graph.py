"""The text of a METIS graph as arrays. Each fault is given with its line.

The first line is `vertices edges [fmt [ncon]]`. Then each vertex has a line: its size, if the
hundreds of `fmt` are 1; `ncon` weights, if the tens are; and its neighbours, numbered from 1, each
followed by the edge's weight if the units are. A line that starts with % is a comment.
"""

import re
from typing import NamedTuple

import numpy as np
from scipy import sparse

from cellassign_cli.errors import InputError, counted
from cellassign_cli.limits import check_size
from cellassign_cli.problem.arrays import Floats

_NOT_PLAIN = re.compile(r"[^0-9 ]")
_WHOLE = re.compile(r"\+?[0-9]+(\.0*)?")
_LARGEST = 2**53


class Graph(NamedTuple):
    """`edges` holds each edge once, above the diagonal."""

    weights: Floats  # (vertices, ncon)
    edges: sparse.coo_array


class _Header(NamedTuple):
    line: int
    vertices: int
    edges: int
    has_sizes: bool
    vertex_weights: int  # how many each vertex has
    has_edge_weights: bool

    @property
    def leading(self) -> int:
        """How many numbers of a vertex's line come before its neighbours."""
        return self.vertex_weights + 1 if self.has_sizes else self.vertex_weights

    @property
    def per_neighbour(self) -> int:
        """How many numbers each neighbour takes."""
        return 2 if self.has_edge_weights else 1

    def line_layout(self) -> str:
        """What a vertex's line must hold, in words."""
        parts = []
        if self.has_sizes:
            parts.append("its size")
        if self.vertex_weights:
            parts.append(counted(self.vertex_weights, "weight"))
        if self.has_edge_weights:
            parts.append("its neighbours, each with the edge's weight")
        else:
            parts.append("its neighbours")
        return ", then ".join(parts)


def first_true(mask: np.ndarray) -> int | None:
    """The index of the first true value, if there is one."""
    return int(mask.argmax()) if mask.any() else None


def read_graph(text: str) -> Graph:
    """Check everything that METIS's own `graphchk` does."""
    lines, counts, values = numbered_lines(text)
    top = first_true(counts > 0)
    if top is None:
        raise InputError("there is nothing but comments")
    header = _header(int(lines[top]), [*map(int, values[: counts[top]])])
    values = values[counts[top] :]
    lines, counts = _vertex_lines(header, lines[top + 1 :], counts[top + 1 :])
    degrees, left_over = np.divmod(counts - header.leading, header.per_neighbour)
    vertex = first_true((degrees < 0) | (left_over != 0))
    if vertex is not None:
        raise InputError(
            f"line {lines[vertex]}: vertex {vertex + 1} has {counted(counts[vertex], 'number')}, "
            f"but the header asks for {header.line_layout()}"
        )
    line_starts = counts.cumsum() - counts
    leading = line_starts[:, None] + np.arange(header.leading)
    if header.vertex_weights:
        weights = values[leading[:, -header.vertex_weights :]]
    else:
        weights = np.ones((lines.size, 1))
    listed = np.delete(values, leading.ravel())
    source = np.arange(lines.size).repeat(degrees)
    target = listed[:: header.per_neighbour].astype(np.int64) - 1
    cost = listed[1::2] if header.has_edge_weights else np.ones(source.size)
    return Graph(weights=weights, edges=_edges(header, lines, source, target, cost))


def numbered_lines(text: str) -> tuple[np.ndarray, np.ndarray, Floats]:
    """Of the lines that are not comments: their numbers, their counts of values, and the values."""
    lines = []
    counts = []
    kept = []
    for number, line in enumerate(text.split("\n"), 1):
        content, comment, _ = line.partition("%")
        words = content.split()
        if comment and not words:
            continue
        content = " ".join(words)
        if _NOT_PLAIN.search(content):
            for word in words:
                if not _WHOLE.fullmatch(word):
                    raise InputError(f"line {number}: {word[:40]!r} is not a whole number from 0")
        lines.append(number)
        counts.append(len(words))
        kept.append(content)
    values = np.fromstring(" ".join(filter(None, kept)), sep=" ")
    at = first_true(values > _LARGEST)
    if at is not None:
        number = lines[np.searchsorted(np.cumsum(counts), at, side="right")]
        raise InputError(f"line {number}: {values[at]:g} is above the limit of {_LARGEST:,}")
    return np.array(lines, dtype=np.int64), np.array(counts, dtype=np.int64), values


def _header(line: int, values: list[int]) -> _Header:
    if not 2 <= len(values) <= 4 or not values[0]:
        raise InputError(
            f"line {line}: a METIS graph starts with the counts of vertices (at least 1) and of "
            "edges, then perhaps fmt and ncon"
        )
    vertices, edges, fmt, ncon = [*values, 0, 0][:4]
    code = f"{fmt:03}"
    if not re.fullmatch("[01]{3}", code):
        raise InputError(f"line {line}: fmt must be up to three digits, each 0 or 1, not {fmt}")
    size_digit, vertex_digit, edge_digit = list(code)
    if ncon > 1 and vertex_digit == "0":
        raise InputError(f"line {line}: ncon is {ncon}, but fmt {code} gives vertices no weights")
    try:
        check_size(vertices, 1, ncon - 1)
    except InputError as error:
        raise InputError(f"line {line}: {error}") from None
    return _Header(
        line=line,
        vertices=vertices,
        edges=edges,
        has_sizes=size_digit == "1",
        vertex_weights=max(ncon, 1) if vertex_digit == "1" else 0,
        has_edge_weights=edge_digit == "1",
    )


def _vertex_lines(
    header: _Header, lines: np.ndarray, counts: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Editors add and trim blank lines at the end, so isolated vertices there may be missing."""
    n = header.vertices
    filled = np.flatnonzero(counts)
    if (filled >= n).any():
        extra = filled[filled >= n].min()
        blank = lines[:extra][counts[:extra] == 0]
        hint = f"; a blank line, such as line {blank[0]}, counts as a vertex" if blank.size else ""
        raise InputError(
            f"line {lines[extra]}: there are more vertices than the {n:,} in the header{hint}"
        )
    found = int(filled.max(initial=-1)) + 1
    last = lines[found - 1] if found else header.line
    if lines.size <= n and found < n and counts.sum() != 2 * header.edges * header.per_neighbour:
        raise InputError(f"line {last}: the file ends after {found:,} of its {n:,} vertices")
    missing = (0, max(n - lines.size, 0))
    return np.pad(lines[:n], missing, constant_values=last), np.pad(counts[:n], missing)


def _edges(
    header: _Header, lines: np.ndarray, source: np.ndarray, target: np.ndarray, cost: Floats
) -> sparse.coo_array:
    def fault(at: int, text: str) -> InputError:
        return InputError(f"line {lines[source[at]]}: vertex {source[at] + 1} {text}")

    n = header.vertices
    at = first_true((target < 0) | (target >= n))
    if at is not None:
        raise fault(at, f"lists {target[at] + 1}, but vertices are numbered from 1 to {n}")
    at = first_true(target == source)
    if at is not None:
        raise fault(at, "lists itself")
    keys = source * n + target  # one number for each listed pair
    mirrored = target * n + source
    order = np.argsort(keys, kind="stable")
    repeat = first_true(np.diff(keys[order]) == 0)
    if repeat is not None:
        at = int(order[repeat + 1])
        raise fault(at, f"lists {target[at] + 1} twice")
    # Where each edge is listed from its other end, if it is.
    back = order[np.minimum(np.searchsorted(keys[order], mirrored), keys.size - 1)]
    at = first_true((keys[back] != mirrored) | (cost[back] != cost))
    if at is not None:
        other = f"vertex {target[at] + 1} (line {lines[target[at]]})"
        if keys[back[at]] != mirrored[at]:
            raise fault(at, f"lists {other}, which does not list it in turn")
        weights = f"{cost[at]:.0f}, but that vertex gives it {cost[back[at]]:.0f}"
        raise fault(at, f"gives its edge to {other} the weight {weights}")
    if keys.size != 2 * header.edges:
        counted_twice = keys.size == header.edges
        hint = "; an edge is listed at both ends but counts once" if counted_twice else ""
        raise InputError(
            f"line {header.line}: the header says {counted(header.edges, 'edge')}, "
            f"but there are {keys.size // 2:,}{hint}"
        )
    once = source < target
    return sparse.coo_array((cost[once], (source[once], target[once])), shape=(n, n))
