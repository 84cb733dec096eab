"""Which parameters could reverse the decision: a tornado, reversal values, two-way maps and scenarios."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import combinations

import numpy as np
import pandas as pd

from hecon_nb.appraisals.comparison import threshold_slider
from hecon_nb.appraisals.markov_description import brief, icer_text, scenario_name
from hecon_nb.appraisals.result import Result, steady
from hecon_nb.figures import tornado
from hecon_nb.intake.types.sensitivity import Settings, pair
from hecon_nb.methods import one_way
from hecon_nb.methods.draws import Floats
from hecon_nb.methods.one_way import Cases, Grid, Outcomes
from hecon_nb.report.content import NEITHER, Column, Figure, Finding, Record, Slider, Table
from hecon_nb.report.language import _, decimals_for, fixed, series
from hecon_nb.report.scales import threshold_end


def _value_text(row: Record) -> str:
    return row["text"] or ("–" if row["value"] is None or math.isnan(row["value"]) else brief(row["value"]))


def _yes_or_no(value: object) -> str:
    return "–" if value is None else _("Yes") if value else _("No")


class Appraisal(Result[Settings, Cases]):
    _live_tables = ("tornado",)
    _live_figures = ("tornado", "components")
    _stored_only = ("two_way",)

    @steady
    def _pair(self) -> tuple[int, int]:
        return pair(self.settings, self.data)

    @property
    def _strategy(self) -> str:
        return self.data.names[self._pair[0]]

    @property
    def _comparator(self) -> str:
        return self.data.names[self._pair[1]]

    @steady
    def _differences(self) -> pd.DataFrame:
        cost, effect = (one_way.difference(values, self._pair) for values in self.data.outcomes)
        gain = self.settings.sign * effect
        icer = np.divide(cost, gain, out=np.full(len(cost), np.nan), where=cost * gain > 0)
        return self.data.cases.assign(delta_cost=cost, delta_effect=gain, icer=icer)

    @steady
    def _rows_of(self) -> dict[str, np.ndarray]:
        """Each parameter's cases, by rising value."""
        varied = self.data.cases[self.data.cases["kind"] == "parameter"]
        groups = varied.groupby("name", sort=False)
        return {name: rows.sort_values("value", kind="stable").index.to_numpy() for name, rows in groups}

    @steady
    def _labels(self) -> dict[str, str]:
        return dict(zip(self.data.cases["name"], self.data.cases["label"], strict=True))

    def _benefit_of(self, outcomes: Outcomes) -> Floats:
        assert self.settings.threshold is not None
        return one_way.incremental_benefit(outcomes, self._pair, self.settings.threshold, self.settings.sign)

    @cached_property
    def _benefit(self) -> Floats:
        return self._benefit_of(self.data.outcomes)

    @property
    def _has_tornado(self) -> bool:
        return self.settings.threshold is not None and bool(self._rows_of)

    @cached_property
    def _tornado(self) -> pd.DataFrame:
        rows, values = [], self.data.cases["value"].to_numpy()
        for name, at in self._rows_of.items():
            benefit = self._benefit[[0, *at]]
            lowest, highest = benefit.min(), benefit.max()
            rows.append((name, lowest, highest, bool(lowest < 0 < highest), values[at].min(), values[at].max()))
        rows.sort(key=lambda row: (-float(f"{row[2] - row[1]:.10g}"), row[0]))
        return pd.DataFrame(rows, columns=["parameter", "lowest", "highest", "reverses", "low", "high"])

    @cached_property
    def _reversals(self) -> pd.DataFrame:
        probe, values = self.data.probe, self.data.cases["value"].to_numpy()
        if probe:
            found = probe.reversals(self._benefit_of)
        else:
            found = {n: one_way.interpolated_zero(values[at], self._benefit[at]) for n, at in self._rows_of.items()}
        frame = self._tornado[["parameter", "low", "high"]].copy()
        frame["base"] = [probe.model.inputs[name].base if probe else math.nan for name in frame["parameter"]]
        frame["value"] = frame["parameter"].map(found)
        frame["within"] = [
            None if math.isnan(r.value) else bool(r.low <= r.value <= r.high) for r in frame.itertuples()
        ]
        return frame

    @cached_property
    def _grids(self) -> Sequence[Grid]:
        probe = self.data.probe
        if self.settings.threshold is None or probe is None:
            return () if self.settings.threshold is None else self.data.grids
        pairs = [(first, second) for first, second in self.settings.two_way]
        widest = (both for both in combinations(self._tornado["parameter"], 2) if probe.independent(*both))
        return [probe.grid(*both) for both in pairs or filter(None, [next(widest, None)])]

    def _heading(self) -> str:
        return _("Sensitivity analysis")

    def _method(self) -> Sequence[str]:
        paragraphs = [
            _(
                "{strategy} is compared with {comparator} while one parameter at a time moves through its range. The "
                "measure is incremental net monetary benefit, λΔE − ΔC, which is above zero where {strategy} is the "
                "better choice. An ICER would mislead here, since it can stay the same when both differences change "
                "sign.",
                strategy=self._strategy,
                comparator=self._comparator,
            )
        ]
        if self.data.probe is None:
            text = _(
                "The results at each value were supplied. A value at which the decision reverses is interpolated "
                "along a straight line between them, and is exact only if the model is linear in that parameter."
            )
            return [*paragraphs, text]
        text = _(
            "The model is run as a cohort at each value. A value at which the decision reverses is found by running "
            "it again and again, also beyond the range, as far as {reach} times the range's width.",
            reach=one_way.REACH,
        )
        if any(self.data.probe.model.inputs[name].group for name in self._rows_of):
            text += " " + _("When one share of a set of counts moves, the others keep their proportions.")
        return [*paragraphs, text]

    def _findings(self) -> Iterator[Finding]:
        yield from self._live_findings()
        if self._has_tornado:
            for row in self._reversals[self._reversals["within"].eq(True)].head(3).itertuples():
                text = _(
                    "The decision turns where “{name}” is {value}.",
                    name=self._labels[row.parameter],
                    value=brief(float(f"{row.value:.4g}")),
                )
                yield Finding(text, summary=False)
        if self.data.probe and any(item.varies for item in self.data.probe.model.used):
            text = _(
                "What varies between patients is held at its mean here, so results may differ from a simulation's."
            )
            yield Finding(text, NEITHER, caution=True, summary=False)

    def _live_findings(self) -> Iterator[Finding]:
        if self.settings.threshold is None:
            yield from self._without_threshold()
            return
        units, base = self._units, float(self._benefit[0])
        price = units.per_unit(self.settings.threshold, stated=True)
        if base == 0:
            text = _(
                "At {threshold}, {names} tie for the highest net benefit.",
                threshold=price,
                names=series([self._strategy, self._comparator]),
            )
        else:
            better, worse = (self._strategy, self._comparator)[:: 1 if base > 0 else -1]
            text = _(
                "At {threshold}, the base case favours {better} over {worse} by {lead} in net monetary benefit.",
                threshold=price,
                better=better,
                worse=worse,
                lead=units.money(abs(base)),
            )
        yield Finding(" ".join([text, *self._verdict()]))
        if self._rows_of and (widest := self._tornado.iloc[0])["highest"] > widest["lowest"]:
            text = _(
                "The result is most sensitive to “{name}”, over whose range the incremental net benefit of {strategy} "
                "runs from {lowest} to {highest}.",
                name=self._labels[widest["parameter"]],
                strategy=self._strategy,
                lowest=units.money(widest["lowest"]),
                highest=units.money(widest["highest"]),
            )
            yield Finding(text, summary=False)
        scenarios = (self.data.cases["kind"] == "scenario").to_numpy()
        if turned := [scenario_name(name) for name in self.data.cases["name"][scenarios & (self._benefit * base < 0)]]:
            yield Finding(_("These scenarios reverse the decision: {names}.", names=series(turned)), caution=True)
        elif scenarios.any() and base:
            yield Finding(_("No scenario reverses the decision."))

    def _verdict(self) -> Iterator[str]:
        if not self._rows_of:
            return
        if names := [self._labels[name] for name in self._tornado["parameter"][self._tornado["reverses"]]]:
            yield _("Parameters that can reverse the decision within their range: {names}.", names=series(names, 5))
        elif self._benefit[0]:
            yield _("No single parameter reverses the decision at the values tried.")

    def _without_threshold(self) -> Iterator[Finding]:
        units, table = self._units, self._differences
        yield Finding(
            _(
                "Across all the analyses, the extra cost of {strategy} over {comparator} runs from {low} to {high}, "
                "and its gain from {least} to {most}.",
                strategy=self._strategy,
                comparator=self._comparator,
                low=units.money(table["delta_cost"].min()),
                high=units.money(table["delta_cost"].max()),
                least=fixed(table["delta_effect"].min(), decimals_for([table["delta_effect"].min()])),
                most=units.health(table["delta_effect"].max()),
            )
        )
        if ((table["delta_cost"] > 0) & (table["delta_effect"] > 0)).all():
            low, high = units.money(table["icer"].min()), units.per_unit(table["icer"].max())
            yield Finding(_("Its ICER runs from {low} to {high}.", low=low, high=high))
        yield Finding(_("No threshold is given, so no alternative is named as the one to choose."), summary=False)

    def _sliders(self) -> Sequence[Slider]:
        icers = self._differences["icer"].dropna()
        typical = icers[icers <= 5 * icers.median()]
        return [threshold_slider(self._units, threshold_end(typical, self.settings.threshold))] if self._rows_of else []

    def _name_column(self) -> Column:
        return Column("parameter", _("Parameter"), depends=NEITHER, words=lambda row: self._labels[row["parameter"]])

    def _number_column(self, key: str, heading: str) -> Column:
        return Column(key, heading, "number", words=lambda row: "–" if row[key] is None else brief(row[key]))

    def _at_threshold(self) -> str:
        return self._units.per_unit(self.settings.threshold or 0, stated=True)

    def _table_tornado(self) -> Table | None:
        if not self._has_tornado:
            return None
        return Table(
            _(
                "Incremental net monetary benefit over each parameter's range, at {threshold}",
                threshold=self._at_threshold(),
            ),
            self._tornado,
            [
                self._name_column(),
                self._number_column("low", _("Low")),
                self._number_column("high", _("High")),
                Column("lowest", self._units.in_money(_("Lowest benefit")), "money"),
                Column("highest", self._units.in_money(_("Highest benefit")), "money"),
                Column("reverses", _("Reverses the decision"), words=lambda row: _yes_or_no(row["reverses"])),
            ],
            rows=NEITHER,
            strong=lambda row: bool(row["reverses"]),
            note=self._direction(),
        )

    def _direction(self) -> str:
        return _("Differences are {strategy} less {comparator}.", strategy=self._strategy, comparator=self._comparator)

    def _table_reversal(self) -> Table | None:
        if not self._has_tornado:
            return None

        def value(row: Record) -> str:
            return _("None found") if row["value"] is None else brief(float(f"{row['value']:.4g}"))

        columns = [
            self._name_column(),
            *([self._number_column("base", _("Base case"))] if self.data.probe else []),
            self._number_column("low", _("Low")),
            self._number_column("high", _("High")),
            Column("value", _("Reverses at"), "number", words=value),
            Column("within", _("Within the range"), words=lambda row: _yes_or_no(row["within"])),
        ]
        caption = _(
            "The value at which each parameter reverses the decision, at {threshold}", threshold=self._at_threshold()
        )
        return Table(caption, self._reversals, columns, rows=NEITHER, strong=lambda row: bool(row["within"]))

    def _case_table(self, caption: str, rows: Sequence[int], key: str, leading: list[Column]) -> Table:
        units, frame = self._units, self._differences.drop(columns="kind").rename(columns={"name": key})
        columns = [
            *leading,
            Column("delta_cost", units.in_money(_("ΔC")), "money"),
            Column("delta_effect", units.in_gain(_("ΔE")), "number"),
            Column(
                "icer",
                units.in_price(_("ICER")),
                "money",
                words=lambda row: icer_text(row["delta_cost"], row["delta_effect"]),
            ),
        ]
        if self.settings.threshold is not None:
            frame["nmb"] = self._benefit
            columns.append(Column("nmb", units.in_money(_("Incremental net benefit")), "money"))
        frame = frame.iloc[list(rows)].reset_index(drop=True)
        frame = frame.drop(columns=["value", "text"] if key == "scenario" else [])
        return Table(caption, frame, columns, rows=NEITHER, fixed_order=True, note=self._direction())

    def _table_one_way(self) -> Table | None:
        if not self._rows_of:
            return None
        leading = [
            Column("parameter", _("Parameter"), depends=NEITHER, words=lambda row: scenario_name(row["label"])),
            Column("value", _("Value"), "number", words=_value_text),
        ]
        rows = [0, *np.concatenate(list(self._rows_of.values()))]
        return self._case_table(_("Results at each parameter's values"), rows, "parameter", leading)

    def _table_scenarios(self) -> Table | None:
        rows = np.flatnonzero(self.data.cases["kind"] != "parameter").tolist()
        if len(rows) == 1:
            return None
        # A model's own base case is one of the scenarios when another scenario is the main analysis.
        main = _("Main analysis") if (self.data.cases["name"] == "").any() else _("Base case")

        def name(row: Record) -> str:
            return main if row["scenario"] == "base" and not row["label"] else scenario_name(row["scenario"])

        leading = [Column("scenario", _("Scenario"), depends=NEITHER, words=name)]
        return self._case_table(_("Results by scenario"), rows, "scenario", leading)

    def _table_two_way(self) -> Table | None:
        if not self._grids:
            return None
        frames = [
            pd.DataFrame(
                {
                    "parameter": grid.parameters[0],
                    "value": np.tile(grid.x, len(grid.y)),
                    "second_parameter": grid.parameters[1],
                    "second_value": np.repeat(grid.y, len(grid.x)),
                    "nmb": self._benefit_of(grid.outcomes).ravel(),
                }
            )
            for grid in self._grids
        ]
        columns = [
            Column("parameter", _("Parameter")),
            Column("value", _("Value"), "number"),
            Column("second_parameter", _("Second parameter")),
            Column("second_value", _("Value"), "number"),
            Column("nmb", self._units.in_money(_("Incremental net benefit")), "money"),
        ]
        return Table(_("Two parameters at a time"), pd.concat(frames, ignore_index=True), columns)

    def _bars(self, names: Sequence[str], results: Floats) -> list[tornado.Bar]:
        bars = []
        for name in names[: tornado.MOST_BARS]:
            rows = self.data.cases.iloc[self._rows_of[name]]
            values, ordered = [_value_text(row) for row in rows.to_dict("records")], rows["value"].notna().all()
            bars.append(
                tornado.Bar(self._labels[name], results[self._rows_of[name]], values, ordered and len(rows) > 1)
            )
        return bars

    def _bars_note(self) -> str:
        note = self._direction() + " " + _("The number at the end of a bar is the parameter's value there.")
        if len(self._rows_of) > tornado.MOST_BARS:
            note += " " + _("The {count} widest are shown.", count=tornado.MOST_BARS)
        return note

    def _figure_tornado(self) -> Figure | None:
        if not self._has_tornado:
            return None
        names, label = self._tornado["parameter"].tolist(), self._units.in_money(_("Incremental net benefit"))
        return Figure(
            _("Tornado diagram at {threshold}", threshold=self._at_threshold()),
            _("A bar for each parameter, widest first, spanning the net benefit over its range."),
            lambda ax: tornado.tornado(ax, self._bars(names, self._benefit), self._benefit[0], label),
            height=tornado.height(len(names)),
            note=self._bars_note(),
        )

    def _figure_components(self) -> Figure | None:
        if self.settings.threshold is not None or not self._rows_of:
            return None
        cost, gain = (self._differences[key].to_numpy() for key in ("delta_cost", "delta_effect"))

        def width(name: str) -> float:
            rows = [0, *self._rows_of[name]]
            return float(sum(np.ptp(values[rows]) / (np.ptp(values) or 1) for values in (cost, gain)))

        names = sorted(sorted(self._rows_of), key=width, reverse=True)
        sides = [
            (self._bars(names, cost), cost[0], self._units.in_money(_("Extra cost"))),
            (self._bars(names, gain), gain[0], self._units.in_gain(_("Extra outcome"))),
        ]
        return Figure(
            _("Extra cost and extra outcome over each parameter's range"),
            _("Two tornado diagrams, one of cost and one of outcome, with a bar for each parameter."),
            lambda ax: tornado.tornado_pair(ax, sides),
            height=tornado.height(len(names)),
            note=self._bars_note(),
        )

    def _map(self, grid: Grid) -> tornado.Map:
        first, second = grid.parameters
        inputs = self.data.probe.model.inputs if self.data.probe else None
        labels = self._labels.get(first, first), self._labels.get(second, second)
        base = (inputs[first].base, inputs[second].base) if inputs else None
        return tornado.Map(labels, grid.x, grid.y, self._benefit_of(grid.outcomes), base)

    def _figure_two_way(self) -> Figure | None:
        if not self._grids:
            return None
        return Figure(
            _("The better choice as two parameters move together, at {threshold}", threshold=self._at_threshold()),
            _("A map of two parameters' values, shaded by the alternative with the higher net benefit."),
            lambda ax: tornado.maps(ax, [self._map(grid) for grid in self._grids], self._strategy, self._comparator),
            height=3.6 if len(self._grids) < 3 else 6.0,
            note=_("Any blank area holds values for which the model is not valid.") if self.data.probe else "",
        )
