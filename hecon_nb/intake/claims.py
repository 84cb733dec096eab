"""An applicant's own table of results, whose cells mix ICERs with words such as "Dominated"."""

import re
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

from hecon_nb.errors import InputError, located, position, quoted
from hecon_nb.intake.headings import FOOTNOTE, STRATEGY, Wanted
from hecon_nb.intake.keys import Layout, validate
from hecon_nb.intake.numbers import Written, written
from hecon_nb.intake.reader import Reader, file_name
from hecon_nb.intake.scales import scale_of
from hecon_nb.methods.claims import Claim

_RATIOS = [
    f"{what} per {unit}"
    for what in ("ICER", "ICER cost", "cost", "incremental cost")
    for unit in ("QALY", "LY", "life year", "DALY")
]
_ICER = Wanted(
    "icer", text=True, required=False, blank=True, synonyms=("ICER vs relevant comparator", "ICERs", "ICUR", *_RATIOS)
)
_STATUS = Wanted(
    "status", text=True, required=False, blank=True, synonyms=("statement of dominance", "dominance", "dominans")
)
_WORDS = {
    "extended": r"(?:ext(?:ended(?:ly)?)?\.?|weak(?:ly)?|udvidet|svagt) ?domin\w*|extended|ed",
    "dominated": r"(?:strong(?:ly)? |strict(?:ly)? |stærkt )?domin(?:ated|eret|eres|ance)|d",
    "dominant": r"domina(?:nt|tes)|dominerer",
    "frontier": r"frontier|nd|no[nt][ -]?dominated|ikke domineret|n\.a\.?|reference|ref\.?|baseline",
}
_NAME_IT = "Name the column, as in `claims: {file: claims.csv, columns: {icer: its heading}}`."
_NOTHING = re.compile(r"[-–— ]*|n/?a|n\.a\.?")


def _status(text: str) -> str | None:
    bare = re.sub(r"^[-–— ]+| \(?(?:by|af) .*", "", FOOTNOTE.sub("", text).casefold())
    return next((status for status, pattern in _WORDS.items() if re.fullmatch(pattern, bare)), None)


def _number(text: str) -> Written | None:
    return written(re.sub(r"(?<=\d) ?(?:\(.*\)|(?:/|per |pr\.? )\D*)$", "", text))


def _precision(value: Decimal) -> float:
    """Half a unit of the last digit. Zeros that end a whole number may be rounding, past the first two digits."""
    exponent = int(value.as_tuple().exponent)
    if exponent == 0:
        exponent = max(0, min(int(value.normalize().as_tuple().exponent), value.adjusted() - 1))
    return 10.0**exponent / 2


def read_claims(file: Any, names: Sequence[str], decimal: Any, reader: Reader) -> tuple[Claim, ...]:
    read_before = len(reader.readings)
    table = reader.table(
        file, [replace(STRATEGY, known=tuple(names)), _ICER, _STATUS], validate(Layout, {"decimal": decimal})
    )
    facts = reader.readings[-1].facts if len(reader.readings) > read_before else {"sheet": ""}
    with located(file_name(file)):
        if not {"icer", "status"} & set(table):
            raise InputError(f"it has no column 'icer' or 'status'. {_NAME_IT}")
        for heading in facts.get("skipped_columns", []) if "icer" not in table else []:
            if re.search(r"icer|ratio|/|\b(?:per|pr)\b", heading, re.I):
                raise InputError(f"{quoted(heading)} may hold the ICERs, and would go unchecked. {_NAME_IT}")
        if any(scale_of(heading) != 1 for heading in facts.get("columns", [])):
            raise InputError("a heading gives a scale. Write the claimed ICERs in full.")
        table = table.reindex(columns=["strategy", "icer", "status"], fill_value="")
        marks = {number.evidence for text in table["icer"] if (number := _number(text))} - {None}
        # In a workbook, 165.909 is more often a Danish amount that stayed text than an ICER to three decimals.
        doubtful = facts.get("sheet") and any("." in t and (n := _number(t)) and n.ambiguous for t in table["icer"])
        usual = "." if ("sheet" in facts and not doubtful) or facts.get("separator") == "," else None
        stated = (file.get("decimal") if isinstance(file, dict) else None) or decimal
        mark = stated or (marks.pop() if len(marks) == 1 else usual)
        return tuple(_claim(name, icer, status, names, mark) for name, icer, status in table.to_numpy())


def _claim(strategy: str, icer: str, status: str, names: Sequence[str], mark: str | None) -> Claim:
    position(strategy, names, "claims")
    number = _number(icer)
    words = [
        text for text in (status, "" if number or _NOTHING.fullmatch(icer.casefold()) else icer) if text.strip("-–— ")
    ]
    for text in words:
        if _status(text) is None and not _NOTHING.fullmatch(text.casefold()):
            raise InputError(
                f"{strategy}: {quoted(text)} is not understood. Write an ICER, 'dominated', 'extended dominated', "
                "'dominant' or 'n.a.'."
            )
    claimed = next(filter(None, map(_status, words)), None)
    if number is None:
        return Claim(strategy, claimed)
    if number.ambiguous and mark is None:
        raise InputError(f"{strategy}: {quoted(icer)} can be read two ways. Say which mark is decimal with `decimal`.")
    value = number.exactly(number.evidence or mark or ".")
    assert value is not None
    return Claim(strategy, claimed, float(value), _precision(value))
