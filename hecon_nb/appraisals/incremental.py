"""Dominance, ICERs and net benefit, with the working that the Danish annex asks for."""

import math
from collections.abc import Iterator, Sequence

import pandas as pd

from hecon_nb.appraisals import claims
from hecon_nb.appraisals.comparison import Comparison, pair_text, status_text, threshold_slider
from hecon_nb.appraisals.result import Result, steady
from hecon_nb.intake.types.incremental import Settings
from hecon_nb.report.content import NEITHER, Column, Figure, Finding, Record, Slider, Table
from hecon_nb.report.language import _

MOST_ROUNDS_IN_FULL = 4


class Appraisal(Result[Settings, pd.DataFrame]):
    _live_tables = ("net_benefit",)
    _live_figures = ("frontier",)

    @steady
    def _comparison(self) -> Comparison:
        return Comparison(self.data, self._units)

    @steady
    def _claims(self) -> pd.DataFrame | None:
        claimed = self.data.attrs.get("claims")
        return None if claimed is None else claims.check(self._comparison, claimed)

    def _heading(self) -> str:
        return _("Incremental analysis")

    def _method(self) -> Sequence[str]:
        return [
            _(
                "The alternatives are ranked by cost. One that costs at least as much as another and gives no better "
                "outcome is strongly dominated. Incremental cost-effectiveness ratios (ICERs) are taken between the "
                "neighbours that remain. One whose ICER is higher than that of the next, more effective alternative "
                "is extended dominated, and the ICERs are taken again without it until they rise throughout (Danish "
                "Health Technology Council, technical annex, 2021)."
            ),
            _(
                "The threshold λ is the most that one unit of outcome may cost. For cost C and outcome E, net "
                "monetary benefit is λE − C and net health benefit is E − C/λ. An outcome that is to be avoided "
                "enters with its sign reversed."
            ),
        ]

    def _findings(self) -> Iterator[Finding]:
        compared = self._comparison.findings(self.settings.threshold, *self.settings.thresholds)
        yield next(compared)
        if self._claims is not None:
            yield from claims.findings(self._claims)
        yield from compared

    def _live_findings(self) -> Iterator[Finding]:
        yield next(self._comparison.findings(self.settings.threshold))

    def _sliders(self) -> Sequence[Slider]:
        return [threshold_slider(self._units, self._comparison.threshold_end(self.settings.threshold))]

    def means(self) -> pd.DataFrame:
        return self.data

    def _table_incremental(self) -> Table:
        return self._comparison.incremental_table()

    def _table_optimal(self) -> Table:
        return self._comparison.optimal_table(self.settings.threshold)

    def _table_net_benefit(self) -> Table | None:
        return self._comparison.net_benefit_table(self.settings.threshold)

    def _table_net_benefits(self) -> Table | None:
        if not self.settings.thresholds:
            return None
        frames = [
            self._comparison.net_benefit_frame(value).assign(threshold=value) for value in self.settings.thresholds
        ]
        frame = pd.concat(frames, ignore_index=True)
        return Table(
            _("Net benefit at each threshold"),
            frame[["threshold", "strategy", "nmb", "nhb", "net_loss"]],
            self._comparison.net_benefit_columns(),
            rows=NEITHER,
            strong=lambda row: row["net_loss"] == 0,
            section=lambda row: self._units.per_unit(row["threshold"], stated=True),
        )

    def _table_working(self) -> Table:
        comparison = self._comparison
        found, names = comparison.frontier, comparison.names

        def row(
            step: int, at: int, status: str | None, other: int | None, icer: float = math.nan
        ) -> tuple[object, ...]:
            comparator = None if other is None else names[other]
            return step, names[at], comparison.cost[at], comparison.effect[at], icer, comparator, status

        rows = [
            row(1, at, "dominated" if at in found.dominated_by else None, found.dominated_by.get(at))
            for at in found.order
        ]
        for step, taken in enumerate(found.rounds, 2):
            in_full = len(found.rounds) <= MOST_ROUNDS_IN_FULL or not taken.removed
            rows += [
                row(step, at, "extended" if at in taken.removed else None, before, icer)
                for at, before, icer in zip(taken.members, [None, *taken.members], taken.icers, strict=False)
                if in_full or at in taken.removed
            ]

        def section(row: Record) -> str:
            if row["step"] == 1:
                return _("Step 1. Rank by cost, and mark the strongly dominated")
            if row["step"] > len(found.rounds):
                return _("Step {step}. The ICERs of those that remain rise throughout", step=row["step"])
            return _(
                "Step {step}. Take ICERs between those that remain, and mark the extended dominated", step=row["step"]
            )

        def verdict(row: Record) -> str:
            if row["status"] == "dominated":
                return _("Strongly dominated by {name}", name=row["comparator"])
            return status_text(row["status"]) if row["status"] else ""

        shown = {column.key: column for column in comparison.incremental_table().columns}
        return Table(
            _("The working, step by step"),
            pd.DataFrame(rows, columns=["step", "strategy", "cost", "effect", "icer", "comparator", "status"]),
            [
                *(shown[key] for key in ("strategy", "cost", "effect", "icer")),
                Column("comparator", _("Pair compared"), words=lambda row: pair_text(row) if row["step"] > 1 else ""),
                Column("status", _("Statement of dominance"), words=verdict),
            ],
            section=section,
        )

    def _table_claims(self) -> Table | None:
        return None if self._claims is None else claims.table(self._claims, self._units.in_price(_("ICER")))

    def _figure_frontier(self) -> Figure:
        return self._comparison.frontier_figure(self.settings.threshold)
