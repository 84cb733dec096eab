"""The scale that a heading or a title gives, such as "DKK '000". None stands for one that has to be asked about."""

import re

from hecon_nb.intake.numbers import CURRENCY, CURRENCY_CODES

_WORDS = {
    1e3: "thousand thousands thous tusind tusinde tusinder tsd tus 000 000s",
    1e6: "million millions millioner mio mill mn mln mm 000000 000000s",
    1e9: "billion billions bn mia mrd milliard milliarder",
}
_FACTORS = {word: factor for factor, words in _WORDS.items() for word in words.split()}
# These are scales only beside a currency, or alone in a unit.
_LETTERS = {"k": 1e3, "t": 1e3, "m": 1e6, "b": 1e9, "mm": 1e6}
_NUMBERS = {"1000": 1e3, "1000s": 1e3, "1e3": 1e3, "1000000": 1e6, "1e6": 1e6, "1e9": 1e9}
_UNCLEAR = {"tens", "hundred", "hundreds", "lakh", "lakhs", "crore", "crores", "mil", "øre", "cents", "pence"}
_LEADS = {"¤", "(", ",", "in", "i", "x"}
_ENDS = {"¤", ")", "", ",", "qalys", "qaly", "dalys", "years"}
_MONEY = CURRENCY.replace("(?<![a-z])", "").replace("(?![a-z])", "")
_SHORT = "|".join([*_LETTERS, *_FACTORS])
_GLUED = re.compile(rf"(?<![a-z])({_SHORT})?({_MONEY})({_SHORT})?(?![a-z])", re.I)
# The number of draws behind a mean is no scale.
_DRAWS = re.compile(r"\bn ?= ?\d+|\d+ (?:psa )?(?:runs|iterations|simulations|draws|samples|iterationer|simuleringer)")


def _tokens(text: str) -> list[str]:
    text = text.casefold().replace("_", " ").replace("×", " x ").replace("[", "(").replace("]", ")")
    text = text.replace("10^", "1e").replace("10³", "1e3").replace("10⁶", "1e6")
    text = re.sub(r"(?<=\d)[.,'’ ](?=000)", "", re.sub(r"\b(?:19|20)\d\d\b", " ", text))
    text = _GLUED.sub(lambda m: f" {m[1] or ''} ¤ {m[3] or ''} ", _DRAWS.sub(" ", text))
    return re.findall(r"x(?=\d)|[^\W_]+|[¤(),]", text)


def _mentions(text: str) -> list[tuple[float | None, bool]]:
    """Each scale in the text, and whether it reads as a unit and not as a quantity such as "£2 million"."""
    words = _tokens(text)
    found: list[tuple[float | None, bool]] = []
    for before, word, after in zip(["", *words], words, [*words[1:], ""], strict=False):
        rate, counted = before in {"per", "pr"}, before.isdigit() and before != "1"
        if word in _LETTERS:
            if "¤" in (before, after) or (before in {"(", ",", "in", "i"} and after in {")", ""}):
                found.append((_LETTERS[word] if "¤" in (before, after) and not counted else None, not counted))
        elif word in _FACTORS:
            found.append((None if rate or counted else _FACTORS[word], not counted))
        elif word in _NUMBERS:
            clear = (before in _LEADS or after == "¤") and after in _ENDS and not rate
            found.append((_NUMBERS[word] if clear else None, clear or rate))
        elif (
            word in _UNCLEAR
            or re.fullmatch(r"\d+000s?", word)
            or (re.fullmatch("10+", word) and (rate or before == "x"))
        ):
            found.append((None, word in _UNCLEAR or (word[1:2] == "0" and (rate or before == "x"))))
    return found


def scale_of(heading: str) -> float | None:
    factors = {factor for factor, _ in _mentions(heading)}
    return 1.0 if not factors else factors.pop() if len(factors) == 1 else None


def scale_in_name(heading: str, unit: str) -> float | None:
    """The same for a heading that is a name, in which "Dose (1000 mg)" and "Arm (M)" have no unit."""
    if unit:
        # A bare number in brackets may as well be part of the name.
        return None if set(_tokens(unit)) - set("()") <= _NUMBERS.keys() and scale_of(unit) != 1 else scale_of(unit)
    words = set(_tokens(heading))
    return None if scale_of(heading) != 1 and words & {"¤", *_FACTORS} - {"mm"} else 1.0


def speaks_of_scale(note: str) -> bool:
    """Whether a title or note seems to give the unit of the table's numbers, as in "All costs in DKK '000"."""
    return any(is_unit for _, is_unit in _mentions(note))


def other_words(text: str) -> list[str]:
    """The words of a text that are no currency, scale or year."""
    words = _tokens(text)
    scales = {*_FACTORS, *_NUMBERS, *(["x"] if _NUMBERS.keys() & words else []), *(_LETTERS if "¤" in words else ())}
    return [word for word in words if word not in {*scales, *"¤(),"}]


def currency_code(text: str) -> str | None:
    """The one currency that a text names beyond doubt. A bare $ or kr could be several."""
    names = {found[2].upper().rstrip(".") for found in _GLUED.finditer(text)}
    codes = {CURRENCY_CODES[name] if name in {"£", "€", "US$"} else name for name in names}
    codes = {code for code in codes if re.fullmatch("[A-Z]{3}", code) and code not in {"DKR", "SFR"}}
    return codes.pop() if len(codes) == 1 else None
