"""One sheet of an xlsx, xls or ods workbook, with its error cells kept apart from its empty ones."""

import io
import posixpath
import re
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import IO
from xml.parsers import expat

from hecon_nb import limits
from hecon_nb.errors import InputError, listed, quoted, suggestion
from hecon_nb.intake.grid import Format, Grid, Unusable, column_index, from_values

ZIP, OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
NEVER_CALCULATED = Unusable("a formula with no saved value (open the workbook in Excel, calculate and save it)")
_DIGITS = re.compile(r"-?\d(?:[\d.,\s]*\d)?(?:E[-+]?\d+)?")
Faults = dict[tuple[int, int], Unusable]


def from_workbook(content: bytes, sheet: str | None) -> Grid:
    with opening():
        return _read_xls(content, sheet) if content.startswith(OLE) else _read_zipped(content, sheet)


@contextmanager
def unpacked(content: bytes) -> Iterator[zipfile.ZipFile]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        limits.at_most(sum(part.file_size for part in archive.infolist()), limits.UNPACKED_BYTES, "bytes unpacked")
        yield archive


@contextmanager
def opening() -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A damaged file can fail anywhere in its reader, even as a Rust panic.
        raise InputError(
            f"it cannot be opened as a workbook ({quoted(error)}). It may be damaged or have a password. "
            "Save it again as xlsx."
        ) from None


def _choose(names: list[str], wanted: str | None, filled: Callable[[str], bool]) -> str:
    if wanted is None:
        candidates = [name for name in names if len(names) == 1 or filled(name)]
        if len(candidates) > 1:
            raise InputError(f"it has the sheets {listed(candidates)}. Say which to read with `sheet`.")
        return (candidates or names)[0]
    for name in names:
        if name.strip().casefold() == wanted.casefold():
            return name
    raise InputError(f"`sheet`: it has no sheet called {quoted(wanted)}. {suggestion(wanted, names)}")


def _read_xls(content: bytes, wanted: str | None) -> Grid:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=content, ragged_rows=True, on_demand=True, formatting_info=True, logfile=io.StringIO()
    )
    name = _choose(book.sheet_names(), wanted, lambda name: book.sheet_by_name(name).nrows > 0)
    special: dict[int, Callable[[int], object]] = {
        xlrd.XL_CELL_ERROR: lambda code: Unusable(f"the error {xlrd.error_text_from_code.get(code, '')}"),
        xlrd.XL_CELL_DATE: lambda _: Unusable("a date or time"),
        xlrd.XL_CELL_BOOLEAN: bool,
    }
    rows, survey = list(book.sheet_by_name(name).get_rows()), _Survey()
    for number, row in enumerate(rows):
        for column, cell in enumerate(row):
            if cell.ctype == xlrd.XL_CELL_NUMBER:
                survey.styled(number, column, book.format_map[book.xf_list[cell.xf_index].format_key].format_str or "")
    cells = [from_values(special[c.ctype](c.value) if c.ctype in special else c.value for c in r) for r in rows]
    return Grid(cells, {"sheet": name}, survey.formats(str))


def _read_zipped(content: bytes, wanted: str | None) -> Grid:
    from python_calamine import CalamineWorkbook

    with unpacked(content) as archive:
        # Calamine reads an error as an empty cell, and sets aside memory for a sheet's whole extent.
        if "content.xml" in archive.namelist():
            surveys = _survey_ods(archive.open("content.xml"))
            name = _choose(list(surveys), wanted, lambda name: surveys[name].extent > 0)
            survey = surveys[name]
            styles = [part for part in ("content.xml", "styles.xml") if part in archive.namelist()]
            divides = any(b"display-factor" in archive.read(part) for part in styles)
            formats = survey.formats(lambda shown: shown + ";display-factor" * divides)
        else:
            parts = dict(_xlsx_sheets(archive))
            name = _choose(list(parts), wanted, lambda n: bool(re.search(rb"[<:](v|is|f)>", archive.read(parts[n]))))
            stale = re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml")) is not None
            survey = _survey_xlsx(archive.open(parts[name]), stale)
            codes = _xlsx_formats(archive)
            formats = survey.formats(lambda style: codes.get(style, ""))
    sheet = CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_name(name)
    rows = [from_values(row) for row in sheet.to_python(skip_empty_area=False)] if survey.extent else []
    for (row, column), fault in survey.faults.items():
        rows.extend([] for _ in range(row + 1 - len(rows)))
        rows[row].extend([""] * (column + 1 - len(rows[row])))
        rows[row][column] = fault
    return Grid(rows, {"sheet": name}, formats)


class _Survey:
    """How far a sheet reaches, which of its cells are faulty, and which styles its numbers have."""

    def __init__(self) -> None:
        self.faults: Faults = {}
        self.rows = self.columns = self.extent = 0
        self._styles: dict[tuple[str, int], list[int]] = {}

    def styled(self, row: int, column: int, style: str) -> None:
        self._styles.setdefault((style, column), [row, row])[1] = row

    def formats(self, code: Callable[[str], str]) -> list[Format]:
        return [Format(code(style), column, *rows) for (style, column), rows in self._styles.items() if code(style)]

    def reach(self, rows: int, columns: int) -> None:
        if rows > self.rows or columns > self.columns:
            self.rows, self.columns = max(self.rows, rows), max(self.columns, columns)
            self.extent = self.rows * self.columns
            limits.at_most(self.extent, limits.CELLS, "cells between the sheet's first and last")


def elements(part: IO[bytes]) -> Iterator[tuple[str, dict[str, str], str]]:
    """Each element as it closes: its name and attributes without prefixes, and its text."""
    stack: list[tuple[dict[str, str], list[str]]] = []
    closed: list[tuple[str, dict[str, str], str]] = []

    def start(_: str, attributes: dict[str, str]) -> None:
        limits.at_most(len(stack), 200, "levels of XML")
        stack.append(({key.rpartition(":")[2]: value for key, value in attributes.items()}, []))

    def end(name: str) -> None:
        attributes, text = stack.pop()
        closed.append((name.rpartition(":")[2], attributes, "".join(text)))

    def doctype(*_: object) -> None:
        raise InputError("it declares XML entities, which no spreadsheet program does. Save it again as xlsx.")

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler, parser.StartDoctypeDeclHandler = start, end, doctype
    parser.CharacterDataHandler = lambda text: stack[-1][1].append(text)
    while chunk := part.read(1 << 18):
        parser.Parse(chunk)
        yield from closed
        closed.clear()


def _xlsx_sheets(archive: zipfile.ZipFile) -> Iterator[tuple[str, str]]:
    links = elements(archive.open("xl/_rels/workbook.xml.rels"))
    targets = {link["Id"]: link["Target"] for name, link, _ in links if name == "Relationship"}
    for name, sheet, _ in elements(archive.open("xl/workbook.xml")):
        if name == "sheet" and "id" in sheet:
            yield sheet["name"], posixpath.normpath(posixpath.join("/xl", targets[sheet["id"]])).lstrip("/")


def _xlsx_formats(archive: zipfile.ZipFile) -> dict[str, str]:
    """Each cell style's number format, by the style's number."""
    codes, styles = {"9": "0%", "10": "0.00%"}, []
    for name, attributes, _ in elements(archive.open("xl/styles.xml")) if "xl/styles.xml" in archive.namelist() else ():
        if name == "numFmt":
            codes[attributes.get("numFmtId", "")] = attributes.get("formatCode", "")
        elif name == "xf":
            styles.append(attributes.get("numFmtId", ""))
        elif name == "cellStyleXfs":
            styles.clear()
        elif name == "cellXfs":
            break
    return {str(at): codes.get(number, "") for at, number in enumerate(styles)}


def _survey_xlsx(part: IO[bytes], stale: bool) -> _Survey:
    survey = _Survey()
    row, column, formula, value = 0, -1, False, ""
    zeros: Faults = {}
    calculated = False
    for name, attributes, text in elements(part):
        if name == "f":
            formula = True
        elif name in {"v", "t"}:
            value = text
        elif name == "row":
            row, column = int(attributes.get("r", row + 1)), -1
        elif name == "c":
            address = attributes.get("r", "")
            letters = address.rstrip("0123456789")
            row, column = (int(address[len(letters) :]) - 1, column_index(letters)) if address else (row, column + 1)
            if value or formula:
                survey.reach(row + 1, column + 1)
            if value and "s" in attributes and attributes.get("t", "n") == "n":
                survey.styled(row, column, attributes["s"])
            if attributes.get("t") == "e":
                survey.faults[row, column] = Unusable(f"the error {value}")
            elif formula and not value and attributes.get("t") != "str":
                survey.faults[row, column] = NEVER_CALCULATED
            elif formula and value == "0":
                zeros[row, column] = NEVER_CALCULATED
            elif formula:
                calculated = True
            formula, value = False, ""
    # Programs that write formulas without calculating them save a 0, and ask Excel to calculate on loading.
    if stale and not calculated:
        survey.faults |= zeros
    return survey


def _survey_ods(part: IO[bytes]) -> dict[str, _Survey]:
    surveys: dict[str, _Survey] = {}
    survey, row, column, width, shown = _Survey(), 0, 0, 0, None
    for name, attributes, text in elements(part):
        if name == "p":
            shown = text
        elif name in {"table-cell", "covered-table-cell"}:
            kind = attributes.get("value-type")
            if kind == "error":
                survey.faults[row, column] = Unusable(f"the error {shown}")
            elif "formula" in attributes and not kind and shown is None:
                survey.faults[row, column] = NEVER_CALCULATED
            elif "value" in attributes:  # The text shown stands for the format.
                survey.styled(row, column, "0%" if kind == "percentage" else f'"{_DIGITS.sub(" ", shown or "")}"')
            column += int(attributes.get("number-columns-repeated", 1))
            width, shown = column if kind or shown or "formula" in attributes else width, None
        elif name == "table-row":
            row += int(attributes.get("number-rows-repeated", 1))
            survey.reach(row if width else 0, width)
            column = width = 0
        elif name == "table":
            surveys[attributes["name"]], survey, row = survey, _Survey(), 0
    return surveys
