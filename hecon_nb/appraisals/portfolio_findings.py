"""What is said of programmes as investments."""

from collections.abc import Iterator, Sequence

import numpy as np

from hecon_nb.appraisals.portfolio_investments import Investments
from hecon_nb.appraisals.result import steady
from hecon_nb.appraisals.spending import Spending
from hecon_nb.figures import returns as figures
from hecon_nb.intake.types.portfolio import Settings
from hecon_nb.methods.draws import Floats
from hecon_nb.report.content import NEITHER, Finding
from hecon_nb.report.language import _, fixed, percent, series
from hecon_nb.report.scales import threshold_end


class PortfolioFindings(Spending[Settings]):
    @steady
    def _invested(self) -> Investments:
        return Investments(self.settings, self.data)

    @steady
    def _threshold_end(self) -> float:
        returns = self._invested.returns
        breaks_even = (1 + returns.risk_free) / returns.mean_yield[returns.mean_yield > 0]
        switches = [start for _name, start, _end in self._invested.ranges if start < 4 * breaks_even.max()]
        return threshold_end([*(1.6 * np.sort(breaks_even)[:10]), *switches], self.settings.threshold)

    def _heading(self) -> str:
        return _("Return on investment and its risk")

    def _method(self) -> Sequence[str]:
        paragraphs = [
            _(
                "In each draw, a programme's return is (λE − C) / C, for total cost C, outcome E and threshold λ. The "
                "Sharpe ratio is the mean return above the risk-free {rate}, divided by its standard deviation. The "
                "adjusted return is what the programme would give at the benchmark's risk, and M² is its lead over the "
                "benchmark (Sendi, Al and Zimmermann, International Journal of Health Care Finance and "
                "Economics, 2004).",
                rate=percent(self.settings.risk_free),
            ),
            _(
                "A mix spends fixed shares on the programmes, as if each could absorb any amount. The "
                "efficient frontier "
                "holds the mixes of least risk for their return, and the tangency mix has the highest Sharpe ratio."
            ),
            self._sampling_text(),
        ]
        if self._budgets:
            paragraphs[1] += " " + _(
                "A real programme spends no more than it costs. So for a budget split in advance, what is left at the "
                "year's end covers the others' shortfalls pro rata, and the rest earns the risk-free return (Sendi, Al "
                "and Rutten, Value in Health, 2004)."
            )
        return paragraphs

    def _findings(self) -> Iterator[Finding]:
        yield from self._ranking_findings()
        if (threshold := self.settings.threshold) is None:
            return
        if len(self.data.names) > 1:
            for name, weights in self._invested.mixes(threshold).items():
                mean, sd = self._invested.returns.of_mix(weights, threshold)
                text = _(
                    "{mix}: {split}. Its mean return is {mean}, with a standard deviation of {sd}.",
                    mix=figures.mix_names()[name],
                    split=self._split_text(weights),
                    mean=percent(mean),
                    sd=percent(sd),
                )
                yield Finding(text, summary=False)
        yield from (self._budget_finding(threshold, budget) for budget in self._budgets)

    def _live_findings(self) -> Iterator[Finding]:
        yield from self._ranking_findings()
        if self.settings.threshold is not None and self._budget is not None:
            yield self._budget_finding(self.settings.threshold, self._budget)

    def _ranking_findings(self) -> Iterator[Finding]:
        invested, units, threshold = self._invested, self._units, self.settings.threshold
        if threshold is None:
            if invested.ranges:
                name, start, _end = invested.ranges[-1]
                yield Finding(
                    _(
                        "{name} has the highest Sharpe ratio from {start} upwards.",
                        name=name,
                        start=units.per_unit(start),
                    )
                )
            yield Finding(_("No threshold is given, so there is no return to state."), NEITHER, summary=False)
            return
        ranked, price = invested.ranking(threshold), units.per_unit(threshold, stated=True)
        first, richest = ranked.iloc[0], ranked.loc[ranked["mean_return"].idxmax()]
        if richest["mean_return"] <= self.settings.risk_free:
            text = _("At {threshold}, no programme's mean return is above the risk-free return.", threshold=price)
            yield Finding(text, caution=True)
            return
        if first["return_sd"] == 0:
            text = _(
                "At {threshold}, {name} returns {mean} at no risk.",
                threshold=price,
                name=first["strategy"],
                mean=percent(first["mean_return"]),
            )
        else:
            text = _(
                "At {threshold}, {name} gives the most return for its risk: a mean of {mean} with a standard deviation "
                "of {sd}, for a Sharpe ratio of {sharpe} (standard error {error}).",
                threshold=price,
                name=first["strategy"],
                mean=percent(first["mean_return"]),
                sd=percent(first["return_sd"]),
                sharpe=fixed(first["sharpe"], 2),
                error=fixed(first["sharpe_se"], 3),
            )
        yield Finding(text)
        if richest["mean_return"] > first["mean_return"]:
            yield Finding(
                _(
                    "{name} has the highest mean return, {mean}, but with a standard deviation of {sd}.",
                    name=richest["strategy"],
                    mean=percent(richest["mean_return"]),
                    sd=percent(richest["return_sd"]),
                )
            )

    def _budget_finding(self, threshold: float, budget: float) -> Finding:
        means, sds = self._invested.opportunity(threshold, budget, self._invested.tried).T
        stated, low, high = self._units.money(budget, stated=True), percent(means.min()), percent(means.max())
        if max(np.ptp(means), np.ptp(sds)) < 0.001:
            text = _(
                "With a budget of {budget}, the split in advance hardly matters: the mean return is {mean}.",
                budget=stated,
                mean=low if low == high else _("{low} to {high}", low=low, high=high),
            )
        else:
            text = _(
                "With a budget of {budget}, the mean return runs from {low} to {high}, depending on the "
                "split in advance.",
                budget=stated,
                low=low,
                high=high,
            )
        return Finding(text, summary=budget == self._budget)

    def _split_text(self, weights: Floats) -> str:
        order = np.argsort(-weights, kind="stable") if np.count_nonzero(weights) > 8 else range(len(weights))
        return series(f"{self.data.names[at]} {percent(weights[at])}" for at in order if weights[at] > 0)
