from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hecon_nb as hn
from hecon_nb.methods import mixes

EXAMPLE = Path(__file__).parents[2] / "reports" / "who-league"
MURRAY = pd.read_csv(EXAMPLE / "interventions.csv")
TUBERCULOSIS = pd.read_csv(EXAMPLE / "tuberculosis.csv")


def table(*rows):
    return pd.DataFrame(rows, columns=["strategy", "group", "cost", "effect"])


def test_league_matches_murrays_table_5():
    league = hn.league(MURRAY).tables["league"]
    assert league.strategy.tolist() == ["c1", "b2", "c2", "b3", "c3", "c4", "a2", "a4"]
    assert league.icer.round(1).tolist() == [2.3, 7.1, 8.0, 10.0, 11.1, 25.0, 25.5, 33.3]


@pytest.mark.parametrize("budget", [170, None])
def test_two_limits_choose_murrays_table_4(budget):
    tables = hn.league(MURRAY, budget=budget, limits={"cash": 70, "infrastructure": 100}).tables
    assert tables["mix"].strategy.tolist() == ["b1", "c2"]
    assert tables["resources"].idle.tolist() == [0, 0]


@pytest.mark.parametrize(("current", "forgone"), [(["a1", "c1"], 16), (["a3"], 36)])
def test_simpler_rules_choose_what_murray_says(current, forgone):
    tables = hn.league(MURRAY, budgets=[170, 190], current=current).tables
    rules = tables["rules"].set_index(["budget", "rule"])
    assert rules.loc[(190, "incremental"), ["strategies", "effect"]].tolist() == ["a2 and c1", 27.5]
    assert rules.loc[(170, "average"), ["strategies", "effect"]].tolist() == ["c4", 31]
    assert tables["current"].forgone.item() == forgone


def test_increments_match_murrays_table_2():
    found = hn.league(MURRAY, current=["a1", "c1"]).tables["increments"].set_index("strategy")
    printed = {"a2": 4.4, "a4": 33.3, "b1": 8.3, "b2": 7.1, "b3": 10, "c2": 8, "c3": 11.1, "c4": 25}
    assert found.icer.dropna().round(1).to_dict() == printed
    assert found.status["a3"] == "dominated"


def test_combinations_match_murrays_figure_3():
    stated = [{"of": ["DOTS", "BCG 50%"], "cost": 631, "name": "Ab1"}]
    interaction = {"between": ["Treatment", "Vaccination"], "burden": 1000, "combinations": stated}
    tables = hn.league(TUBERCULOSIS, interactions=[interaction], current=["BCG 50%", "DOTS"]).tables
    options = tables["ratios"].set_index("strategy").loc[["Ab1", "DOTS + BCG 75%", "DOTS + BCG 100%"]]
    assert options.effect.tolist() == [600, 650, 700]
    assert options.cost.tolist() == [631, 875, 1150]
    assert tables["current"][["cost", "effect"]].values.tolist() == [[631, 600]]


def test_levels_of_coverage_exclude_each_other_and_combine():
    data = table(("Nets", "n", 100, 40), ("Spray", "s", 60, 50))
    keys = {"coverage": {"Nets": ["50%", "100%"]}, "interactions": [{"between": ["n", "s"], "burden": 100}]}
    tables = hn.league(data, budget=150, **keys).tables
    assert tables["mix"][["strategy", "cost", "effect"]].values.tolist() == [["Nets (50%) + Spray", 110, 60]]


def test_savings_pay_for_more_and_no_icer_is_negative():
    data = table(("Saver", "s", -50, 2), ("Cut", "c", -100, -1), ("Harm", "h", 5, -3), ("Buy", "b", 150, 30))
    tables = hn.league(data, budgets=[0, 100]).tables
    assert tables["mix"].groupby("budget").strategy.agg(list).to_dict() == {
        0: ["Buy", "Cut", "Saver"],
        100: ["Buy", "Saver"],
    }
    assert tables["league"].icer.fillna(-1).tolist() == [-1, 5]
    assert tables["league"].cumulative_effect.tolist() == [2, 32]


def test_a_frontier_starts_at_the_origin_and_not_at_a_saving_that_harms():
    tables = hn.league(table(("Buy", "g", 100, 4), ("Cut", "g", -50, -1))).tables
    assert tables["league"][["strategy", "comparator", "icer"]].values.tolist() == [["Buy", None, 25]]
    assert tables["ratios"].status.tolist() == ["frontier", "harmful"]
    assert hn.league(table(("Cut", "g", -50, -1)), budget=10).tables["league"].empty


def test_health_forgone_is_measured_against_the_optimum_within_the_limits():
    result = hn.league(MURRAY, budget=170, limits={"cash": 70, "infrastructure": 100}, current=["a1", "c1"])
    assert result.tables["current"].forgone.item() == 36.5 - 23
    only = table(("Saver", "g", -5, 1)).assign(beds=3)
    assert hn.league(only, limits={"beds": 2}, current="Saver").tables["current"].forgone.item() == 0


def test_league_with_an_outcome_to_avoid_mirrors_the_usual_one():
    keys = {"budget": 190, "current": ["a1", "c1"]}
    usual = hn.league(MURRAY, **keys).tables
    mirrored = hn.league(MURRAY.assign(effect=-MURRAY.effect).iloc[::-1], better="lower", **keys).tables
    assert mirrored["league"].icer.tolist() == usual["league"].icer.tolist()
    assert mirrored["totals"].effect.item() == -41.5
    assert mirrored["current"].forgone.item() == 16


def test_every_form_of_draws_gives_one_stochastic_league():
    first = hn.league(EXAMPLE / "uncertain.csv", budget=170, draws=200)
    draws, details = first.draws(), MURRAY[["strategy", "group"]]
    cost, effect = (pd.DataFrame(values, columns=draws.names) for values in (draws.cost, draws.effect))
    long = (
        pd.DataFrame({"cost": cost.stack(), "effect": effect.stack()}).rename_axis(["draw", "strategy"]).reset_index()
    )
    for other in (
        hn.league(first, budget=170),
        hn.league(long.merge(details), budget=170),
        hn.league(costs=cost, effects=effect, details=details, budget=170),
        hn.league(pd.concat([cost.add_prefix("c."), effect.add_prefix("e.")], axis=1), details=details, budget=170),
    ):
        pd.testing.assert_frame_equal(other.tables["inclusion"], first.tables["inclusion"])


def test_identical_interventions_share_their_inclusion():
    data = table(("A", "g", 10, 5), ("B", "g", 10, 5)).assign(cost_sd=0)
    assert hn.league(data, budget=10, draws=10).tables["inclusion"].probability.tolist() == [0.5, 0.5]


def test_league_cut_short_shows_its_gap(monkeypatch):
    monkeypatch.setattr(mixes, "MOST_LISTED", -1)
    result = hn.league(MURRAY, budget=170, time_limit=1e-9)
    totals = result.tables["totals"].iloc[0]
    assert totals.effect + totals.gap >= 39 - 1e-9
    assert any("time limit" in finding for finding in result.findings)


def test_league_slider_finds_a_mix_when_no_budget_was_given():
    assert np.isclose(hn.league(MURRAY).at(budget=190).tables["totals"].effect.item(), 41.5)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"budgets": [-1]}, "budgets"),
        ({"current": ["a1", "a2"]}, "'a1', 'a2' are in the same group"),
        ({"current": ["a9"]}, "no strategy called 'a9'"),
        ({"limits": {"cash": -1}}, "no mix can keep 'cash'"),
        ({"limits": {"beds": 5}}, "no column 'beds'"),
        ({"limits": {"cost": 5}}, "no resource"),
        ({"interactions": [{"between": ["A", "B"]}]}, "give the `burden`"),
        ({"interactions": [{"between": ["A", "C"], "burden": 10}]}, "more than the whole `burden`"),
        (
            {"interactions": [{"between": ["A", "B"], "burden": 99, "combinations": [{"of": ["a1", "a2"]}]}]},
            "no combination",
        ),
    ],
)
def test_bad_league_input_is_refused(keys, message):
    with pytest.raises(hn.InputError, match=message):
        hn.league(MURRAY, **keys)


def test_twins_in_one_draw_share_it():
    rows = [(1, "a", 5, 3), (1, "b", 5, 3), (2, "a", 5, 4), (2, "b", 5, 3)]
    data = pd.DataFrame(rows, columns=["draw", "strategy", "cost", "effect"])
    for table in (data, data.assign(group="G")):
        assert hn.league(table, budget=5).tables["inclusion"].probability.tolist() == [0.75, 0.25]
