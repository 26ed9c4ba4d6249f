"""Eq. 7 to 11 against values worked by hand, on both engines."""

import numpy as np
import pytest
from scipy import stats

from cellassign_cli.solvers.aco.colony import ENGINES
from cellassign_cli.solvers.aco.numpy_engine import switch_weights
from cellassign_cli.solvers.aco.params import ColonyParams
from cellassign_cli.solvers.aco.trails import (
    Path,
    Trails,
    blank_walks,
    global_update,
    mean_pheromone,
    rule_for,
)
from cellassign_cli.solvers.forms.reduction import reduce
from cellassign_cli.solvers.interface import Control

from support import make_instance, tiny

both_engines = pytest.mark.parametrize("engine", ENGINES)


def level_trails(instance, level=1.0):
    return Trails(*np.full((2, instance.n, instance.m), level))


def walked(engine, instance, trails, first_cells, tau0=1.0, **params):
    model = reduce(instance)[0]
    rule = rule_for(model, ColonyParams(**params), tau0)
    walks = blank_walks(np.array(first_cells), model.n)
    finished = ENGINES[engine](model, trails, rule, walks, Control(), np.random.default_rng(0))
    assert finished == len(first_cells)
    return walks


def sampled(engine, instance, trails, ants=20_000, **params):
    return walked(engine, instance, trails, [0] * ants, update="none", **params)


def assert_drawn_from(draws, probability):
    probability = np.array(probability)
    counts, possible = np.bincount(draws, minlength=probability.size), probability > 0
    assert not counts[~possible].any()
    assert stats.chisquare(counts[possible], draws.size * probability[possible]).pvalue > 1e-4


def test_switch_probabilities_by_hand():
    rule = rule_for(reduce(tiny())[0], ColonyParams(), 1.0)
    feasible = np.array([[True, True, True, False]])
    weights = switch_weights(np.array([[1, 2, 8, 5]]), np.array([[1, 2, 4, 1]]), feasible, rule)
    assert weights[0] / weights.sum() == pytest.approx([1 / 2, 1 / 4, 1 / 4, 0])


@both_engines
@pytest.mark.parametrize(
    ("params", "probability"),
    [
        ({"q0": 0}, [1 / 2, 1 / 4, 1 / 4, 0]),
        ({"q0": 0.2}, [0.6, 0.2, 0.2, 0]),
        ({"q0": 0, "beta": 0}, [1 / 11, 2 / 11, 8 / 11, 0]),
        ({"q0": 0.5, "beta": 1}, [1 / 8, 1 / 8, 3 / 4, 0]),
        ({"q0": 0, "beta": 0.5}, np.array([1, 2**0.5, 4, 0]) / (5 + 2**0.5)),
    ],
)
def test_switches_are_drawn_from_equation_8(engine, params, probability):
    instance = make_instance([2], [2, 2, 2, 1], [[1, 2, 4, 1]])  # the last switch is too small
    trails = Trails(np.array([[1.0, 2, 8, 5]]), np.ones((1, 4)))
    assert_drawn_from(sampled(engine, instance, trails, **params).assignment[:, 0], probability)


@both_engines
@pytest.mark.parametrize(("heuristic", "together"), [("incremental", 4 / 5), ("cumulative", 2 / 3)])
def test_heuristic_follows_equation_7(engine, heuristic, together):
    # c0 can only pay 3 on s0. c1 then adds 1.5 on s0, or 1 + (0.5 + 4.5) on s1.
    instance = make_instance([2, 1], [3, 1], [[3, 3], [1.5, 1]], [[0, 0.5], [4.5, 0]])
    walks = sampled(engine, instance, level_trails(instance), q0=0, beta=1, heuristic=heuristic)
    assert_drawn_from(walks.assignment[:, 1], [together, 1 - together])
    assert walks.cost == pytest.approx(np.where(walks.assignment[:, 1], 9, 4.5))


@both_engines
def test_cells_are_drawn_from_equation_9(engine):
    instance = make_instance([9, 1, 2, 3], [8, 15])  # c0 fits only on s1
    trails = level_trails(instance)
    trails.to_cell[:, 1] = [7, 6, 1, 10 / 9]  # times λ²: tabu, 6, 4, 10
    walks = sampled(engine, instance, trails, q0=0.2)
    assert_drawn_from(walks.order[:, 1], [0, 0.24, 0.16, 0.6])


@both_engines
@pytest.mark.parametrize("spread", [0, 30])
def test_every_later_step_is_drawn_from_equation_9(engine, spread):
    """Each choice's place in its own distribution is uniform, however far the weights differ."""
    rng, n, m = np.random.default_rng(1), 40, 3
    instance = make_instance(rng.uniform(1, 3, n), [200] * m)
    scale = 10.0 ** (spread * rng.integers(-1, 1, (n, 1)))
    trails = Trails(np.ones((n, m)), rng.uniform(0.1, 2, (n, m)) * scale)
    walks = sampled(engine, instance, trails, ants=1_000, q0=0, beta_prime=1.5)
    assert (np.sort(walks.order) == np.arange(n)).all()
    ants, step_of, places = np.arange(1_000), walks.order.argsort(), []
    for step in range(1, n):
        switch = walks.assignment[ants, walks.order[:, step - 1]]
        weight = trails.to_cell.T[switch] * instance.volume**1.5 * (step_of >= step)
        chosen = weight[ants, walks.order[:, step]]
        lighter = (weight * (weight < chosen[:, None])).sum(axis=1)
        places.append((lighter + rng.random(1_000) * chosen) / weight.sum(axis=1))
    for part in (places[:20], places[20:]):
        assert stats.kstest(np.ravel(part), "uniform").pvalue > 1e-4


@both_engines
@pytest.mark.parametrize(("ants", "decayed"), [(1, 2.5), (2, 2.125)])
def test_local_update_by_hand(engine, ants, decayed):
    """Greedy from c0: s0, c1, s0 (now full), c2, s1, c3, s1. Then 3 → 0.75 × 3 + 0.25 × 1."""
    trails = level_trails(tiny(), 3.0)
    walks = walked(engine, tiny(), trails, [0] * ants, q0=1, phi=0.25)
    assert walks.order.tolist() == [[0, 1, 2, 3]] * ants
    assert walks.assignment.tolist() == [[0, 0, 1, 1]] * ants
    assert walks.cost.tolist() == [3] * ants
    assert trails.to_switch.tolist() == [[decayed, 3], [decayed, 3], [3, decayed], [3, decayed]]
    assert trails.to_cell.tolist() == [[3, 3], [decayed, 3], [decayed, 3], [3, decayed]]


@pytest.mark.parametrize(("evaporation", "on", "off"), [(True, 2.5, 1.5), (False, 3, 2)])
def test_global_update_by_hand(evaporation, on, off):
    """The path of the paper's Fig. 4."""
    trails = Trails(*np.full((2, 4, 3), 2.0))
    path = Path(np.array([0, 2, 3, 1]), np.array([1, 0, 0, 2]), 1.0)
    global_update(trails, path, deposit=4, rho=0.25, evaporation=evaporation)
    to_switch, to_cell = np.full((2, 4, 3), float(off))
    to_switch[[0, 2, 3, 1], [1, 0, 2, 0]] = to_cell[[2, 3, 1], [1, 0, 2]] = on
    assert (trails.to_switch == to_switch).all()
    assert (trails.to_cell == to_cell).all()
    assert mean_pheromone(trails, path) == on


@both_engines
def test_an_ant_without_room_is_marked_stuck(engine):
    instance = make_instance([1, 1, 2], [2, 2.5], [[0, 9], [9, 0], [0, 9]])
    walks = walked(engine, instance, level_trails(instance), [0, 2], q0=1, beta_prime=0)
    assert walks.stuck.tolist() == [True, False]
    assert walks.assignment.tolist() == [[0, 1, 1], [1, 1, 0]]
