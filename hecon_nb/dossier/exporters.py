"""The nbconvert exporters, for `jupyter nbconvert --to dossier_pdf` and JupyterLab's export menu."""

from importlib import import_module
from pathlib import Path
from typing import Any, ClassVar

import nbformat
from nbconvert.exporters import Exporter
from traitlets import Bool, default

from hecon_nb.dossier import cells, redaction
from hecon_nb.dossier.document import assemble
from hecon_nb.errors import InputError
from hecon_nb.intake.reader import Reader


class Dossier(Exporter):
    """Renders any notebook. A caller that has the document already may pass it as `resources["document"]`."""

    writer: ClassVar[str]
    extension: ClassVar[str]
    show_code = Bool(False, help="Show the code of the cells, as a handout does.").tag(config=True)
    solutions = Bool(False, help="End a lesson with the notebook of the same name in solutions/.").tag(config=True)
    redacted = Bool(False, help="Leave out what a dossier's confidential inputs determine.").tag(config=True)

    @default("file_extension")
    def _extension(self) -> str:
        return self.extension

    def from_notebook_node(self, nb: Any, resources: Any = None, **_unused: Any) -> tuple[Any, dict[str, Any]]:
        document = (resources or {}).get("document")
        if document is None:
            if self.solutions:  # Before the preprocessors, so that --execute runs the solutions too.
                nb = _with_solutions(nb, (resources or {}).get("metadata", {}))
            nb, resources = super().from_notebook_node(nb, resources)
            about = resources["metadata"]
            cells.attach_images(nb["cells"], Reader(Path(about.get("path") or ".").absolute(), True), Path())
            whole = assemble(nb, about.get("name", ""), code=self.show_code)
            document = redaction.redacted_copy(whole) if self.redacted else redaction.full_copy(whole)
        output = import_module(f"hecon_nb.dossier.{self.writer}").write(document)
        return output, resources | {"output_extension": self.file_extension}


def _with_solutions(lesson: Any, about: dict[str, str]) -> Any:
    path = Path(about.get("path") or ".", "solutions", f"{about.get('name', 'Notebook')}.ipynb")
    if not path.is_file():
        raise InputError(f"{path} does not exist. Put the solutions there, or leave out --Dossier.solutions.")
    added = nbformat.read(path, as_version=4).cells
    for number, cell in enumerate(added, 1):
        cell.id = f"solution-{number}"
    return nbformat.from_dict(lesson | {"cells": [*lesson.cells, *added]})


class HtmlDossier(Dossier):
    writer, extension = "html", ".html"
    export_from_notebook = "Dossier (HTML)"
    output_mimetype = "text/html"


class PdfDossier(Dossier):
    writer, extension = "pdf", ".pdf"
    export_from_notebook = "Dossier (PDF)"
    output_mimetype = "application/pdf"


class WordDossier(Dossier):
    writer, extension = "word", ".docx"
    export_from_notebook = "Dossier (Word)"
    output_mimetype = "application/vnd.openxmlformats-officedocument.wordprocessingml.document"


EXPORTERS: dict[str, type[Dossier]] = {"html": HtmlDossier, "pdf": PdfDossier, "docx": WordDossier}
