"""The rule of contiguity by brute force, in exact arithmetic. It imports nothing of the package.

`switch` is a sequence of switch indices, in which a negative one is no switch.
"""

import math
import statistics
from collections import Counter
from fractions import Fraction
from functools import lru_cache
from itertools import combinations


def plane_points(instance):
    """Each cell's (x, y) as fractions, or None."""
    if instance.positions is None:
        return [None] * instance.n
    rows = [None if math.isnan(x + y) else (x, y) for x, y in instance.positions.cells.tolist()]
    known = [row for row in rows if row]
    if not instance.positions.geographic or not known:
        return [row and (Fraction(row[0]), Fraction(row[1])) for row in rows]
    lons = [Fraction(str(lon)) for lon, _ in known]
    west = min(lons, key=lambda start: max((lon - start) % 360 for lon in lons))
    scale = Fraction(math.cos(math.radians(statistics.median(lat for _, lat in known))))
    return [
        row and ((Fraction(str(row[0])) - west) % 360 * scale, Fraction(str(row[1])))
        for row in rows
    ]


def gabriel_pairs(points):
    """The pairs of distinct points with no third in the closed disc that has them as diameter."""
    exact = [(Fraction(x), Fraction(y)) for x, y in points]
    unit = math.lcm(*(value.denominator for point in exact for value in point))
    whole = [(int(x * unit), int(y * unit)) for x, y in exact]
    return {
        (i, j)
        for (i, a), (j, b) in combinations(enumerate(whole), 2)
        if not any(
            (a[0] - c[0]) * (b[0] - c[0]) + (a[1] - c[1]) * (b[1] - c[1]) <= 0
            for c in whole
            if c not in (a, b)
        )
    }


@lru_cache(maxsize=8)
def naive_touching(instance):
    """For each cell, the set of cells that it touches."""
    at, group = plane_points(instance), instance.constraints.group
    spots = sorted({point for point in at if point})
    spot = [point and spots.index(point) for point in at]
    near, handoffs = gabriel_pairs(spots), instance.handoffs.toarray()

    def touch(i, j):
        if i in group and group[i] == group.get(j):
            return True
        if at[i] is None or at[j] is None:
            return handoffs[i, j] + handoffs[j, i] > 0
        return spot[i] == spot[j] or (spot[i], spot[j]) in near or (spot[j], spot[i]) in near

    return [{j for j in range(instance.n) if j != i and touch(i, j)} for i in range(instance.n)]


def naive_pieces(instance, switch):
    """A list of (switch, set of cells)."""
    touch, found = naive_touching(instance), []
    left = {i for i in range(instance.n) if switch[i] >= 0}
    while left:
        piece = [min(left)]
        left.remove(piece[0])
        for cell in piece:
            joined = {other for other in touch[cell] & left if switch[other] == switch[cell]}
            piece += joined
            left -= joined
        found.append((int(switch[piece[0]]), set(piece)))
    return found


def naive_contiguous(instance, switch):
    """Whether a plan keeps the rule."""
    pieces = naive_pieces(instance, switch)
    if not instance.current:
        parts = [cells for _, cells in naive_pieces(instance, [0] * instance.n)]
        homes = [(k, min(part)) for k, cells in pieces for part in parts if cells <= part]
        return len(set(homes)) == len(homes)
    index = {name: k for k, name in enumerate(instance.switch_ids)}
    today = [index.get(instance.current.get(i), -1) for i in range(instance.n)]
    before = Counter(k for k, _ in naive_pieces(instance, today))
    after = Counter(k for k, _ in pieces)
    return all(
        after[k] <= max(before[k], 1) and (not before[k] or any(today[i] == k for i in cells))
        for k, cells in pieces
    )


def naive_strays(instance, switch):
    """A list of (switch, set of cells). Of equal pieces, the one with the first cell is kept."""
    found = []
    pieces = naive_pieces(instance, switch)
    for _, part in naive_pieces(instance, [0] * instance.n):
        for k in range(instance.m):
            own = [cells for on, cells in pieces if on == k and cells <= part]
            own.sort(key=lambda cells: (-len(cells), min(cells)))
            found += [(k, cells) for cells in own[1:]]
    return sorted(found, key=lambda stray: (stray[0], min(stray[1])))
