"""The keys and input of `affordability`."""

from typing import Annotated, Literal

from pydantic import Field

from hecon_nb.errors import InputError, listed, position
from hecon_nb.intake.draws import read_draws
from hecon_nb.intake.keys import Amount, AnyCase, Name, OneOrMore
from hecon_nb.intake.reader import Reader
from hecon_nb.intake.rivals import RivalSettings
from hecon_nb.methods.draws import Draws


class Settings(RivalSettings):
    comparator: Name | None = Field(None, description="Current practice, against which extra cost is counted")
    population: Amount = Field(1.0, gt=0, description="How many people would be treated; 1 if the costs are totals")
    budgets: Annotated[list[Amount], OneOrMore] = Field(
        [], max_length=20, description="Budgets for the extra cost of treating them all, besides `budget`"
    )
    outline: Annotated[Literal["ellipses", "contours", "none"], AnyCase] = Field(
        "ellipses", description="What outlines the draws on the plane: ellipses, contours or none"
    )

    @property
    def stated_budgets(self) -> list[float]:
        """`budget` first, then the others."""
        return [value for value in dict.fromkeys([self.budget, *self.budgets]) if value is not None]

    @property
    def first_budget(self) -> float | None:
        """The budget that the plane and the findings use."""
        return next(iter(self.stated_budgets), None)


def check(settings: Settings, draws: Draws) -> int:
    """Which strategy is the comparator."""
    settings.check_size(draws, len(draws.names) * max(len(settings.stated_budgets), 1))
    if settings.comparator is None:
        raise InputError(
            f"`comparator`: this key is needed. Say which of {listed(draws.names)} is current practice, since the "
            "budget pays for the cost beyond it."
        )
    return position(settings.comparator, draws.names, "comparator")


def read(settings: Settings, reader: Reader) -> Draws:
    draws = read_draws(settings, reader)
    check(settings, draws)
    return draws
