import math
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from hecon_nb.methods import allocation_search
from hecon_nb.methods.allocation import DivisiblePath, Risk, Treatments, normal_outcome
from hecon_nb.methods.allocation_program import Goal
from hecon_nb.methods.allocation_search import Sampled, allocate
from hecon_nb.methods.solvers import Deadline


def small_problem(seed):
    rng = np.random.default_rng(seed)
    groups, patients = np.array([0, 0, 1, 1]), rng.integers(2, 7, 2)

    def sometimes(values):
        return values * (rng.random(len(values)) < 0.2)

    if_offered = sometimes(rng.integers(2, patients[groups] + 1))
    treatments = Treatments(
        rng.integers(-2, 12, 4) * 1.0,
        rng.integers(-2, 9, 4) * 1.0,
        sometimes(rng.integers(1, 15, 4)) * 1.0,
        groups,
        patients,
        sometimes(np.maximum(if_offered, 1)),
        if_offered,
        sometimes(rng.integers(1, patients + 1)),
    )
    factor = (
        np.diag(rng.uniform(0.2, 1.5, 8)) + np.diag(rng.uniform(-1, 1, 4), -4) + (seed % 2) * rng.normal(0, 0.2, (8, 8))
    )
    return treatments, Risk.of(factor @ factor.T, rng.choice([0.05, 0.2, 0.5]), 0.5), float(rng.integers(5, 60))


def every_allocation(given):
    for counts in product(*(range(size + 1) for size in given.patients[given.groups])):
        x = np.array(counts, dtype=float)
        treated = np.bincount(given.groups, x)
        covered = (x >= given.least).all() and ((x == 0) | (x >= given.least_if_offered)).all()
        if covered and (given.group_least <= treated).all() and (treated <= given.patients).all():
            yield x


def best_by_enumeration(given, risk, goal):
    outcomes = [normal_outcome(given, risk, x, goal.budget) for x in every_allocation(given)]
    allowed = [o for o in outcomes if o.overspend <= (risk.limit if risk else 0) and goal.reached(o)]
    return max(((goal.score(o), -o.cost) for o in allowed), default=(-math.inf, None))


@pytest.mark.parametrize("seed", range(40))
def test_certain_allocation_is_the_cheapest_of_the_best_by_enumeration(seed):
    given, _, budget = small_problem(seed)
    gain, saving = best_by_enumeration(given, None, Goal(budget))
    plan = allocate(given, None, Goal(budget), Deadline(20))
    assert (plan.score, plan.gap) == (gain, 0)
    assert (plan.patients is None and saving is None) or given.spending(plan.patients) == -saving


@pytest.mark.parametrize("seed", range(24))
def test_penalised_allocation_matches_enumeration(seed):
    given, risk, budget = small_problem(seed)
    plan = allocate(given, risk, Goal(budget), Deadline(20))
    assert plan.score == pytest.approx(best_by_enumeration(given, risk, Goal(budget))[0], rel=1e-6)
    assert plan.gap == 0


@pytest.mark.parametrize("price", [None, 0.5])
@pytest.mark.parametrize("seed", range(10))
def test_least_variance_matches_enumeration(seed, price):
    given, risk, budget = small_problem(seed)
    risk, goal = replace(risk, price=price), Goal(budget, 12, True)
    plan = allocate(given, risk, goal, Deadline(20))
    assert plan.score == pytest.approx(best_by_enumeration(given, risk, goal)[0], rel=1e-6)
    assert plan.gap == 0


@pytest.mark.parametrize("seed", range(8))
def test_search_for_least_penalised_variance_brackets_enumeration(seed, monkeypatch):
    monkeypatch.setattr(allocation_search, "MOST_TRIED", 0)
    given, risk, budget = small_problem(seed)
    goal = Goal(budget, 12, True)
    best, plan = best_by_enumeration(given, risk, goal)[0], allocate(given, risk, goal, Deadline(20))
    assert plan.score <= best <= plan.bound + 1e-5


@pytest.mark.parametrize("tried", [0, 5000])
@pytest.mark.parametrize("seed", range(8))
def test_sampled_allocation_against_enumeration(seed, tried, monkeypatch):
    monkeypatch.setattr(allocation_search, "MOST_TRIED", tried)
    given, _, budget = small_problem(seed)
    rng = np.random.default_rng(seed)
    cost, gain = given.cost * rng.lognormal(-0.08, 0.4, (500, 4)), rng.normal(given.gain, 1, (500, 4))
    sampled = Sampled(given, cost, gain, 0.1, None)
    safe = [
        x for x in every_allocation(given) if (cost @ x + given.startup @ (x > 0) > budget).sum() <= sampled.allowed
    ]
    best = max((given.gain @ x for x in safe), default=-math.inf)
    plan = sampled.allocate(Goal(budget), Deadline(20))
    assert plan.score == best if tried else plan.score <= best <= plan.bound + 1e-9
    within = [x for x in every_allocation(given) if (cost @ x + given.startup @ (x > 0) > budget).mean() <= 0.1]
    assert max((given.gain @ x for x in within), default=-math.inf) <= plan.bound + 1e-9
    assert any((x == plan.patients).all() for x in safe) if safe else plan.patients is None


def test_closed_form_penalty_and_variance_match_integration():
    given, risk, _ = small_problem(1)
    x = np.array([2.0, 1, 0, 3])
    mean, sd = given.spending(x), math.sqrt(x @ risk.cost @ x)
    budget, slope = mean + 0.4 * sd, x @ risk.between @ x / sd

    def moment(power):
        def given_cost(z):
            return (given.gain @ x + slope * z - max(0, mean + sd * z - budget) / risk.price) ** power

        return integrate.quad(lambda z: given_cost(z) * stats.norm.pdf(z), -10, 10, points=[0.4])[0]

    outcome = normal_outcome(given, risk, x, budget)
    assert outcome.overspend == pytest.approx(stats.norm.sf(0.4))
    assert outcome.penalised == pytest.approx(moment(1))
    assert outcome.variance == pytest.approx(moment(2) - moment(1) ** 2 + x @ risk.gain @ x - slope**2)


def test_divisible_solution_and_its_shadow_price_match_linear_programming():
    compared = 0
    for seed in range(60):
        given, _, budget = small_problem(seed)
        members = np.eye(2)[given.groups].T
        rows = np.vstack([given.cost + given.startup / given.patients[given.groups], members, -members])
        most = np.concatenate([[budget + 0.123], given.patients, -given.group_least])
        solved = optimize.linprog(-given.gain, rows, most, bounds=[(low, None) for low in given.least])
        if solved.success:
            found = DivisiblePath(given).at(budget + 0.123)
            assert found.gain == pytest.approx(-solved.fun)
            assert np.nan_to_num(1 / found.threshold) == pytest.approx(-solved.ineqlin.marginals[0])
            compared += 1
    assert compared > 40
