import math
import os
from itertools import product

import numpy as np
import pytest

from hecon_nb.methods import mixes, solvers
from hecon_nb.methods.mixes import Menu


def every_mix(groups):
    options = [[None, *np.flatnonzero(groups == group)] for group in np.unique(groups)]
    return np.array(
        [np.isin(np.arange(len(groups)), [at for at in mix if at is not None]) for mix in product(*options)]
    )


def small_problem(seed):
    """Whole numbers make ties common; savings, harms and limits that nothing meets all occur."""
    rng = np.random.default_rng(seed)
    size, resources = rng.integers(1, 11), rng.integers(0, 3)
    groups = np.unique(rng.integers(0, 6, size), return_inverse=True)[1]
    menu = Menu(groups, rng.integers(-2, 9, (resources, size)) * 1.0, rng.integers(-2, 20, resources) * 1.0)
    return menu, rng.integers(-4, 15, size) * 1.0, rng.integers(-3, 9, size) * 1.0, float(rng.integers(0, 35))


def assert_matches_enumeration(seed, unit=1.0):
    menu, cost, gain, budget = small_problem(seed)
    candidates = every_mix(menu.groups)
    fits = candidates[(candidates @ cost <= budget) & (candidates @ menu.resources.T <= menu.limits).all(1)]
    found = menu.best(cost * unit, gain * 0.1, budget * unit, 10)
    assert found.proven
    if not len(fits):
        assert found.chosen is None
        return
    assert (fits == found.chosen).all(1).any()
    assert (found.chosen @ gain, -(found.chosen @ cost)) == max(zip(fits @ gain, -(fits @ cost), strict=True))


@pytest.mark.parametrize("unit", [1.0, 0.1, 1e9 / 3])
def test_best_mix_is_the_cheapest_of_the_best_by_enumeration(unit):
    for seed in range(70):
        assert_matches_enumeration(seed, unit)


def test_solver_for_large_leagues_matches_enumeration(monkeypatch):
    monkeypatch.setattr(mixes, "MOST_LISTED", -1)
    for seed in range(35):
        assert_matches_enumeration(seed, 0.1)


@pytest.mark.parametrize("resources", [0, 2])
def test_inclusion_matches_enumeration_in_every_draw(resources):
    rng = np.random.default_rng(resources)
    groups = np.array([0, 0, 0, 1, 1, 2, 3, 4, 5, 5, 6, 7])
    cost, gain = rng.normal(10, 8, (300, 12)), rng.normal(4, 4, (300, 12))
    menu = Menu(groups, rng.uniform(0, 5, (resources, 12)), np.full(resources, 9.0))
    candidates = every_mix(groups)
    fits = (cost @ candidates.T <= 30) & (candidates @ menu.resources.T <= menu.limits).all(1)
    expected = candidates[np.where(fits, gain @ candidates.T, -np.inf).argmax(1)].mean(0)
    shares, solved = menu.inclusion(cost, gain, 30, 60)
    assert solved == 300
    assert shares == pytest.approx(expected, abs=1e-12)


def test_large_league_matches_dynamic_programming():
    rng = np.random.default_rng(3)
    groups, cost = np.repeat(np.arange(150), 4), rng.integers(1, 60, 600)
    gain, budget = cost + rng.integers(0, 6, 600), 2001
    most = np.zeros(budget + 1)
    for group in range(150):
        before = most.copy()
        for at in np.flatnonzero(groups == group):
            most[cost[at] :] = np.maximum(most[cost[at] :], before[: -cost[at]] + gain[at])
    chosen = Menu(groups, np.empty((0, 600)), np.empty(0)).best(cost * 1.0, gain * 1.0, budget, 30).chosen
    assert (gain @ chosen, cost @ chosen) == (most[-1], np.argmax(most == most[-1]))


def test_a_search_with_no_time_returns_a_true_gap(monkeypatch):
    monkeypatch.setattr(mixes, "MOST_LISTED", -1)
    cost, gain = np.array([3.0, 4, 5]), np.array([4.0, 5, 6])
    found = Menu(np.arange(3), np.empty((0, 3)), np.empty(0)).best(cost, gain, 8, 0)
    assert not found.proven
    assert 10 <= found.chosen @ gain + found.gap < math.inf


def test_what_compiled_code_prints_is_discarded(capfd):
    with solvers.silenced():
        os.write(1, b"noise")
        os.write(2, b"noise")
    os.write(1, b"signal")
    assert capfd.readouterr() == ("signal", "")
