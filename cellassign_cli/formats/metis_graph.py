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
    sizes: int  # how many numbers of a vertex's line are its size
    weights: int  # and its weights
    step: int  # and belong to each neighbour


def read_graph(text: str) -> Graph:
    """Check everything that METIS's own `graphchk` does."""
    lines, counts, values = numbered_lines(text)
    if not values.size:
        raise InputError("there is nothing but comments")
    top = int(np.flatnonzero(counts)[0])
    header = _header(int(lines[top]), [*map(int, values[: counts[top]])])
    values = values[counts[top] :]
    lines, counts = _vertex_lines(header, lines[top + 1 :], counts[top + 1 :])
    lead, starts = header.sizes + header.weights, counts.cumsum() - counts
    for i in np.flatnonzero((counts < lead) | ((counts - lead) % header.step != 0))[:1]:
        parts = ["its size"] * header.sizes + [counted(header.weights, "weight")] * (
            header.weights > 0
        )
        parts.append("its neighbours" + ", each with the edge's weight" * (header.step - 1))
        raise InputError(
            f"line {lines[i]}: vertex {i + 1} has {counted(counts[i], 'number')}, but the header "
            f"asks for {', then '.join(parts)}"
        )
    leading = starts[:, None] + np.arange(lead)
    weights = values[leading[:, header.sizes :]] if header.weights else np.ones((lines.size, 1))
    listed = np.delete(values, leading.ravel()).reshape(-1, header.step)
    source = np.arange(lines.size).repeat((counts - lead) // header.step)
    cost = listed[:, 1] if header.step == 2 else np.ones(source.size)
    return Graph(weights, _edges(header, lines, source, listed[:, 0].astype(np.int64) - 1, cost))


def numbered_lines(text: str) -> tuple[np.ndarray, np.ndarray, Floats]:
    """Of the lines that are not comments: their numbers, their counts of values, and the values."""
    lines, counts, kept = [], [], []
    for number, line in enumerate(text.split("\n"), 1):
        content, comment, _ = line.partition("%")
        words = content.split()
        if comment and not words:
            continue
        content = " ".join(words)
        if _NOT_PLAIN.search(content):
            for word in (word for word in words if not _WHOLE.fullmatch(word)):
                raise InputError(f"line {number}: {word[:40]!r} is not a whole number from 0")
        lines.append(number)
        counts.append(len(words))
        kept.append(content)
    values = np.fromstring(" ".join(filter(None, kept)), sep=" ")
    for at in np.flatnonzero(values > _LARGEST)[:1]:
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
    if not re.fullmatch("[01]{3}", code := f"{fmt:03}"):
        raise InputError(f"line {line}: fmt must be up to three digits, each 0 or 1, not {fmt}")
    sized, weighted, costed = map(int, code)
    if ncon > 1 and not weighted:
        raise InputError(f"line {line}: ncon is {ncon}, but fmt {code} gives vertices no weights")
    try:
        check_size(vertices, 1, ncon - 1)
    except InputError as error:
        raise InputError(f"line {line}: {error}") from None
    return _Header(line, vertices, edges, sized, weighted * max(ncon, 1), 1 + costed)


def _vertex_lines(
    header: _Header, lines: np.ndarray, counts: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Editors add and trim blank lines at the end, so isolated vertices there may be missing."""
    n, filled = header.vertices, np.flatnonzero(counts)
    for extra in filled[filled >= n][:1]:
        blank = lines[:extra][counts[:extra] == 0]
        hint = f"; a blank line, such as line {blank[0]}, counts as a vertex" if blank.size else ""
        raise InputError(
            f"line {lines[extra]}: there are more vertices than the {n:,} in the header{hint}"
        )
    found = int(filled.max(initial=-1)) + 1
    last = lines[found - 1] if found else header.line
    if lines.size <= n and found < n and counts.sum() != 2 * header.edges * header.step:
        raise InputError(f"line {last}: the file ends after {found:,} of its {n:,} vertices")
    missing = (0, max(n - lines.size, 0))
    return np.pad(lines[:n], missing, constant_values=last), np.pad(counts[:n], missing)


def _edges(
    header: _Header, lines: np.ndarray, source: np.ndarray, target: np.ndarray, cost: Floats
) -> sparse.coo_array:
    def fault(at: int, text: str) -> InputError:
        return InputError(f"line {lines[source[at]]}: vertex {source[at] + 1} {text}")

    n = header.vertices
    for at in np.flatnonzero((target < 0) | (target >= n))[:1]:
        raise fault(at, f"lists {target[at] + 1}, but vertices are numbered from 1 to {n}")
    for at in np.flatnonzero(target == source)[:1]:
        raise fault(at, "lists itself")
    keys, mirrored = source * n + target, target * n + source
    order = np.argsort(keys, kind="stable")
    for at in order[1:][np.diff(keys[order]) == 0][:1]:
        raise fault(at, f"lists {target[at] + 1} twice")
    back = order[np.minimum(np.searchsorted(keys[order], mirrored), keys.size - 1)]
    for at in np.flatnonzero((keys[back] != mirrored) | (cost[back] != cost))[:1]:
        other = f"vertex {target[at] + 1} (line {lines[target[at]]})"
        if keys[back[at]] != mirrored[at]:
            raise fault(at, f"lists {other}, which does not list it in turn")
        weights = f"{cost[at]:.0f}, but that vertex gives it {cost[back[at]]:.0f}"
        raise fault(at, f"gives its edge to {other} the weight {weights}")
    if keys.size != 2 * header.edges:
        hint = "; an edge is listed at both ends but counts once" * (keys.size == header.edges)
        raise InputError(
            f"line {header.line}: the header says {counted(header.edges, 'edge')}, "
            f"but there are {keys.size // 2:,}{hint}"
        )
    once = source < target
    return sparse.coo_array((cost[once], (source[once], target[once])), shape=(n, n))
