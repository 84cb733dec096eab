"""Puts a run's files in place, all or none, and never at the cost of a file that someone else wrote.

A manifest in the folder lists what the last run wrote, with hashes. The new files are written to a hidden folder
first, and then swapped in by renaming. If that is cut short, a journal lets this run or the next one undo it.
"""

import errno
import hashlib
import json
import os
import shutil
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path, PurePosixPath
from typing import Any

from hecon_nb.errors import InputError, RunError, refuse

MANIFEST = ".hecon-manifest.json"
DOCKET = ".hecon-docket.json"  # The manifest of a batch's index, which may share its folder with a dossier.
STAGE = ".hecon-staging"


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def file_digest(path: Path) -> str | None:
    if not path.is_file():
        return None
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _inside(out: Path, name: object) -> bool:
    """A manifest or journal may have come with a stranger's folder, so the names in it are not taken on trust."""
    if not isinstance(name, str) or "\\" in name or ":" in name or "\0" in name:
        return False
    parts = PurePosixPath(name).parts
    plain = bool(parts) and not {"..", "/"} & set(parts)
    return plain and not any(out.joinpath(*parts[:depth]).is_symlink() for depth in range(1, len(parts) + 1))


def _is_output(name: str) -> bool:
    path = PurePosixPath(name)
    if path.parent.name == "figures":
        return path.suffix in {".svg", ".png"} and path.name[:2].isdigit()
    return path.stem in {"dossier", "index", "tables", "results"} or name in {MANIFEST, DOCKET}


def read_manifest(out: Path, record: str = MANIFEST) -> dict[str, Any]:
    try:
        manifest = json.loads((out / record).read_bytes()) if (out / record).is_file() else {}
        files = {name: value for name, value in manifest["files"].items() if _inside(out, name) and _is_output(name)}
    except (OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError):
        return {"files": {}}
    return dict(manifest, files=files)


def publish(out: Path, files: Mapping[str, bytes], about: Mapping[str, Any], record: str = MANIFEST) -> list[str]:
    """Write the files and their manifest. Returns what a user should know about files that they had changed."""
    from filelock import FileLock

    manifest = {**about, "files": {name: digest(content) for name, content in files.items()}}
    # One lock for each user: publishing is brief, and no lock file is left in a dossier's folder.
    lock = Path(tempfile.gettempdir(), f"hecon-{digest(os.fsencode(Path.home()))[:12]}.lock")
    try:
        with FileLock(lock):
            if (out / STAGE).is_symlink() or (out.exists() and not out.is_dir()):
                raise InputError(f"{out} is not a folder that can be written to. Choose another with --out.")
            _undo(out)
            replaced, kept = _plan(out, files, record)
            try:
                _swap(out, {**files, record: json.dumps(manifest, indent=1).encode()}, replaced, kept)
            except BaseException:
                _undo(out)
                raise
    except OSError as error:
        raise RunError(_explain(error, out)) from None
    strays = [
        path for path in (out / "redacted").glob("*") if f"redacted/{path.name}" not in files and record == MANIFEST
    ]
    warnings = [f"{path} was not written by hecon, and is not redacted. Move it before you publish." for path in strays]
    return warnings + [
        f"{out / name} had been changed by hand, and is kept as {Path(new).name}." for name, new in kept.items()
    ]


def _plan(out: Path, files: Mapping[str, bytes], record: str) -> tuple[list[str], dict[str, str]]:
    """Our own files, which may go, and those changed since we wrote them, with the names to keep them under."""
    ours = read_manifest(out, record)["files"]
    refuse(
        f"{out / name} was not written by hecon, and would be lost. Move it, or choose another folder with --out."
        for name in files
        if not _inside(out, name) or (out / name).is_dir() or ((out / name).exists() and name not in ours)
    )
    replaced, kept = [record] if os.path.lexists(out / record) else [], {}
    for name, written in ours.items():
        if (found := file_digest(out / name)) == written:
            replaced.append(name)
        elif found:
            # Beside the dossier, since redacted/ must hold only what a run has redacted.
            path = PurePosixPath(name.replace("/", "-"))
            names = (f"{path.stem} (edited{f' {n}' * (n > 1)}){path.suffix}" for n in count(1))
            kept[name] = next(new for new in names if not os.path.lexists(out / new))
    return replaced, kept


def _swap(out: Path, files: Mapping[str, bytes], replaced: list[str], kept: dict[str, str]) -> None:
    stage = out / STAGE
    for name, content in files.items():
        (stage / "new" / name).parent.mkdir(parents=True, exist_ok=True)
        with (stage / "new" / name).open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
    moves = [(name, f"{STAGE}/old/{name}") for name in replaced] + list(kept.items())
    moves += [(f"{STAGE}/new/{name}", name) for name in files]
    (stage / "journal").write_text(json.dumps(moves), encoding="utf-8")
    for source, target in moves:
        (out / target).parent.mkdir(parents=True, exist_ok=True)
        (out / source).rename(out / target)
    (stage / "journal").unlink()
    shutil.rmtree(stage, ignore_errors=True)
    for folder in {(out / name).parent for name in replaced} - {out}:
        with suppress(OSError):
            folder.rmdir()


def _undo(out: Path) -> None:
    """Reverse the moves of a swap that did not finish, and clear away what it staged."""
    with suppress(FileNotFoundError, NotADirectoryError, ValueError, TypeError):
        for source, target in reversed(json.loads((out / STAGE / "journal").read_bytes())):
            ours = _inside(out, source) and _inside(out, target) and _is_output(source.rpartition(f"{STAGE}/new/")[2])
            if ours and (out / target).is_file() and not (out / source).exists():
                (out / target).rename(out / source)
    shutil.rmtree(out / STAGE, ignore_errors=True)


def _explain(error: OSError, out: Path) -> str:
    unharmed = "The previous dossier is as it was."
    if error.errno in {errno.ENOSPC, errno.EDQUOT}:
        return f"The disk that holds {out} is full. Make room, and run again. {unharmed}"
    if isinstance(error, PermissionError):
        return (
            f"{error.filename or out} cannot be written. If it is open in Word, Excel or a PDF reader, close it "
            f"and run again. {unharmed}"
        )
    return f"{out} cannot be written ({error.strerror}). {unharmed}"
