"""What the notebook that is running belongs to: a submission's appraisal, or nothing but its own folder."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from hecon_nb.intake.submission import Submission


@dataclass
class Session:
    submission: Submission | None = None
    appraisal: str | None = None
    batch: bool = False  # Run by `hecon run`, whose dossier needs each result's tables and slider positions.
    sliders: bool = False  # Whether the run writes HTML, the one format with sliders.
    results: dict[str, Any] = field(default_factory=dict)  # By appraisal id, for `source`.

    @property
    def folder(self) -> Path:
        return self.submission.folder if self.submission else Path.cwd()

    @property
    def trust(self) -> bool:
        return self.submission.trust if self.submission else True


current = Session()
