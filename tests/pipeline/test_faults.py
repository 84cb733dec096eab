"""Each fault is caused for real, and must leave the previous dossier as it was and no kernel running."""

import errno
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from support import HECON, attempt, hanging, hecon, is_gone, link, noted_pid, snapshot, submit, wait_for, with_notebook

from hecon_nb.errors import InputError, RunError
from hecon_nb.pipeline import publish

OLD = {"dossier.html": b"old", "dossier.pdf": b"old", "redacted/dossier.html": b"old"}
NEW = {"dossier.html": b"new", "dossier.pdf": b"new", "results.json": b"new"}


@pytest.fixture
def out(tmp_path):
    publish.publish(tmp_path / "dossier", OLD, {})
    return tmp_path / "dossier"


@pytest.mark.parametrize(
    ("cell", "message"),
    [("1 / 0", "ZeroDivisionError"), ("raise SystemExit", "early"), ("import os; os._exit(1)", "kernel died")],
)
def test_a_failure_names_the_appraisal_and_keeps_the_notebook(tmp_path, out, cell, message):
    before = snapshot(out)
    done = hecon("run", with_notebook(tmp_path, cell), "--trust")
    assert done.returncode == 1
    assert done.stderr.count("appraisal 'incremental'") == done.stderr.count(message) == 1
    assert "Traceback" not in done.stderr
    kept = json.loads(Path(done.stderr.split("kept as ")[1].strip()).read_bytes())
    assert any(cell.get("outputs") for cell in kept["cells"])
    assert snapshot(out) == before


def test_a_timeout_ends_the_kernel(tmp_path):
    failure = attempt(with_notebook(tmp_path, hanging(tmp_path / "pid")), trust=True, seconds=8)
    assert "time limit of 8 seconds" in failure.message
    wait_for(lambda: is_gone(noted_pid(tmp_path / "pid")))


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_a_signal_leaves_no_kernel(tmp_path, out, name):
    if os.name != "posix":
        pytest.skip("sends POSIX signals")
    before = snapshot(out)
    folder = with_notebook(tmp_path, hanging(tmp_path / "pid"))
    listening = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    with subprocess.Popen(
        [*HECON, "run", folder, "--trust"], stderr=subprocess.PIPE, text=True, preexec_fn=listening
    ) as run:
        kernel = noted_pid(tmp_path / "pid")
        run.send_signal(getattr(signal, name))
        assert "Traceback" not in run.communicate(timeout=60)[1]
    wait_for(lambda: is_gone(kernel))
    assert snapshot(out) == before


def test_bad_input_harms_nothing(tmp_path, out):
    before = snapshot(out)
    done = hecon("run", submit(tmp_path, files={"data.csv": "strategy,cost,effect\nA,,1\n"}))
    assert (done.returncode, snapshot(out)) == (2, before)
    assert "data.csv: row 2 (A), column 'cost': the cell is empty. Fill in" in done.stderr


def test_a_full_disk(out, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    before = snapshot(out)
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(RunError, match="is full"):
        publish.publish(out, NEW, {})
    assert snapshot(out) == before


@pytest.mark.parametrize("step", range(8))
def test_a_file_held_open_at_any_step_undoes_the_swap(out, monkeypatch, step):
    before, rename, calls = snapshot(out), Path.rename, iter(range(100))

    def held(source, target):
        if next(calls) == step:
            raise PermissionError(errno.EACCES, "used by another process", str(source))
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", held)
    with pytest.raises(RunError, match="open in Word"):
        publish.publish(out, NEW, {})
    assert snapshot(out) == before


@pytest.mark.parametrize("step", [1, 5])
def test_a_kill_in_the_midst_of_the_swap_is_undone_by_the_next_run(out, step):
    program = (
        "import os, pathlib, sys\nfrom hecon_nb.pipeline import publish\n"
        "rename, calls = pathlib.Path.rename, iter(range(100))\n"
        f"pathlib.Path.rename = lambda a, b: os._exit(9) if next(calls) == {step} else rename(a, b)\n"
        f"publish.publish(pathlib.Path(sys.argv[1]), {NEW!r}, {{}})"
    )
    assert subprocess.run([sys.executable, "-c", program, out]).returncode == 9
    assert publish.publish(out, NEW, {}) == []
    assert {name: content for name, content in snapshot(out).items() if name != publish.MANIFEST} == NEW


def test_a_file_that_we_did_not_write_is_never_lost(out):
    (out / "notes.txt").write_bytes(b"mine")
    (out / "results.json").write_bytes(b"mine")
    before = snapshot(out)
    with pytest.raises(InputError, match=r"results\.json was not written by hecon"):
        publish.publish(out, NEW, {})
    assert snapshot(out) == before
    (out / "results.json").unlink()
    (out / "dossier.html").write_bytes(b"edited")
    publish.publish(out, NEW, {})
    after = snapshot(out)
    del after[publish.MANIFEST]
    assert after == NEW | {"notes.txt": b"mine", "dossier (edited).html": b"edited"}


def test_a_strangers_manifest_or_link_cannot_reach_outside(tmp_path, out):
    (tmp_path / "results.json").write_bytes(b"mine")
    (out / publish.MANIFEST).write_text(json.dumps({"files": {"../results.json": publish.digest(b"mine")}}))
    publish.publish(out, {"tables.xlsx": b""}, {})
    link(out / "figures", tmp_path)
    with pytest.raises(InputError):
        publish.publish(out, {"figures/01-a.svg": b""}, {})
    assert sorted(path.name for path in tmp_path.iterdir()) == ["dossier", "results.json"]


def test_an_edited_file_does_not_stay_under_its_name_with_old_numbers(tmp_path):
    publish.publish(tmp_path, {"dossier.docx": b"old"}, {})
    (tmp_path / "dossier.docx").write_bytes(b"edited")
    assert publish.publish(tmp_path, {"dossier.html": b"new"}, {})
    assert sorted(path.name for path in tmp_path.glob("dossier*")) == ["dossier (edited).docx", "dossier.html"]
