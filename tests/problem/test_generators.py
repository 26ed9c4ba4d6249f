"""The generators against the distributions of sections 5.1 and 5.2."""

import numpy as np
import pytest
from scipy import stats
from scipy.spatial.distance import cdist

from cellassign_cli import InputError, generate, solve

LEVEL = 1e-3


def spare_percent(instance):
    return 100 * (instance.capacity.sum() / instance.volume.sum() - 1)


def test_cells_lie_on_a_hexagonal_grid_with_switches_on_distinct_cells():
    instance = generate(49, 12, "uniform", cabling_scale=3)
    cells, switches = instance.positions.cells, instance.positions.switches
    apart = cdist(cells, cells)
    assert apart[apart > 0].min() == pytest.approx(1)
    assert (np.isclose(apart, 1) == (instance.handoffs.toarray() > 0)).all()
    assert np.isclose(apart, 1).sum(axis=1).tolist().count(6) == 25  # the inner 5 × 5
    assert len({*np.nonzero(cdist(switches, cells) == 0)[1]}) == 12
    assert instance.cabling_matrix() == pytest.approx(3 * cdist(cells, switches))


def test_uniform_scheme():
    instance = generate(4000, 7, "uniform", handoff_scale=2)
    volume, pairs = instance.volume, instance.handoffs.tocoo()
    assert stats.kstest(volume, stats.uniform(0.1, 7.9).cdf).pvalue > LEVEL
    assert pairs.data == pytest.approx(2 * (volume[pairs.row] + volume[pairs.col]))
    assert spare_percent(instance) == pytest.approx(20)


def test_gamma_volumes_and_handoff_shares():
    instance = generate(4000, 7, "gamma")
    assert stats.kstest(instance.volume, stats.gamma(16, scale=1 / 16).cdf).pvalue > LEVEL
    # Six uniform cuts of [0, 1] leave seven pieces, each distributed as Beta(1, 6).
    rows = instance.handoffs
    inner = np.diff(rows.indptr) == 6
    first = rows.data[rows.indptr[:-1]][inner] / instance.volume[inner]
    ending = 1 - (rows.sum(axis=1) / instance.volume)[inner]
    for share in (first, ending):
        assert stats.kstest(share, stats.beta(1, 6).cdf).pvalue > LEVEL


def test_gamma_spare_capacity_is_uniform_from_10_to_50_percent():
    spare = [spare_percent(generate(30, 2, seed=seed)) for seed in range(200)]
    assert stats.kstest(spare, stats.uniform(10, 40).cdf).pvalue > LEVEL


def test_jackson_volumes_solve_the_traffic_equations():
    plain, jackson = generate(30, 2), generate(30, 2, volumes="jackson")
    routing = plain.handoffs.toarray() / plain.volume[:, None]
    rates = np.linalg.solve(np.eye(30) - routing.T, plain.volume)
    assert jackson.volume == pytest.approx(rates)
    assert jackson.handoffs.toarray() == pytest.approx(rates[:, None] * routing)


def test_tight_sizes_are_redrawn_until_they_have_a_plan():
    instances = [generate(25, 15, seed=seed) for seed in range(40)]
    redrawn = [instance for instance in instances if instance.origin["redraws"]]
    assert redrawn
    for instance in redrawn:
        assert (solve(instance, "hybrid").load <= instance.capacity).all()


@pytest.mark.parametrize(
    ("size", "options", "cause"),
    [
        ((3, 4), {}, "no more switches than cells"),
        ((9, 9), {"headroom": 0}, "could be packed"),
        ((9, 2), {"cabling_scal": 1}, "did you mean 'cabling_scale'"),
        ((9, 2), {"scheme": "uniform", "volumes": "jackson"}, "needs the gamma scheme"),
    ],
)
def test_refusals(size, options, cause):
    with pytest.raises(InputError, match=cause):
        generate(*size, **options)
