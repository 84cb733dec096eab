"""Tables whose columns are known by name, such as strategy, cost and effect."""

import re
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from hecon_nb import limits
from hecon_nb.errors import InputError, listed, quoted, refuse, suggestion
from hecon_nb.intake import derived, summaries
from hecon_nb.intake.body import Body, filled
from hecon_nb.intake.grid import Grid, Unusable, is_number, label
from hecon_nb.intake.headings import SPREAD, TOTAL, Wanted, are_other_outcomes, key_of, names_a_part, plain, stem
from hecon_nb.intake.keys import Layout
from hecon_nb.intake.scales import other_words
from hecon_nb.intake.values import Values

Candidates = dict[str, list[int]]
HEADER_DEPTH = 500


def find_header(grid: Grid, wanted: Sequence[Wanted], layout: Layout) -> tuple[int, Candidates]:
    """The row that names most of the required columns, and the columns that each key could be."""
    best: tuple[int, int, Candidates] = (-1, 0, {})
    required = [column.key for column in wanted if column.required]
    for number, row in enumerate(grid.rows[:HEADER_DEPTH]):
        if not (cells := filled(row)) or (best[0] >= 0 and all(map(is_number, cells[1:6]))):
            continue
        limits.at_most(len(cells), limits.COLUMNS, "columns")
        found = _candidates([label(cell) for cell in row], wanted, layout)
        score = sum(bool(found[key]) for key in required)
        if score > best[0]:
            best = (score, number, found)
        if score == len(required):
            break
    if best[0] < 0:
        raise InputError("it is empty. Add a row of headings and the data under it.")
    return best[1:]


def _candidates(header: list[str], wanted: Sequence[Wanted], layout: Layout) -> Candidates:
    stated = layout.columns or {}
    named: Candidates = {}
    for column in wanted:
        name = stated.get(column.key, column.key)
        exact = [at for at, heading in enumerate(header) if heading.casefold() == name.casefold()]
        named[column.key] = exact or [at for at, heading in enumerate(header) if plain(heading) == plain(name) != ""]
    taken = {at for found in named.values() for at in found}
    for column in wanted:
        # Beside "Cost", a "Total cost" may well be the one that is meant.
        if named[column.key] and (column.key not in {"cost", "effect"} or column.key in stated):
            continue
        free = [(at, heading) for at, heading in enumerate(header) if heading and at not in taken]
        own = {
            stem(name) for name in ([stated[column.key]] if column.key in stated else (column.key, *column.synonyms))
        }
        usual = [] if column.key in stated else [at for at, heading in free if key_of(heading) == column.key]
        alike = [at for at, heading in free if stem(heading) in own - {""}]
        if column.key == "effect_sd" and column.key not in stated:
            usual += [at for at, h in free if at not in usual and SPREAD.search(stem(h)) and _measured(h) in own - {""}]
            alike = []
        if column.key == "effect" and named["effect"]:
            usual = []  # Other outcomes may stand beside it, but not the one that `outcome` names.
        named[column.key] += usual if column.key == "cost" and usual else alike or usual
    return named | _bare_spreads(header, named)


def _bare_spreads(header: list[str], named: Candidates) -> Candidates:
    """The layout Cost, SD, QALYs, SD."""
    after = {f"{key}_sd": [at + 1 for at in named.get(key, [])] for key in ("cost", "effect")}
    bare = {at for at, heading in enumerate(header) if SPREAD.fullmatch(stem(heading))}
    clear = all(named.get(key) == [] and len(found) == 1 and found[0] in bare for key, found in after.items())
    return after if clear else {}


def _measured(heading: str) -> str:
    """What a standard deviation's heading says that it is of."""
    return " ".join(SPREAD.sub(" ", stem(heading)).split())


def _unread_spreads(body: Body, keys: list[str], at: dict[str, int]) -> Iterator[str]:
    """A standard deviation that went unrecognised would pass for no uncertainty at all."""
    missing = [key for key in ("cost_sd", "effect_sd") if key in keys and key not in at]
    unused = [heading for column, heading in enumerate(body.header) if column not in at.values()]
    for heading in unused if missing else []:
        spread = SPREAD.search(stem(heading)) or re.search(r"\b(?:varian(?:ce|s)|var)\b", stem(heading))
        if spread and _measured(heading) not in {stem(other) for other in unused if other != heading} - {""}:
            yield (
                f"it is not clear what {quoted(heading)} is the standard deviation of. Say so, as in "
                f"`columns: {{{missing[0]}: {heading}}}`, or remove it. A variance needs its square root taken."
            )


def _other_outcome(heading: str, layout: Layout) -> Iterator[str]:
    outcome = getattr(layout, "outcome", None) or ""
    if "effect" not in (layout.columns or {}) and are_other_outcomes(heading, outcome):
        yield f"the effect is headed {quoted(heading)}, but `outcome` is {outcome}. Correct one of them."
    averted = re.search("avert|avoid|undgå", f"{heading} {outcome}", re.I)
    if stem(heading) in {"daly", "dalys"} and "better" not in layout.model_fields_set and not averted:
        yield f"{quoted(heading)} may be a burden or a gain. Write `better: lower`, or `better: higher` if averted."


def read_table(grid: Grid, wanted: Sequence[Wanted], layout: Layout) -> tuple[pd.DataFrame, Body, set[int]]:
    """The wanted columns under their keys, how they were read, and which of the file's columns they are."""
    keys = [column.key for column in wanted]
    for option, given in (("columns", layout.columns), ("scale", layout.scale)):
        refuse(
            f"`{option}`: no column {quoted(n)} is read here. {suggestion(n, keys)}"
            for n in given or {}
            if n not in keys
        )
    header_row, candidates = find_header(grid, wanted, layout)
    body = Body(grid, layout, header_row)
    at = _settle_columns(body, wanted, candidates)
    present = [column for column in wanted if column.key in at]
    numeric = {at[column.key]: column.key for column in present if not column.text}
    names = at.get("strategy", next((at[column.key] for column in present if column.text), None))
    texts = [] if numeric else [place for place in at.values() if place != names]
    body.skip_notes(list(numeric), texts, {name for column in wanted for name in column.known})
    if "draw" in at:
        summaries.skip_summary_draws(body, at["draw"])
    if numeric and "frame" not in grid.facts:
        derived.skip_rows(body, names, numeric)
    body.check_shape()
    body.note_unused(at.values())
    refuse(_unread_spreads(body, keys, at))
    if "effect" in at:
        refuse(_other_outcome(body.header[at["effect"]], layout))
    numbers = Values(body, numeric, names)
    values = numbers.read([at[column.key] for column in present if column.blank])
    data = {c.key: [label(x) for x in body.column(at[c.key])] if c.text else values[at[c.key]] for c in present}
    frame = pd.DataFrame(data)
    if len(frame) <= limits.STRATEGIES:
        frame.attrs["last_digits"] = {
            key: numbers.last_digit(at[key]) for key in ("cost", "effect") if key in numeric.values()
        }
    refuse(problem for column in present for problem in _faults(body, column, at[column.key], frame[column.key], names))
    return frame, body, set(at.values())


def _settle_columns(body: Body, wanted: Sequence[Wanted], candidates: Candidates) -> dict[str, int]:
    stated, problems = body.layout.columns or {}, []
    if candidates.get("strategy") == [] and "strategy" not in stated and body.rows:
        # Names often stand under an empty corner.
        unnamed = [at for at, heading in enumerate(body.header) if not heading]
        first = body.rows[0]
        texts = [at for at in unnamed if (cell := body.cell(first, at)) != "" and not is_number(cell)]
        candidates["strategy"] = [at for at in texts if key_of(label(body.cell(first, at))) not in {"cost", "effect"}]
    if "cost" not in stated and any(names_a_part(body.header[at]) for at in candidates.get("cost", [])):
        totals = [at for at, heading in enumerate(body.header) if TOTAL.fullmatch(" ".join(other_words(heading)))]
        candidates["cost"] = sorted({*candidates["cost"], *totals})
    down = {key_of(label(filled(body.grid.rows[row])[0])) for row in body.rows[:20] if filled(body.grid.rows[row])}
    if candidates.get("cost") == [] and {"cost", "effect"} <= down:
        raise InputError("its costs and effects stand in rows. Transpose it, so that each strategy has a row.")
    for column in wanted:
        found = candidates[column.key]
        remedy = f"Say which to read with `columns: {{{column.key}: its heading}}`"
        if len(found) > 1:
            options = listed(body.header[at] for at in found)
            problems.append(f"the headings {options} could each be the {column.key}. {remedy}, or with `cells`.")
        elif not found and (column.required or column.key in stated):
            row, name = body.grid.row_number(body.header_row), stated.get(column.key, column.key)
            headings = listed(filter(None, body.header))
            problems.append(f"no column {quoted(name)} among the headings {headings} in row {row}. {remedy}.")
    refuse(problems)
    at = {key: found[0] for key, found in candidates.items() if found}
    for key, place in at.items():
        if others := [other for other in at if at[other] == place and other != key]:
            raise InputError(f"{quoted(body.header[place])} cannot be both {key} and {others[0]}. Correct `columns`.")
    return at


def _faults(body: Body, wanted: Wanted, column: int, values: pd.Series, names: int | None) -> Iterator[str]:
    checks = []
    if wanted.text:
        unusable = np.array([isinstance(cell, Unusable) for cell in body.column(column)])
        checks += [
            (unusable, "the cell holds {}. Write the name as text."),
            ((values == "") & (not wanted.blank), "the cell is empty. Fill it in."),
            (values.str.len() > limits.NAME_LENGTH, f"the name is past the limit of {limits.NAME_LENGTH} characters."),
        ]
    if wanted.unique:
        limits.at_most(len(values), limits.STRATEGIES, "rows")
        checks.append((values.duplicated() & (values != ""), "{} is given twice. Give each row a name of its own."))
    if wanted.low is not None:
        checks.append((values < wanted.low, f"{{}} is below {wanted.low:g}, the least it can be. Correct it."))
    if wanted.high is not None:
        checks.append((values > wanted.high, f"{{}} is above {wanted.high:g}, the most it can be. Correct it."))
    if wanted.key == "group" and wanted.text:
        first = values.groupby(values.str.casefold()).transform("first")
        checks.append((values != first, "{} differs from an earlier group only in case. Spell a group one way."))
    if wanted.whole:
        grouped = [
            body.decimal == "." and re.fullmatch(r"[1-9]\d{0,2}\.000", str(c)) is not None for c in body.column(column)
        ]
        checks.append((np.array(grouped), "{} may be a count in thousands. Write it without the point."))
        checks.append((values % 1 > 0, "{} is not a whole number. Correct it."))
    for faulty, message in checks:
        for index in np.flatnonzero(faulty)[:100]:
            row = body.rows[index]
            yield f"{body.where(row, column, names)}: {message.format(quoted(label(body.cell(row, column))))}"
