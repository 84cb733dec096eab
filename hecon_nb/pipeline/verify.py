"""`hecon verify`: recomputes a dossier, and says what differs."""

import json
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hecon_nb.errors import InputError
from hecon_nb.pipeline import freshness, publish, run

MOST_LINES = 30
# Another machine's arithmetic may differ in the last digits.
TOLERANCE = 1e-9


@dataclass
class Verdict:
    inputs: list[str]
    results: list[str]
    files: list[str]
    remarks: list[str]

    @property
    def agrees(self) -> bool:
        return not (self.inputs or self.results or self.files)

    def __str__(self) -> str:
        lines = []
        for name, found in (("inputs", self.inputs), ("results", self.results), ("dossier's files", self.files)):
            if found or name != "dossier's files":
                lines.append(f"The {name} {'differ:' if found else 'are the same.'}")
            lines += [f"  {line}" for line in found[:MOST_LINES]]
            lines += [f"  ... and {len(found) - MOST_LINES:,} more"] * (len(found) > MOST_LINES)
        return "\n".join([*lines, *self.remarks, "Verified." if self.agrees else "Not verified."])


def verify(out: Path, submission: Path | None, *, trust: bool, report: Callable[[str, float], None]) -> Verdict:
    try:
        stored = json.loads((out / "results.json").read_bytes())
        tables = {name: dict(appraisal["tables"]) for name, appraisal in stored["appraisals"].items()}
        inputs, versions = dict(stored["inputs"]), dict(stored["versions"])
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        raise InputError(f"{out} holds no results.json that hecon wrote. Name a dossier's folder.") from None
    manifest = publish.read_manifest(out)
    if submission is None:
        submission = out / str(manifest.get("folder", "..")) / str(manifest.get("submission", ""))
        if not submission.exists():
            raise InputError(f"The submission is no longer at {submission}. Say where it is with --submission.")
    files = [f"{name} is not as it was written" for name in freshness.changed(out, manifest["files"])]
    documents = [*(out / f"dossier.{kind}" for kind in run.FORMATS), out / "tables.xlsx", *out.glob("redacted/*")]
    present = [path.relative_to(out).as_posix() for path in documents if path.exists() and manifest["files"]]
    files += [f"{name} was not written with this dossier" for name in sorted(present) if name not in manifest["files"]]
    fresh = json.loads(run.build(submission, run.Options((), trust), report).files["results.json"])
    changed = [
        name + (" is new" if name not in inputs else " has changed" if name in fresh["inputs"] else " is not read now")
        for name in inputs | fresh["inputs"]
        if inputs.get(name) != fresh["inputs"].get(name)
    ]
    software = [
        f"It was made with {name} {versions.get(name)}, and checked with {now}."
        for name, now in fresh["versions"].items()
        if versions.get(name) != now
    ]
    results = list(_differences(tables, fresh["appraisals"], bool(software)))
    if not results and not software:
        said = {name: appraisal.get("findings") for name, appraisal in stored["appraisals"].items()}
        results = [
            f"the findings of {n} are not those recomputed"
            for n, now in fresh["appraisals"].items()
            if said[n] != now["findings"]
        ]
    unchecked = (
        []
        if manifest["files"]
        else [f"Only results.json was checked: without {publish.MANIFEST}, the documents cannot be."]
    )
    return Verdict(changed, results, files, software + unchecked)


def _differences(stored: dict[str, Any], fresh: dict[str, Any], other_version: bool) -> Iterator[str]:
    for name in stored | fresh:
        then, now = stored.get(name, {}), fresh.get(name, {}).get("tables", {})
        # A later version may add tables and columns.
        for table in then if other_version and then else then | now:
            if table not in then or table not in now:
                yield f"{name}/{table} is only in the {'dossier' if table in then else 'recomputed results'}"
            elif not isinstance(then[table], list) or len(then[table]) != len(now[table]):
                yield f"{name}/{table} has another number of rows than the {len(now[table])} recomputed"
            else:
                yield from _cells(f"{name}/{table}", then[table], now[table], other_version)


def _cells(table: str, then: list[Any], now: list[dict[str, Any]], other_version: bool) -> Iterator[str]:
    for number, (old, new) in enumerate(zip(then, now, strict=True), 1):
        old = old if isinstance(old, dict) else {}
        for column in old if other_version and old else old | new:
            was, value = old.get(column, "nothing"), new.get(column, "nothing")
            numbers = all(isinstance(item, (int, float)) for item in (was, value))
            if not (math.isclose(was, value, rel_tol=TOLERANCE, abs_tol=1e-12) if numbers else was == value):
                row = new.get("strategy", next(iter(new.values())))
                place = f"{table}, row {number} ({row}), {column}"
                yield f"{place}: {_shown(was)} in the dossier, {_shown(value)} recomputed"


def _shown(value: object) -> str:
    return "nothing" if value is None else f"{value:.11g}" if isinstance(value, float) else str(value)
