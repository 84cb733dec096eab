"""Totals and differences that stand among the strategies. One that could be a strategy has to prove what it is."""

import re
from collections.abc import Sequence
from itertools import permutations, takewhile

import numpy as np
from numpy.typing import NDArray

from hecon_nb import limits
from hecon_nb.errors import InputError, quoted
from hecon_nb.intake.body import Body, filled
from hecon_nb.intake.grid import label
from hecon_nb.intake.headings import is_unit, key_of, measure_and_name, plain
from hecon_nb.intake.numbers import last_digit
from hecon_nb.intake.summaries import KINDS, SUMMARY, Floats
from hecon_nb.intake.values import Values

# No strategy is called one of these.
_CERTAIN = re.compile(r"mean|gennemsnit|median|standard deviation|standardafvigelse|icer\b.*")
_SMALL_WORDS = (
    r"all|alle|of|af|the|for|at|ved|per|pr|vs|versus|mod|over|across|and|og|wtp|λ|lambda|threshold|results?|resultat"
    r"|weighted|vægtet|\d+k?"
)


_AGAINST = re.compile(r"\s(?:[-–−]|minus|vs\.?|versus|ift\.?|mod)\s", re.I)
_DIFFERENCE = re.compile(rf"\b(?:{KINDS['difference']}|vs|versus)\b")


def _compares(name: str, others: Sequence[str]) -> bool:
    """Whether it is two of the other names, as in "New - Usual"."""
    sides = _AGAINST.split(name)
    return len(sides) == 2 and set(map(plain, sides)) <= set(map(plain, others))


def _names_a_statistic(name: str, others: Sequence[str]) -> bool:
    """Whether it has no words of its own: "Total (all)" or "NMB vs A", but not "Total hip" or "NMB blockade"."""
    known = {word for other in others for word in plain(other).split()}
    rest = re.sub(rf"\b(?:{'|'.join(KINDS.values())}|i?n[mh]b|{_SMALL_WORDS})\b", " ", plain(name)).split()
    return all(word in known or key_of(word) or is_unit(word) for word in rest)


def _is_no_strategy(name: str, others: Sequence[str]) -> bool:
    benefit = re.match(r"i?n[mh]b\b", plain(name)) and _names_a_statistic(name, others)
    return bool(_CERTAIN.fullmatch(plain(name)) or benefit)


def _follows(kind: str, own: Floats, others: Floats) -> NDArray[np.bool_]:
    """For each of a line's values, whether it is the mean, the sum or a difference of the other lines."""
    if kind == "difference":
        candidates = [a - b for a, b in permutations(others[:12], 2)]
    else:
        candidates = [others.mean(axis=0) if kind == "mean" else others.sum(axis=0)]
    slack = 1.01 * last_digit(own[:50].tolist()) + 1e-9 * np.abs(others).max()
    matches = [np.abs(own - c) <= np.maximum(slack if slack < 1 else 0, 2e-3 * np.abs(c)) for c in candidates]
    return np.asarray(max(matches, key=np.count_nonzero, default=np.zeros(len(own), bool)))


def _is_derived(body: Body, names: Sequence[str], values: Floats, at: int, what: str) -> bool:
    """Whether a row or column is computed from the others. One that may or may not be is refused."""
    name, own, words = names[at], values[at], plain(names[at].replace("∆", "δ"))
    rest = [other for other in names[:50] if other != name]
    for kind, pattern in KINDS.items():
        compares = kind == "difference" and _compares(name, rest)
        if not (compares or re.search(_DIFFERENCE if kind == "difference" else rf"\b(?:{pattern})\b", words)):
            continue
        bare, statistic = re.fullmatch(pattern, words), compares or _names_a_statistic(words, rest)
        given, others = ~np.isnan(own), np.delete(values, at, 0)
        follows = _follows(kind, own, others)[given]
        # A row called just "Total" may sum its costs and do something else with its effects.
        partly = bare and what == "row" and (follows & (own[given] != 0)).any()
        derived = bool(partly or (follows.all() and (bare or len(others) > 1)))
        if derived and (statistic or kind == "difference"):
            return True
        if bare:
            raise InputError(
                f"the {what} {quoted(name)} is not the {kind} of the other {what}s. If it is data, give it a "
                "longer name; if not, leave it out with `cells`."
            )
        # "Average dose" beside "High dose" is a strategy.
        suspect = statistic if kind == "difference" else _names_a_statistic(words, [])
        if (derived or suspect) and not {"cells", "frame"} & body.grid.facts.keys():
            raise InputError(
                f"the {what} {quoted(name)} may be a strategy or a summary of the others. Give the table's range with "
                "`cells`, with it or without it."
            )
    return False


def skip_rows(body: Body, names: int | None, numeric: dict[int, str]) -> None:
    hint = re.compile(rf"\b(?:{KINDS['mean']}|{KINDS['sum']})\b")
    main = {at: key for at, key in numeric.items() if key in {"cost", "effect"}} or numeric

    def numbers() -> Floats:
        return np.column_stack(list(Values(body, main, names).read(list(main)).values()))

    def name_of(row: int) -> str:
        return (label(body.cell(row, names)) if names is not None else "") or label(filled(body.grid.rows[row])[0])

    # A block of statistics that holds a mean, and a subtotal or "(SD)" among the strategies.
    block = list(takewhile(lambda row: SUMMARY.fullmatch(plain(name_of(row))), reversed(body.rows[1:])))
    while block and not _CERTAIN.fullmatch(plain(name_of(block[-1]))):
        block.pop()
    few = body.rows if len(body.rows) <= limits.STRATEGIES else []
    body.skip([*block, *(row for row in few if re.fullmatch(r"\((?:sd|se|95% ci)\)|sub-?total", name_of(row), re.I))])
    while len(body.rows) > 1 and _is_no_strategy(name_of(body.rows[-1]), [name_of(r) for r in body.rows[:-1][:50]]):
        body.skip(body.rows[-1:])
    # A difference may stand anywhere. Its name is judged once, against the rows above its first.
    distinct = [label(cell) for cell in dict.fromkeys(body.column(names))] if names is not None else []
    suspects = [n for n in distinct if _DIFFERENCE.search(plain(n.replace("∆", "δ"))) or _compares(n, distinct[:50])]
    if suspects and len(body.rows) > 1:
        every, values, derived = list(map(name_of, body.rows)), numbers(), set()
        for name in suspects[:100]:
            at = every.index(name)
            near = slice(start := max(0, at - 10), max(at + 1, 3))
            if not np.isnan(values[at]).all() and _is_derived(body, every[near], values[near], at - start, "row"):
                derived.add(name)
        body.skip([row for row, name in zip(body.rows, every, strict=True) if name in derived])
    while len(body.rows) > 1:
        name = name_of(body.rows[-1])
        if not _is_no_strategy(name, [name_of(row) for row in body.rows[:-1][:50]]):
            if not hint.search(plain(name)) or np.isnan((values := numbers())[-1]).all():
                return
            if not _is_derived(body, list(map(name_of, body.rows)), values, -1, "row"):
                return
        body.skip(body.rows[-1:])


def columns(body: Body, names: Sequence[str], values: Floats) -> list[int]:
    """Which columns of draws are no strategy, such as "Incremental"."""
    sample = values[:200].T
    return [
        at
        for at, name in enumerate(names)
        if len(names) > 2
        and (
            _is_no_strategy(name, [*names[:at], *names[at + 1 :]][:50])
            or _is_derived(body, names, sample, at, "column")
        )
    ]


def quantities(body: Body, headings: Sequence[str], values: Floats) -> list[int]:
    """The same for one table of both costs and effects, with columns such as "Incremental cost" and "ICER"."""
    parts = [measure_and_name(heading) or ("", heading) for heading in headings]
    names = [name for measure, name in parts if measure]
    found = [at for at, (measure, name) in enumerate(parts) if not measure and _is_no_strategy(name, names)]
    for wanted in ("cost", "effect"):
        own = [at for at, (measure, _) in enumerate(parts) if measure == wanted]
        found += [own[at] for at in columns(body, [parts[at][1] for at in own], values[:200, own])]
    return found
