"""Pandoc, which reads prose and writes it for each format. It runs sandboxed, under a cap on memory and time."""

import json
import os
import subprocess
import sys
from collections.abc import Callable, Sequence
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from hecon_nb.errors import InputError, RunError, quoted

Node = dict[str, Any]
NO_ATTRIBUTES: list[Any] = ["", [], []]
SECONDS = 60
_SEAM = "\N{SYMBOL FOR RECORD SEPARATOR}hecon\N{SYMBOL FOR RECORD SEPARATOR}"


@cache
def _program() -> str:
    # The wheel's own copy, and never one that happens to lie in the working folder.
    spec = find_spec("pypandoc")
    program = Path(spec.origin if spec and spec.origin else "").parent / "files" / "pandoc"
    program = program.with_suffix(".exe") if sys.platform == "win32" else program
    if not program.is_file():
        raise RunError("pandoc is missing. Install it with `pip install pypandoc-binary`.")
    return str(program)


def convert(source: str, *options: str, folder: Path | None = None) -> bytes:
    command = [_program(), "+RTS", "-M2g", "-RTS", "--sandbox", "--quiet", "--wrap=none", "--eol=lf", *options]
    environment = os.environ | {"SOURCE_DATE_EPOCH": "315532800"}
    try:
        done = subprocess.run(
            command, input=source.encode(), capture_output=True, timeout=SECONDS, cwd=folder, env=environment
        )
    except subprocess.TimeoutExpired:
        raise InputError(f"the text took over {SECONDS} seconds to read. Look for deeply nested brackets.") from None
    if done.returncode:
        raise InputError(f"the text could not be converted: {quoted(done.stderr.decode(errors='replace'), 300)}")
    return done.stdout


def read(text: str, dialect: str) -> list[Node]:
    try:
        blocks: list[Node] = json.loads(convert(text, f"--from={dialect}", "--to=json"))["blocks"]
        rewrite(blocks, lambda node: [node])
    except RecursionError:
        raise InputError("the text is nested too deeply. Use fewer levels of lists and quotations.") from None
    return blocks


def document(blocks: list[Node], **meta: str) -> str:
    fields = {key: {"t": "MetaString", "c": value} for key, value in meta.items()}
    return json.dumps({"pandoc-api-version": [1, 23], "meta": fields, "blocks": blocks})


def write_each(passages: Sequence[list[Node]], dialect: str, *options: str) -> list[str]:
    """Each passage as text, from one call. An extra last item holds the footnotes, where a format gathers them."""
    if not passages:
        return [""]
    joined = [block for passage in passages for block in (*passage, raw(dialect, _SEAM))]
    return convert(document(joined), "--from=json", f"--to={dialect}", *options).decode().split(_SEAM)


def rewrite(tree: Any, change: Callable[[Node], list[Node] | None]) -> Any:
    """A copy of the tree in which each node, innermost first, is replaced by the nodes that `change` gives."""
    if isinstance(tree, dict):
        return {key: rewrite(value, change) for key, value in tree.items()}
    if not isinstance(tree, list):
        return tree
    changed: list[Any] = []
    for item in tree:
        item = rewrite(item, change)
        replacement = change(item) if isinstance(item, dict) and "t" in item else None
        changed += [item] if replacement is None else replacement
    return changed


def text_of(tree: Any) -> str:
    if isinstance(tree, list):
        return "".join(map(text_of, tree))
    if not isinstance(tree, dict):
        return ""
    if tree.get("t") in {"Str", "Code", "Math"}:
        return str(tree["c"] if tree["t"] == "Str" else tree["c"][1])
    return " " if tree.get("t") in {"Space", "SoftBreak", "LineBreak"} else text_of(tree.get("c"))


def words(text: str) -> list[Node]:
    return [{"t": "Str", "c": text}]


def span(inlines: list[Node], *classes: str, **attributes: str) -> Node:
    return {"t": "Span", "c": [["", list(classes), [list(pair) for pair in attributes.items()]], inlines]}


def raw(dialect: str, text: str, kind: str = "RawBlock") -> Node:
    return {"t": kind, "c": [dialect, text]}
