"""Programmes as investments: what is computed once for every threshold and budget."""

import math
from functools import cached_property

import numpy as np
import pandas as pd

from hecon_nb.intake.programmes import Programmes
from hecon_nb.intake.types.portfolio import Settings, check, check_costs, check_size, splits
from hecon_nb.methods.draws import Floats
from hecon_nb.methods.frontier import frontier
from hecon_nb.methods.portfolio import Reallocated, Returns, even_splits


class Investments:
    def __init__(self, settings: Settings, data: Programmes) -> None:
        check(settings, data)
        draws = data.draws(settings)
        check_costs(draws)
        self.names, self.count = data.names, len(draws)
        self.cost = data.mean("cost", settings)
        self.returns = Returns(draws.cost, settings.sign * draws.effect, settings.risk_free)
        self._gain = settings.sign * data.mean("effect", settings)
        self._covariances = np.array(
            [np.cov(c, settings.sign * e) for c, e in zip(draws.cost.T, draws.effect.T, strict=True)]
        )
        stated = splits(settings, data)
        self.splits = stated if len(stated) else even_splits(len(self.names), 15)
        self.grid = even_splits(len(self.names), 70)
        # With many programmes the grid is coarse, and the extremes lie in the corners or among the stated splits.
        self.tried = np.unique(np.vstack([self.grid, self.splits, np.eye(len(self.names))]), axis=0)
        self._reallocated: dict[tuple[float, bytes], Reallocated] = {}
        sd = self.returns.yield_sd
        least_risky = min(range(len(sd)), key=lambda at: (sd[at] == 0, sd[at], self.names[at]))
        self.benchmark = least_risky if settings.benchmark is None else self.names.index(settings.benchmark)

    def _benefits(self, threshold: float) -> pd.DataFrame:
        weights = np.array([-1, threshold])
        return pd.DataFrame(
            {
                "strategy": self.names,
                "nmb": threshold * self._gain - self.cost,
                "nmb_sd": np.sqrt((self._covariances @ weights @ weights).clip(0)),
                "mean_return": self.returns.mean(threshold),
                "mean_return_se": self.returns.sd(threshold) / math.sqrt(self.count),
            }
        )

    def ranking(self, threshold: float) -> pd.DataFrame:
        """By falling Sharpe ratio. A programme with no risk is first if it beats the risk-free return, else last."""
        returns = self.returns
        mean, sd, sharpe = returns.mean(threshold), returns.sd(threshold), returns.sharpe(threshold)
        adjusted = returns.risk_free + sharpe * sd[self.benchmark]
        adjusted[self.benchmark] = mean[self.benchmark]
        frame = self._benefits(threshold).assign(
            return_sd=sd,
            sharpe=sharpe,
            sharpe_se=returns.sharpe_se(threshold),
            adjusted_return=adjusted,
            m2=adjusted - mean[self.benchmark],
            benchmark=np.arange(len(sd)) == self.benchmark,
        )
        merit = np.where(sd > 0, sharpe, np.where(mean > returns.risk_free, np.inf, -np.inf))
        return frame.iloc[np.lexsort((np.array(self.names), -mean, -merit))].reset_index(drop=True)

    def distribution(self, threshold: float) -> pd.DataFrame:
        yields = self.returns.yields
        lower, median, upper = threshold * np.quantile(yields, [0.025, 0.5, 0.975], axis=1) - 1
        losing = (threshold * yields < 1 - 1e-12).mean(1)
        return self._benefits(threshold).assign(lower=lower, median=median, upper=upper, loss_probability=losing)

    @cached_property
    def ranges(self) -> list[tuple[str, float, float]]:
        """Where each programme's Sharpe ratio is highest, and positive.

        λ times the ratio is a straight line in λ, as a net benefit is, so a frontier finds the ranges exactly.
        """
        returns = self.returns
        risky = np.flatnonzero(returns.yield_sd)
        sd = returns.yield_sd[risky]
        found = frontier(np.append(0, (1 + returns.risk_free) / sd), np.append(0, returns.mean_yield[risky] / sd))
        return [(self.names[risky[at - 1]], start, end) for at, start, end in found.ranges() if at]

    @cached_property
    def efficient(self) -> Floats:
        return self.returns.efficient(41)

    def mixes(self, threshold: float | None) -> dict[str, Floats]:
        tangency = None if threshold is None else self.returns.tangency(threshold)
        return {"least_variance": self.efficient[0]} | ({} if tangency is None else {"tangency": tangency})

    def reallocated(self, budget: float, split: Floats) -> Reallocated:
        check_size(self.returns.cost.size)
        key = (budget, split.tobytes())
        if key not in self._reallocated:
            self._reallocated[key] = self.returns.reallocated(budget, split)
        return self._reallocated[key]

    def opportunity(self, threshold: float, budget: float, splits: Floats) -> Floats:
        """The mean and standard deviation of the return, one row for each split."""
        return np.array([self.reallocated(budget, split).at(threshold) for split in splits])
