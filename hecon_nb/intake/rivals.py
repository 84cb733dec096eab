"""What the appraisals that compare strategies draw by draw have in common."""

from collections.abc import Sequence
from typing import Annotated

from pydantic import Field

from hecon_nb import limits
from hecon_nb.errors import InputError, listed
from hecon_nb.intake.keys import Amount, OneOrMore
from hecon_nb.intake.settings import DrawSettings
from hecon_nb.methods.draws import Draws

MOST_RIVALS = 200
MOST_ROWS = 200_000
MOST_COMPARISONS = 2_000_000_000


class RivalSettings(DrawSettings):
    thresholds: Annotated[list[Amount], OneOrMore] = Field(
        [], max_length=1001, description="Further values of λ to tabulate"
    )
    max_threshold: Amount | None = Field(None, gt=0, description="The value of λ at which curves and sliders end")

    @property
    def stated_thresholds(self) -> list[float]:
        """λ first, then the further values."""
        return [value for value in dict.fromkeys([self.threshold, *self.thresholds]) if value is not None]

    @property
    def first_threshold(self) -> float | None:
        return next(iter(self.stated_thresholds), None)

    def check_size(self, draws: Draws, rows: int) -> None:
        """Refuse too few strategies, or too much work where each threshold adds so many rows of tables."""
        check_rivals(draws.names, len(draws))
        limits.at_most(len(self.thresholds) * rows, MOST_ROWS, "rows of tables for these `thresholds`")
        work = len(self.thresholds) * draws.cost.size
        limits.at_most(work, MOST_COMPARISONS, "thresholds times draws times strategies")


def check_rivals(names: Sequence[str], draws: int) -> None:
    if len(names) < 2:
        raise InputError(f"{listed(names)} is the only strategy, so there is nothing to compare. Add its comparator.")
    limits.at_most(len(names), MOST_RIVALS, "strategies")
    limits.at_most(draws * len(names) ** 2, MOST_COMPARISONS, "draws times strategies squared")
