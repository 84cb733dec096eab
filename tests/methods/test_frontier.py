from fractions import Fraction
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hecon_nb as hn
from hecon_nb.methods.frontier import frontier

# A coarse grid, so that ties, twins and collinear points are common.
points = st.lists(st.tuples(st.integers(-5, 12), st.integers(0, 8)), min_size=1, max_size=9)


def brute_force(options):
    def status(cost, effect):
        if any(c <= cost and e >= effect and (c, e) != (cost, effect) for c, e in options):
            return "dominated"
        for (c1, e1), (c2, e2) in combinations(sorted(options, key=lambda option: option[1]), 2):
            if e1 < effect < e2 and c1 + Fraction(effect - e1, e2 - e1) * (c2 - c1) < cost:
                return "extended"
        return "frontier"

    return [status(*option) for option in options]


def statuses(cost, effect):
    found = frontier(cost, effect)
    return [found.status(at) for at in range(len(cost))]


@given(points)
def test_statuses_agree_with_brute_force(options):
    assert statuses(*zip(*options, strict=True)) == brute_force(options)


@given(
    points, st.sampled_from([0.1, 1e-3, 7.46, 1e6]), st.sampled_from([0.1, 1 / 365, 12]), st.sampled_from([0, 1000.1])
)
def test_units_and_shifted_costs_change_no_verdict(options, money, health, shift):
    cost, effect = np.array(options, dtype=float).T
    assert statuses((cost + shift) * money, effect * health) == brute_force(options)


@given(points)
def test_each_range_is_where_its_strategy_has_the_highest_net_benefit(options):
    cost, effect = np.array(options, dtype=float).T
    ranges = frontier(cost, effect).ranges()
    assert (ranges[0][1], ranges[-1][2]) == (0, np.inf)
    for at, start, end in ranges:
        for threshold in (start, min(end, start + 100)):
            benefit = threshold * effect - cost
            assert benefit[at] == pytest.approx(benefit.max())


@given(points, st.randoms())
def test_row_order_and_the_direction_of_the_outcome_change_nothing(options, random):
    rows = [(f"s{number}", *option) for number, option in enumerate(options)]
    columns = ["strategy", "cost", "effect"]
    plain = hn.incremental(pd.DataFrame(rows, columns=columns), threshold=2).tables
    random.shuffle(rows)
    reverse = pd.DataFrame(rows, columns=columns).assign(effect=lambda frame: -frame.effect)
    shuffled = hn.incremental(reverse, threshold=2, better="lower").tables
    for name, table in plain.items():
        pd.testing.assert_frame_equal(*(t.drop(columns="effect", errors="ignore") for t in (table, shuffled[name])))


def test_a_small_real_difference_is_not_blurred():
    assert statuses([1e9, 1e9 + 0.01], [1, 1]) == ["frontier", "dominated"]
    assert statuses([0, 1e6 + 0.001, 2e6], [0, 1, 2]) == ["frontier", "extended", "frontier"]
