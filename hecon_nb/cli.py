"""The `hecon` command. Each subcommand imports what it needs only when it runs."""

import argparse
import io
import os
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from hecon_nb import __version__, resources
from hecon_nb.errors import InputError, RunError, position

if TYPE_CHECKING:
    from hecon_nb.pipeline.run import Options

DONE, FAILED, BAD_INPUT = 0, 1, 2


def _positive(text: str) -> float:
    if not 0 < float(text) < 1e6:
        raise argparse.ArgumentTypeError("it must be above 0 and below a million")
    return float(text)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="hecon", description="Health economic appraisals, from data to dossier.")
    parser.add_argument("--version", action="version", version=f"hecon-nb {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(action: Callable[[argparse.Namespace], int], *, trust: bool = True) -> argparse.ArgumentParser:
        added = commands.add_parser(action.__name__.strip("_"), help=action.__doc__, description=action.__doc__)
        added.set_defaults(action=action)
        if trust:
            added.add_argument(
                "--trust", action="store_true", help="run its own notebooks, and read outside its folder"
            )
        return added

    def rendering(added: argparse.ArgumentParser, out: str, seconds: int) -> None:
        added.add_argument("--out", type=Path, metavar="DIR", help=f"where to write (default: {out})")
        added.add_argument("--formats", default="html,pdf,docx,xlsx", help="which to write (default: %(default)s)")
        added.add_argument(
            "--timeout",
            type=_positive,
            default=seconds,
            metavar="SECONDS",
            help="the time limit for a submission (default: %(default)s)",
        )

    submission = "a submission.yaml, or its folder"
    new = command(_new, trust=False)
    new.add_argument("folder", type=Path, metavar="FOLDER")
    new.add_argument("types", nargs="*", metavar="TYPE", help=f"any of {', '.join(resources.appraisal_types())}")
    command(_check).add_argument("path", type=Path, metavar="PATH", help=submission)
    run = command(_run)
    run.add_argument("path", type=Path, metavar="PATH", help=submission)
    rendering(run, "dossier, in the submission's folder", 3600)
    lab = command(_lab)
    lab.add_argument("path", type=Path, nargs="?", metavar="PATH", help=f"{submission}; without it, the course")
    lab.add_argument("--no-browser", action="store_true", help="print the address, and open no browser")
    lab.add_argument("--port", type=int, help="the port to listen on")
    batch = command(_batch)
    batch.add_argument("folder", type=Path, metavar="FOLDER")
    rendering(batch, "dossiers, in FOLDER", 900)
    batch.add_argument("--jobs", type=_positive, default=os.cpu_count() or 1, metavar="N", help="how many at once")
    batch.add_argument("--scheduler", metavar="ADDRESS", help="send the jobs to this Dask scheduler")
    batch.add_argument("--force", action="store_true", help="render what has not changed, too")
    verify = command(_verify)
    verify.add_argument("dossier", type=Path, metavar="DIR")
    verify.add_argument("--submission", type=Path, metavar="PATH", help="where the inputs are, if they have moved")
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # A Windows pipe has no λ.
    options = _parser().parse_args(arguments)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        return int(options.action(options))
    except (InputError, RunError, OSError) as error:
        print(error, file=sys.stderr)
        return BAD_INPUT if isinstance(error, InputError) else FAILED
    except KeyboardInterrupt:
        print("Stopped. No dossier was left half written.", file=sys.stderr)
        return FAILED


@contextmanager
def _progress() -> Iterator[Callable[[str, float], None]]:
    """A bar on a terminal. Elsewhere a line now and then, once the work has proved long."""
    if not sys.stderr.isatty():
        from time import monotonic

        due = monotonic() + 10

        def line(what: str, share: float) -> None:
            nonlocal due
            if monotonic() > due:
                due = monotonic() + 10
                print(f"{share:4.0%} {what}", file=sys.stderr, flush=True)

        yield line
        return
    from rich import console, progress

    text = progress.TextColumn("{task.description}", markup=False)
    columns = (progress.SpinnerColumn(), progress.BarColumn(), progress.TimeElapsedColumn(), text)
    with progress.Progress(*columns, console=console.Console(stderr=True), transient=True) as bar:
        task = bar.add_task("starting", total=1.001)
        yield lambda what, share: bar.update(task, description=what, completed=share)


def _options(given: argparse.Namespace) -> "Options":
    from hecon_nb.pipeline.run import FORMATS, Options

    formats = tuple(dict.fromkeys(name.strip().lower() for name in given.formats.split(",") if name.strip()))
    for name in formats:
        position(name, FORMATS, "--formats", "format")
    return Options(formats, given.trust, given.timeout)


def _new(given: argparse.Namespace) -> int:
    """Start a submission that runs as it is, with sample data to replace."""
    from hecon_nb.pipeline.scaffold import new_submission

    file = new_submission(given.folder, given.types or ["incremental"])
    print(f'Wrote {file}\nReplace the sample data beside it, then: hecon run "{given.folder}"')
    return DONE


def _check(given: argparse.Namespace) -> int:
    """List every problem in a submission and its data, and say how each file is read."""
    from hecon_nb.dossier.appendix import how_read
    from hecon_nb.pipeline.prepare import prepare

    for reading in prepare(given.path, trust=given.trust, follow_sources=True).readings:
        print(f"{reading.file}: {how_read(reading.facts) or 'found'}")
    print("No problems found.")
    return DONE


def _run(given: argparse.Namespace) -> int:
    """Make one submission's dossier."""
    from hecon_nb.pipeline import run

    folder = given.path if given.path.is_dir() else given.path.parent
    out = given.out or run.default_out(folder)
    with _progress() as report:
        built = run.build(given.path, _options(given), report)
        notices = run.deliver(built, folder, out)
    print(*notices, f"Wrote the dossier in {out.absolute()}", sep="\n")
    print(*(f"  {name}" for name in built.files if not name.startswith("figures/")), sep="\n")
    return DONE


def _lab(given: argparse.Namespace) -> int:
    """Open a submission's notebooks, or the course, in JupyterLab."""
    from hecon_nb.pipeline import lab

    return lab.open_lab(given.path, trust=given.trust, browser=not given.no_browser, port=given.port)


def _batch(given: argparse.Namespace) -> int:
    """Make the dossier of every submission below a folder, and an index of them."""
    from hecon_nb.pipeline import batch

    out = given.out or given.folder / "dossiers"
    with _progress() as report:
        entries = batch.run_batch(
            given.folder, out, _options(given), max(1, int(given.jobs)), report, given.scheduler, force=given.force
        )
    failures = [entry for entry in entries if entry.problem]
    for entry in failures:
        print(f"{entry.name}: {entry.problem}", file=sys.stderr)
    skipped = sum(entry.state == "unchanged" for entry in entries)
    print(f"{len(entries) - len(failures) - skipped} rendered, {skipped} unchanged, {len(failures)} failed.")
    print(f"The docket is {out.absolute() / 'index.html'}")
    return FAILED if any(entry.state == "failed" for entry in failures) else BAD_INPUT if failures else DONE


def _verify(given: argparse.Namespace) -> int:
    """Recompute a dossier from its inputs, and say what differs."""
    from hecon_nb.pipeline.verify import verify

    with _progress() as report:
        verdict = verify(given.dossier, given.submission, trust=given.trust, report=report)
    print(verdict)
    return DONE if verdict.agrees else FAILED
