"""The Word document's page, styles, header and footer."""

import io
import zipfile
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Emu, Inches, Mm, Pt, RGBColor

from hecon_nb.dossier.document import Document
from hecon_nb.dossier.fitting import TEXT_WIDTH, image_inches

INK = RGBColor(0x1D, 0x3A, 0x57)
# Size, space before and space after, in points.
_STYLES = {
    "Normal": (10, 0, 6),
    "Body Text": (10, 0, 6),
    "First Paragraph": (10, 0, 6),
    "Compact": (10, 1, 1),
    "Title": (26, 150, 12),
    "Subtitle": (13, 0, 40),
    "Heading 1": (16, 22, 8),
    "Heading 2": (12, 14, 4),
    "Heading 3": (11, 10, 3),
    "Heading 4": (10, 8, 3),
    "TOC Heading": (16, 0, 8),
    "toc 1": (10, 0, 3),
    "Caption": (9, 12, 4),
    "Figure": (10, 10, 0),
    "Confidential Figure": (10, 10, 0),
    "Note": (8, 3, 8),
    "Finding": (10, 2, 4),
    "Withheld": (9.5, 2, 10),
    "Code": (8.5, 0, 0),
    "Page Edge": (8.5, 0, 0),
}
_BACKDROPS = {
    name: f'<w:shd {nsdecls("w")} w:val="clear" w:color="auto" w:fill="{fill}"/>'
    for name, fill in {"Finding": "EEF3F8", "Withheld": "EEEEEE", "Code": "F4F4F4"}.items()
}
_FRAME = (
    f'<w:{side} w:val="single" w:sz="24" w:space="2" w:color="FFE98A"/>' for side in ("top", "left", "bottom", "right")
)
_BACKDROPS["Confidential Figure"] = f"<w:pBdr {nsdecls('w')}>{''.join(_FRAME)}</w:pBdr>"


def finish(file: io.BytesIO, document: Document) -> bytes:
    word = docx.Document(file)
    existing = {style.name.lower(): style for style in word.styles}
    for name, (size, before, after) in _STYLES.items():
        style = existing.get(name.lower()) or word.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        _restyle(style, name, size, 0 if name == "Title" and not document.cover else before, after)
    page = word.sections[0]
    page.page_width, page.page_height, page.top_margin, page.bottom_margin = Mm(210), Mm(297), Mm(25), Mm(24)
    page.left_margin = page.right_margin = Pt((Mm(210).pt - TEXT_WIDTH) / 2)
    page.header_distance = page.footer_distance = Mm(12)
    page.different_first_page_header_footer = document.cover
    for header, text in ((page.header, document.banner or document.title), (page.first_page_header, document.banner)):
        header.paragraphs[0].style = "Page Edge"
        header.paragraphs[0].add_run(text).bold = bool(document.banner)
    footer = page.footer.paragraphs[0]
    footer.style, footer.alignment = "Page Edge", WD_ALIGN_PARAGRAPH.RIGHT
    footer._p.append(parse_xml(f'<w:fldSimple {nsdecls("w")} w:instr="PAGE"><w:r><w:t>1</w:t></w:r></w:fldSimple>'))
    breaks = {chapter.title for chapter in document.chapters if chapter.new_page}
    for paragraph in word.paragraphs:
        if paragraph.text in breaks and paragraph.style and paragraph.style.name == "Heading 1":
            paragraph.paragraph_format.page_break_before = True
    # Pandoc has fitted the pictures to a narrower page of its own.
    for shape, figure in zip(word.inline_shapes, document.blocks("figure"), strict=True):
        width = Inches(image_inches(figure))
        shape.width, shape.height = width, Emu(round(shape.height * width / shape.width))
        shape._inline.attrib.update({"distL": "0", "distR": "0"})  # Else LibreOffice pushes it into the margin.
    word.core_properties.title = document.title[:255]
    saved = io.BytesIO()
    word.save(saved)
    return _undated(saved)


def _restyle(style: Any, name: str, size: float, before: float, after: float) -> None:
    for themed in style.element.xpath("w:rPr/w:rFonts | w:rPr/w:color | w:rPr/w:spacing"):
        themed.getparent().remove(themed)
    heading = "Heading" in name or name == "Title"
    if name in _BACKDROPS:
        style.element.remove(style.element.get_or_add_pPr())
        style.element.get_or_add_pPr().append(parse_xml(_BACKDROPS[name]))
    font, paragraph = style.font, style.paragraph_format
    # Every system has Arial or a font of the same widths. A wider stand-in would break numbers in tables.
    font.name, font.size = "Consolas" if name == "Code" else "Arial", Pt(size)
    font.bold, font.italic = heading, name == "Withheld"
    if heading:
        font.color.rgb = INK
    paragraph.space_before, paragraph.space_after = Pt(before), Pt(after)
    paragraph.alignment = WD_ALIGN_PARAGRAPH.LEFT
    paragraph.keep_with_next = heading or name.endswith("Figure")


def _undated(file: io.BytesIO) -> bytes:
    """The same archive without the time of writing, so that equal documents are equal files."""
    copy = io.BytesIO()
    with zipfile.ZipFile(file) as source, zipfile.ZipFile(copy, "w") as target:
        for name in source.namelist():
            target.writestr(zipfile.ZipInfo(name), source.read(name), zipfile.ZIP_DEFLATED)
    return copy.getvalue()
