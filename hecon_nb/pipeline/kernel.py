"""A kernel for one submission: this interpreter, started in an empty folder, and always ended."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil

from hecon_nb.errors import RunError
from hecon_nb.pipeline import kernel_side

START_SECONDS = 180
# One thread gives the same sums on any machine, and leaves the other cores to other submissions.
ENVIRONMENT = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "PYTHONSAFEPATH"), "1")


@dataclass
class Kernel:
    process: psutil.Process
    folder: Path

    def is_alive(self) -> bool:
        try:
            return bool(self.process.is_running() and self.process.status() != psutil.STATUS_ZOMBIE)
        except psutil.NoSuchProcess:
            return False

    def connection(self) -> Any:
        """Where the kernel listens, once it does."""
        deadline = time.monotonic() + START_SECONDS
        while self.is_alive() and time.monotonic() < deadline:
            with suppress(OSError, ValueError):
                return json.loads((self.folder / "kernel.json").read_bytes())
            time.sleep(0.01)
        log = self.folder / "log"
        raise RunError(f"The kernel did not start. {log.read_text(errors='replace')[-2000:] if log.exists() else ''}")


def end(process: psutil.Process) -> None:
    """Kill a process that we started, and all that it started."""
    with suppress(psutil.NoSuchProcess):
        for member in [*process.children(recursive=True), process]:
            with suppress(psutil.NoSuchProcess):
                member.kill()


@contextmanager
def started(*, fork: bool = False) -> Iterator[Kernel]:
    """Start a kernel without waiting for it. Only a process with no threads and no state of its own may `fork`."""
    with tempfile.TemporaryDirectory(prefix="hecon-", ignore_cleanup_errors=True) as folder:
        if fork:
            import multiprocessing

            child = multiprocessing.get_context("fork").Process(target=kernel_side.serve, args=(folder, os.getpid()))
            child.start()
            process, wait = psutil.Process(child.pid), child.join
        else:
            command = [sys.executable, "-m", kernel_side.__name__, folder, str(os.getpid())]
            process = psutil.Popen(command, cwd=folder, env=os.environ | ENVIRONMENT, stdin=subprocess.DEVNULL)
            wait = process.wait
        try:
            yield Kernel(process, Path(folder))
        finally:
            end(process)
            wait()
