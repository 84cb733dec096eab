"""`hecon lab`: the user's own copies of the templates or the course, opened in JupyterLab."""

import json
import os
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from urllib.parse import quote

from hecon_nb import resources
from hecon_nb.errors import InputError
from hecon_nb.intake import submission as submissions
from hecon_nb.intake.reader import Reader
from hecon_nb.intake.submission import Appraisal, Submission

COURSE_FOLDER = "hecon-course"
COURSE_START = "00-start.ipynb"


def _write_new(path: Path, content: bytes) -> None:
    """A copy that exists holds someone's work, and is left alone."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with suppress(FileExistsError), path.open("xb") as file:
        file.write(content)


def copy_course(folder: Path) -> Path:
    for source in resources.COURSE.rglob("*"):
        name = source.relative_to(resources.COURSE)
        if source.is_file() and not any(part.startswith((".", "__")) for part in name.parts):
            _write_new(folder / name, source.read_bytes())
    return folder / COURSE_START


def working_copy(submission: Submission, appraisal: Appraisal) -> Path:
    if appraisal.notebook:
        return Reader(submission.folder, submission.trust).path(appraisal.notebook)
    notebook = json.loads((resources.TEMPLATES / f"{appraisal.kind}.ipynb").read_bytes())
    arguments = f'"../{submission.file.name}", {json.dumps(appraisal.id)}' + ", trust=True" * submission.trust
    source = (
        "# submission.yaml overrides the values above. To put this notebook in the dossier, add\n"
        f"# `notebook: notebooks/{appraisal.id}.ipynb` to the appraisal there, and run hecon with --trust.\n"
        f"import hecon_nb as hn\n\nglobals().update(hn.parameters({arguments}))"
    )
    # papermill replaces a cell with this tag by its own.
    cell = {"cell_type": "code", "id": "submission", "metadata": {"tags": ["injected-parameters"]}, "source": source}
    at = next(at for at, cell in enumerate(notebook["cells"]) if "parameters" in cell["metadata"].get("tags", []))
    notebook["cells"][at]["metadata"]["jupyter"] = {"source_hidden": True}
    notebook["cells"].insert(at + 1, cell | {"outputs": [], "execution_count": None})
    path = submission.folder / "notebooks" / f"{appraisal.id}.ipynb"
    if path.parent.is_symlink() and not submission.trust:
        raise InputError(f"{path.parent} is a link to another place. Remove it, or pass --trust.")
    _write_new(path, json.dumps(notebook, indent=1, ensure_ascii=False).encode())
    return path


def open_lab(path: Path | None, *, trust: bool, browser: bool, port: int | None) -> int:
    if path is None or (path / COURSE_START).exists():
        root = (path or Path(COURSE_FOLDER)).absolute()
        first = copy_course(root)
    else:
        submission = submissions.load(path, trust=trust)
        root = submission.folder
        notebooks = [working_copy(submission, appraisal) for appraisal in submission.appraisals.values()]
        first = next((notebook for notebook in notebooks if notebook.is_relative_to(root)), root)
    print(f"Your notebooks are in {first.parent}. Press Ctrl-C here to close JupyterLab.", flush=True)
    return serve(root, first, trust=trust, browser=browser, port=port)


def serve(root: Path, first: Path, *, trust: bool, browser: bool, port: int | None) -> int:
    with tempfile.TemporaryDirectory(prefix="hecon-lab-", ignore_cleanup_errors=True) as scratch:
        # A kernel called python3 may belong to another environment, so ours goes first on the path.
        launch = [sys.executable, "-P", "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        launch += [] if trust else ["--InteractiveShellApp.ignore_cwd=True"]
        spec = {"argv": launch, "display_name": "Python 3 (hecon)", "language": "python"}
        _write_new(Path(scratch, "kernels", "python3", "kernel.json"), json.dumps(spec).encode())
        quiet = {"@jupyterlab/apputils-extension:notification": {"fetchNews": "false", "checkForUpdates": False}}
        _write_new(Path(scratch, "overrides.json"), json.dumps(quiet).encode())
        search = os.pathsep.join(filter(None, [scratch, os.environ.get("JUPYTER_PATH")]))
        command = [sys.executable, "-P", "-m", "jupyterlab", "--ip=127.0.0.1", f"--ServerApp.root_dir={root}"]
        command += [f"--LabApp.default_url=/lab/tree/{quote(first.relative_to(root).as_posix())}"]
        command += [f"--LabApp.app_settings_dir={scratch}", "-y"]
        command += ["--no-browser"] * (not browser) + [f"--port={port}"] * (port is not None)
        command += ["--allow-root"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
        with subprocess.Popen(command, cwd=scratch, env=os.environ | {"JUPYTER_PATH": search}) as server:
            try:
                return int(server.wait() != 0)
            except KeyboardInterrupt:
                server.terminate()
                return 0
