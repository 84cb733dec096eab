"""An executed notebook as the files of a dossier, held in memory until all of them are ready."""

import json
import re
from collections.abc import Callable, Collection
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import nbformat

from hecon_nb.dossier import redaction
from hecon_nb.dossier.document import Document, assemble, records_of
from hecon_nb.dossier.exporters import EXPORTERS
from hecon_nb.report.blocks import Block

RESULTS_FORMAT = 1


def results(notebook: Any) -> Block:
    front = notebook.metadata["hecon"]
    # A user's own notebook need not show any result.
    silent = {
        name: {"type": front["appraisals"][name]["type"], "findings": [], "tables": {}} for name in front["order"]
    }
    appraisals = {
        name: {
            "type": record["type"],
            "parameters": front["appraisals"].get(name, {}).get("parameters"),
            "findings": [finding["text"] for finding in record["findings"]],
            "tables": {key: table["rows"] for key, table in record["tables"].items()},
        }
        for name, record in (silent | records_of(notebook)).items()
    }
    inputs = {entry["file"]: entry["sha256"] for entry in front["inputs"]}
    about = {key: front[key] for key in ("title", "date", "versions")}
    return {"format": RESULTS_FORMAT, **about, "inputs": inputs, "appraisals": appraisals}


def headline(document: Document) -> str:
    """The main finding, for a list of dossiers. It comes from the redacted copy, where there is one."""
    public = redaction.redacted_copy(document) if document.confidential else document
    return str(next((item["text"] for block in public.blocks("findings") for item in block["findings"]), ""))


def render(notebook: Any, formats: Collection[str]) -> tuple[dict[str, bytes], Document]:
    document = assemble(notebook)
    copies = {"": redaction.full_copy(document)}
    if document.confidential:
        copies["redacted/"] = redaction.redacted_copy(document)
    jobs: dict[str, Callable[[], bytes]] = {
        f"{folder}dossier.{kind}": partial(_export, kind, notebook, copy)
        for folder, copy in copies.items()
        for kind in EXPORTERS
        if kind in formats
    }
    if "xlsx" in formats:
        from hecon_nb.dossier import excel

        jobs["tables.xlsx"] = partial(excel.write, copies[""], records_of(notebook))
    with ThreadPoolExecutor(3) as pool:
        figures = pool.submit(_figures, document, png=bool({"docx", "xlsx"} & set(formats)))
        pending = {name: pool.submit(job) for name, job in jobs.items()}
        files = {
            "results.json": json.dumps(results(notebook), indent=1, ensure_ascii=False, allow_nan=False).encode(),
            "dossier.ipynb": nbformat.v4.writes(notebook).encode(),
        }
        return {name: job.result() for name, job in pending.items()} | files | figures.result(), document


def _export(kind: str, notebook: Any, document: Document) -> bytes:
    output, _ = EXPORTERS[kind]().from_notebook_node(notebook, {"document": document})
    return output.encode() if isinstance(output, str) else bytes(output)


def _figures(document: Document, *, png: bool) -> dict[str, bytes]:
    figures = [block for block in document.blocks("figure") if "svg" in block and "number" in block]
    names = [f"figures/{block['number']:02}-{re.sub(r'[^a-z_]', '', block['name']) or 'figure'}" for block in figures]
    files = {f"{name}.svg": block["svg"].encode() for name, block in zip(names, figures, strict=True)}
    if png:
        from hecon_nb.dossier import pdf

        files |= {f"{name}.png": content for name, content in zip(names, pdf.rasterise(figures), strict=True)}
    return files
