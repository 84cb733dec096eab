"""Writing to a workbook so that text stays text."""

import datetime
import io
from typing import Any

import xlsxwriter

_AS_TEXT = {"strings_to_formulas": False, "strings_to_urls": False, "strings_to_numbers": False, "in_memory": True}
_HEADER = {"bold": True, "bg_color": "#E9EFF5", "bottom": 1, "text_wrap": True, "valign": "bottom"}


def new_workbook(file: io.BytesIO) -> Any:
    book = xlsxwriter.Workbook(file, _AS_TEXT)
    book.set_properties({"created": datetime.datetime(1980, 1, 1)})
    return book


def put(sheet: Any, row: int, column: int, value: object, style: Any = None) -> None:
    # `write` would still take "{=…}" for a formula.
    (sheet.write_string if isinstance(value, str) else sheet.write)(row, column, value, style)


def put_header(book: Any, sheet: Any, row: int, headings: list[str]) -> None:
    style = book.add_format(_HEADER)
    for column, text in enumerate(headings):
        put(sheet, row, column, text, style)
    sheet.freeze_panes(row + 1, 0)
