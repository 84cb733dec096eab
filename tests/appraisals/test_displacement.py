from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import hecon_nb as hn
from hecon_nb.methods.displacement import acceptability, dominates, sacrifices

DATA = pd.DataFrame({"strategy": ["Old", "New", "Rest"], "cost": [100, 90, 300], "effect": [40, 50, 90]})
SWITCH = {"before": ["Old", "Rest"], "after": ["New", "Rest"]}


@pytest.mark.parametrize(
    ("cost", "effect", "quadrant"),
    [(-1, 1, "I"), (0, 1, "I"), (-1, 0, "I"), (0, 0, "II"), (-1, -1, "II"), (0, -1, "II"), (1, 0, "III"), (1, 1, "IV")],
)
def test_the_rule_on_each_border_despite_rounding(cost, effect, quadrant):
    data = pd.DataFrame({"strategy": list("abc"), "cost": [0.1, 0.2, 0.3 + cost], "effect": [0.1, 0.2, 0.3 + effect]})
    for better, sign in (("higher", 1), ("lower", -1)):
        tables = hn.displacement(
            data.assign(effect=sign * data.effect), before=["a", "b"], after="c", better=better
        ).tables
        assert tables["plane"].set_index("quadrant").probability[quadrant] == 1
        assert tables["verdict"].improves.item() == (quadrant == "I")


def test_quadrants_and_budgets_match_normal_closed_forms():
    data = DATA.assign(cost_sd=[6, 8, 15], effect_sd=[3, 4, 50])
    tables = hn.displacement(data, **SWITCH, budget=410, threshold=1, draws=100_000).tables
    cheaper, better = stats.norm.cdf(1), stats.norm.cdf(2)
    expected = [cheaper * better, cheaper * (1 - better), (1 - cheaper) * (1 - better), (1 - cheaper) * better]
    plane, after = tables["plane"], tables["portfolios"].iloc[1]
    assert (abs(plane.probability - expected) < 4 * plane.probability_se).all()
    assert abs(after.affordable - stats.norm.cdf(20 / 17)) < 4 * after.affordable_se
    assert abs(after.required_budget - stats.norm.ppf(0.95, 390, 17)) < 4 * after.required_budget_se
    assert tables["acceptability"].probability.item() == pytest.approx(stats.norm.cdf(20 / 125**0.5), abs=0.003)
    assert tables["verdict"].stochastic_dominance.item()


def test_switch_acceptability_matches_counting():
    cost, gain = np.random.default_rng(0).integers(-4, 5, (2, 300)) * 1.0
    thresholds = np.array([0, 0.5, 1, 2, 7])
    assert acceptability(cost, gain, thresholds).tolist() == [(t * gain - cost > 0).mean() for t in thresholds]


def test_dominance_ignores_a_stray_draw_but_not_a_crossing():
    first, second = np.random.default_rng(1).standard_normal((2, 10_000))
    assert dominates(np.append(first + 0.5, -99), np.append(second, 0))
    assert dominates(first + 1e-6, first)
    assert not dominates(2 * first + 1, second)
    assert not dominates(first, second)
    assert not dominates(first, first)


@pytest.mark.parametrize("seed", range(12))
def test_sets_to_give_up_match_enumeration(seed):
    rng = np.random.default_rng(seed)
    saving, loss, needed = rng.uniform(-2, 10, 7), rng.uniform(-1, 10, 7), rng.uniform(0, 30)
    paying = sorted((s for s in map(np.array, product([False, True], repeat=7)) if saving @ s >= needed), key=loss.dot)
    expected = []
    for candidate in paying:
        if not any((candidate >= better).all() for better in expected):
            expected.append(candidate)
    found, complete = sacrifices(saving, loss, needed, 5, 20)
    assert complete
    assert [each.given_up.tolist() for each in found] == [each.tolist() for each in expected[:5]]


def test_candidates_are_searched_from_a_switch_that_keeps_them_all():
    rows = [("New", 90, 50), ("Screen", 120, 45), ("Less", 20, 5), ("Visits", 60, 20), ("Checks", 40, 10)]
    candidates = [{"give_up": "Screen", "instead": "Less"}, "Visits", "Checks"]
    keys = {
        "before": ["Screen", "Visits", "Checks"],
        "after": ["New", "Less", "Visits", "Checks"],
        "candidates": candidates,
    }
    found = hn.displacement(pd.DataFrame(rows, columns=["strategy", "cost", "effect"]), **keys).tables["candidates"]
    assert found[["given_up", "delta_cost", "delta_effect"]].values.tolist() == [
        ["Checks; Visits", -10, 20],
        ["Screen", -10, 10],
    ]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"before": ["Old"]}, "`after`: this key is needed"),
        ({"before": ["Old", "Old"], "after": ["New"]}, "named twice"),
        ({"before": ["Odl"], "after": ["New"]}, "Did you mean 'Old'"),
        (SWITCH | {"candidates": ["New"]}, "not in `before`"),
    ],
)
def test_bad_displacement_input_is_refused(keys, message):
    with pytest.raises(hn.InputError, match=message):
        hn.displacement(DATA, **keys)


def test_few_draws_whose_curves_never_cross_dominate_however_they_are_paired():
    costs, effects = pd.DataFrame({"A": [9, 8, 7, 9], "B": 8}), pd.DataFrame({"A": [1, 2, 3, 4], "B": [5, 4, 3, 2]})
    result = hn.displacement(costs=costs, effects=effects, before="A", after="B")
    assert result.tables["verdict"].stochastic_dominance.item()


def test_a_portfolio_may_be_empty():
    data = pd.DataFrame({"strategy": ["A"], "cost": [-5], "effect": [2], "cost_sd": 1})
    result = hn.displacement(data, before=[], after=["A"], budget=3, threshold=1)
    assert result.tables["verdict"].loc[0, ["delta_cost", "delta_effect", "improves"]].tolist() == [-5, 2, True]
    assert "It adds A, and gives up nothing" in result._repr_mimebundle_()["text/html"]
