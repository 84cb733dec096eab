"""Return on investment for its risk, and mixes of programmes."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from hecon_nb.appraisals import assumptions
from hecon_nb.appraisals.comparison import threshold_slider
from hecon_nb.appraisals.portfolio_findings import PortfolioFindings
from hecon_nb.figures import returns as figures
from hecon_nb.figures.style import marker_line
from hecon_nb.methods.draws import Floats
from hecon_nb.methods.portfolio import steadiest_split
from hecon_nb.report.content import COST, EFFECT, NEITHER, Column, Figure, Slider, Table
from hecon_nb.report.language import _
from hecon_nb.report.scales import round_up

_REFINEMENTS = 100
_MOST_FOR_STOPS = 300_000  # Draws times programmes, past which splitting many budgets in advance takes too long.


def _risk_columns() -> list[Column]:
    return [
        Column("mean_return", _("Mean return"), "percent"),
        Column("return_sd", _("Standard deviation"), "percent"),
    ]


class Appraisal(PortfolioFindings):
    _live_tables = ("returns", "ranges")
    _live_figures = ("sharpe",)
    _stored_only = ("weights", "splits", "efficient")

    def _sliders(self) -> Sequence[Slider]:
        stops = 8 if self._invested.returns.cost.size <= _MOST_FOR_STOPS else 0
        end = round_up(max(1.2 * self._invested.cost.sum(), 0, *self._budgets))
        return [
            threshold_slider(self._units, self._threshold_end, 10),
            self._budget_slider(end / 20, end, stops, self._budgets),
        ]

    def _table_returns(self) -> Table | None:
        if self.settings.threshold is None:
            return None
        ranking = self._invested.ranking(self.settings.threshold)
        return Table(
            _("The risk-adjusted league table"),
            ranking,
            [
                Column("strategy", _("Programme"), depends=NEITHER),
                *_risk_columns(),
                Column("sharpe", _("Sharpe ratio"), "number", decimals=2),
                Column("sharpe_se", _("Its standard error"), "number", decimals=3),
                Column("adjusted_return", _("Adjusted return"), "percent"),
                Column("m2", _("M²"), "percent"),
                Column("benchmark", _("Benchmark"), words=lambda row: _("Yes") if row["benchmark"] else ""),
            ],
            rows=NEITHER,
            strong=lambda row: row["strategy"] == ranking["strategy"][0],
            note=_("Unless a benchmark is named, it is the least risky programme that has any risk."),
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
            note=_("The tangency mix has the highest Sharpe ratio, where some mix beats the risk-free return."),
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
            means, sds = invested.opportunity(threshold, budget, invested.tried).T
            frame = self._split_rows(threshold, budget, self._steadiest(threshold, budget)[None])
            frames.append(
                frame.assign(
                    funded=budget / invested.cost.sum(), lowest=means.min(), highest=means.max(), sd_range=np.ptp(sds)
                )
            )
        return Table(
            _("The least risky split of each budget, and how much the split matters"),
            pd.concat(frames, ignore_index=True),
            [
                self._budget_column(),
                Column("funded", _("Share of the expected cost"), "percent", COST),
                Column("lowest", _("Lowest mean of the splits tried"), "percent"),
                Column("highest", _("Highest mean of the splits tried"), "percent"),
                Column("split", _("Least risky split found")),
                *_risk_columns(),
            ],
            rows=NEITHER,
            fixed_order=True,
            note=_("As the budget reaches the programmes' expected cost, every split gives the same result."),
        )

    def _table_assumptions(self) -> Table | None:
        return assumptions.table(self.data.summary, self.settings, self._units)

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
