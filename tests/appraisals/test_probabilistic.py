import numpy as np
import pandas as pd
import pytest
from scipy import stats

import hecon_nb as hn
from hecon_nb.errors import InputError


def appraise(costs, effects, **keys):
    return hn.probabilistic(costs=pd.DataFrame(costs), effects=pd.DataFrame(effects), **keys)


def rivals(draws=400):
    rng = np.random.default_rng(0)
    costs = pd.DataFrame(rng.normal([100, 200, 400], 40, (draws, 3)), columns=list("ABC"))
    return costs, pd.DataFrame(rng.normal([1, 2, 3], 0.4, (draws, 3)), columns=list("ABC"))


def test_normal_draws_give_the_closed_form_probability_and_evpi():
    summary = pd.DataFrame({"strategy": ["Old", "New"], "cost": [0, 800], "effect": [0, 1], "effect_sd": [0, 0.5]})
    row = hn.probabilistic(summary, threshold=1000, draws=50_000).tables["frontier"].iloc[0]
    z = 200 / 500
    assert row["strategy"] == "New"
    assert row["probability"] == pytest.approx(stats.norm.cdf(z), abs=0.007)
    assert row["evpi"] == pytest.approx(500 * (stats.norm.pdf(z) - z * stats.norm.sf(z)), abs=3 * row["evpi_se"])


def test_it_says_when_the_most_probable_is_not_the_one_to_choose():
    result = appraise({"Old": [0] * 4, "New": [10] * 4}, {"Old": [0] * 4, "New": [0, 0, 0, 1]}, threshold=100)
    assert "New has the highest expected net benefit" in result.findings[0]
    assert "Old is more often the best (75.0% of draws), but it is not the one to choose" in result.findings[1]
    loss = result.tables["loss"].set_index("strategy")
    assert loss[["mean", "median"]].to_numpy() == pytest.approx(np.array([[22.5, 0], [7.5, 10]]))


def test_switch_points_are_the_icers_of_the_means_and_the_loss_curves_cross_there():
    costs, effects = rivals()
    tables = appraise(costs, effects).tables
    icers = np.diff(costs.mean()) / np.diff(effects.mean())
    assert tables["switches"]["threshold"].tolist() == pytest.approx(icers)
    for switch in tables["switches"].itertuples():
        loss = tables["curves"].query("threshold == @switch.threshold").set_index("strategy")["expected_loss"]
        assert [loss[switch.below], loss[switch.above]] == pytest.approx([switch.evpi] * 2)


def test_without_a_threshold_only_the_curves_remain():
    result = appraise(*rivals())
    assert not {"ranks", "loss", "pairwise"} & set(result.tables)
    assert {"acceptability", "expected_loss", "pairwise"} <= set(result.figures)
    assert result.at(threshold=150).tables["frontier"]["strategy"].tolist() == ["B"]


@pytest.mark.parametrize("table", ["acceptability", "ranks", "pairwise", "loss", "quadrants"])
def test_neither_the_order_nor_the_sign_convention_changes_a_result(table):
    costs, effects = rivals()
    turned = appraise(costs[list("CAB")], 9 - effects, better="lower", threshold=150, wta_ratio=2).tables[table]
    plain = appraise(costs, effects, threshold=150, wta_ratio=2).tables[table]
    pd.testing.assert_frame_equal(turned.sort_values("strategy", kind="stable", ignore_index=True), plain)


def test_health_lost_has_its_own_price_in_pairwise_comparisons_only():
    draws = {"Old": [500, 500], "New": [350, 250]}, {"Old": [3, 3], "New": [2, 2]}
    tables = appraise(*draws, threshold=100, comparator="Old", wta_ratio=2).tables
    assert tables["pairwise"]["probability"].tolist() == [0.5]
    assert tables["acceptability"]["probability"].tolist() == [0, 1]


def test_quadrant_shares_count_a_draw_on_an_axis_as_dominance():
    costs, effects = {"Old": [0] * 5, "New": [-1, 0, 1, -1, 0]}, {"Old": [0] * 5, "New": [0, 1, 1, -1, 0]}
    row = appraise(costs, effects, comparator="Old").tables["quadrants"].iloc[0]
    assert row[["dominant", "more_for_more", "less_for_less", "dominated", "equal"]].tolist() == [0.4, 0.2, 0.2, 0, 0.2]
    assert np.isnan(row["icer"])


def test_it_says_whether_there_are_enough_draws():
    assert "too few draws" in appraise(*rivals(200), threshold=150).findings[-1]
    assert "draws are enough" in appraise(*rivals(10_000), threshold=150).findings[-1]
    costs, effects = rivals(10_000)
    near = 1.0001 * np.diff(costs.mean())[0] / np.diff(effects.mean())[0]
    assert "do not settle the choice" in appraise(costs, effects, threshold=near).findings[-1]


def test_a_plane_stays_small_however_many_draws_there_are():
    summary = pd.DataFrame({"strategy": list("AB"), "cost": [0, 9], "effect": [0, 1], "cost_sd": 1, "effect_sd": 1})
    few, many = (len(hn.probabilistic(summary, draws=n).plot("plane")._repr_svg_()) for n in (3000, 300_000))
    assert many < 1.3 * few < 250_000


@pytest.mark.parametrize(
    ("costs", "effects", "keys", "cause"),
    [
        ({"A": [3, 1, 7], "B": [5, 2, 9]}, {"A": [3, 1], "B": [5, 2]}, {}, "has 3 draws but .* has 2"),
        ({"A": [3, np.nan], "B": [5, 2]}, {"A": [3, 1], "B": [5, 2]}, {}, "empty|missing"),
        ({"A": [3, np.inf], "B": [5, 2]}, {"A": [3, 1], "B": [5, 2]}, {}, "inf"),
        ({"A": [3, 1], "B": [5, 2]}, {"A": [3, 1], "C": [5, 2]}, {}, "'B' is in"),
        ({"A": [3], "B": [5]}, {"A": [3], "B": [5]}, {}, "single draw"),
        ({"A": [3, 1]}, {"A": [3, 1]}, {}, "only strategy"),
        ({"A": [3, 1], "B": [5, 2]}, {"A": [3, 1], "B": [5, 2]}, {"comparator": "Z"}, "no strategy called 'Z'"),
    ],
)
def test_bad_draws_are_refused_by_their_cause(costs, effects, keys, cause):
    with pytest.raises(InputError, match=cause):
        appraise(costs, effects, **keys)


def test_without_a_threshold_the_curves_are_tabulated_at_round_values():
    costs, effects = pd.DataFrame({"A": [0, 0], "B": [50, 250]}), pd.DataFrame({"A": [0, 0], "B": [1, 1]})
    result = hn.probabilistic(costs=costs, effects=effects, max_threshold=400)
    assert result.tables["acceptability"].query("strategy == 'B'")["probability"].tolist() == [0, 0.5, 0.5, 1, 1]
    frontier = result.tables["frontier"]
    assert frontier["threshold"].tolist() == [0, 100, 200, 300, 400]
    assert frontier["strategy"].tolist() == list("AABBB")
    evpi = hn.information(result, max_threshold=400).tables["evpi"]["per_person"]
    assert frontier["evpi"].tolist() == evpi.tolist() == [0, 25, 25, 0, 0]
