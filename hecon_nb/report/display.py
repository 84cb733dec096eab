"""Output to whatever is running us: JupyterLab, a headless kernel or a plain script."""

import sys
from typing import Any

from hecon_nb import progress
from hecon_nb.report.blocks import Block

PROGRESS = "application/vnd.hecon.progress+json"


def _shell() -> Any:
    return sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None


def is_watched() -> bool:
    """Whether a person is at this notebook. papermill and nbconvert take no input, and widgets can hang them."""
    return bool(getattr(getattr(_shell(), "kernel", None), "_allow_stdin", False))


def publish(bundle: dict[str, Any]) -> None:
    if _shell() is None:
        print(bundle["text/plain"])
    else:
        _shell().display_pub.publish(bundle)


def plain_text(blocks: list[Block]) -> str:
    lines = []
    for block in blocks:
        if block["kind"] == "findings":
            lines += [finding["text"] for finding in block["findings"]]
        elif block["kind"] == "table":
            rows = [[column["heading"] for column in block["columns"]], *(row["cells"] for row in block["rows"])]
            widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]
            lines += [block["caption"], *("  ".join(map(str.rjust, row, widths)) for row in rows)]
        else:
            lines.append(block.get("caption") or block["text"])
    return "\n".join(lines)


def show_progress(*, batch: bool) -> None:
    """Report long computations: to `hecon run` by a message that leaves no output, or to a person in place."""
    shown: set[str] = set()

    def report(what: str, share: float) -> None:
        if batch:
            _shell().display_pub.publish({PROGRESS: [what, share]}, transient={"display_id": "progress"}, update=True)
        elif is_watched():
            text = {"text/plain": f"{what}: {share:.0%}" if share < 1 else ""}
            _shell().display_pub.publish(text, transient={"display_id": what}, update=what in shown)
            (shown.add if share < 1 else shown.discard)(what)

    progress.listener = report
