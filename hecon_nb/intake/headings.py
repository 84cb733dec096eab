"""What a column's heading means: its name under any synonym, whatever its unit."""

import re
from dataclasses import dataclass
from functools import lru_cache

from hecon_nb.intake import scales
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
    known: tuple[str, ...] = ()  # The names that the column is expected to hold.


STRATEGY = Wanted("strategy", text=True, unique=True)
COST = Wanted("cost")
EFFECT = Wanted("effect")
SPREADS = (
    Wanted("cost_sd", required=False, low=0),
    Wanted("effect_sd", required=False, low=0),
    Wanted("correlation", required=False, blank=True, low=-1, high=1),
)

_SYNONYMS = {
    "strategy": "strategy, strategies, alternative, alternatives, intervention, interventions, treatment, treatments, "
    "option, programme, program, technology, technologies, arm, name, comparator, strategy name, treatment arm, "
    "strategi, strategier, alternativ, alternativer, behandling, behandlinger, interventioner, teknologi, indsats, "
    "navn",
    "cost": "cost, costs, omkostning, omkostninger, udgift, udgifter, totalomkostninger",
    "effect": "effect, effects, effectiveness, outcome, outcomes, qaly, qalys, qaly s, qaly er, qalyer, life years, "
    "lifeyears, ly, lys, lyg, daly, dalys, dalys averted, benefit, benefits, health, health gain, health benefit, "
    "quality adjusted life years, effekt, effekter, effektmål, udfald, leveår, kvalitetsjusterede leveår",
    "draw": "draw, draws, iteration, iterations, iter, simulation, simulations, sim, run, sample, replicate, "
    "replication, rep, index, trial, psa run, model run, psa iteration, no, nr, number, row, obs, id, unnamed 0, "
    "simulering, trækning, kørsel, gentagelse, nummer, indeks, række",
    "group": "group, groups, disease, disease area, condition, category, grupper, sygdom, kategori, "
    "set, cluster, patient group, gruppe, patientgruppe",
    "patients": "patients, number patients, patienter",
    "correlation": "correlation, correlation coefficient, korrelationskoefficient, corr, rho, ρ, korrelation",
    "parameter": "parameter, parameters, variable, input, variabel",
    "value": "value, parameter value, værdi",
}
_KEY_OF = {synonym: key for key, synonyms in _SYNONYMS.items() for synonym in synonyms.split(", ")}
_FILLERS = re.compile(
    r"\b(?:totale?|mean|average|expected|discounted|lifetime|gained|overall|samlede|samlet|gennemsnitlige?|forventede"
    r"|diskonterede|vundne|antal|i alt|ialt|in|i|of)\b"
)
SPREAD = re.compile(
    r"\b(?:sd|s d|se|std? ?dev|std|standard (?:deviation|error)|standardafvigelse|standardfejl|spredning)\b"
)
# Words that make a heading mean something else, even in brackets.
_QUALIFIER = re.compile(
    r"\b(?:ci|lower|upper|low|high|min|max|incr\w*|inkr\w*|delta|diff\w*|undiscounted|udiskonter\w*|vs|versus|var|variance)\b|δ"
    r"|(?:/|\bper |\bpr\.? )\s*(?:qaly|daly|ly|life|leveår)"
)
_MEASURES = {"cost": "(?:total )?costs?|omkostning(?:er)?", "effect": "(?:total )?(?:effects?|qalys?)|effekt"}
FOOTNOTE = re.compile(r"[*†‡¹²³⁴]+$")
TOTAL = re.compile(r"(?:grand )?total|i ?alt|sum|all costs|alle omkostninger")
REMARKS = re.compile(r"notes?|noter|comments?|remarks?|source|kilde|kommentar(?:er)?|bemærkning(?:er)?")


def plain(heading: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", heading.casefold()))


def without_unit(heading: str) -> str:
    """A heading that is also a name, less a bracket that holds nothing but a unit."""
    bracket = re.fullmatch(r"(.+?)\s*[(\[]([^()\[\]]*)[)\]]", heading)
    # A year alone is part of the name, as in "Guideline (2019)".
    return bracket[1] if bracket and is_unit(bracket[2]) and not re.fullmatch(r"(?:19|20)\d\d", bracket[2]) else heading


def measure_and_name(heading: str) -> tuple[str, str] | None:
    """What an interleaved column holds, and of which strategy: "c.Usual", "Cost Usual" or "Usual QALYs"."""
    if heading[:2] in {"c.", "e."} and heading[2:].strip():  # Whatever the name ends in, as in "e.Low cost".
        return "cost" if heading[0] == "c" else "effect", heading[2:].strip()
    for measure, words in _MEASURES.items():
        if parts := re.fullmatch(
            rf"(?:{words}|{measure[0]})[._: ][-–\s]*(.+)|(.+?)(?: [-–]|[,:])?[._ ]\s*(?:{words})", heading, re.I
        ):
            return measure, parts[1] or parts[2]
    return None


def is_unit(text: str) -> bool:
    rest = " ".join(word for word in scales.other_words(text) if word not in {"in", "i"})
    return rest in {"", "years", "år", "per patient", "pr patient"} or _KEY_OF.get(rest) == "effect"


def are_other_outcomes(first: str, second: str) -> bool:
    """Whether two names are clearly of different outcomes, such as QALYs and life years."""

    def family(name: str) -> str | None:
        patterns = (
            r"qaly|quality adjusted|kvalitetsjuster",
            r"daly|disability adjusted",
            r"life ?year|\bly[sg]?\b|leveår",
        )
        return next((pattern for pattern in patterns if re.search(pattern, plain(name))), None)

    return len({family(first), family(second)} - {None}) == 2


def names_a_part(heading: str) -> bool:
    """Whether a heading says more than what it measures and in which unit, as "Cost (drug)" does."""
    words = _FILLERS.sub(" ", " ".join(scales.other_words(heading))).split()
    return not is_unit(" ".join(word for word in words if word not in stem(heading).split()))


def is_about_money(text: str) -> bool:
    words = {_KEY_OF.get(word) for word in plain(text).split()}
    return "effect" not in words and ("cost" in words or re.search(CURRENCY, text, re.I) is not None)


@lru_cache(maxsize=4096)
def stem(heading: str) -> str:
    """The heading in lower case, without its unit, its footnote mark and words such as "total"."""

    def bracket(found: re.Match[str]) -> str:
        return f" {found[0]} " if _QUALIFIER.search(found[0]) or SPREAD.search(plain(found[0])) else " "

    text = re.sub(r"(?<=[a-z]{3})(?=[A-Z])|[¹²³⁴_]", " ", heading[:300]).casefold().replace("∆", "δ")
    text = re.sub(r"[(\[].*?[)\]]|,\s.*", bracket, text)
    text = re.sub(r"(?:/ ?|\b(?:per|pr)\.? )(?:patient|person|[\d.,]+ ?\w*)", " ", text)
    return " ".join(_FILLERS.sub(" ", " ".join(scales.other_words(text.replace("/", " per ")))).split())


def key_of(heading: str) -> str | None:
    """The column that a heading names by one of the usual synonyms."""
    name = stem(heading)
    if SPREAD.search(name):
        measured = _KEY_OF.get(" ".join(SPREAD.sub(" ", name).split()))
        return f"{measured}_sd" if measured else None
    if heading.strip() == "#":
        return "draw"
    first, _, rest = name.partition(" ")
    if name not in _KEY_OF and _KEY_OF.get(first) in {"effect", "draw"} and _KEY_OF.get(rest) == _KEY_OF[first]:
        return _KEY_OF[first]  # "Outcome QALYs", "Simulation no."
    return _KEY_OF.get(name)
