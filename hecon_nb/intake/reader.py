"""The one door through which a submission's files are read."""

import hashlib
import os
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hecon_nb import limits
from hecon_nb.errors import InputError, located, quoted, suggestion
from hecon_nb.intake import delimited, named_ranges, workbook, yaml_file
from hecon_nb.intake import grid as grids
from hecon_nb.intake.headings import Wanted
from hecon_nb.intake.keys import Layout, PlacedFile
from hecon_nb.intake.text import decode

if TYPE_CHECKING:
    import pandas as pd

    from hecon_nb.intake.body import Body


@dataclass
class Reading:
    """How one file was read, for the appendix and for `hecon check`."""

    file: str
    sha256: str
    facts: dict[str, Any] = field(default_factory=dict)


def _no_sources(name: str) -> Any:
    raise InputError(f"`source`: {quoted(name)} must be an earlier appraisal of a submission, or a result.")


@dataclass
class Reader:
    """Reads files below a folder, and keeps a record of each. Only when trusted does it leave the folder."""

    folder: Path
    trust: bool
    source: Callable[[str], Any] = _no_sources  # The result of an earlier appraisal, by its id.
    readings: list[Reading] = field(default_factory=list)
    _grids: dict[tuple[object, ...], tuple[grids.Grid, Reading]] = field(default_factory=dict)

    def path(self, name: str) -> Path:
        """Where a file is. Backslashes and a wrong case work everywhere, as they did for its author."""
        relative = name.replace("\\", "/")
        outside = InputError(f"{name}: this is outside the submission's folder. Move it inside, or pass --trust.")
        if re.match(r"\w{2,}://", relative):
            raise InputError(f"{name}: nothing is fetched from the network. Save the file in the submission's folder.")
        # Refused unseen, because on Windows even a look at \\host\share is a request to the network.
        if not self.trust and re.match(r"//|[A-Za-z]:", relative) and not Path(name).is_relative_to(self.folder):
            raise outside
        try:
            path = self.folder / relative
            if not self.trust and not Path(os.path.realpath(path)).is_relative_to(os.path.realpath(self.folder)):
                raise outside
            if not path.exists():
                siblings = [entry.name for entry in path.parent.iterdir()] if path.parent.is_dir() else []
                alike = [sibling for sibling in siblings if sibling.casefold() == path.name.casefold() != ""]
                if len(alike) != 1 or alike[0] == path.name:
                    raise InputError(f"{name}: there is no such file. {suggestion(path.name, siblings)}")
                return self.path(str(Path(relative).with_name(alike[0])))
            if not path.is_file():
                raise InputError(f"{name}: this is not a file. Name a file.")
        except InputError:
            raise
        except (OSError, ValueError):
            raise InputError(f"{quoted(name)} cannot be the name of a file. Correct it.") from None
        return path

    def content(self, name: str, most: int = limits.FILE_BYTES) -> bytes:
        path = self.path(name)
        with located(name):
            limits.at_most(path.stat().st_size, most, "bytes")
            try:
                content = path.read_bytes()
            except OSError as error:
                raise InputError(f"it cannot be opened ({error.strerror}). Close it in other programs.") from None
        # In the case that it has on disk, so that a dossier made on Windows verifies elsewhere.
        actual = real if (real := path.resolve().name).casefold() == path.name.casefold() else path.name
        recorded = Path(name.replace("\\", "/")).with_name(actual).as_posix()
        self.readings.append(Reading(recorded, hashlib.sha256(content).hexdigest()))
        return content

    def text(self, name: str) -> str:
        content = self.content(name, limits.TEXT_BYTES)
        with located(name):
            text, self.readings[-1].facts["encoding"] = decode(content)
        return text

    def yaml(self, name: str) -> dict[str, Any]:
        """A YAML file's keys. Every value is text, a list, a mapping or None; `keys.validate` makes the rest."""
        text = self.text(name)
        with located(name):
            return yaml_file.parse(text)

    def table(self, file: Any, wanted: Sequence[Wanted], layout: Layout) -> "pd.DataFrame":
        """The wanted columns of a file or DataFrame, under their keys. An absent optional column is left out."""
        from hecon_nb.intake.table import read_table

        with self._opened(file, layout) as (grid, layout, reading):
            frame, body, used = read_table(grid, _with_outcome(wanted, layout), layout)
            self._record(reading, body, used)
        return frame

    def has(self, file: Any, wanted: Sequence[Wanted], layout: Layout) -> set[str]:
        """Which of the wanted columns a file has."""
        from hecon_nb.intake.table import find_header

        with self._opened(file, layout) as (grid, layout, _):
            return {key for key, found in find_header(grid, _with_outcome(wanted, layout), layout)[1].items() if found}

    def matrix(self, file: Any, layout: Layout, role: str) -> "pd.DataFrame":
        """Every column of numbers, one row a draw. `role` ("cost", "parameter") is what `scale` calls them all."""
        from hecon_nb.intake.matrix import read_matrix

        with self._opened(file, layout) as (grid, layout, reading):
            frame, body, used = read_matrix(grid, layout, role)
            self._record(reading, body, used)
        return frame

    @contextmanager
    def _opened(self, file: Any, layout: Layout) -> Iterator[tuple[grids.Grid, Layout, Reading | None]]:
        if file is None:
            raise InputError("`data`: this key is needed. Name the file that holds the table.")
        if isinstance(file, dict):
            own = PlacedFile.model_validate(file)
            file, layout = own.file, layout.model_copy(update=own.model_dump(exclude_none=True, exclude={"file"}))
        if not isinstance(file, str):
            with located(file_name(file)):
                yield grids.from_frame(file), layout, None
            return
        key = (file, layout.sheet, layout.cells, layout.encoding)
        if key not in self._grids:
            content = self.content(file)
            with located(file):
                self._grids = {key: (_grid(content, layout), self.readings.pop())}
        grid, reading = self._grids[key]
        with located(f"{file}, sheet {grid.facts['sheet']}" if "sheet" in grid.facts else file):
            yield grid, layout, reading

    def _record(self, reading: Reading | None, body: "Body", used: set[int]) -> None:
        self._grids.clear()
        if reading:
            facts = body.grid.facts | {
                "decimal": body.decimal,
                "rows": len(body.rows),
                "columns": [heading for at, heading in enumerate(body.header) if at in used],
                "skipped_rows": sorted(body.grid.row_number(row) for row in body.skipped_rows),
                "skipped_columns": [heading for at, heading in enumerate(body.header) if heading and at not in used],
                "scaled": body.scaled,
            }
            self.readings.append(replace(reading, facts={key: value for key, value in facts.items() if value}))


def file_name(file: Any) -> str:
    """What a message calls the value of a key that names a file."""
    return file if isinstance(file, str) else file["file"] if isinstance(file, dict) else "the DataFrame"


def _grid(content: bytes, layout: Layout) -> grids.Grid:
    sheet, _, cells = (layout.cells or "").rpartition("!")
    if content.startswith((workbook.ZIP, workbook.OLE)):
        chosen = named_ranges.sheet_name(sheet) or layout.sheet
        if cells and ":" not in cells:
            chosen, cells = named_ranges.resolve(content, cells, chosen)
        grid = workbook.from_workbook(content, chosen)
    else:
        grid = delimited.from_text(content, layout.encoding)
    return grid.cropped(cells) if cells else grid


def _with_outcome(wanted: Sequence[Wanted], layout: Layout) -> list[Wanted]:
    """The effect may be headed by the outcome's own name."""
    outcome = getattr(layout, "outcome", None)
    return [
        replace(c, synonyms=(*c.synonyms, outcome)) if outcome and c.key in {"effect", "effect_sd"} else c
        for c in wanted
    ]
