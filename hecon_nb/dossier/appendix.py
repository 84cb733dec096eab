"""The appendix: what was read and how, with which parameters, by which software."""

import json
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import Any

from hecon_nb.report.blocks import Block, heading, paragraph
from hecon_nb.report.content import BOTH, NEITHER, Depends
from hecon_nb.report.language import _, exact, series

# Any other parameter may hold a price or an effect.
_PUBLIC = ("currency", "outcome", "better", "threshold", "budget", "seed")


def text_table(
    caption: str, headings: Sequence[str], rows: Iterable[Sequence[str]], depends: Depends = NEITHER
) -> Block:
    return {
        "kind": "table",
        "name": "",
        "caption": caption,
        "depends": sorted(depends),
        "fixed_order": True,
        "columns": [{"key": text, "heading": text, "kind": "text", "depends": sorted(depends)} for text in headings],
        "rows": [{"cells": list(row), "values": list(row), "strong": False, "section": ""} for row in rows],
    }


def how_read(facts: dict[str, Any]) -> str:
    """One file's reading as a few short statements."""
    marks = {",": _("comma"), ";": _("semicolon"), "\t": _("tab"), " ": _("space"), ".": _("point")}
    parts = [
        "sheet" in facts and _("sheet {name}", name=facts["sheet"]),
        "cells" in facts and _("cells {cells}", cells=facts["cells"]),
        "goes_on" in facts and _("the numbers go on in row {row}, which is not read", row=facts["goes_on"]),
        "goes_right" in facts and _("the numbers go on in column {name}, which is not read", name=facts["goes_right"]),
        facts.get("encoding", "").upper(),
        "separator" in facts and _("separator: {mark}", mark=marks.get(facts["separator"], facts["separator"])),
        "decimal" in facts and _("decimal mark: {mark}", mark=marks[facts["decimal"]]),
        "rows" in facts and _("rows read: {count}", count=exact(facts["rows"])),
        "columns" in facts and _("columns read: {names}", names=series(facts["columns"], 12)),
        "paired" in facts and _("paired by position with: {names}", names=series(facts["paired"], 12)),
        "skipped_rows" in facts and _("rows skipped: {rows}", rows=series(_runs(facts["skipped_rows"]), 12)),
        "skipped_columns" in facts and _("columns skipped: {names}", names=series(facts["skipped_columns"], 12)),
        *(_("{name} multiplied by {factor}", name=n, factor=exact(f)) for n, f in facts.get("scaled", {}).items()),
    ]
    return "; ".join(str(part) for part in parts if part)


def _runs(numbers: list[int]) -> list[str]:
    runs = [[number for _at, number in run] for _key, run in groupby(enumerate(numbers), lambda p: p[1] - p[0])]
    return [str(run[0]) if len(run) == 1 else f"{run[0]}–{run[-1]}" for run in runs]


def _value(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_value(item)}" for key, item in value.items() if item is not None) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_value, value)) + "]"
    return f"{value:.15g}" if isinstance(value, float) else value if isinstance(value, str) else json.dumps(value)


def provenance(front: Block) -> list[Block]:
    def settings(public: bool) -> list[list[str]]:
        rows = []
        for name, appraisal in front["appraisals"].items():
            keys = [f"{k}: {_value(v)}" for k, v in appraisal["parameters"].items() if (k in _PUBLIC) == public]
            rows.append([name, "; ".join([f"type: {appraisal['type']}"] * public + keys)])
        return rows

    files = [[entry["file"], how_read(entry["facts"]), entry["sha256"]] for entry in front["inputs"]]
    versions = ", ".join(f"{name} {version}" for name, version in front["versions"].items())
    profile = front["profile"]
    return [
        paragraph(
            _("With these inputs and settings, the command hecon verify recomputes every result in this dossier.")
        ),
        text_table(_("Input files"), [_("File"), _("How it was read"), "SHA-256"], files, BOTH),
        text_table(_("General settings"), [_("Appraisal"), _("Keys")], settings(True)),
        text_table(_("Other parameters"), [_("Appraisal"), _("Keys")], settings(False), BOTH),
        heading(_("Software and format")),
        paragraph(versions + "."),
        paragraph(_("The layout follows: {source} ({date}).", source=profile["source"], date=profile["date"])),
    ]
