"""Numbers as people write them."""

import math
import re
from dataclasses import dataclass
from decimal import Decimal

_CODES = (
    "DKK|SEK|NOK|ISK|EUR|GBP|USD|CHF|CAD|AUD|NZD|JPY|CNY|RMB|INR|ZAR|BRL|MXN|PLN|CZK|HUF|RON|TRY|KRW|SGD|HKD|THB"
    "|ILS|KES|NGN|IDR|MYR|PHP|TWD|RUB|UAH|EGP|SAR|AED|COP|CLP|ARS|VND|PKR|BDT|GHS|TZS|UGX|ETB"
)
CURRENCY = rf"(?:(?:US|Int|AU|CA|NZ|[ACIR])?\$|[£€¥₹₩₪₺₽]|(?<![a-z])(?:{_CODES}|kroner|d?kr|s?fr|zł|kč)(?![a-z])\.?)"
_CURRENCY = re.compile(CURRENCY, re.I)
_MINUS = str.maketrans(dict.fromkeys("−–—‒‐‑﹣－÷", "-") | dict.fromkeys("\u200b\u200e\u200f\ufeff"))
_SPACER = re.compile(r"[\s'’′`´_]")
_SHAPE = re.compile(r"([-+(]?)\s*([.,]?\d(?:[\d.,\s'’′`´_]*[\d.,])?)(?:[eE]([-+]?\d{1,3}))?\s*(%?)\s*([-)]?)(%?)", re.A)
_SIGNS = {("", ""): 1, ("+", ""): 1, ("-", ""): -1, ("", "-"): -1, ("(", ")"): -1}
_GROUPED = re.compile(r"[1-9]\d{0,2}(\D)\d{3}(?:\1\d{3})*|[1-9]\d?(?:,\d\d)+,\d{3}")
CURRENCY_CODES = {"$": "USD", "US$": "USD", "£": "GBP", "€": "EUR", "KR": "DKK", "DKR": "DKK", "KRONER": "DKK"}
LARGEST = 1e100


@dataclass(frozen=True)
class Written:
    """A written number, as it reads with each decimal mark; None where that mark makes no sense of it."""

    with_point: Decimal | None
    with_comma: Decimal | None
    currency: str = ""

    @property
    def evidence(self) -> str | None:
        """The decimal mark that this number proves, if it proves one."""
        return "," if self.with_point is None else "." if self.with_comma is None else None

    @property
    def ambiguous(self) -> bool:
        return self.evidence is None and self.with_point != self.with_comma

    def exactly(self, mark: str) -> Decimal | None:
        return self.with_point if mark == "." else self.with_comma


def _digits(text: str, mark: str) -> str | None:
    whole, _, fraction = text.partition(mark)
    if fraction and not fraction.isdigit():
        return None
    if whole and not whole.isdigit():
        if not _GROUPED.fullmatch(_SPACER.sub(" ", whole)):
            return None
        whole = re.sub(r"\D", "", whole)
    return f"{whole or 0}.{fraction}"


def written(text: str) -> Written | None:
    """Read a number with its sign, grouping, currency and percent sign; None if it is no number."""
    if len(text) > 100:
        return None
    text = " ".join(text.translate(_MINUS).split()).removeprefix("'")
    currencies = _CURRENCY.findall(text)
    if len(currencies) > 1 or re.search(rf"\d\s*{CURRENCY}\s*\d", text, re.I):
        return None
    # "375.000,-" is a round amount, not a negative one.
    shape = _SHAPE.fullmatch(re.sub(r"(?<=\d[.,])--?$", "00", _CURRENCY.sub("", text).strip()))
    if not shape or (sign := _SIGNS.get((shape[1], shape[5]))) is None or (shape[4] and shape[6]):
        return None
    power = int(shape[3] or 0) - (2 if shape[4] or shape[6] else 0)
    readings = []
    for mark in ".,":
        digits = _digits(shape[2], mark)
        # Nobody groups the digits in front of an exponent.
        if digits and shape[3] and not shape[2].replace(mark, "").isdigit():
            digits = None
        readings.append(None if digits is None else Decimal(f"{'-' if sign < 0 else ''}{digits}e{power}"))
    if all(value is None for value in readings) or any(value and abs(value) > LARGEST for value in readings):
        return None
    return Written(readings[0], readings[1], currencies[0].rstrip(".").upper() if currencies else "")


def setting(value: object, decimal: str | None = None, *, amount: bool = False) -> float:
    """Read a number from a YAML file, where a point is decimal and `30,000` is thirty thousand.

    Either habit is wrong for a writer of decimal commas (`decimal` is ","), so theirs are refused where it
    matters. So is an `amount` such as 30.000, which is seldom meant to be thirty.
    """
    if not isinstance(value, str):
        if isinstance(value, bool) or not hasattr(value, "__float__") or not abs(float(value)) <= LARGEST:
            raise ValueError(f"a number is needed here, not {str(value)[:40]}")
        return float(value)
    number = written(value)
    if number is None:
        raise ValueError(f"'{value[:40]}' is not a number. Write one such as 30000, 0.035 or 3.5%")
    if number.ambiguous and (decimal == "," or (amount and "." in value and decimal is None)):
        small, large = sorted((float(number.with_point or 0), float(number.with_comma or 0)), key=abs)
        plain = f"{small:g}" if len(f"{small:g}".partition(".")[2]) != 3 else f"{small:.4f}"
        raise ValueError(f"'{value}' can be read two ways. Write {large:.0f} or {plain}")
    exact = number.exactly(number.evidence or ".")
    assert exact is not None
    return float(exact) + 0.0


def last_digit(values: list[float]) -> float:
    """The place value of the finest digit among the values, at most 1."""
    finite = (Decimal(f"{value:.15g}").normalize() for value in values if math.isfinite(value))
    return 10.0 ** min([0, *(int(value.as_tuple().exponent) for value in finite)])
