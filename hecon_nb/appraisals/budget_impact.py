"""Yearly and cumulative cost with and without a new technology, against a budget if there is one."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from hecon_nb.appraisals.result import Result
from hecon_nb.figures import budget_impact as figures
from hecon_nb.intake.types.budget_impact import Settings, check_uptake
from hecon_nb.methods.budget_impact import Market
from hecon_nb.methods.draws import Floats
from hecon_nb.report.content import BOTH, COST, NEITHER, Column, Depends, Figure, Finding, Slider, Table
from hecon_nb.report.language import _, exact, percent, series
from hecon_nb.report.scales import round_up

BLUR = 1e-12  # Relative to a year's spending.


class Appraisal(Result[Settings, Market]):
    _live_tables = ("impact",)

    @property
    def _money(self) -> Depends:
        """A model's costs follow from its transitions, as its effects do."""
        return BOTH if self.data.modelled else COST

    @property
    def _years(self) -> list[int]:
        return list(range(self.settings.first_year, self.settings.first_year + len(self.data.entrants)))

    @cached_property
    def _shares(self) -> Floats:
        check_uptake(self.data, self.settings.uptake)
        return self.data.shares(self.settings.uptake)

    @cached_property
    def _impact(self) -> pd.DataFrame:
        current, new = (self.data.spending(shares).sum(axis=0) for shares in (self.data.current, self._shares))
        noise = BLUR * (np.abs(current) + np.abs(new))
        difference = np.where(np.abs(new - current) <= noise, 0.0, new - current)
        frame = pd.DataFrame({"year": self._years, "current": current, "new": new, "difference": difference})
        frame["cumulative"] = difference.cumsum()
        frame["cumulative_current"], frame["cumulative_new"] = current.cumsum(), new.cumsum()
        if self.settings.budget is not None:
            left = self.settings.budget - (new if self.settings.budget_covers == "total" else difference)
            frame["budget_left"] = np.where(np.abs(left) <= noise, 0.0, left)
        return frame

    @cached_property
    def _affordable_uptake(self) -> float:
        assert self.settings.budget is not None
        taken = self._impact["current"].to_numpy() * (self.settings.budget_covers == "total")
        return self.data.affordable_uptake(self.settings.budget - taken)

    def _heading(self) -> str:
        return _("Budget impact")

    def _method(self) -> Sequence[str]:
        paragraphs = [
            _(
                "Each year's new patients are divided among the treatments by that year's shares, with and without "
                "the new technology. They stay on their treatment, and cost what it costs in each year since they "
                "entered. The budget impact is the difference between the two totals. Nothing is discounted."
            )
        ]
        if self.data.modelled:
            text = _(
                "The yearly costs of {names} come from the Markov model. They are per patient who entered, so they "
                "allow for death and for changes in health.",
                names=series(self.data.modelled),
            )
            paragraphs.append(text)
        if self.settings.uptake != 1:
            uptake = _("{number}%", number=exact(100 * self.settings.uptake))
            paragraphs.append(_("The change in shares is {uptake} of the one planned.", uptake=uptake))
        return paragraphs

    def _findings(self) -> Iterator[Finding]:
        frame, money = self._impact, self._units.money
        last = frame.iloc[-1]
        period = _("one year") if len(frame) == 1 else _("{count} years", count=len(frame))
        totals = {"period": period, "current": money(last["cumulative_current"]), "new": money(last["cumulative_new"])}
        if last["cumulative"] > 0:
            text = _(
                "Over {period}, the new technology adds {amount} to costs, from {current} to {new}.",
                amount=money(last["cumulative"]),
                **totals,
            )
        elif last["cumulative"] < 0:
            text = _(
                "Over {period}, the new technology saves {amount}, from {current} to {new}.",
                amount=money(-last["cumulative"]),
                **totals,
            )
        else:
            text = _("Over {period}, the new technology leaves costs at {current}.", **totals)
        yield Finding(text, self._money)
        peak = int(frame["difference"].argmax())
        if len(frame) > 1 and frame["difference"][peak] > 0:
            text = _(
                "The extra cost is highest in year {year}, at {amount}.",
                year=self._years[peak],
                amount=money(frame["difference"][peak]),
            )
            yield Finding(text, summary=False)
        if self.settings.budget is not None:
            yield from self._against_budget(self.settings.budget)

    def _against_budget(self, budget: float) -> Iterator[Finding]:
        left, stated = self._impact["budget_left"], self._units.money(budget, stated=True)
        what = _("The total cost") if self.settings.budget_covers == "total" else _("The extra cost")
        if (left >= 0).all():
            yield Finding(
                _("{what} stays within the yearly budget of {budget}.", what=what, budget=stated), self._money
            )
            return
        years = series(over := self._impact["year"][left < 0])
        text = _(
            "{what} exceeds the yearly budget of {budget} in {years}, by up to {amount}.",
            what=what,
            budget=stated,
            years=_("year {year}", year=years) if len(over) == 1 else _("years {years}", years=years),
            amount=self._units.money(-left.min()),
        )
        yield Finding(text, self._money, caution=True)
        if 0 < self._affordable_uptake < self.settings.uptake:
            yield Finding(_("The budget would hold at {share} of the planned uptake.", share=self._headroom_text()))

    def _headroom_text(self) -> str:
        """Rounded down, so that the budget does hold at what is shown."""
        uptake = self._affordable_uptake
        return percent(math.floor(1000 * uptake + 1e-9) / 1000) if math.isfinite(uptake) else "–"

    def _live_findings(self) -> Iterator[Finding]:
        return self._findings()

    def _sliders(self) -> Sequence[Slider]:
        settings, market = self.settings, self.data
        uptake = min(market.most_uptake, max(2.0, settings.uptake))
        current, new = (market.spending(market.shares(part)).sum(axis=0) for part in (0, uptake))
        needed = max(current.max(), new.max()) if settings.budget_covers == "total" else (new - current).max()
        end = round_up(max(needed, 1.25 * (settings.budget or 0)))
        return [
            Slider("uptake", _("Uptake (1 is as planned)"), settings.uptake, 0, uptake, stops=20),
            Slider("budget", self._units.in_money(_("Yearly budget")), settings.budget, 0, end, stops=20),
        ]

    def _year_column(self, heading: str | None = None) -> Column:
        return Column("year", heading or _("Year"), depends=NEITHER)

    def _money_column(self, key: str, heading: str) -> Column:
        return Column(key, self._units.in_money(heading), "money", self._money)

    def _table_impact(self) -> Table:
        columns = [
            self._year_column(),
            self._money_column("current", _("Without the new technology")),
            self._money_column("new", _("With the new technology")),
            self._money_column("difference", _("Budget impact")),
            self._money_column("cumulative", _("Cumulative impact")),
        ]
        if self.settings.budget is not None:
            columns.append(self._money_column("budget_left", _("Left of the budget")))
        return Table(_("Budget impact by year"), self._impact, columns, rows=NEITHER, fixed_order=True)

    def _table_cumulative(self) -> Table:
        frame = self._impact[["year", "cumulative_current", "cumulative_new", "cumulative"]]
        columns = [
            self._year_column(_("To the end of year")),
            self._money_column("current", _("Without the new technology")),
            self._money_column("new", _("With the new technology")),
            self._money_column("difference", _("Budget impact")),
        ]
        frame = frame.set_axis([column.key for column in columns], axis=1)
        return Table(_("Cumulative cost"), frame, columns, rows=NEITHER, fixed_order=True)

    def _table_headroom(self) -> Table | None:
        if self.settings.budget is None:
            return None
        frame = pd.DataFrame({"budget": [self.settings.budget], "uptake": self._affordable_uptake})
        columns = [
            Column("budget", self._units.in_money(_("Yearly budget")), "exact", NEITHER),
            Column(
                "uptake",
                _("Highest uptake within it"),
                "percent",
                self._money,
                words=lambda _row: self._headroom_text(),
            ),
        ]
        note = _("100% is the planned change in shares. It can rise only until a treatment has no patients to lose.")
        return Table(_("The uptake that the budget allows"), frame, columns, rows=NEITHER, note=note)

    def _by_treatment(self, **values: Floats) -> pd.DataFrame:
        index = pd.MultiIndex.from_product([self.data.treatments, self._years], names=["strategy", "year"])
        return index.to_frame(index=False).assign(**{key: array.ravel() for key, array in values.items()})

    def _table_treatments(self) -> Table:
        market, shares = self.data, self._shares
        frame = self._by_treatment(
            current_share=market.current,
            new_share=shares,
            current_patients=market.current * market.entrants,
            new_patients=shares * market.entrants,
            current=market.spending(market.current),
            new=market.spending(shares),
        )
        columns = [
            self._year_column(),
            Column("current_share", _("Share, without"), "percent", NEITHER),
            Column("new_share", _("Share, with"), "percent", NEITHER),
            Column("current_patients", _("New patients, without"), "number", NEITHER),
            Column("new_patients", _("New patients, with"), "number", NEITHER),
            self._money_column("current", _("Cost, without")),
            self._money_column("new", _("Cost, with")),
        ]
        return Table(
            _("Patients and costs by treatment, without and with the new technology"),
            frame,
            columns,
            rows=NEITHER,
            fixed_order=True,
            section=lambda row: row["strategy"],
            note=_("A year's cost includes the patients who entered in earlier years."),
        )

    def _table_unit_costs(self) -> Table:
        frame = self._by_treatment(cost=self.data.costs)
        frame["year"] -= self.settings.first_year - 1
        columns = [
            Column("strategy", _("Intervention"), depends=NEITHER),
            self._year_column(_("Year since entry")),
            self._money_column("cost", _("Cost per patient")),
        ]
        return Table(_("The cost of one patient"), frame, columns, rows=NEITHER, fixed_order=True)

    def _figure_impact(self) -> Figure:
        budget = self.settings.budget if self.settings.budget_covers == "impact" else None
        return Figure(
            _("Yearly and cumulative budget impact"),
            _("Bars of each year's extra cost, and a line of their running total."),
            lambda ax: figures.impact(ax, self._years, self._impact["difference"].to_numpy(), budget, self._units),
            depends=self._money,
            height=3.0,
        )

    def _figure_totals(self) -> Figure:
        budget = self.settings.budget if self.settings.budget_covers == "total" else None
        current, new = self._impact["current"].to_numpy(), self._impact["new"].to_numpy()
        return Figure(
            _("Yearly cost with and without the new technology"),
            _("A pair of bars for each year: the total cost without the new technology, and with it."),
            lambda ax: figures.totals(ax, self._years, current, new, budget, self._units),
            depends=self._money,
            height=3.0,
        )

    def _live_figure(self) -> Figure:
        """The figure that has the budget's line."""
        figure: Figure = self._describe("figure", "totals" if self.settings.budget_covers == "total" else "impact")
        return figure
