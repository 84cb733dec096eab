"""A notebook's cells as blocks: what results showed, and the user's own prose and outputs."""

import base64
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from hecon_nb import limits
from hecon_nb.dossier import pandoc, prose
from hecon_nb.errors import InputError, quoted
from hecon_nb.intake.reader import Reader
from hecon_nb.intake.text import printable
from hecon_nb.report.blocks import MIME, Block, unpack
from hecon_nb.report.content import BOTH

Cell = dict[str, Any]
_LEFT_OUT = {"guidance", "parameters", "injected-parameters"}
_IMAGE = re.compile(r"(!\[[^\]]*\]\()(?!attachment:|data:)([^)\s]+)")


def attach_images(cells: list[Cell], reader: Reader, folder: Path) -> None:
    """Embed the image files that Markdown cells link to, so that the notebook stands alone."""
    for cell in cells:

        def attach(link: re.Match[str], cell: Cell = cell) -> str:
            if "://" in link[2]:
                return link[0][1:]  # Nothing is fetched, so it becomes a link.
            content = reader.content((folder / unquote(link[2])).as_posix(), limits.IMAGE_BYTES)
            suffix = Path(link[2]).suffix.lower().lstrip(".")
            attachments = cell.setdefault("attachments", {})
            name = f"file-{len(attachments)}.{suffix}"
            mime = "image/" + {"jpg": "jpeg", "svg": "svg+xml"}.get(suffix, suffix)
            attachments[name] = {mime: base64.b64encode(content).decode()}
            return f"{link[1]}attachment:{name}"

        if cell["cell_type"] == "markdown" and is_shown(cell):
            cell["source"] = _IMAGE.sub(attach, cell["source"])


def is_shown(cell: Cell) -> bool:
    return not _LEFT_OUT & set(cell["metadata"].get("tags", []))


def payloads(cell: Cell) -> list[Block]:
    """What results displayed in this cell."""
    return [unpack(output["data"][MIME]) for output in cell.get("outputs", []) if MIME in output.get("data", {})]


def blocks_of(cell: Cell, *, code: bool = False) -> Iterator[Block]:
    # Nothing says what a user's cell was computed from, so it is secret unless they tag it `public`.
    depends = [] if "public" in cell["metadata"].get("tags", []) else sorted(BOTH)
    if cell["cell_type"] == "markdown":
        yield from _markdown(cell["source"], cell.get("attachments", {}), depends)
    elif cell["cell_type"] == "code":
        if code and cell["source"].strip():
            yield {"kind": "code", "text": printable(cell["source"]), "depends": depends}
        for output in cell["outputs"]:
            yield from _output(output, cell["metadata"].get("caption", ""), depends)


def _markdown(text: str, attachments: dict[str, dict[str, str]], depends: list[str]) -> list[Block]:
    def load(target: str) -> bytes:
        for content in attachments.get(unquote(target).removeprefix("attachment:"), {}).values():
            return base64.b64decode(content)
        raise InputError(f"the image {quoted(target)} is not in the notebook. Paste it into the cell.")

    blocks = prose.to_blocks(pandoc.read(printable(text), prose.NOTEBOOK_MARKDOWN), load, depends)
    return [block | {"depends": depends} for block in blocks]


def _output(output: dict[str, Any], caption: str, depends: list[str]) -> Iterator[Block]:
    data = output.get("data", {})
    if MIME in data:
        yield from unpack(data[MIME])["blocks"]
    elif "image/svg+xml" in data:
        yield prose.picture("output", lambda _: data["image/svg+xml"].encode(), caption, depends)
    elif image := data.get("image/png") or data.get("image/jpeg"):
        yield prose.picture("output", lambda _: base64.b64decode(image), caption, depends)
    elif text := data.get("text/markdown") or data.get("text/latex"):
        yield from _markdown(text, {}, depends)
    elif "text/html" in data:
        yield from _html(data["text/html"], caption, depends)
    elif "application/vnd.jupyter.widget-view+json" not in data and output.get("name") != "stderr":
        text = re.sub(r"\x1b\[[\d;]*m", "", output.get("text") or data.get("text/plain") or output.get("evalue", ""))
        if text.strip() and not re.match(r"\[?<(?:matplotlib|Figure|Axes)|Text\(", text):
            yield {"kind": "code", "text": printable(text).rstrip(), "depends": depends}


def _html(html: str, caption: str, depends: list[str]) -> Iterator[Block]:
    tables: list[Block] = []

    def lift(node: pandoc.Node) -> list[pandoc.Node] | None:
        if node["t"] == "Table":
            tables.append(_table(node["c"], caption, depends))
        return [] if node["t"] in {"Table", "Image"} else None

    rest = pandoc.rewrite(pandoc.read(printable(html), "html-native_divs"), lift)
    yield from tables
    yield from prose.to_blocks(rest, lambda _: b"", depends)


def _table(parts: list[Any], caption: str, depends: list[str]) -> Block:
    """A DataFrame's HTML, laid out as the dossier's own tables are."""
    specifications, head, bodies, foot = parts[2:]
    rows = [*head[1], *(row for body in bodies for row in (*body[2], *body[3])), *foot[1]]
    cells = [[""] * len(specifications) for _ in rows]
    busy = [0] * len(specifications)  # The row up to which a cell from above fills each column.
    for number, (_, row) in enumerate(rows):
        free = (column for column in range(len(busy)) if busy[column] <= number)
        for _, _, height, width, content in row:
            for _, column in zip(range(width), free, strict=False):
                cells[number][column], busy[column] = pandoc.text_of(content), number + height
    top, body = cells[: len(head[1])], cells[len(head[1]) :]
    columns = [
        {
            "key": str(at),
            "heading": " ".join(row[at] for row in top).strip(),
            "kind": "number" if all(re.fullmatch(r"[-+\d.,e%]*|NaN", row[at]) for row in body) else "text",
            "depends": depends,
        }
        for at in range(len(specifications))
    ]
    lines = [{"cells": row, "values": row, "strong": False, "section": ""} for row in body]
    return {
        "kind": "table",
        "name": "",
        "caption": caption,
        "depends": depends,
        "own": True,
        "columns": columns,
        "rows": lines,
    }
