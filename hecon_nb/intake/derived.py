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
from hecon_nb.intake.summaries import KINDS, SUMMARY
from hecon_nb.intake.values import Values
from hecon_nb.methods.draws import Floats

# No strategy is called one of these.
_CERTAIN = re.compile(r"mean|gennemsnit|median|standard deviation|standardafvigelse|icer\b.*")
_SMALL_WORDS = (
    r"all|alle|of|af|the|for|at|ved|per|pr|vs|versus|mod|over|across|and|og|wtp|λ|lambda|threshold|results?|resultat"
    r"|weighted|vægtet|between|mellem|from|fra|overall|samlet|population|budget|portfolio|programmes|gained|base|case"
    r"|det|deterministic|net|monetary|health|\d\d+k?"
)

_AGAINST = re.compile(r"\s(?:[-–−]|minus|vs\.?|versus|ift\.?|mod)\s", re.I)
_DIFFERENCE = re.compile(rf"\b(?:{KINDS['difference']}|vs|versus)\b")


def _words(name: str) -> str:
    return plain(name.replace("∆", "δ"))  # The increment sign is no letter, and would be dropped.


def _compares(name: str, others: Sequence[str]) -> bool:
    """Whether it is two of the other names, as in "New - Usual"."""
    sides = _AGAINST.split(name)
    return len(sides) == 2 and set(map(plain, sides)) <= set(map(plain, others))


def _names_a_statistic(name: str, others: Sequence[str]) -> bool:
    """Whether it has no words of its own: "Total (all)" or "NMB vs A", but not "Total hip" or "NMB blockade"."""
    known = {word for other in others for word in plain(other).split()}
    rest = re.sub(rf"\b(?:{'|'.join(KINDS.values())}|i?n[mh]b|{_SMALL_WORDS})\b", " ", plain(name)).split()
    return all(word in known or key_of(word) or is_unit(word) for word in rest)


def _names_a_difference(name: str, others: Sequence[str]) -> bool:
    words = _words(name)
    return _compares(name, others) or (bool(_DIFFERENCE.search(words)) and _names_a_statistic(words, others))


def _query(body: Body, name: str) -> None:
    """Refuse a line that could be data or not, unless the user has drawn the table's edges."""
    if not body.grid.outlined:
        raise InputError(
            f"{quoted(name)} may be a strategy or a summary of the others. Give the table's range with `cells`, with "
            "it or without it."
        )


def _is_no_strategy(body: Body, name: str, others: Sequence[str]) -> bool:
    if re.match(r"i?n[mh]b\b", plain(name)):
        if _names_a_statistic(name.partition("(")[0], others):
            return True
        _query(body, name)
    return bool(_CERTAIN.fullmatch(plain(name)))


def _follows(kind: str, own: Floats, others: Floats, tolerance: float = 2e-3) -> NDArray[np.bool_]:
    """For each of a line's values, whether it is the mean, the sum or a difference of the other lines."""
    if kind == "difference":
        candidates = [a - b for a, b in permutations(others[:12], 2)]
    else:
        candidates = [others.mean(axis=0) if kind == "mean" else others.sum(axis=0)]
    slack = 1.01 * last_digit(own[:50].tolist()) + 1e-9 * np.abs(others).max()
    matches = [np.abs(own - c) <= np.maximum(slack if slack < 1 else 0, tolerance * np.abs(c)) for c in candidates]
    return np.asarray(max(matches, key=np.count_nonzero, default=np.zeros(len(own), bool)))


def _is_derived(body: Body, names: Sequence[str], values: Floats, at: int, what: str) -> bool:
    """Whether a row or column is computed from the others. One that may or may not be is refused."""
    name, own, words = names[at], values[at], _words(names[at])
    rest = [other for other in names[:50] if other != name]
    for kind, pattern in KINDS.items():
        compares = kind == "difference" and _compares(name, rest)
        if not (compares or re.search(_DIFFERENCE if kind == "difference" else rf"\b(?:{pattern})\b", words)):
            continue
        bare, statistic = re.fullmatch(pattern, words), compares or _names_a_statistic(words, rest)
        given, others = ~np.isnan(own), values[[other != name for other in names]]
        if not len(others):
            return False
        follows = _follows(kind, own, others)[given]
        # A row called just "Total" may sum its costs and do something else with its effects.
        partly = bare and what == "row" and (follows & (own[given] != 0)).any()
        derived = bool(partly or (follows.all() and (bare or len(others) > 1)))
        # Over many draws a difference is no coincidence, whatever it is called.
        if derived and (statistic or (kind == "difference" and what == "column" and len(own) >= 10)):
            return True
        if bare:
            raise InputError(
                f"the {what} {quoted(name)} is not the {kind} of the other {what}s. If it is data, give it a "
                "longer name; if not, leave it out with `cells`."
            )
        # A difference of unrounded totals is only near that of the printed ones.
        near = statistic and kind == "difference" and _follows(kind, own, others, 0.15)[given].all()
        if derived or near or (not compares and _names_a_statistic(words, [])):
            _query(body, name)
    return False


def skip_rows(body: Body, names: int | None, numeric: dict[int, str]) -> None:
    hint = re.compile(rf"\b(?:{KINDS['mean']}|{KINDS['sum']})\b|{_DIFFERENCE.pattern}")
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

    def skip_certain() -> None:
        while len(body.rows) > 1 and _is_no_strategy(
            body, name_of(body.rows[-1]), [*map(name_of, body.rows[:-1][:50])]
        ):
            body.skip(body.rows[-1:])

    skip_certain()
    # A difference may stand anywhere, if its name says no more. It is judged once, against the rows before its first.
    distinct = [label(cell) for cell in dict.fromkeys(body.column(names))] if names is not None else []
    suspects = [name for name in distinct if _names_a_difference(name, [n for n in distinct[:50] if n != name])]
    if suspects and len(body.rows) > 1:
        every, values, derived = list(map(name_of, body.rows)), numbers(), set()
        for name in suspects[:100]:
            at = every.index(name)
            near = [at, *(other for other in sorted({0, 1, 2, *range(at - 9, at)}) if 0 <= other < len(every))]
            if not np.isnan(values[at]).all() and _is_derived(body, [every[n] for n in near], values[near], 0, "row"):
                derived.add(name)
        body.skip([row for row, name in zip(body.rows, every, strict=True) if name in derived])
    skip_certain()
    while len(body.rows) > 1 and hint.search(_words(name_of(body.rows[-1]))):
        values = numbers()
        if np.isnan(values[-1]).all() or not _is_derived(body, list(map(name_of, body.rows)), values, -1, "row"):
            return
        body.skip(body.rows[-1:])
        skip_certain()


def columns(body: Body, names: Sequence[str], values: Floats) -> list[int]:
    """Which columns of draws are no strategy, such as "Incremental"."""
    sample = values[:200].T
    return [
        at
        for at, name in enumerate(names)
        if len(names) > 2
        and (
            _is_no_strategy(body, name, [*names[:at], *names[at + 1 :]][:50])
            or _is_derived(body, names, sample, at, "column")
        )
    ]


def quantities(body: Body, headings: Sequence[str], values: Floats) -> list[int]:
    """The same for one table of both costs and effects, with columns such as "Incremental cost" and "ICER"."""
    parts = [measure_and_name(heading) or ("", heading) for heading in headings]
    names = [name for measure, name in parts if measure]
    found = [at for at, (measure, name) in enumerate(parts) if not measure and _is_no_strategy(body, name, names)]
    for wanted in ("cost", "effect"):
        own = [at for at, (measure, _) in enumerate(parts) if measure == wanted]
        found += [own[at] for at in columns(body, [parts[at][1] for at in own], values[:200, own])]
    return found
