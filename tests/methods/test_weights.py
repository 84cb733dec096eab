import numpy as np
import pytest
from scipy import stats

from hecon_nb.methods.weights import Condition, region, simplex, uniform


def sample(count, *conditions, samples=10_000):
    stated = [Condition("", np.array(row, dtype=float), limit) for row, limit in conditions]
    return uniform(region(count, stated), samples, np.random.default_rng(1))


def alike(first, second):
    return stats.kstest(first, second).pvalue > 1e-3


def test_ranked_weights_have_the_rank_order_centroid_as_their_mean():
    weights = simplex(4, 100_000, np.random.default_rng(1), [2, 0, 3, 1])
    assert weights[[2, 0, 3, 1]].mean(axis=1) == pytest.approx(np.array([25, 13, 7, 3]) / 48, abs=0.002)


def test_hit_and_run_agrees_with_rejection_sampling():
    conditions = [([1, 0, 0, 0], 0.4), ([0, -1, 1, 0], 0), ([0, 0, 1, -2], 0), ([0, 0, 0, -1], -0.1)]
    tried = np.random.default_rng(2).dirichlet(np.ones(4), 100_000)
    kept = tried[np.all([tried @ row <= limit for row, limit in conditions], axis=0)]
    assert all(map(alike, sample(4, *conditions, samples=25_000), kept.T))


def test_a_tiny_corner_of_many_criteria_is_sampled_uniformly():
    # Each weight is at least `floor`, which leaves a simplex with 1e-54 of the whole volume.
    count, left = 10, 1e-6
    floor = (1 - left) / count
    weights = sample(count, *((-row, -floor) for row in np.eye(count)))
    assert all(alike((row - floor) / left, stats.beta(1, count - 1).cdf) for row in weights)


def test_a_slanting_sliver_is_sampled_along_its_whole_length():
    # In the wedge where the first two weights are almost equal, the third has density 2 (1 - w).
    weights = sample(3, ([-1, 1, 0], 0), ([1, -1.000001, 0], 0))
    assert alike(weights[2], stats.beta(1, 2).cdf)
    assert alike((weights[0] / weights[1] - 1) * 1e6, stats.uniform.cdf)


def test_equalities_that_follow_from_bounds_remove_a_dimension():
    weights = sample(4, ([1, 0, 0, 0], 0.2), ([-1, 1, 0, 0], 0), ([0, -1, 0, 0], -0.2))
    assert weights[:2] == pytest.approx(0.2)
    assert alike(weights[2] / 0.6, stats.uniform.cdf)


def test_bounds_that_leave_one_point_give_that_point():
    assert pytest.approx(np.array([[0.3, 0.7]] * 3)) == sample(2, ([1, 0], 0.3), ([0, 1], 0.7), samples=3).T
