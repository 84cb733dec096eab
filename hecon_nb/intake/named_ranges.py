"""The cells that a name in a workbook stands for."""

import io
import re
from collections.abc import Iterator

from hecon_nb.errors import InputError, listed, quoted, suggestion
from hecon_nb.intake.grid import corners_of
from hecon_nb.intake.workbook import OLE, elements, opening, unpacked


def sheet_name(written: str) -> str:
    """A sheet's name from the way that a formula writes it."""
    return written[1:-1].replace("''", "'") if re.fullmatch(r"'.*'", written) else written


def resolve(content: bytes, name: str, sheet: str | None) -> tuple[str, str]:
    """The sheet and cells that a name stands for. Several sheets may each have a range of one name."""
    with opening():
        known = list(_xls_names(content) if content.startswith(OLE) else _zipped_names(content))
    found = {address.rpartition("!")[::2] for each, address in known if each.casefold() == name.casefold()}
    if not found:
        hint = suggestion(name, [each for each, _ in known]) if known else "Write one such as B4:F20."
        raise InputError(f"`cells`: {quoted(name)} is no range of cells, nor the name of one. {hint}")
    if not all(corners_of(cells) and re.fullmatch(r"'(?:[^']|'')+'|[^!(,:]+", place) for place, cells in found):
        raise InputError(f"`cells`: {quoted(name)} is not one fixed block of cells. Write a range such as B4:F20.")
    places = sorted((sheet_name(place), cells.replace("$", "")) for place, cells in found)
    chosen = [place for place in places if sheet is None or place[0].strip().casefold() == sheet.casefold()]
    if len(chosen) != 1:
        options = listed(f"{place}!{cells}" for place, cells in places)
        raise InputError(f"`cells`: {quoted(name)} stands for {options}. Say which to read with `sheet` or `cells`.")
    return chosen[0][0].strip(), chosen[0][1]


def _xls_names(content: bytes) -> Iterator[tuple[str, str]]:
    import xlrd

    for name in xlrd.open_workbook(file_contents=content, logfile=io.StringIO()).name_obj_list:
        yield name.name, name.result.text if name.result else ""


def _zipped_names(content: bytes) -> Iterator[tuple[str, str]]:
    with unpacked(content) as archive:
        part = "content.xml" if "content.xml" in archive.namelist() else "xl/workbook.xml"
        for element, attributes, text in elements(archive.open(part)):
            if element == "definedName":
                yield attributes["name"], text
            elif element == "named-range":  # As in $Sheet.$B$4:.$F$20.
                address = attributes["cell-range-address"].removeprefix("$")
                yield attributes["name"], re.sub(r"^(.+)\.([$\w]+):(?:\$?\1)?\.", r"\1!\2:", address)
