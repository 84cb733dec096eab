"""A text file's cells, whatever separates them."""

import csv
import gc
import re
from collections import Counter

from hecon_nb import limits
from hecon_nb.errors import InputError
from hecon_nb.intake.grid import Grid, Row, is_number
from hecon_nb.intake.numbers import written
from hecon_nb.intake.text import decode

_LINE = re.compile(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")
# So many characters at each end of a long file are always read cell by cell, since headings and notes stand there.
ENDS = 200_000


def from_text(content: bytes, encoding: str | None) -> Grid:
    text, encoding = decode(content, encoding)
    stated = re.match(r'"?sep=(.)"?[^\w\r\n]*(?=[\r\n])', text, re.I)
    if stated:
        text = text[stated.end() :]
    separator = stated[1] if stated else _separator(text[:30_000])
    lines = max(text.count("\n"), text.count("\r"))
    limits.at_most(lines, limits.CELLS // 2, "rows")
    limits.at_most(text.count(separator) + lines, limits.CELLS, "cells")
    rows = _rows(text, separator)
    # R's write.table numbers the rows, and gives that column no heading.
    if len(rows) > 1 and all(
        len(row) == len(rows[0]) + 1 and row[0] == str(n) and row[-1] for n, row in enumerate(rows[1:500], 1)
    ):
        rows[0].insert(0, "")
    return Grid(rows, {"encoding": encoding, "separator": separator})


def _rows(text: str, separator: str) -> list[Row]:
    start, end = text.find("\n", ENDS) + 1, text.rfind("\n", 0, -ENDS) + 1
    collecting = gc.isenabled()
    gc.disable()  # It would go through the rows again and again as they grow, and find nothing.
    try:
        if 0 < start < end and text.count('"', 0, start) % 2 == 0:
            head = _split(text[:start], separator, strict=True)
            if middle := _bare_numbers(text, start, end, separator, head[-20:]):
                return head + middle + _split(text[end:], separator, strict=True)
        return _split(text, separator, strict=True)
    finally:
        if collecting:
            gc.enable()


def _bare_numbers(text: str, start: int, end: int, separator: str, above: list[Row]) -> list[Row] | None:
    """Rows of nothing but numbers, in bulk. None unless the rows above prove the decimal mark that they use."""
    import numpy as np

    marks = {number.evidence for row in above for cell in row if (number := written(str(cell)))} - {None}
    mark = str(marks.pop()) if len(marks) == 1 else separator
    rows: list[Row] = []
    while start < end:
        stop = min(text.find("\n", start + 10 * ENDS) + 1 or end, end)
        piece, start = text[start:stop], stop
        if mark == separator or piece.encode().translate(None, f"0123456789+-eE\r\n{separator}{mark}".encode()):
            return None
        lines = piece.replace(mark, ".").splitlines()
        try:
            if not all(lines):
                return None
            rows += np.loadtxt(lines, delimiter=separator, ndmin=2).tolist()
        except (ValueError, TypeError):
            return None
    return rows


def _split(text: str, separator: str, *, strict: bool) -> list[Row]:
    reader = csv.reader((line[0] for line in _LINE.finditer(text)), delimiter=separator, skipinitialspace=True)
    rows: list[Row] = []
    try:
        rows.extend(list(map(str.strip, row)) for row in reader)
    except (csv.Error, ValueError):
        if strict:
            raise InputError(f"row {len(rows) + 1} has a cell past the limit of 131,072 characters.") from None
    # An open quotation mark swallows the rows after it.
    if strict and reader.line_num > len(rows):
        for number, row in enumerate(rows, 1):
            if any(
                re.search(rf"[\r\n].*{re.escape(separator)}[^\w\r\n]*(?:[A-Za-z]{{2,3}}\W*)?\d", str(cell)[:2000])
                for cell in row
            ):
                raise InputError(f"row {number} opens a quotation mark that it does not close. Close or remove it.")
    return rows


def _separator(start: str) -> str:
    """The separator that brings out the most numbers. Commas must win clearly, since numbers hold them too."""
    rows = {mark: _split(start, mark, strict=False)[:200] for mark in "\t;|, "}
    score = {mark: sum(is_number(c) for row in found if len(row) > 1 for c in row) for mark, found in rows.items()}
    best = max("\t;|", key=score.__getitem__)

    def is_table(mark: str) -> bool:
        """Whether a row of headings has as many cells as the rows usually have."""
        usual = Counter(len(row) for row in rows[mark] if row).most_common(1)[0][0] if any(rows[mark]) else 0
        return usual > 1 and any(len(row) == usual and not any(map(is_number, row)) for row in rows[mark])

    if is_table(",") and not any(map(is_table, "\t;|")) and score[","] >= score[best]:
        return ","
    if score[best] and 3 * score[best] >= score[","]:
        return best
    headings = {mark: any(len(r) > 1 and not any(map(is_number, r[1:])) for r in rows[mark]) for mark in rows}
    lone = [row for row in rows[";"] if row]
    if not headings[","] and all(len(row) == 1 and is_number(row[0]) for row in lone[1:]):
        return ";"  # One column, so its commas belong to its numbers.
    if score[" "] > score[","] and not (score[","] and headings[","]):
        return " "
    return "," if score[","] else max(",\t;|", key=start.count)
