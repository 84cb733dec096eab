"""`hecon batch`: every submission below a folder, each on its own, skipping those that have not changed."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from hecon_nb import resources
from hecon_nb.errors import InputError, RunError
from hecon_nb.pipeline import docket, freshness, kernel, publish, run
from hecon_nb.pipeline.docket import Entry

_RESERVED = {"redacted", "index.html", "index.xlsx"}


def find(folder: Path, out: Path) -> dict[str, Path]:
    """Each submission's file, by the name of its dossier's folder."""
    found = {}
    for place, folders, names in os.walk(folder):
        folders[:] = sorted(n for n in folders if not n.startswith(".") and Path(place, n).resolve() != out.resolve())
        if name := resources.submission_among(names):
            found[Path(place).relative_to(folder).as_posix()] = Path(place, name).absolute()
    if not found:
        raise InputError(f"{folder} holds no submission.yaml, in itself or below. Name a folder of submissions.")
    return found


@contextmanager
def _here(jobs: int) -> Iterator[tuple[Any, int]]:
    from hecon_nb.pipeline import job

    try:
        yield job.build_apart, jobs
    finally:
        for process in list(job.running):
            kernel.end(process)


def run_batch(
    folder: Path,
    out: Path,
    options: run.Options,
    jobs: int,
    report: Callable[[str, float], None],
    scheduler: str | None = None,
    *,
    force: bool = False,
) -> list[Entry]:
    submissions = find(folder, out)
    recipe = freshness.recipe(options.formats, options.trust)
    entries = {
        name: Entry.of(name, "unchanged", out)
        for name, file in submissions.items()
        if not force and freshness.is_current(file.parent, out / name, recipe)
    }

    def work(build: Any, name: str) -> Entry:
        if _RESERVED & set(name.lower().split("/")):
            return Entry(name, "refused", problem="Its folder has a name that a dossier or the index needs. Rename it.")
        try:
            built = build(submissions[name].parent, options)
            if not isinstance(built, run.Built):
                return Entry(name, "refused" if built.bad_input else "failed", problem=built.message)
            run.deliver(built, submissions[name].parent, out / name)
        except (InputError, RunError, OSError) as error:
            return Entry(name, "failed", problem=str(error))
        return Entry.of(name, "rendered", out)

    if waiting := [name for name in submissions if name not in entries]:
        from hecon_nb.pipeline import cluster

        with cluster.connected(scheduler) if scheduler else _here(jobs) as (build, places):
            pool = ThreadPoolExecutor(places)
            try:
                report(f"0 of {len(waiting)}", 0)
                for done, finished in enumerate(as_completed([pool.submit(work, build, name) for name in waiting]), 1):
                    entries[finished.result().name] = finished.result()
                    report(f"{done} of {len(waiting)}: {finished.result().name}", done / len(waiting))
            finally:
                pool.shutdown(wait=False, cancel_futures=True)
    ordered = [entries[name] for name in submissions]
    publish.publish(out, docket.files(ordered, submissions), {}, publish.DOCKET)
    return ordered
