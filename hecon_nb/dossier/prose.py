"""Markdown as blocks. Whatever could act as markup of another kind, or fetch anything, is taken out here."""

import base64
import io
import json
import re
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any
from urllib.parse import unquote
from xml.parsers import expat

from hecon_nb import limits
from hecon_nb.dossier import pandoc
from hecon_nb.dossier.pandoc import Node
from hecon_nb.errors import InputError, located, quoted
from hecon_nb.intake.reader import Reader
from hecon_nb.intake.text import printable
from hecon_nb.report.blocks import Block
from hecon_nb.report.content import BOTH

_OFF = (
    "raw_html raw_tex raw_attribute native_divs native_spans latex_macros yaml_metadata_block pandoc_title_block "
    "subscript superscript fancy_lists example_lists implicit_figures blank_before_header auto_identifiers"
)
_MARKDOWN = "markdown+lists_without_preceding_blankline" + "".join(f"-{name}" for name in _OFF.split())
NOTEBOOK_MARKDOWN = f"{_MARKDOWN}-citations"
CITED_VALUE = re.compile(r"\{\{\s*(\w[\w .-]*/\w+/[^{}\n]*?\w)\s*\}\}")
_CLASSES = {"confidential", "public", "cited"}

_HOW = "Mark a phrase as [text]{.confidential}, or put paragraphs between `::: confidential` and `:::`."
_ATTEMPTED_MARK = re.compile(r"""(?:\{|\]\(|:::|class\s*=)[\s.#{"']*confiden""", re.I)
_PIPE_TABLE = re.compile(r"^(?P<head>.*)\n(?=.*\|)(?=.*-)(?P<rule>[-|: \t>]+)$(?P<rows>(?:\n(?=.*\|).+)*)", re.M)

ImageLoader = Callable[[str], bytes]


def read_file(name: str, reader: Reader, *, citations: bool, confidential: bool) -> list[Block]:
    """An applicant's Markdown file. A cited value stays a placeholder until the results are known."""
    if name.lower().endswith((".doc", ".docx", ".pdf", ".odt", ".rtf")):
        raise InputError(f"{name}: prose must be Markdown. Save the text as a plain .md file.")
    # A comment is invisible to its author's preview, so it must not surface in a dossier.
    text = re.sub(r"<!--.*?-->", "", printable(reader.text(name)).replace("\r\n", "\n"), flags=re.S)
    with located(name):
        text, citing = CITED_VALUE.subn(lambda cited: f"[{cited[1].encode().hex()}]{{.cited}}", text)
        # Markdown would take 5*3*2 for italics.
        text = "\n".join(_with_own_numbers(re.sub(r"(?<=\d)(?=\*\d)", r"\\", text).split("\n")))
        tree = pandoc.read(text, _MARKDOWN + "-tex_math_dollars" + ("" if citations else "-citations"))
        pandoc.rewrite(tree, _check_marks)
        if json.dumps(tree).count('["cited"]') < citing or re.search(r"\{\{\s*[A-Za-z][\w-]*[./]\w", text):
            raise InputError(
                "a cited value is mistyped, indented or inside code. Write {{ appraisal/table/row/column }}."
            )
        _check_secrets(text, tree, confidential)
        _check_tables(text)
        folder = Path(name.replace("\\", "/")).parent

        def load(target: str) -> bytes:
            return reader.content(
                target if ":" in target else (folder / unquote(target)).as_posix(), limits.IMAGE_BYTES
            )

        return to_blocks(tree, load, depends=[])


def _with_own_numbers(lines: list[str]) -> Iterator[str]:
    """Markdown renumbers lines that open with a number and a point, such as dates. Only a real list is left as one."""
    last: dict[str, int] = {}  # The number of each open list's last item, by its indent.
    fenced = False
    for previous, line in zip(["", *lines], lines, strict=False):
        fenced ^= line.lstrip().startswith(("```", "~~~"))
        if not fenced and (item := re.match(r"([ \t>]*)(\d{1,9})\.(?=\s|$)", line)):
            indent, number = item[1], int(item[2])
            if indent in last:
                listed = number == last[indent] + 1 or number == last[indent] == 1
            else:
                listed = number == 1 or (number < 100 and not previous.strip("> "))
            if listed:
                last = {outer: at for outer, at in last.items() if len(outer) < len(indent)} | {indent: number}
            else:
                # After an item it keeps a line of its own.
                apart = f"{indent.rstrip()}\n" * bool(re.match(r"[ \t>]*\d+\.\s", previous))
                line = f"{apart}{indent}{item[2]}\\{line[item.end(2) :]}"
        elif other := re.match(r"([ \t>]*)(?:[-*+]|#+)\s", line):
            last = {outer: at for outer, at in last.items() if len(outer) < len(other[1])}
        elif line[:1].strip(">").strip() and not previous.strip():
            last = {}
        yield line


def _check_marks(node: Node) -> None:
    """A mark that is misspelt or misplaced would let a secret through, so it is refused."""
    if node["t"] == "Str" and re.search(r"\{\s*\.\w{4}|:::", node["c"]):
        raise InputError(f"the mark in {quoted(node['c'])} is not complete. {_HOW}")
    if node["t"] in {"Span", "Div", "Header", "Link", "Code", "Image"}:
        classes = set(node["c"][node["t"] == "Header"][1]) - {"uri", "email", "unnumbered"}
        allowed = _CLASSES if node["t"] in {"Span", "Div", "Image"} else set()
        if classes - allowed:
            raise InputError(f"the mark {quoted(min(classes - allowed))} means nothing here. {_HOW}")


def _check_tables(text: str) -> None:
    """Markdown drops the cells that a row has beyond its table's width."""

    def width(row: str) -> int:
        return re.sub(r"\\.|`[^`]*`", "x", row).strip(" \t>").strip("|").count("|") + 1

    for table in _PIPE_TABLE.finditer(re.sub(r"^(```|~~~).*?^\1", "", text, flags=re.M | re.S)):
        for row in [table["head"], *table["rows"].splitlines()]:
            if width(row.rstrip("| \t")) > width(table["rule"]):
                raise InputError(
                    f"the row {quoted(row)} has more cells than its table has columns. Add a column, or write a bar "
                    "inside a cell as \\|."
                )


def _check_secrets(text: str, tree: list[Node], confidential: bool) -> None:
    attempts, marks = len(_ATTEMPTED_MARK.findall(text)), json.dumps(tree).count('["confidential"]')
    if attempts > marks:
        raise InputError(f"a confidential mark has no effect: it is mistyped, indented or inside code. {_HOW}")
    for block in re.findall(r"^:::+[ {.]*confidential.*?(?:^:::+ *$|\Z)", text, re.M | re.S):
        if defined := re.search(r"^\[[^\]]+\]:", block, re.M):
            raise InputError(
                f"{defined[0]} can be used outside its confidential block. Move it out, and mark its text."
            )
    if marks and not confidential:
        raise InputError(
            "it marks text as confidential, but no redacted copy is asked for. Add `confidential: [cost]`."
        )


def to_blocks(tree: list[Node], load: ImageLoader, depends: list[str]) -> list[Block]:
    """Passages of prose, with each image lifted out as a figure after the paragraph that held it."""
    blocks: list[Block] = []
    for node in _without_attributes(tree):
        figures: list[Block] = []
        secret = '"confidential"' in json.dumps(node)

        def clean(inner: Node, figures: list[Block] = figures, secret: bool = secret) -> list[Node] | None:
            if inner["t"] == "Image":
                (_, classes, _), caption, (target, _) = inner["c"]
                if '"cited"' in json.dumps(caption):
                    raise InputError(f"the caption of {quoted(target)} cites a value. Cite it in the text instead.")
                hidden = depends if "public" in classes and not secret else sorted(BOTH)
                figures.append(picture(target, load, pandoc.text_of(caption), hidden))
                return []
            if inner["t"] == "Link" and not re.match(r"https?://|mailto:", inner["c"][2][0]):
                return list(inner["c"][1])
            return [] if inner["t"] in {"RawInline", "RawBlock"} or inner == {"t": "Para", "c": []} else None

        if kept := pandoc.rewrite([node], clean):
            if not blocks or blocks[-1]["kind"] != "prose":
                blocks.append({"kind": "prose", "tree": [], "depends": depends})
            blocks[-1]["tree"] += kept
        blocks += figures
    return blocks


def _without_attributes(tree: Any) -> Any:
    if isinstance(tree, dict):
        return {key: _without_attributes(value) for key, value in tree.items()}
    if not isinstance(tree, list):
        return tree
    if [type(item) for item in tree] == [str, list, list]:
        return ["", [name for name in tree[1] if name in _CLASSES], []]
    return [_without_attributes(item) for item in tree]


def picture(target: str, load: ImageLoader, caption: str, depends: list[str]) -> Block:
    """A user's image. Its caption is theirs too, so it is withheld along with it."""
    from PIL import Image

    block = {"kind": "figure", "name": "", "caption": caption, "alt": caption, "depends": depends, "own": True}
    content = None if target.startswith("data:") else load(target)
    try:
        content = base64.b64decode(target.partition(",")[2]) if content is None else content
        if b"<svg" in content[:2000]:
            svg = content.decode()
            if re.search(
                r"""<(?:\w+:)?(?:script|foreignObject)|<!ENTITY|@import|(?:href\s*=|url\()(?!\s*["']?(?:#|data:))""",
                svg,
            ):
                raise InputError(
                    f"the image {quoted(target)} holds a script or a link to another file. Save it as PNG."
                )
            svg = re.sub(r"<!--.*?-->|<metadata\b.*?</metadata>", "", svg[svg.index("<svg") :], flags=re.S)
            expat.ParserCreate().Parse(svg, True)
            return block | {"svg": svg}
        with Image.open(io.BytesIO(content), formats=["PNG", "JPEG", "GIF", "BMP", "WEBP"]) as image:
            limits.at_most(image.width * image.height, 50_000_000, f"pixels in {quoted(target)}")
            # Saved afresh, which proves that it is whole and drops its metadata.
            kind, saved = "jpeg" if image.format == "JPEG" else "png", io.BytesIO()
            image.convert("RGB" if kind == "jpeg" else "RGBA").save(saved, kind, quality=92, icc_profile=None)
            size = {"pixels": image.width, "aspect": image.height / image.width}
        return block | size | {"mime": f"image/{kind}", "image": base64.b64encode(saved.getvalue()).decode()}
    except InputError:
        raise
    except (OSError, ValueError, SyntaxError, expat.ExpatError, Image.DecompressionBombError):
        raise InputError(f"the image {quoted(target)} cannot be read. Save it as PNG, JPEG or SVG.") from None


def add_references(sections: dict[str, list[Block]], name: str, reader: Reader, language: str) -> list[Block]:
    """Resolve the citations in all the prose, in place, and give the list of references."""
    passages = [block for blocks in sections.values() for block in blocks if block["kind"] == "prose"]
    text, suffix = reader.text(name), Path(name).suffix.lower()
    with located(name), tempfile.TemporaryDirectory() as folder:
        if suffix not in {".bib", ".ris", ".json"}:
            raise InputError("a bibliography must be a .bib, .ris or CSL .json file.")
        Path(folder, f"references{suffix}").write_text(text, encoding="utf-8")
        divisions = [{"t": "Div", "c": [pandoc.NO_ATTRIBUTES, passage["tree"]]} for passage in passages]
        options = ("--from=json", "--to=json", "--citeproc", f"--bibliography=references{suffix}")
        source = pandoc.document(divisions, lang="en-GB" if language == "en" else language)
        resolved = json.loads(pandoc.convert(source, *options, folder=Path(folder)))["blocks"]
        known = {
            entry["c"][0][0].removeprefix("ref-") for extra in resolved[len(passages) :] for entry in extra["c"][1]
        }

        def settle(node: Node) -> list[Node] | None:
            for citation in node["c"][0] if node["t"] == "Cite" else []:
                if citation["citationId"] not in known:
                    raise InputError(
                        f"it has no entry {quoted(citation['citationId'])}, which the prose cites. Add it."
                    )
            return list(node["c"][1]) if node["t"] == "Cite" else None

        trees = [pandoc.rewrite(division["c"][1], settle) for division in resolved]
        blocks = [to_blocks(tree, lambda _: b"", depends=[]) for tree in trees]
    for passage, found in zip(passages, blocks, strict=False):
        passage["tree"] = [node for block in found for node in block.get("tree", [])]
    return [block for found in blocks[len(passages) :] for block in found]
