"""The keys and input of `probabilistic`."""

from typing import Annotated, Literal

from pydantic import Field

from hecon_nb.errors import position
from hecon_nb.intake.draws import read_draws
from hecon_nb.intake.keys import AnyCase, Name, Number, Probability
from hecon_nb.intake.reader import Reader
from hecon_nb.intake.rivals import RivalSettings
from hecon_nb.methods.draws import Draws


class Settings(RivalSettings):
    comparator: Name | None = Field(
        None, description="The strategy to set the others against; by default the cheapest on average"
    )
    wta_ratio: Number = Field(
        1.0, ge=0, le=1000, description="In pairwise comparisons, health lost is valued at this many times λ"
    )
    outline: Annotated[Literal["ellipses", "contours", "none"], AnyCase] = Field(
        "ellipses", description="What outlines the draws on a plane: ellipses, contours or none"
    )
    precision: Probability = Field(
        0.01, ge=1e-6, description="The 95% margin of error on a probability at which there are enough draws"
    )


def check(settings: Settings, draws: Draws) -> None:
    settings.check_size(draws, len(draws.names) ** 2)
    if settings.comparator is not None:
        position(settings.comparator, draws.names, "comparator")


def read(settings: Settings, reader: Reader) -> Draws:
    draws = read_draws(settings, reader)
    check(settings, draws)
    return draws
