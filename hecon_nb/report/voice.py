"""The language of a submission: what ships, then its own catalogue, then its profile's wording."""

from functools import lru_cache

from hecon_nb.errors import located
from hecon_nb.intake.submission import Submission
from hecon_nb.report import language

_catalogue = lru_cache(maxsize=2)(language.catalogue)


def language_of(submission: Submission | None, code: str) -> language.Language:
    if submission is None:
        return language.load(code)
    with located(submission.front.catalogue or submission.file.name):
        own = _catalogue(submission.catalogue) if submission.catalogue else {}
        return language.load(code, own | submission.profile.wording.get(code, {}))
