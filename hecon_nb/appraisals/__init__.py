"""One module for each appraisal type, whose `Appraisal` says what its result holds."""

from importlib import import_module
from typing import Any

from hecon_nb.appraisals.result import Result
from hecon_nb.errors import position
from hecon_nb.intake import types
from hecon_nb.intake.reader import Reader
from hecon_nb.intake.settings import Settings
from hecon_nb.intake.submission import Submission


def appraise(settings: Settings, data: Any) -> Result[Any, Any]:
    module = import_module(f"{__name__}.{types.kind_of(settings).replace('-', '_')}")
    result: Result[Any, Any] = module.Appraisal(settings, data)
    return result


def submission_reader(submission: Submission, results: dict[str, Any]) -> Reader:
    """A reader for the submission's files, whose sources are taken from `results` or else computed into it."""

    def source(name: str) -> Any:
        if name not in results:
            position(name, submission.appraisals, "source", "sound appraisal")
            settings = submission.appraisals[name].settings
            results[name] = appraise(settings, types.read(settings, submission_reader(submission, results)))
        return results[name]

    return Reader(submission.folder, submission.trust, source)
