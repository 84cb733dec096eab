"""One submission, from its folder to its dossier."""

import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hecon_nb.errors import InputError, RunError
from hecon_nb.pipeline import freshness, kernel, publish
from hecon_nb.pipeline.imports import skip_iri_grammar

FORMATS = ("html", "pdf", "docx", "xlsx")
SECONDS = 3600.0


@dataclass(frozen=True)
class Options:
    formats: tuple[str, ...] = FORMATS
    trust: bool = False
    seconds: float = SECONDS


@dataclass
class Built:
    """A dossier's files, and what its manifest says about them."""

    files: dict[str, bytes]
    about: dict[str, Any]


def build(
    path: Path, options: Options, report: Callable[[str, float], None] = lambda *_: None, *, fork: bool = False
) -> Built:
    # The kernel starts first, so that its imports and ours run side by side.
    with kernel.started(fork=fork) as running:
        from hecon_nb.pipeline.prepare import prepare

        report("checking the input", 0)
        prepared = prepare(path, trust=options.trust)
        skip_iri_grammar()
        from hecon_nb.pipeline import execute, render

        sliders = "html" in options.formats
        notebook = execute.execute(prepared, running, sliders=sliders, seconds=options.seconds, report=report)
    folder = prepared.submission.folder
    inputs = {reading.file: reading.sha256 for reading in prepared.readings}
    for name in freshness.changed(folder, inputs):
        raise RunError(f"{name} changed while the dossier was being made. Run again.")
    report("typesetting", 1)
    files, document = render.render(notebook, options.formats)
    about = {
        "submission": prepared.submission.file.name,
        "title": document.title,
        "finding": render.headline(document),
        "inputs": inputs | (freshness.loose_files(folder) if prepared.notebooks else {}),
        "recipe": freshness.recipe(options.formats, options.trust),
    }
    return Built(files, about)


def deliver(built: Built, folder: Path, out: Path) -> list[str]:
    """Publish a built dossier, with a note of where its submission is for `hecon verify`."""
    place = str(folder.resolve())
    with suppress(ValueError):  # On another drive there is no relative path.
        place = Path(os.path.relpath(place, out.resolve())).as_posix()
    return publish.publish(out, built.files, built.about | {"folder": place})


def default_out(folder: Path) -> Path:
    out = folder / "dossier"
    if out.is_symlink():
        raise InputError(f"{out} is a link to another place. Remove it, or choose a folder with --out.")
    return out
