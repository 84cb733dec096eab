"""Changes a value in submission.yaml, and leaves every other character of the file as it was."""

import json
import re
import tempfile
from pathlib import Path
from typing import Any

import yaml

from hecon_nb.errors import InputError
from hecon_nb.intake import yaml_file
from hecon_nb.intake.submission import INHERITED
from hecon_nb.intake.text import decode


def _written(value: Any) -> str:
    if isinstance(value, dict):
        return (
            "{"
            + ", ".join(f"{json.dumps(key, ensure_ascii=False)}: {_written(item)}" for key, item in value.items())
            + "}"
        )
    if isinstance(value, (list, tuple)):
        return "[" + ", ".join(map(_written, value)) + "]"
    if value is None or isinstance(value, str):
        return json.dumps(value, ensure_ascii=False)
    text = repr(float(value)).removesuffix(".0")
    return text + "0" if len(text.partition(".")[2]) == 3 else text  # 1.250 could be read as over a thousand.


def _end(node: Any) -> int:
    """Where a value's last character is; a block's own end lies past any comments that follow it."""
    if isinstance(node, yaml.ScalarNode) or node.flow_style:
        return int(node.end_mark.index)
    return _end(node.value[-1][1] if isinstance(node, yaml.MappingNode) else node.value[-1])


def with_value(text: str, number: int, key: str, value: Any) -> str:
    """The text with a key set for the appraisal at this position: where it stands now, or else where it is usual."""
    root = yaml_file.compose(text)
    top = {name.value: (name, node) for name, node in root.value}
    entry = top["appraisals"][1].value[number]
    own = {name.value: (name, node) for name, node in entry.value}
    block, keys = (root, top) if key in INHERITED and key not in own else (entry, own)
    newline = "\r\n" if "\r\n" in text else "\n"
    if key in keys:
        name, node = keys[key]
        inline = isinstance(node, yaml.ScalarNode) or node.flow_style
        start = node.start_mark.index if inline else text.index(":", name.end_mark.index) + 1
        space = "" if text[start - 1] == " " else " "
        rest = text[_end(node) :]
        if block.flow_style:  # In braces, the tail of 30,000 is not part of its node.
            rest = re.sub(r"^(,\d[\d.]*)+", "", rest)
        return f"{text[:start]}{space}{_written(value)}{rest}"
    neighbour = top["appraisals"][0] if block is root else entry.value[-1][0]
    separator = ", " if block.flow_style else newline + " " * neighbour.start_mark.column
    at = neighbour.start_mark.index
    return f"{text[:at]}{key}: {_written(value)}{separator}{text[at:]}"


def save(file: Path, number: int, changes: dict[str, Any]) -> None:
    content = file.read_bytes()
    text, encoding = decode(content)
    for key, value in changes.items():
        text = with_value(text, number, key, value)
    yaml_file.parse(text)
    try:
        with tempfile.TemporaryDirectory(dir=file.parent, prefix=".hecon-") as folder:
            draft = Path(folder, file.name)
            draft.write_bytes(text.encode(encoding))
            draft.chmod(file.stat().st_mode)
            draft.replace(file)
    except (OSError, UnicodeEncodeError) as error:
        raise InputError(f"{file.name} could not be saved ({error}). It is as it was.") from None
