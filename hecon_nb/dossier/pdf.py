"""The dossier as tagged PDF, through Typst. Text reaches Typst as data, never as markup."""

import base64
import json
import re
import tempfile
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import typst

from hecon_nb import resources
from hecon_nb.dossier import fitting, pandoc
from hecon_nb.dossier.document import Document
from hecon_nb.errors import InputError, quoted
from hecon_nb.report.blocks import Block
from hecon_nb.report.language import _, speaking

_OTHER_SCRIPTS = re.compile("[\u0590-\u1dff\u2e80-\U0010ffff]")
PIXELS_PER_INCH = 240


@cache
def _fonts(system: bool) -> Any:
    spec = find_spec("matplotlib")
    assert spec and spec.origin
    return typst.Fonts(include_system_fonts=system, font_paths=[str(Path(spec.origin).parent / "mpl-data/fonts/ttf")])


def _compile(layout: str, data: object, images: list[Block], **options: Any) -> Any:
    text = json.dumps(data, ensure_ascii=False)
    with tempfile.TemporaryDirectory() as folder:
        root = Path(folder)
        (root / "main.typ").write_bytes((resources.LAYOUTS / layout).read_bytes())
        (root / "data.json").write_text(text, encoding="utf-8")
        for number, block in enumerate(images):
            content = block["svg"].encode() if "svg" in block else base64.b64decode(block["image"])
            (root / _image_name(number, block)).write_bytes(content)
        # The fonts that ship give the same pages everywhere; the system's are for scripts that they lack.
        fonts = _fonts(any(map(_OTHER_SCRIPTS.search, [text, *(block.get("svg", "") for block in images)])))
        try:
            return typst.compile(str(root / "main.typ"), root=folder, font_paths=fonts, **options)
        except typst.TypstError as error:
            raise InputError(f"an image or a formula could not be typeset: {quoted(error, 200)}") from None


def _image_name(number: int, block: Block) -> str:
    return f"{number}.{'svg' if 'svg' in block else block['mime'].removeprefix('image/')}"


def rasterise(figures: list[Block]) -> list[bytes]:
    """Vector figures as sharp PNG, without drawing them again."""
    if not figures:
        return []
    names = [_image_name(number, block) for number, block in enumerate(figures)]
    pages = _compile("figures.typ", names, figures, format="png", ppi=PIXELS_PER_INCH)
    return pages if isinstance(pages, list) else [pages]


def _quote(node: pandoc.Node) -> list[pandoc.Node] | None:
    if node["t"] != "Str":
        return None
    escaped = node["c"].replace("\\", "\\\\").replace('"', '\\"')
    return [pandoc.raw("typst", f'#"{escaped}";', "RawInline")]


def write(document: Document) -> bytes:
    trees = [pandoc.rewrite(block["tree"], _quote) for block in document.blocks("prose")]
    passages = iter(pandoc.write_each(trees, "typst"))
    images: list[Block] = []

    def prepared(block: Block) -> Block:
        shown = {key: value for key, value in block.items() if key not in {"svg", "image", "rows", "columns", "tree"}}
        if block["kind"] == "table":
            return shown | {"parts": fitting.fit(block)}
        if block["kind"] == "figure":
            images.append(block)
            return shown | {"file": _image_name(len(images) - 1, block), "inches": fitting.image_inches(block)}
        return shown | {"markup": next(passages)} if block["kind"] == "prose" else shown

    chapters = [
        {
            "title": chapter.title,
            "new_page": chapter.new_page,
            "blocks": [prepared(block) for block in chapter.blocks if block["kind"] != "sliders"],
        }
        for chapter in document.chapters
    ]
    fields = ("title", "subtitle", "details", "disclaimer", "banner", "cover")
    with speaking(document.language):
        data = {name: getattr(document, name) for name in fields} | {"chapters": chapters, "contents": _("Contents")}
    content: bytes = _compile("dossier.typ", data | {"language": document.language.code.partition("_")[0]}, images)
    return content
