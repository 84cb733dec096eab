"""The dossier as one HTML file that needs nothing else."""

from markupsafe import Markup

from hecon_nb.dossier import layouts, pandoc
from hecon_nb.dossier.document import Document
from hecon_nb.report import markup
from hecon_nb.report.blocks import Block
from hecon_nb.report.language import _, speaking


def write(document: Document) -> str:
    def lower(node: pandoc.Node) -> list[pandoc.Node] | None:
        return [node | {"c": [node["c"][0] + 1, *node["c"][1:]]}] if node["t"] == "Header" else None

    trees = [pandoc.rewrite(block["tree"], lower) for block in document.blocks("prose")]
    *passages, footnotes = pandoc.write_each(trees, "html", "--mathml")
    remaining = iter(passages)

    def render(block: Block) -> Markup:
        return Markup(
            f'<div class="prose">{next(remaining)}</div>' if block["kind"] == "prose" else markup.render(block)
        )

    with speaking(document.language):
        words = {
            "contents": _("Contents"),
            "explore": _("Try other values"),
            "submitted": _("These are the submitted values."),
            "changed": _("These are not the submitted values."),
            "reset": _("Back to the submitted values"),
        }
    return (
        layouts.environment()
        .get_template("dossier.html")
        .render(document=document, render=render, words=words, footnotes=Markup(footnotes))
    )
