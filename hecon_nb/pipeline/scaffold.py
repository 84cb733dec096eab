"""`hecon new`: a submission to start from, made of the types' samples."""

import json
import os
import textwrap
from collections.abc import Sequence
from pathlib import Path

from hecon_nb import resources
from hecon_nb.errors import InputError, position, refuse

_TOP = """\
format: 1
title: {title}
# applicant: Your organisation
profile: dhtc  # dhtc, nice, who, or a profile file
language: en  # en or da
# confidential: [cost]  # also writes copies without the costs, in redacted/
appraisals:  # each becomes a chapter, in this order
"""


def new_submission(folder: Path, kinds: Sequence[str]) -> Path:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Name a folder.")
    text = _TOP.format(title=json.dumps(folder.resolve().name or "Untitled", ensure_ascii=False))
    files: dict[str, bytes] = {}
    for kind in dict.fromkeys(kinds):
        position(kind, resources.appraisal_types(), "TYPE", "appraisal type")
        files |= {path.name: path.read_bytes() for path in (resources.SAMPLES / kind).iterdir() if path.is_file()}
        keys = "\n".join(files.pop("appraisal.yaml").decode().splitlines())
        text += f"  - type: {kind}\n{textwrap.indent(keys, '    ')}\n"
    files["submission.yaml"] = text.encode()
    taken = (name for name in [*files, "submission.yml"] if os.path.lexists(folder / name))
    refuse(f"{folder / name} exists already, so nothing was written. Choose another folder." for name in taken)
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        with (folder / name).open("xb") as file:
            file.write(content)
    return folder / "submission.yaml"
