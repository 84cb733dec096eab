"""Whole patients to treatments, within a budget and a risk of overspending."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from hecon_nb.appraisals import assumptions
from hecon_nb.appraisals.allocation_findings import AllocationFindings
from hecon_nb.appraisals.allocation_plans import Allocation
from hecon_nb.appraisals.result import steady
from hecon_nb.figures import expansion
from hecon_nb.methods.league import NOTHING
from hecon_nb.report.content import COST, EFFECT, NEITHER, Column, Figure, Record, Slider, Table
from hecon_nb.report.language import _, fixed
from hecon_nb.report.scales import round_up

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Appraisal(AllocationFindings):
    _live_tables = ("chosen",)
    _live_figures = ("path",)
    _stored_only = ("allocation", "chosen")

    @steady
    def _end(self) -> float:
        return round_up(max(0, self._planner.path.costs[-1], *self._budgets))

    def _sliders(self) -> Sequence[Slider]:
        # Each position is a search of its own, so the harder the search, the fewer are made in advance.
        stops = 20 if len(self.data.table) <= 100 else 5
        if self.data.uncertain:
            stops = 0 if len(self.data.table) > 30 else 4 if self._planner.sampled else 8
        if any(self._best(budget).out_of_time for budget in self._budgets):
            stops = 0
        return [self._budget_slider(0, self._end, stops, self._budgets)]

    @cached_property
    def _treatments(self) -> pd.DataFrame:
        given, (groups, names) = self._planner.treatments, self._planner.data.groups()
        return pd.DataFrame(
            {
                "strategy": self._planner.data.names,
                "group": [names[group] for group in groups],
                "patients": given.patients[groups],
                "cost": given.cost,
                "effect": self.settings.sign * given.gain,
                "startup_cost": given.startup,
                "least": given.least,
                "least_if_offered": given.least_if_offered,
                "group_least": given.group_least[groups],
            }
        )

    def _table_treatments(self) -> Table:
        settings, units = self.settings, self._units

        def rules(row: Record) -> str:
            texts = []
            if row["least_if_offered"] == row["patients"] > 0:
                texts.append(_("all or nothing"))
            elif row["least_if_offered"]:
                texts.append(_("none or at least {count}", count=fixed(row["least_if_offered"], 0)))
            if row["least"]:
                texts.append(_("at least {count}", count=fixed(row["least"], 0)))
            if row["group_least"]:
                texts.append(_("at least {count} in the group", count=fixed(row["group_least"], 0)))
            return "; ".join(texts)

        columns = [
            Column("strategy", _("Treatment"), depends=NEITHER),
            Column("group", _("Group"), depends=NEITHER),
            Column("patients", _("Patients in the group"), "count", NEITHER),
            Column("cost", units.in_money(_("Cost per patient")), "money", COST),
            Column("effect", units.in_outcome(_("Outcome per patient")), "number", EFFECT),
        ]
        if "startup_cost" in self.data.table:
            columns.append(Column("startup_cost", units.in_money(_("Start-up cost")), "money", COST))
        if settings.all_or_nothing or settings.min_coverage or settings.min_if_offered:
            columns.append(Column("least", _("Rules of coverage"), depends=NEITHER, words=rules))
        frame = self._treatments.sort_values("group", kind="stable", ignore_index=True)
        return Table(_("The treatments, against no treatment"), frame, columns, rows=NEITHER, fixed_order=True)

    def _patients_table(self, caption: str, budgets: Sequence[float], *, everyone: bool = False) -> Table | None:
        if not budgets:
            return None
        given, frames = self._treatments, []
        for budget in budgets:
            whole = self._best(budget).patients
            frame = given[["strategy", "group"]].assign(
                budget=budget,
                patients=whole.astype(int),
                coverage=whole / given["patients"].clip(1),
                cost=whole * given["cost"] + (whole > 0) * given["startup_cost"],
                effect=whole * given["effect"],
                divisible=self._planner.path.at(budget).patients,
            )
            frames.append(frame if everyone else frame[(whole > 0) | (frame["divisible"] > 0)])
        frame = pd.concat(frames).sort_values(["budget", "group"], kind="stable", ignore_index=True)
        columns = [
            Column("strategy", _("Treatment")),
            Column("group", _("Group")),
            Column("patients", _("Patients"), "count"),
            Column("coverage", _("Share of the group"), "percent"),
            Column("cost", self._units.in_money(_("Cost")), "money"),
            Column("effect", self._units.in_outcome(_("Outcome")), "number"),
            Column("divisible", _("Patients, if divisible"), "number", decimals=1),
        ]
        return Table(caption, frame[["budget", *(c.key for c in columns)]], columns, section=self._budget_section)

    def _table_allocation(self) -> Table | None:
        return self._patients_table(_("Patients on every treatment"), self._budgets, everyone=True)

    def _table_treated(self) -> Table | None:
        return self._patients_table(_("Who is given which treatment"), self._budgets)

    def _table_chosen(self) -> Table | None:
        return self._patients_table(_("Who is given which treatment"), self._stated_budgets[:1])

    def _totals(self, found: Allocation) -> dict[str, float]:
        outcome, sign = found.outcome, self.settings.sign
        return {
            "cost": outcome.cost,
            "effect": sign * outcome.gain,
            "penalised_effect": sign * outcome.penalised,
            "variance": outcome.variance,
            "overspend_probability": outcome.overspend,
            "sd": math.sqrt(outcome.variance),
            "penalised_effect_se": outcome.penalty_se,
            "variance_se": outcome.variance_se,
            "overspend_probability_se": outcome.overspend_se,
            "gap": found.gap,
        }

    def _risk_columns(self) -> list[Column]:
        return [
            Column("penalised_effect", self._units.in_outcome(_("Outcome after the penalty")), "number"),
            Column("sd", _("Standard deviation"), "number"),
            Column("overspend_probability", _("Chance of overspending"), "percent"),
        ]

    def _table_totals(self) -> Table | None:
        if not self._budgets:
            return None
        units = self._units
        rows = [
            {"budget": budget, "patients": int(self._best(budget).patients.sum()), **self._totals(self._best(budget))}
            for budget in self._budgets
        ]
        columns = [
            self._budget_column(),
            Column("patients", _("Patients"), "count"),
            Column("cost", units.in_money(_("Cost")), "money"),
            Column("effect", units.in_outcome(_("Outcome")), "number"),
            *(self._risk_columns() if self.data.uncertain else []),
        ]
        if self._planner.sampled:
            columns.append(Column("overspend_probability_se", _("Its standard error"), "percent", decimals=2))
        note = _("Gap: the most health that a better allocation could add; 0 means that this one is proven best.")
        if self.settings.objective == "variance":
            note = _(
                "Gap: the most variance that a better allocation could remove; 0 means that this one is proven best."
            )
        columns.append(Column("gap", _("Gap"), "number"))
        return Table(_("What each budget buys"), pd.DataFrame(rows), columns, rows=NEITHER, fixed_order=True, note=note)

    def _table_divisible(self) -> Table | None:
        if not self._budgets:
            return None
        units, sign, rows = self._units, self.settings.sign, []
        for budget in self._budgets:
            found = self._planner.path.at(budget)
            shadow = 0.0 if math.isnan(found.threshold) else 1 / found.threshold
            whole = sign * self._best(budget).outcome.gain
            rows.append((budget, found.cost, sign * found.gain, whole, found.threshold, shadow))
        return Table(
            _("The divisible solution, and the threshold that each budget implies"),
            pd.DataFrame(rows, columns=["budget", "cost", "effect", "whole_effect", "threshold", "shadow_price"]),
            [
                self._budget_column(),
                Column("whole_effect", units.in_outcome(_("Outcome, whole patients")), "number"),
                Column("effect", units.in_outcome(_("Outcome, divisible")), "number"),
                Column("threshold", units.in_price(_("Implied λ")), "money", missing=_("no further step")),
                Column("shadow_price", _("Shadow price, 1/λ"), "number"),
            ],
            rows=NEITHER,
            fixed_order=True,
            note=_(
                "The shadow price is the health that one more unit of money would buy. The divisible solution takes no "
                "account of risk, spreads any start-up cost over the whole group, and keeps only required coverage."
            ),
        )

    def _table_steps(self) -> Table:
        path, names, units = self._planner.path, [*self._planner.data.names, None], self._units
        rows = [
            (names[step.to], names[step.start], count, step.icer, cost, self.settings.sign * gain)
            for (step, count), cost, gain in zip(path.steps, path.costs[1:], path.gains[1:], strict=True)
        ]
        keys = ["strategy", "comparator", "patients", "icer", "cumulative_cost", "cumulative_effect"]
        return Table(
            _("The steps of the classical decision rule"),
            pd.DataFrame(rows, columns=keys),
            [
                Column("strategy", _("Treatment"), missing=_("No treatment")),
                Column("comparator", _("In place of"), missing=_("No treatment")),
                Column("patients", _("Patients"), "count"),
                Column("icer", units.in_price(_("ICER")), "money"),
                Column("cumulative_cost", units.in_money(_("Cumulative cost")), "money"),
                Column("cumulative_effect", units.in_outcome(_("Cumulative outcome")), "number"),
            ],
            note=_("A step has no ICER if a rule of coverage demands it, or if it needs no budget."),
        )

    def _table_tradeoff(self) -> Table | None:
        if self._tradeoff is None:
            return None
        rows = [
            {
                "budget": self._budget,
                "target": self.settings.sign * target,
                **self._totals(found),
                "relative_gap": min(found.gap / (found.outcome.variance or 1), 1.0),
            }
            for target, found in self._tradeoff
        ]
        return Table(
            _("The trade-off between expected health and its uncertainty"),
            pd.DataFrame(rows),
            [
                Column("target", self._units.in_outcome(_("Target")), "number"),
                Column("cost", self._units.in_money(_("Cost")), "money"),
                *self._risk_columns(),
                Column("variance", _("Variance"), "number"),
                Column("relative_gap", _("Gap"), "percent"),
            ],
            section=self._budget_section,
            note=_(
                "Each row is the least variance found in a brief search, and the gap is how much lower it could be. "
                "The last row is the allocation of most health."
            ),
        )

    def _table_assumptions(self) -> Table | None:
        return assumptions.table(self.data.summary, self.settings, self._units)

    def _figure_path(self) -> Figure:
        path, names, budget = self._planner.path, self._planner.data.names, self._budget
        labels = [
            _("Stop {name}", name=names[step.start]) if step.to == NOTHING else names[step.to]
            for step, _count in path.steps
        ]
        chosen = _("Chosen allocation") if self._has_budget else ""
        steps = expansion.Path(path.costs, path.gains, labels, path.forced)

        def mark(ax: "Axes") -> None:
            if budget is not None:
                outcome = self._best(budget).outcome
                expansion.mark_budget(ax, budget, self._budget_text(budget), outcome.cost, outcome.gain)

        return Figure(
            _("The expansion path"),
            _("Health gained against money spent, as the steps of the classical decision rule are funded in turn."),
            lambda ax: expansion.path(ax, steps, self._end, self._units, chosen, {}),
            mark=mark,
            note=_("The path is the divisible solution. Its slope at a budget is that budget's shadow price."),
        )

    def _figure_patients(self) -> Figure | None:
        if (budget := self._budget) is None:
            return None
        names, divisible = self._planner.data.names, self._planner.path.at(budget).patients
        return Figure(
            _("Patients on each treatment"),
            _("A bar for the patients on each treatment, with a point for the divisible solution."),
            lambda ax: expansion.patients(ax, names, self._best(budget).patients, divisible),
            note=self._budget_text(budget) + ".",
            height=1.2 + 0.18 * min(len(names), expansion.MOST_ROWS),
        )

    def _figure_tradeoff(self) -> Figure | None:
        if self._tradeoff is None or self._budget is None:
            return None
        outcomes = [found.outcome for _target, found in self._tradeoff]
        sd, gain = np.sqrt([each.variance for each in outcomes]), np.array([each.penalised for each in outcomes])
        chosen = self._best(self._budget).outcome
        return Figure(
            _("The trade-off between expected health and its uncertainty"),
            _("Expected health against its standard deviation, for allocations of least variance."),
            lambda ax: expansion.tradeoff(ax, sd, gain, (math.sqrt(chosen.variance), chosen.penalised), self._units),
            note=self._budget_text(self._budget) + ".",
        )
