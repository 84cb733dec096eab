from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hecon_nb as hn
from hecon_nb.methods.portfolio import Returns, spending

EXAMPLE = Path(__file__).parents[2] / "reports" / "return-on-investment"
TWO, THREE = (pd.read_csv(EXAMPLE / f"{count}-programmes.csv") for count in ("two", "three"))
THESIS = {"threshold": 100_000, "risk_free": 0.05, "distribution": "truncated"}


def test_risk_adjusted_returns_match_the_thesis():
    returns = hn.portfolio(THREE, draws=100_000, benchmark="A", **THESIS).tables["returns"]
    assert returns.strategy.tolist() == ["B", "A", "C"]
    assert returns.sharpe.tolist() == pytest.approx([0.92, 0.53, 0.47], abs=0.015)
    assert returns.adjusted_return.tolist() == pytest.approx([0.1349, 0.0994, 0.0940], abs=0.002)
    assert returns.m2.tolist() == pytest.approx([0.0355, 0, -0.0054], abs=0.002)


def test_opportunity_set_shrinks_and_matches_a_draw_by_draw_reckoning():
    result = hn.portfolio(TWO, budgets=[1e7, 2e7, 3e7], shares=[0.3], draws=2000, **THESIS)
    draws, tables, returns = result.draws(), result.tables, []
    for (cost_a, cost_b), (effect_a, effect_b) in zip(draws.cost, draws.effect, strict=True):
        a = min(cost_a, max(0.3 * 3e7, 3e7 - cost_b))
        b = min(cost_b, 3e7 - a)
        returns.append(
            (a * (1e5 * effect_a / cost_a - 1) + b * (1e5 * effect_b / cost_b - 1) + 0.05 * (3e7 - a - b)) / 3e7
        )
    row = tables["opportunity"].iloc[-1]
    assert (row.mean_return, row.return_sd) == pytest.approx((np.mean(returns), np.std(returns, ddof=1)))
    spread = (tables["reallocation"].highest - tables["reallocation"].lowest).tolist()
    assert spread[0] > spread[1] > 0.001 > spread[2]


def test_what_is_left_covers_three_programmes_shortfalls_pro_rata():
    assert spending(np.array([[10.0], [60], [50]]), 100, np.array([0.3, 0.3, 0.4])).ravel().tolist() == [10, 45, 45]


def test_least_risky_split_is_as_good_as_any_on_a_fine_grid():
    splits = [{"A": a / 10, "B": b / 10, "C": (10 - a - b) / 10} for a in range(11) for b in range(11 - a)]
    found = hn.portfolio(THREE, budget=1e7, draws=500, shares=splits[:1], **THESIS).tables["reallocation"]
    grid = hn.portfolio(THREE, budget=1e7, draws=500, shares=splits, **THESIS).tables["opportunity"]
    assert found.return_sd.item() <= grid.return_sd.min()


@pytest.mark.parametrize("seed", range(12))
def test_no_mix_on_a_grid_beats_the_least_variance_tangency_or_efficient_mixes(seed):
    rng = np.random.default_rng(seed)
    gain = rng.uniform(0.9, 1.5, 3) + rng.standard_normal((200, 3)) @ rng.normal(0, 0.2, (3, 3))
    returns = Returns(np.ones((200, 3)), gain, 0.02)
    grid = np.array([(a, b, 50 - a - b) for a, b in product(range(51), repeat=2) if a + b <= 50]) / 50
    means, sds = ((gain - 1) @ grid.T).mean(0), (gain @ grid.T).std(0, ddof=1)
    assert returns.of_mix(returns.least_variance(), 1)[1] <= sds.min() + 1e-12
    mean, sd = returns.of_mix(returns.tangency(1), 1)
    assert (mean - 0.02) / sd >= ((means - 0.02) / sds).max() - 1e-9
    for weights in returns.efficient(6):
        mean, sd = returns.of_mix(weights, 1)
        assert weights.min() >= 0
        assert not ((means >= mean) & (sds < sd - 1e-7)).any()


def test_each_range_of_the_threshold_has_the_highest_sharpe_ratio():
    result = hn.portfolio(THREE, risk_free=0.05, distribution="truncated", draws=50_000)
    ranges = result.tables["ranges"]
    assert ranges.strategy.tolist() == ["C", "B", "A"]
    for before, after, switch in zip(ranges.strategy, ranges.strategy[1:], ranges.threshold_to, strict=False):
        leaders = [result.at(threshold=switch * step).tables["returns"].strategy[0] for step in (0.999, 1.001)]
        assert leaders == [before, after]


def test_a_programme_with_no_risk_has_no_sharpe_ratio():
    data = TWO.assign(cost_sd=[0, 1e6], effect_sd=[0, 10])
    tables = hn.portfolio(data, threshold=100_000, draws=500).tables
    assert tables["returns"].set_index("strategy").sharpe.isna().to_dict() == {"A": True, "B": False}
    assert tables["mixes"].return_sd.tolist() == pytest.approx([0, 0], abs=1e-9)


def test_portfolio_with_an_outcome_to_avoid_mirrors_the_usual_one():
    usual = hn.portfolio(TWO, threshold=100_000, draws=500)
    draws = usual.draws()
    cost, effect = (pd.DataFrame(values, columns=draws.names) for values in (draws.cost, -draws.effect))
    mirrored = hn.portfolio(costs=cost, effects=effect, better="lower", threshold=100_000)
    assert mirrored.tables["returns"].sharpe.tolist() == pytest.approx(usual.tables["returns"].sharpe.tolist())


@pytest.mark.parametrize(
    ("data", "keys", "message"),
    [
        (TWO.assign(cost_sd=5e6), {}, "cost of 'A' can reach zero"),
        (TWO.assign(cost_sd=5e6), {"distribution": "truncated"}, "cost of 'A' can reach zero"),
        (pd.DataFrame({"c.A": [1, 0], "e.A": [1, 2]}), {}, "zero or less in 1 of 2 draws"),
        (TWO, {"correlations": [{"between": ["A", "B"], "of": "effect", "value": -0.9}]}, "no distribution can have"),
        (TWO[["strategy", "cost", "effect"]], {}, "are certain"),
        (THREE, {"shares": [0.5]}, "not 3"),
        (THREE, {"shares": [{"A": 0.5, "B": 0.4}]}, "sums to 0.9"),
        (TWO, {"shares": [1.5]}, "from 0 to 1"),
        (TWO, {"budget": 0}, "above 0"),
    ],
)
def test_bad_portfolio_input_is_refused(data, keys, message):
    with pytest.raises(hn.InputError, match=message):
        hn.portfolio(data, **keys)


def test_the_assumed_uncertainty_is_shown_as_given():
    link = {"between": ["A", "B"], "of": ["cost", "effect"], "value": -0.3}
    table = hn.portfolio(TWO, correlations=[link], **THESIS).tables["assumptions"]
    assert table[list(TWO)].to_dict("list") == TWO.to_dict("list")
    assert table.correlated.tolist() == ["cost with the outcome of B: -0.3", "outcome with the cost of A: -0.3"]
