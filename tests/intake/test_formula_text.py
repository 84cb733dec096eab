import math
import operator
import random

import numpy as np
import pytest

from hecon_nb import InputError
from hecon_nb.intake.formula_text import parse
from hecon_nb.methods.formula import Lookup

TABLES = {"life": Lookup(np.array([30.0, 40, 50]), np.array([0.1, 0.2, 0.4]))}
VALUES = {"x": 3.0, "y": 0.25, "død": 2.0, "cad1": 7.0, "p.die": 0.5, "år": 4.0}


def value(text, decimal=None, **keys):
    return float(parse(text, TABLES, decimal, **keys).evaluate(VALUES))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 + 2 * 3 - 4 / 8", 6.5),
        ("-x ^ 2", -9),
        ("2 ** -1", 0.5),
        ("8 / 4 / 2", 1),
        ("30,000", 30_000),
        ("1,250,000 * y", 312_500),
        ("0,5 * x", 1.5),
        ("1e5", 1e5),
        ("3.5%", 0.035),
        ("x * 10 %", 0.3),
        ("£2,278", 2278),
        ("DKK 1 500", 1500),
        ("cad1 - 1", 6),
        ("a\N{COMBINING RING ABOVE}r\N{NO-BREAK SPACE}+ 1", 5),
        ("død × p.die − 2", -1),
        ("=IF(x>=3; 0,5; 1)", 0.5),
        ("where(x = 3,1,0)", 1),
        ("max(1,500)", 500),
        ("min(x, 2, y)", 0.25),
        ("x > 1 and not y > 1 or 0", 1),
        ("3 * 0.1 <= 0.3", 1),
        ("(1 < x < 3) + 2 * (2 < x + 1 <= 4) + 4 * (5 > x > 2) + 8 * (not 4 < x < 9)", 14),
        ("TRUE + where(false, 10, 2)", 3),
        ("floor(0.3 / 0.1) + ceil(2.1) + mod(7, x)", 7),
        ("where(x == 3, 1, 1 / 0)", 1),
        ("rate_to_prob(0.1, 2)", 1 - math.exp(-0.2)),
        ("prob_to_rate(y)", -math.log(0.75)),
        ("rescale_prob(0.19, 1, 0.5)", 0.1),
        ("apply_hr(0.1, 2) + apply_hr(1, 0.5)", 1.19),
        ("apply_or(0.2, 4)", 0.5),
        ("odds_to_prob(prob_to_odds(y))", 0.25),
        ("lookup(life, 49.9) + lookup(life, 120)", 0.6),
        ("interpolate(life, 45)", 0.3),
    ],
)
def test_a_formula_means_what_its_writer_meant(text, expected):
    assert value(text) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    "text",
    ["lookup(life, 29)", "interpolate(life, 51)", "where(log(-1) > 0, 1, 0)", "min(1, sqrt(-1))", "prob_to_rate(-y)"],
)
def test_what_has_no_value_is_not_given_one(text):
    assert math.isnan(value(text))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("__import__('math').pi", "not a program"),
        ("x.__class__()", "not a program"),
        ("[1] * 10", "no meaning"),
        ("lambda: 1", "no meaning"),
        ("min(30,000, x)", "two ways"),
        ("rate_to_prob(0,5)", "two ways"),
        ("2 ^ 3 ^ 4", "two ways"),
        ("(500)", "two ways"),
        ("30.000", "two ways"),
        ("1 < x > 2", "chained"),
        ("1 < x < 4 < 5", "chained"),
        ("(0 < " * 30 + "x" + " < 9)" * 30, "past the limit"),
        ("5 -", "at the end"),
        ("2 x", "operator"),
        ("exp(1, 2)", "takes 1"),
        ("lookup(lif, 3)", "Did you mean 'life'"),
        ("(" * 500 + "1" + ")" * 500, "past the limit"),
        ("1+" * 2000 + "1", "past the limit"),
    ],
)
def test_a_formula_that_is_unclear_or_no_arithmetic_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        value(text)


def test_a_writer_of_decimal_commas_is_asked_about_three_digits():
    assert value("1.035 * x") == pytest.approx(3.105)
    assert value("0,035 * x", ",") == pytest.approx(0.105)
    for text in ("1.035 * x", "1,035"):
        with pytest.raises(InputError, match="two ways"):
            value(text, ",")


def test_huge_powers_overflow_instead_of_running_for_ever():
    assert value("9 ^ (9 ^ (9 ^ 9))") == math.inf


ARITHMETIC = {"+": (1, operator.add), "-": (1, operator.sub), "*": (2, operator.mul), "/": (2, operator.truediv)}


def random_formula(chance, depth):
    """Text with only the brackets that precedence needs, its value in plain Python, and how tightly it binds."""
    if depth == 0 or chance.random() < 0.15:
        text = chance.choice(["x", "y", "død", "7", "0.125", "2e-1", "12.5%"])
        return text, VALUES.get(text) or (0.125 if text.endswith("%") else float(text)), 9
    (left, a, tight), (right, b, other) = random_formula(chance, depth - 1), random_formula(chance, depth - 1)
    kind = chance.choice([*ARITHMETIC, *ARITHMETIC, "min", "max", "where", "negative", "square"])
    if kind in {"min", "max"}:
        return f"{kind}({left}, {right})", min(a, b) if kind == "min" else max(a, b), 9
    if kind == "where":
        return f"where({left} < 1.2345, {right}, 1)", b if a < 1.2345 else 1.0, 9
    if kind == "negative":
        return f"-{left}" if tight >= 3 else f"-({left})", -a, 3
    if kind == "square":
        return f"{left}^2" if tight == 9 else f"({left})^2", float(np.power(a, 2.0)), 4
    level, function = ARITHMETIC["+" if kind == "/" and b == 0 else kind]
    sign = next(sign for sign, (_, known) in ARITHMETIC.items() if known is function)
    left, right = (left if tight >= level else f"({left})"), (right if other > level else f"({right})")
    return f"{left}{chance.choice([sign, f' {sign} '])}{right}", function(a, b), level


def check_random_formula(chance):
    text, expected, _ = random_formula(chance, 5)
    if not text.strip("()").replace(".", "").isdigit():
        assert value(text) == pytest.approx(expected, rel=1e-12), text


PIECES = [*"()+-*/^%,;.=<>!'\" e019_[]٣²½\x00", "min(", "lookup(life,", "where(", "strategy", "not ", " and ", "1e999"]
PIECES += [
    "apply_hr(",
    "apply_or(",
    "prob_to_odds(",
    "mod(",
    "floor(",
    "1/0",
    "0/0",
    "1e100",
    "kr",
    "x",
    "prob_to_rate(",
]


def check_damaged_formula(chance):
    """A damaged formula is refused, or else it gives a number or NaN."""
    letters = list(random_formula(chance, chance.randint(0, 3))[0])
    for _ in range(chance.randint(1, 4)):
        at = chance.randint(0, len(letters))
        letters[at : at + chance.randint(0, 2)] = [chance.choice(PIECES)]
    text = "".join(letters)
    try:
        formula = parse(text + ")" * (text.count("(") - text.count(")")), TABLES, chance.choice([None, ",", "."]))
    except InputError as error:
        assert len(str(error)) > 20
        return
    for each in (0.0, 1.0, -1.0, np.array([0.0, -1, 1e300])):
        assert np.asarray(formula.evaluate(dict.fromkeys(formula.names, each))).dtype == float, text


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("check", [check_random_formula, check_damaged_formula])
def test_seeded_random_formulas(check):
    chance = random.Random(1)
    for _ in range(1500):
        check(chance)
