"""The incremental comparison of strategies, as every appraisal that has costs and effects reports it."""

import math
from collections.abc import Iterator
from functools import cached_property, partial

import numpy as np
import pandas as pd

from hecon_nb.figures import plane
from hecon_nb.methods.draws import without_residue
from hecon_nb.methods.frontier import best, frontier
from hecon_nb.report.content import COST, EFFECT, NEITHER, Column, Figure, Finding, Record, Slider, Table
from hecon_nb.report.language import _, decimals_for, series, telling_decimals
from hecon_nb.report.scales import threshold_end
from hecon_nb.report.units import Units


def threshold_slider(units: Units, end: float, stops: int = 40) -> Slider:
    return Slider("threshold", units.in_price(_("Threshold λ")), units.settings.threshold, 0, end, stops=stops)


def status_text(status: str) -> str:
    return {"frontier": _("n.a."), "dominated": _("Strongly dominated"), "extended": _("Extended dominated")}[status]


def pair_text(row: Record) -> str:
    """The annex's "(C-A)" where the names are short enough to read that way."""
    name, comparator = row["strategy"], row["comparator"]
    if comparator is None:
        return ""
    if all(len(text) <= 4 and text.isalnum() for text in (name, comparator)):
        return f"({name}-{comparator})"
    return _("(vs {comparator})", comparator=comparator)


class Comparison:
    """Strategies with one cost and one effect each. Nothing kept here depends on the threshold."""

    def __init__(self, data: pd.DataFrame, units: Units) -> None:
        # By name first, so that the order of the rows cannot decide which of two identical strategies leads.
        self.data = data.sort_values("strategy", ignore_index=True)
        self.units = units
        self.names: list[str] = self.data["strategy"].tolist()
        self.cost = without_residue(self.data["cost"])
        self.effect = without_residue(self.data["effect"])
        self.gain = -self.effect if units.lower_is_better else self.effect
        self.frontier = frontier(self.cost, self.gain)

    def best(self, threshold: float) -> list[str]:
        tied = best(self.cost, self.gain, threshold)
        return [self.names[at] for at in self.frontier.order if tied[at] and at not in self.frontier.dominated_by]

    def threshold_end(self, *thresholds: float | None) -> float:
        """Where a slider or a curve over λ should end."""
        switches = self.frontier.icers[1:]
        if not switches and not any(thresholds) and np.ptp(self.gain):
            switches = [float(np.ptp(self.cost) / np.ptp(self.gain))]
        return threshold_end(switches, *thresholds)

    @cached_property
    def frame(self) -> pd.DataFrame:
        """The `incremental` table. Any further columns of the data come along."""
        icers = dict(zip(self.frontier.members, self.frontier.icers, strict=True))
        rows = []
        for at in self.frontier.order:
            before = self.frontier.comparator(at)
            rows.append(
                {
                    "status": self.frontier.status(at),
                    "comparator": None if before is None else self.names[before],
                    "delta_cost": math.nan if before is None else self.cost[at] - self.cost[before],
                    "delta_effect": math.nan if before is None else self.gain[at] - self.gain[before],
                    "icer": icers.get(self.frontier.twin[at], math.nan),
                }
            )
        return pd.concat([self.data.iloc[self.frontier.order].reset_index(drop=True), pd.DataFrame(rows)], axis=1)

    def incremental_table(self, caption: str | None = None) -> Table:
        units = self.units
        columns = [
            Column("strategy", _("Intervention"), depends=NEITHER),
            Column(
                "cost", units.in_money(_("Total cost")), "money", COST, decimals=telling_decimals(self.cost, money=True)
            ),
            Column("effect", units.in_outcome(_("Outcome")), "number", EFFECT, decimals=telling_decimals(self.effect)),
            Column("delta_cost", units.in_money(_("ΔC")), "money"),
            Column("delta_effect", units.in_gain(_("ΔE")), "number"),
            Column("icer", units.in_price(_("ICER")), "money"),
            Column("comparator", _("Pair compared"), words=pair_text),
            Column("status", _("Statement of dominance"), words=lambda row: status_text(row["status"])),
        ]
        note = _(
            "ΔC and ΔE are the differences from the previous alternative that is not dominated. "
            "ICER: incremental cost-effectiveness ratio. n.a.: not dominated."
        )
        return Table(caption or _("Result of the economic analysis"), self.frame, columns, rows=NEITHER, note=note)

    def optimal_table(self, threshold: float | None) -> Table:
        rows = [
            (self.names[at], start, end if end < math.inf else math.nan) for at, start, end in self.frontier.ranges()
        ]
        chosen = [] if threshold is None else self.best(threshold)
        return Table(
            _("The range of the threshold in which each alternative has the highest net benefit"),
            pd.DataFrame(rows, columns=["strategy", "threshold_from", "threshold_to"]),
            [
                Column("strategy", _("Intervention")),
                Column("threshold_from", self.units.in_price(_("From λ")), "money"),
                Column("threshold_to", self.units.in_price(_("To λ")), "money", missing=_("no upper limit")),
            ],
            strong=lambda row: row["strategy"] in chosen,
        )

    def net_benefit_frame(self, threshold: float) -> pd.DataFrame:
        order = self.frontier.order
        nmb = (threshold * self.gain - self.cost)[order]
        nhb = (self.gain - self.cost / threshold)[order] if threshold else math.nan
        loss = np.where(best(self.cost, self.gain, threshold)[order], 0.0, nmb.max() - nmb)
        return pd.DataFrame({"strategy": [self.names[at] for at in order], "nmb": nmb, "nhb": nhb, "net_loss": loss})

    def net_benefit_columns(self) -> list[Column]:
        return [
            Column("strategy", _("Intervention"), depends=NEITHER),
            Column("nmb", self.units.in_money(_("Net monetary benefit")), "money"),
            Column("nhb", self.units.in_gain(_("Net health benefit")), "number"),
            Column("net_loss", self.units.in_money(_("Shortfall from the best")), "money"),
        ]

    def net_benefit_table(self, threshold: float | None) -> Table | None:
        if threshold is None:
            return None
        chosen = self.best(threshold)
        return Table(
            _("Net benefit at {threshold}", threshold=self.units.per_unit(threshold, stated=True)),
            self.net_benefit_frame(threshold),
            self.net_benefit_columns(),
            rows=NEITHER,
            strong=lambda row: row["strategy"] in chosen,
            note=_("Only the differences between alternatives matter, so a net benefit may be negative."),
        )

    def frontier_figure(self, threshold: float | None) -> Figure:
        origin = self.frontier.members[0]
        x, y = self.gain - self.gain[origin], self.cost - self.cost[origin]
        members = [self.names[at] for at in self.frontier.members]
        note = _("The cheapest alternative is at the origin.")
        if threshold is not None:
            note += " " + _(
                "The dashed line has slope λ; points on it have equal net benefit, and points above it less."
            )
        return Figure(
            _("Cost-effectiveness frontier"),
            _("Extra cost against extra outcome. The frontier runs through {names}.", names=series(members)),
            lambda ax: plane.frontier(ax, self.names, x, y, self.frontier, self.units),
            mark=lambda ax: plane.iso_benefit(ax, x, y, threshold, self.units),
            note=note,
            height=3.4,
        )

    def choice(self, threshold: float) -> Finding:
        chosen, price = self.best(threshold), self.units.per_unit(threshold, stated=True)
        if len(chosen) > 1:
            text = _("At {threshold}, {names} tie for the highest net benefit.", threshold=price, names=series(chosen))
            return Finding(text)
        benefit = threshold * self.gain - self.cost
        runner_up = max((at for at, name in enumerate(self.names) if name != chosen[0]), key=benefit.__getitem__)
        return Finding(
            _(
                "At {threshold}, {name} is the cost-effective choice. Its net monetary benefit is {lead} above that "
                "of the next best, {other}.",
                threshold=price,
                name=chosen[0],
                lead=self.units.money(benefit.max() - benefit[runner_up]),
                other=self.names[runner_up],
            )
        )

    def findings(self, *thresholds: float | None) -> Iterator[Finding]:
        if len(self.names) == 1:
            yield Finding(
                _("{name} is the only alternative, so there is nothing to compare.", name=self.names[0]), NEITHER
            )
            return
        stated = [value for value in dict.fromkeys(thresholds) if value is not None]
        yield from map(self.choice, stated)
        yield self._ranges()
        if not stated and len(self.frontier.members) > 1:
            yield Finding(_("No threshold is given, so no alternative is named as the one to choose."))
        for status, wording in (
            (
                "dominated",
                _("Strongly dominated, since another alternative gives at least as much for no more: {names}."),
            ),
            (
                "extended",
                _("Extended dominated, since a mix of two other alternatives gives more for the money: {names}."),
            ),
        ):
            if names := [self.names[at] for at in self.frontier.order if self.frontier.status(at) == status]:
                many = len(names) > 3 and sum(map(len, names)) > 150
                yield Finding(
                    wording.replace("{names}", _("{count} alternatives", count=len(names)) if many else series(names))
                )
        for member in sorted({twin for at, twin in enumerate(self.frontier.twin) if twin != at}):
            names = [self.names[at] for at in self.frontier.twins(member)]
            text = _(
                "{names} are identical in cost and outcome, and share one status and one ICER.", names=series(names)
            )
            yield Finding(text, summary=False)

    def _ranges(self) -> Finding:
        members, icers = self.frontier.members, self.frontier.icers
        # Rounded alike, as the table has them.
        money = partial(self.units.money, decimals=decimals_for(icers, money=True))
        per_unit = partial(self.units.per_unit, decimals=decimals_for(icers, money=True))
        names = [" / ".join(self.names[at] for at in self.frontier.twins(member)) for member in members]
        if len(members) == 1:
            text = _(
                "{name} costs no more and gives no less than any other, so it is best at every threshold.",
                name=names[0],
            )
            return Finding(text)
        if len(members) > 6:
            text = _(
                "{count} alternatives are on the frontier, with ICERs from {low} to {high}.",
                count=len(members),
                low=money(icers[1]),
                high=per_unit(icers[-1]),
            )
            return Finding(text)
        spans = [_("{name} up to {end}", name=names[0], end=per_unit(icers[1]))]
        spans += [
            _("{name} from {start} to {end}", name=name, start=money(start), end=money(end))
            for name, start, end in zip(names[1:], icers[1:], icers[2:], strict=False)
        ]
        spans.append(_("{name} above {start}", name=names[-1], start=money(icers[-1])))
        return Finding(_("The best alternative depends on the threshold: {ranges}.", ranges="; ".join(spans)))
