"""Everything that can be known of a submission before a kernel runs: its problems, its inputs and its prose."""

import datetime
import json
import os
import platform
from dataclasses import asdict, dataclass, field
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from hecon_nb import __version__, limits
from hecon_nb.appraisals import submission_reader
from hecon_nb.dossier import cells, cheers, cited, prose
from hecon_nb.errors import InputError, collecting, located, quoted, refuse
from hecon_nb.intake import submission as submissions
from hecon_nb.intake import types
from hecon_nb.intake.reader import Reader, Reading
from hecon_nb.intake.submission import Appraisal, Submission
from hecon_nb.report.blocks import Block
from hecon_nb.report.voice import language_of, own_wording

_VERSIONED = ("numpy", "scipy", "pandas", "matplotlib", "papermill", "nbconvert")


@dataclass
class Prepared:
    submission: Submission
    readings: list[Reading] = field(default_factory=list)
    notebooks: dict[str, dict[str, Any]] = field(default_factory=dict)  # The user's own, by appraisal.
    prose: dict[str, list[Block]] = field(default_factory=dict)
    references: list[Block] = field(default_factory=list)


def prepare(path: Path, *, trust: bool, follow_sources: bool = False) -> Prepared:
    """Read and check a submission, and refuse it with every problem found.

    To check a `source` or a cited value, its appraisal has to be computed; a run leaves this to its kernel.
    """
    problems: list[str] = []
    submission = submissions.load(path, trust=trust, problems=problems)
    prepared, front = Prepared(submission), submission.front
    reader = submission_reader(submission, {})
    with collecting(problems):
        language_of(submission, front.language)
    for appraisal in submission.appraisals.values():
        if appraisal.notebook:
            with collecting(problems):
                prepared.notebooks[appraisal.id] = _own_notebook(appraisal, reader)
        source = getattr(appraisal.settings, "source", None)
        with collecting(problems), located(f"appraisal {quoted(appraisal.id)}"):
            if source is None or (follow_sources and not problems):
                types.read(appraisal.settings, reader)
            else:
                _note_files(appraisal, reader)
    for section, name in front.prose.items():
        with collecting(problems):
            prepared.prose[section] = prose.read_file(
                name, reader, citations=front.bibliography is not None, confidential=bool(front.confidential)
            )
    if follow_sources and not problems and not prepared.notebooks:
        record = cache(lambda name: reader.source(name)._record())
        for section, blocks in prepared.prose.items():
            with collecting(problems), located(front.prose[section]):
                cited.fill(blocks, submission.appraisals, record)
    if front.bibliography:
        with collecting(problems):
            prepared.references = prose.add_references(prepared.prose, front.bibliography, reader, front.language)
    items = [str(number) for number in range(1, cheers.ITEMS + 1)]
    problems += [
        f"`cheers`: {quoted(item)} is no item. Use 1 to 28." for item in front.cheers or {} if item not in items
    ]
    refuse(problems, most=200)
    for reading in [*submission.readings, *reader.readings]:
        if reading not in prepared.readings:
            prepared.readings.append(reading)
    return prepared


def _note_files(appraisal: Appraisal, reader: Reader) -> None:
    """Hash the files of an appraisal that only its kernel will read."""
    for key, spec in type(appraisal.settings).model_fields.items():
        value = getattr(appraisal.settings, key)
        if value is not None and any(getattr(part, "json_schema", {}).get("title") == "file" for part in spec.metadata):
            reader.content(value if isinstance(value, str) else value["file"])


def _own_notebook(appraisal: Appraisal, reader: Reader) -> dict[str, Any]:
    name = appraisal.notebook or ""
    if not reader.trust:
        raise InputError(f"{name}: a notebook is code, and runs only if you pass --trust. Read it first.")
    content = reader.content(name, limits.FILE_BYTES)
    with located(name):
        try:
            notebook: dict[str, Any] = json.loads(content)
            for cell in notebook["cells"]:
                cell["source"], cell["metadata"] = "".join(cell["source"]), dict(cell["metadata"])
        except (ValueError, KeyError, TypeError, AttributeError):
            raise InputError("this is not a notebook. Save it again from JupyterLab.") from None
        cells.attach_images(notebook["cells"], reader, Path(name.replace("\\", "/")).parent)
    return notebook


def today() -> datetime.date:
    epoch = os.environ.get("SOURCE_DATE_EPOCH", "")
    return (
        datetime.datetime.fromtimestamp(int(epoch), datetime.UTC).date() if epoch.isdigit() else datetime.date.today()
    )


def front_matter(prepared: Prepared) -> Block:
    """What the exporters need besides the cells. It is stored in the notebook, which can then be rendered alone."""
    submission, front = prepared.submission, prepared.submission.front
    appraisals = {}
    for name, appraisal in submission.appraisals.items():
        parameters = appraisal.settings.model_dump(mode="json", exclude={"language", "title"})
        stated = {key: value for key, value in parameters.items() if value not in (None, [], {})}
        appraisals[name] = {"type": appraisal.kind, "parameters": stated}
    return {
        "title": front.title,
        "applicant": front.applicant,
        "date": (front.date or today()).isoformat(),
        "language": front.language,
        "wording": own_wording(submission, front.language),
        "profile": submission.profile.model_dump(mode="json"),
        "confidential": sorted(set(front.confidential)),
        "cheers": front.cheers,
        "prose": prepared.prose,
        "references": prepared.references,
        "appraisals": appraisals,
        "order": list(appraisals),
        "inputs": [asdict(reading) for reading in prepared.readings],
        "versions": {
            "hecon-nb": __version__,
            "Python": platform.python_version(),
            **{n: version(n) for n in _VERSIONED},
        },
    }
