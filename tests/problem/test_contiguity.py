"""Who touches whom, and which pieces are islands, against brute force."""

from dataclasses import replace

import numpy as np
import pytest
from contiguity_oracle import (
    gabriel_pairs,
    naive_contiguous,
    naive_pieces,
    naive_strays,
    naive_touching,
)
from scipy import sparse

from cellassign_cli import InputError, Instance, evaluate
from cellassign_cli.problem.constraints import Constraints
from cellassign_cli.problem.contacts import touching
from cellassign_cli.problem.contiguity import islands, pieces
from cellassign_cli.problem.gabriel import gabriel_edges
from cellassign_cli.problem.geometry import Positions
from cellassign_cli.problem.strays import strays

RNG = np.random.default_rng(0)
GRID = np.array([(x, y) for x in range(11) for y in range(11)], dtype=float)
CLOUD = RNG.normal(size=(120, 2))
TURN = np.linspace(0, 2 * np.pi, 61, endpoint=False)
SHAPES = {
    "two": CLOUD[:2],
    "cloud": CLOUD,
    "grid": GRID,
    "grid with holes": GRID[RNG.random(len(GRID)) < 0.7],
    "stretched grid": GRID * (0.1, 70),
    "line": np.outer(RNG.permutation(90), (3.0, -2.0)),
    "circle": np.column_stack([np.cos(TURN), np.sin(TURN)]),
    "towns": CLOUD * 1e-3 + RNG.normal(size=(4, 2)).repeat(30, axis=0),
    "twins": CLOUD[:40].repeat(3, axis=0) + RNG.normal(size=(120, 2)) * 1e-13,
    "strays": np.vstack([CLOUD + 5e6, [(0, 0), (1e12, -3e11)]]),
    "minute": CLOUD * 1e-200,
}


def network(points, m=2, today=None, geographic=False, **fields):
    n = len(points)
    return Instance(
        name="test",
        cell_ids=tuple(f"c{i}" for i in range(n)),
        switch_ids=tuple(f"s{k}" for k in range(m)),
        volume=np.ones(n),
        capacity=np.full(m, n),
        positions=Positions(np.array(points, dtype=float), np.full((m, 2), np.nan), geographic),
        current={i: f"s{k}" for i, k in enumerate(today or "") if k != "."},
        **{"handoffs": sparse.csr_array((n, n)), **fields},
    )


def drawn(seed):
    """Cells on a small grid, some sharing a position, some with none; today is often in pieces."""
    rng = np.random.default_rng(seed)
    n, geographic = int(rng.integers(1, 13)), seed % 3 == 0
    points = rng.integers(0, 4, (n, 2)) + np.array([178.0, 60.0])
    points[(points[:, 0] > 180) & geographic & (rng.random(n) < 0.7), 0] -= 360
    points[rng.random(n) < rng.choice([0, 0.3, 1])] = np.nan
    today = "".join(rng.choice([*"0001119."], n)) if seed % 2 else None
    groups = Constraints(group={i: f"g{rng.integers(2)}" for i in range(n) if rng.random() < 0.2})
    handoffs = (rng.random((n, n)) < 0.15).astype(float)
    return network(points, 3, today, geographic, handoffs=handoffs, constraints=groups)


def on_a_line(today, plan):
    instance = network([(x, 0) for x in range(len(plan))], 3, today)
    return [(k, cells.tolist()) for k, cells in islands(instance, [*map(int, plan)])]


@pytest.mark.parametrize("shape", SHAPES)
def test_gabriel_neighbours_equal_brute_force(shape):
    points = SHAPES[shape]
    assert [*map(tuple, gabriel_edges(points).tolist())] == sorted(gabriel_pairs(points.tolist()))


def test_rounding_gives_a_turned_grid_no_diagonals():
    turned = GRID @ [[np.cos(1), np.sin(1)], [-np.sin(1), np.cos(1)]] * 100 + 5e6
    assert np.array_equal(gabriel_edges(turned), gabriel_edges(GRID))
    assert len(gabriel_edges(GRID)) == 2 * 10 * 11


def test_touching_pieces_and_the_verdict_equal_brute_force():
    rng, verdicts = np.random.default_rng(1), []
    for instance in map(drawn, range(150)):
        rows = touching(instance).toarray()
        assert [set(np.flatnonzero(row)) for row in rows] == naive_touching(instance)
        for change in (0.1, 0.3, 1):
            other = rng.integers(-1, 3, instance.n)
            switch = np.where(rng.random(instance.n) < change, other, instance.current_index)
            piece, expected = pieces(instance, switch), naive_pieces(instance, switch)
            found = [set(np.flatnonzero(piece == p)) for p in range(piece.max() + 1)]
            assert sorted(found, key=min) == [cells for _, cells in expected]
            broken = islands(instance, switch)
            assert all((k, set(cells)) in expected for k, cells in broken)
            assert (not broken) == naive_contiguous(instance, switch)
            verdicts.append(not broken)
    assert 0.1 < np.mean(verdicts) < 0.9


def test_merged_cells_touch_what_their_members_touch():
    for instance in map(drawn, range(20)):
        owner = np.arange(instance.n) // 2
        merge = np.equal.outer(np.unique(owner), owner)
        expected = merge @ touching(instance).toarray() @ merge.T & ~np.eye(len(merge), dtype=bool)
        assert np.array_equal(touching(instance, owner).toarray(), expected)


@pytest.mark.parametrize(
    ("today", "plan", "expected"),
    [
        (None, "0011100", [(0, [5, 6])]),
        ("0001110", "0001110", []),  # in pieces today
        ("0001110", "0011100", []),
        ("0011110", "0011011", [(0, [4]), (1, [5, 6])]),  # one island traded for another
        ("00000110", "00200110", [(0, [3, 4])]),  # the cut, not today's smaller exclave
        ("0001111", "2001122", [(2, [0])]),  # a new switch may have one piece
        ("0001111", "1110000", [(0, [3, 4, 5, 6]), (1, [0, 1, 2])]),  # no cell stays
        ("009.111", "0001111", []),  # a retired switch and a new cell
    ],
)
def test_which_pieces_are_blamed(today, plan, expected):
    assert on_a_line(today, plan) == expected


def test_an_island_is_a_violation_only_when_asked():
    instance = network([(0, 0), (1, 0), (2, 0)])
    assert evaluate(instance, [0, 1, 0]).feasible
    (fault,) = evaluate(instance, [0, 1, 0], contiguous=True).violations
    assert (fault.kind, fault.message) == (
        "contiguity",
        "switch 's0' has an island of 1 cell: 'c2'",
    )


def test_degrees_are_projected_and_wrap_around():
    kite = [(179, 60), (-179, 60), (180, 60.7), (-180, 59.3)]  # taller than wide, on the ground
    assert touching(network(kite, geographic=True))[0, 1]
    assert not touching(network(kite, geographic=True))[2, 3]
    same = network([(190.1, 5), (-169.9, 5), (-169, 5)], geographic=True)
    assert touching(same).sum() == 6


def test_a_crowd_at_one_position_is_checked_exactly_but_not_listed():
    crowd = network([(0, 0)] * 11_000 + [(1, 0), (2, 0)])
    switch = np.arange(crowd.n) % 2
    assert [(k, cells.tolist()) for k, cells in islands(crowd, switch)] == [(1, [11_001])]
    with pytest.raises(InputError, match="'c2' and 10,997 more share one position"):
        touching(crowd)
    site = replace(crowd, constraints=Constraints(group=dict.fromkeys(range(11_000), "g")))
    assert touching(site, np.maximum(np.arange(site.n) - 10_999, 0)).sum() == 4


def test_strays_match_brute_force():
    seen = 0
    for seed in range(150):
        instance = drawn(seed)
        switch = np.random.default_rng(seed).integers(-1, 3, instance.n)
        found = strays(instance, switch)
        assert [(s.switch, set(s.cells.tolist())) for s in found] == naive_strays(instance, switch)
        touch = naive_touching(instance)
        for stray in found:
            around = {switch[other] for cell in stray.cells for other in touch[cell]}
            assert stray.into in (around - {-1, stray.switch} or {None})
        seen += len(found)
    assert seen > 50


def test_a_stray_goes_into_the_area_with_most_contacts():
    switch = np.where(GRID[:, 0] < 5, 2, 1)
    switch[GRID[:, 0] < 2] = 0
    switch[4 * 11 + 5] = 0  # it has three neighbours on switch 2, and one on switch 1
    (stray,) = strays(network(GRID, 3), switch)
    assert (stray.switch, stray.cells.tolist(), stray.into) == (0, [49], 2)


def test_mending_asks_only_for_the_small_strays_of_today():
    instance = network([(x, 0) for x in range(13)], today="0001111011001")

    def left(plan, mend):
        violations = evaluate(instance, [*map(int, plan)], mend=mend).violations
        return [fault.message for fault in violations]

    assert left("0001111011001", 1) == [
        "switch 's0' has a stray of 1 cell in 's1': 'c7'",
        "switch 's1' has a stray of 1 cell in 's0': 'c12'",
    ]
    assert left("0001111111000", 1) == []
    assert left("0001111111110", 2) == []
    assert left("0001111111101", 2)[0].endswith("2 cells in 's1': 'c10', 'c11'")
