"""The rows under a header: which of them are data, and what their numbers are."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from hecon_nb import limits
from hecon_nb.errors import InputError, listed, quoted, refuse
from hecon_nb.intake import headings
from hecon_nb.intake.grid import Cell, Grid, Row, Unusable, is_number, label
from hecon_nb.intake.keys import Layout
from hecon_nb.intake.numbers import CURRENCY_CODES, LARGEST, Written, written

_MEAN = r"means?|averages?|avg|expected values?|gennemsnit|gns|middel(?:værdi)?"
_TOTAL = r"(?:grand )?totals?|totalt|sum|i ?alt"
_STATISTIC = (
    r"median|sd|se|s d|std|st ?dev|std dev|standard (?:deviation|error)|variance|varians|spredning|standardafvigelse"
    r"|min|max|minimum|maximum|maks(?:imum)?|count|n|antal|lower|upper|lcl|ucl|nedre|øvre|percentile|deterministic"
    r"|base case|(?:2|97) 5(?:th)?"
)
MEAN, TOTAL = re.compile(_MEAN), re.compile(_TOTAL)
SUMMARY = re.compile(rf"(?:\d+ )*(?:{_MEAN}|{_TOTAL}|{_STATISTIC})(?: .*)?")
_NOTE = re.compile(r"[*#†‡¹²(]|(?:notes?|noter|sources?|kilder?|anm|nb|abbreviations?|forkortelser)\b|.* = ", re.I)
_KEYWORD = re.compile(r"(?:notes?|noter|sources?|kilder?)\s*:", re.I)
_GAP = re.compile(r"[-+]?(?:n\.?/?a\.?|nan|inf(?:inity)?|null|#[\w/]+[!?]|#n/a|#i/t|\?+|tb[cd])", re.I)
_SPLIT_NUMBER = re.compile(r",\D{0,5}\d{1,3},(\d{3})(?:\.\d+)?,")
_NOT_PLAIN = {mark: re.compile(f"[^-+0-9eE{mark}]") for mark in ".,"}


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
    _factors: dict[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        cells = self.grid.rows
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

    def skip_notes(self, numeric: Sequence[int]) -> None:
        """Skip comments, and notes below the table. A bare name with no numbers is missing data, not a note."""
        if "frame" in self.grid.facts:
            return
        notes = []
        for row in reversed(self.rows):
            values = [self.cell(row, column) for column in numeric]
            # The commas of a note can spill a year into a column of numbers.
            spilt = _KEYWORD.match(label(filled(self.grid.rows[row])[0])) and not all(map(is_number, values))
            if not spilt and any(is_number(cell) or is_gap(cell) for cell in values):
                break
            notes.append(row)
        notes.reverse()
        for start, row in enumerate(notes):
            cells = filled(self.grid.rows[row])
            text = " ".join(map(label, cells))
            sentence = len(text.split()) > 9 or (text.endswith(".") and len(text.split()) > 2)
            if not is_number(cells[0]) and (self.follows_gap(row) or _NOTE.match(text) or sentence):
                self.skip(notes[start:])
                break
        comments = [row for row in self.rows if isinstance(first := self.grid.rows[row][0], str) and first[:2] == "# "]
        self.skip([row for row in comments if not any(map(is_number, self.grid.rows[row]))])

    def check_shape(self) -> None:
        if not self.rows:
            raise InputError("it has headings but no rows of data under them. Add the data.")
        header, width = self.grid.rows[self.header_row], len(self.header)
        lengths = Counter(len(self.grid.rows[row]) for row in self.rows)
        usual = min(lengths, key=lambda length: (-lengths[length], length))
        many = len(self.rows) > limits.STRATEGIES
        for row in self.rows:
            cells = self.grid.rows[row]
            if len(lengths) == 1 and len(cells) <= width and many and cells != header:
                continue
            number = self.grid.row_number(row)
            if cells == header:
                raise InputError(f"row {number} repeats the headings. Say which table to read with `cells`.")
            ragged = len(cells) > width and (filled(cells[width:]) or len(lengths) > 1)
            if self.grid.separator == "," and not ragged and not many:
                # An unquoted 375,000 can hide by spilling into a column that is otherwise empty.
                split = _SPLIT_NUMBER.search(f",{','.join(str(cell).replace(',', ' ') for cell in cells)},")
                ragged = bool(split and (split[1] == "000" or len(cells) > usual))
            if self.grid.separator in {",", " "} and ragged:
                raise InputError(
                    f"row {number} has {len(cells)} cells under {width} headings. Put a name or number that holds "
                    f"the separator {quoted(self.grid.separator)} in double quotes, or give the extra column a heading."
                )

    def where(self, row: int, column: int, names: int | None) -> str:
        name = label(self.cell(row, names)) if names is not None else ""
        place = self.grid.place(row, column) + (f" ({name[:80]})" if name else "")
        return f"{place}, column {quoted(self.header[column])}"

    def numbers(
        self, keys: dict[int, str], names: int | None, may_be_blank: Sequence[int] = (), role: str | None = None
    ) -> dict[int, NDArray[np.float64]]:
        """The values of the columns, scaled. `names` is the column that says which row a fault is in."""
        cells = {column: self.column(column) for column in keys}
        self.decimal = self._settle_decimal(cells, names)
        problems: list[str] = []
        values = {}
        for column, found in cells.items():
            factor = self._scale(column, keys[column], role)
            quick = _quickly(found, self.decimal) if factor == 1 else None
            if quick is None:
                quick = self._slowly(column, found, names, factor, column in may_be_blank, problems)
            values[column] = quick
        refuse(problems)
        return values

    def _settle_decimal(self, cells: dict[int, list[Cell]], names: int | None) -> str:
        if self.layout.decimal:
            return self.layout.decimal
        seen = self._evidence(cells, names)
        if "?" in seen and len(seen) == 1:
            others = [c for c in range(len(self.header)) if c not in cells and c != names]
            seen = self._evidence({column: self.column(column) for column in others}, names) | seen
        remedy = 'Say which mark is decimal with `decimal: "."` or `decimal: ","`.'
        if "." in seen and "," in seen:
            raise InputError(f"{seen['.']} has a decimal point, but {seen[',']} has a decimal comma. Use one. {remedy}")
        commas = self.grid.separator == ","
        if "?" in seen and (("," in seen) if commas else len(seen) == 1):
            raise InputError(f"{seen['?']} can be read with a decimal mark or a thousands separator. {remedy}")
        return "," if "," in seen else "."

    def _evidence(self, cells: dict[int, list[Cell]], names: int | None) -> dict[str, str]:
        """The first cell that proves a decimal point, a decimal comma, or ("?") needs to be told."""
        seen: dict[str, str] = {}
        for column, found in cells.items():
            text = "\n".join([cell for cell in found if isinstance(cell, str)])
            marks = {mark for mark in ".," if mark in text}
            for row, cell in zip(self.rows, found, strict=True):
                # Once a column's only mark is proven, a cell that disagrees is simply unreadable.
                if not marks or (len(marks) == 1 and marks <= seen.keys()):
                    break
                number = written(cell) if isinstance(cell, str) else None
                if number and (kind := "?" if number.ambiguous else number.evidence) and kind not in seen:
                    seen[kind] = f"{quoted(cell)} in {self.where(row, column, names)}"
        return seen

    def _scale(self, column: int, key: str, role: str | None) -> float:
        heading, stated = self.header[column], self.layout.scale or {}
        factor = stated.get(key, stated.get(role or key.removesuffix("_sd")))
        if factor is None:
            remedy = f"State it, as in `scale: {{{role or key}: 1000}}`, or 1 to take the numbers as they stand."
            # A column that the user names by its whole heading is in the unit that they have in mind.
            own = heading.casefold() == key.casefold()
            factor = headings.scale_in_name(heading) if role else 1.0 if own else headings.scale_of(heading)
            if factor is None:
                raise InputError(f"the heading {quoted(heading)} seems to give a scale. {remedy}")
            if factor == 1 and key.endswith("_sd") and self._factors.get(key.removesuffix("_sd"), 1) != 1:
                raise InputError(f"{quoted(heading)} gives no scale, though its mean's heading does. {remedy}")
            if factor == 1 and (role or key) in {"cost", "value"}:
                for remark in filter(
                    headings.speaks_of_scale, [*self.remarks, *(self.scaled if role == "cost" else ())]
                ):
                    raise InputError(f"the text {quoted(remark)} seems to give a scale. {remedy}")
        self._factors[key] = factor
        if factor != 1:
            self.scaled[heading] = factor
        return factor

    def _slowly(
        self, column: int, cells: list[Cell], names: int | None, factor: float, blank: bool, problems: list[str]
    ) -> NDArray[np.float64]:
        values = np.full(len(cells), math.nan)
        currencies = set()
        for index, (row, cell) in enumerate(zip(self.rows, cells, strict=True)):
            number = _written(cell)
            exact = number.exactly(self.decimal or ".") if number else None
            if number and exact is not None:
                values[index] = float(exact * Decimal(repr(factor))) + 0.0
                currencies.add(CURRENCY_CODES.get(number.currency, number.currency))
            elif not (blank and cell == "") and len(problems) < 1000:
                problems.append(f"{self.where(row, column, names)}: {self._fault(cell, number)}")
        if len(currencies := currencies - {""}) > 1:
            problems.append(
                f"column {quoted(self.header[column])} mixes {listed(sorted(currencies))}. Use one currency."
            )
        return values

    def _fault(self, cell: Cell, number: Written | None) -> str:
        if cell == "":
            return "the cell is empty. Fill in the number; write 0 if it is zero."
        if isinstance(cell, Unusable):
            return f"the cell holds {cell}. A number is needed."
        if number:
            return f"{quoted(cell)} does not fit the decimal mark {quoted(self.decimal)}. Correct it, or `decimal`."
        return f"{quoted(cell)} is not a finite number. Write one number in the cell."


def filled(row: Row) -> Row:
    return [cell for cell in row if cell != ""]


def is_gap(cell: Cell) -> bool:
    """Whether a cell stands where a number should have been."""
    return isinstance(cell, Unusable) or (isinstance(cell, str) and _GAP.fullmatch(cell) is not None)


def is_unit_row(row: Row) -> bool:
    def is_unit(text: str) -> bool:
        bracketed = text[0] + text[-1] in {"()", "[]"}
        return (not is_number(text) or "'000" in text) and (bracketed or headings.is_unit(text))

    cells = filled(row)
    return bool(cells) and all(isinstance(cell, str) and is_unit(cell) for cell in cells)


def _written(cell: Cell) -> Written | None:
    if isinstance(cell, float):
        return Written(Decimal(repr(cell)), Decimal(repr(cell))) if abs(cell) <= LARGEST else None
    return written(cell) if isinstance(cell, str) else None


def _quickly(cells: list[Cell], decimal: str) -> NDArray[np.float64] | None:
    """A column of bare numbers in one pass; None if any cell needs a closer look."""
    others = [cell for cell in cells if type(cell) is not float]
    if _NOT_PLAIN[decimal].search("".join(map(str, others))):
        return None
    try:
        if decimal == "," and others:
            cells = [cell.replace(",", ".") if isinstance(cell, str) else cell for cell in cells]
        values = np.fromiter(map(float, cells), np.float64, len(cells))  # type: ignore[arg-type]
    except ValueError:
        return None
    return values + 0.0 if (np.abs(values) <= LARGEST).all() else None
