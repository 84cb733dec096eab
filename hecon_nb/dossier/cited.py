"""Computed values that prose cites by name, as {{ appraisal/table/row/column }}."""

from collections.abc import Callable, Collection
from typing import Any

from hecon_nb.dossier import pandoc
from hecon_nb.dossier.pandoc import Node
from hecon_nb.errors import InputError, located, position, quoted
from hecon_nb.report.blocks import Block, cell_text
from hecon_nb.report.content import BOTH
from hecon_nb.report.language import decimals_for


def fill(blocks: list[Block], appraisals: Collection[str], record: Callable[[str], Block]) -> list[Block]:
    def change(node: Node) -> list[Node] | None:
        if node["t"] != "Span" or "cited" not in node["c"][0][1]:
            return None
        try:
            name = bytes.fromhex(pandoc.text_of(node)).decode()
            appraisal, table, *row, column = (part.strip() for part in name.split("/"))
        except ValueError:
            raise InputError("cite a value as {{ appraisal/table/row/column }}.") from None
        with located(f"the cited value {{{{ {name} }}}}"):
            position(appraisal, appraisals, "prose", "appraisal")
            tables = record(appraisal)["tables"]
            position(table, tables, "prose", "table")
            text, depends = _value(tables[table], "/".join(row), column)
        return [pandoc.span(pandoc.words(text), *depends)]

    return [b | {"tree": pandoc.rewrite(b["tree"], change)} if b["kind"] == "prose" else b for b in blocks]


def _value(table: Block, wanted: str, key: str) -> tuple[str, list[str]]:
    position(key, table["keys"], "prose", "column")
    # A row is named by its first cell, or its first few.
    for count in range(bool(wanted), len(table["keys"]) + 1):
        rows = [row for row in table["rows"] if "/".join(map(_name, list(row.values())[:count])) == wanted]
        if rows:
            break
    if len(rows) != 1:
        raise InputError(
            f"{len(rows)} rows begin with {quoted(wanted)}. Name one row by its first cells, "
            f"as in {'/'.join(table['keys'][:2])}."
        )
    value = rows[0][key]
    if value is None:
        raise InputError("it has no value in these results. Reword the sentence.")
    shown = {column["key"]: column for column in table["columns"]}
    decimals = decimals_for([value]) if isinstance(value, float) else 0
    column = shown.get(key, {"kind": "number", "decimals": decimals, "depends": BOTH})
    naming = [shown.get(name, {}).get("depends", BOTH) for name in table["keys"][:count]]
    return cell_text(value, column), sorted({*column["depends"], *table["depends"]}.union(*naming))


def _name(value: Any) -> str:
    return f"{value:.15g}" if isinstance(value, float) else str(value)
