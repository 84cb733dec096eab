"""Each strategy against one comparator, draw by draw."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from hecon_nb.appraisals.rivalry import Rivalry, error_column, error_note, interval_column, outline_note, spread
from hecon_nb.figures import acceptability as drawing
from hecon_nb.figures import scatter
from hecon_nb.intake.types.probabilistic import Settings
from hecon_nb.methods import cloud
from hecon_nb.methods.acceptability import head_to_head
from hecon_nb.methods.draws import Floats
from hecon_nb.report.content import BOTH, COST, EFFECT, NEITHER, Column, Figure, Finding, Table
from hecon_nb.report.language import _, exact, percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Contrasts:
    """A comparator that is not stated is the cheapest strategy. That tells of costs, so no caption names it."""

    def __init__(self, rivalry: Rivalry, settings: Settings) -> None:
        self.rivalry, self.settings, self.units = rivalry, settings, rivalry.units
        cheapest = rivalry.comparison.names[rivalry.comparison.frontier.members[0]]
        self.name = settings.comparator or cheapest
        self.at = rivalry.names.index(self.name)
        self.others = [at for at in range(len(rivalry.names)) if at != self.at]
        self.names = [rivalry.names[at] for at in self.others]
        self.rows = NEITHER if settings.comparator else BOTH
        self.called = settings.comparator or _("the cheapest alternative")

    def _differences(self, values: Floats) -> Floats:
        return cloud.difference(values, values[:, [self.at]])

    def _frame(self) -> pd.DataFrame:
        return pd.DataFrame({"strategy": self.names, "comparator": self.name})

    def _column(self) -> Column:
        return Column("strategy", _("Intervention"), depends=self.rows)

    def differences_table(self) -> Table:
        frame = self._frame()
        for key, values in (("delta_cost", self.rivalry.cost), ("delta_effect", self.rivalry.gain)):
            frame = frame.assign(**spread(key, self._differences(values)[:, self.others]))
        columns = [
            self._column(),
            Column("delta_cost", self.units.in_money(_("ΔC")), "money", COST | self.rows),
            interval_column(frame, "delta_cost", money=True, depends=COST | self.rows),
            Column("delta_effect", self.units.in_gain(_("ΔE")), "number", EFFECT | self.rows),
            interval_column(frame, "delta_effect", money=False, depends=EFFECT | self.rows),
        ]
        caption = _("Mean differences from {comparator}", comparator=self.called)
        return Table(caption, frame, columns, rows=self.rows, fixed_order=True)

    @cached_property
    def _quadrants(self) -> pd.DataFrame:
        gains, costs, rows = self._differences(self.rivalry.gain), self._differences(self.rivalry.cost), []
        for at in self.others:
            gain, cost = gains[:, at], costs[:, at]
            lower, upper = cloud.ratio_interval(gain, cost)
            real = abs(gain.mean()) > 1e-12 * np.abs(gain).max()
            icer = cost.mean() / gain.mean() if real and cost.mean() * gain.mean() > 0 else math.nan
            rows.append(cloud.quadrants(gain, cost) | {"icer": icer, "icer_lower": lower, "icer_upper": upper})
        return pd.concat([self._frame(), pd.DataFrame(rows)], axis=1)

    def quadrants_table(self) -> Table:
        columns = [
            self._column(),
            Column("dominant", _("Better, cheaper"), "percent"),
            Column("more_for_more", _("Better, dearer"), "percent"),
            Column("less_for_less", _("Worse, cheaper"), "percent"),
            Column("dominated", _("Worse, dearer"), "percent"),
            Column("icer", self.units.in_price(_("ICER")), "money"),
            interval_column(self._quadrants, "icer", money=True),
        ]
        note = _(
            "A draw that differs only in cost or only in outcome counts in the first or the last quadrant, and one "
            "that differs in neither counts in none. The ICER is that of the means, and is not shown where one side "
            "dominates; for a worse, cheaper alternative it is the saving for each unit lost. Its interval is shown "
            "only where both limits lie in the same quadrant as the means."
        )
        note += " " + error_note(self.rivalry.count)
        caption = _("Share of draws in each quadrant, against {comparator}", comparator=self.called)
        return Table(caption, self._quadrants, columns, rows=self.rows, fixed_order=True, note=note)

    def _beating(self, grid: Floats, wta_ratio: float) -> tuple[Floats, Floats]:
        """The probability of beating the comparator (threshold × strategy), and its standard error."""
        cost, gain, count = self.rivalry.cost, self.rivalry.gain, self.rivalry.count
        pairs = ([at, self.at] for at in self.others)
        wins, ties = np.stack([head_to_head(cost[:, p], gain[:, p], grid, wta_ratio) for p in pairs], axis=-1) / count
        share = wins + ties / 2
        return share, np.sqrt((wins + ties / 4 - share**2).clip(0) / (count - 1))

    def _price_note(self) -> str:
        if self.settings.wta_ratio == 1:
            return _("A tie counts as half.")
        return _(
            "Health lost is valued at {ratio} times λ. A tie counts as half.", ratio=exact(self.settings.wta_ratio)
        )

    def _pairwise(self, thresholds: list[float]) -> pd.DataFrame:
        shares, errors = self._beating(np.sort(thresholds), self.settings.wta_ratio)
        frames = [
            self._frame().assign(threshold=threshold, probability=share, probability_se=error)
            for threshold, share, error in zip(sorted(thresholds), shares, errors, strict=True)
        ]
        return pd.concat(frames, ignore_index=True)[
            ["threshold", "strategy", "probability", "probability_se", "comparator"]
        ]

    def pairwise_table(self, thresholds: list[float]) -> Table:
        return Table(
            _("Probability of beating {comparator}", comparator=self.called),
            self._pairwise(thresholds),
            [
                Column("threshold", self.units.in_price(_("Threshold λ")), "exact", NEITHER),
                self._column(),
                Column("probability", _("Probability"), "percent"),
                error_column("probability_se", share=True),
            ],
            rows=self.rows,
            fixed_order=True,
            note=self._price_note(),
        )

    def findings(self, threshold: float | None) -> Iterator[Finding]:
        if self.settings.comparator is None:
            text = _("Pairs are compared with {name}, which is the cheapest on average.", name=self.name)
            yield Finding(text, summary=False)
        elif threshold is not None:
            frame = self._pairwise([threshold]).nlargest(3, "probability")
            chances = [f"{row.strategy} {percent(row.probability)}" for row in frame.itertuples()]
            text = _(
                "The probability of beating {comparator}, one to one: {chances}.",
                comparator=self.name,
                chances="; ".join(chances),
            )
            yield Finding(text if self.settings.wta_ratio == 1 else f"{text} {self._price_note()}", summary=False)

    def plane_figure(self, threshold: float | None) -> Figure:
        rivalry, units, outline = self.rivalry, self.units, self.settings.outline
        labels = units.in_gain(_("Extra outcome")), units.in_money(_("Extra cost"))

        def draw(ax: "Axes") -> None:
            x, y = self._differences(rivalry.gain), self._differences(rivalry.cost)
            shown = [at for at in rivalry.shown if at != self.at or len(rivalry.names) <= scatter.MOST_TOGETHER]
            scatter.plane(ax, rivalry.names, x, y, shown, outline, labels)

        def mark(ax: "Axes") -> None:
            for panel in ax.figure.axes:
                scatter.threshold_line(panel, threshold)

        note = outline_note(outline, len(rivalry.names))
        if threshold is not None:
            price = units.per_unit(threshold, stated=True)
            note += " " + _(
                "Draws below the dashed line beat {name} at {threshold}.", name=self.called, threshold=price
            )

        return Figure(
            _("The cost-effectiveness plane, against {comparator}", comparator=self.called),
            _("Draws of extra cost against extra outcome, with {name} at the origin.", name=self.name),
            draw,
            mark=mark,
            note=note,
            height=scatter.height(len(rivalry.names)),
        )

    def pairwise_figure(self, threshold: float | None) -> Figure:
        rivalry, ratio = self.rivalry, self.settings.wta_ratio

        def draw(ax: "Axes") -> None:
            grid, names = rivalry.curves.thresholds, list(rivalry.names)
            shares = np.insert(self._beating(grid, ratio)[0], self.at, np.nan, axis=1)
            names[self.at] = ""  # It keeps its place, so that the others look as they do in the other figures.
            drawing.lines(ax, grid, shares, names, rivalry.shown)
            if ratio != 1 and len(self.others) <= 3:
                for alike in self._beating(grid, 1)[0].T:
                    ax.plot(grid, alike, color="#888888", linewidth=0.7, label=_("With one price for gains and losses"))
            drawing.over_threshold(ax, _("Probability"), self.units, shares=True)

        return Figure(
            _("Probability of beating {comparator}, by threshold", comparator=self.called),
            _("For each alternative, its probability of a higher net benefit than {name}.", name=self.name),
            draw,
            mark=lambda ax: drawing.mark_threshold(ax, threshold, self.units),
            note=self._price_note(),
            height=3.2,
        )
