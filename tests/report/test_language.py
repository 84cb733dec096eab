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
