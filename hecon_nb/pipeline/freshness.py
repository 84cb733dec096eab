"""Whether a dossier is still what a run would make of its submission. Nothing heavy is imported to find out."""

import os
import sys
from collections.abc import Collection, Mapping
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from hecon_nb import resources
from hecon_nb.pipeline.publish import MANIFEST, digest, file_digest, read_manifest

_DECISIVE = ("numpy", "scipy", "pandas", "matplotlib", "typst", "pyscipopt")


@cache
def _software() -> str:
    files = [path for root in {resources.PACKAGE, resources.TEMPLATES} for path in root.rglob("*")]
    hashes = {file_digest(path) for path in files if path.is_file() and "__pycache__" not in path.parts}
    return digest(repr([sorted(map(str, hashes)), sys.version_info[:2], *map(version, _DECISIVE)]).encode())


def recipe(formats: Collection[str], trust: bool) -> dict[str, Any]:
    """All that decides a dossier besides its inputs."""
    return {"software": _software(), "formats": sorted(formats), "trust": trust}


def changed(folder: Path, hashes: Mapping[str, str]) -> list[str]:
    return [name for name, known in hashes.items() if file_digest(folder / name) != known]


def folder_files(folder: Path) -> list[Path]:
    """A submission's own files: none that is hidden, in a dossier, or reached by a link to elsewhere."""
    found = []
    for place, folders, names in os.walk(folder):
        if MANIFEST in names and Path(place) != folder:
            folders.clear()
            continue
        folders[:] = sorted(name for name in folders if not name.startswith((".", "__pycache__")))
        paths = (Path(place, name) for name in sorted(names) if not name.startswith("."))
        found += [path for path in paths if path.is_file() and path.resolve().is_relative_to(folder.resolve())]
    return found


def loose_files(folder: Path) -> dict[str, str]:
    """The hash of every file in the folder, since a user's own notebook may read any of them."""
    outputs = read_manifest(folder)["files"]
    names = (path.relative_to(folder).as_posix() for path in folder_files(folder))
    return {name: file_digest(folder / name) or "" for name in names if name not in outputs}


def is_current(folder: Path, out: Path, wanted: Mapping[str, Any]) -> bool:
    manifest = read_manifest(out)
    try:
        same_place = (out / manifest["folder"]).resolve() == folder.resolve()
        return (
            same_place
            and manifest["recipe"] == wanted
            and not changed(folder, manifest["inputs"]) + changed(out, manifest["files"])
        )
    except (KeyError, TypeError, AttributeError, OSError):
        return False
