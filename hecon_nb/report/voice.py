"""The language of a submission: what ships, then its own catalogue, then its profile's wording."""

from functools import lru_cache

from hecon_nb.errors import located
from hecon_nb.intake.submission import Submission
from hecon_nb.report import language

_catalogue = lru_cache(maxsize=2)(language.catalogue)


def own_wording(submission: Submission, code: str) -> dict[str, str]:
    with located(submission.front.catalogue or ""):
        own = _catalogue(submission.catalogue) if submission.catalogue else {}
    return own | submission.profile.wording.get(code, {})


def language_of(submission: Submission | None, code: str) -> language.Language:
    return language.load(code, own_wording(submission, code) if submission else None)
