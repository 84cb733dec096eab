from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hecon_nb as hn
from hecon_nb.appraisals import allocation_plans

EXAMPLE = Path(__file__).parents[2] / "reports" / "whole-patients"
CERTAIN, UNCERTAIN = (pd.read_csv(EXAMPLE / name) for name in ("treatments.csv", "uncertain.csv"))


@pytest.fixture(autouse=True)
def short_tradeoff(monkeypatch):
    monkeypatch.setattr(allocation_plans, "_TARGETS", (0.5,))


def patients(tables):
    return tables["allocation"].set_index("strategy").patients


def test_whole_and_divisible_patients_match_the_thesis(capfd):
    tables = hn.allocation(CERTAIN, budget=1_000_000).tables
    assert patients(tables)[lambda n: n > 0].to_dict() == {"V3": 1000, "W1": 712, "W3": 288, "Z1": 4, "Z3": 996}
    assert round(tables["divisible"].effect.item()) == 65_857
    assert tables["divisible"].threshold.item() == pytest.approx(350 / 17)
    assert capfd.readouterr() == ("", "")


def test_stochastic_allocations_are_proven_and_beat_the_thesis():
    totals = hn.allocation(UNCERTAIN, budgets=[1e5, 5e5, 1e6, 1.5e6], overspend_price=10).tables["totals"]
    assert totals.penalised_effect.round().tolist() == [9494, 39_127, 65_027, 83_000]
    assert (totals.gap == 0).all()
    assert (totals.overspend_probability <= 0.05).all()


def test_least_variance_for_the_thesiss_target():
    tables = hn.allocation(UNCERTAIN, budget=1e6, overspend_price=10, objective="variance", min_effect=40_000).tables
    assert tables["totals"][["variance", "gap"]].values.tolist() == [[pytest.approx(1_212_128), 0]]
    assert tables["tradeoff"].variance.is_monotonic_increasing


def test_rules_of_coverage_and_startup_costs_are_kept():
    data = CERTAIN.assign(**{"Start-up cost": np.where(CERTAIN.strategy == "V1", 150_000, np.nan)})
    keys = {"all_or_nothing": "V", "min_coverage": {"W": "10%", "Z4": 0.007}, "min_if_offered": {"Z1": 0.9}}
    found = patients(hn.allocation(data, budget=330_000, **keys).tables)
    assert found["V2"] == 1000
    assert found[["W1", "W2", "W3"]].sum() >= 100
    assert found["Z4"] >= 7
    assert found[["V1", "Z1"]].sum() == 0


def test_skewed_costs_keep_the_risk_on_independent_draws():
    data = CERTAIN.iloc[[0, 2, 7]].assign(cost_sd=lambda d: 0.5 * d.cost)
    tables = hn.allocation(data, budget=300_000, distribution="lognormal").tables
    spread = np.log(1.25) ** 0.5
    cost = data.cost.to_numpy() * np.random.default_rng(9).lognormal(-(spread**2) / 2, spread, (400_000, 3))
    risk = (cost @ patients(tables).to_numpy() > 300_000).mean()
    totals = tables["totals"].iloc[0]
    assert 0.04 < risk < 0.05
    assert abs(totals.overspend_probability - risk) < 4 * totals.overspend_probability_se


def test_risk_with_rules_of_coverage_is_proven_optimal():
    keys = {"all_or_nothing": "W3", "min_if_offered": {"V3": 0.5}, "min_coverage": {"Z": 1}}
    totals = hn.allocation(EXAMPLE / "skewed.csv", budget=1e6, **keys).tables["totals"]
    assert totals.gap.item() == 0
    assert 0.04 < totals.overspend_probability.item() <= 0.05


def test_given_draws_come_near_the_closed_form_and_repeat_exactly():
    normal = hn.allocation(UNCERTAIN.iloc[:4], budget=300_000, draws=4000)
    first, second = (hn.allocation(normal, budget=300_000).tables["totals"] for _ in range(2))
    assert first.effect.item() == pytest.approx(normal.tables["totals"].effect.item(), rel=0.005)
    assert first.to_json(double_precision=15) == second.to_json(double_precision=15)


def test_correlated_costs_widen_the_risk_as_the_formula_says():
    data = pd.DataFrame({"strategy": ["A", "B"], "patients": 10, "cost": 10, "effect": 1, "cost_sd": 1})
    together = [{"between": ["A", "B"], "of": "cost", "value": 1}]
    totals = hn.allocation(data, budget=240, correlations=together).tables["totals"]
    assert totals.overspend_probability.item() == pytest.approx(0.02275013)  # Two standard deviations.


def test_allocation_with_an_outcome_to_avoid_mirrors_the_usual_one():
    data = UNCERTAIN.assign(effect=-UNCERTAIN.effect, correlation=-0.7).iloc[::-1]
    totals = hn.allocation(data, better="lower", budget=1e5, overspend_price=10, min_effect=-9000).tables["totals"]
    assert round(totals.penalised_effect.item()) == -9494


def test_allocation_cut_short_shows_its_gap():
    result = hn.allocation(CERTAIN, budget=1e6, time_limit=1e-9)
    totals = result.tables["totals"].iloc[0]
    assert totals.effect + totals.gap >= 65_856
    assert any("time limit" in finding for finding in result.findings)


@pytest.mark.parametrize(
    ("data", "keys", "message"),
    [
        (CERTAIN, {"budget": -5}, "budget"),
        (CERTAIN, {"budget": 1000, "min_coverage": {"V": 1}}, "`min_coverage` costs at least 200,000"),
        (UNCERTAIN, {"budget": 200_000, "min_coverage": {"V": 1}}, "`min_coverage` cannot be met.*overspend_risk"),
        (CERTAIN, {"min_coverage": {"V1": 0.6, "V2": 0.6}}, "the group has 1,000"),
        (CERTAIN, {"budget": 1e5, "min_effect": 10_001}, "`min_effect`"),
        (UNCERTAIN, {"budget": 1e5, "min_effect": 9900}, "`min_effect`.*gives 9,500"),
        (UNCERTAIN, {"objective": "variance"}, "needs `min_effect`"),
        (CERTAIN.drop(columns="patients"), {}, "'patients' is needed"),
        (CERTAIN.assign(patients=range(11)), {}, "the same in each of its rows"),
    ],
)
def test_bad_allocation_input_is_refused(data, keys, message):
    with pytest.raises(hn.InputError, match=message):
        repr(hn.allocation(data, **keys))


def test_an_outcome_to_avoid_gives_the_mirror_image():
    data = pd.DataFrame(
        {"strategy": ["A"], "group": "G", "patients": 50, "cost": 100, "effect": 2, "cost_sd": 30, "effect_sd": 0.5}
    )
    keys = {"budget": 3000, "overspend_risk": 0.4, "overspend_price": 50}
    gained = hn.allocation(data.assign(correlation=-0.8), **keys).tables["totals"]
    avoided = hn.allocation(data.assign(effect=-2, correlation=0.8), better="lower", **keys).tables["totals"]
    assert avoided.variance[0] == pytest.approx(gained.variance[0])
    assert gained.variance[0] > (0.5 * gained.patients[0]) ** 2  # The penalty strikes when health is low.


@pytest.mark.parametrize("count", [20, 1000])
def test_given_draws_give_their_own_optimum(count):
    cost = np.random.default_rng(1).gamma(4, [25, 60], (count, 2))
    rows = [(d, n, n, 40, cost[d, at], [2, 3.1][at]) for d in range(count) for at, n in enumerate("AB")]
    data = pd.DataFrame(rows, columns=["draw", "strategy", "group", "patients", "cost", "effect"])
    risks = {(a, b): (cost @ [a, b] > 9000).mean() for a in range(41) for b in range(41)}
    best = max((x for x in risks if risks[x] <= 0.05), key=lambda x: 2 * x[0] + 3.1 * x[1])
    totals = hn.allocation(data, budget=9000).tables["totals"].iloc[0]
    assert [totals.effect, totals.overspend_probability, totals.gap] == pytest.approx(
        [2 * best[0] + 3.1 * best[1], risks[best], 0]
    )
