"""One submission of a batch, built in a process of its own so that it can hang or crash alone."""

import multiprocessing
import os
import signal
import sys
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import psutil

from hecon_nb.errors import InputError, RunError
from hecon_nb.pipeline import kernel, kernel_side, run

# Forking is safe only on Linux. Elsewhere each job and each kernel pays for its own imports.
FORKS = sys.platform == "linux"
# The kernel's own limit should come first, since that failure names the appraisal and keeps the notebook.
GRACE_SECONDS = 15
running: set[psutil.Process] = set()


@dataclass(frozen=True)
class Failure:
    message: str
    bad_input: bool = False

    @classmethod
    def late(cls, seconds: float) -> "Failure":
        return cls(f"It was stopped at the time limit of {seconds:g} seconds. Raise the limit with --timeout.")

    @classmethod
    def died(cls) -> "Failure":
        return cls("Its process died, perhaps for lack of memory.")


@cache
def _processes() -> Any:
    """Jobs are forked from a server that has imported everything and has never seen a submission."""
    os.environ.update(kernel.ENVIRONMENT)
    context = multiprocessing.get_context("forkserver" if FORKS else "spawn")
    if FORKS:
        context.set_forkserver_preload(["hecon_nb.pipeline.preload"])
    return context


def attempt(path: Path, options: run.Options, parent: int, *, fork: bool) -> run.Built | Failure:
    """Build in this process, which ends if its parent does."""
    try:
        # The watcher is a thread, so it starts with the first report: after the kernel has been forked.
        return run.build(path, options, lambda *_: kernel_side.end_with(parent), fork=fork)
    except (InputError, RunError) as error:
        return Failure(str(error), bad_input=isinstance(error, InputError))
    except Exception as error:
        return Failure(f"{type(error).__name__}: {error}")


def _work(path: Path, options: run.Options, parent: int, answers: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The batch ends its jobs itself.
    answers.send(attempt(path, options, parent, fork=FORKS))


def build_apart(path: Path, options: run.Options) -> run.Built | Failure:
    answers, theirs = _processes().Pipe(duplex=False)
    process = _processes().Process(target=_work, args=(path, options, os.getpid(), theirs))
    process.start()
    theirs.close()
    watched = None
    try:
        with suppress(psutil.NoSuchProcess):
            running.add(watched := psutil.Process(process.pid))
        if not answers.poll(options.seconds + GRACE_SECONDS):
            return Failure.late(options.seconds)
        answer: run.Built | Failure = answers.recv()
        return answer
    except (EOFError, OSError):
        return Failure.died()
    finally:
        if watched:
            kernel.end(watched)
            running.discard(watched)
        process.join()
        answers.close()
