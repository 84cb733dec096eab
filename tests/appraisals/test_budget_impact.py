import numpy as np
import pytest
from markov_models import two_states

import hecon_nb as hn
from hecon_nb import InputError

KEYS = {
    "entrants": [100, 200, 200],
    "shares": {"current": {"Usual": "100%"}, "new": {"Usual": [0.8, 0.5, 0.25], "Device": [0.2, 0.5, 0.75]}},
    "costs": {"Usual": ["1,000", 500], "Device": [3000, 100, 100, 9999]},
}


def test_three_years_worked_out_cohort_by_cohort():
    result = hn.budget_impact(**KEYS, first_year=2027)
    table = result.tables["impact"]
    assert table["year"].tolist() == [2027, 2028, 2029]
    assert table["current"].tolist() == [100_000, 250_000, 300_000]
    assert table["new"].tolist() == [140_000, 442_000, 562_000]
    assert table["cumulative"].tolist() == [40_000, 232_000, 494_000]
    assert result.tables["treatments"].groupby("year")["new"].sum().tolist() == table["new"].tolist()
    assert "adds 494,000" in result.findings[0]
    assert all(result.plot(name).axes[0].has_data() for name in result.figures)


@pytest.mark.parametrize(("covers", "budget"), [("impact", 131_000), ("total", 431_000)])
def test_the_uptake_that_the_budget_allows_uses_all_of_it(covers, budget):
    result = hn.budget_impact(**KEYS, budget=budget, budget_covers=covers)
    assert result.tables["headroom"]["uptake"][0] == pytest.approx(0.5)
    assert "in years 2 and 3" in result.findings[2]
    halved = result.at(uptake=0.5)
    assert halved.tables["impact"]["budget_left"].min() == 0
    assert hn.budget_impact(result, uptake=0.5).tables["impact"]["new"].equals(halved.tables["impact"]["new"])
    assert "stays within" in halved.findings[-1]


def test_costs_come_from_a_model_by_year_and_undiscounted():
    model = two_states(
        cycles=2,
        cycle_years=1.5,
        discount=0.5,
        strategies={"Usual": {"price": 0}, "Device": {"price": 500}},
        initial_cost="price",
    )
    result = hn.budget_impact(hn.markov(model), **KEYS | {"costs": {}})
    costs = result.tables["unit_costs"]["cost"].to_numpy().reshape(2, 3)
    assert costs == pytest.approx(np.array([[720, 576, 432], [1220, 576, 432]]))
    assert result.tables["impact"]["difference"].tolist() == pytest.approx([10_000, 50_000, 75_000])
    with pytest.raises(InputError, match="ends after 2 years"):
        hn.budget_impact(hn.markov(model | {"cycle_years": 1}), **KEYS)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"shares": {"current": {"Usual": 1}, "new": {"Usual": [0.8, 0.5, 0.2], "Device": 0.2}}}, "year 2 sum to 0.7"),
        ({"shares": {"current": {"Usual": [1, 1]}, "new": {"Device": 1}}}, "2 shares for 3 years"),
        ({"shares": {"current": {}, "new": {"Usual": 0, "Device": 1}}}, "sum to 0"),
        ({"shares": None}, "`shares`: this key is needed"),
        ({"costs": {"Usual": 1, "Devise": 2}}, "no cost for 'Device'"),
        ({"costs": {"Usual": "30.000", "Device": 2}}, "two ways"),
        ({"entrants": [100, -1, 5]}, "entrants"),
        ({"uptake": 1.5}, "at most 1.333"),
    ],
)
def test_faulty_keys_are_refused(changes, words):
    with pytest.raises(InputError, match=words):
        hn.budget_impact(**KEYS | changes)


def test_a_price_for_a_treatment_that_nobody_has_changes_nothing():
    result = hn.budget_impact(**KEYS | {"costs": KEYS["costs"] | {"Surgery": 50_000}})
    assert result.tables["impact"]["difference"].tolist() == [40_000, 192_000, 262_000]
