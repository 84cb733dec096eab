"""The interventions of a league table, and all that can be said of them without a budget."""

import math
from functools import cached_property

import numpy as np
import pandas as pd

from hecon_nb import limits
from hecon_nb.appraisals.comparison import status_text
from hecon_nb.intake.programmes import Programmes
from hecon_nb.intake.types.league import Settings, interventions
from hecon_nb.methods import league
from hecon_nb.methods.draws import Floats
from hecon_nb.methods.frontier import BLUR
from hecon_nb.methods.mixes import Menu
from hecon_nb.methods.solvers import Flags
from hecon_nb.report.content import COST, EFFECT, NEITHER, Column, Record, Table
from hecon_nb.report.language import _, series
from hecon_nb.report.units import Units


class Options:
    def __init__(self, settings: Settings, data: Programmes) -> None:
        self.settings, self.data, self.units = settings, data, Units(settings)
        self.found = found = interventions(settings, data)
        self.names = found.names
        self._means = data.mean("cost", settings), data.mean("effect", settings)
        self.cost, self.gain = self._of(*self._means)
        resources = np.array([found.sums(data.column(name)) for name in settings.limits]).reshape(-1, len(self.names))
        self.menu = Menu(found.groups, resources, np.array([*settings.limits.values()], dtype=float))
        self.current = found.mix(settings.current) if settings.current else None
        self.steps, self.status = league.expansion_path(self.cost, self.gain, found.groups)
        self.costs = np.cumsum([0.0, *(step.cost for step in self.steps)])
        self.gains = np.cumsum([0.0, *(step.gain for step in self.steps)])
        self.icers = np.array([step.icer for step in self.steps])
        self.free = int(np.isnan(self.icers).sum())  # The steps that need no budget.

    def _of(self, cost: Floats, effect: Floats) -> tuple[Floats, Floats]:
        return self.found.costs(cost, self._means[0]), self.found.gains(effect, self._means[1], self.settings.sign)

    @cached_property
    def draws(self) -> tuple[Floats, Floats]:
        """Each option's cost and gain in each draw."""
        count = len(self.data.given or ()) or self.settings.draws
        limits.at_most(count * len(self.names), limits.DRAWN_VALUES, "draws times interventions")
        draws = self.data.draws(self.settings)
        return self._of(draws.cost, draws.effect)

    def name(self, at: int) -> str | None:
        return None if at == league.NOTHING else self.names[at]

    def listing(self, chosen: Flags) -> str:
        return series(self.names[at] for at in np.flatnonzero(chosen)) or _("nothing")

    def totals(self, chosen: Flags) -> tuple[float, float]:
        """A mix's cost and gain."""
        return math.fsum(self.cost[chosen]), math.fsum(self.gain[chosen])

    def steps_within(self, budget: float) -> int:
        """How many steps of the league table the budget pays for."""
        blur = BLUR * abs(self.costs).max()
        return self.free + int(np.searchsorted(self.costs[self.free + 1 :], budget + blur, "right"))

    @cached_property
    def frame(self) -> pd.DataFrame:
        effect = self.settings.sign * self.gain
        return pd.DataFrame(
            {"strategy": self.names, "group": self.found.group_names, "cost": self.cost, "effect": effect}
        )

    def columns(self) -> list[Column]:
        return [
            Column("strategy", _("Intervention"), depends=NEITHER),
            Column("group", _("Group"), depends=NEITHER),
            Column("cost", self.units.in_money(_("Cost")), "money", COST),
            Column("effect", self.units.in_outcome(_("Outcome")), "number", EFFECT),
        ]

    def ratios_table(self) -> Table:
        priced = (self.gain > 0) & (self.cost >= 0)
        ratio = np.divide(self.cost, self.gain, out=np.full(len(priced), math.nan), where=priced)
        frame = self.frame.assign(average_ratio=ratio, status=self.status)

        def standing(row: Record) -> str:
            places = {"frontier": _("In the league table"), "harmful": _("Not in the league table")}
            text = places.get(row["status"]) or status_text(row["status"])
            remarks = [_("saves money")] * (row["cost"] < 0) + [_("harms")] * (self.settings.sign * row["effect"] < 0)
            return "; ".join([text, *remarks])

        return Table(
            _("Each intervention against doing nothing"),
            frame.sort_values("group", kind="stable", ignore_index=True),
            [
                *self.columns(),
                Column("average_ratio", self.units.in_price(_("Average ratio")), "money"),
                Column("status", _("Standing in its group"), words=standing),
            ],
            rows=NEITHER,
            fixed_order=True,
            note=_(
                "Interventions in one group exclude each other. One that saves money or gains nothing has no ratio."
            ),
        )

    def _step_columns(self) -> list[Column]:
        return [
            Column("strategy", _("Intervention")),
            Column("comparator", _("In place of"), missing=_("Do nothing")),
            Column("delta_cost", self.units.in_money(_("ΔC")), "money"),
            Column("delta_effect", self.units.in_gain(_("ΔE")), "number"),
            Column("icer", self.units.in_price(_("ICER")), "money"),
        ]

    def _step_frame(self, steps: list[league.Step]) -> pd.DataFrame:
        rows = [(self.name(s.to), self.name(s.start), s.icer, s.cost, s.gain) for s in steps]
        return pd.DataFrame(rows, columns=["strategy", "comparator", "icer", "delta_cost", "delta_effect"])

    def league_table(self) -> Table:
        frame = self._step_frame(self.steps).assign(
            cumulative_cost=self.costs[1:], cumulative_effect=self.settings.sign * self.gains[1:]
        )
        return Table(
            _("The league table"),
            frame,
            [
                *self._step_columns(),
                Column("cumulative_cost", self.units.in_money(_("Cumulative cost")), "money"),
                Column("cumulative_effect", self.units.in_outcome(_("Cumulative outcome")), "number"),
            ],
            note=_(
                "Each row is one step within a group, and the steps are ranked by their incremental cost-effectiveness "
                "ratio (ICER). A first step that costs nothing or saves money has no ICER, and stands at the top."
            ),
        )

    def increments_table(self) -> Table | None:
        if self.current is None:
            return None
        found = list(league.increments(self.cost, self.gain, self.menu.groups, self.current))

        def standing(row: Record) -> str:
            if row["status"] == "frontier" and row["delta_cost"] < 0:
                return _("Saves money at no loss of health")
            return status_text(row["status"])

        return Table(
            _("Incremental analysis from the current mix"),
            self._step_frame([step for step, _status in found]).assign(status=[status for _step, status in found]),
            [*self._step_columns(), Column("status", _("Statement of dominance"), words=standing)],
            note=_("Only interventions that better their group's current one are considered. n.a.: not dominated."),
        )

    def twins(self) -> list[list[str]]:
        """Interventions of one group that have one place in the league table between them."""
        alike: dict[tuple[int, float, float], list[str]] = {}
        for at, name in enumerate(self.names):
            if self.status[at] == "frontier":
                alike.setdefault((self.menu.groups[at], self.cost[at], self.gain[at]), []).append(name)
        return [names for names in alike.values() if len(names) > 1]
