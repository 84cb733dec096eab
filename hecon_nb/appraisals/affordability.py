"""The chance of being both cost-effective and within the budget (Sendi and Briggs, 2001)."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from hecon_nb.appraisals import assumptions
from hecon_nb.appraisals.comparison import threshold_slider
from hecon_nb.appraisals.result import Result, steady
from hecon_nb.appraisals.rivalry import Rivalry, error_column, outline_note, strategy_column
from hecon_nb.figures import acceptability, style
from hecon_nb.figures import affordability as drawing
from hecon_nb.intake.types.affordability import Settings, check
from hecon_nb.methods.acceptability import share_error
from hecon_nb.methods.affordability import Programme
from hecon_nb.methods.draws import Draws, Floats
from hecon_nb.report.content import COST, NEITHER, Column, Figure, Finding, Slider, Table
from hecon_nb.report.language import _, exact, fixed, percent
from hecon_nb.report.scales import round_up, threshold_end

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Drawer = Callable[["Axes", str], None]
MOST_PANELS = 6
MOST_FINDINGS = 4


class Appraisal(Result[Settings, Draws]):
    _live_tables = ("areas", "affordability")
    _live_figures = ("plane",)
    _stored_only = ("affordability_curves", "joint_curves")

    def __init__(self, settings: Settings, data: Draws) -> None:
        self._comparator = check(settings, data)
        super().__init__(settings, data)

    @steady
    def _programmes(self) -> dict[str, Programme]:
        data, settings = self.data, self.settings
        pairs = {name: [at, self._comparator] for at, name in enumerate(data.names) if at != self._comparator}
        return {
            name: Programme(data.cost[:, pair], settings.sign * data.effect[:, pair], settings.population)
            for name, pair in pairs.items()
        }

    @steady
    def _shares(self) -> Callable[[str, float | None, float | None], tuple[float, float, float]]:
        return lru_cache(4096)(lambda name, budget, threshold: self._programmes[name].shares(budget, threshold))

    @steady
    def _threshold_end(self) -> float:
        if self.settings.max_threshold:
            return self.settings.max_threshold
        if any(self.settings.stated_thresholds):
            return Rivalry(self.data, self.settings, self._units).end
        means = [(p.extra_cost.mean(), p.extra_gain.mean()) for p in self._programmes.values()]
        ratios = [2 * cost / gain for cost, gain in means if cost * gain > 0]
        return threshold_end([np.median(ratios)]) if ratios else Rivalry(self.data, self.settings, self._units).end

    @steady
    def _budget_end(self) -> float:
        dearest = max(np.quantile(programme.total, 0.999) for programme in self._programmes.values())
        return round_up(max([dearest, *(1.1 * budget for budget in self.settings.stated_budgets)]))

    @steady
    def _panels(self) -> list[str]:
        """The strategies that get a panel. Of many, they are those with the highest net benefit."""
        names, threshold = list(self._programmes), self._threshold or self._threshold_end / 2
        benefit = [threshold * p.extra_gain.mean() - p.extra_cost.mean() for p in self._programmes.values()]
        return [names[at] for at in acceptability.prominent(np.array(benefit), MOST_PANELS)]

    @property
    def _threshold(self) -> float | None:
        return self.settings.first_threshold

    @property
    def _budget(self) -> float | None:
        return self.settings.first_budget

    def _heading(self) -> str:
        return _("Affordability")

    def _method(self) -> Sequence[str]:
        return [
            _(
                "Good value for money is not always within the budget. Each alternative is set against {comparator} "
                "in {count} draws. It is affordable in a draw if its extra cost ΔC, times a population of "
                "{population}, is at most the budget. It is cost-effective if λΔE − ΔC is above zero (Sendi and "
                "Briggs, Health Economics, 2001).",
                comparator=self.settings.comparator,
                count=fixed(len(self.data), 0),
                population=exact(self.settings.population),
            ),
            _("The programme is taken to be all or nothing, with the same cost for each person at any scale."),
        ]

    def _verdict(self, name: str, budget: float | None, threshold: float | None) -> Finding:
        affordable, worthwhile, both = map(percent, self._shares(name, budget, threshold))
        values = {"name": name, "comparator": self.settings.comparator}
        if budget is not None:
            values |= {"budget": self._units.money(budget, stated=True), "affordable": affordable}
        if threshold is not None:
            values |= {"threshold": self._units.per_unit(threshold, stated=True), "worthwhile": worthwhile}
        if budget is None:
            text = _(
                "Against {comparator}, {name} is cost-effective at {threshold} in {worthwhile} of draws.", **values
            )
        elif threshold is None:
            text = _("Against {comparator}, {name} stays within {budget} in {affordable} of draws.", **values)
        else:
            text = _(
                "Against {comparator}, {name} is both cost-effective at {threshold} and within {budget} in {both} of "
                "draws. It is cost-effective in {worthwhile} and affordable in {affordable}.",
                both=both,
                **values,
            )
        return Finding(text)

    @cached_property
    def _leading(self) -> list[str]:
        """The strategies by their chance of passing the tests that can be made."""
        chances = {name: np.nan_to_num(self._shares(name, self._budget, self._threshold)) for name in self._programmes}
        return sorted(chances, key=lambda name: (*-chances[name][::-1], name))[:MOST_FINDINGS]

    def _live_findings(self) -> Iterator[Finding]:
        if self._budget is None and self._threshold is None:
            yield from map(self._needs, self._leading)
        else:
            yield from (self._verdict(name, self._budget, self._threshold) for name in self._leading)

    def _needs(self, name: str) -> Finding:
        needed = self._programmes[name].needed(0.95)
        if needed <= 0:
            return Finding(_("{name} needs no extra money in at least 95% of draws.", name=name))
        return Finding(
            _(
                "{name} needs a budget of {budget} to be affordable in 95% of draws.",
                name=name,
                budget=self._units.money(needed),
            )
        )

    def _findings(self) -> Iterator[Finding]:
        yield from self._live_findings()
        name = self._leading[0]
        _affordable, worthwhile, both = self._shares(name, self._budget, self._threshold)
        if worthwhile > 0.5 > both:
            text = _("{name} is probably good value, but probably not both good value and affordable.", name=name)
            yield Finding(text, caution=True)
        if self._budget is not None or self._threshold is not None:
            yield self._needs(name)

    def _sliders(self) -> Sequence[Slider]:
        end = max(self._threshold_end, self._submitted.settings.first_threshold or 0)
        threshold = replace(threshold_slider(self._units, end), value=self._threshold)
        label, budgets = self._units.in_money(_("Budget")), self.settings.budgets
        return [threshold, Slider("budget", label, self._budget, 0, self._budget_end, landmarks=budgets[:4])]

    def _frame(self, budgets: Sequence[float | None], thresholds: Sequence[float | None]) -> pd.DataFrame:
        rows = [
            (name, budget, threshold, *self._shares(name, budget, threshold))
            for name in self._programmes
            for threshold in thresholds
            for budget in budgets
        ]
        frame = pd.DataFrame(rows, columns=["strategy", "budget", "threshold", "affordable", "cost_effective", "both"])
        errors = {f"{key}_se": share_error(frame[key], len(self.data)) for key in frame.columns[3:]}
        return frame.assign(**errors)

    def _table_affordability(self) -> Table | None:
        budgets, thresholds = sorted(self.settings.stated_budgets), sorted(self.settings.stated_thresholds)
        if not budgets and not thresholds:
            return None
        columns = [strategy_column()]
        if thresholds:
            columns.append(Column("threshold", self._units.in_price(_("Threshold λ")), "exact", NEITHER))
        if budgets:
            columns.append(Column("budget", self._units.in_money(_("Budget")), "exact", NEITHER))
            columns.append(Column("affordable", _("Affordable"), "percent", COST))
        if thresholds:
            columns.append(Column("cost_effective", _("Cost-effective"), "percent"))
        if budgets and thresholds:
            columns.append(Column("both", _("Both"), "percent"))
        return Table(
            _("Probability of being affordable and cost-effective, against {name}", name=self.settings.comparator),
            self._frame(budgets or [None], thresholds or [None]),
            [*columns, error_column(f"{columns[-1].key}_se", share=True)],
            rows=NEITHER,
            fixed_order=True,
        )

    def _areas(self, name: str) -> list[float]:
        affordable, worthwhile, both = self._shares(name, self._budget, self._threshold)
        shares = both, affordable - both, worthwhile - both, 1 - affordable - worthwhile + both
        return [0.0 if share < 1e-12 else share for share in shares]

    def _table_areas(self) -> Table | None:
        if self._budget is None or self._threshold is None:
            return None
        headings = {
            "both": _("A: affordable and cost-effective"),
            "only_affordable": _("B: only affordable"),
            "only_cost_effective": _("C: only cost-effective"),
            "neither": _("D: neither"),
        }
        return Table(
            _(
                "Share of draws in each area, at {threshold} and a budget of {budget}",
                threshold=self._units.per_unit(self._threshold, stated=True),
                budget=self._units.money(self._budget, stated=True),
            ),
            pd.DataFrame([(name, *self._areas(name)) for name in self._programmes], columns=["strategy", *headings]),
            [strategy_column(), *(Column(key, heading, "percent") for key, heading in headings.items())],
            rows=NEITHER,
            fixed_order=True,
        )

    def _table_required(self) -> Table:
        levels = {"budget_50": 0.5, "budget_80": 0.8, "budget_95": 0.95}
        rows = [(name, p.total.mean(), *map(p.needed, levels.values())) for name, p in self._programmes.items()]
        headings = {"mean": _("Mean extra cost")}
        headings |= {key: _("Enough in {share}", share=percent(level, 0)) for key, level in levels.items()}
        return Table(
            _("The budget that each alternative needs"),
            pd.DataFrame(rows, columns=["strategy", *headings]),
            [
                strategy_column(),
                *(Column(k, self._units.in_money(text), "money", COST) for k, text in headings.items()),
            ],
            rows=NEITHER,
            fixed_order=True,
            note=_("For the whole population, and the given share of draws. A negative amount is a saving."),
        )

    @steady
    def _by_budget(self) -> tuple[Floats, Floats]:
        grid = np.arange(201) * self._budget_end / 200
        return grid, np.column_stack([programme.over_budget(grid) for programme in self._programmes.values()])

    def _joint(self, name: str, steps: int) -> tuple[Floats, dict[float | None, Floats]]:
        grid, programme = np.arange(steps + 1) * self._threshold_end / steps, self._programmes[name]
        budgets = [*sorted(self.settings.stated_budgets), None]
        return grid, {budget: programme.over_threshold(grid, budget) for budget in budgets}

    def _table_affordability_curves(self) -> Table:
        (grid, shares), names = self._by_budget, list(self._programmes)
        values = {"strategy": np.repeat(names, len(grid)), "budget": np.tile(grid, len(names))}
        columns = [
            strategy_column(),
            Column("budget", self._units.in_money(_("Budget")), "money"),
            Column("affordable", _("Affordable"), "percent"),
        ]
        frame = pd.DataFrame(values | {"affordable": shares.T.ravel()})
        return Table(_("The points of the affordability curves"), frame, columns)

    def _table_joint_curves(self) -> Table:
        frames = [
            pd.DataFrame({"strategy": name, "budget": math.nan if at is None else at, "threshold": grid, "both": both})
            for name in self._panels
            for grid, curves in [self._joint(name, 100)]
            for at, both in curves.items()
        ]
        columns = [
            strategy_column(),
            Column("budget", self._units.in_money(_("Budget")), "exact", missing=_("No limit")),
            Column("threshold", self._units.in_price(_("Threshold λ")), "money"),
            Column("both", _("Both"), "percent"),
        ]
        return Table(_("The points of the joint curves"), pd.concat(frames, ignore_index=True), columns)

    def _table_assumptions(self) -> Table | None:
        return assumptions.table(self.data.summary, self.settings, self._units)

    def _paneled(
        self, caption: str, alt: str, note: str, draw: Drawer, mark: Drawer, labels: tuple[str, str]
    ) -> Figure:
        """A figure with a panel for each strategy."""
        names = self._panels

        def draw_all(ax: "Axes") -> None:
            panels = drawing.panels(ax, names, labels)
            for panel, name in zip(panels, names, strict=True):
                draw(panel, name)
            style.legend(panels[0])

        def mark_all(ax: "Axes") -> None:
            for panel, name in zip(ax.figure.axes, names, strict=True):
                mark(panel, name)

        if len(self._programmes) > MOST_PANELS:
            note += " " + _("The six alternatives with the highest expected net benefit, as submitted, are shown.")
        height = 3.8 if len(names) == 1 else 1.2 + 2.0 * math.ceil(len(names) / 2)
        return Figure(caption, alt, draw_all, mark=mark_all, height=height, note=note)

    def _figure_plane(self) -> Figure:
        units, outline, population = self._units, self.settings.outline, self.settings.population

        def draw(ax: "Axes", name: str) -> None:
            programme, budget = self._programmes[name], self._submitted.settings.first_budget
            ceiling = None if budget is None else budget / population
            drawing.plane(ax, programme.extra_gain, programme.extra_cost, ceiling, outline)

        def mark(ax: "Axes", name: str) -> None:
            ceiling = None if self._budget is None else self._budget / population
            drawing.areas(ax, self._threshold, ceiling, self._areas(name))

        notes = [outline_note(outline)]
        if self._threshold is not None:
            price = units.per_unit(self._threshold, stated=True)
            notes.append(_("Draws below the dashed line are cost-effective at {threshold}.", threshold=price))
        if self._budget is not None:
            amount = units.money(self._budget, stated=True)
            notes.append(_("Draws below the thick level line are within a budget of {budget}.", budget=amount))
        if self._threshold is not None and self._budget is not None:
            notes.append(_("Area A is both, B only affordable, C only cost-effective and D neither."))
        return self._paneled(
            _("Value and affordability on the plane, against {name}", name=self.settings.comparator),
            _("Draws of extra cost against extra outcome, cut by the threshold and the budget."),
            " ".join(notes),
            draw,
            mark,
            (units.in_gain(_("Extra outcome")), units.in_money(_("Extra cost a person"))),
        )

    def _figure_affordability(self) -> Figure:
        names, units, budget = list(self._programmes), self._units, self._budget
        shown = [at for at, name in enumerate(names) if name in self._panels]
        text = "" if budget is None else units.money(budget, stated=True)
        return Figure(
            _("Affordability curve"),
            _("The probability that the extra cost is within the budget, against the budget."),
            lambda ax: drawing.over_budget(ax, *self._by_budget, names, shown, units),
            mark=lambda ax: style.marker_line(ax, budget, text),
            height=3.0,
        )

    def _figure_joint(self) -> Figure:
        return self._paneled(
            _("Probability of being both cost-effective and affordable"),
            _("The probability of both against the threshold, with a curve for each budget."),
            _("As the budget grows, the curves rise to the acceptability curve, which has no limit."),
            lambda ax, name: drawing.joint(ax, *self._joint(name, 200), self._units),
            lambda ax, _name: acceptability.mark_threshold(ax, self._threshold, self._units),
            (self._units.in_price(_("Threshold λ")), _("Probability")),
        )
