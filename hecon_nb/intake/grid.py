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


@dataclass
class Grid:
    rows: list[Row]
    facts: dict[str, str] = field(default_factory=dict)  # How the file was read: sheet, encoding, separator.
    formats: list[str] = field(default_factory=list)  # A workbook's number formats, which can hold a scale.
    top: int = 0
    left: int = 0

    @property
    def separator(self) -> str | None:
        return self.facts.get("separator")

    def row_number(self, row: int) -> int:
        return self.top + row + 1

    def place(self, row: int, column: int) -> str:
        if "sheet" in self.facts:
            return f"cell {letters(self.left + column)}{self.row_number(row)}"
        return f"row {self.row_number(row)}"

    def cropped(self, cells: str) -> "Grid":
        if not (corners := corners_of(cells)):
            raise InputError(f"`cells`: {quoted(cells)} is no range of cells. Write one such as B4:F20.")
        left, right = sorted((column_index(corners[1]), column_index(corners[3])))
        top, bottom = sorted((max(int(corners[2] or 1), 1), int(corners[4] or len(self.rows))))
        rows = [row[left : right + 1] for row in self.rows[top - 1 : bottom]]
        # A row that was added to the table later is easily left outside the range.
        below = [cell for row in self.rows[bottom : bottom + 1] for cell in row[left : right + 1] if cell != ""]
        goes_on = {"goes_on": str(bottom + 1)} if any(map(is_number, below)) else {}
        return replace(self, rows=rows, facts=self.facts | {"cells": cells} | goes_on, top=top - 1, left=left)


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
