"""Where the files that ship with the package are."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
# A wheel holds these folders inside the package; a checkout holds them beside it.
_ROOT = PACKAGE if (PACKAGE / "templates").is_dir() else PACKAGE.parent
TEMPLATES = _ROOT / "templates"
SAMPLES = TEMPLATES / "samples"
LAYOUTS = TEMPLATES / "dossier"
PROFILES = TEMPLATES / "profiles"
COURSE = _ROOT / "notebooks"
SUBMISSION_NAMES = ("submission.yaml", "submission.yml")
LOCALE = PACKAGE / "locale"


def appraisal_types() -> list[str]:
    """A type exists when its template does."""
    return sorted(path.stem for path in TEMPLATES.glob("*.ipynb"))
