"""Degree of dominance, economic efficiency and net loss on the cost-disutility plane."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from hecon_nb.appraisals.comparison import Comparison, threshold_slider
from hecon_nb.appraisals.result import Result, steady
from hecon_nb.figures import disutility as figures
from hecon_nb.intake.types.disutility import Settings
from hecon_nb.methods import disutility
from hecon_nb.methods.draws import Floats
from hecon_nb.report.content import COST, EFFECT, NEITHER, Column, Figure, Finding, Slider, Table
from hecon_nb.report.language import _, fixed, percent, series

MOST_BARS = 40


class Appraisal(Result[Settings, pd.DataFrame]):
    _live_tables = ("efficiency",)
    _live_figures = ("plane",)
    _stored_only = ("targets",)

    @steady
    def _comparison(self) -> Comparison:
        return Comparison(self.data, self._units)

    @steady
    def _inputs(self) -> Floats:
        """Excess cost, disutility, and a disutility for each further outcome."""
        compared = self._comparison
        further = [compared.data[o.name] * (1 if o.better == "lower" else -1) for o in self.settings.outcomes]
        return disutility.shortfalls(np.column_stack([compared.cost, -compared.gain, *further]))

    @steady
    def _technical(self) -> tuple[Floats, Floats]:
        return disutility.technical_efficiency(self._inputs)

    @cached_property
    def _economic(self) -> tuple[Floats, Floats] | None:
        prices = [1, self.settings.threshold, *(outcome.threshold for outcome in self.settings.outcomes)]
        return None if None in prices else disutility.economic_efficiency(self._inputs, np.array(prices, dtype=float))

    def _heading(self) -> str:
        return _("Efficiency on the cost-disutility plane")

    def _method(self) -> Sequence[str]:
        return [
            _(
                "Each strategy is placed by its cost above the cheapest strategy and its outcome short of the best, "
                "so that nearer the origin is better. Its degree of dominance is the share by which all of these "
                "could shrink and still be matched by a mixture of the strategies. That mixture is its target "
                "(Eckermann, Briggs and Willan, Medical Decision Making, 2008)."
            ),
            _(
                "At a threshold λ, a strategy's loss is its excess cost plus λ times its disutility, and any further "
                "outcome is valued at its own threshold. Economic efficiency is the least loss divided by the "
                "strategy's own. Net loss is its own loss less the least."
            ),
        ]

    def _findings(self) -> Iterator[Finding]:
        names, theta = np.array(self._comparison.names), self._technical[0]
        if self._economic and self.settings.threshold is not None:
            loss = self._economic[1]
            price = self._units.per_unit(self.settings.threshold, stated=True)
            text = _("At {threshold}, the loss is least with {names}.", threshold=price, names=series(names[loss == 0]))
            if loss.any():
                runner_up = np.where(loss > 0, loss, math.inf).argmin()
                text += " " + _(
                    "The next best, {name}, has a net loss of {loss} and an economic efficiency of {efficiency}.",
                    name=names[runner_up],
                    loss=self._units.money(loss[runner_up]),
                    efficiency=fixed(self._economic[0][runner_up], 3),
                )
            yield Finding(text)
        yield Finding(
            _("Technically efficient, since no mixture does better: {names}.", names=series(names[theta == 1]))
        )
        if (theta < 1).any():
            yield Finding(
                _(
                    "{name} is furthest from the frontier: its excess cost and disutility could both be {share} lower.",
                    name=names[theta.argmin()],
                    share=percent(1 - theta.min()),
                )
            )
        if unpriced := [outcome.name for outcome in self.settings.outcomes if outcome.threshold is None]:
            text = _("Net loss is left out, since no threshold is given for {names}.", names=series(unpriced))
            yield Finding(text, NEITHER, summary=False)

    def _sliders(self) -> Sequence[Slider]:
        if any(outcome.threshold is None for outcome in self.settings.outcomes):
            return []
        return [threshold_slider(self._units, self._comparison.threshold_end(self.settings.threshold))]

    def means(self) -> pd.DataFrame:
        return self.data[["strategy", "cost", "effect"]]

    def _table_efficiency(self) -> Table:
        units, further = self._units, {f"disutility_{o.name}": o.name for o in self.settings.outcomes}
        economic, loss = self._economic or (math.nan, math.nan)
        frame = pd.DataFrame(
            {
                "strategy": self._comparison.names,
                **dict(zip(["excess_cost", "disutility", *further], self._inputs.T, strict=True)),
                "dominance": 1 - self._technical[0],
                "economic_efficiency": economic,
                "net_loss": loss,
            }
        )
        columns = [
            Column("strategy", _("Strategy"), depends=NEITHER),
            Column("excess_cost", units.in_money(_("Excess cost")), "money", COST),
            Column("disutility", units.in_outcome(_("Disutility")), "number", EFFECT),
            *(Column(key, f"{_('Disutility')}, {name}", "number") for key, name in further.items()),
            Column("dominance", _("Degree of dominance"), "number", decimals=3),
        ]
        caption = _("Efficiency of each strategy")
        if self._economic and self.settings.threshold is not None:
            price = units.per_unit(self.settings.threshold, stated=True)
            caption = _("Efficiency of each strategy at {threshold}", threshold=price)
            columns.append(Column("economic_efficiency", _("Economic efficiency"), "number", decimals=3))
            columns.append(Column("net_loss", units.in_money(_("Net loss")), "money"))
        ordered = frame.iloc[self._comparison.frontier.order].reset_index(drop=True)
        return Table(caption, ordered, columns, rows=NEITHER, strong=lambda row: row["net_loss"] == 0)

    def _table_targets(self) -> Table:
        names, weights = self._comparison.names, self._technical[1]
        rows = [
            (names[at], names[peer], weights[at, peer])
            for at in self._comparison.frontier.order
            for peer in np.flatnonzero(weights[at])
        ]
        return Table(
            _("The weight of each peer in each target"),
            pd.DataFrame(rows, columns=["strategy", "peer", "weight"]),
            [Column("strategy", _("Strategy")), Column("peer", _("Peer")), Column("weight", _("Weight"), "percent")],
        )

    def _table_mixtures(self) -> Table:
        names, (theta, weights) = self._comparison.names, self._technical
        inefficient = [at for at in self._comparison.frontier.order if theta[at] < 1]
        mixtures = [
            " + ".join(f"{percent(weights[at, p])} {names[p]}" for p in np.flatnonzero(weights[at]))
            for at in inefficient
        ]
        targets = weights[inefficient] @ self._inputs
        frame = {"strategy": [names[at] for at in inefficient], "mixture": mixtures}
        return Table(
            _("The target of each strategy that is not technically efficient"),
            pd.DataFrame(frame | {"excess_cost": targets[:, 0], "disutility": targets[:, 1]}),
            [
                Column("strategy", _("Strategy")),
                Column("mixture", _("Target mixture")),
                Column("excess_cost", self._units.in_money(_("Excess cost")), "money"),
                Column("disutility", self._units.in_outcome(_("Disutility")), "number"),
            ],
        )

    def _figure_plane(self) -> Figure | None:
        if self.settings.outcomes:
            return None
        compared, (y, x), threshold = self._comparison, self._inputs.T, self.settings.threshold
        note = _("Each ray runs from a strategy towards the origin, and meets the frontier at its target.")
        if threshold is not None:
            note += " " + _("The dashed line has slope −λ; points on it have equal loss, and points above it more.")
        members = series(compared.names[at] for at in compared.frontier.members)
        return Figure(
            _("The cost-disutility plane"),
            _("Excess cost against disutility. The frontier runs through {names}.", names=members),
            lambda ax: figures.rays(ax, compared.names, x, y, self._technical[0], compared.frontier, self._units),
            mark=lambda ax: figures.iso_loss(ax, x, y, threshold, self._units),
            note=note,
            height=4.0,
        )

    def _figure_dominance(self) -> Figure | None:
        """Several outcomes do not fit on a plane."""
        if not self.settings.outcomes:
            return None
        shown = np.argsort(-self._technical[0], kind="stable")[:MOST_BARS]
        names, dominance = [self._comparison.names[at] for at in shown], 1 - self._technical[0][shown]
        return Figure(
            _("Degree of dominance over all outcomes"),
            _("A bar for each strategy. The least dominated is {name}.", name=names[0]),
            lambda ax: figures.dominance_bars(ax, names, dominance),
            height=1 + 0.19 * len(names),
            note=_("The {count} least dominated are shown.", count=MOST_BARS) if len(self.data) > MOST_BARS else "",
        )
