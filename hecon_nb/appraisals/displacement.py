"""Whether a new programme gives more than what is given up to pay for it."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from hecon_nb.appraisals import assumptions
from hecon_nb.appraisals.comparison import threshold_slider
from hecon_nb.appraisals.displacement_findings import DisplacementFindings
from hecon_nb.appraisals.result import steady
from hecon_nb.figures import switch as figures
from hecon_nb.figures.style import marker_line
from hecon_nb.methods.displacement import QUADRANTS, acceptability, required_budget
from hecon_nb.report.content import COST, EFFECT, NEITHER, Column, Figure, Record, Slider, Table
from hecon_nb.report.language import _, percent
from hecon_nb.report.scales import step_for, threshold_end


def _yes_or_no(value: object) -> str:
    return "–" if value is None else _("Yes") if value else _("No")


class Appraisal(DisplacementFindings):
    _live_tables = ("portfolios",)
    _live_figures = ("affordability", "programmes")

    @steady
    def _threshold_end(self) -> float:
        cost, gain = self._switch.plane
        scale = math.sqrt((cost**2).mean() / ((gain**2).mean() or math.inf))
        return threshold_end([2 * scale], self.settings.threshold, *self.settings.thresholds)

    @steady
    def _budget_range(self) -> tuple[float, float]:
        """Round ends that hold nearly all of both portfolios' costs, and the budget."""
        ends = [*(np.quantile(costs, share) for costs in self._switch.costs.values() for share in (0.001, 0.999))]
        low, high = min(ends + self._budgets), max(ends + self._budgets)
        step = step_for(high - low or abs(high), 10)
        return step * (math.ceil(low / step) - 1), step * (math.floor(high / step) + 1)

    def _sliders(self) -> Sequence[Slider]:
        low, high = self._budget_range
        budget = self._budget_slider(max(0.0, low), max(high, high - low), 12)
        return [budget, threshold_slider(self._units, self._threshold_end, 8)]

    def _change_columns(self) -> list[Column]:
        return [
            Column("delta_cost", self._units.in_money(_("ΔC")), "money", COST),
            Column("delta_effect", self._units.in_gain(_("ΔE")), "number", EFFECT),
            Column("improves", _("An improvement"), words=lambda row: _yes_or_no(row["improves"])),
        ]

    def _table_verdict(self) -> Table:
        switch, uncertain = self._switch, self.data.uncertain
        row = {
            "delta_cost": switch.extra_cost,
            "delta_effect": switch.extra_gain,
            "improves": switch.improves,
            "stochastic_dominance": switch.dominant == "after" if uncertain else None,
            "health_loss_probability": switch.losing,
            "health_loss_probability_se": switch.error(switch.losing),
        }
        columns = self._change_columns()
        if uncertain:
            columns += [
                Column(
                    "stochastic_dominance",
                    _("Dominates in health"),
                    depends=self._drawn(EFFECT),
                    words=lambda row: _yes_or_no(row["stochastic_dominance"]),
                ),
                Column("health_loss_probability", _("Chance of losing health"), "percent", self._drawn(EFFECT)),
                Column(
                    "health_loss_probability_se", _("Its standard error"), "percent", self._drawn(EFFECT), decimals=2
                ),
            ]
        return Table(_("The verdict on the switch"), pd.DataFrame([row]), columns, rows=NEITHER)

    def _table_programmes(self) -> Table:
        roles = {"added": _("Added"), "dropped": _("Given up"), "kept": _("Kept"), "unused": _("In neither portfolio")}
        return Table(
            _("The programmes"),
            self._switch.frame,
            [
                Column("strategy", _("Programme"), depends=NEITHER),
                Column("role", _("In the switch"), depends=NEITHER, words=lambda row: roles[row["role"]]),
                Column("cost", self._units.in_money(_("Cost")), "money", COST),
                Column("effect", self._units.in_outcome(_("Outcome")), "number", EFFECT),
            ],
            rows=NEITHER,
            fixed_order=True,
        )

    def _table_plane(self) -> Table:
        shares = self._switch.quadrants
        meanings = dict(zip(QUADRANTS, figures.meanings(), strict=True))
        errors = [self._switch.error(share) for share in shares]
        columns = [
            Column("quadrant", _("Quadrant"), depends=NEITHER),
            Column("meaning", _("Meaning"), depends=NEITHER, words=lambda row: meanings[row["quadrant"]]),
            Column("probability", _("Probability"), "percent"),
            Column("probability_se", _("Standard error"), "percent", decimals=2),
        ]
        certain = Column("probability", _("The switch lies here"), words=lambda row: _yes_or_no(row["probability"]))
        return Table(
            _("The quadrants of the decision-making plane"),
            pd.DataFrame({"quadrant": QUADRANTS, "probability": shares, "probability_se": errors}),
            columns if self.data.uncertain else [*columns[:2], certain],
            rows=NEITHER,
            fixed_order=True,
        )

    def _table_portfolios(self) -> Table:
        switch, units, rows = self._switch, self._units, []
        for name, costs in switch.costs.items():
            cost, gain = switch.totals(name)
            share = math.nan if self._budget is None else switch.affordable(name, self._budget)
            needed, error = required_budget(costs, self.settings.overspend_risk)
            error = error if self.data.uncertain else math.nan
            rows.append((name, cost, self.settings.sign * gain, share, needed, 1 - share, switch.error(share), error))
        keys = ["portfolio", "cost", "effect", "affordable", "required_budget", "overspend_probability"]
        labels = figures.portfolio_names()
        columns = [
            Column("portfolio", _("Portfolio"), depends=NEITHER, words=lambda row: labels[row["portfolio"]]),
            Column("cost", units.in_money(_("Cost")), "money", COST),
            Column("effect", units.in_outcome(_("Outcome")), "number", EFFECT),
        ]
        note = "" if self._budget is None else self._budget_text(self._budget) + ". "
        if self.data.uncertain:
            if self._budget is not None:
                columns.append(
                    Column("overspend_probability", _("Chance of overspending"), "percent", self._drawn(COST))
                )
                columns.append(
                    Column("affordable_se", _("Its standard error"), "percent", self._drawn(COST), decimals=2)
                )
            columns.append(Column("required_budget", units.in_money(_("Required budget")), "money", self._drawn(COST)))
            columns.append(Column("required_budget_se", _("Its standard error"), "money", self._drawn(COST)))
            note += _(
                "The required budget is exceeded with a risk of {risk}.", risk=percent(self.settings.overspend_risk)
            )
        elif self._budget is not None:
            columns.append(
                Column(
                    "affordable",
                    _("Within the budget"),
                    depends=self._drawn(COST),
                    words=lambda row: _yes_or_no(row["affordable"]),
                )
            )
        frame = pd.DataFrame(rows, columns=[*keys, "affordable_se", "required_budget_se"])
        return Table(_("The two portfolios"), frame, columns, rows=NEITHER, fixed_order=True, note=note.strip())

    def _table_acceptability(self) -> Table | None:
        stated = np.unique(
            [value for value in (self.settings.threshold, *self.settings.thresholds) if value is not None]
        )
        if not len(stated):
            return None
        switch = self._switch
        shares = acceptability(*switch.plane, stated)
        frame = pd.DataFrame({"threshold": stated, "nmb": stated * switch.extra_gain - switch.extra_cost})
        columns = [
            Column("threshold", self._units.in_price(_("Threshold λ")), "exact", NEITHER),
            Column("nmb", self._units.in_money(_("Net monetary benefit")), "money"),
            Column("probability", _("Chance of a net benefit"), "percent"),
            Column("probability_se", _("Standard error"), "percent", decimals=2),
        ]
        return Table(
            _("The switch, if health is given a price"),
            frame.assign(probability=shares, probability_se=[switch.error(share) for share in shares]),
            columns if self.data.uncertain else columns[:2],
            rows=NEITHER,
            fixed_order=True,
        )

    def _table_candidates(self) -> Table | None:
        if not self.settings.candidates:
            return None
        rows = [
            (
                rank,
                "; ".join(way.given_up),
                way.extra_cost,
                way.extra_gain,
                way.improves,
                way.chance,
                way.error,
                way.gap,
            )
            for rank, way in enumerate(self._switch.ways_to_pay[0], 1)
        ]
        keys = ["rank", "given_up", "delta_cost", "delta_effect", "improves", "probability", "probability_se", "gap"]

        def given_up(row: Record) -> str:
            return str(row["given_up"] or _("nothing"))

        columns = [Column("given_up", _("Given up"), words=given_up), *self._change_columns()]
        if self.data.uncertain:
            columns.append(Column("probability", _("Chance of an improvement"), "percent"))
            columns.append(Column("probability_se", _("Standard error"), "percent", decimals=2))
        return Table(
            _("What could be given up to pay for the new programme, best first"),
            pd.DataFrame(rows, columns=keys),
            columns,
            note=_(
                "Up to ten sets of candidates that would make the switch cost no more than today's portfolio. A set "
                "that holds a better one is left out."
            ),
        )

    def _table_assumptions(self) -> Table | None:
        return assumptions.table(self.data.summary, self.settings, self._units)

    def _figure_programmes(self) -> Figure:
        frame = self._switch.frame
        return Figure(
            _("The cost and health of each portfolio's programmes"),
            _("Each programme's cost against its health, marked as added, given up or kept."),
            lambda ax: figures.programmes(ax, frame, self._units),
        )

    def _figure_plane(self) -> Figure:
        switch = self._switch
        mean = (switch.extra_gain, switch.extra_cost)
        shares = switch.quadrants if self.data.uncertain else None
        return Figure(
            _("The decision-making plane"),
            _("The switch's extra cost against its extra health, in four quadrants."),
            lambda ax: figures.plane(ax, *switch.plane, mean, shares, self._units),
            note=_("The switch is an improvement in the shaded quadrant."),
            height=4.0,
        )

    def _figure_acceptability(self) -> Figure | None:
        if not self.data.uncertain:
            return None
        switch, threshold = self._switch, self.settings.threshold
        thresholds = np.linspace(0, self._threshold_end, 201)
        text = "" if threshold is None else f"λ = {self._units.per_unit(threshold, stated=True)}"
        return Figure(
            _("The acceptability curve of the switch"),
            _("The chance that the switch has a positive net benefit, against the threshold."),
            lambda ax: figures.acceptability(
                ax, thresholds, acceptability(*switch.plane, thresholds), switch.quadrants[0], self._units
            ),
            mark=lambda ax: marker_line(ax, threshold, text),
            note=_("The curve lets health and money make up for each other at the price λ. The rule itself does not."),
            height=3.0,
        )

    def _figure_dominance(self) -> Figure | None:
        if not self.data.uncertain:
            return None
        return Figure(
            _("The health of the two portfolios"),
            _("The cumulative distribution of each portfolio's health."),
            lambda ax: figures.dominance(ax, self._switch.gains, self._units),
            note=_("A portfolio dominates stochastically if its curve is nowhere to the left of the other's."),
            depends=self._drawn(EFFECT),
            height=3.0,
        )

    def _figure_affordability(self) -> Figure | None:
        if not self.data.uncertain:
            return None
        risk = self.settings.overspend_risk
        return Figure(
            _("Portfolio affordability curves"),
            _("The chance that each portfolio's cost is within the budget, against the budget."),
            lambda ax: figures.affordability(ax, self._switch.costs, self._budget_range, risk, self._units),
            mark=lambda ax: marker_line(ax, self._budget, self._budget_text(self._budget)),
            note=_("A portfolio meets both limits if its curve is above the level line where it meets the budget."),
            depends=self._drawn(COST),
        )
