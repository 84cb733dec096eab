from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hecon_nb.intake import headings, numbers, scales


@pytest.mark.parametrize(
    ("text", "mark", "value"),
    [
        ("1,234,567.5", ".", "1234567.5"),
        ("1.234.567,5", ",", "1234567.5"),
        ("1\u202f234,5 €", ",", "1234.5"),
        ("CHF 1'234.50", ".", "1234.5"),
        ("12,34,567", ".", "1234567"),
        ("kr. 375.000,-", ",", "375000"),
        ("3,5 %", ",", "0.035"),
        ("1,5E-03", ",", "0.0015"),
        (".5", ".", "0.5"),
        *(
            (text, ".", "-5")
            for text in ("-5", "−5", "– 5", "(5)", "5-", "-$5", "$-5", "($5)", "$ (5)", "(5 kr.)", "÷5")
        ),
    ],
)
def test_numbers_as_people_write_them(text, mark, value):
    assert numbers.written(text).exactly(mark) == Decimal(value)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "-",
        "1,23,4",
        "1 23",
        "5-10",
        "(-5)",
        "--5",
        "1.2m",
        "5k",
        "<5",
        "nan",
        "inf",
        "1e999",
        "1_0",
        "5 $ 6",
        "1/2",
    ],
)
def test_what_is_no_number_is_not_read_as_one(text):
    assert numbers.written(text) is None


@given(st.text("0123456789.,-+()eE%$ '", max_size=12))
def test_whatever_python_reads_as_a_number_is_that_number_or_refused(text):
    number = numbers.written(text)
    try:
        plain = float(text)
    except ValueError:
        return
    assert number is None or float(number.with_point) == plain


@pytest.mark.parametrize(
    ("text", "value"), [("30,000", 30000), ("1e5", 1e5), ("3.5%", 0.035), ("£20,000", 20000), ("3,5", 3.5)]
)
def test_numbers_in_yaml(text, value):
    assert numbers.setting(text, amount=True) == value


@pytest.mark.parametrize(("text", "decimal"), [("30.000", None), ("30.000", ","), ("1,250", ",")])
def test_an_amount_that_reads_two_ways_is_refused(text, decimal):
    with pytest.raises(ValueError, match="two ways"):
        numbers.setting(text, decimal, amount=True)


@pytest.mark.parametrize(
    ("heading", "factor"),
    [
        *(
            (f"Cost {unit}", 1e3)
            for unit in ("DKK '000", "(£000s)", "(1.000 kr.)", "(t.kr.)", "tDKK", "in thousands", "(k€)")
        ),
        *((f"Cost {unit}", 1e6) for unit in ("(£m)", "(mio. kr.)", "(USD millions)", "MDKK", "(1,000,000)")),
        *(
            (f"Cost ({unit})", 1e3)
            for unit in ("tusindkr.", "DKKt", "AUD k", "thous.", "2023 000s", "x1000", "€ 1,000")
        ),
        *((f"Cost ({unit})", 1e6) for unit in ("$MM", "£'m", "DKKmio", "miokr", "MGBP", "¥m", "1E6 DKK", "10^6 USD")),
        *((f"Cost ({unit})", 1e9) for unit in ("$B", "Mrd. EUR")),
        *((f"Cost ({unit})", 1) for unit in ("mean of 1000 runs", "n=1000", "2000 USD")),
        *((f"Cost ({unit})", None) for unit in ("1000 patients", "in K", "øre", "10 mio. kr.", "tens of thousands")),
        *((f"Cost {unit}", 1) for unit in ("(DKK)", "(2021 USD)", "per patient")),
        *((f"Cost {unit}", None) for unit in ("per 1,000 patients", "(x100)", "(m)", "(10,000 DKK)")),
    ],
)
def test_a_headings_scale(heading, factor):
    assert scales.scale_of(heading) == factor


@pytest.mark.parametrize(
    ("heading", "factor"),
    [
        ("Dose (1000 mg)", 1),
        ("Dose 1000", 1),
        ("Vitamin (K)", 1),
        ("New (£000s)", 1e3),
        ("New (1000)", None),
        ("Fee $1,000", None),
    ],
)
def test_a_number_in_a_strategys_name_is_no_scale(heading, factor):
    assert scales.scale_in_name(heading, heading.removeprefix(headings.without_unit(heading))) == factor
