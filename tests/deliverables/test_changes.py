"""The savings of moves and the borders, against the cost worked out term by term."""

from itertools import combinations

import numpy as np
import pytest

from cellassign_cli.problem.constraints import Constraints
from cellassign_cli.problem.review import Review
from cellassign_cli.reporting.deliverables.changes import list_borders, list_moves
from cellassign_cli.reporting.deliverables.overview import facts, totals

from support import make_instance, naive_cost


def random_review(seed):
    rng, n, m = np.random.default_rng(seed), 12, 3
    handoffs = rng.integers(1, 9, (n, n)) * (rng.random((n, n)) < 0.12)
    today = {i: f"s{rng.integers(m)}" for i in range(n)}
    instance = make_instance([1] * n, [n] * m, rng.random((n, m)), handoffs, current=today)
    return Review(instance, np.where(rng.random(n) < 0.5, instance.current_index, seed % m))


@pytest.mark.parametrize("seed", range(20))
def test_any_choice_of_batches_saves_the_sum_of_their_savings(seed):
    review = random_review(seed)
    instance, moves = review.instance, list_moves(review)
    saved = moves.by_batch(moves.handovers + moves.cabling)
    assert saved.tolist() == sorted(saved, reverse=True)  # as there is room for any order
    for chosen in (*combinations(range(saved.size), 1), *combinations(range(saved.size), 2)):
        switch, cells = instance.current_index.copy(), moves.cells[np.isin(moves.batch, chosen)]
        switch[cells] = review.switch[cells]
        really = naive_cost(instance, instance.current_index) - naive_cost(instance, switch)
        assert saved[list(chosen)].sum() == pytest.approx(really)
    assert saved.sum() == pytest.approx(totals(review)[-1].saved)


@pytest.mark.parametrize("seed", range(5))
def test_borders_hold_the_handovers_between_their_switches(seed):
    review = random_review(seed)
    both = review.instance.handoffs.toarray() + review.instance.handoffs.toarray().T
    borders = list_borders(review)
    for a, b, before, after, i, j, busiest in borders:
        today, plan = review.instance.current_index, review.switch
        assert before == both[today == a][:, today == b].sum()
        assert after == both[plan == a][:, plan == b].sum()
        standing = plan if after else today
        assert busiest == both[i, j] == both[standing == a][:, standing == b].max()
        assert (standing[i], standing[j]) == (a, b)
    assert sum(border.before - border.after for border in borders) == totals(review)[0].saved
    assert sum(border.after for border in borders) == review.score.cost.handoff > 0


def test_cells_with_no_switch_on_either_side_save_nothing():
    handoffs = np.ones((4, 4))
    instance = make_instance([1] * 4, [4, 4], None, handoffs, current={0: "s0", 1: "s1", 2: "old"})
    review = Review(instance, np.array([0, -1, 1, 1]))
    moves = list_moves(review)
    assert (moves.cells.tolist(), moves.handovers.tolist()) == ([2], [0])
    assert totals(review)[0][1:] == (4, 6, 0, 0)
    assert "leave out 1 new cell." in facts(review)["Today"]


def test_a_reader_is_told_of_moves_that_only_look_free():
    today = dict.fromkeys(range(4), "s0")
    handoffs = np.zeros((4, 4))

    def told(**fields):
        instance = make_instance([1, 1, 1, 5], [9, 9], None, handoffs, current=today, **fields)
        return facts(Review(instance, np.array([0, 0, 0, 1])))["Handover data"]

    assert told() == "There are no handovers, so what a plan does to them is not known."
    handoffs[0, 1] = 1
    assert told() == (
        "The saving covers 50% of the cells (25% of the volume), and may not come true. "
        "Unmeasured: 1 moved cell (saving unknown)."
    )
    assert told(measured=[True, True, False, True]) == (
        "The saving covers 75% of the cells (88% of the volume)."
    )
    one_site = Constraints(group=dict.fromkeys([1, 2, 3], "site"))
    assert told(constraints=one_site) == "The saving covers 100% of the cells."
