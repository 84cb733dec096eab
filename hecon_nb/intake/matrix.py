"""Tables of draws: one row a draw, and one column for each strategy or parameter."""

import re
from collections import Counter

import numpy as np
import pandas as pd

from hecon_nb import limits
from hecon_nb.errors import InputError, listed, quoted, refuse
from hecon_nb.intake import derived, summaries
from hecon_nb.intake.body import Body, filled, is_attempt, is_gap, is_unit_row
from hecon_nb.intake.grid import Cell, Grid, Row, is_number, label, letters
from hecon_nb.intake.headings import REMARKS, key_of, measure_and_name, plain, without_unit
from hecon_nb.intake.keys import Layout
from hecon_nb.intake.table import HEADER_DEPTH
from hecon_nb.intake.values import Values

# These head an index only above a count of the rows, for a strategy may be called No or Trial.
_DOUBTFUL = {"", "no", "x", "n", "i", "id", "trial", "run", "index", "sample", "rep", "sim", "number", "row"}


def _for_number(cell: Cell) -> bool:
    return is_number(cell) or is_gap(cell) or cell in {"-", "–"}


def _is_data(row: Row) -> bool:
    cells = filled(row)[:20]
    if (
        cells
        and all(is_gap(cell) or re.fullmatch(r"0\d+", str(cell)) for cell in cells)
        and not all(map(is_gap, cells))
    ):
        return False  # Names such as 007 and NA.
    return bool(cells) and (2 * sum(map(is_number, cells)) >= len(cells) or all(map(_for_number, cells)))


def _heads(row: Row, below: Row) -> bool:
    """Whether a row is the names of the numbers below it, though some names may be numbers themselves."""
    words = (c for c, under in zip(row, below, strict=False) if is_number(under) and c != "" and not _for_number(c))
    numbered = [label(cell) for cell in row] in ([str(n + start) for n in range(len(row))] for start in (0, 1))
    fractions = any(is_number(cell) and not label(cell).isdigit() for cell in below)
    named = not _is_data(row) or any(not (is_attempt(word) or summaries.is_summary(word)) for word in words)
    return _is_data(below) and (named or (numbered and fractions and len(row) > 1))


def find_names(grid: Grid) -> int:
    """The row of names that stands on top of the numbers."""
    rows = [(number, row) for number, row in enumerate(grid.rows[:HEADER_DEPTH]) if filled(row)]
    if not rows:
        raise InputError("it is empty. Add a row of headings and the draws under it.")
    if "frame" in grid.facts or ("cells" in grid.facts and _is_data(rows[0][1])):
        return rows[0][0]
    widths = Counter(len(filled(row)) for _, row in rows if _is_data(row))
    width = widths.most_common(1)[0][0] if widths else 0
    for at, (number, row) in enumerate(rows):
        cells = filled(row)
        below = [row for _, row in rows[at + 1 : at + 3] if not is_unit_row(row)]
        wide_enough = len(cells) >= max(width - 1, min(width, 2)) or (width == 2 and row[0] == "")
        if wide_enough and (_heads(row, below[0]) if below else not _is_data(row)):
            return number
        if len(cells) >= width > 1 and all(map(is_number, cells)):
            break
    first = next((number for number, row in rows if not _is_data(row) and len(filled(row)) >= width - 1), None)
    if first is None or (first > rows[0][0] and _is_data(rows[0][1])):
        raise InputError(
            "no row of names stands above the numbers. Add one; if the names are themselves numbers, "
            "point `cells` at the table, with them as its first row."
        )
    return first


def counts_rows(values: "np.ndarray | pd.Series") -> bool:
    values = np.asarray(values)
    return bool(values[0] in (0, 1) and (np.diff(values) == 1).all())


def read_matrix(grid: Grid, layout: Layout, role: str) -> tuple[pd.DataFrame, Body, set[int]]:
    """The draws under their names, indexed by the file's own numbering where it has one."""
    body = Body(grid, layout, find_names(grid))
    width = max(len(grid.rows[row]) for row in [body.header_row, *body.rows])
    limits.at_most(width, limits.COLUMNS, "columns")
    limits.at_most(width * len(body.rows), limits.CELLS, "cells")
    body.skip_notes([c for c in range(width) if body.rows and is_number(body.cell(body.rows[0], c))] or range(width))
    body.header += [""] * (width - len(body.header)) * (grid.separator is None)
    indexes = _index_columns(body, role)
    index = next((column for column in indexes if body.header[column]), indexes[0] if indexes else None)
    summaries.skip_summary_draws(body, index)
    body.check_shape()
    limits.at_most(len(body.rows), limits.DRAWS + 1, "draws")
    body.header += [""] * (width - len(body.header))
    columns = [column for column in range(width) if column not in indexes and _holds_draws(body, column, role)]
    body.note_unused(columns)
    if not columns:
        raise InputError("it has no column of numbers. Give one column of draws for each name.")
    names = _without_price_year([without_unit(body.header[column]) for column in columns])
    if len(set(names)) < len(names):
        names = [body.header[column] for column in columns]
    refuse(f"the heading {quoted(n)} is given twice. Rename one." for n, count in Counter(names).items() if count > 1)
    if "frame" not in grid.facts and all(map(is_number, names)) and any(not name.isdigit() for name in names):
        raise InputError(f"its first row, {listed(names, 3)}, looks like a draw. Include the row of names in `cells`.")
    limits.at_most(max(map(len, names)), limits.NAME_LENGTH, "characters in a heading")
    values = np.column_stack(list(Values(body, dict(zip(columns, names, strict=True)), index, role).read().values()))
    if "frame" not in grid.facts and (count := summaries.unlabelled_means(body, values, index)):
        body.skip(body.rows[-count:])
        values = values[:-count]
    numbered = index is not None and label(body.cell(body.rows[0], index)) not in {"", "0"}
    if "frame" not in grid.facts and not numbered and (count := summaries.means_on_top(values)):
        body.skip(body.rows[:count])
        values = values[count:]
    if not grid.outlined:
        _check_plausible(body, names, values)
    find = derived.quantities if role == "value" else derived.columns
    dropped = [] if role == "parameter" else find(body, names, values)
    frame = pd.DataFrame(values, columns=names).drop(columns=[names[at] for at in dropped])
    if index is not None:
        frame.index = _draw_labels(body, index)
    return frame, body, {column for at, column in enumerate(columns) if at not in dropped}


def _without_price_year(names: list[str]) -> list[str]:
    """A year that several strategies share is that of their prices, and no part of a name."""
    dated = [found for name in names if (found := re.fullmatch(r"(.+?) ?([(\[](?:19|20)\d\d[)\]])", name))]
    strategies = {(measure_and_name(found[1]) or found)[1] for found in dated}
    if len(strategies) < 2 or len({found[2] for found in dated}) > 1:
        return names
    return [name.removesuffix(dated[0][2]).rstrip() or name for name in names]


def _check_plausible(body: Body, names: list[str], values: np.ndarray) -> None:
    """Refuse two layouts that would pass for draws, unless `cells` vouches for them."""
    if len(names) > len(values) and all(key_of(re.sub(r"\d+$", "", name)) == "draw" for name in names):
        raise InputError(
            f"its columns, {listed(names, 3)}, look like draws. Transpose it, so that each draw has a row."
        )
    used = np.flatnonzero(values.any(axis=1))
    if len(used) > 50 and used[-1] == len(used) - 1 < len(values) - 5:
        raise InputError(
            f"from row {body.grid.row_number(body.rows[len(used)])} on it holds only zeros, as if the simulation had "
            "stopped there. Give the range of the real draws with `cells`."
        )


def _is_parameter(body: Body, column: int, role: str) -> bool:
    """A parameter may be called obs or source, but no index or remark is a fraction."""
    cells = [body.cell(row, column) for row in body.rows[:20]]
    return (
        role == "parameter"
        and all(map(is_number, cells))
        and not all(re.fullmatch(r"\d+(?:[.,]0+)?|\d\.\d+e\+\d+", label(c)) for c in cells)
    )


def _index_columns(body: Body, role: str) -> list[int]:
    found = []
    for column, heading in enumerate(body.header):
        doubtful = plain(heading) in _DOUBTFUL and heading != "#"
        if (not doubtful and key_of(heading) != "draw") or _is_parameter(body, column, role):
            continue
        digits = (
            [
                re.sub(r"[.,\s]", "", label(cell))
                for cell in body.column(column)
                if cell != "" and not summaries.is_summary(cell)
            ]
            if doubtful
            else []
        )
        if not doubtful and any(cell != "" for cell in body.column(column)):
            found.append(column)
        elif digits and all(text.isdecimal() and len(text) < 10 for text in digits):
            numbers = np.array([int(text) for text in digits])
            if counts_rows(np.sort(numbers)) or (not heading and column == 0 and (np.diff(numbers) > 0).all()):
                found.append(column)
    return found


def _holds_draws(body: Body, column: int, role: str) -> bool:
    heading = body.header[column]
    if REMARKS.fullmatch(plain(heading)) or (plain(heading) == "seed" and role != "parameter"):
        return _is_parameter(body, column, role)
    if heading and is_number(body.cell(body.rows[0], column)):
        return True
    cells = body.column(column)
    numeric = any(map(_for_number, cells))
    if not heading:
        if numeric and sum(cell != "" for cell in cells) * 2 > len(cells):
            raise InputError(
                f"column {letters(body.grid.left + column)} has numbers but no heading. Name it, or leave it out "
                "with `cells`."
            )
        return False
    # A column of gaps or of garbled numbers is still a strategy, and is refused cell by cell.
    return numeric or all(cell == "" for cell in cells) or any(is_attempt(cell) for cell in cells if cell != "")


def _draw_labels(body: Body, column: int) -> pd.Index:
    labels = pd.Index([label(cell) for cell in body.column(column)], name="draw")
    for faulty, fault in ((labels == "", "has no number"), (labels.duplicated(), "has the number of an earlier one")):
        refuse(
            f"{body.where(body.rows[at], column, column)}: this draw {fault}. Number it, or leave it out with `cells`."
            for at in np.flatnonzero(faulty)[:100]
        )
    return labels
