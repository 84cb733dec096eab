"""Has papermill execute each appraisal's notebook, all on one kernel."""

import json
import logging
import math
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from queue import Empty
from typing import Any

import nbformat
import papermill
from jupyter_client.asynchronous.client import AsyncKernelClient
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import ensure_event_loop, run_sync
from nbclient.exceptions import CellTimeoutError, DeadKernelError
from papermill.clientwrap import PapermillNotebookClient
from papermill.engines import Engine, papermill_engines

from hecon_nb import resources
from hecon_nb.errors import InputError, NoDraws, RunError, quoted
from hecon_nb.intake.submission import Appraisal
from hecon_nb.pipeline import kernel_side
from hecon_nb.pipeline.kernel import START_SECONDS, Kernel
from hecon_nb.pipeline.prepare import Prepared, front_matter
from hecon_nb.report.display import PROGRESS

Report = Callable[[str, float], None]
_KERNELSPEC = {"name": "python3", "display_name": "Python 3", "language": "python"}
_QUIET = logging.getLogger("hecon_nb.kernel")
_QUIET.disabled = True  # Every failure is reported in our own words.


class _Manager(AsyncKernelManager):
    """Lets nbclient use a kernel that was started before nbclient was imported."""

    running: Kernel

    @property
    def has_kernel(self) -> bool:
        return True

    async def _async_is_alive(self) -> bool:
        return self.running.is_alive()

    is_alive = _async_is_alive


class _Client(PapermillNotebookClient):  # type: ignore[misc]
    def process_message(self, msg: dict[str, Any], cell: Any, cell_index: int) -> Any:
        if progress := msg["content"].get("data", {}).get(PROGRESS):
            return self.report(*progress)
        return super().process_message(msg, cell, cell_index)


class _OneKernel(Engine):  # type: ignore[misc]
    """A papermill engine that keeps one kernel, and one connection to it, for all of a submission's notebooks."""

    @classmethod
    def execute_managed_notebook(cls, nb_man: Any, kernel_name: str, *, shared: dict[str, Any], **_: Any) -> None:
        shared["notebook"] = nb_man.nb
        remaining = lambda _: max(1, math.ceil(shared["deadline"] - time.monotonic()))  # noqa: E731
        client = _Client(nb_man, km=shared["manager"], kernel_name=kernel_name, timeout_func=remaining, log=_QUIET)
        client.kc, client.report, client.store_widget_state = shared["client"], shared["report"], False
        client.execute()


papermill_engines.register("hecon", _OneKernel)


@contextmanager
def _connected(kernel: Kernel) -> Iterator[dict[str, Any]]:
    ensure_event_loop(prefer_selector_loop=True)  # On Windows, ZeroMQ warns of the default loop.
    manager, client = _Manager(), AsyncKernelClient()
    manager.running = kernel
    client.load_connection_info(kernel.connection())
    client.parent, client.allow_stdin = manager, False
    client.start_channels(stdin=False, hb=False, control=False)
    try:
        run_sync(_handshake)(client, kernel)
        yield {"manager": manager, "client": client}
    finally:
        client.shell_channel.stop()
        client.iopub_channel.stop()
        client.context.destroy(linger=0)


async def _handshake(client: AsyncKernelClient, kernel: Kernel) -> None:
    """Wait until the kernel's broadcasts reach us, so that no output is missed."""
    deadline = time.monotonic() + START_SECONDS
    while kernel.is_alive() and time.monotonic() < deadline:
        client.kernel_info()
        try:
            await client.get_iopub_msg(timeout=0.05)
        except Empty:
            continue
        return
    raise RunError("The kernel did not answer.")


def execute(prepared: Prepared, kernel: Kernel, *, sliders: bool, seconds: float, report: Report) -> Any:
    """One executed notebook that holds every appraisal's cells, and the front matter in its metadata."""
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    submission = prepared.submission
    whole = nbformat.v4.new_notebook()
    with _connected(kernel) as shared:
        shared["deadline"] = time.monotonic() + seconds
        for done, appraisal in enumerate(submission.appraisals.values()):

            def within(what: str, share: float, done: int = done, name: str = appraisal.id) -> None:
                report(f"{name}: {what}", (done + share) / len(submission.appraisals))

            within("computing", 0)
            arguments = (str(submission.file), appraisal.id, submission.trust, sliders)
            opening = f"__import__('importlib').import_module({kernel_side.__name__!r}).begin{arguments!a}"
            notebook = _run_one(
                appraisal, _notebook(prepared, appraisal, opening), shared | {"report": within}, seconds
            )
            for cell in notebook.cells[1:]:
                cell.id = f"cell-{len(whole.cells) + 1}"
                cell.metadata["appraisal"] = appraisal.id
                whole.cells.append(cell)
            whole.metadata = notebook.metadata
    whole.metadata.papermill.update(input_path=None, parameters={})
    whole.metadata["hecon"] = front_matter(prepared)
    return whole


def _notebook(prepared: Prepared, appraisal: Appraisal, opening: str) -> Any:
    source = prepared.notebooks.get(appraisal.id) or json.loads(
        (resources.TEMPLATES / f"{appraisal.kind}.ipynb").read_bytes()
    )
    notebook = nbformat.v4.to_notebook_json(source)
    notebook.nbformat_minor = max(notebook.nbformat_minor, 5)
    notebook.metadata = nbformat.from_dict({"kernelspec": _KERNELSPEC})
    if not any("parameters" in cell.metadata.get("tags", []) for cell in notebook.cells):
        notebook.cells.insert(0, nbformat.v4.new_code_cell(metadata={"tags": ["parameters"]}))
    notebook.cells.insert(0, nbformat.v4.new_code_cell(opening))
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
    return notebook


def _run_one(appraisal: Appraisal, notebook: Any, shared: dict[str, Any], seconds: float) -> Any:
    where = f"appraisal {quoted(appraisal.id)}"
    try:
        executed = papermill.execute_notebook(
            notebook, None, appraisal.settings.model_dump(), engine_name="hecon", progress_bar=False, shared=shared
        )
    except papermill.PapermillExecutionError as error:
        if error.ename in {InputError.__name__, NoDraws.__name__}:
            raise InputError(*(f"{where}: {line}" for line in error.evalue.splitlines())) from None
        cause = f"a cell failed with {error.ename}: {error.evalue}"
    except CellTimeoutError:
        cause = f"it was stopped at the time limit of {seconds:g} seconds. Raise the limit with --timeout."
    except DeadKernelError:
        cause = "its kernel died, perhaps for lack of memory."
    else:
        # To papermill, a cell that calls exit() is no failure.
        if not any(output.output_type == "error" for cell in executed.cells for output in cell.get("outputs", [])):
            return executed
        cause = "a cell stopped its notebook early."
    kept = Path(tempfile.mkdtemp(prefix="hecon-failed-"), "failed.ipynb")
    kept.write_text(nbformat.writes(shared["notebook"]), encoding="utf-8")
    raise RunError(f"{where}: {cause}\nThe partly run notebook is kept as {kept}")
