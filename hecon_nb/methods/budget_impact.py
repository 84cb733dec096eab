"""The yearly cost of cohorts that enter treatment year after year. Nothing is discounted."""

import math
from dataclasses import dataclass

import numpy as np

from hecon_nb.methods.draws import Floats


@dataclass(frozen=True, repr=False)
class Market:
    """Shares are treatment × year of entry, and costs treatment × year since entry."""

    treatments: tuple[str, ...]
    entrants: Floats
    current: Floats
    planned: Floats
    costs: Floats
    modelled: tuple[str, ...] = ()  # The treatments whose costs come from a model.

    def __repr__(self) -> str:
        return f"{self.entrants.sum():,.0f} patients over {len(self.entrants)} years on {', '.join(self.treatments)}"

    def shares(self, uptake: float) -> Floats:
        """The new shares when this part of the planned change comes about."""
        return np.asarray(((1 - uptake) * self.current + uptake * self.planned).clip(0, 1))

    @property
    def most_uptake(self) -> float:
        """The uptake at which some treatment has no patients left to lose."""
        falling = self.planned < self.current
        return float(np.min(self.current[falling] / (self.current - self.planned)[falling], initial=math.inf))

    def spending(self, shares: Floats) -> Floats:
        """Treatment × year."""
        years = len(self.entrants)
        starts = shares * self.entrants
        return np.array([np.convolve(row, costs)[:years] for row, costs in zip(starts, self.costs, strict=True)])

    def affordable_uptake(self, room: Floats) -> float:
        """The highest uptake whose extra cost fits each year's room; NaN if none does."""
        extra = self.spending(self.planned - self.current).sum(axis=0)
        most = np.min(room[extra > 0] / extra[extra > 0], initial=self.most_uptake)
        least = np.max(room[extra < 0] / extra[extra < 0], initial=0.0)
        return float(most) if least <= most and (room[extra == 0] >= 0).all() else math.nan
