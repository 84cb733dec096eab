"""A batch's index: each submission's title, main finding and links, with nothing confidential in it."""

import io
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Literal
from urllib.parse import quote

from hecon_nb.dossier import layouts, sheets
from hecon_nb.errors import InputError
from hecon_nb.pipeline.publish import read_manifest

_LINKS = {"dossier.html": "HTML", "dossier.pdf": "PDF", "dossier.docx": "Word", "tables.xlsx": "Excel"}
_STATES = {"rendered": "Rendered", "unchanged": "Rendered", "refused": "Refused", "failed": "Failed"}


@dataclass(frozen=True)
class Entry:
    name: str
    state: Literal["rendered", "unchanged", "refused", "failed"]
    title: str = ""
    finding: str = ""
    files: tuple[str, ...] = ()
    problem: str = ""

    @classmethod
    def of(cls, name: str, state: Literal["rendered", "unchanged"], out: Path) -> "Entry":
        manifest = read_manifest(out / name)
        return cls(name, state, str(manifest.get("title")), str(manifest.get("finding")), tuple(manifest["files"]))

    def links(self, folder: str = "") -> dict[str, str]:
        return {text: f"{self.name}/{folder}{file}" for file, text in _LINKS.items() if folder + file in self.files}


def _reason(entry: Entry, file: Path) -> str:
    """Why a submission was not rendered. A message may quote a cell, so a confidential one gets no detail."""
    from hecon_nb.intake.reader import Reader

    with suppress(InputError):
        if "confiden" not in (entry.problem + Reader(file.parent, False).text(file.name)).lower():
            # A key that is not understood may have been meant to say so.
            unknown = [line for line in entry.problem.splitlines() if "there is no such key" in line]
            return "\n".join(unknown) or entry.problem
    cause = "It reached the time limit." if "time limit" in entry.problem else "It could not be rendered."
    cause = "Its input has problems." if entry.state == "refused" else cause
    return f"{cause} The details may be confidential; hecon run on its folder gives them."


def files(entries: Sequence[Entry], submissions: Mapping[str, Path]) -> dict[str, bytes]:
    texts = [_reason(entry, submissions[entry.name]) if entry.problem else entry.finding for entry in entries]
    rows = [(entry, _STATES[entry.state], text) for entry, text in zip(entries, texts, strict=True)]
    page = (
        layouts.environment()
        .get_template("docket.html")
        .render(rows=rows, rendered=sum(not e.problem for e in entries))
    )
    file = io.BytesIO()
    with sheets.new_workbook(file) as book:
        sheet, wrapped = book.add_worksheet("Docket"), book.add_format({"text_wrap": True, "valign": "top"})
        sheets.put_header(
            book, sheet, 0, ["Folder", "Title", "State", "Main finding, or problem", "Dossier", "Redacted"]
        )
        for number, (entry, state, text) in enumerate(rows, 1):
            for column, value in enumerate((entry.name, entry.title, state, text)):
                sheets.put(sheet, number, column, value, wrapped)
            for column, links in ((4, entry.links()), (5, entry.links("redacted/"))):
                for link in list(links.values())[:1]:
                    sheet.write_url(number, column, f"external:{quote(link)}", string=link)
        for column, width in enumerate((24, 40, 10, 80, 34, 34)):
            sheet.set_column(column, column, width)
    return {"index.html": page.encode(), "index.xlsx": file.getvalue()}
