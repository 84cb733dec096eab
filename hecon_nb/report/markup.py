"""Blocks as HTML, the same in a notebook, a widget and a dossier. All text is escaped here."""

import base64
from collections.abc import Callable, Iterable
from functools import cache
from html import escape

from hecon_nb import resources
from hecon_nb.report.blocks import Block


@cache
def stylesheet() -> str:
    return (resources.LAYOUTS / "blocks.css").read_text(encoding="utf-8")


def for_notebook(blocks: Iterable[Block]) -> str:
    # MathJax would read two dollar amounts as a formula.
    body = "".join(map(render, blocks)).replace("$", "<span>$</span>")
    return f'<style>{stylesheet()}</style><div class="hecon tex2jax_ignore mathjax_ignore">{body}</div>'


def render(block: Block) -> str:
    return _RENDERERS[block["kind"]](block)


def _text(text: str, marked: object = False) -> str:
    return f"<mark>{escape(text)}</mark>" if marked and text else escape(text)


def _caption(block: Block) -> str:
    label = f"<b>{escape(block['label'])}.</b> " if "label" in block else ""
    return f"<figcaption>{label}{escape(block['caption'])}</figcaption>" if label or block["caption"] else ""


def _note(block: Block) -> str:
    return f'<p class="note">{escape(block["note"])}</p>' if block.get("note") else ""


def _findings(block: Block) -> str:
    items = (
        f'<li class="{"caution" if item["caution"] else "finding"}">{_text(item["text"], item.get("marked"))}</li>'
        for item in block["findings"]
    )
    return f'<ul class="findings">{"".join(items)}</ul>'


def _cell(text: str, side: str, marked: object) -> str:
    unbroken = not side and any(len(word) > 40 for word in text.split())
    attribute = ' class="long"' if unbroken else side
    return f"<td{attribute}>{_text(text, marked)}</td>"


def _table(block: Block) -> str:
    columns = block["columns"]
    sides = ["" if column["kind"] == "text" else ' class="n"' for column in columns]
    head = "".join(f'<th scope="col"{s}>{escape(c["heading"])}</th>' for c, s in zip(columns, sides, strict=True))
    lines, section = [], ""
    for row in block["rows"]:
        if row["section"] != section:
            section = row["section"]
            text = _text(section, block.get("marked"))
            lines.append(f'<tr class="section"><th colspan="{len(columns)}">{text}</th></tr>')
        cells = zip(row["cells"], columns, sides, strict=True)
        line = "".join(_cell(cell, side, column.get("marked")) for cell, column, side in cells)
        lines.append(f'<tr class="strong">{line}</tr>' if row["strong"] else f"<tr>{line}</tr>")
    return (
        f'<figure class="table">{_caption(block)}<div class="scroll" tabindex="0"><table>'
        f"<thead><tr>{head}</tr></thead><tbody>{''.join(lines)}</tbody></table></div>{_note(block)}</figure>"
    )


def image_uri(block: Block) -> str:
    if "svg" in block:
        return "data:image/svg+xml;base64," + base64.b64encode(block["svg"].encode()).decode()
    return f"data:{block['mime']};base64,{block['image']}"


def _figure(block: Block) -> str:
    marked = ' class="marked"' if block.get("marked") else ""
    alt = escape(block["alt"]).replace("$", "&#36;")
    size = f' style="max-width: {int(block["pixels"])}px"' if "pixels" in block else ""
    return f'<figure><img{marked}{size} alt="{alt}" src="{image_uri(block)}">{_caption(block)}{_note(block)}</figure>'


def _withheld(block: Block) -> str:
    return f'<figure class="table">{_caption(block)}<p class="withheld">{escape(block["text"])}</p></figure>'


_RENDERERS: dict[str, Callable[[Block], str]] = {
    "findings": _findings,
    "table": _table,
    "figure": _figure,
    "withheld": _withheld,
    "paragraph": lambda block: f"<p>{escape(block['text'])}</p>",
    "heading": lambda block: f"<h3>{escape(block['text'])}</h3>",
    "code": lambda block: f"<pre>{_text(block['text'], block.get('marked'))}</pre>",
}
