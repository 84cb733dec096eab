import subprocess

import distributed
import openpyxl
import psutil
import pytest
from support import ANNEX, HECON, hanging, hecon, is_gone, noted_pid, submit, wait_for, with_notebook


def written(out):
    return {path.parent.name: path.stat().st_mtime_ns for path in out.rglob("results.json")}


def test_good_bad_and_hanging_submissions_each_end_alone(tmp_path):
    inbox, out = tmp_path / "in", tmp_path / "out"
    with_notebook(inbox / "a-vandal", "import hecon_nb.report.units as u\nu.Units.money = lambda *_, **__: 'VANDAL'")
    submit(inbox / "b/good", threshold=5000, title="<i>Good</i>")
    submit(inbox / "bad", files={"data.csv": ANNEX.replace("375000", "")})
    with_notebook(inbox / "hanging", hanging(tmp_path / "pid"))
    submit(inbox / "secret", threshold=5000, confidential=["cost"])
    submit(inbox / "secret-bad", confidential=["cost"], files={"data.csv": ANNEX.replace("375000", "about 375000")})
    done = hecon("batch", inbox, "--out", out, "--formats", "html", "--jobs", 2, "--trust", "--timeout", 10)
    assert done.returncode == 1
    assert "3 rendered, 0 unchanged, 3 failed" in done.stdout
    page = (out / "index.html").read_text(encoding="utf-8")
    for part in (
        "&lt;i&gt;Good",
        "./b/good/dossier.html",
        "secret/redacted/dossier.html",
        "the cell is empty",
        "time limit",
    ):
        assert part in page
    assert page.count("12,000") == 1
    assert "375000" not in page
    rows = list(openpyxl.load_workbook(out / "index.xlsx").active.values)[1:]
    assert [row[2] for row in rows] == ["Rendered", "Rendered", "Refused", "Failed", "Rendered", "Refused"]
    assert is_gone(noted_pid(tmp_path / "pid"))


def test_an_interrupted_batch_resumes_and_only_what_changed_is_rendered(tmp_path):
    inbox, out, marker = tmp_path / "in", tmp_path / "out", tmp_path / "pid"
    submit(inbox / "a")
    with_notebook(inbox / "b", f"import os\nif not os.path.exists({str(marker)!r}):\n    exec({hanging(marker)!r})")
    arguments = ["batch", inbox, "--out", out, "--formats", "html", "--jobs", "1", "--trust"]
    with psutil.Popen([*HECON, *arguments]) as batch:
        noted_pid(marker)
        family = [child.pid for child in batch.children(recursive=True)]
        batch.kill()
    wait_for(lambda: all(map(is_gone, family)))
    first = written(out)
    assert "1 rendered, 1 unchanged" in hecon(*arguments).stdout
    assert written(out)["a"] == first["a"]
    assert "0 rendered, 2 unchanged" in hecon(*arguments).stdout
    (inbox / "a/data.csv").write_text(ANNEX.replace("375000", "375001"))
    assert "1 rendered, 1 unchanged" in hecon(*arguments).stdout
    assert "2 rendered, 0 unchanged" in hecon(*arguments, "--formats", "xlsx").stdout


@pytest.mark.filterwarnings("ignore")
def test_a_cluster_survives_a_killed_worker(tmp_path):
    inbox, out, marker = tmp_path / "in", tmp_path / "out", tmp_path / "pid"
    submit(inbox / "a", {"data": "sub/data.csv"}, {"sub/data.csv": ANNEX})
    with_notebook(inbox / "b", f"import os\nif not os.path.exists({str(marker)!r}):\n    exec({hanging(marker)!r})")
    submit(inbox / "c", treshold=1)
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        command = [
            *HECON,
            "batch",
            inbox,
            "--out",
            out,
            "--formats",
            "html",
            "--trust",
            "--scheduler",
            cluster.scheduler_address,
        ]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as batch:
            kernel = psutil.Process(noted_pid(marker))
            assert not kernel.cwd().startswith(str(inbox))
            workers = [psutil.Process(nanny.pid) for nanny in cluster.workers.values()]
            (worker,) = [worker for worker in workers if kernel in worker.children(recursive=True)]
            worker.kill()
            assert "2 rendered, 0 unchanged, 1 failed" in batch.communicate(timeout=120)[0]
    assert batch.returncode == 2
    assert written(out).keys() == {"a", "b"}
    wait_for(lambda: is_gone(kernel.pid))
