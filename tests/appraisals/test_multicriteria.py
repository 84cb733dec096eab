import numpy as np
import pandas as pd
import pytest

import hecon_nb as hn
from hecon_nb.errors import InputError

SCORES = pd.DataFrame({"strategy": list("PQRS"), "relief": [1, 0, 0.6, 0.2], "safety": [0, 1, 0.6, 0.2]})
TWO = [{"name": "relief", "worst": 0, "best": 1}, {"name": "safety", "worst": 0, "best": 1}]
MONEY = [{"name": "effect", "worst": -1, "best": 5}, {"name": "cost", "worst": 900, "best": 0}]
SUMMARY = pd.DataFrame({"strategy": list("ABC"), "cost": [100, 200, 400], "effect": [1, 2, 3]}).assign(
    cost_sd=40, effect_sd=0.4, correlation=0.5
)


def first(result):
    return result.tables["confidence"]["first"].tolist()


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({}, [0.4, 0.4, 0.2, 0]),
        ({"ranking": ["relief", "safety"]}, [0.8, 0, 0.2, 0]),
        ({"weights": {"relief": [0.3, 0.5]}}, [0, 0.5, 0.5, 0]),
        ({"ratios": [{"of": "relief", "to": "safety", "low": 1, "high": 3}]}, [0.6, 0, 0.4, 0]),
        ({"weights": {"relief": 0.6}}, [0.5, 0, 0.5, 0]),
    ],
)
def test_first_places_are_the_lengths_of_each_strategys_range_of_weights(keys, expected):
    assert first(hn.multicriteria(SCORES, criteria=TWO, **keys)) == pytest.approx(expected, abs=0.015)


def test_central_weights_are_the_middles_of_those_ranges_and_absent_for_a_loser():
    tables = hn.multicriteria(SCORES, criteria=TWO).tables
    relief = tables["central_weights"].query("criterion == 'relief'")["weight"].tolist()
    assert relief == pytest.approx([0.8, 0.2, 0.5, np.nan], abs=0.01, nan_ok=True)
    assert tables["confidence"]["confidence_factor"].tolist() == pytest.approx([1, 1, 1, np.nan], nan_ok=True)
    beats = tables["pairwise"].set_index(["strategy", "rival"])["probability"]
    assert [beats["P", "S"], beats["S", "P"], beats["R", "S"]] == pytest.approx([0.8, 0.2, 1], abs=0.015)


@pytest.mark.parametrize("threshold", [0, 100, 250])
def test_smaa_with_two_criteria_equals_the_acceptability_curve(threshold):
    rng = np.random.default_rng(0)
    draws = {
        "costs": pd.DataFrame(100 * rng.integers(0, 6, (300, 3)), columns=list("ABC")),
        "effects": pd.DataFrame(rng.integers(0, 4, (300, 3)), columns=list("ABC")),
    }
    expected = hn.probabilistic(**draws, threshold=threshold).tables
    found = hn.multicriteria(**draws, criteria=MONEY, threshold=threshold, use_threshold=True).tables
    assert found["ranks"]["probability"].tolist() == pytest.approx(expected["ranks"]["probability"].tolist())
    weights = found["threshold_weights"]
    assert weights["probability"].tolist() == pytest.approx(expected["acceptability"]["probability"].tolist())
    assert weights["effect_weight"][0] == pytest.approx(6 * threshold / (6 * threshold + 900))


def test_every_form_of_draws_gives_the_same_measurements():
    earlier = hn.probabilistic(SUMMARY, draws=50)
    draws = earlier.draws()
    long = pd.DataFrame({"draw": np.repeat(range(50), 3), "strategy": draws.names * 50})
    long = long.assign(cost=draws.cost.ravel(), effect=draws.effect.ravel())
    interleaved = pd.DataFrame(np.hstack([draws.effect, draws.cost]), columns=[f"{m}.{s}" for m in "ec" for s in "ABC"])
    for form in (SUMMARY, earlier, long, interleaved):
        result = hn.multicriteria(form, criteria=MONEY, draws=50)
        assert result.data.values == pytest.approx(np.array([draws.effect.T, draws.cost.T]))
        assert result.draws().cost == pytest.approx(draws.cost)


def test_a_criterion_with_a_role_finds_its_usual_column_and_a_spread_under_any_usual_heading():
    renamed = SUMMARY.rename(columns={"cost_sd": "SE of cost"})
    found = hn.multicriteria(renamed, criteria=[MONEY[0] | {"name": "Births", "role": "effect"}, MONEY[1]])
    assert found.data.values == pytest.approx(hn.multicriteria(SUMMARY, criteria=MONEY).data.values)


def test_draws_keep_their_correlation_across_strategies():
    shared = np.random.default_rng(0).random(100)
    rows = [(at, name, value + lead) for at, value in enumerate(shared) for name, lead in (("P", 0.001), ("Q", 0))]
    long = pd.DataFrame(rows, columns=["draw", "strategy", "relief"]).sample(frac=1, random_state=0)
    tables = hn.multicriteria(long, criteria=TWO[:1]).tables
    assert tables["confidence"].set_index("strategy")["first"].to_dict() == {"P": 1, "Q": 0}


def test_a_summary_is_sampled_with_the_stated_correlation_between_strategies():
    criteria = [TWO[0] | {"between_strategies": 0.8, "distribution": "lognormal"}, TWO[1]]
    values = hn.multicriteria(SCORES[2:].assign(relief_sd=0.1, safety_sd=0.1), criteria=criteria).data.values
    correlations = np.corrcoef(values.reshape(4, -1))
    assert [correlations[0, 1], correlations[2, 3], correlations[0, 2]] == pytest.approx([0.8, 0, 0], abs=0.03)


def test_a_piecewise_value_function_runs_through_its_points_and_on_beyond_the_scale():
    data = pd.DataFrame({"strategy": list("PQRS"), "harm": [12, 7, 2, -4]})
    result = hn.multicriteria(data, criteria=[{"name": "harm", "worst": 10, "best": 0, "points": {4: 0.9}}])
    assert result.tables["measurements"]["value"].tolist() == pytest.approx([-0.3, 0.45, 0.95, 1.1])
    assert any("extrapolated" in finding for finding in result.findings)


def test_a_low_confidence_factor_earns_a_caution():
    result = hn.multicriteria(SCORES.assign(relief_sd=2, safety_sd=2), criteria=TWO)
    assert any("confidence factor is below 0.5" in finding for finding in result.findings)


def test_a_slider_fixes_its_weight_and_the_others_share_the_rest():
    criteria = [*TWO, {"name": "ease", "worst": 0, "best": 1}]
    result = hn.multicriteria(SCORES.assign(ease=0.5), criteria=criteria, weights={"relief": 0.6, "safety": 0.3})
    moved = result.at(relief=0.2)
    assert moved.tables["criteria"]["weight"].tolist() == pytest.approx([0.2, 0.6, 0.2])
    assert (first(result), first(moved)) == ([1, 0, 0, 0], [0, 1, 0, 0])


def test_an_empty_region_is_refused_by_the_conditions_that_conflict_and_no_others():
    with pytest.raises(InputError) as refusal:
        hn.multicriteria(SCORES, criteria=TWO, ranking=["relief", "safety"], weights={"relief": [0.1, 0.4]})
    assert "`ranking` puts 'relief' above 'safety'; `weights` gives 'relief' at most 0.4." in str(refusal.value)
    assert "at least" not in str(refusal.value)


@pytest.mark.parametrize(
    ("data", "keys", "cause"),
    [
        (SCORES, {"criteria": []}, "`criteria`: this key is needed"),
        (SCORES, {"weights": {"relief": 0.5, "safety": 0.6}}, "no weights that sum to 1"),
        (SCORES, {"ranking": ["relif", "safety"]}, "Did you mean 'relief'"),
        (SCORES, {"criteria": [TWO[0] | {"best": 0}]}, "are equal"),
        (SCORES, {"criteria": [TWO[0] | {"points": [[0.3, 0.8], [0.6, 0.5]]}]}, "never fall"),
        (SCORES, {"use_threshold": True}, "needs a `threshold`"),
        (SCORES.drop(columns="safety"), {}, "no column 'safety'"),
        (SCORES.assign(draw=1), {}, "single draw"),
        (pd.concat([SCORES.assign(draw=1), SCORES[1:].assign(draw=2)]), {}, "draw 2 of 'P' is missing"),
    ],
)
def test_criteria_that_make_no_sense_are_refused(data, keys, cause):
    with pytest.raises(InputError, match=cause):
        hn.multicriteria(data, **{"criteria": TWO} | keys)


def test_a_tie_with_nothing_sampled_has_no_monte_carlo_error():
    table = hn.multicriteria(SCORES, criteria=TWO, weights={"relief": 0.6}).tables["confidence"]
    assert table["first"].tolist() == [0.5, 0, 0.5, 0]
    assert table["first_se"].tolist() == [0, 0, 0, 0]
