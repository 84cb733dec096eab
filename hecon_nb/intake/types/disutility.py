"""The keys and input of `disutility`."""

from typing import Annotated, ClassVar, Literal

import pandas as pd
from pydantic import Field

from hecon_nb.errors import InputError, quoted
from hecon_nb.intake import settings as common
from hecon_nb.intake.headings import COST, EFFECT, STRATEGY, Wanted
from hecon_nb.intake.keys import Amount, AnyCase, File, Keys, Name
from hecon_nb.intake.reader import Reader


class Outcome(Keys):
    name: Name = Field(description="The heading of its column")
    better: Annotated[Literal["higher", "lower"], AnyCase] = Field(description="Whether higher or lower is better")
    threshold: Amount | None = Field(None, description="What one unit of it is worth")


class Settings(common.Settings):
    inputs: ClassVar[tuple[str, ...]] = ("data", "source")

    data: File = Field(None, description="A table with the columns strategy, cost and effect")
    source: Name | None = Field(None, description="The id of an earlier appraisal whose mean costs and effects to use")
    outcomes: list[Outcome] = Field([], max_length=20, description="Further outcomes, each a column of `data`")


def read(settings: Settings, reader: Reader) -> pd.DataFrame:
    names = ["strategy", "cost", "effect"]
    for outcome in settings.outcomes:
        if outcome.name.casefold() in names:
            raise InputError(f"`outcomes`: {quoted(outcome.name)} is used already. List only further outcomes, once.")
        names.append(outcome.name.casefold())
    if settings.source is not None and settings.data is None:
        if settings.outcomes:
            raise InputError("`outcomes` are columns of `data`, so they cannot go with `source`. Give `data`.")
        return reader.source(settings.source).means()
    further = [Wanted(outcome.name) for outcome in settings.outcomes]
    return reader.table(settings.data, [STRATEGY, COST, EFFECT, *further], settings)
