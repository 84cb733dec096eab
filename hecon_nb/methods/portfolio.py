"""Programmes as investments (Sendi, Al and Rutten, 2004; Sendi, Al and Zimmermann, 2004).

A return is λ · gain / cost − 1, which is linear in λ. So moments are taken once, and serve every λ.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations, permutations

import numpy as np
import scipy

from hecon_nb.methods.draws import Floats


class Returns:
    """The programmes' returns, from draws of cost and gain."""

    def __init__(self, cost: Floats, gain: Floats, risk_free: float) -> None:
        self.cost, self.risk_free = np.ascontiguousarray(cost.T), risk_free
        self.yields = np.ascontiguousarray((gain / cost).T)  # programme × draw: the gain for each unit of money
        self.mean_yield = self.yields.mean(1)
        centred = self.yields - self.mean_yield[:, None]
        centred[np.ptp(self.yields, axis=1) <= 1e-13 * abs(self.mean_yield)] = 0
        self.covariance = centred @ centred.T / (len(cost) - 1)
        self.yield_sd = np.sqrt(np.diag(self.covariance))
        standard = centred / np.where(self.yield_sd > 0, self.yield_sd, 1)[:, None]
        self._skewness, self._kurtosis = (standard * standard**2).mean(1), (np.square(standard) ** 2).mean(1)

    def mean(self, threshold: float) -> Floats:
        return np.asarray(threshold * self.mean_yield - 1)

    def sd(self, threshold: float) -> Floats:
        return np.asarray(threshold * self.yield_sd)

    def sharpe(self, threshold: float) -> Floats:
        """NaN where there is no risk."""
        sd = self.sd(threshold)
        return np.asarray((self.mean(threshold) - self.risk_free) / np.where(sd > 0, sd, math.nan))

    def sharpe_se(self, threshold: float) -> Floats:
        """By the delta method, which allows for skewed returns."""
        ratio = self.sharpe(threshold)
        variance = 1 - self._skewness * ratio + (self._kurtosis - 1) / 4 * ratio**2
        return np.asarray(np.sqrt(variance.clip(0) / self.cost.shape[1]))

    def of_mix(self, weights: Floats, threshold: float) -> tuple[float, float]:
        """The mean and standard deviation of the return when fixed shares are spent on the programmes."""
        variance = max(0.0, weights @ self.covariance @ weights)
        return float(weights @ self.mean(threshold)), threshold * math.sqrt(variance)

    def least_variance(self) -> Floats:
        return least_variance(self.covariance, np.ones(len(self.covariance)))

    def tangency(self, threshold: float) -> Floats | None:
        """The mix of highest Sharpe ratio; None if no programme beats the risk-free return."""
        excess = self.mean(threshold) - self.risk_free
        return least_variance(self.covariance, excess) if excess.max() > 0 else None

    def efficient(self, points: int) -> Floats:
        """Mixes along the efficient frontier, from the least variance to the highest mean. They hold for every λ."""
        start, ones = self.least_variance(), np.ones(len(self.covariance))
        targets = np.linspace(start @ self.mean_yield, self.mean_yield.max(), points)[1:]
        return np.array([start, *(least_variance(self.covariance, ones, self.mean_yield - t) for t in targets)])

    def reallocated(self, budget: float, split: Floats) -> "Reallocated":
        spent = spending(self.cost, budget, split)
        gain, used = np.einsum("ij,ij->j", spent, self.yields) / budget, spent.sum(0) / budget
        rest = self.risk_free * (1 - used) - used
        return Reallocated(np.array([gain.mean(), rest.mean()]), np.cov(gain, rest))


def least_variance(covariance: Floats, reward: Floats, balanced: Floats | None = None) -> Floats:
    """The shares w ≥ 0 of least variance for their reward·w > 0, with balanced·w = 0 if that is given.

    The ratio does not change with the scale of w, so non-negative least squares finds it, even if risks cancel.
    """
    roots, vectors = np.linalg.eigh(covariance)
    rows = [(vectors * np.sqrt(roots.clip(0) / (roots[-1] or 1))).T]
    if balanced is not None:
        rows.append(1e6 * balanced[None] / (abs(balanced).max() or 1))
    matrix = np.vstack([*rows, reward / reward.max()])
    weights = scipy.optimize.nnls(matrix, np.eye(len(matrix))[-1], maxiter=100 * len(reward))[0]
    weights[weights < 1e-9 * weights.sum()] = 0
    return np.asarray(weights / weights.sum())


def spending(cost: Floats, budget: float, split: Floats) -> Floats:
    """What each programme (a row) spends once what is left at the year's end has covered shortfalls, pro rata."""
    own = np.minimum(cost, budget * split[:, None])
    shortfall = cost - own
    left, lacking = (budget - own.sum(0)).clip(0), shortfall.sum(0)
    return np.asarray(own + shortfall * np.divide(left, lacking, out=np.ones_like(left), where=lacking > left))


@dataclass(frozen=True)
class Reallocated:
    """A budget's return is λ · a + b. These are the means and the covariance of a and b."""

    means: Floats
    covariance: Floats

    def at(self, threshold: float) -> tuple[float, float]:
        """The mean and standard deviation of the return."""
        weights = np.array([threshold, 1])
        return float(weights @ self.means), math.sqrt(max(0.0, weights @ self.covariance @ weights))


def even_splits(programmes: int, most: int) -> Floats:
    """Splits in equal steps, as fine as `most` allows. Each programme alone and equal shares are always among them."""
    steps = next((n for n in (20, 10, 5, 4, 3, 2) if math.comb(n + programmes - 1, n) <= most), 1)
    places = steps + programmes - 1
    splits = (
        np.array([np.diff([-1, *bars, places]) - 1 for bars in combinations(range(places), programmes - 1)]) / steps
    )
    return splits if steps % programmes == 0 else np.vstack([splits, np.full(programmes, 1 / programmes)])


def steadiest_split(risk: Callable[[Floats], float], starts: Floats, tries: int) -> Floats:
    """From the best of the starts, move ever smaller shares between pairs of programmes while that lowers the risk."""
    best = min(starts, key=risk)
    for step in (0.1, 0.05, 0.02, 0.01):
        moved = True
        while moved:
            moved = False
            for giver, taker in permutations(range(len(best)), 2):
                if best[giver] > 0 and (tries := tries - 1) >= 0:
                    trial, share = best.copy(), min(step, best[giver])
                    trial[[giver, taker]] = (best[[giver, taker]] + np.array([-share, share])).round(12)
                    if risk(trial) < risk(best) * (1 - 1e-9):
                        best, moved = trial, True
    return np.asarray(best)
