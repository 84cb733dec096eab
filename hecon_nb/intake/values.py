"""The numbers in a table's columns: one decimal mark for the whole file, and each column's scale and currency."""

import math
import re
from collections.abc import Iterator, Sequence
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from hecon_nb.errors import InputError, listed, quoted, refuse
from hecon_nb.intake import headings, scales
from hecon_nb.intake.body import Body
from hecon_nb.intake.grid import Cell, Unusable
from hecon_nb.intake.numbers import CURRENCY_CODES, LARGEST, Written, written

_NOT_PLAIN = {mark: re.compile(f"[^-+0-9eE{mark}]") for mark in ".,"}
_REMEDY = 'Say which mark is decimal with `decimal: "."` or `decimal: ","`.'


class Values:
    """Reads columns of a body, which `keys` names. `names` is the column that says which row a fault is in.

    In a table of draws, `role` is what all the columns are ("cost"), and the headings are names.
    """

    def __init__(self, body: Body, keys: dict[int, str], names: int | None, role: str | None = None) -> None:
        self.body, self.keys, self.names, self.role = body, keys, names, role
        self.cells = {column: body.column(column) for column in keys}
        self.mark = body.decimal = self._stated_decimal() or self._settle_decimal()

    def read(self, may_be_blank: Sequence[int] = ()) -> dict[int, NDArray[np.float64]]:
        factors = self._factors()
        problems = [problem for column in self.keys for problem in self._other_currency(column)]
        values = {}
        for column, cells in self.cells.items():
            quick = _quickly(cells, self.mark) if factors[column] == 1 else None
            values[column] = (
                self._slowly(column, factors[column], column in may_be_blank, problems) if quick is None else quick
            )
        refuse([*problems, *self._relative_spreads()])
        return values

    def last_digit(self, column: int) -> float:
        """The place value of a column's finest digit as it is written, with its scale applied."""
        numbers = [
            Decimal(f"{cell:.15g}") if isinstance(cell, float) else number.exactly(self.mark)
            for cell in self.cells[column]
            if (number := _written(cell))
        ]
        finest = min([0, *(int(number.as_tuple().exponent) for number in numbers if number is not None)])
        return 10.0**finest * self.body.scaled.get(self.body.header[column], 1)

    def _stated_decimal(self) -> str | None:
        """A `decimal: ","` at the top of a submission also reaches files that it was not meant for."""
        stated = self.body.layout.decimal
        if stated != "," or self.body.grid.separator != ",":
            return stated
        if any("," in cell for cells in self.cells.values() for cell in cells if isinstance(cell, str)):
            return stated
        seen = self._evidence(self.cells)
        if seen.keys() == {"?"}:
            raise InputError(
                f'{seen["?"]} has a point in a comma-separated file, but `decimal` is ",". If the point is decimal, '
                'give this appraisal or file `decimal: "."`; if it marks thousands, remove it.'
            )
        return "." if "." in seen else stated

    def _settle_decimal(self) -> str:
        body, seen = self.body, self._evidence(self.cells)
        if seen.keys() == {"?"}:
            others = [column for column in range(len(body.header)) if column not in {*self.cells, self.names}]
            seen = self._evidence({column: body.column(column) for column in others}) | seen
        if "." in seen and "," in seen:
            raise InputError(
                f"{seen['.']} has a decimal point, but {seen[',']} has a decimal comma. Use one. {_REMEDY}"
            )
        # In a workbook, a number that stayed text was typed in a way that Excel itself did not understand.
        unsettled = ("," in seen) if body.grid.separator == "," else len(seen) == 1
        if "?" in seen and (unsettled or ("sheet" in body.grid.facts and self._has_typed_numbers())):
            raise InputError(f"{seen['?']} can be read with a decimal mark or a thousands separator. {_REMEDY}")
        return "," if "," in seen else "."

    def _has_typed_numbers(self) -> bool:
        def doubtful(cell: Cell) -> bool:
            return isinstance(cell, str) and bool((number := written(cell)) and number.ambiguous)

        return any(float in map(type, cells) and any(map(doubtful, cells)) for cells in self.cells.values())

    def _evidence(self, columns: dict[int, list[Cell]]) -> dict[str, str]:
        """The first cell that proves a decimal point, a decimal comma, or ("?") needs to be told."""
        seen: dict[str, str] = {}
        for column, cells in columns.items():
            text = "".join([cell for cell in cells if isinstance(cell, str)])
            marks = {mark for mark in ".," if mark in text}
            for row, cell in zip(self.body.rows, cells, strict=True):
                # Once a column's only mark is proven, a cell that disagrees is simply unreadable.
                if not marks or (len(marks) == 1 and marks <= seen.keys() and "sheet" not in self.body.grid.facts):
                    break
                number = written(cell) if isinstance(cell, str) else None
                if number and (kind := "?" if number.ambiguous else number.evidence) and kind not in seen:
                    seen[kind] = f"{quoted(cell)} in {self.body.where(row, column, self.names)}"
        return seen

    def _factors(self) -> dict[int, float]:
        stated, header = self.body.layout.scale or {}, self.body.header
        given = {c: stated.get(key, stated.get(self.role or key.removesuffix("_sd"))) for c, key in self.keys.items()}
        found = {column: self._in_heading(column) for column in self.keys if given[column] is None}
        for column, factor in found.items():
            for doubt in self._doubts(column, factor, found):
                raise InputError(
                    f"{doubt} State the factor, as in `scale: {{{self.role or self.keys[column]}: 1000}}`, or 1 to "
                    "take the numbers as they stand."
                )
        factors = {column: float(factor or 0) for column, factor in (given | found).items()}
        self.body.scaled = {header[column]: factor for column, factor in factors.items() if factor != 1}
        return factors

    def _in_heading(self, column: int) -> float | None:
        heading = self.body.header[column]
        if self.role:
            return scales.scale_in_name(heading, heading.removeprefix(headings.without_unit(heading)))
        # A column that the user names by its whole heading is in the unit that they have in mind.
        return 1.0 if heading.casefold() == self.keys[column].casefold() else scales.scale_of(heading)

    def _doubts(self, column: int, factor: float | None, found: dict[int, float | None]) -> Iterator[str]:
        heading, key, grid = quoted(self.body.header[column]), self.role or self.keys[column], self.body.grid
        formats = grid.formats_of(column, self.body.rows)
        if factor is None:
            yield f"the heading {heading} seems to give a scale."
        elif factor != 1 and any(form.divides for form in formats):
            yield f"{heading} gives a scale, but the workbook's number formats may already apply it."
        elif factor == 1:
            looked_up = key == "value" and "key" in self.keys.values() and not self._percentages(column).all()
            if looked_up and re.search("[%‰]|percent|procent", heading, re.I):
                yield f"{heading} may be in percent or per mille, where a model needs 0.01 for 1%."
            if any(
                f != 1 and (self.role in {"cost", "effect"} or key == f"{self.keys[c]}_sd") for c, f in found.items()
            ):
                yield f"{heading} gives no scale, though a heading beside it does."
            if key in {"cost", "value"} or self.role == "effect":
                for form in formats:
                    if not form.divides and scales.speaks_of_scale(f"({form.words})"):
                        yield f"the number format of {heading} shows {quoted(form.words)}, which seems to be a scale."
                for text in self.body.remarks:
                    if scales.speaks_of_scale(text) and not (self.role == "effect" and headings.is_about_money(text)):
                        yield f"the text {quoted(text)} seems to give a scale."

    def _other_currency(self, column: int) -> Iterator[str]:
        if (self.role or self.keys[column]) == "cost" or self.role == "value":
            heading, stated = self.body.header[column], getattr(self.body.layout, "currency", None)
            unit = heading.removeprefix(headings.without_unit(heading)) if self.role else heading
            found, wanted = scales.currency_code(f"{unit} {self.cells[column][0]}"), scales.currency_code(stated or "")
            if found and wanted and found != wanted:
                yield f"column {quoted(heading)} is in {found}, but `currency` is {stated}. Correct one."

    def _slowly(self, column: int, factor: float, blank: bool, problems: list[str]) -> NDArray[np.float64]:
        values = np.full(len(self.cells[column]), math.nan)
        currencies = set()
        for index, (row, cell) in enumerate(zip(self.body.rows, self.cells[column], strict=True)):
            number = _written(cell)
            exact = number.exactly(self.mark) if number else None
            if number and exact is not None:
                values[index] = float(exact * Decimal(repr(factor))) + 0.0
                currencies.add(CURRENCY_CODES.get(number.currency, number.currency))
            elif not (blank and cell == "") and len(problems) < 1000:
                problems.append(f"{self.body.where(row, column, self.names)}: {self._fault(cell, number)}")
        heading = quoted(self.body.header[column])
        if len(currencies := currencies - {""}) > 1:
            problems.append(f"column {heading} mixes {listed(sorted(currencies))}. Use one currency.")
        percent = self._percentages(column)
        if percent.any() and self.keys[column] in {"cost", "effect"} and (np.abs(values[~percent]) > 1).any():
            problems.append(f"column {heading} mixes percentages with larger numbers. Write them all one way.")
        return values

    def _relative_spreads(self) -> Iterator[str]:
        def in_percent(column: int) -> bool:
            formats = [form.code for form in self.body.grid.formats_of(column, self.body.rows)]
            unit = re.sub(r"\d ?%", "", self.body.header[column])  # Not "SD (20% of the mean)".
            return "%" in "".join([unit, *formats]) or bool(self._percentages(column).any())

        places = {key: column for column, key in self.keys.items()}
        for key, column in places.items() if self.role is None else ():
            if key.endswith("_sd") and key[:-3] in places and in_percent(column) and not in_percent(places[key[:-3]]):
                heading = quoted(self.body.header[column])
                yield f"column {heading} is in percent but its mean is not. Write it in the mean's unit."

    def _percentages(self, column: int) -> NDArray[np.bool_]:
        return np.array([isinstance(cell, str) and "%" in cell for cell in self.cells[column]])

    def _fault(self, cell: Cell, number: Written | None) -> str:
        if cell == "":
            return "the cell is empty. Fill in the number (0 if it is zero), or leave the row out with `cells`."
        if isinstance(cell, Unusable):
            return f"the cell holds {cell}. A number is needed."
        if number:
            return f"{quoted(cell)} does not fit the decimal mark {quoted(self.mark)}. Correct it, or `decimal`."
        return f"{quoted(cell)} is not a finite number. Write one number in the cell."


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
