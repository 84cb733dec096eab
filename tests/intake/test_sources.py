"""What a later appraisal takes over from its source."""

import pytest
from markov_models import two_states
from support import submit

import hecon_nb as hn
from hecon_nb import InputError
from hecon_nb.intake import submission


def later(folder, first, second, **top):
    appraisals = [
        {"type": "incremental", "data": "data.csv"} | first,
        {"type": "disutility", "source": "incremental"} | second,
    ]
    return submission.load(submit(folder, appraisals=appraisals, **top), trust=False).appraisals["disutility"].settings


@pytest.mark.parametrize(("units", "threshold"), [({"currency": "EUR"}, 40), ({"outcome": "falls"}, 40), ({}, 300)])
def test_a_threshold_goes_with_its_units(tmp_path, units, threshold):
    assert (
        later(tmp_path, units | {"threshold": 40}, {}, currency="DKK", outcome="QALYs", threshold=300).threshold
        == threshold
    )


def test_a_threshold_stays_where_the_units_are_the_submissions(tmp_path):
    assert later(tmp_path, {"outcome": "QALYs", "threshold": 40}, {}, threshold=300).threshold == 300
    first = {"outcome": "life years", "threshold": 40}
    assert later(tmp_path, first, {"outcome": "QALYs"}, outcome="QALYs", threshold=300).threshold == 300


def test_a_source_cannot_be_relabelled(tmp_path):
    with pytest.raises(InputError, match="nothing is converted"):
        later(tmp_path, {}, {"currency": "EUR"}, currency="DKK")


def test_a_budget_impact_shown_again_keeps_what_its_budget_covers():
    market = {"entrants": [10], "shares": {"current": {"A": 1}, "new": {"B": 1}}, "costs": {"A": 5, "B": 6}}
    first = hn.budget_impact(**market, budget=100, budget_covers="total")
    assert hn.budget_impact(first, budget=20).tables["impact"].budget_left.tolist() == [-40]


def test_an_invalid_draw_is_not_taken_for_certainty():
    risk = {"value": 0.05, "distribution": "normal", "se": 0.1}
    moves = {"Alive": {"Alive": "rest", "Dead": "risk"}}
    model = hn.markov(two_states(parameters={"risk": risk}, transitions=moves, strategies={"A": {}, "B": {}}))
    with pytest.raises(InputError, match=r"draw \d+"):
        hn.displacement(model, before=["A"], after=["B"])
