"""Rows of statistics among draws, known by their labels or by their values."""

import re

import numpy as np

from hecon_nb.errors import refuse
from hecon_nb.intake.body import Body, filled, is_gap
from hecon_nb.intake.grid import Cell, Row, is_number, label
from hecon_nb.intake.headings import plain
from hecon_nb.intake.numbers import last_digit
from hecon_nb.methods.draws import Floats

KINDS = {
    "mean": r"means?|averages?|avg|expected values?|gennemsnit|gns|middelværdi",
    "sum": r"(?:grand )?totals?|totalt|sum|i ?alt",
    "difference": r"diff|differen(?:ces?|s)|incr?|increment(?:al)?s?|inkrement\w*|forskel|delta|δ\w*"
    r"|mer(?:omkost|effekt)\w*",
}
_STATISTIC = (
    r"middel|median|sd|se|s d|std|st ?dev|deviation|error|variance|varians|spredning|standardafvigelse|min|max|minimum"
    r"|maximum|maks(?:imum)?|count|n|antal|lower|upper|lcl|ucl|ci|nedre|øvre|percentile|det|deterministic|base ?case"
    r"|p?(?:2|97) 5(?:th)?|p\d\d?|q[13]|lci|uci|lowest|highest|laveste|højeste|live"
)
SUMMARY = re.compile(rf"\b(?:{KINDS['mean']}|{KINDS['sum']}|{_STATISTIC})\b")
_TAILS = {0.025, 0.975, "0.025", "0.975", "0,025", "0,975"}  # As a workbook keeps the labels 2.5% and 97.5%.


def is_summary(cell: Cell) -> bool:
    if not isinstance(cell, str) or is_gap(cell):
        return False
    return cell in {"2.5%", "97.5%", "2,5%", "97,5%"} or (not is_number(cell) and bool(SUMMARY.search(plain(cell))))


def skip_summary_draws(body: Body, index: int | None) -> None:
    """Skip rows of statistics among draws, by their label in the index column or at either end of the row."""
    rows = body.grid.rows
    if index is None:
        body.skip([row for row in body.rows if _opens_with_summary(rows[row])])
    else:
        words = {
            cell
            for cell in set(body.column(index))
            if cell in _TAILS or (isinstance(cell, str) and not cell.isdigit() and is_summary(cell))
        }
        body.skip([row for row in body.rows if body.cell(row, index) in words])
    while body.rows and any(map(is_summary, _unheaded(body, body.rows[-1]))):
        body.skip(body.rows[-1:])
    while body.rows and _is_labelled_beside(body, body.rows[0], index):
        body.skip(body.rows[:1])
    suspects = body.rows
    if index is None and body.rows and not body.header[0] and body.cell(body.rows[len(body.rows) // 2], 0) == "":
        index, suspects = 0, body.rows[1:]  # A margin, which holds only labels: at the top, that of the draws.
    elif index is not None and sum(_is_numbered(body.cell(row, index)) for row in body.rows[:20]) <= 1:
        return
    if index is not None:
        strays = {cell for cell in set(body.column(index)) if cell != "" and not _is_numbered(cell)}
        refuse(
            f"{body.where(row, index, index)}: this is neither a draw's number nor a known statistic. Number the "
            "draw, or leave the row out with `cells`."
            for row in (suspects if strays else [])
            if body.cell(row, index) in strays
        )


def _is_labelled_beside(body: Body, row: int, index: int | None) -> bool:
    """A statistic's name and nothing else. With a number after it, it belongs to a box that stands beside the draws."""
    beside = [label(cell) for cell in filled(_unheaded(body, row))]
    unnumbered = index is None or body.cell(row, index) == ""
    return unnumbered and len(beside) == 1 and SUMMARY.fullmatch(plain(beside[0])) is not None


def _is_numbered(cell: Cell) -> bool:
    return str(cell)[-1:].isdigit() or is_number(cell)


def _opens_with_summary(row: Row) -> bool:
    if isinstance(row[0], float) or str(row[0])[-1:].isdigit():
        return False
    cells = filled(row)
    # Among percentages, 2.5% is a draw and no percentile.
    return bool(cells) and is_summary(cells[0]) and not (is_number(cells[0]) and str(cells[-1]).endswith("%"))


def _unheaded(body: Body, row: int) -> list[Cell]:
    cells = body.grid.rows[row]
    return [cell for at, cell in enumerate(cells) if at >= len(body.header) or not body.header[at]]


def _chance_of_means(own: Floats, others: Floats) -> float | None:
    """How likely a draw is to match the others' means as closely as this row does; None if it does not match."""
    slack, spread = np.array([last_digit([value]) for value in own]) / 2 + 1e-9 * np.abs(own), others[:1000].std(axis=0)
    if not spread.any() or (np.abs(others.mean(axis=0) - own) > slack).any():
        return None
    # A value that has come up before is no coincidence, but one of a few that the draws take.
    fresh = (spread > 0) & ~(others == own).any(axis=0)
    return float(np.prod(np.minimum(slack[fresh] / spread[fresh], 1)))


def means_on_top(values: Floats) -> int:
    """How many of the first rows are statistics without a label, known by the first of them being the means."""
    # A few draws made by hand may well begin with their centre.
    for count in range(1, min(10, len(values) - 50)):
        if (chance := _chance_of_means(values[0], values[count:])) is not None and chance < 1e-5:
            return count
    return 0


def unlabelled_means(body: Body, values: Floats, index: int | None) -> int:
    """How many of the last rows are statistics without a label, known by the first of them being the means."""
    for count in range(1, min(10, len(values) - 1)):
        row, above, own = body.rows[-count], values[:-count], values[-count]
        if (chance := _chance_of_means(own, above)) is not None:
            apart = body.rows[-count - 1] != row - 1 and (
                count == len(values) - 2 or body.rows[-count - 2] == body.rows[-count - 1] - 1
            )
            if apart or (index is not None and body.cell(row, index) == "") or (len(above) > 10 and chance < 1e-5):
                return count
    return 0
