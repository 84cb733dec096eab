"""The keys and input of `displacement`."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from hecon_nb.errors import InputError, quoted, refuse
from hecon_nb.intake import programmes
from hecon_nb.intake.keys import Amount, Keys, Name, Number, OneOrMore
from hecon_nb.intake.programmes import Names, Programmes, refuse_unknown
from hecon_nb.intake.reader import Reader


class Candidate(Keys):
    give_up: Name = Field(description="A programme of today's that could be given up")
    instead: Name | None = Field(None, description="What its patients would then have, if anything")


def _candidate(value: Any) -> Any:
    return {"give_up": value} if isinstance(value, (str, int, float)) else value


class Settings(programmes.SolverSettings):
    before: Names | None = Field(None, description="The programmes that are funded today")
    after: Names | None = Field(None, description="The programmes that would be funded after the switch")
    candidates: Annotated[list[Annotated[Candidate, BeforeValidator(_candidate)]], OneOrMore] = Field(
        [], max_length=500, description="What could be given up: names, or {give_up: Screening, instead: No screening}"
    )
    overspend_risk: Number = Field(0.05, gt=0, lt=1, description="The highest acceptable chance of overspending")
    thresholds: Annotated[list[Amount], OneOrMore] = Field(
        [], max_length=20, description="Further values of λ at which to tabulate the acceptability curve"
    )


def read(settings: Settings, reader: Reader) -> Programmes:
    data = programmes.read(settings, reader)
    check(settings, data)
    return data


def check(settings: Settings, data: Programmes) -> None:
    refuse(
        f"`{key}`: this key is needed. List the programmes that are funded {when}."
        for key, when in (("before", "today"), ("after", "after the switch"))
        if getattr(settings, key) is None
    )
    before = settings.before or []
    refuse_unknown(before, data.names, "before")
    refuse_unknown(settings.after or [], data.names, "after")
    named = [name for candidate in settings.candidates for name in (candidate.give_up, candidate.instead) if name]
    refuse_unknown(named, data.names, "candidates")
    for candidate in settings.candidates:
        if candidate.give_up not in before:
            raise InputError(
                f"`candidates`: {quoted(candidate.give_up)} is not in `before`, so it cannot be given up. Add it there."
            )
        if candidate.instead in before:
            raise InputError(
                f"`candidates`: {quoted(candidate.instead)} is funded already, so it cannot come `instead`. Remove it."
            )
