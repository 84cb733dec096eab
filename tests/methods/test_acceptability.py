from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from hecon_nb.methods import acceptability, cloud

# Small whole numbers tie often, and are exact as fractions; in tenths, the floats that stand for them are not.
shapes = st.tuples(st.just(2), st.integers(1, 12), st.integers(2, 6))
small_draws = shapes.flatmap(lambda shape: arrays(np.int64, shape, elements=st.integers(-3, 3), fill=st.nothing()))
GRID = [Fraction(n, 2) for n in range(9)]
seeded = settings(max_examples=80, derandomize=True, deadline=None)


def benefits(cost, gain, threshold):
    return [[threshold * int(e) - int(c) for c, e in zip(*row, strict=True)] for row in zip(cost, gain, strict=True)]


def plain_loop(cost, gain, threshold):
    rows = benefits(cost, gain, threshold)
    wins = [[Fraction(value == max(row), row.count(max(row))) for value in row] for row in rows]
    lost = [[max(row) - value for value in row] for row in rows]
    return np.array(wins, dtype=float).mean(axis=0), np.array(lost, dtype=float).mean(axis=0)


@seeded
@given(small_draws, st.sampled_from([1, 0.1, 1e7]), st.sampled_from([0, 1000]))
def test_fast_curves_equal_an_exact_plain_loop_with_ties(draws, unit, offset):
    cost, gain = (draws + offset) * unit
    found = acceptability.curves(cost, gain, [float(value) for value in GRID])
    for row, threshold in enumerate(GRID):
        probability, loss = plain_loop(*draws, threshold)
        first, lost = acceptability.losses(cost, gain, float(threshold))
        assert found.probability[row] == pytest.approx(probability, abs=1e-12)
        assert first.mean(axis=1) == pytest.approx(probability, abs=1e-12)
        assert found.expected_loss[row] / unit == pytest.approx(loss, abs=1e-10)
        assert lost.mean(axis=1) / unit == pytest.approx(loss, abs=1e-10)


@seeded
@given(small_draws, st.sampled_from(GRID))
def test_ranks_equal_a_plain_loop_that_shares_ties(draws, threshold):
    count = draws.shape[2]
    expected, beats = np.zeros((count, count)), np.zeros((count, count))
    for row in benefits(*draws, threshold):
        for at, value in enumerate(row):
            above, tied = sum(other > value for other in row), row.count(value)
            expected[at, above : above + tied] += 1 / tied
            beats[at] += [(value > other) + (value == other) / 2 for other in row]
    shares, pairwise = acceptability.ranks(*acceptability.net_benefit(*draws * 0.1, float(threshold)))
    assert shares == pytest.approx(expected / draws.shape[1])
    assert pairwise == pytest.approx(beats / draws.shape[1])


@seeded
@given(small_draws, st.sampled_from([1, 2]))
def test_head_to_head_equals_a_plain_loop_with_a_price_for_health_lost(draws, ratio):
    cost, gain = draws[:, :, 0] - draws[:, :, 1]
    benefit = np.array(GRID, dtype=float)[:, None] * np.where(gain < 0, ratio * gain, gain) - cost
    wins, ties = acceptability.head_to_head(*draws[:, :, :2] * 1.0, np.array(GRID, dtype=float), ratio)
    assert wins.tolist() == (benefit > 0).sum(axis=1).tolist()
    assert ties.tolist() == (benefit == 0).sum(axis=1).tolist()


def test_evpi_is_the_lower_envelope_of_expected_loss_across_batches():
    rng = np.random.default_rng(0)
    cost, gain = rng.normal(np.arange(5) * 100, 80, (9000, 5)), rng.normal(np.arange(5) ** 0.7, 0.5, (9000, 5))
    thresholds = rng.permutation(np.linspace(0, 600, 25))
    found = acceptability.curves(cost, gain, thresholds)
    benefit = thresholds[:, None, None] * gain - cost
    by_definition = benefit.max(axis=2).mean(axis=1) - benefit.mean(axis=1).max(axis=1)
    assert found.expected_loss.min(axis=1) == pytest.approx(by_definition, rel=1e-9)
    assert found.evpi == pytest.approx(by_definition, rel=1e-9)
    assert (found.expected_loss.argmin(axis=1) == benefit.mean(axis=1).argmax(axis=1)).all()


def test_ellipses_of_normal_draws_have_the_chi_squared_radii():
    x, y = np.random.default_rng(0).normal([5, 1e4], [0.1, 300], (100_000, 2)).T
    for ring, share in zip(cloud.ellipses(x, y), cloud.SHARES, strict=True):
        radius = np.hypot((ring[:, 0] - 5) / 0.1, (ring[:, 1] - 1e4) / 300)
        assert radius == pytest.approx(np.sqrt(-2 * np.log(1 - share)), abs=0.03)


def test_density_contours_hold_their_share_of_skewed_draws():
    from contourpy import contour_generator
    from matplotlib.path import Path

    rng = np.random.default_rng(0)
    x = rng.gamma(4, 1, 20_000)
    y = 100 * x + rng.normal(0, 90, len(x))
    *mesh, levels = cloud.density(x, y)
    for level, share in zip(levels, cloud.SHARES[::-1], strict=True):
        inside = [Path(ring).contains_points(np.c_[x, y]) for ring in contour_generator(*mesh).lines(level)]
        assert np.any(inside, axis=0).mean() == pytest.approx(share, abs=0.015)


def test_an_icer_interval_is_given_only_within_one_quadrant():
    cost, gain = np.arange(1.0, 202), np.ones(201)
    assert cloud.ratio_interval(gain, cost) == cloud.ratio_interval(-gain, -cost) == (6, 196)
    assert np.isnan(cloud.ratio_interval(gain, cost - 20)).all()
    assert np.isnan(cloud.ratio_interval(np.where(cost > 190, -1.0, gain), cost)).all()
