"""The league table of generalized cost-effectiveness analysis, and the best mix within a budget."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from hecon_nb.appraisals import assumptions
from hecon_nb.appraisals.league_findings import LeagueFindings
from hecon_nb.appraisals.result import steady
from hecon_nb.appraisals.spending import share_error
from hecon_nb.figures import expansion
from hecon_nb.methods import league
from hecon_nb.methods.draws import Floats
from hecon_nb.methods.frontier import BLUR
from hecon_nb.report.content import COST, EFFECT, NEITHER, Column, Figure, Slider, Table
from hecon_nb.report.language import _, exact, percent
from hecon_nb.report.scales import round_up, step_for

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_BUDGET_COLUMNS = 6
MAP_DRAWS = 400  # Enough for a shade of grey.


class Appraisal(LeagueFindings):
    _live_tables = ("chosen",)
    _live_figures = ("path",)
    _stored_only = ("mix", "inclusion")

    @steady
    def _end(self) -> float:
        options = self._options
        current = 0.0 if options.current is None else options.totals(options.current)[0]
        return round_up(max(options.costs[-1], current, *(budget for budget in self._budgets if budget < math.inf), 0))

    def _sliders(self) -> Sequence[Slider]:
        stated = [budget for budget in self._budgets if budget < math.inf]
        # Each position is a search of its own, and with other limits a large one can take long.
        slow = len(self._options.names) > (100 if self.settings.limits else 1000)
        stops = 40 if not slow else 0 if self.settings.limits else 10
        slider = self._budget_slider(
            0, self._end, stops if all(self._best(b).proven for b in self._budgets) else 0, stated
        )
        return [slider if stated else replace(slider, value=None)]

    def _table_league(self) -> Table:
        return self._options.league_table()

    def _table_ratios(self) -> Table:
        return self._options.ratios_table()

    def _mix_table(self, caption: str, budgets: Sequence[float]) -> Table | None:
        if not budgets:
            return None
        frame = pd.concat(
            [self._options.frame[self._best(b).chosen].assign(budget=b) for b in budgets], ignore_index=True
        )
        frame = frame[["budget", "strategy", "group", "cost", "effect"]]
        return Table(caption, frame, self._options.columns(), section=self._budget_section)

    def _table_mix(self) -> Table | None:
        return self._mix_table(_("The best mix at each budget"), self._budgets)

    def _table_chosen(self) -> Table | None:
        return self._mix_table(_("The best mix"), self._stated_budgets[:1])

    def _total_columns(self) -> list[Column]:
        return [
            Column("cost", self._units.in_money(_("Cost")), "money"),
            Column("effect", self._units.in_outcome(_("Outcome")), "number"),
        ]

    def _table_totals(self) -> Table | None:
        options, rows = self._options, []
        for budget in self._budgets:
            best, paid = self._best(budget), options.steps_within(budget)
            following = options.icers[paid] if paid < len(options.steps) else math.nan
            effect = self.settings.sign * best.gain
            rows.append((budget, best.cost, effect, options.listing(best.chosen), following, best.gap, best.proven))
        if not rows:
            return None
        frame = pd.DataFrame(rows, columns=["budget", "cost", "effect", "strategies", "next_icer", "gap", "proven"])
        risk = []
        if self.data.uncertain:
            shares = [self._overspending(budget) for budget in self._budgets]
            errors = [share_error(share, len(options.draws[0])) for share in shares]
            frame = frame.assign(overspend_probability=shares, overspend_probability_se=errors)
            risk = [Column("overspend_probability", _("Chance of overspending"), "percent")]
        return Table(
            _("What each budget buys"),
            frame,
            [
                self._budget_column(),
                Column("strategies", _("Best mix")),
                *self._total_columns(),
                *risk,
                Column("next_icer", self._units.in_price(_("Next ICER")), "money"),
                Column("gap", self._units.in_gain(_("Gap")), "number"),
            ],
            rows=NEITHER,
            fixed_order=True,
            note=_(
                "Next ICER: that of the first step in the league table that the budget cannot pay for. Gap: the most "
                "that a better mix could add; 0 means that the mix is proven best."
            ),
        )

    def _table_resources(self) -> Table | None:
        rows = [
            (budget, name, limit, used, limit - used if abs(limit - used) > 1e-12 * abs(limit) else 0.0)
            for budget in self._budgets
            for (name, limit), used in zip(
                self.settings.limits.items(), self._options.menu.resources @ self._best(budget).chosen, strict=True
            )
        ]
        if not rows:
            return None
        return Table(
            _("Other resources that the best mix uses"),
            pd.DataFrame(rows, columns=["budget", "resource", "limit", "used", "idle"]),
            [
                self._budget_column(),
                Column("resource", _("Resource"), depends=NEITHER),
                Column("limit", _("Limit"), "exact", NEITHER),
                Column("used", _("Used"), "number"),
                Column("idle", _("Left over"), "number"),
            ],
            rows=NEITHER,
            fixed_order=True,
        )

    def _table_current(self) -> Table | None:
        options, best = self._options, self._instead_of_current
        if options.current is None or best is None:
            return None
        cost, gain = options.totals(options.current)
        row = {"cost": cost, "effect": self.settings.sign * gain, "forgone": self._forgone(best, gain), "gap": best.gap}
        return Table(
            _("The health that the current mix forgoes"),
            pd.DataFrame(
                [row | {"strategies": options.listing(options.current), "best": options.listing(best.chosen)}]
            ),
            [
                Column("strategies", _("Current mix"), depends=NEITHER),
                Column("cost", self._units.in_money(_("Cost")), "money", COST),
                Column("effect", self._units.in_outcome(_("Outcome")), "number", EFFECT),
                Column("best", _("Best mix for the same money")),
                Column("forgone", self._units.in_gain(_("Forgone")), "number"),
            ],
            rows=NEITHER,
        )

    def _table_increments(self) -> Table | None:
        return self._options.increments_table()

    def _table_rules(self) -> Table | None:
        if not self._budgets:
            return None
        options, rows = self._options, []
        for budget in self._budgets:
            best, problem = self._best(budget), (options.menu, options.cost, options.gain, budget)
            mixes = {"optimum": best.chosen, "average": league.average_ratio_mix(*problem)}
            if options.current is not None:
                mixes["incremental"] = league.incremental_mix(*problem, options.current)
            for rule, chosen in mixes.items():
                cost, gain = options.totals(chosen)
                fits = cost <= budget + BLUR * abs(options.cost).sum() and not self._exceeded(chosen)
                forgone = self._forgone(best, gain) if fits else math.nan
                rows.append((budget, rule, options.listing(chosen), cost, self.settings.sign * gain, forgone))
        rules = {
            "optimum": _("Best mix"),
            "average": _("Ranking by average ratio"),
            "incremental": _("Incremental analysis from the current mix"),
        }
        return Table(
            _("What simpler rules would choose"),
            pd.DataFrame(rows, columns=["budget", "rule", "strategies", "cost", "effect", "forgone"]),
            [
                Column("rule", _("Rule"), depends=NEITHER, words=lambda row: rules[row["rule"]]),
                Column("strategies", _("Choice")),
                *self._total_columns(),
                Column("forgone", self._units.in_gain(_("Forgone")), "number", missing=_("Exceeds a limit")),
            ],
            rows=NEITHER,
            fixed_order=True,
            section=self._budget_section,
        )

    def _table_inclusion(self) -> Table | None:
        if not self.data.uncertain or not self._budgets:
            return None
        rows = [
            (budget, name, share, share_error(share, self._inclusion(budget)[1]), self._inclusion(budget)[1])
            for budget in self._budgets
            for name, share in zip(self._options.names, self._inclusion(budget)[0], strict=True)
        ]
        return Table(
            _("The stochastic league table: the chance of being in the best mix"),
            pd.DataFrame(rows, columns=["budget", "strategy", "probability", "probability_se", "draws"]),
            [
                Column("strategy", _("Intervention"), depends=NEITHER),
                Column("probability", _("Probability"), "percent"),
                Column("probability_se", _("Standard error"), "percent"),
            ],
            rows=NEITHER,
            fixed_order=True,
            section=self._budget_section,
        )

    def _table_stochastic(self) -> Table | None:
        long = self._table_inclusion()
        if long is None or len(self._budgets) > MOST_BUDGET_COLUMNS:
            return long
        frame, columns = self._options.frame[["strategy", "group"]], self._options.columns()[:2]
        for budget in self._budgets:
            frame = frame.assign(**{f"at_{budget:.12g}": self._inclusion(budget)[0]})
            columns.append(Column(f"at_{budget:.12g}", self._budget_text(budget), "percent"))
        error = percent(share_error(0.5, len(self._options.draws[0])))
        note = _("With all draws solved, no standard error is above {error}.", error=error)
        frame = frame.sort_values("group", kind="stable", ignore_index=True)
        return replace(long, frame=frame, columns=columns, section=None, note=note)

    def _table_assumptions(self) -> Table | None:
        return assumptions.table(self.data.summary, self.settings, self._units)

    def _figure_path(self) -> Figure:
        options, budget = self._options, self._budget
        labels = [options.names[step.to] for step in options.steps]
        points = {} if options.current is None else {_("Current mix"): options.totals(options.current)}
        chosen = _("Best mix") if self._has_budget else ""
        path = expansion.Path(options.costs, options.gains, labels, options.free)

        def draw(ax: "Axes") -> None:
            # A mix that holds a harmful saving can cost less than the path's first point.
            saved = options.cost[np.array(options.status) == "harmful"].sum()
            ax.update_datalim([(options.costs[options.free] + saved, 0)])
            expansion.path(ax, path, self._end, self._units, chosen, points)

        def mark(ax: "Axes") -> None:
            if budget is not None:
                best = self._best(budget)
                expansion.mark_budget(ax, budget, self._budget_text(budget), best.cost, best.gain)

        return Figure(
            _("The expansion path"),
            _("Health gained against money spent, as the steps of the league table are funded in turn."),
            draw,
            mark=mark,
            note=_(
                "The best mix falls short of the path where a step would have to be split, or another limit is met. "
                "Only an intervention that saves money at a loss of health can lift a mix above it."
            ),
        )

    def _figure_groups(self) -> Figure:
        options = self._options
        return Figure(
            _("Each group's frontier"),
            _("Cost against health gained for every intervention, with a line along each group's frontier."),
            lambda ax: expansion.groups(ax, options.frame.assign(gain=options.gain), options.steps, self._units),
            note=_("Doing nothing is at the origin. A hollow point is not in the league table."),
            height=4.0,
        )

    @property
    def _map_draws(self) -> int:
        """Fewer where each draw's search is harder."""
        effort = len(self._options.names) * (1 + 3 * len(self.settings.limits))
        return MAP_DRAWS if effort <= 100 else MAP_DRAWS // 4 if effort <= 1000 else MAP_DRAWS // 20

    @steady
    def _inclusion_map(self) -> tuple[Floats, Floats]:
        options, step = self._options, step_for(self._end, 15)
        budgets: Floats = step * np.arange(1, math.ceil(self._end / step - 1e-9) + 1, dtype=np.float64)
        cost, gain = (
            values[np.unique(np.linspace(0, len(values) - 1, self._map_draws).astype(int))] for values in options.draws
        )
        seconds = self.settings.time_limit / 3
        return budgets, np.array([options.menu.inclusion(cost, gain, budget, seconds)[0] for budget in budgets]).T

    def _figure_inclusion(self) -> Figure | None:
        if not self.data.uncertain:
            return None
        names = self._options.names
        return Figure(
            _("The chance of being in the best mix, as the budget grows"),
            _("A grid of interventions and budgets, darker where the intervention is more often chosen."),
            lambda ax: expansion.inclusion(ax, names, *self._inclusion_map, self._units),
            note=_(
                "Percentages from up to {count} draws at each budget, for at most {most} interventions.",
                count=exact(self._map_draws),
                most=expansion.MOST_ROWS,
            ),
            height=1.0 + 0.18 * min(len(names), expansion.MOST_ROWS),
        )
