import numpy as np
import pandas as pd
import pytest

import hecon_nb as hn
from hecon_nb.errors import InputError

RNG = np.random.default_rng(0)
COST, GAIN = RNG.integers(-2, 9, 300), RNG.integers(-2, 5, 300)


def appraise(sign=1, **keys):
    costs, effects = pd.DataFrame({"New": 0.1 * (7 + COST), "Old": 0.7}), pd.DataFrame({"New": sign * GAIN, "Old": 0})
    return hn.affordability(costs=costs, effects=effects, **{"comparator": "Old", "population": 1000} | keys)


@pytest.mark.parametrize(("sign", "better"), [(1, "higher"), (-1, "lower")])
def test_a_cost_equal_to_the_budget_is_affordable_and_a_net_benefit_of_zero_is_not_cost_effective(sign, better):
    tables = appraise(sign, better=better, threshold=0.2, budget=300).tables
    within, worth = COST <= 3, 2 * GAIN > COST
    row = tables["affordability"].iloc[0]
    assert row[["affordable", "cost_effective", "both"]].tolist() == [
        within.mean(),
        worth.mean(),
        (within & worth).mean(),
    ]
    areas = [(a & b).mean() for a in (within, ~within) for b in (worth, ~worth)]
    assert tables["areas"].iloc[0, 1:].tolist() == pytest.approx(areas)


def test_the_joint_curves_equal_a_count_and_rise_to_the_acceptability_curve():
    curves = appraise(budgets=[300, 800], max_threshold=1).tables["joint_curves"].fillna({"budget": np.inf})
    for row in curves.itertuples():
        assert row.both == ((row.budget >= 100 * COST) & (round(100 * row.threshold) * GAIN > 10 * COST)).mean()
    assert curves.query("budget == 800")["both"].tolist() == curves.query("budget > 800")["both"].tolist()


def test_the_affordability_curve_and_the_budget_needed_are_the_costs_distribution():
    tables = appraise().tables
    curve = tables["affordability_curves"]
    assert curve["affordable"].tolist() == [(budget >= 100 * COST).mean() for budget in curve["budget"]]
    assert tables["required"]["budget_80"][0] == pytest.approx(100 * np.sort(COST)[239])


def test_what_needs_a_threshold_is_left_out_until_a_slider_gives_one():
    result = appraise(budgets=[300])
    assert result.tables["affordability"][["threshold", "cost_effective", "both"]].isna().all(axis=None)
    assert "areas" not in result.tables
    assert result.at(threshold=0.2, budget=800).tables["areas"]["both"][0] == (2 * GAIN > COST).mean()


def test_current_practice_is_never_guessed():
    with pytest.raises(InputError, match="`comparator`: this key is needed"):
        appraise(comparator=None)
