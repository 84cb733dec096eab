"""The keys and input of `incremental`."""

from typing import Annotated, ClassVar

import pandas as pd
from pydantic import Field

from hecon_nb.intake import settings as common
from hecon_nb.intake.claims import read_claims
from hecon_nb.intake.headings import COST, EFFECT, STRATEGY
from hecon_nb.intake.keys import Amount, File, Name, OneOrMore
from hecon_nb.intake.reader import Reader


class Settings(common.Settings):
    inputs: ClassVar[tuple[str, ...]] = ("data", "source")

    data: File = Field(None, description="A table with the columns strategy, cost and effect")
    source: Name | None = Field(None, description="The id of an earlier appraisal whose mean costs and effects to use")
    thresholds: Annotated[list[Amount], OneOrMore] = Field(
        [], max_length=20, description="Further values of λ at which to tabulate net benefit"
    )
    claims: File = Field(None, description="The applicant's own table, with strategy and icer or status, to check")


def read(settings: Settings, reader: Reader) -> pd.DataFrame:
    if settings.source is not None and settings.data is None:
        table = reader.source(settings.source).means()[["strategy", "cost", "effect"]]
    else:
        table = reader.table(settings.data, [STRATEGY, COST, EFFECT], settings)
    # They ride along, so that what a template reads stays a plain DataFrame.
    claimed = settings.claims is not None
    table.attrs["claims"] = (
        read_claims(settings.claims, table["strategy"], settings.decimal, reader) if claimed else None
    )
    return table
