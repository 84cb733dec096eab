import io

import pandas as pd
import pytest
from support import ANNEX

import hecon_nb as hn

DATA = pd.read_csv(io.StringIO(ANNEX))


def test_table_17_of_the_annex():
    table = hn.incremental(DATA).tables["incremental"]
    assert "".join(table.strategy) == "ACEFBD"
    assert table.status.tolist() == ["frontier", "frontier", "dominated", "extended", "frontier", "frontier"]
    assert table.dropna().comparator.tolist() == ["A", "C", "B"]
    assert table.icer.dropna().round().tolist() == [1667, 3286, 21000]


def test_the_working_has_the_annexs_first_icers():
    working = hn.incremental(DATA).tables["working"]
    assert working[working.step == 2].icer.dropna().round().tolist() == [1667, 7000, 500, 21000]


def test_without_a_threshold_no_winner_is_named():
    result = hn.incremental(DATA)
    assert "net_benefit" not in result.tables
    assert not any("cost-effective choice" in finding for finding in result.findings)
    assert result.at(threshold=5000).findings[0].startswith("At 5,000 per unit of effect, B is")


def test_a_threshold_at_a_switch_is_a_tie_and_zero_has_no_net_health_benefit():
    assert "B and D tie" in hn.incremental(DATA, threshold=21000).findings[0]
    assert hn.incremental(DATA, threshold=0).tables["net_benefit"].nhb.isna().all()


def test_names_may_be_the_index_and_a_gap_is_refused():
    assert hn.incremental(DATA.set_index("strategy")).findings == hn.incremental(DATA).findings
    with pytest.raises(hn.InputError, match=r"\(B\), column 'cost': the cell is empty"):
        hn.incremental(DATA.assign(cost=DATA.cost.where(DATA.strategy != "B")))


def verdicts(tmp_path, text, data=DATA):
    (tmp_path / "claims.csv").write_text(text)
    return hn.incremental(data, claims=tmp_path / "claims.csv").tables["claims"]


def test_claims_as_the_annex_prints_them_agree(tmp_path):
    text = "Intervention,ICER,Statement of dominance\nA,-,n.a.\nC,1667 (C-A),n.a.\nE,-,Strongly dominated\n"
    text += 'F,Extended dominated,\nB,"3,300",\n'
    assert verdicts(tmp_path, text).verdict.tolist() == ["agrees"] * 6


def test_claims_that_rounding_cannot_explain_are_listed(tmp_path):
    table = verdicts(tmp_path, "strategy,icer\nB,2800\nC,1701\nD,5000\nF,dominated\nE,dominant\n")
    assert table.verdict.tolist() == ["differs", "inputs", "differs", "differs", "differs"]
    assert table.taken_against[0] == "A"
    precise = DATA.assign(effect=DATA.effect + 0.001)
    assert verdicts(tmp_path, "strategy,icer\nC,1701\n", precise).verdict.tolist() == ["differs"]


def test_no_claimed_icer_goes_unread(tmp_path):
    text = 'Intervention,ICER (DKK/QALY)\nB,"DKK 3,286 per QALY"\nE,Dominated (by C)\nSource: own calculations\n'
    assert verdicts(tmp_path, text).verdict.tolist() == ["agrees", "agrees"]
    with pytest.raises(hn.InputError, match="would go unchecked"):
        verdicts(tmp_path, "Intervention,Price per cure,Status\nB,5,frontier\n")


@pytest.mark.parametrize(
    ("data", "claim", "verdict"),
    [
        ("cost,effect\nA,184000,3.100\nB,220500,3.300", "120000", "differs"),
        ("Cost (DKK '000),effect\nA,184,3.120\nB,221,3.340", "166000", "inputs"),
        ("cost,effect\nA,0,0\nB,1000,0.10\nC,2000,0.21", "9615", "inputs"),
        ("cost,effect\nA,0,0\nB,1000,5", "Extendedly dominated by A.", "differs"),
    ],
)
def test_a_claim_is_judged_by_the_digits_as_written(tmp_path, data, claim, verdict):
    (tmp_path / "d.csv").write_text(f"strategy,{data}\n")
    (tmp_path / "k.csv").write_text(f"strategy,ICER\nA,-\nB,{claim}\n")
    assert hn.incremental(tmp_path / "d.csv", claims=tmp_path / "k.csv").tables["claims"].verdict.tolist() == [verdict]
