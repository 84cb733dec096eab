"""The dossier as a Word document, with real headings, captions and tables."""

import base64
import io
import re
from collections.abc import Iterator
from xml.sax.saxutils import escape

from hecon_nb.dossier import fitting, pandoc, pdf, word_styles
from hecon_nb.dossier.document import Document
from hecon_nb.dossier.pandoc import Node
from hecon_nb.report.blocks import Block
from hecon_nb.report.language import _, speaking

TWIPS = 20  # To a point.


def write(document: Document) -> bytes:
    vectors = [block for block in document.blocks("figure") if "svg" in block]
    pictures = iter(pdf.rasterise(vectors))
    nodes = [_xml(_front(document))]
    for number, chapter in enumerate(document.chapters):
        if chapter.heading:
            nodes.append({"t": "Header", "c": [1, [f"chapter{number}", [], []], pandoc.words(chapter.title)]})
        for block in chapter.blocks:
            nodes += _nodes(block, pictures)
    source = pandoc.document(nodes, lang="en-GB" if document.language.code == "en" else document.language.code)
    return word_styles.finish(io.BytesIO(pandoc.convert(source, "--from=json", "--to=docx", "--output=-")), document)


def _xml(text: str) -> Node:
    return pandoc.raw("openxml", text)


def _run(text: str, *, marked: object = False, bold: bool = False, size: float | None = None) -> str:
    looks = "<w:b/>" * bold + (f'<w:sz w:val="{round(2 * size)}"/>' if size else "")
    looks += '<w:highlight w:val="yellow"/>' if marked else ""
    return f'<w:r><w:rPr>{looks}</w:rPr><w:t xml:space="preserve">{escape(text)}</w:t></w:r>'


def _paragraph(style: str, runs: str, extra: str = "") -> str:
    return f'<w:p><w:pPr><w:pStyle w:val="{style}"/>{extra}</w:pPr>{runs}</w:p>'


def _front(document: Document) -> str:
    parts = [_paragraph("Title", _run(document.title))]
    if document.cover:
        parts.append(_paragraph("Subtitle", _run(document.subtitle)))
        parts += [_paragraph("BodyText", _run(f"{name}: ", bold=True) + _run(text)) for name, text in document.details]
        parts.append(_paragraph("Note", _run(document.disclaimer)))
        with speaking(document.language):
            parts.append(_paragraph("TOCHeading", _run(_("Contents")), "<w:pageBreakBefore/>"))
        opening = (
            _field_part("begin")
            + '<w:r><w:instrText>TOC \\o "1-1" \\h \\z</w:instrText></w:r>'
            + _field_part("separate")
        )
        for number, chapter in enumerate(document.chapters):
            link = f'<w:hyperlink w:anchor="chapter{number}">{_run(chapter.title)}</w:hyperlink>'
            closing = _field_part("end") * (chapter is document.chapters[-1])
            parts.append(_paragraph("toc1", opening * (number == 0) + link + closing))
    return "".join(parts)


def _field_part(kind: str) -> str:
    return f'<w:r><w:fldChar w:fldCharType="{kind}"/></w:r>'


def _caption(block: Block, *, above: bool) -> str:
    if "label" not in block:
        return ""
    # The number is a field, so Word renumbers it in a form that the table is pasted into.
    before, number, after = re.split(r"(\d+)", block["label"], maxsplit=1)
    name = "".join(re.findall(r"\w", before + after))
    field = f'<w:fldSimple w:instr="SEQ {name} \\* ARABIC">{_run(number, bold=True)}</w:fldSimple>'
    runs = _run(before, bold=True) + field + _run(f"{after}. ", bold=True) + _run(block["caption"])
    return _paragraph("Caption", runs, "<w:keepNext/>" if above or block.get("note") else '<w:keepNext w:val="0"/>')


def _nodes(block: Block, pictures: Iterator[bytes]) -> list[Node]:
    kind, marked = block["kind"], block.get("marked")
    note = _paragraph("Note", _run(block.get("note", "")))
    if kind == "prose":
        return list(block["tree"])
    if kind == "heading":
        return [{"t": "Header", "c": [2, pandoc.NO_ATTRIBUTES, pandoc.words(block["text"])]}]
    if kind == "figure":
        data = base64.b64encode(next(pictures)).decode() if "svg" in block else block["image"]
        target = [f"data:{block.get('mime', 'image/png')};base64,{data}", ""]
        image = {
            "t": "Image",
            "c": [["", [], [["width", f"{fitting.image_inches(block):.2f}in"]]], pandoc.words(block["alt"]), target],
        }
        style = [["custom-style", "Confidential Figure" if marked else "Figure"]]
        framed = {"t": "Div", "c": [["", [], style], [{"t": "Para", "c": [image]}]]}
        return [framed, _xml(_caption(block, above=False) + note * bool(block.get("note")))]
    if kind == "table":
        tables = _paragraph("Note", "").join(_table(part, marked) for part in fitting.fit(block))
        return [_xml(_caption(block, above=True) + tables + note)]
    if kind == "findings":
        lines = (
            _run("! " * item["caution"], bold=True) + _run(item["text"], marked=item.get("marked"))
            for item in block["findings"]
        )
        return [_xml("".join(_paragraph("Finding", line) for line in lines))]
    if kind == "withheld":
        return [_xml(_caption(block, above=True) + _paragraph("Withheld", _run(block["text"])))]
    if kind == "code":
        return [_xml("".join(_paragraph("Code", _run(line, marked=marked)) for line in block["text"].splitlines()))]
    return [] if kind == "sliders" else [_xml(_paragraph("BodyText", _run(block["text"], marked=marked)))]


def _table(part: Block, marked: object) -> str:
    """Formatted in the cells themselves, since a style is lost when a table is pasted into another document."""
    widths = [round(width * TWIPS) for width in part["widths"]]
    size, columns = part["size"] - 1, part["columns"]  # Arial is wider than the font that the table is fitted to.

    def cell(text: str, at: int, *, keep: bool, shade: bool = False, span: int = 1, **looks: object) -> str:
        properties = f'<w:tcW w:w="{sum(widths[at : at + span])}" w:type="dxa"/>'
        properties += f'<w:gridSpan w:val="{span}"/>' * (span > 1)
        properties += '<w:shd w:val="clear" w:color="auto" w:fill="E9EFF5"/><w:vAlign w:val="bottom"/>' * shade
        side = "left" if columns[at]["kind"] == "text" or span > 1 else "right"
        extra = "<w:keepNext/>" * keep + '<w:spacing w:before="30" w:after="30"/>'
        extra += '<w:ind w:left="80"/>' * fitting.follows_number(columns, at) + f'<w:jc w:val="{side}"/>'
        run = _run(text, marked=looks.get("marked"), bold=bool(looks.get("bold")), size=size)
        return f"<w:tc><w:tcPr>{properties}</w:tcPr>{_paragraph('Compact', run, extra)}</w:tc>"

    def row(cells: str, header: bool = False) -> str:
        return f"<w:tr><w:trPr><w:cantSplit/>{'<w:tblHeader/>' * header}</w:trPr>{cells}</w:tr>"

    rows = [
        row("".join(cell(c["heading"], at, keep=True, shade=True, bold=True) for at, c in enumerate(columns)), True)
    ]
    section, keep = "", len(part["rows"]) <= 12
    for line in part["rows"]:
        if line["section"] != section:
            section = line["section"]
            rows.append(row(cell(section, 0, keep=True, span=len(columns), bold=True, marked=marked)))
        texts = enumerate(line["cells"])
        rows.append(
            row(
                "".join(
                    cell(t, at, keep=keep, bold=line["strong"], marked=columns[at].get("marked")) for at, t in texts
                )
            )
        )
    rule = 'w:val="single" w:space="0"'
    borders = "".join(f'<w:{side} {rule} w:sz="8" w:color="1D3A57"/>' for side in ("top", "bottom"))
    margins = "".join(
        f'<w:{side} w:w="{round(fitting.PADDING * TWIPS / 2)}" w:type="dxa"/>' for side in ("left", "right")
    )
    return (
        f'<w:tbl><w:tblPr><w:tblW w:w="5000" w:type="pct"/><w:tblBorders>{borders}'
        f'<w:insideH {rule} w:sz="2" w:color="C8CED4"/></w:tblBorders><w:tblLayout w:type="fixed"/>'
        f"<w:tblCellMar>{margins}</w:tblCellMar></w:tblPr><w:tblGrid>"
        + "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
        + f"</w:tblGrid>{''.join(rows)}</w:tbl>"
    )
