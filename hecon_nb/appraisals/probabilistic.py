"""Acceptability, expected net loss and EVPI, from draws."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from hecon_nb.appraisals import assumptions, rivalry
from hecon_nb.appraisals.comparison import threshold_slider
from hecon_nb.appraisals.contrasts import Contrasts
from hecon_nb.appraisals.convergence import Convergence
from hecon_nb.appraisals.result import Result, steady
from hecon_nb.appraisals.rivalry import Rivalry, Standing, error_column, interval_column, spread, strategy_column
from hecon_nb.figures import acceptability as drawing
from hecon_nb.figures import scatter
from hecon_nb.intake.types.probabilistic import Settings, check
from hecon_nb.methods import acceptability
from hecon_nb.methods.draws import Draws, Floats
from hecon_nb.report.content import BOTH, COST, EFFECT, NEITHER, Column, Figure, Finding, Slider, Table
from hecon_nb.report.language import _, fixed, percent, series

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_IN_WORDS = 5


class Appraisal(Result[Settings, Draws]):
    _live_tables = ("standing",)
    _live_figures = ("acceptability",)
    _stored_only = ("ranks", "curves", "standing")

    def __init__(self, settings: Settings, data: Draws) -> None:
        check(settings, data)
        super().__init__(settings, data)

    @steady
    def _rivalry(self) -> Rivalry:
        return Rivalry(self.data, self.settings, self._units)

    @steady
    def _contrasts(self) -> Contrasts:
        return Contrasts(self._rivalry, self.settings)

    @cached_property
    def _convergence(self) -> Convergence:
        return Convergence(self._rivalry, self.settings.threshold, self.settings.precision)

    @cached_property
    def _ranks(self) -> dict[float, Floats]:
        cost, gain = self._rivalry.cost, self._rivalry.gain
        stated = sorted(self.settings.stated_thresholds)
        return {value: acceptability.ranks(*acceptability.net_benefit(cost, gain, value))[0] for value in stated}

    def _price(self, threshold: float) -> str:
        return self._units.per_unit(threshold, stated=True)

    def _heading(self) -> str:
        return _("Probabilistic analysis")

    def _method(self) -> Sequence[str]:
        return [
            _(
                "Uncertainty is carried by {count} draws of every alternative's cost C and outcome E. In each draw, "
                "the best alternative is the one with the highest net monetary benefit, λE − C, and alternatives that "
                "tie share the draw. An acceptability curve is the share of draws in which an alternative is best.",
                count=fixed(len(self.data), 0),
            ),
            _(
                "An alternative's net loss in a draw is the best net benefit less its own. The one to choose has the "
                "lowest expected net loss, and need not be the one most likely to be best. The loss that remains is "
                "the expected value of perfect information, EVPI (Eckermann, Briggs and Willan, Medical Decision "
                "Making, 2008). A Monte Carlo error is the standard error of the simulation, and shrinks with more "
                "draws."
            ),
        ]

    def _choice(self, standing: Standing) -> Iterator[Finding]:
        names, best, money = self.data.names, standing.chosen[0], self._units.money
        price, chance = self._price(standing.threshold), percent(standing.probability[best])
        if len(standing.chosen) > 1:
            tied = series(names[at] for at in standing.chosen)
            text = _("At {threshold}, {names} tie for the highest expected net benefit.", threshold=price, names=tied)
        else:
            text = _(
                "At {threshold}, {name} has the highest expected net benefit, and a probability of {chance} of being "
                "the best.",
                threshold=price,
                name=names[best],
                chance=chance,
            )
        yield Finding(text)
        likeliest = int(standing.probability.argmax())
        if standing.probability[likeliest] > standing.probability[standing.chosen].max() + 1e-12:
            text = _(
                "{other} is more often the best ({share} of draws), but it is not the one to choose: when it is wrong "
                "it loses more. Its expected net loss is {more}, against {less} for {name}.",
                other=names[likeliest],
                share=percent(standing.probability[likeliest]),
                more=money(standing.loss[likeliest]),
                less=money(standing.evpi),
                name=names[best],
            )
            yield Finding(text, caution=True)

    def _evpi(self, standing: Standing) -> Finding:
        text = _(
            "At {threshold}, removing all uncertainty would be worth {evpi} a person "
            "(EVPI; Monte Carlo error {error}).",
            threshold=self._price(standing.threshold),
            evpi=self._units.money(standing.evpi),
            error=self._units.money(standing.evpi_se),
        )
        return Finding(text)

    def _findings(self) -> Iterator[Finding]:
        stated = [self._rivalry.at(value) for value in self.settings.stated_thresholds[:MOST_IN_WORDS]]
        for standing in stated[:1]:
            yield from self._choice(standing)
            yield self._evpi(standing)
        yield next(self._rivalry.comparison.findings())
        for standing in stated[1:]:
            yield from (replace(finding, summary=False) for finding in self._choice(standing))
        if not stated:
            yield Finding(_("No threshold is given, so no alternative is named as the one to choose."), NEITHER)
            yield from self._disagreement()
        yield from self._contrasts.findings(self.settings.threshold)
        yield from self._convergence.findings()

    def _disagreement(self) -> Iterator[Finding]:
        """With no threshold to judge at, whether the curves would mislead anywhere."""
        found = self._rivalry.curves
        of_chosen = np.where(found.expected_loss <= found.evpi[:, None] * (1 + 1e-9), found.probability, 0).max(axis=1)
        if (found.probability.max(axis=1) > of_chosen + 1e-9).any():
            text = _(
                "At some thresholds the alternative most likely to be best is not the one to choose. Follow the "
                "frontier, and not the highest acceptability curve."
            )
            yield Finding(text, summary=False)

    def _live_findings(self) -> Iterator[Finding]:
        if self.settings.threshold is None:
            yield next(self._rivalry.comparison.findings())
        else:
            standing = self._rivalry.at(self.settings.threshold)
            yield from self._choice(standing)
            yield self._evpi(standing)

    def _sliders(self) -> Sequence[Slider]:
        return [threshold_slider(self._units, max(self._rivalry.end, self._submitted.settings.threshold or 0))]

    def _table_means(self) -> Table:
        frame = pd.DataFrame({"strategy": self.data.names})
        for key, values in (("cost", self.data.cost), ("effect", self.data.effect)):
            frame = frame.assign(**spread(key, values), **{f"{key}_se": acceptability.standard_error(values.T)})
        columns = [
            strategy_column(),
            Column("cost", self._units.in_money(_("Mean cost")), "money", COST),
            Column("cost_se", _("Monte Carlo error"), "money", COST),
            interval_column(frame, "cost", money=True, depends=COST),
            Column("effect", self._units.in_outcome(_("Mean outcome")), "number", EFFECT),
            Column("effect_se", _("Monte Carlo error"), "number", EFFECT),
            interval_column(frame, "effect", money=False, depends=EFFECT),
        ]
        note = _("An interval runs from the 2.5th to the 97.5th percentile of the draws.")
        return Table(_("Mean costs and outcomes"), frame, columns, rows=NEITHER, fixed_order=True, note=note)

    def _table_incremental(self) -> Table:
        return self._rivalry.comparison.incremental_table(_("Incremental analysis of the means"))

    def _table_optimal(self) -> Table:
        return self._rivalry.comparison.optimal_table(self.settings.threshold)

    def _table_differences(self) -> Table:
        return self._contrasts.differences_table()

    def _table_quadrants(self) -> Table:
        return self._contrasts.quadrants_table()

    def _standings(self, thresholds: Sequence[float]) -> Table:
        frames = [
            pd.DataFrame(
                {
                    "threshold": found.threshold,
                    "strategy": self.data.names,
                    "probability": found.probability,
                    "expected_loss": found.loss,
                    "probability_se": found.probability_se,
                    "expected_loss_se": found.loss_se,
                }
            )
            for found in map(self._rivalry.at, thresholds)
        ]
        return Table(
            _("Probability of being best, and expected net loss"),
            pd.concat(frames, ignore_index=True),
            [
                strategy_column(),
                Column("probability", _("Probability of being best"), "percent"),
                error_column("probability_se", share=True),
                Column("expected_loss", self._units.in_money(_("Expected net loss")), "money"),
                error_column("expected_loss_se"),
            ],
            rows=NEITHER,
            fixed_order=True,
            strong=lambda row: self.data.names.index(row["strategy"]) in self._rivalry.at(row["threshold"]).chosen,
            section=lambda row: self._price(row["threshold"]),
        )

    def _table_acceptability(self) -> Table:
        stated = sorted(self.settings.stated_thresholds)
        return self._standings(stated) if stated else replace(self._standings(self._rivalry.landmarks), rows=BOTH)

    def _table_standing(self) -> Table | None:
        return None if self.settings.threshold is None else self._standings([self.settings.threshold])

    def _table_frontier(self) -> Table:
        stated = sorted(self.settings.stated_thresholds)
        rows = [
            (at.threshold, self.data.names[best], at.probability[best], at.evpi, at.evpi_se)
            for at in map(self._rivalry.at, stated or self._rivalry.landmarks)
            for best in [max(at.chosen, key=at.probability.__getitem__)]
        ]
        return Table(
            _("The alternative to choose, and the value of perfect information"),
            pd.DataFrame(rows, columns=["threshold", "strategy", "probability", "evpi", "evpi_se"]),
            [
                Column("threshold", self._units.in_price(_("Threshold λ")), "exact", NEITHER),
                Column("strategy", _("Best on average")),
                Column("probability", _("Probability of being best"), "percent"),
                Column("evpi", self._units.in_money(_("EVPI a person")), "money"),
                error_column("evpi_se"),
            ],
            rows=NEITHER if stated else BOTH,
            fixed_order=True,
        )

    def _table_switches(self) -> Table:
        return rivalry.switches_table(self._rivalry)

    def _table_loss(self) -> Table | None:
        if (threshold := self.settings.threshold) is None:
            return None
        loss = acceptability.losses(self._rivalry.cost, self._rivalry.gain, threshold)[1]
        lower, median, upper = np.quantile(loss, [0.025, 0.5, 0.975], axis=1)
        values = {"mean": loss.mean(axis=1), "median": median, "lower": lower, "upper": upper}
        headings = {
            "median": _("Median loss"),
            "lower": _("2.5th percentile"),
            "upper": _("97.5th percentile"),
            "mean": _("Expected net loss"),
        }
        chosen = self._rivalry.comparison.best(threshold)
        return Table(
            _("Net loss against the best alternative of each draw, at {threshold}", threshold=self._price(threshold)),
            pd.DataFrame({"strategy": self.data.names} | values),
            [strategy_column(), *(Column(key, self._units.in_money(text), "money") for key, text in headings.items())],
            rows=NEITHER,
            fixed_order=True,
            strong=lambda row: row["strategy"] in chosen,
        )

    def _table_ranks(self) -> Table | None:
        if not self._ranks:
            return None
        frames = [
            rivalry.long_ranks(self.data.names, shares).assign(threshold=at) for at, shares in self._ranks.items()
        ]
        return Table(
            _("Probability of each rank"),
            pd.concat(frames, ignore_index=True)[["threshold", "strategy", "rank", "probability"]],
            [Column("threshold", self._units.in_price(_("Threshold λ")), "exact", NEITHER), *rivalry.rank_columns()],
            rows=NEITHER,
            fixed_order=True,
        )

    def _table_rank_acceptability(self) -> Table | None:
        if (threshold := self.settings.threshold) is None:
            return None
        caption = _("Probability of each rank at {threshold}", threshold=self._price(threshold))
        return rivalry.rank_table(caption, self.data.names, self._ranks[threshold], len(self.data))

    def _table_pairwise(self) -> Table | None:
        stated = self.settings.stated_thresholds
        return self._contrasts.pairwise_table(stated) if stated else None

    def _table_convergence(self) -> Table:
        return self._convergence.table()

    def _table_curves(self) -> Table:
        found, names = self._rivalry.curves, self.data.names
        frame = pd.DataFrame(
            {
                "threshold": found.thresholds.repeat(len(names)),
                "strategy": names * len(found.thresholds),
                "probability": found.probability.ravel(),
                "expected_loss": found.expected_loss.ravel(),
            }
        )
        columns = [
            Column("threshold", self._units.in_price(_("Threshold λ")), "money"),
            strategy_column(),
            Column("probability", _("Probability of being best"), "percent"),
            Column("expected_loss", self._units.in_money(_("Expected net loss")), "money"),
        ]
        return Table(_("The points of the curves"), frame, columns)

    def _table_assumptions(self) -> Table | None:
        return assumptions.table(self.data.summary, self.settings, self._units)

    def _mark(self, ax: "Axes") -> None:
        drawing.mark_threshold(ax, self.settings.threshold, self._units)

    def _figure_acceptability(self) -> Figure:
        found = self._rivalry
        return Figure(
            _("Cost-effectiveness acceptability curves and frontier"),
            _("Each alternative's probability of being best, against the threshold."),
            lambda ax: drawing.acceptability(ax, found.curves, found.names, found.shown, found.spans, self._units),
            mark=self._mark,
            note=_("The broad band follows the alternative to choose, which is not always on the highest curve."),
        )

    def _figure_expected_loss(self) -> Figure:
        found = self._rivalry
        return Figure(
            _("Expected net loss curves and frontier"),
            _("Each alternative's expected net loss, against the threshold."),
            lambda ax: drawing.expected_loss(ax, found.curves, found.names, found.shown, found.switches, self._units),
            mark=self._mark,
            note=_(
                "The lowest curve is the alternative to choose, and its height is the EVPI a person. Curves far above "
                "it run out of the picture."
            ),
        )

    def _figure_plane(self) -> Figure:
        return self._contrasts.plane_figure(self.settings.threshold)

    def _figure_disutility(self) -> Figure:
        found, units, outline = self._rivalry, self._units, self.settings.outline
        labels = units.in_outcome(_("Disutility")), units.in_money(_("Excess cost"))

        def draw(ax: "Axes") -> None:
            x, y = (
                found.gain.max(axis=1, keepdims=True) - found.gain,
                found.cost - found.cost.min(axis=1, keepdims=True),
            )
            scatter.plane(ax, found.names, x, y, found.shown, outline, labels, bounded=True)

        note = _("Each draw is measured from its own lowest cost and best outcome, so nearer the origin is better.")
        return Figure(
            _("The cost-disutility plane, with draws"),
            _("Draws of the cost above the lowest, against the outcome short of the best."),
            draw,
            note=f"{note} {rivalry.outline_note(outline, len(found.names))}",
            height=scatter.height(len(found.names)),
        )

    def _figure_ranks(self) -> Figure | None:
        if (threshold := self.settings.threshold) is None:
            return None
        caption = _("Rank acceptability at {threshold}", threshold=self._price(threshold))
        return rivalry.rank_figure(caption, self.data.names, self._ranks[threshold])

    def _figure_pairwise(self) -> Figure:
        return self._contrasts.pairwise_figure(self.settings.threshold)

    def _figure_convergence(self) -> Figure | None:
        return self._convergence.figure()
