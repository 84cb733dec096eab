"""The rows under a header: which of them are data."""

import math
import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from hecon_nb import limits
from hecon_nb.errors import InputError, quoted
from hecon_nb.intake import headings, scales
from hecon_nb.intake.grid import Cell, Grid, Row, Unusable, is_number, label
from hecon_nb.intake.keys import Layout
from hecon_nb.intake.numbers import CURRENCY

_NOTE = re.compile(
    r"[*#†‡¹²]|\(.*\)$|(?:notes?|noter|sources?|kilder?|anm|nb|abbreviations?|forkortelser)\b(?!-\w)"
    r"|\w+ = ",
    re.I,
)
_NOTE_WORDS = re.compile(r"\b(?:prices|priser|costs|omkostninger|discounted|diskonteret|rounded|afrundet)\b", re.I)
_GAP = re.compile(r"[-+]?(?:n\.?/?a\.?|nan|inf(?:inity)?|null|#[\w/]+[!?]|#n/a|#i/t|\?+|tb[cd])", re.I)
_SPLIT_NUMBER = re.compile(r",\D{0,5}\d{1,3},(\d{3})(?:\.\d+)?,")


@dataclass
class Body:
    """The cells below a header, and a record of what was skipped or scaled on the way to their values."""

    grid: Grid
    layout: Layout
    header_row: int
    header: list[str] = field(init=False)
    rows: list[int] = field(init=False)
    skipped_rows: list[int] = field(default_factory=list)
    scaled: dict[str, float] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)
    decimal: str | None = None

    def __post_init__(self) -> None:
        cells = self.grid.rows
        self.remarks += self.grid.above
        self.header = [label(cell) for cell in cells[self.header_row]]
        limits.at_most(len(self.header), limits.COLUMNS, "columns")
        # A DataFrame has no spacing, so an empty row in one is missing data.
        keep_empty = "frame" in self.grid.facts
        self.rows = [
            r for r in range(self.header_row + 1, len(cells)) if keep_empty or cells[r].count("") < len(cells[r])
        ]
        self.skip([r for r in range(self.header_row) if filled(cells[r])])
        if self.rows and not keep_empty and is_unit_row(cells[self.rows[0]]):
            self.skipped_rows.append(self.rows[0])
            for column, unit in enumerate(cells[self.rows.pop(0)][: len(self.header)]):
                if label(unit).strip("-–") and self.header[column]:
                    self.header[column] += f" ({label(unit).strip('()[]')})"
                elif headings.TOTAL.fullmatch(headings.plain(label(unit))):
                    self.header[column] = label(unit)

    def cell(self, row: int, column: int) -> Cell:
        cells = self.grid.rows[row]
        return cells[column] if column < len(cells) else ""

    def column(self, column: int) -> list[Cell]:
        rows = self.grid.rows
        return [cells[column] if column < len(cells := rows[row]) else "" for row in self.rows]

    def skip(self, rows: Sequence[int]) -> None:
        if rows:
            gone = set(rows)
            self.rows = [row for row in self.rows if row not in gone]
            self.skipped_rows += rows
            for row in rows:
                self.remarks += [cell for cell in self.grid.rows[row] if isinstance(cell, str) and not is_number(cell)]

    def follows_gap(self, row: int) -> bool:
        return not filled(self.grid.rows[row - 1])

    def skip_notes(self, numeric: Sequence[int], texts: Sequence[int] = (), known: Collection[str] = ()) -> None:
        """Skip comments, and notes below the table. A name with numbers missing or garbled is no note.

        In a table of words alone, neither is a name with something in one of the columns of `texts`; after an
        empty row, only if it is a `known` name.
        """
        if "frame" in self.grid.facts:
            return
        gap = next(filter(self.follows_gap, self.rows[1:]), math.inf) if texts else math.inf

        def has_words(row: int) -> bool:
            first, *rest = filled(self.grid.rows[row])
            apart = _NOTE.match(str(first)) or row >= gap
            return bool(rest) and (label(first) in known or not apart) and any(self.cell(row, at) != "" for at in texts)

        start = len(self.rows)
        while start and not (self._has_values(row := self.rows[start - 1], numeric or texts) or has_words(row)):
            start -= 1
        for at, row in enumerate(self.rows[start:], start):
            text = " ".join(map(label, filled(self.grid.rows[row])))
            words = len(text.split())
            sentence = words > 9 or (words > 2 and (text.endswith(".") or _NOTE_WORDS.search(text)))
            if self.follows_gap(row) or _NOTE.match(text) or sentence:
                self.skip(self.rows[at:])
                break
        comments = [row for row in self.rows if isinstance(first := self.grid.rows[row][0], str) and first[:2] == "# "]
        self.skip([row for row in comments if not any(map(is_number, self.grid.rows[row]))])

    def _has_values(self, row: int, numeric: Sequence[int]) -> bool:
        first, *rest = filled(self.grid.rows[row])
        values = [
            cell
            for column in numeric
            if (cell := self.cell(row, column)) != "" and (cell is not first or is_number(cell))
        ]
        # The commas of a note can spill a year into a column of numbers.
        prose = isinstance(first, str) and (_NOTE.match(first) or (self.follows_gap(row) and len(first.split()) > 2))
        if (
            prose
            and self.grid.separator == ","
            and all(re.fullmatch(r"\D+|.*\b(?:19|20)\d\d\b.*", str(cell)) for cell in rest)
        ):
            return False
        return is_number(first) or is_gap(first) or any(map(is_attempt, values))

    def note_unused(self, used: Collection[int]) -> None:
        """Keep what the unused columns say of the table's units, and refuse a column of several currencies."""
        for column in (column for column in range(len(self.header)) if column not in used):
            cells = {cell for row in self.rows[:200] if (cell := self.cell(row, column)) != ""}
            units = [cell for cell in cells if isinstance(cell, str) and not is_number(cell) and headings.is_unit(cell)]
            if len(currencies := {scales.currency_code(cell) for cell in units} - {None}) > 1:
                raise InputError(f"column {quoted(self.header[column])} names {len(currencies)} currencies. Use one.")
            self.remarks += sorted(units)
            if not cells or headings.key_of(self.header[column]) == "draw":
                self.remarks.append(self.header[column])

    def check_shape(self) -> None:
        if not self.rows:
            raise InputError("it has headings but no rows of data under them. Add the data.")
        header, width = self.grid.rows[self.header_row], len(self.header)
        lengths = Counter(len(self.grid.rows[row]) for row in self.rows)
        usual = min(lengths, key=lambda length: (-lengths[length], length))
        regular = len(lengths) == 1 and usual <= width and len(self.rows) > limits.STRATEGIES
        for row in self.rows:
            cells = self.grid.rows[row]
            if cells == header:
                raise InputError(
                    f"row {self.grid.row_number(row)} repeats the headings. Say which table to read with `cells`."
                )
            if self.grid.separator and not regular and self._is_shifted(cells, usual):
                raise InputError(
                    f"row {self.grid.row_number(row)} has {len(cells)} cells under {width} headings, and they seem "
                    f"shifted. Put a name or number that holds the separator {quoted(self.grid.separator)} in double "
                    "quotes, or give the extra column a heading."
                )

    def _is_shifted(self, cells: Row, usual: int) -> bool:
        """Whether a separator inside a name or a number seems to have pushed the row's later cells along."""
        width = len(self.header)
        if self.grid.separator not in {",", " "}:
            return len(cells) > width and is_number(cells[width])
        if len(cells) > width and (filled(cells[width:]) or len(cells) != usual):
            return True
        # An unquoted 375,000 can hide by spilling into a column that is otherwise empty.
        split = _SPLIT_NUMBER.search(f",{','.join(str(cell).replace(',', ' ') for cell in cells)},")
        spilt = (
            is_number(c) and headings.REMARKS.fullmatch(headings.plain(h))
            for c, h in zip(cells, self.header, strict=False)
        )
        return bool(split and (split[1] == "000" or len(cells) > usual or any(spilt)))

    def where(self, row: int, column: int, names: int | None) -> str:
        name = label(cell) if names is not None and not isinstance(cell := self.cell(row, names), Unusable) else ""
        place = self.grid.place(row, column) + (f" ({name[:80]})" if name else "")
        return f"{place}, column {quoted(self.header[column])}"


def filled(row: Row) -> Row:
    return [cell for cell in row if cell != ""]


def is_gap(cell: Cell) -> bool:
    """Whether a cell stands where a number should have been."""
    return isinstance(cell, Unusable) or (isinstance(cell, str) and _GAP.fullmatch(cell) is not None)


def is_attempt(cell: Cell) -> bool:
    """Whether a cell is meant as a number, be it one or not: 12, "12k", "-" or "n/a"."""
    return isinstance(cell, float) or is_gap(cell) or bool(re.match(rf"\W*$|\W*(?:{CURRENCY})?\W*\d", str(cell), re.I))


def is_unit_row(row: Row) -> bool:
    def is_unit(text: str) -> bool:
        thousands = "'000" in text or re.fullmatch(rf"1[.,]?000 ?{CURRENCY}", text, re.I)
        bracketed = text[0] + text[-1] in {"()", "[]"}
        return (not is_number(text) or bool(thousands)) and (bracketed or headings.is_unit(text))

    cells = filled(row)
    return (
        any(str(cell).strip("-–") for cell in cells)
        and all(isinstance(c, str) and is_unit(c) for c in cells)
        and not all(map(is_number, cells))
    )
