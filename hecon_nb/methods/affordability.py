"""Whether a programme is within a budget, worth its cost, or both (Sendi and Briggs, 2001)."""

import math

import numpy as np

from hecon_nb.methods.acceptability import Flags, head_to_head, net_benefit
from hecon_nb.methods.cloud import difference
from hecon_nb.methods.draws import Floats
from hecon_nb.methods.frontier import BLUR


class Programme:
    """A strategy (the first column of the draws) against its comparator (the second), for a whole population."""

    def __init__(self, cost: Floats, gain: Floats, population: float) -> None:
        self._cost, self._gain = cost, gain
        self.extra_cost, self.extra_gain = difference(*cost.T), difference(*gain.T)
        self.total = population * self.extra_cost
        # A total that equals the budget is within it, even if rounding has put it a hair above.
        self._least_total: Floats = self.total - population * BLUR * np.abs(cost).sum(axis=1)

    def _within(self, budget: float | None) -> Flags:
        return self._least_total <= (math.inf if budget is None else budget)

    def shares(self, budget: float | None, threshold: float | None) -> tuple[float, float, float]:
        """The share of draws that is affordable, cost-effective and both. NaN where what it needs is not given."""
        within = self._within(budget)
        affordable = math.nan if budget is None else float(within.mean())
        if threshold is None:
            return affordable, math.nan, math.nan
        least, most = net_benefit(self._cost, self._gain, threshold)
        worthwhile = least[0] > most[1]
        return affordable, float(worthwhile.mean()), math.nan if budget is None else float((within & worthwhile).mean())

    def needed(self, share: float) -> float:
        """The least budget that is enough in this share of the draws."""
        return float(np.quantile(self.total, share, method="inverted_cdf"))

    def over_budget(self, budgets: Floats) -> Floats:
        """The affordability curve."""
        return np.sort(self._least_total).searchsorted(budgets, side="right") / len(self.total)

    def over_threshold(self, grid: Floats, budget: float | None) -> Floats:
        """The joint curve for one budget, on a rising grid. With no budget, it is the acceptability curve."""
        within = self._within(budget)
        return head_to_head(self._cost[within], self._gain[within], grid)[0] / len(self.total)
