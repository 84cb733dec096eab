"""Tables and figures fitted to an A4 page. A wide table gets smaller type or, failing that, several parts."""

from hecon_nb.report.blocks import Block

TEXT_WIDTH = 468.0  # Points.
PADDING = 8.0
SIZES = (9.0, 8.5, 8.0, 7.5)
LONGEST_WORD = 22  # A longer one may be broken.


def _ems(text: str) -> float:
    return sum(
        0.28 if c in " .,:;()il'-/" else 1.0 if c > "\u2e80" else 0.68 if c.isupper() or c in "mw%" else 0.52
        for c in text
    )


def follows_number(columns: list[Block], at: int) -> bool:
    """Such a column of text is indented, to stand clear of the number."""
    return bool(at and columns[at]["kind"] == "text" != columns[at - 1]["kind"])


def _needs(block: Block, at: int) -> tuple[float, float]:
    """A column's least and ideal widths, in ems."""
    column = block["columns"][at]
    texts = {row["cells"][at] for row in block["rows"]}
    unbroken = texts if column["kind"] != "text" else {w[:LONGEST_WORD] for text in texts for w in text.split()}
    heading = [1.1 * _ems(word[:LONGEST_WORD]) for word in column["heading"].split()]
    least = max([1.0, *heading, *(1.06 * _ems(text) for text in unbroken)])
    ideal = max([least, 0.6 * _ems(column["heading"]), *(1.06 * _ems(text) for text in texts)])
    indent = 0.5 * follows_number(block["columns"], at)
    return least + indent, ideal + indent


def fit(block: Block) -> list[Block]:
    """The table in one part or more, each with a type `size` and its columns' `widths` in points."""
    needs = [_needs(block, at) for at in range(len(block["columns"]))]

    def least(columns: list[int], size: float) -> float:
        return sum(needs[at][0] * size + PADDING for at in columns)

    parts = [[0]] if needs else []
    for at in range(1, len(needs)):
        if least([*parts[-1], at], SIZES[-1]) > TEXT_WIDTH and len(parts[-1]) > 1:
            parts.append([0])
        parts[-1].append(at)
    fitted = []
    for columns in parts:
        size = next((size for size in SIZES if least(columns, size) <= TEXT_WIDTH), SIZES[-1])
        spare = TEXT_WIDTH - least(columns, size)
        extra = {}
        # Modest wishes are met in full, so that only the longest texts wrap.
        for left, at in enumerate(sorted(columns, key=lambda at: needs[at][1] - needs[at][0])):
            extra[at] = min((needs[at][1] - needs[at][0]) * size, spare / (len(columns) - left))
            spare -= extra[at]
        widths = [needs[at][0] * size + PADDING + extra[at] + spare / len(columns) for at in columns]
        rows = [row | {"cells": [row["cells"][at] for at in columns]} for row in block["rows"]]
        fitted.append(
            {"size": size, "widths": widths, "columns": [block["columns"][at] for at in columns], "rows": rows}
        )
    return fitted


def image_inches(block: Block) -> float:
    """How wide to print a figure: the text's width, unless it is a small or tall picture."""
    return float(min(TEXT_WIDTH / 72, block.get("pixels", 1e9) / 96, 8 / block.get("aspect", 0.1)))
