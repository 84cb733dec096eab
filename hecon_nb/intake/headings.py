"""What a column's heading means: its name under any synonym, and the scale of its unit."""

import re
from dataclasses import dataclass
from functools import lru_cache

from hecon_nb.intake.numbers import CURRENCY


@dataclass(frozen=True)
class Wanted:
    """A column that an appraisal reads."""

    key: str
    text: bool = False
    required: bool = True
    blank: bool = False  # A cell may be empty, and is then NaN or "".
    unique: bool = False
    low: float | None = None
    high: float | None = None
    whole: bool = False
    synonyms: tuple[str, ...] = ()


STRATEGY = Wanted("strategy", text=True, unique=True)
COST = Wanted("cost")
EFFECT = Wanted("effect")
SPREADS = (
    Wanted("cost_sd", required=False, low=0),
    Wanted("effect_sd", required=False, low=0),
    Wanted("correlation", required=False, low=-1, high=1),
)

_SYNONYMS = {
    "strategy": "strategy, strategies, alternative, alternatives, intervention, interventions, treatment, treatments, "
    "option, programme, program, technology, arm, name, comparator, strategy name, treatment arm, strategi, "
    "strategier, alternativ, alternativer, behandling, behandlinger, interventioner, teknologi, indsats, navn",
    "cost": "cost, costs, omkostning, omkostninger, udgift, udgifter, totalomkostninger",
    "effect": "effect, effects, effectiveness, outcome, outcomes, qaly, qalys, qaly s, qaly er, qalyer, life years, "
    "lifeyears, ly, lys, lyg, daly, dalys, dalys averted, benefit, benefits, health, health gain, health benefit, "
    "quality adjusted life years, effekt, effekter, effektmål, udfald, leveår, kvalitetsjusterede leveår",
    "draw": "draw, draws, iteration, iterations, iter, simulation, simulations, sim, run, sample, replicate, "
    "replication, rep, index, trial, psa run, psa iteration, no, nr, number, row, obs, id, unnamed 0, simulering, "
    "trækning, kørsel, gentagelse, nummer, indeks, række",
    "group": "group, set, cluster, patient group, gruppe, patientgruppe",
    "patients": "patients, number of patients, patienter, antal patienter",
    "correlation": "correlation, corr, rho, ρ, korrelation",
    "parameter": "parameter, parameters, variable, input, variabel",
    "value": "value, parameter value, værdi",
}
_KEY_OF = {synonym: key for key, synonyms in _SYNONYMS.items() for synonym in synonyms.split(", ")}
_FILLERS = (
    "total|totale|mean|average|expected|discounted|gained|samlet|samlede|gennemsnitlige?|forventede|vundne|in|i|of"
)
_SPREAD = re.compile(r"\b(?:sd|s d|se|std|stdev|std dev|standard (?:deviation|error)|standardafvigelse|spredning)\b")
# Words that make a heading mean something else, even in brackets.
_QUALIFIER = re.compile(r"\b(?:sd|se|ci|lower|upper|low|high|min|max|incr\w*|inkr\w*|delta|diff\w*|undiscounted)\b|δ")
_SIGN = r"(?:[$£€]|\b(?:dkk|sek|nok|eur|gbp|usd|chf|kr)\.?)"
_SCALES = (
    (1e9, rf"\b(?:billions?|bn|mia|milliard(?:er)?)\b|{_SIGN}\s?bn\b"),
    (1e6, rf"\b(?:million(?:s|er)?|mio|mill|mn|mln)\b|{_SIGN}\s?m\b|\bm\.?\s?{_SIGN}|\bm(?:dkk|eur|usd|sek|nok|kr)\b"),
    (1e6, r"(?<![\d.,])1?[.,'’ ]?000[.,'’ ]?000s?(?![\d.,]\d)|10\^6|10⁶"),
    (1e3, rf"\b(?:thousands?|tusinder?|tusind|tsd|tus)\b|{_SIGN}\s?k\b|\b[kt]\.?\s?{_SIGN}"),
    (1e3, r"\b[kt](?:dkk|eur|usd|gbp|sek|nok|chf|kr)\b|10\^3|10³"),
    (1e3, r"(?<!\d)(?<!\d[.,'’ ])(?:1[.,'’ ]?)?000(?:['’]?s)?(?![.,'’ ]?\d)"),
)
_RATE = re.compile(r"\b(?:per|pr)\.?\s*(?:10|1[.,' ]0|thousand|million)")
_UNCLEAR_SCALE = re.compile(r"[x×*]\s?10|\b(?:hundreds?|lakhs?|crores?|mil)\b|\d[.,' ]?000\b|\([km]\)")
_SCALE_WORDS = re.compile(r"['’]000|000s|thousand|million|billion|tusind|mio\b")


def plain(heading: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", heading.casefold()))


def scale_of(heading: str) -> float | None:
    """What the heading's unit multiplies by; None if it hints at a scale without settling it."""
    text = heading.casefold().replace("_", " ")
    if _RATE.search(text):
        return None
    for factor, pattern in _SCALES:
        if re.search(pattern, text):
            return factor
    return None if _UNCLEAR_SCALE.search(text) else 1.0


def scale_in_name(heading: str) -> float | None:
    """The same for a heading that is a name, in which "Dose (1000 mg)" and "Fee $1,000" are no units."""
    factor = scale_of(heading)
    unit = heading.removeprefix(without_unit(heading)).casefold()
    if factor != 1 and unit and (_SCALE_WORDS.search(unit) or re.search(r"[a-z$£€]", unit)):
        return scale_of(unit)
    hinted = unit or _SCALE_WORDS.search(heading.casefold()) or re.search(_SIGN + r"|[kmt]dkk|tkr", heading.casefold())
    return None if factor != 1 and hinted else 1.0


def speaks_of_scale(note: str) -> bool:
    """Whether a title or note seems to give the unit of the table's numbers, as in "All costs in DKK '000"."""
    text = note.casefold()
    # "A cohort of 1,000" and "a budget of £2 million" are quantities, not units.
    text = re.sub(r"(?<!\bin )(?<!\bi )(?<![(x×])(?<![\d.,])[1-9][\d.,]*\b\s*(?:million|mio|billion|bn|m\b)?", "", text)
    return any(re.search(pattern, text) for _, pattern in _SCALES)


def without_scale(heading: str) -> str:
    for _, pattern in _SCALES:
        heading = re.sub(pattern, " ", heading, flags=re.I)
    return heading


def without_unit(heading: str) -> str:
    """A heading that is also a name, less a bracket that holds nothing but a unit."""
    bracket = re.fullmatch(r"(.+?)\s*[(\[]([^()\[\]]*)[)\]]", heading)
    return bracket[1] if bracket and is_unit(bracket[2]) else heading


def is_unit(text: str) -> bool:
    rest = plain(re.sub(CURRENCY, " ", without_scale(text), flags=re.I))
    return rest in {"", "in", "i", "years", "år"} or _KEY_OF.get(rest) == "effect"


@lru_cache(maxsize=4096)
def stem(heading: str) -> str:
    """The heading in lower case, without its unit and words such as "total"."""
    text = heading.casefold().replace("_", " ")[:300]
    text = re.sub(
        r"[(\[].*?[)\]]|,\s.*", lambda m: f" {m[0]} " if _QUALIFIER.search(m[0]) or _SPREAD.search(m[0]) else " ", text
    )
    text = re.sub(r"\b(?:per|pr)\.? (?:patient|person|[\d.,]+ ?\w*)|\b(?:19|20)\d\d\b", " ", text)
    text = plain(re.sub(CURRENCY, " ", without_scale(text), flags=re.I).replace("/", " per ").replace("∆", "δ"))
    return " ".join(re.sub(rf"\b(?:{_FILLERS})\b", " ", text).split())


def key_of(heading: str) -> str | None:
    """The column that a heading names by one of the usual synonyms."""
    name = stem(heading)
    if _SPREAD.search(name):
        measured = _KEY_OF.get(" ".join(_SPREAD.sub(" ", name).split()))
        return f"{measured}_sd" if measured else None
    if heading.strip() == "#":
        return "draw"
    first, _, rest = name.partition(" ")
    if name not in _KEY_OF and _KEY_OF.get(first) in {"effect", "draw"} and _KEY_OF.get(rest) == _KEY_OF[first]:
        return _KEY_OF[first]  # "Outcome QALYs", "Simulation no."
    return _KEY_OF.get(name)
