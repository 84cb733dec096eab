"""A file's cells, before any of them is given a meaning."""

import re
from dataclasses import dataclass, field, replace
from typing import Any

from hecon_nb.errors import InputError, quoted
from hecon_nb.intake.numbers import written
from hecon_nb.intake.text import tidy


@dataclass(frozen=True)
class Unusable:
    """A cell that holds something, but no value: an error, a date, a formula never calculated."""

    what: str

    def __str__(self) -> str:
        return self.what


Cell = str | float | Unusable  # An empty cell is "".
Row = list[Cell]


@dataclass(frozen=True)
class Format:
    """A workbook's number format, which can hold a scale, and the part of a column that has it."""

    code: str
    column: int
    first: int
    last: int

    @property
    def divides(self) -> bool:
        """Whether it shows a number smaller than it is."""
        return re.search(r"[0#],+(?![0#,])|display-factor", self.code) is not None

    @property
    def words(self) -> str:
        parts = re.findall(
            r'"(.*?)"|\\(.)|\[\$([^]-]*)[^]]*\]|\[.*?\]|[_*].|([£€$]|[A-Za-z]+)|([0#])', self.code.split(";")[0]
        )
        return " ".join("".join("".join(part[:4]) or " " * bool(part[4]) for part in parts).split())


@dataclass
class Grid:
    rows: list[Row]
    facts: dict[str, str] = field(default_factory=dict)  # How the file was read: sheet, encoding, separator.
    formats: list[Format] = field(default_factory=list)
    above: list[str] = field(default_factory=list)  # The titles over a range of `cells`, which can hold a scale too.
    top: int = 0
    left: int = 0

    @property
    def separator(self) -> str | None:
        return self.facts.get("separator")

    @property
    def outlined(self) -> bool:
        """Whether the user has drawn the table's edges, with `cells` or as a DataFrame."""
        return "cells" in self.facts or "frame" in self.facts

    def row_number(self, row: int) -> int:
        return self.top + row + 1

    def place(self, row: int, column: int) -> str:
        if "sheet" in self.facts:
            return f"cell {letters(self.left + column)}{self.row_number(row)}"
        return f"row {self.row_number(row)}"

    def formats_of(self, column: int, rows: list[int]) -> list[Format]:
        first, last = self.top + rows[0], self.top + rows[-1]
        return [f for f in self.formats if f.column == self.left + column and f.first <= last and f.last >= first]

    def _titles(self, top: int, left: int, right: int) -> list[str]:
        titles = []
        for row in reversed(self.rows[max(0, top - 4) : top]):
            texts = [str(cell) for cell in row[: right + 1] if cell != ""]
            over = texts if len(texts) == 1 else [str(cell) for cell in row[left : right + 1] if cell != ""]
            if any(map(is_number, row[left : right + 1])) and not any("'000" in text for text in over):
                break
            titles += over
        return titles

    def cropped(self, cells: str) -> "Grid":
        if not (corners := corners_of(cells)):
            raise InputError(f"`cells`: {quoted(cells)} is no range of cells. Write one such as B4:F20.")
        left, right = sorted((column_index(corners[1]), column_index(corners[3])))
        top, bottom = sorted((max(int(corners[2] or 1), 1), int(corners[4] or len(self.rows))))
        rows = [row[left : right + 1] for row in self.rows[top - 1 : bottom]]
        # A row that was added to the table later is easily left outside the range.
        below = [cell for row in self.rows[bottom : bottom + 1] for cell in row[left : right + 1] if cell != ""]
        goes_on = {"goes_on": str(bottom + 1)} if any(map(is_number, below)) else {}
        if any(is_number(cell) for row in self.rows[top - 1 : bottom][-1:] for cell in row[right + 1 : right + 2]):
            goes_on["goes_right"] = letters(right + 1)
        facts = self.facts | {"cells": cells} | goes_on
        return replace(self, rows=rows, facts=facts, above=self._titles(top - 1, left, right), top=top - 1, left=left)


def corners_of(cells: str) -> re.Match[str] | None:
    return re.fullmatch(r"([A-Z]{1,3})(\d{0,7}):([A-Z]{1,3})(\d{0,7})", cells.upper().replace("$", ""))


def letters(column: int) -> str:
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


def column_index(name: str) -> int:
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(name))) - 1


def label(cell: Cell) -> str:
    """A cell as a name. A workbook keeps the name 8 as 8.0."""
    return f"{cell:.15g}" if isinstance(cell, float) else tidy(str(cell))


def is_number(cell: Cell) -> bool:
    return isinstance(cell, float) or (isinstance(cell, str) and written(cell) is not None)


def from_values(values: Any) -> Row:
    return [_cell(value) for value in values]


def _cell(value: Any) -> Cell:
    if isinstance(value, (str, Unusable)):
        return value.strip() if isinstance(value, str) else value
    if isinstance(value, bool):
        return str(value).upper()
    if value is None or repr(value) in {"nan", "<NA>", "NaT"}:
        return ""
    if hasattr(value, "__float__"):
        return float(value)
    return Unusable(f"a date or time ({value})")


def from_frame(frame: Any) -> Grid:
    """A DataFrame's cells. An index that says more than the row's number counts as a column."""
    if any(frame.index.names) or frame.index.inferred_type == "string":
        frame = frame.rename_axis([name or "" for name in frame.index.names]).reset_index(allow_duplicates=True)
    rows = [from_values(row) for row in frame.to_numpy(dtype=object).tolist()]
    return Grid([[str(name) for name in frame.columns], *rows], {"frame": "yes"}, top=-1)
