"""A batch's jobs on a Dask cluster. A submission's files travel with its job, so no disk need be shared."""

import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from uuid import uuid4

import psutil

from hecon_nb import limits
from hecon_nb.errors import InputError, RunError
from hecon_nb.pipeline import freshness, kernel, run
from hecon_nb.pipeline.job import GRACE_SECONDS, Failure, attempt

WAIT_SECONDS = 60
MOST_BYTES = 4 * limits.FILE_BYTES

Builder = Callable[[Path, run.Options], run.Built | Failure]


def build_remotely(files: dict[str, bytes], options: run.Options, recipe: object) -> run.Built | Failure:
    """Runs on a worker. A worker may not start children through multiprocessing, so this starts a new interpreter."""
    if recipe != freshness.recipe(options.formats, options.trust):
        return Failure("The worker has other versions of Python, hecon-nb or its libraries. Install the same ones.")
    with tempfile.TemporaryDirectory(prefix="hecon-job-", ignore_cleanup_errors=True) as scratch:
        folder, out = Path(scratch, "submission"), Path(scratch, "answer")
        for name, content in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)
        command = [sys.executable, "-P", "-m", __name__, str(os.getpid())]
        process = psutil.Popen(command, cwd=scratch, stdin=subprocess.PIPE)
        try:
            process.communicate(pickle.dumps((folder, options, out)), timeout=options.seconds + GRACE_SECONDS)
        except subprocess.TimeoutExpired:
            kernel.end(process)
            process.wait()
            return Failure.late(options.seconds)
        answer: run.Built | Failure = pickle.loads(out.read_bytes()) if out.exists() else Failure.died()
        return answer


@contextmanager
def connected(address: str) -> Iterator[tuple[Builder, int]]:
    """A way to build on the cluster, and how many jobs it can take at once."""
    try:
        import distributed
    except ImportError:
        raise InputError('--scheduler needs Dask. Install it with: pip install ".[cluster]"') from None
    try:
        client = distributed.Client(address, timeout=30)
    except (OSError, ValueError) as error:
        raise RunError(f"No Dask scheduler answers at {address} ({error}).") from None

    def build(folder: Path, options: run.Options) -> run.Built | Failure:
        paths = freshness.folder_files(folder)
        if sum(file.stat().st_size for file in paths) > MOST_BYTES:
            return Failure(f"Its folder is past the limit of {MOST_BYTES:,} bytes for a cluster.", bad_input=True)
        files = {file.relative_to(folder).as_posix(): file.read_bytes() for file in paths}
        # Part of the task itself, so that the scheduler can hand it to another worker if this one dies.
        future = client.submit(_Task(files, options), key=f"hecon-{uuid4()}")
        idle = 0
        while idle < WAIT_SECONDS:
            try:
                distributed.wait(future, timeout=1)
                answer: run.Built | Failure = future.result()
                return answer
            except TimeoutError:
                idle = 0 if client.nthreads() else idle + 1
            except Exception as error:
                return Failure(f"The cluster could not run it ({type(error).__name__}: {error}).")
        future.cancel()
        return Failure("The cluster has no workers left.")

    with client:
        try:
            client.wait_for_workers(1, timeout=WAIT_SECONDS)
        except TimeoutError:
            raise RunError(f"The scheduler at {address} has no workers.") from None
        yield build, sum(client.nthreads().values())


class _Task:
    def __init__(self, files: dict[str, bytes], options: run.Options) -> None:
        self.arguments = files, options, freshness.recipe(options.formats, options.trust)

    def __call__(self) -> run.Built | Failure:
        return build_remotely(*self.arguments)


if __name__ == "__main__":
    _folder, _options, _answer = pickle.load(sys.stdin.buffer)
    _answer.write_bytes(pickle.dumps(attempt(_folder, _options, int(sys.argv[1]), fork=False)))
