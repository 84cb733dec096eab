import io
import math

import numpy as np
import pandas as pd
import pytest
from markov_models import HIV, one_year, two_states

import hecon_nb as hn
from hecon_nb import InputError

ONE_WAY = """parameter,value,strategy,cost,effect
Price,200,Usual,1000,5
Price,200,New,1200,6
Price,100,Usual,1000,5
Price,100,New,1100,6
Base case,,Usual,1000,5
Base case,,New,1150,6
Response,0.2,Usual,1000,5
Response,0.2,New,850,4
Response,0.8,Usual,1000,5
Response,0.8,New,1300,7
List price,,Usual,1000,5
List price,,New,1500,6
"""
RANGES = {"price": {"value": 900, "low": 500, "high": 1400}, "gain": {"value": 0.1, "low": 0.095, "high": 0.12}}


def table(text=ONE_WAY):
    return pd.read_csv(io.StringIO(text))


def test_a_spreadsheets_results_give_a_tornado_of_net_benefit():
    result = hn.sensitivity(table(), threshold=300)
    rows = result.tables["tornado"][["parameter", "lowest", "highest", "reverses"]].to_numpy().tolist()
    assert rows == [["Response", -150, 300, True], ["Price", 100, 200, False]]
    assert result.tables["reversal"]["value"].tolist() == pytest.approx([0.4, math.nan], nan_ok=True)
    assert result.tables["scenarios"]["nmb"].tolist() == [150, -200]
    assert "These scenarios reverse the decision: List price." in result.findings


def test_values_may_be_words(tmp_path):
    (tmp_path / "results.csv").write_text(ONE_WAY.replace(",200,", ",high,").replace(",100,", ",low,"))
    result = hn.sensitivity(tmp_path / "results.csv", threshold=300)
    assert result.tables["tornado"]["lowest"].tolist() == [-150, 100]
    assert result.tables["reversal"]["value"][0] == pytest.approx(0.4)
    assert result.plot("tornado").axes[0].has_data()


def test_swapping_the_pair_or_the_direction_of_the_outcome():
    usual = hn.sensitivity(table(), threshold=300).tables["tornado"]
    swapped = hn.sensitivity(table(), threshold=300, strategy="Usual").tables["tornado"]
    lower = hn.sensitivity(table().eval("effect = -effect"), threshold=300, better="lower").tables["tornado"]
    assert swapped["lowest"].tolist() == (-usual["highest"]).tolist()
    pd.testing.assert_frame_equal(lower, usual)


def test_without_a_threshold_cost_and_effect_stay_apart_until_the_slider_moves():
    result = hn.sensitivity(table())
    assert set(result.tables) == {"one_way", "scenarios"}
    assert result.figures == ["components"] and len(result.plot().axes) == 2
    assert not (result.tables["one_way"]["icer"] < 0).any()
    assert result.at(threshold=300).tables["tornado"]["reverses"].tolist() == [True, False]


def test_a_model_reverses_where_algebra_says_also_beyond_the_range():
    result = hn.sensitivity(hn.markov(one_year(RANGES), threshold=10_000))
    assert result.tables["tornado"][["lowest", "highest"]].to_numpy() == pytest.approx(
        np.array([[-400, 500], [50, 300]])
    )
    reversal = result.tables["reversal"]
    assert reversal["value"].tolist() == pytest.approx([1000, 0.09], rel=1e-7)
    assert reversal["within"].tolist() == [True, False]
    grid = result.tables["two_way"]
    assert grid["nmb"].to_numpy() == pytest.approx(10_000 * grid["second_value"] - grid["value"], abs=1e-8)
    assert result.plot("two_way").axes[0].get_xlabel() == "price"


def test_the_model_at_its_reversal_value_has_the_threshold_as_its_icer(tmp_path):
    reversal = hn.sensitivity(hn.markov(HIV, threshold=7000)).tables["reversal"].set_index("parameter")
    text = HIV.read_text(encoding="utf-8").replace("value: 0.509", f"value: {reversal.loc['relative_risk', 'value']}")
    (tmp_path / "model.yaml").write_text(text, encoding="utf-8")
    assert hn.markov(tmp_path / "model.yaml").tables["incremental"]["icer"][1] == pytest.approx(7000, rel=1e-6)


RISKY = two_states(
    cycles=1,
    parameters={"risk": {"value": 0.3, "low": 0.2, "high": 0.4}},
    strategies={"Usual": {"times": 2}, "New": {"times": 1}},
    transitions={"Alive": {"Alive": "rest", "Dead": "risk * times"}},
    costs={},
    initial_cost="2 - times",
)


def test_no_reversal_is_reported_where_the_model_is_invalid():
    # New would win at a risk of 0.6, where the comparator's probability is 1.2.
    assert hn.sensitivity(hn.markov(RISKY), threshold=1 / 0.6).tables["reversal"]["value"].isna().all()
    with pytest.raises(InputError, match=r"with risk at 0\.6"):
        hn.sensitivity(hn.markov(RISKY), ranges={"risk": [0.1, 0.6]})


def test_when_one_share_of_counts_moves_the_others_keep_their_proportions():
    model = one_year({"fate": {"counts": {"a": 20, "b": 20, "c": 60}}}, "treated * (fate.a + 2 * fate.b)")
    one_way = hn.sensitivity(hn.markov(model), ranges={"fate.a": [0, 0.6]}, parameters="fate.a").tables["one_way"]
    assert one_way["delta_cost"].tolist() == pytest.approx([0.6, 0.5, 0.8])


def test_a_spreadsheets_two_way_table_becomes_a_map():
    rows = [
        ("Price", price, name, 1000 + new * price, 5 + new * gain, "Gain", gain)
        for price in (100, 200, 400)
        for gain in (0.5, 1)
        for new, name in enumerate(["Usual", "New"])
    ]
    data = pd.concat([table(), pd.DataFrame(rows, columns=[*table(), "second_parameter", "second_value"])])
    result = hn.sensitivity(data, threshold=300)
    assert result.tables["two_way"]["nmb"].tolist() == [50, -50, -250, 200, 100, -100]
    assert result.plot("two_way").axes[0].get_ylabel() == "Gain"
    with pytest.raises(InputError, match="no full grid"):
        hn.sensitivity(data[:-1])


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("Base case", "Start", "no base case"),
        ("Price,100,New,1100,6\n", "", "'Price' at 100 has no row for 'New'"),
        ("Price,100,New", "Price,200,New", "given twice"),
        ("Price,100,", "Price,,", "row with no value"),
        ("List price,,New", "List price,,Third", "say which two"),
    ],
)
def test_faulty_one_way_results_are_refused(old, new, words):
    with pytest.raises(InputError, match=words):
        hn.sensitivity(table(ONE_WAY.replace(old, new)))


def test_a_parameter_may_be_called_by_another_word_for_the_base_case():
    result = hn.sensitivity(table(ONE_WAY.replace("Base case", "base").replace("Price", "Basis")), threshold=300)
    assert result.tables["tornado"].set_index("parameter").loc["Basis", ["lowest", "highest"]].tolist() == [100, 200]
