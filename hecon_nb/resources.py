"""Where the files that ship with the package are."""

from collections.abc import Iterable
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
# A wheel holds these folders inside the package; a checkout holds them beside it.
_ROOT = PACKAGE if (PACKAGE / "templates").is_dir() else PACKAGE.parent
TEMPLATES = _ROOT / "templates"
SAMPLES = TEMPLATES / "samples"
LAYOUTS = TEMPLATES / "dossier"
PROFILES = TEMPLATES / "profiles"
COURSE = _ROOT / "notebooks"
LOCALE = PACKAGE / "locale"


def appraisal_types() -> list[str]:
    """A type exists when its template does."""
    return sorted(path.stem for path in TEMPLATES.glob("*.ipynb"))


def submission_among(names: Iterable[str]) -> str | None:
    """The submission file among a folder's names, in any case, or what Notepad has made of it."""
    found = {name.lower(): name for name in sorted(names)}
    return next((found[n] for n in ("submission.yaml", "submission.yml", "submission.yaml.txt") if n in found), None)
