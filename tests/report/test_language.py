import pytest
from babel.messages.extract import extract_from_dir

from hecon_nb import resources
from hecon_nb.intake.settings import Shared
from hecon_nb.report import blocks, language
from hecon_nb.report.units import Units


def test_danish_has_every_message_with_its_placeholders_and_no_others():
    used = {found[2] for found in extract_from_dir(resources.PACKAGE)}
    danish = language.load("da").messages
    assert used == set(danish)
    for message, text in danish.items():
        assert set(language.PLACEHOLDER.findall(message)) == set(language.PLACEHOLDER.findall(text)), message


def test_numbers_round_as_in_a_spreadsheet():
    assert [language.fixed(v, d) for v, d in [(1666.5, 0), (2.675, 2), (-0.004, 2)]] == ["1,667", "2.68", "0.00"]
    with language.speaking(language.load("da")):
        assert language.fixed(-1234567.891, 2) == "-1.234.567,89"


def test_what_is_nearly_certain_or_nearly_nothing_is_not_shown_as_such():
    assert [language.percent(share) for share in (0, 1e-4, 0.9999, 1)] == ["0.0%", "<0.1%", ">99.9%", "100.0%"]
    assert blocks.cell_text(0.004, {"kind": "number", "decimals": 1}) == "0.004"


def test_what_is_filled_in_is_never_read_as_a_placeholder():
    assert language._("{first} and {last}", first="{last}", last="B") == "{last} and B"


@pytest.mark.parametrize(
    ("outcome", "unit"),
    [
        ("QALYs", "QALY"),
        ("weeks with symptoms", "week with symptoms"),
        ("injuries", "injury"),
        ("DALYs averted", "DALY averted"),
        ("sepsis", "sepsis"),
    ],
)
def test_one_unit_of_an_outcome(outcome, unit):
    assert Units(Shared(outcome=outcome, currency="£")).per_unit(20000) == f"£20,000 per {unit}"


def test_a_name_that_would_negate_its_sentence_is_quoted():
    assert language._("{name} is best.", name="No treatment") == "“No treatment” is best."
    assert language._("{name} is best.", name="Nortriptyline") == "Nortriptyline is best."
    assert language.series(["A, low dose", "None", "B"]) == "A, low dose; “None” and B"


def test_close_values_get_the_decimals_that_tell_them_apart():
    assert language.telling_decimals([12.5791, 12.5823, 12.5841]) == 4
    assert language.telling_decimals([12.5, 13.5, 15]) == 1
    assert language.telling_decimals([44663.45, 50601.65], money=True) == 0
