"""Return on investment for its risk, and mixes of programmes."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from hecon_nb.appraisals.comparison import threshold_slider
from hecon_nb.appraisals.portfolio_investments import Investments
from hecon_nb.appraisals.result import steady
from hecon_nb.appraisals.spending import Spending
from hecon_nb.figures import returns as figures
from hecon_nb.figures.style import marker_line
from hecon_nb.intake.types.portfolio import Settings
from hecon_nb.methods.draws import Floats
from hecon_nb.methods.portfolio import steadiest_split
from hecon_nb.report.content import COST, EFFECT, NEITHER, Column, Figure, Finding, Slider, Table
from hecon_nb.report.language import _, fixed, percent, series
from hecon_nb.report.scales import round_up, threshold_end

_REFINEMENTS = 100


def _risk_columns() -> list[Column]:
    return [
        Column("mean_return", _("Mean return"), "percent"),
        Column("return_sd", _("Standard deviation"), "percent"),
    ]


class Appraisal(Spending[Settings]):
    _live_tables = ("returns", "ranges")
    _live_figures = ("sharpe",)
    _stored_only = ("weights", "splits", "efficient")

    @steady
    def _invested(self) -> Investments:
        return Investments(self.settings, self.data)

    @steady
    def _threshold_end(self) -> float:
        returns = self._invested.returns
        breaks_even = (1 + returns.risk_free) / returns.mean_yield[returns.mean_yield > 0]
        switches = [start for _name, start, _end in self._invested.ranges]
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
            yield Finding(_("No threshold is given, so there is no return to state."), NEITHER, summary=False)
            if invested.ranges:
                name, start, _end = invested.ranges[-1]
                yield Finding(
                    _(
                        "{name} has the highest Sharpe ratio from {start} upwards.",
                        name=name,
                        start=units.per_unit(start),
                    )
                )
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
        means, sds = self._invested.opportunity(threshold, budget, self._invested.splits).T
        values = {"budget": self._units.money(budget, stated=True)}
        low, high, calm, wild = (percent(value) for value in (means.min(), means.max(), sds.min(), sds.max()))
        if max(np.ptp(means), np.ptp(sds)) < 0.001:
            text = _(
                "With a budget of {budget}, the split in advance makes no difference: the mean return is "
                "{mean}, with a "
                "standard deviation of {sd}.",
                mean=high,
                sd=calm,
                **values,
            )
        else:
            text = _(
                "With a budget of {budget}, the splits give mean returns from {low} to {high}, and standard deviations "
                "from {calm} to {wild}.",
                low=low,
                high=high,
                calm=calm,
                wild=wild,
                **values,
            )
        return Finding(text, summary=budget == self._budget)

    def _split_text(self, weights: Floats) -> str:
        order = np.argsort(-weights, kind="stable") if np.count_nonzero(weights) > 8 else range(len(weights))
        return series(f"{self.data.names[at]} {percent(weights[at])}" for at in order if weights[at] > 0)

    def _sliders(self) -> Sequence[Slider]:
        end = round_up(max(1.2 * self._invested.cost.sum(), 0, *self._budgets))
        return [
            threshold_slider(self._units, self._threshold_end, 10),
            self._budget_slider(end / 20, end, 8, self._budgets),
        ]

    def _table_returns(self) -> Table | None:
        if self.settings.threshold is None:
            return None
        return Table(
            _("The risk-adjusted league table"),
            self._invested.ranking(self.settings.threshold),
            [
                Column("strategy", _("Programme"), depends=NEITHER),
                *_risk_columns(),
                Column("sharpe", _("Sharpe ratio"), "number", decimals=2),
                Column("sharpe_se", _("Its standard error"), "number", decimals=3),
                Column("adjusted_return", _("Adjusted return"), "percent"),
                Column("m2", _("M²"), "percent"),
            ],
            rows=NEITHER,
            strong=lambda row: bool(row["benchmark"]),
            note=_("The benchmark is in bold. Unless one is named, it is the least risky programme that has any risk."),
        )

    def _table_distribution(self) -> Table | None:
        if self.settings.threshold is None:
            return None
        units = self._units
        return Table(
            _("Net benefit, and the spread of each programme's return"),
            self._invested.distribution(self.settings.threshold),
            [
                Column("strategy", _("Programme"), depends=NEITHER),
                Column("nmb", units.in_money(_("Net monetary benefit")), "money"),
                Column("nmb_sd", _("Its standard deviation"), "money"),
                Column("mean_return", _("Mean return"), "percent"),
                Column("mean_return_se", _("Its standard error"), "percent", decimals=2),
                Column("lower", _("2.5th percentile"), "percent"),
                Column("upper", _("97.5th percentile"), "percent"),
                Column("loss_probability", _("Chance of a loss"), "percent"),
            ],
            rows=NEITHER,
            fixed_order=True,
        )

    def _table_programmes(self) -> Table:
        return Table(
            _("The programmes"),
            self.means(),
            [
                Column("strategy", _("Programme"), depends=NEITHER),
                Column("cost", self._units.in_money(_("Mean cost")), "money", COST),
                Column("effect", self._units.in_outcome(_("Mean outcome")), "number", EFFECT),
            ],
            rows=NEITHER,
            fixed_order=True,
        )

    def _table_ranges(self) -> Table:
        return Table(
            _("The range of the threshold in which each programme has the highest Sharpe ratio"),
            pd.DataFrame(self._invested.ranges, columns=["strategy", "threshold_from", "threshold_to"]),
            [
                Column("strategy", _("Programme")),
                Column("threshold_from", self._units.in_price(_("From λ")), "money"),
                Column("threshold_to", self._units.in_price(_("To λ")), "money", missing=_("no upper limit")),
            ],
            note=_("Below the first range, no programme that has any risk beats the risk-free return."),
        )

    def _mix_rows(self, mixes: Sequence[Floats], threshold: float) -> pd.DataFrame:
        frame = pd.DataFrame(
            [self._invested.returns.of_mix(w, threshold) for w in mixes], columns=["mean_return", "return_sd"]
        )
        sharpe = (frame["mean_return"] - self.settings.risk_free) / frame["return_sd"].where(frame["return_sd"] > 1e-7)
        return frame.assign(sharpe=sharpe, split=[self._split_text(weights) for weights in mixes])

    def _mix_columns(self) -> list[Column]:
        return [
            Column("split", _("Shares")),
            *_risk_columns(),
            Column("sharpe", _("Sharpe ratio"), "number", decimals=2),
        ]

    def _table_mixes(self) -> Table | None:
        if (threshold := self.settings.threshold) is None:
            return None
        mixes, names = self._invested.mixes(threshold), figures.mix_names()
        return Table(
            _("The least-variance and tangency mixes"),
            self._mix_rows(list(mixes.values()), threshold).assign(mix=list(mixes)),
            [Column("mix", _("Mix"), words=lambda row: names[row["mix"]]), *self._mix_columns()],
            note=_("There is a tangency mix only if some programme beats the risk-free return."),
        )

    def _table_weights(self) -> Table:
        rows = [
            (mix, name, weight)
            for mix, weights in self._invested.mixes(self.settings.threshold).items()
            for name, weight in zip(self.data.names, weights, strict=True)
        ]
        columns = [Column("mix", _("Mix")), Column("strategy", _("Programme")), Column("weight", _("Share"), "percent")]
        return Table(
            _("Each programme's share of the mixes"), pd.DataFrame(rows, columns=[c.key for c in columns]), columns
        )

    def _table_efficient(self) -> Table | None:
        if self.settings.threshold is None:
            return None
        frame = self._mix_rows(list(self._invested.efficient), self.settings.threshold)
        return Table(_("Mixes along the efficient frontier"), frame, self._mix_columns())

    def _split_rows(self, threshold: float, budget: float, splits: Floats) -> pd.DataFrame:
        means, sds = self._invested.opportunity(threshold, budget, splits).T
        return pd.DataFrame(
            {
                "budget": budget,
                "share": splits[:, 0],
                "mean_return": means,
                "return_sd": sds,
                "mean_return_se": sds / math.sqrt(self._invested.count),
                "split": [self._split_text(split) for split in splits],
            }
        )

    def _table_opportunity(self) -> Table | None:
        if (threshold := self.settings.threshold) is None or not self._budgets:
            return None
        splits = self._invested.splits
        frames = [
            self._split_rows(threshold, b, splits).assign(number=range(1, len(splits) + 1)) for b in self._budgets
        ]
        return Table(
            _("Return with reallocation at the year's end"),
            pd.concat(frames, ignore_index=True),
            [
                Column("split", _("Split in advance"), depends=NEITHER),
                *_risk_columns(),
                Column("mean_return_se", _("Standard error of the mean"), "percent", decimals=2),
            ],
            rows=NEITHER,
            fixed_order=True,
            section=self._budget_section,
        )

    def _table_splits(self) -> Table | None:
        if not self._budgets:
            return None
        rows = [
            (number, name, share)
            for number, split in enumerate(self._invested.splits, 1)
            for name, share in zip(self.data.names, split, strict=True)
        ]
        columns = [
            Column("number", _("Split in advance"), "count", NEITHER),
            Column("strategy", _("Programme"), depends=NEITHER),
            Column("share", _("Share"), "percent", NEITHER),
        ]
        frame = pd.DataFrame(rows, columns=[column.key for column in columns])
        return Table(_("Each programme's share of the splits"), frame, columns, rows=NEITHER, fixed_order=True)

    def _steadiest(self, threshold: float, budget: float) -> Floats:
        def risk(split: Floats) -> float:
            return self._invested.reallocated(budget, split).at(threshold)[1]

        return steadiest_split(risk, np.vstack([self._invested.splits, self._invested.grid]), _REFINEMENTS)

    def _table_reallocation(self) -> Table | None:
        if (threshold := self.settings.threshold) is None or not self._budgets:
            return None
        invested, frames = self._invested, []
        for budget in self._budgets:
            means, sds = invested.opportunity(threshold, budget, invested.grid).T
            frame = self._split_rows(threshold, budget, self._steadiest(threshold, budget)[None])
            frames.append(
                frame.assign(funded=budget / invested.cost.sum(), return_range=np.ptp(means), sd_range=np.ptp(sds))
            )
        return Table(
            _("The least risky split of each budget, and how much the split matters"),
            pd.concat(frames, ignore_index=True),
            [
                self._budget_column(),
                Column("funded", _("Share of the expected cost"), "percent", COST),
                Column("split", _("Least risky split found")),
                *_risk_columns(),
                Column("return_range", _("Range of the mean over all splits"), "percent"),
            ],
            rows=NEITHER,
            fixed_order=True,
            note=_("As the budget reaches the programmes' expected cost, every split gives the same result."),
        )

    def _figure_distribution(self) -> Figure | None:
        if (threshold := self.settings.threshold) is None:
            return None
        return Figure(
            _("The distribution of each programme's return"),
            _("A density curve of the return for each programme, with the risk-free return marked."),
            lambda ax: figures.distribution(ax, self.data.names, self._invested.returns, threshold),
            note=self._many_note(),
            height=3.2,
        )

    def _many_note(self) -> str:
        if len(self.data.names) <= figures.MOST_SERIES:
            return ""
        return _("Only the {count} programmes of highest Sharpe ratio are drawn.", count=figures.MOST_SERIES)

    def _figure_capital_allocation(self) -> Figure | None:
        if (threshold := self.settings.threshold) is None:
            return None
        invested = self._invested
        note = _(
            "A line joins the mixes of one programme with the risk-free asset, and its slope is the Sharpe ratio. It "
            "meets the benchmark's risk at the adjusted return."
        )
        return Figure(
            _("Capital allocation lines"),
            _(
                "Mean return against its standard deviation, with a line from the risk-free return through "
                "each programme."
            ),
            lambda ax: figures.capital_allocation(ax, self.data.names, invested.returns, threshold, invested.benchmark),
            note=f"{note} {self._many_note()}".strip(),
        )

    def _figure_sharpe(self) -> Figure:
        threshold, returns = self.settings.threshold, self._invested.returns
        text = "" if threshold is None else f"λ = {self._units.per_unit(threshold, stated=True)}"
        return Figure(
            _("The Sharpe ratio at each threshold"),
            _("Each programme's Sharpe ratio against the threshold."),
            lambda ax: figures.sharpe(ax, self.data.names, returns, self._threshold_end, self._units),
            mark=lambda ax: marker_line(ax, threshold, text),
            note=self._many_note(),
            height=3.2,
        )

    def _figure_frontier(self) -> Figure | None:
        if (threshold := self.settings.threshold) is None or len(self.data.names) < 2:
            return None
        invested = self._invested
        return Figure(
            _("The opportunity set and the efficient frontier"),
            _("Mean return against its standard deviation for mixes of the programmes."),
            lambda ax: figures.frontier(
                ax, self.data.names, invested.returns, threshold, invested.efficient, invested.mixes(threshold)
            ),
            height=4.0,
        )

    def _figure_reallocation(self) -> Figure | None:
        if (threshold := self.settings.threshold) is None or not self._budgets:
            return None
        invested = self._invested
        sets = {self._budget_text(b): invested.opportunity(threshold, b, invested.grid) for b in self._budgets}
        return Figure(
            _("The opportunity set of each budget, with reallocation at the year's end"),
            _("Mean return against its standard deviation for the splits of each budget."),
            lambda ax: figures.reallocation(ax, sets, joined=len(self.data.names) == 2),
            note=_(
                "Each point is one split in advance. The set shrinks to a point as the budget reaches the "
                "expected cost."
            ),
        )
