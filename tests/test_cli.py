import json
import subprocess
import sys

import pytest
from support import ANNEX, hecon, snapshot, submit

from hecon_nb import cli, resources


def test_new_run_and_verify_in_an_awkward_folder_among_a_strangers_files(tmp_path):
    folder = tmp_path / "Ansøgning {x} æ å"
    assert cli.main(["new", str(folder)]) == 0
    for name in ("pandas.py", "hecon_nb.py", "sitecustomize.py", "ipython_config.py", "jupyter_nbconvert_config.py"):
        (folder / name).write_text("open('ran', 'w')\nraise SystemExit(3)")
    (folder / "matplotlibrc").write_text("axes.facecolor: '#123456'")
    done = hecon("run", ".", cwd=folder)
    assert done.returncode == 0, done.stderr
    assert str(folder / "dossier") in done.stdout
    files = snapshot(folder / "dossier")
    assert {
        "dossier.html",
        "dossier.pdf",
        "dossier.docx",
        "tables.xlsx",
        "results.json",
        "dossier.ipynb",
    } <= files.keys()
    assert not (folder / "ran").exists()
    assert b"123456" not in files["figures/01-frontier.svg"]
    assert b"widget-view" not in files["dossier.ipynb"]
    assert hecon("verify", folder / "dossier").stdout.endswith("Verified.\n")

    (folder / "alternatives.csv").write_text(ANNEX.replace("424000", "425000"))
    (folder / "dossier/dossier.html").write_text("forged")
    done = hecon("verify", folder / "dossier")
    assert done.returncode == 1
    for part in (
        "alternatives.csv has changed",
        "row 6 (D), icer: 21000 in the dossier, 22000 recomputed",
        "dossier.html is not",
    ):
        assert part in done.stdout


def test_new_overwrites_nothing(tmp_path, capsys):
    (tmp_path / "alternatives.csv").write_bytes(b"mine")
    assert cli.main(["new", str(tmp_path)]) == 2
    assert snapshot(tmp_path) == {"alternatives.csv": b"mine"}
    assert "exists already" in capsys.readouterr().err


def test_check_says_how_each_file_is_read(tmp_path, capsys):
    submit(
        tmp_path, files={"data.csv": "Tabel 3\nStrategi;Omkostninger (t.kr.);Effekt;Note\nÆ;1,5;2;x\n".encode("cp1252")}
    )
    assert cli.main(["check", str(tmp_path)]) == 0
    said = capsys.readouterr().out
    for part in (
        "CP1252",
        "semicolon",
        "decimal mark: comma",
        "rows skipped: 1",
        "columns skipped: Note",
        "multiplied by 1,000",
    ):
        assert part in said


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [("--help", "pandas pydantic rich"), ("check .", "nbformat matplotlib jupyter_client scipy.optimize")],
)
def test_light_commands_import_nothing_heavy(tmp_path, arguments, unwanted):
    done = hecon(*arguments.split(), cwd=submit(tmp_path), env={"PYTHONPROFILEIMPORTTIME": "1"})
    assert done.returncode == 0
    assert not {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()} & set(unwanted.split())


def test_stock_papermill_and_nbconvert_work_on_a_template(tmp_path):
    (tmp_path / "mine.csv").write_text(ANNEX.replace("B,", "Better,"))
    commands = [
        [
            "papermill",
            resources.TEMPLATES / "incremental.ipynb",
            "out.ipynb",
            "-p",
            "data",
            "mine.csv",
            "-p",
            "threshold",
            "5000",
        ],
        ["nbconvert", "--to", "dossier_html", "out.ipynb"],
    ]
    for command in commands:
        subprocess.run([sys.executable, "-m", *command], cwd=tmp_path, check=True, capture_output=True)
    assert "At 5,000 per unit of effect, Better is" in (tmp_path / "out.html").read_text(encoding="utf-8")
    assert "widgets" not in json.loads((tmp_path / "out.ipynb").read_bytes())["metadata"]
