from itertools import combinations_with_replacement

import numpy as np
import pandas as pd
import pytest
from support import ROOT

import hecon_nb as hn


def test_eckermanns_table_1_and_appendix():
    tables = hn.disutility(ROOT / "reports/gerd/strategies.csv", better="lower", threshold=100).tables
    efficiency = tables["efficiency"].set_index("strategy")
    assert efficiency.dominance.round(3).to_dict() == {"A": 0, "B": 0, "C": 0, "D": 0.681, "E": 0, "F": 0.103}
    assert efficiency.economic_efficiency["B"] == pytest.approx((87 + 132) / 438)
    weights = tables["targets"].set_index(["strategy", "peer"]).weight.round(3)
    assert weights["D"].to_dict() == {"A": 0.680, "E": 0.320}
    assert weights["F"].to_dict() == {"B": 0.511, "E": 0.489}


@pytest.mark.parametrize("seed", range(8))
def test_dominance_agrees_with_a_search_over_mixtures(seed):
    random = np.random.default_rng(seed)
    data = pd.DataFrame({"strategy": list("abcdefg"), "cost": random.random(7) * 1e7, "effect": random.random(7) / 1e3})
    table = hn.disutility(data).tables["efficiency"]
    inputs = table[["excess_cost", "disutility"]].to_numpy()
    share = np.linspace(0, 1, 20_001)[:, None]
    mixtures = np.vstack([share * a + (1 - share) * b for a, b in combinations_with_replacement(inputs, 2)])
    searched = [1 - (mixtures / own).max(axis=1).min() if own.all() else 0 for own in inputs]
    assert table.dominance.tolist() == pytest.approx(searched, abs=1e-3)


def test_a_further_outcome_can_rescue_a_strategy():
    data = pd.DataFrame({"strategy": list("PQR"), "cost": [0, 10, 20], "effect": [2, 1, 0], "harms": [4, 0, 8]})
    assert hn.disutility(data).tables["efficiency"].dominance.tolist() == [0, 1, 1]
    harms = [{"name": "harms", "better": "lower", "threshold": 10}]
    table = hn.disutility(data, outcomes=harms, threshold=5).tables["efficiency"]
    assert table.dominance.tolist() == pytest.approx([0, 0, 0.75])
    assert table.net_loss.tolist() == [25, 0, 95]


def test_what_excel_leaves_of_a_subtraction_is_zero():
    data = pd.DataFrame({"strategy": list("ABCD"), "cost": [0, 1.13687e-13, 1000, 5000], "effect": [1, 2, 3, 4]})
    assert hn.incremental(data, threshold=0).tables["incremental"].set_index("strategy").status["A"] == "dominated"
    tables = [hn.disutility(d, threshold=0).tables["efficiency"] for d in (data, data.round(6))]
    pd.testing.assert_frame_equal(*tables)
    close = data.assign(cost=[1000, 1000 + 1e-10, 1e7, 2e7], effect=[1, 0, 3, 4])
    assert hn.disutility(close).tables["efficiency"].dominance[1] == pytest.approx(0.25)


def test_a_further_outcome_may_be_called_group():
    data = pd.DataFrame({"strategy": ["A", "B"], "cost": [1, 2], "effect": [2, 1], "group": [3.0, 1.0]})
    result = hn.disutility(data, outcomes=[{"name": "group", "better": "lower"}])
    assert result.tables["efficiency"].disutility_group.tolist() == [2, 0]
