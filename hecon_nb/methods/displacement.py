"""Paying for a new programme by giving up others (Birch and Gafni, 1992; Sendi and others, 2002 and 2003)."""

import math
from dataclasses import dataclass

import numpy as np

from hecon_nb.methods.draws import Floats
from hecon_nb.methods.frontier import BLUR
from hecon_nb.methods.solvers import Deadline, Flags, Whole, select

QUADRANTS = ("I", "II", "III", "IV")
# In standard errors. Both are well above 2, because the two curves are compared at every point.
_CROSSING, _LEAD = 3.0, 4.0


def difference(values: Floats, change: Floats) -> Floats:
    """The sum of what is added (+1) less what is given up (−1). What is only rounding error is 0."""
    total = values @ change
    return np.where(abs(total) <= BLUR * (abs(values) @ abs(change)), 0.0, total)


def quadrant(extra_cost: Floats, extra_gain: Floats) -> Whole:
    """The place in QUADRANTS. No change at all is no improvement."""
    improves = (extra_gain > 0) | ((extra_gain == 0) & (extra_cost < 0))
    return np.where(extra_cost <= 0, np.where(improves, 0, 1), np.where(extra_gain > 0, 3, 2))


def acceptability(extra_cost: Floats, extra_gain: Floats, thresholds: Floats) -> Floats:
    """The share of draws with λΔE − ΔC > 0, for each λ."""
    gains, losses = (np.sort(extra_cost[side] / extra_gain[side]) for side in (extra_gain > 0, extra_gain < 0))
    savings = np.count_nonzero((extra_gain == 0) & (extra_cost < 0))
    count = np.searchsorted(gains, thresholds, "left") + len(losses) - np.searchsorted(losses, thresholds, "right")
    return np.asarray((count + savings) / len(extra_cost))


def dominates(first: Floats, second: Floats) -> bool:
    """Whether the first of two paired samples dominates stochastically, in the first order.

    Curves that never cross settle it. Otherwise the lead must be beyond sampling error, and no crossing may be.
    At each level, only the pairs that straddle it tell the curves apart; they are counted as in McNemar's test.
    """
    if ((ahead := np.sort(first) - np.sort(second)) >= 0).all():
        return bool(ahead.any())
    levels = np.sort(np.concatenate([first, second]))
    under_first, under_second, under_both = (
        np.searchsorted(np.sort(values), levels, "right") for values in (first, second, np.maximum(first, second))
    )
    lead = (under_second - under_first) / np.sqrt((under_first + under_second - 2 * under_both).clip(1))
    return bool(lead.min() > -_CROSSING and lead.max() >= _LEAD)


def required_budget(ordered_costs: Floats, risk: float) -> tuple[float, float]:
    """The least budget that is exceeded with at most that risk, and its standard error."""
    count = len(ordered_costs)
    at = max(0, math.ceil(count * (1 - risk) - 1e-9) - 1)
    reach = math.ceil(math.sqrt(count * risk * (1 - risk)))
    spread = ordered_costs[min(count - 1, at + reach)] - ordered_costs[max(0, at - reach)]
    return float(ordered_costs[at]), float(spread / 2)


@dataclass(frozen=True)
class Sacrifice:
    given_up: Flags
    gap: float  # How much less health another set could lose, if the search was cut short.


def sacrifices(saving: Floats, loss: Floats, needed: float, most: int, seconds: float) -> tuple[list[Sacrifice], bool]:
    """The sets of candidates that save what is needed, by rising loss of health, and whether the search ended in time.

    A set that holds a better one is left out, since it gives up more than it must.
    """
    deadline = Deadline(seconds)
    needed -= BLUR * (abs(needed) + abs(saving).sum())
    found: list[Sacrifice] = []
    while len(found) < most:
        rows = np.vstack([-saving, *(earlier.given_up for earlier in found)])
        limits = np.array([-needed, *(earlier.given_up.sum() - 1 for earlier in found)])
        best = select(-loss, rows, limits, deadline)
        if best.chosen is None:
            return _ranked(found, saving, loss), best.proven
        chosen = best.chosen.copy()
        for at in np.flatnonzero(chosen & (loss >= 0)):
            chosen[at] = saving @ chosen - saving[at] < needed
        found.append(Sacrifice(chosen, 0.0 if best.proven else max(0.0, best.bound + float(loss @ chosen))))
        if not best.proven:
            return found, False
    return _ranked(found, saving, loss), True


def _ranked(found: list[Sacrifice], saving: Floats, loss: Floats) -> list[Sacrifice]:
    return sorted(found, key=lambda each: (loss @ each.given_up, -saving @ each.given_up))
