"""Tables of draws: one row a draw, and one column for each strategy or parameter."""

import re
from collections import Counter

import numpy as np
import pandas as pd

from hecon_nb import limits
from hecon_nb.errors import InputError, quoted, refuse
from hecon_nb.intake.body import SUMMARY, Body, filled, is_gap, is_unit_row
from hecon_nb.intake.grid import Cell, Grid, Row, is_number, label, letters
from hecon_nb.intake.headings import key_of, plain, without_unit
from hecon_nb.intake.keys import Layout
from hecon_nb.intake.numbers import last_digit
from hecon_nb.intake.table import HEADER_DEPTH

_REMARKS = re.compile(r"notes?|noter|comments?|remarks?|source|kilde|kommentar(?:er)?|bemærkning(?:er)?")
# These head an index only above a count of the rows, for a strategy may be called No or Trial.
_DOUBTFUL = {"", "no", "x", "n", "i", "id", "trial", "run", "index", "sample", "rep", "sim", "number", "row"}


def _for_number(cell: Cell) -> bool:
    return is_number(cell) or is_gap(cell)


def _is_data(row: Row) -> bool:
    cells = filled(row)[:20]
    return bool(cells) and (2 * sum(map(is_number, cells)) >= len(cells) or all(map(_for_number, cells)))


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
        named = not _is_data(row) or key_of(label(cells[0])) == "draw" or sum(map(is_number, cells)) * 2 == len(cells)
        below = [row for _, row in rows[at + 1 : at + 3] if not is_unit_row(row)]
        wide_enough = len(cells) >= max(width - 1, min(width, 2)) or (width == 2 and row[0] == "")
        if named and wide_enough and (not below or (_is_data(below[0]))):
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
    body.skip([row for row in body.rows if _is_summary(grid.rows[row])])
    body.check_shape()
    limits.at_most(len(body.rows), limits.DRAWS + 1, "draws")
    body.header += [""] * (width - len(body.header))
    index = _index_column(body)
    columns = [column for column in range(width) if column != index and _holds_draws(body, column)]
    if not columns:
        raise InputError("it has no column of numbers. Give one column of draws for each name.")
    names = [without_unit(body.header[column]) for column in columns]
    if len(set(names)) < len(names):
        names = [body.header[column] for column in columns]
    refuse(f"the heading {quoted(n)} is given twice. Rename one." for n, count in Counter(names).items() if count > 1)
    limits.at_most(max(map(len, names)), limits.NAME_LENGTH, "characters in a heading")
    values = body.numbers(dict(zip(columns, names, strict=True)), index, role=role)
    frame = pd.DataFrame(dict(zip(names, values.values(), strict=True)))
    unnumbered = index is not None and body.cell(body.rows[-1], index) == ""
    if "frame" not in grid.facts and _ends_in_means(frame, set_apart=unnumbered or body.follows_gap(body.rows[-1])):
        body.skip(body.rows[-1:])
        frame = frame.iloc[:-1]
    if index is not None:
        frame.index = _draw_labels(body, index)
    return frame, body, set(columns)


def _is_summary(row: Row) -> bool:
    first = row[0] or next((cell for cell in row if cell != ""), "")
    if not isinstance(first, str) or first[-1:].isdigit():
        return False
    return (first in {"2.5%", "97.5%", "2,5%", "97,5%"} and not str(row[-1]).endswith("%")) or bool(
        SUMMARY.fullmatch(plain(first)) and not is_number(first) and not is_gap(first)
    )


def _index_column(body: Body) -> int | None:
    for column, heading in enumerate(body.header):
        if key_of(heading) != "draw" and plain(heading) not in _DOUBTFUL:
            continue
        cells = [cell for cell in body.column(column) if cell != ""]
        if not cells:
            continue
        if plain(heading) not in _DOUBTFUL or heading == "#":
            return column
        digits = [re.sub(r"[.,\s]", "", label(cell)) for cell in cells]
        if all(text.isdecimal() and len(text) < 10 for text in digits):
            numbers = np.array([int(text) for text in digits])
            if counts_rows(np.sort(numbers)) or (not heading and column == 0 and (np.diff(numbers) > 0).all()):
                return column
    return None


def _holds_draws(body: Body, column: int) -> bool:
    heading = body.header[column]
    if heading and not _REMARKS.fullmatch(plain(heading)) and is_number(body.cell(body.rows[0], column)):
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
    if _REMARKS.fullmatch(plain(heading)):
        return False
    # A column of gaps or of garbled numbers is still a strategy, and is refused cell by cell.
    return numeric or all(not plain(str(cell)) or str(cell)[0].isdigit() for cell in cells)


def _ends_in_means(frame: pd.DataFrame, *, set_apart: bool) -> bool:
    """Whether the last row, though not labelled so, is the mean of the rows above it."""
    if len(frame) < 3:
        return False
    above, last = frame.iloc[:-1].to_numpy(), frame.iloc[-1].to_numpy()
    spread = above.std(axis=0)
    slack = np.array([last_digit([value]) for value in last]) / 2 + 1e-9 * np.abs(last)
    if not spread.any() or (np.abs(above.mean(axis=0) - last) > slack).any():
        return False
    chance = np.prod(np.minimum(slack[spread > 0] / spread[spread > 0], 1))
    return set_apart or (len(frame) > 10 and bool(chance < 1e-5))


def _draw_labels(body: Body, column: int) -> pd.Index:
    labels = pd.Index([label(cell) for cell in body.column(column)], name="draw")
    for faulty, fault in ((labels == "", "has no number"), (labels.duplicated(), "has the number of an earlier one")):
        refuse(
            f"{body.where(body.rows[at], column, column)}: this draw {fault}. Number it, or leave it out with `cells`."
            for at in np.flatnonzero(faulty)[:100]
        )
    return labels
