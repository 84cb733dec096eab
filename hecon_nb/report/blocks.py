"""Content as plain JSON, with every cell already worded: the form in which it travels in a notebook."""

import json
import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from hecon_nb.report.content import BOTH, Column, Figure, Finding, Table
from hecon_nb.report.language import _, decimals_for, exact, fixed, percent

MIME = "application/vnd.hecon+json"
Block = dict[str, Any]


def pack(payload: Block) -> Block:
    """As one string, which notebook tools pass on many times faster than they do a tree."""
    return {"format": 1, "json": json.dumps(payload, allow_nan=False, separators=(",", ":"))}


def unpack(packed: Block) -> Block:
    return _parsed(packed["json"])


@lru_cache(maxsize=256)
def _parsed(text: str) -> Block:
    return dict(json.loads(text))


def json_value(value: Any) -> Any:
    """A cell as strict JSON: what does not exist, or has no end, is None."""
    if hasattr(value, "item"):
        value = value.item()
    if isinstance(value, float):
        return value + 0.0 if math.isfinite(value) else None
    return value if isinstance(value, (str, int)) else None


def records(table: Table) -> list[dict[str, Any]]:
    keys = [str(key) for key in table.frame.columns]
    rows = table.frame.to_numpy(dtype=object).tolist()
    return [dict(zip(keys, map(json_value, row), strict=True)) for row in rows]


def column_format(column: Column, rows: Sequence[dict[str, Any]]) -> Block:
    decimals = column.decimals
    if decimals is None:
        decimals = int(column.kind == "percent")
        if column.kind in {"money", "number"}:
            values = [row[column.key] for row in rows if isinstance(row[column.key], (int, float))]
            decimals = decimals_for(values, money=column.kind == "money")
    return {
        "key": column.key,
        "heading": column.heading,
        "kind": column.kind,
        "decimals": decimals,
        "missing": column.missing,
        "depends": sorted(column.depends),
    }


def cell_text(value: Any, column: Block) -> str:
    if value is None:
        return str(column["missing"])
    if isinstance(value, str) or column["kind"] == "text":
        return str(value)
    if column["kind"] == "percent":
        return percent(value, column["decimals"])
    if column["kind"] == "exact":
        return exact(value)
    decimals = column["decimals"]
    if column["kind"] != "count" and 1e-4 < abs(value) * 10**decimals < 0.5:
        decimals = -math.floor(math.log10(abs(value)))  # A small value is not shown as none.
    return fixed(value, decimals)


def table_block(name: str, table: Table) -> Block:
    rows = records(table)
    formats = [column_format(column, rows) for column in table.columns]
    pairs = list(zip(table.columns, formats, strict=True))
    return {
        "kind": "table",
        "name": name,
        "caption": table.caption,
        "note": table.note if rows else _("There is nothing to list."),
        "depends": sorted(table.rows),
        "fixed_order": table.fixed_order,
        "columns": formats,
        "rows": [
            {
                "cells": [c.words(row) if c.words else cell_text(row[c.key], shape) for c, shape in pairs],
                "values": [row.get(column.key) for column in table.columns],
                "strong": bool(table.strong and table.strong(row)),
                "section": table.section(row) if table.section else "",
            }
            for row in rows
        ],
    }


def figure_block(name: str, figure: Figure, svg: str) -> Block:
    return {
        "kind": "figure",
        "name": name,
        "caption": figure.caption,
        "note": figure.note,
        "alt": figure.alt,
        "depends": sorted(figure.depends),
        "svg": svg,
    }


def findings_block(findings: Sequence[Finding]) -> Block:
    items = [
        {"text": f.text, "depends": sorted(f.depends), "caution": f.caution, "summary": f.summary} for f in findings
    ]
    return {"kind": "findings", "findings": items}


def paragraph(text: str) -> Block:
    """Fixed wording, which no redaction touches."""
    return {"kind": "paragraph", "text": text}


def heading(text: str) -> Block:
    return {"kind": "heading", "text": text}


def stored_table(table: Table) -> Block:
    """Every row and column of a table's frame, unrounded, with the formats of the columns that are shown."""
    rows = records(table)
    return {
        "caption": table.caption,
        "depends": sorted(table.rows),
        "keys": [str(key) for key in table.frame.columns],
        "columns": [column_format(column, rows) for column in table.columns],
        "rows": rows,
    }


def entangled(tree: Any, mixed: frozenset[str]) -> Any:
    """The same blocks, with whatever depends on one of the mixed inputs depending on both."""
    if isinstance(tree, list):
        return [entangled(item, mixed) for item in tree]
    if not isinstance(tree, dict):
        return tree
    widened = (
        {"depends": sorted(BOTH)} if isinstance(tree.get("depends"), list) and mixed & set(tree["depends"]) else {}
    )
    return {key: entangled(item, mixed) for key, item in tree.items()} | widened
