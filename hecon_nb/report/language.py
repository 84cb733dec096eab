"""The language in force: its messages, and its way with numbers, lists and dates."""

import datetime
import io
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import cache, cached_property
from itertools import pairwise

import babel

from hecon_nb import resources
from hecon_nb.errors import InputError, quoted, suggestion

PLACEHOLDER = re.compile(r"\{(\w+)\}")
_NEGATION = re.compile(r"(?:no|not|none|nothing|neither|ingen|intet|ikke)\b", re.IGNORECASE)
_NAMING = {"name", "other", "rival", "strategy", "better", "worse"}  # The placeholders that take a user's name.
_ROUNDING = Context(prec=400, rounding=ROUND_HALF_UP)


@dataclass(frozen=True)
class Language:
    code: str = "en"
    messages: Mapping[str, str] = field(default_factory=dict)

    @cached_property
    def marks(self) -> dict[int, str]:
        """Turns English separators into this language's."""
        if self.code == "en":
            return {}
        symbols = babel.Locale.parse(self.code).number_symbols["latn"]
        return {ord(","): symbols["group"], ord("."): symbols["decimal"]}


_current: ContextVar[Language] = ContextVar("language", default=Language())  # noqa: B039 (it is frozen)


def catalogue(text: str) -> dict[str, str]:
    """The finished translations in a gettext .po file."""
    from babel.messages.pofile import PoFileError, read_po

    try:
        messages = read_po(io.StringIO(text), abort_invalid=True)
    except (PoFileError, ValueError, LookupError) as error:
        raise InputError(f"this is not a gettext catalogue ({quoted(error)}). Correct it.") from None
    return {str(m.id): str(m.string) for m in messages if m.id and m.string and not m.fuzzy}


@cache
def _shipped(code: str) -> dict[str, str]:
    return {} if code == "en" else catalogue((resources.LOCALE / code / "messages.po").read_text(encoding="utf-8"))


def load(code: str, wording: Mapping[str, str] | None = None) -> Language:
    """A language, with a profile's or a submission's own wording on top of what ships."""
    shipped = ["en", *sorted(path.name for path in resources.LOCALE.iterdir() if path.is_dir())]
    if code not in shipped and not (wording and re.fullmatch(r"\w+", code) and babel.localedata.exists(code)):
        raise InputError(
            f"`language`: {quoted(code)} needs a `catalogue` and a known code. {suggestion(code, shipped)}"
        )
    for message, text in (wording or {}).items():
        if set(PLACEHOLDER.findall(text)) != set(PLACEHOLDER.findall(message)):
            raise InputError(f"the wording {quoted(text)} must have the same {{names}} as {quoted(message)}.")
    return Language(code, {**(_shipped(code) if code in shipped else {}), **(wording or {})})


@contextmanager
def speaking(language: Language) -> Iterator[None]:
    token = _current.set(language)
    try:
        yield
    finally:
        _current.reset(token)


def current() -> Language:
    return _current.get()


def _(message: str, /, **values: object) -> str:
    """A message in the language in force, with each {name} filled in. What is filled in is never read again."""
    text = _current.get().messages.get(message, message)
    if "“" not in message:
        values |= {key: _as_name(str(values[key])) for key in values.keys() & _NAMING}
    return PLACEHOLDER.sub(lambda name: str(values[name[1]]), text) if values else text


def _as_name(name: str) -> str:
    """Quoted where need be: bare, "No treatment is the best" would say that none is."""
    return _("“{name}”", name=name) if _NEGATION.match(name) else name


def fixed(value: float, decimals: int) -> str:
    """A number to so many decimals. Halves round away from zero, as in a spreadsheet."""
    if not math.isfinite(value):
        return "–" if math.isnan(value) else "∞" if value > 0 else "-∞"
    rounded = Decimal(f"{value:.15g}").quantize(Decimal(1).scaleb(-decimals), context=_ROUNDING)
    return f"{rounded if rounded else abs(rounded):,f}".translate(_current.get().marks)


def decimals_for(values: Iterable[float], *, money: bool = False) -> int:
    """Decimals that show the smaller of the values to about four digits, without trailing zeros."""
    sizes = sorted(abs(value) for value in values if math.isfinite(value))
    sizes = [size for size in sizes if size > 1e-10 * sizes[-1]]
    if not sizes:
        return 0
    magnitude = math.floor(math.log10(sizes[len(sizes) // 4]))
    if money:
        most = 0 if magnitude >= 2 else max(2, 1 - magnitude)
    else:
        most = max(0, min(3 - magnitude, max(3, 2 - magnitude)))
    for decimals in range(most := min(most, 12)):
        if all(abs(size - round(size, decimals)) <= 1e-10 * size for size in sizes):
            return 2 if money and decimals == 1 else decimals
    return most


def telling_decimals(values: Iterable[float], *, money: bool = False) -> int:
    """Up to two more decimals than usual, where values lie so close that their differences would be lost."""
    ordered = sorted(values)
    usual = decimals_for(ordered, money=money)
    gaps = [high - low for low, high in pairwise(ordered) if high - low > 1e-9 * abs(high)]
    return max(usual, min(usual + 2, decimals_for([float(f"{gap:.8g}") for gap in gaps], money=money)))


def number(value: float, decimals: int | None = None) -> str:
    return fixed(value, decimals_for([value]) if decimals is None else decimals)


def exact(value: float) -> str:
    """A number that the user gave, with every digit that they gave."""
    digits = Decimal(f"{value:.12g}").normalize().as_tuple().exponent
    return fixed(value, max(0, -digits) if isinstance(digits, int) else 0)


def percent(share: float, decimals: int = 1) -> str:
    """A fraction as a percentage. What is merely close to 0% or 100% is not shown as certain."""
    step, sign = 10.0**-decimals, ""
    value = 100 * share
    if 1e-9 < value < step / 2:
        sign, value = "<", step
    elif 100 - step / 2 <= value < 100 - 1e-9:
        sign, value = ">", 100 - step
    return sign + _("{number}%", number=fixed(value, decimals))


def series(names: Iterable[object], most: int = 8) -> str:
    """Names as a list in a sentence: "A, B and C"."""
    items = [_as_name(str(name)) for name in names]
    between = "; " if any(", " in item for item in items) else ", "
    if len(items) > most:
        items[most - 1 :] = [_("{count} others", count=fixed(len(items) - most + 1, 0))]
    return _("{first} and {last}", first=between.join(items[:-1]), last=items[-1]) if items[1:] else "".join(items)


def long_date(day: datetime.date) -> str:
    from babel.dates import format_date

    code = _current.get().code
    return format_date(day, "long", locale="en_GB" if code == "en" else code)
