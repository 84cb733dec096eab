"""What several test files need."""

import html
import io
import json
import os
import re
import subprocess
import sys
import time
import zipfile
from contextlib import suppress
from pathlib import Path

import psutil
import pypdf
import pytest
import yaml

from hecon_nb import resources
from hecon_nb.pipeline import job, run

ROOT = Path(__file__).resolve().parent.parent
HECON = [sys.executable, "-P", "-m", "hecon_nb"]
ANNEX = "strategy,cost,effect\nA,375000,7\nB,403000,17\nC,380000,10\nD,424000,18\nE,390000,9\nF,401000,13\n"


def submit(folder, appraisal=None, files=None, **keys):
    """Write a submission of one incremental appraisal, unless told otherwise."""
    folder.mkdir(parents=True, exist_ok=True)
    appraisals = [{"type": "incremental", "data": "data.csv"} | (appraisal or {})]
    content = {"format": 1, "title": "A test", "date": "2026-01-31", "appraisals": appraisals} | keys
    files = {"submission.yaml": yaml.safe_dump(content, allow_unicode=True), "data.csv": ANNEX} | (files or {})
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(text.encode() if isinstance(text, str) else text)
    return folder


def hecon(*arguments, **options):
    environment = os.environ | {"PYTHONUTF8": "1"} | options.pop("env", {})
    command = [*HECON, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=600, env=environment, **options)


def attempt(folder, formats=("html",), **options):
    """Build as a batch does, which is quick. Gives the dossier, or the failure."""
    return job.build_apart(folder, run.Options(tuple(formats), **options))


def build(folder, formats=("html",), **options):
    built = attempt(folder, formats, **options)
    assert isinstance(built, run.Built), built.message
    return built.files


def tables(files, appraisal="incremental"):
    return json.loads(files["results.json"])["appraisals"][appraisal]["tables"]


def edited(*cells, kind="incremental"):
    """The template with more cells at its end: code, or (kind, source, tags)."""
    notebook = json.loads((resources.TEMPLATES / f"{kind}.ipynb").read_bytes())
    for number, cell in enumerate(cells):
        cell_type, source, tags = ("code", cell, []) if isinstance(cell, str) else cell
        extra = {"outputs": [], "execution_count": None} if cell_type == "code" else {}
        notebook["cells"].append(
            {"cell_type": cell_type, "id": f"own-{number}", "metadata": {"tags": tags}, "source": source} | extra
        )
    return json.dumps(notebook)


def with_notebook(folder, *cells, **keys):
    return submit(folder, {"notebook": "own.ipynb"}, {"own.ipynb": edited(*cells)} | keys.pop("files", {}), **keys)


def source_of(name, content):
    if name.endswith(".pdf"):
        return "\n".join(page.extract_text() for page in pypdf.PdfReader(io.BytesIO(content)).pages)
    if name.endswith((".docx", ".xlsx")):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return "".join(archive.read(part).decode() for part in archive.namelist() if part.endswith(".xml"))
    return content.decode()


def squeezed(text):
    return "".join(text.split())


def text_of(files, name):
    """What a reader sees, without white space."""
    text = source_of(name, files[name])
    if not name.endswith(".pdf"):
        text = html.unescape(
            re.sub(r"<[^>]*>", "", re.sub(r"<(script|style|template)\b.*?</\1>", "", text, flags=re.S))
        )
    return squeezed(text)


def link(path, target):
    """Windows lets few users make links."""
    with suppress(OSError):
        path.symlink_to(target, target_is_directory=target.is_dir())
    if os.name == "nt" and not path.is_symlink():
        pytest.skip("links cannot be made here")


def snapshot(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return value


def hanging(marker):
    """A cell that notes its kernel's process id, and then never ends."""
    return f"import os, pathlib, time\npathlib.Path({str(marker)!r}).write_text(str(os.getpid()))\ntime.sleep(900)"


def noted_pid(marker):
    return int(wait_for(lambda: marker.exists() and marker.read_text()))


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
