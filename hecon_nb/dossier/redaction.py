"""The two copies of a dossier with confidential inputs: one with the secrets highlighted, one without them.

A redacted block is built afresh from what is known to be public, so a kind of block that is new here is left out.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace

from hecon_nb.dossier import pandoc
from hecon_nb.dossier.document import Document
from hecon_nb.dossier.pandoc import Node
from hecon_nb.report.blocks import Block
from hecon_nb.report.content import BOTH
from hecon_nb.report.language import _, speaking

Secret = Callable[[Iterable[str]], bool]


def full_copy(document: Document) -> Document:
    """The whole dossier, with whatever is confidential highlighted."""
    with speaking(document.language):
        banner = _("Confidential. Highlighted values must not be published.") if document.confidential else ""
        return _copy(document, banner, lambda block, secret: [_marked(block, secret)])


def redacted_copy(document: Document) -> Document:
    with speaking(document.language):
        return _copy(document, _("Redacted copy. Confidential values are withheld."), _redacted)


def _copy(document: Document, banner: str, change: Callable[[Block, Secret], list[Block]]) -> Document:
    def secret(depends: Iterable[str]) -> bool:
        return bool(document.confidential & (BOTH if "confidential" in depends else set(depends)))

    chapters = []
    for chapter in document.chapters:
        blocks: list[Block] = []
        for block in (new for old in chapter.blocks for new in change(old, secret)):
            # A run of withheld passages shows as one, since even their number could tell something.
            if not (block["kind"] == "withheld" and blocks[-1:] == [block]):
                blocks.append(block)
        chapters.append(replace(chapter, blocks=blocks))
    return replace(document, chapters=chapters, banner=banner)


def _marked(block: Block, secret: Secret) -> Block:
    whole = secret(block.get("depends", ()))
    if block["kind"] == "table":
        columns = [column | {"marked": whole or secret(column["depends"])} for column in block["columns"]]
        return block | {"columns": columns, "marked": whole}
    if block["kind"] == "findings":
        items = [item | {"marked": secret(item["depends"])} for item in block["findings"]]
        return block | {"findings": items[: block.get("most")]}
    if block["kind"] == "sliders":
        return block | {"views": [[_marked(part, secret) for part in view] for view in block["views"]]}
    if block["kind"] == "prose":

        def change(node: Node) -> list[Node] | None:
            if node["t"] == "Span" and secret(node["c"][0][1]):
                return [pandoc.span(node["c"][1], "mark")]
            return pandoc.rewrite([node], _highlight) if node["t"] == "Div" and secret(node["c"][0][1]) else None

        return block | {"tree": pandoc.rewrite(block["tree"], _highlight if whole else change)}
    return block | {"marked": whole}


def _highlight(node: Node) -> list[Node] | None:
    return [node | {"c": [pandoc.span(node["c"], "mark")]}] if node["t"] in {"Para", "Plain"} else None


def _withheld(block: Block) -> Block:
    notice = {"kind": "withheld", "text": _("Withheld, because it depends on confidential input."), "caption": ""}
    if "label" in block:
        notice |= {"label": block["label"], "caption": "" if block.get("own") else block["caption"]}
    return notice


def _redacted(block: Block, secret: Secret) -> list[Block]:
    kind = block["kind"]
    if kind in {"heading", "paragraph"}:
        return [block]
    if kind == "sliders":
        return []
    if kind == "findings":
        public = [item for item in block["findings"] if not secret(item["depends"])][: block.get("most")]
        notice = {"text": _("Findings that depend on confidential input are withheld."), "caution": False}
        return [{"kind": "findings", "findings": [*public, notice]}]
    if secret(block.get("depends", BOTH)) or kind not in {"table", "figure", "prose", "code"}:
        return [_withheld(block)]
    if kind == "table":
        return [_redacted_table(block, [secret(column["depends"]) for column in block["columns"]])]
    if kind == "prose":

        def change(node: Node) -> list[Node] | None:
            if node["t"] not in {"Span", "Div"} or not secret(node["c"][0][1]):
                return None
            notice = [{"t": "Emph", "c": pandoc.words(f"[{_('withheld')}]")}]
            return notice if node["t"] == "Span" else [{"t": "Para", "c": notice}]

        return [block | {"tree": pandoc.rewrite(block["tree"], change)}]
    return [block]


def _redacted_table(block: Block, hidden: list[bool]) -> Block:
    rows = block["rows"]
    if not block.get("fixed_order") and not block.get("own"):
        # The order of the rows would give away a ranking, so they are sorted by what is visible.
        sections = list(dict.fromkeys(row["section"] for row in rows))

        def visible(row: Block) -> list[object]:
            values = [value for value, hide in zip(row["values"], hidden, strict=True) if not hide]
            return [
                sections.index(row["section"]),
                *((0, v, "") if isinstance(v, (int, float)) else (1, 0, str(v)) for v in values),
            ]

        rows = sorted(rows, key=visible)
    return block | {
        "columns": [{"heading": column["heading"], "kind": column["kind"]} for column in block["columns"]],
        "rows": [
            {
                "cells": [_("withheld") if hide else cell for cell, hide in zip(row["cells"], hidden, strict=True)],
                "strong": False,
                "section": row["section"],
            }
            for row in rows
        ],
    }
