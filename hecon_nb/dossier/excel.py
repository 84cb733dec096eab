"""Every table of the results as a workbook of numbers with formats. No cell is ever a formula."""

import io
import re
from typing import Any

from hecon_nb.dossier.document import Document
from hecon_nb.dossier.sheets import new_workbook, put, put_header
from hecon_nb.report.blocks import Block
from hecon_nb.report.content import BOTH
from hecon_nb.report.language import _, speaking


def _number_format(column: Block) -> str:
    decimals = "." + "0" * column["decimals"] if column.get("decimals") else ""
    formats = {"percent": f"0{decimals}%", "money": f"#,##0{decimals}", "number": f"#,##0{decimals}", "count": "#,##0"}
    return formats.get(column.get("kind", ""), "General")


def write(document: Document, records: dict[str, Block]) -> bytes:
    tables = [(f"{name}/{key}", table) for name, record in records.items() for key, table in record["tables"].items()]
    own = [block for block in document.blocks("table") if block.get("own")]
    tables += [(block.get("label", "notebook"), _stored(block)) for block in own]
    file = io.BytesIO()
    with new_workbook(file) as book, speaking(document.language):
        contents = book.add_worksheet(re.sub(r"\W", " ", _("Contents"))[:31])
        title = book.add_format({"bold": True, "font_size": 12})
        put(contents, 0, 0, document.title, title)
        put(contents, 1, 0, document.banner)
        put_header(book, contents, 2, [_("Sheet"), "results.json", _("Table")])
        contents.set_column(0, 1, 34)
        contents.set_column(2, 2, 90)
        for number, (name, table) in enumerate(tables, 1):
            sheet = book.add_worksheet(f"{number} " + re.sub(r"\W", " ", name.rpartition("/")[2])[:25].strip())
            contents.write_url(number + 2, 0, f"internal:'{sheet.name}'!A1", string=sheet.name)
            put(contents, number + 2, 1, name)
            put(contents, number + 2, 2, table["caption"])
            put(sheet, 0, 0, table["caption"], title)
            put(sheet, 1, 0, f"{name}  {document.banner}".strip())
            _fill(book, sheet, table, document.confidential)
    return file.getvalue()


def _stored(block: Block) -> Block:
    """A table from a user's own cell, whose numbers are known only as they were displayed."""

    def value(text: str, column: Block) -> object:
        return (
            float(text) if column["kind"] == "number" and re.fullmatch(r"-?\d+(\.\d+)?(e[-+]?\d\d?)?", text) else text
        )

    columns = block["columns"]
    rows = [{c["key"]: value(text, c) for text, c in zip(row["cells"], columns, strict=True)} for row in block["rows"]]
    return block | {"keys": [c["key"] for c in columns], "columns": [c | {"kind": ""} for c in columns], "rows": rows}


def _fill(book: Any, sheet: Any, table: Block, confidential: frozenset[str]) -> None:
    shown = {column["key"]: column for column in table["columns"]}
    columns = [shown.get(key, {"key": key, "heading": key, "depends": BOTH}) for key in table["keys"]]
    put_header(book, sheet, 2, [column["heading"] for column in columns])
    for at, column in enumerate(columns):
        secret = confidential & {*column["depends"], *table["depends"]}
        style = book.add_format({"num_format": _number_format(column)} | ({"bg_color": "#FFE98A"} if secret else {}))
        values = [row[column["key"]] for row in table["rows"]]
        for row, value in enumerate(values, 3):
            put(sheet, row, at, value, style)
        sheet.set_column(at, at, min(60, max([16, *(len(value) + 2 for value in values if isinstance(value, str))])))
