"""The league table of generalized cost-effectiveness analysis, and the best mix within a budget."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from hecon_nb.appraisals.league_options import Options
from hecon_nb.appraisals.result import steady
from hecon_nb.appraisals.spending import Spending, share_error
from hecon_nb.errors import InputError, listed
from hecon_nb.figures import expansion
from hecon_nb.intake.types.league import Settings
from hecon_nb.methods import league
from hecon_nb.methods.draws import Floats
from hecon_nb.methods.frontier import BLUR
from hecon_nb.methods.mixes import Menu
from hecon_nb.methods.solvers import Flags
from hecon_nb.report.content import COST, EFFECT, NEITHER, Column, Figure, Finding, Slider, Table
from hecon_nb.report.language import _, exact, fixed, percent, series
from hecon_nb.report.scales import round_up, step_for

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_BUDGET_COLUMNS = 6
MAP_DRAWS = 400  # Enough for a shade of grey.


@dataclass(frozen=True)
class Best:
    chosen: Flags
    cost: float
    gain: float
    gap: float
    proven: bool


class Appraisal(Spending[Settings]):
    _live_tables = ("chosen",)
    _live_figures = ("path",)
    _stored_only = ("mix", "inclusion")

    @steady
    def _options(self) -> Options:
        return Options(self.settings, self.data)

    @property
    def _stated_budgets(self) -> list[float]:
        """Other limits alone are enough to choose a mix by."""
        return super()._stated_budgets or ([math.inf] if self.settings.limits else [])

    def _solve(self, menu: Menu, budget: float) -> Best:
        options = self._options
        mix = menu.best(options.cost, options.gain, budget, self.settings.time_limit)
        if mix.chosen is None:
            within = "" if budget == math.inf else f" and the budget of {budget:,.12g}"
            remedy = "Raise one of them" if mix.proven else "Raise one of them, or `time_limit`"
            raise InputError(f"`limits`: no mix was found within {listed(self.settings.limits)}{within}. {remedy}.")
        return Best(mix.chosen, *options.totals(mix.chosen), mix.gap, mix.proven)

    def _best(self, budget: float) -> Best:
        return self._remembered(budget, lambda: self._solve(self._options.menu, budget))

    @steady
    def _instead_of_current(self) -> Best | None:
        """The best mix at the current mix's cost. A limit that the current mix exceeds is taken at today's use."""
        options, current = self._options, self._options.current
        if current is None:
            return None
        menu = replace(options.menu, limits=np.maximum(options.menu.limits, options.menu.resources @ current))
        return self._solve(menu, options.totals(current)[0])

    def _inclusion(self, budget: float) -> tuple[Floats, int]:
        options, seconds = self._options, self.settings.time_limit
        return self._remembered(("inclusion", budget), lambda: options.menu.inclusion(*options.draws, budget, seconds))

    def _exceeded(self, chosen: Flags) -> list[str]:
        menu = self._options.menu
        over = menu.resources @ chosen > menu.limits + BLUR * abs(menu.resources).sum(1)
        return [name for name, is_over in zip(self.settings.limits, over, strict=True) if is_over]

    def _heading(self) -> str:
        return _("League table and best mix")

    def _method(self) -> Sequence[str]:
        return list(self._method_paragraphs())

    def _method_paragraphs(self) -> Iterator[str]:
        yield _(
            "Costs and outcomes are measured against doing nothing. Interventions in one group exclude each other, and "
            "groups are independent. The steps along each group's frontier are merged into one league table by rising "
            "incremental cost-effectiveness ratio (Murray, Evans, Acharya and Baltussen, Health Economics, 2000)."
        )
        yield _(
            "An intervention is funded whole or not at all. The best mix is the one that gives most health within the "
            "budget and any other limits, and the cheapest among equals. It can hold an intervention that the league "
            "table leaves out."
        )
        if self.settings.coverage:
            yield _("The cost and outcome of a level of coverage are in proportion to that level.")
        if self.settings.interactions:
            yield _(
                "Interventions that interact form one group of all their combinations. Unless they are stated, a "
                "combination's cost is the sum of its parts' costs, and each part removes its share of the burden that "
                "the others leave."
            )
        if self.data.uncertain:
            yield (
                self._sampling_text()
                + " "
                + _("The league table uses the means. The stochastic league table finds the best mix in each draw.")
            )

    def _findings(self) -> Iterator[Finding]:
        options, units = self._options, self._units
        if self._budget is not None:
            yield from self._budget_findings(self._budget)
        for budget in self._budgets:
            if budget != self._budget:
                yield from (replace(found, summary=found.caution) for found in self._budget_findings(budget))
        yield from self._current_findings()
        yield self._league_finding()
        if (threshold := self.settings.threshold) is not None:
            count = options.free + int((options.icers <= threshold * (1 + 1e-12)).sum())
            yield Finding(
                _(
                    "Funding every step up to {threshold} would cost {cost} and gain {gain}.",
                    threshold=units.per_unit(threshold, stated=True),
                    cost=units.money(options.costs[count]),
                    gain=units.health(options.gains[count]),
                )
            )
        yield from self._inclusion_findings()
        for names in options.twins():
            text = _("{names} are identical, and the first stands for all in the league table.", names=series(names))
            yield Finding(text, summary=False)
        if "group" not in self.data.table:
            text = _("No groups are given, so any of the interventions may be funded together.")
            yield Finding(text, NEITHER, caution=True, summary=False)

    def _live_findings(self) -> Iterator[Finding]:
        return iter([self._league_finding()]) if self._budget is None else self._budget_findings(self._budget)

    def _budget_findings(self, budget: float) -> Iterator[Finding]:
        best, units = self._best(budget), self._units
        yield Finding(
            _(
                "{limits}, the best mix is {names}. It costs {cost} and gains {gain}.",
                limits=self._within(budget),
                names=self._options.listing(best.chosen),
                cost=units.money(best.cost),
                gain=units.health(best.gain),
            )
        )
        if not best.proven:
            yield self._cut_short(best)

    def _within(self, budget: float) -> str:
        names, amount = series(self.settings.limits), self._units.money(budget, stated=budget < math.inf)
        if budget == math.inf:
            return _("Within the limits on {names}", names=names)
        if names:
            return _("Within a budget of {amount} and the limits on {names}", amount=amount, names=names)
        return _("Within a budget of {amount}", amount=amount)

    def _cut_short(self, best: Best) -> Finding:
        text = _(
            "The search reached its time limit, so this mix is not proven best. Another could gain up to {gap} more.",
            gap=self._units.health(best.gap),
        )
        return Finding(text, caution=True)

    def _league_finding(self) -> Finding:
        options, units = self._options, self._units
        if not options.steps:
            text = _(
                "No intervention gains health or saves money. Check that costs and outcomes are changes from doing "
                "nothing."
            )
            return Finding(text, caution=True)
        values = {"cost": units.money(options.costs[-1]), "gain": units.health(options.gains[-1])}
        if options.free == len(options.steps):
            return Finding(
                _("No step of the league table needs a budget. In all they cost {cost} and gain {gain}.", **values)
            )
        return Finding(
            _(
                "The league table's ICERs run from {low} to {high}. Taking every step costs {cost} and gains {gain}.",
                low=units.money(options.icers[options.free]),
                high=units.per_unit(options.icers[-1]),
                **values,
            )
        )

    def _current_findings(self) -> Iterator[Finding]:
        options, units, best = self._options, self._units, self._instead_of_current
        if options.current is None or best is None:
            return
        cost, gain = options.totals(options.current)
        values = {"cost": units.money(cost), "gain": units.health(gain), "names": options.listing(best.chosen)}
        if forgone := self._forgone(best, gain):
            text = _(
                "The current mix costs {cost} and gains {gain}. It forgoes {forgone}, which the same money would gain "
                "if spent on {names}.",
                forgone=units.health(forgone),
                **values,
            )
        else:
            text = _("The current mix costs {cost} and gains {gain}. No mix was found to gain more for that.", **values)
        yield Finding(text)
        if not best.proven:
            yield self._cut_short(best)
        if exceeded := self._exceeded(options.current):
            text = _(
                "The current mix exceeds the limit on {names}, so it is compared with mixes that may use as much.",
                names=series(exceeded),
            )
            yield Finding(text, COST, caution=True, summary=False)

    def _forgone(self, best: Best, gain: float) -> float:
        return best.gain - gain if best.gain - gain > BLUR * abs(self._options.gain).sum() else 0.0

    def _inclusion_findings(self) -> Iterator[Finding]:
        if not self.data.uncertain or self._budget is None:
            return
        (shares, solved), chosen = self._inclusion(self._budget), self._best(self._budget).chosen
        if solved and chosen.any():
            weakest = min(np.flatnonzero(chosen), key=shares.__getitem__)
            yield Finding(
                _(
                    "{limits}, the least certain member of the best mix is {name}, which is chosen in {share} of the "
                    "draws (standard error {error}).",
                    limits=self._within(self._budget),
                    name=self._options.names[weakest],
                    share=percent(shares[weakest]),
                    error=percent(share_error(shares[weakest], solved)),
                )
            )
        count = len(self._options.draws[0])
        if (fewest := min(self._inclusion(budget)[1] for budget in self._budgets)) < count:
            text = _(
                "The stochastic league table reached its time limit, and rests on as few as {solved} of the "
                "{count} draws.",
                solved=fixed(fewest, 0),
                count=fixed(count, 0),
            )
            yield Finding(text, caution=True)

    @steady
    def _end(self) -> float:
        options = self._options
        current = 0.0 if options.current is None else options.totals(options.current)[0]
        return round_up(max(options.costs[-1], current, *(budget for budget in self._budgets if budget < math.inf), 0))

    def _sliders(self) -> Sequence[Slider]:
        stated = [budget for budget in self._budgets if budget < math.inf]
        # Each position is a search of its own, and with other limits a large one can take long.
        slow = len(self._options.names) > (100 if self.settings.limits else 1000)
        slider = self._budget_slider(0, self._end, (0 if self.settings.limits else 10) if slow else 40, stated)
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
        return Table(
            _("What each budget buys"),
            pd.DataFrame(rows, columns=["budget", "cost", "effect", "strategies", "next_icer", "gap", "proven"]),
            [
                self._budget_column(),
                Column("strategies", _("Best mix")),
                *self._total_columns(),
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

    def _figure_path(self) -> Figure:
        options, budget = self._options, self._budget
        labels = [options.name(step.to) or _("Stop {name}", name=options.name(step.start)) for step in options.steps]
        points = {} if options.current is None else {_("Current mix"): options.totals(options.current)}
        path = expansion.Path(options.costs, options.gains, labels, options.free)

        def mark(ax: "Axes") -> None:
            if budget is not None:
                best = self._best(budget)
                expansion.mark_budget(ax, budget, self._budget_text(budget), best.cost, best.gain)

        return Figure(
            _("The expansion path"),
            _("Health gained against money spent, as the steps of the league table are funded in turn."),
            lambda ax: expansion.path(ax, path, self._end, self._units, _("Best mix"), points),
            mark=mark,
            note=_(
                "No mix lies above the path. Between two steps the best mix falls short, as a step cannot be split."
            ),
        )

    def _figure_groups(self) -> Figure:
        options = self._options
        return Figure(
            _("Each group's frontier"),
            _("Cost against health gained for every intervention, with a line along each group's frontier."),
            lambda ax: expansion.groups(ax, options.frame.assign(gain=options.gain), options.steps, self._units),
            note=_("Doing nothing is at the origin. A hollow point is dominated."),
            height=4.0,
        )

    @steady
    def _inclusion_map(self) -> tuple[Floats, Floats]:
        options, step = self._options, step_for(self._end, 15)
        budgets: Floats = step * np.arange(1, math.ceil(self._end / step - 1e-9) + 1, dtype=np.float64)
        cost, gain = (
            values[np.unique(np.linspace(0, len(values) - 1, MAP_DRAWS).astype(int))] for values in options.draws
        )
        seconds = self.settings.time_limit / len(budgets)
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
                count=exact(MAP_DRAWS),
                most=expansion.MOST_ROWS,
            ),
            height=1.0 + 0.18 * min(len(names), expansion.MOST_ROWS),
        )
