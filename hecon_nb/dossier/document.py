"""An executed notebook as a document: a cover, and chapters of blocks in the profile's order."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from hecon_nb.dossier import appendix, cells, cheers, cited, pandoc
from hecon_nb.errors import position
from hecon_nb.report import language
from hecon_nb.report.blocks import Block, heading
from hecon_nb.report.language import _

SUMMARY_FINDINGS = 4


@dataclass
class Chapter:
    heading: str
    blocks: list[Block]
    number: str = ""
    key: str = ""  # The appraisal's id or the section's key.
    new_page: bool = False

    @property
    def title(self) -> str:
        return f"{self.number} {self.heading}".strip()


@dataclass
class Document:
    language: language.Language
    title: str
    chapters: list[Chapter]
    subtitle: str = ""
    details: list[tuple[str, str]] = field(default_factory=list)
    disclaimer: str = ""
    banner: str = ""  # Says that a copy is confidential, or redacted.
    confidential: frozenset[str] = frozenset()
    cover: bool = True

    def blocks(self, kind: str) -> list[Block]:
        return [block for chapter in self.chapters for block in chapter.blocks if block["kind"] == kind]


def records_of(notebook: dict[str, Any]) -> dict[str, Block]:
    """Each result's tables, by its appraisal's id. Further results in one notebook are numbered after it."""
    records: dict[str, Block] = {}
    for cell in notebook["cells"]:
        for payload in cells.payloads(cell):
            if "record" in payload:
                name = cell["metadata"].get("appraisal", payload["record"]["type"])
                names = (name if count == 1 else f"{name}#{count}" for count in range(1, len(records) + 2))
                records[next(name for name in names if name not in records)] = payload["record"]
    return records


def assemble(notebook: dict[str, Any], name: str = "", *, code: bool = False) -> Document:
    front = notebook["metadata"].get("hecon", {})
    shown = [payload for cell in notebook["cells"] for payload in cells.payloads(cell)]
    spoken = language.load(front.get("language", shown[0]["language"] if shown else "en"), front.get("wording"))
    with language.speaking(spoken):
        if "appraisals" in front:
            document = _dossier(notebook, front)
        else:
            document = _loose(notebook, name, code or front.get("handout", False))
        _label(document)
    return document


def _worded(texts: dict[str, str]) -> str:
    return texts.get(language.current().code) or _(texts.get("en") or next(iter(texts.values()), ""))


def _dossier(notebook: dict[str, Any], front: Block) -> Document:
    profile, records = front["profile"], records_of(notebook)
    appraisals = list(_appraisal_chapters(notebook, front))
    chapters = []
    for section in profile["sections"]:
        if blocks := front["prose"].get(section["key"]):
            blocks = cited.fill(blocks, records, records.__getitem__)
            chapters.append(Chapter(_worded(section["heading"]), blocks, key=section["key"]))
        if section["appraisals"] and appraisals[0] not in chapters:
            chapters += appraisals
    chapters += [] if appraisals[0] in chapters else appraisals
    for number, chapter in enumerate(chapters, 1):
        chapter.number = str(number)
    places = {chapter.key: _("Chapter {title}", title=chapter.title) for chapter in chapters}
    ending = [Chapter(_("References"), front["references"])] if front["references"] else []
    ending.append(Chapter(_("Appendix: inputs and settings"), appendix.provenance(front)))
    if front["cheers"] is not None:
        ending.append(Chapter(_("Appendix: CHEERS 2022"), cheers.checklist(front["cheers"], places, records)))
    # A summary that fits on one page can then be handed out alone.
    chapters[0].new_page = len(appraisals) <= 3
    for chapter in ending[bool(front["references"]) :]:
        chapter.new_page = True
    summary = _summary(appraisals) + _coverage(profile, chapters, appraisals)
    details = [(_("Applicant"), front["applicant"]), (_("Date"), language.long_date(date.fromisoformat(front["date"])))]
    return Document(
        language.current(),
        front["title"],
        [Chapter(_("Summary of findings"), summary), *chapters, *ending],
        subtitle=_worded(profile["name"]),
        details=[detail for detail in details if detail[1]],
        disclaimer=_("This dossier is not issued or approved by any council."),
        confidential=frozenset(front["confidential"]),
    )


def _appraisal_chapters(notebook: dict[str, Any], front: Block) -> Iterator[Chapter]:
    lead, entries = front["profile"]["lead"], {name: front["appraisals"][name] for name in front["order"]}
    headings: dict[str, str] = {}
    own = {name: [c for c in notebook["cells"] if c["metadata"].get("appraisal") == name] for name in entries}
    for name in entries:
        headings[name] = next((payload["heading"] for cell in own[name] for payload in cells.payloads(cell)), name)
    for name in sorted(entries, key=lambda name: [*lead, entries[name]["type"]].index(entries[name]["type"])):
        blocks = [block for cell in own[name] if cells.is_shown(cell) for block in cells.blocks_of(cell)]
        repeated = list(headings.values()).count(headings[name]) > 1 and name != entries[name]["type"]
        title = f"{headings[name]}: {name}" if repeated else headings[name]
        yield Chapter(title, [_laid_out(block, front["profile"]["tables"]) for block in blocks], key=name)


def _laid_out(block: Block, layouts: dict[str, Block]) -> Block:
    """A table with the profile's columns, headings and caption."""
    layout = layouts.get(block["name"]) if block["kind"] == "table" else None
    if not layout:
        return block
    keys = [column["key"] for column in block["columns"]]
    wanted = layout["columns"] or keys
    for key in [*wanted, *layout["headings"]]:
        position(key, keys, f"profile > tables > {block['name']}", "column")
    # What a type adds to a table that the profile knows, such as standard errors, is kept.
    order = [keys.index(key) for key in wanted] + [
        at for at, k in enumerate(keys) if k.endswith("_se") and k not in wanted
    ]
    columns = [block["columns"][at] for at in order]
    return block | {
        "caption": _worded(layout["caption"]) if layout["caption"] else block["caption"],
        "columns": [
            c | {"heading": _worded(layout["headings"][c["key"]])} if c["key"] in layout["headings"] else c
            for c in columns
        ],
        "rows": [
            row | {part: [row[part][at] for at in order] for part in ("cells", "values")} for row in block["rows"]
        ],
    }


def _summary(appraisals: list[Chapter]) -> list[Block]:
    blocks = []
    for chapter in appraisals:
        if findings := next((block for block in chapter.blocks if block["kind"] == "findings"), None):
            main = [item for item in findings["findings"] if item["summary"]]
            blocks += [heading(chapter.title), findings | {"findings": main, "most": SUMMARY_FINDINGS}]
    return blocks


def _coverage(profile: Block, chapters: list[Chapter], appraisals: list[Chapter]) -> list[Block]:
    rows = []
    for section in profile["sections"]:
        numbers = [
            c.number for c in chapters if (section["appraisals"] if c in appraisals else c.key == section["key"])
        ]
        if section["expected"]:
            span = numbers[0] if len(numbers) == 1 else "–".join(numbers[:1] + numbers[-1:])
            rows.append([_worded(section["heading"]), span or _("Not in this dossier")])
    return [appendix.text_table(_("What this dossier covers"), [_("Domain"), _("Chapter")], rows)] if rows else []


def _loose(notebook: dict[str, Any], name: str, code: bool) -> Document:
    """Any other notebook. Its first heading is the title, and the main ones after that begin chapters."""
    title, chapters = "", [Chapter("", [])]
    for cell in filter(cells.is_shown, notebook["cells"]):
        for payload in cells.payloads(cell):
            if not title and chapters[-1].heading != payload["heading"] and (len(chapters) == 1 or chapters[-1].key):
                chapters.append(Chapter(payload["heading"], [], key="result"))
        for block in cells.blocks_of(cell, code=code):
            if block["kind"] != "prose":
                chapters[-1].blocks.append(block)
            for node in block.get("tree", []):
                level = node["c"][0] if node["t"] == "Header" else 9
                if level == 1 and not title:
                    title = pandoc.text_of(node)
                elif level <= 2:
                    chapters.append(Chapter(pandoc.text_of(node), []))
                else:
                    chapters[-1].blocks.append(block | {"tree": [node]})
    chapters = [chapter for chapter in chapters if chapter.blocks or chapter.heading]
    # A lesson numbers its exercises, and a second numbering would be mistaken for that one.
    if not notebook["metadata"].get("hecon", {}).get("handout"):
        for number, chapter in enumerate((chapter for chapter in chapters if chapter.heading), 1):
            chapter.number = str(number)
    return Document(language.current(), title or name or _("Notebook"), chapters, cover=False)


def _label(document: Document) -> None:
    """Number the tables and figures, and set the headings in prose below their chapter's."""
    counts = {"table": 0, "figure": 0}
    for chapter in document.chapters:
        levels = [n["c"][0] for block in chapter.blocks for n in block.get("tree", []) if n["t"] == "Header"]

        def demote(node: pandoc.Node, top: int = min(levels, default=1)) -> list[pandoc.Node] | None:
            if node["t"] != "Header":
                return None
            return [node | {"c": [min(max(node["c"][0] - top, 0) + 2, 4), *node["c"][1:]]}]

        for at, block in enumerate(chapter.blocks):
            if block["kind"] == "prose":
                chapter.blocks[at] = block | {"tree": pandoc.rewrite(block["tree"], demote)}
            elif block["kind"] in counts and (block["caption"] or not block.get("own")):
                counts[block["kind"]] += 1
                number = counts[block["kind"]]
                label = (
                    _("Table {number}", number=number)
                    if block["kind"] == "table"
                    else _("Figure {number}", number=number)
                )
                chapter.blocks[at] = block | {"label": label, "number": number}
