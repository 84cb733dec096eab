"""hecon's commands beside stock papermill and nbconvert, on the incremental template with the annex's data."""

import json
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import psutil

from hecon_nb import resources
from hecon_nb.pipeline.scaffold import new_submission

SCRIPTS = Path(sys.executable).parent


def call(program: str, *arguments: object, cwd: Path | None = None) -> None:
    subprocess.run(
        [shutil.which(program, path=SCRIPTS), *map(str, arguments)], cwd=cwd, check=True, capture_output=True
    )


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def stock(folder: Path) -> None:
    keys = {"data": "alternatives.csv", "threshold": 5000, "currency": "DKK", "outcome": "QALYs"}
    flags = [part for key, value in keys.items() for part in ("-p", key, value)]
    call("papermill", resources.TEMPLATES / "incremental.ipynb", "out.ipynb", *flags, cwd=folder)
    call("jupyter", "nbconvert", "--to", "html", "out.ipynb", cwd=folder)


def docket(root: Path, count: int) -> list[Path]:
    return [new_submission(root / f"{number:03}", ["incremental"]).parent for number in range(count)]


def watched_batch(root: Path) -> tuple[float, float, int]:
    """Seconds, the peak memory of all its processes in MB (shared pages counted once), and processes left."""
    start, peak, family = time.perf_counter(), 0, set()
    command = [shutil.which("hecon", path=SCRIPTS), "batch", root, "--formats", "html", "--jobs", "2"]
    with psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as batch:
        while batch.poll() is None:
            with suppress(psutil.Error):
                members = [batch, *batch.children(recursive=True)]
                family.update(members[1:])
                usage = [member.memory_full_info() for member in members]
                peak = max(peak, sum(getattr(used, "pss", used.uss) for used in usage))
            with suppress(psutil.TimeoutExpired):
                batch.wait(0.5)
    took = time.perf_counter() - start
    assert batch.returncode == 0
    time.sleep(1)
    return took, peak / 1e6, sum(m.is_running() and m.status() != psutil.STATUS_ZOMBIE for m in family)


def row(work: str, baseline: str, theirs: float, ours: float, target: float) -> dict[str, object]:
    return {
        "work": work,
        "baseline": f"{baseline}: {theirs:.2f} s",
        "target": f"{target:g} times as fast" if target > 1 else "faster",
        "measured": f"{ours:.2f} s, {theirs / ours:.1f} times as fast",
        "met": theirs / ours >= target,
    }


def measure() -> list[dict[str, object]]:
    with tempfile.TemporaryDirectory() as scratch:
        few, many = Path(scratch, "few"), Path(scratch, "many")
        folders = docket(few, 20)
        one = folders[0]
        stock_one = seconds(lambda: stock(one), 3)
        ours_one = seconds(lambda: call("hecon", "run", one, "--formats", "html,pdf"), 3)
        finding = json.loads((one / "dossier/results.json").read_bytes())["appraisals"]["incremental"]["findings"][0]
        assert finding in (one / "out.html").read_text(encoding="utf-8")
        with ThreadPoolExecutor(2) as pool:
            stock_all = seconds(lambda: list(pool.map(stock, folders)))
        first, memory, _ = watched_batch(few)
        again = seconds(lambda: call("hecon", "batch", few, "--formats", "html", "--jobs", 2), 3)
        docket(many, 200)
        long, long_memory, left = watched_batch(many)
    pandas, helped = (
        seconds(lambda: call("python", "-c", "import pandas"), 5),
        seconds(lambda: call("hecon", "--help"), 5),
    )
    return [
        row("`hecon run`, HTML and PDF", "`papermill`, then `jupyter nbconvert --to html`", stock_one, ours_one, 1.5),
        row(
            "`hecon batch`, 20 submissions, HTML, 2 jobs", "the same two commands, two at a time", stock_all, first, 2.5
        ),
        row("The same batch again, unchanged", "its first run", first, again, 20),
        row("`hecon --help`", '`python -c "import pandas"`', pandas, helped, 1),
        {
            "work": "`hecon batch`, 200 submissions",
            "baseline": f"20 submissions: {first:.1f} s, {memory:.0f} MB",
            "target": "time in proportion, memory flat, none failed, no process left",
            "measured": f"{long:.1f} s, {long_memory:.0f} MB, none failed, {left} processes left",
            "met": long <= 11 * first and long_memory <= 1.25 * memory and not left,
        },
    ]


if __name__ == "__main__":
    print(*measure(), sep="\n")
