"""The value of perfect, partial and sample information."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from hecon_nb.appraisals import assumptions
from hecon_nb.appraisals.comparison import threshold_slider
from hecon_nb.appraisals.research import Research
from hecon_nb.appraisals.result import Result, steady
from hecon_nb.appraisals.rivalry import Rivalry, error_column, switches_table
from hecon_nb.figures import acceptability
from hecon_nb.figures import information as drawing
from hecon_nb.intake.types.information import LARGEST_STUDY, Settings, check
from hecon_nb.methods.draws import Draws
from hecon_nb.report.content import BOTH, NEITHER, Column, Figure, Finding, Slider, Table
from hecon_nb.report.language import _, exact, fixed, percent, series
from hecon_nb.report.scales import round_up

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FEW_DRAWS = 1000
MOST_CURVES = 6
MOST_IN_WORDS = 5


class Appraisal(Result[Settings, Draws]):
    _live_tables = ("at_size", "best_size", "leading", "evpi")
    _live_figures = ("sampling", "curves")
    _stored_only = ("leading", "curves", "sampling")

    def __init__(self, settings: Settings, data: Draws) -> None:
        check(settings, data)
        super().__init__(settings, data)

    @steady
    def _research(self) -> Research:
        return Research(Rivalry(self.data, self.settings, self._units), self.data, self.settings)

    @property
    def _threshold(self) -> float | None:
        return self.settings.first_threshold

    def _price(self, threshold: float) -> str:
        return self._units.per_unit(threshold, stated=True)

    def _heading(self) -> str:
        return _("Value of information")

    def _method(self) -> Sequence[str]:
        settings, research = self.settings, self._research
        text = [
            _(
                "A decision made now may turn out wrong. The expected value of perfect information (EVPI) is the net "
                "benefit that knowing everything would add, averaged over {count} draws. No research is worth more.",
                count=fixed(len(self.data), 0),
            )
        ]
        if research.sets:
            text.append(
                _(
                    "Partial EVPI (EVPPI) is the value of knowing one parameter or a group. It is estimated by "
                    "penalised spline regression, with interactions, on {count} of the draws (Strong, Oakley and "
                    "Brennan, 2014). The values of single parameters do not add up to that of their group.",
                    count=fixed(research.used, 0),
                )
            )
        if settings.studies:
            text.append(
                _(
                    "The expected value of sample information (EVSI) is found in the same way, from a study's result "
                    "simulated in each draw. The expected net benefit of sampling is the population's EVSI less the "
                    "study's cost. It assumes that the result arrives at once and is acted on in full."
                )
            )
        if settings.population is not None:
            text.append(
                _(
                    "The population is {people}: {yearly} people a year up to year {years}, discounted at {rate} a "
                    "year after the first.",
                    people=fixed(research.people, 0),
                    yearly=exact(settings.population),
                    years=settings.years,
                    rate=_("{number}%", number=exact(100 * settings.discount)),
                )
            )
        return text

    def _perfect(self, threshold: float) -> Finding:
        standing, money = self._research.rivalry.at(threshold), self._units.money
        name = series(self.data.names[at] for at in standing.chosen)
        if not standing.evpi:
            text = _(
                "At {threshold}, no draw has a better choice than {name}, so further information is worth nothing.",
                threshold=self._price(threshold),
                name=name,
            )
            return Finding(text)
        text = _(
            "At {threshold}, the choice today is {name}, and perfect information is worth {evpi} a person.",
            threshold=self._price(threshold),
            name=name,
            evpi=money(standing.evpi),
        )
        if self.settings.population is not None:
            total = money(standing.evpi * self._research.people)
            text += " " + _("For the population it is worth {total}, which no research can exceed.", total=total)
        return Finding(text)

    def _partial(self, threshold: float) -> Iterator[Finding]:
        ranked = self._research.partial(threshold)
        for is_group, rows in ranked.groupby(ranked["count"] > 1):
            top = rows.iloc[0]
            values = {"name": top["name"], "value": self._units.money(top["evppi"]), "share": percent(top["share"], 0)}
            if top["evppi"] <= 2 * top["se"]:
                if not is_group:
                    yield Finding(_("No single parameter has a value that stands clear of its error."))
            elif is_group:
                text = _("The group most worth learning is “{name}”: {value} a person, {share} of the EVPI.", **values)
                yield Finding(text)
            else:
                text = _(
                    "The parameter most worth learning is “{name}”: {value} a person, {share} of the EVPI.", **values
                )
                yield Finding(text)

    def _studies(self, threshold: float) -> Iterator[Finding]:
        for row in self._research.best(threshold).itertuples():
            if not row.n:
                yield Finding(_("“{study}” would cost more than it is worth, at any size.", study=row.study))
                continue
            values = {"study": row.study, "n": fixed(row.n, 0), "gain": self._units.money(row.enbs)}
            if any(study.name == row.study and study.design == "trial_binary" for study in self.settings.studies):
                text = _(
                    "The best size for “{study}” is about {n} patients in each arm, for a net benefit of {gain}.",
                    **values,
                )
            else:
                text = _("The best size for “{study}” is about {n} patients, for a net benefit of {gain}.", **values)
            if unsure := row.enbs < 2 * row.se * self._research.people:
                text += " " + _("That is within the error of the estimate.")
            yield Finding(text, caution=bool(unsure))

    def _live_findings(self) -> Iterator[Finding]:
        if (threshold := self._threshold) is None:
            grid, evpi = self._research.over_threshold[:2]
            text = _(
                "No threshold is given. Over the range shown, perfect information is worth most at {threshold}: "
                "{evpi} a person.",
                threshold=self._units.per_unit(grid[evpi.argmax()]),
                evpi=self._units.money(evpi.max()),
            )
            yield Finding(text if evpi.any() else _("Over the range shown, further information is worth nothing."))
            return
        yield self._perfect(threshold)
        if self._research.sets and self._research.rivalry.at(threshold).evpi:
            yield from self._partial(threshold)
        yield from self._studies(threshold)

    def _findings(self) -> Iterator[Finding]:
        research = self._research
        yield from self._live_findings()
        yield from map(self._perfect, self.settings.stated_thresholds[1:MOST_IN_WORDS])
        if unpriced := [study.name for study in self.settings.studies if not research.has_best_size(study)]:
            text = _("A best size needs a population and a cost for each patient, so none is given for {names}.")
            yield Finding(text.replace("{names}", series(unpriced)), NEITHER, summary=False)
        if self.settings.studies and self._threshold is None:
            yield Finding(_("Studies are valued at one threshold, so they are left out."), NEITHER, summary=False)
        if research.constant:
            text = _("The same in every draw, and so worth nothing to learn: {names}.", names=series(research.constant))
            yield Finding(text, summary=False)
        if research.collinear:
            text = _(
                "{names} are collinear: some follow from the others, so their values overlap.",
                names=series(research.collinear),
            )
            yield Finding(text, summary=False)
        if research.sets and research.used < FEW_DRAWS:
            text = _("Regression on only {count} draws can overstate these values.", count=fixed(research.used, 0))
            yield Finding(text, NEITHER, caution=True)

    def _sliders(self) -> Sequence[Slider]:
        submitted, research = self._submitted, self._research
        threshold = submitted.settings.first_threshold
        sliders = [
            replace(threshold_slider(self._units, max(research.rivalry.end, threshold or 0)), value=self._threshold)
        ]
        if self.settings.studies:
            sizes = [size for study in self.settings.studies for size in study.n]
            sizes += [submitted.settings.size or 0, *([] if threshold is None else 2 * research.best(threshold)["n"])]
            end = min(round_up(max(sizes) or 1000), LARGEST_STUDY)
            sliders.append(Slider("size", _("Study size"), self.settings.size, 0, end, whole=True, stops=10))
        return sliders

    def _for_population(self, *columns: Column) -> Sequence[Column]:
        return () if self.settings.population is None else columns

    def _table_evpi(self) -> Table:
        research, units, stated = self._research, self._units, sorted(self.settings.stated_thresholds)
        rows = [
            (at.threshold, at.evpi, at.evpi * research.people, at.evpi_se, self.data.names[at.chosen[0]])
            for at in map(research.rivalry.at, stated or research.rivalry.landmarks)
        ]
        return Table(
            _("Expected value of perfect information"),
            pd.DataFrame(rows, columns=["threshold", "per_person", "population", "se", "strategy"]),
            [
                Column("threshold", units.in_price(_("Threshold λ")), "exact", NEITHER),
                Column("strategy", _("Best on average")),
                Column("per_person", units.in_money(_("EVPI a person")), "money"),
                error_column("se"),
                *self._for_population(Column("population", units.in_money(_("For the population")), "money")),
            ],
            rows=NEITHER if stated else BOTH,
            fixed_order=True,
        )

    def _table_switches(self) -> Table:
        return switches_table(self._research.rivalry)

    def _table_evppi(self) -> Table | None:
        if self._threshold is None or not self._research.sets:
            return None
        return Table(
            _("Value of knowing each parameter or group, at {threshold}", threshold=self._price(self._threshold)),
            self._research.partial(self._threshold),
            [
                Column("name", _("Parameters"), depends=NEITHER),
                Column("evppi", self._units.in_money(_("EVPPI a person")), "money"),
                error_column("se"),
                Column("share", _("Share of EVPI"), "percent"),
                *self._for_population(Column("population", self._units.in_money(_("For the population")), "money")),
            ],
            rows=NEITHER,
            note=_("A value within about twice its error of zero may be noise."),
        )

    def _table_leading(self) -> Table | None:
        table = self._table_evppi()
        return table and replace(table, frame=table.frame.head(8), rows=BOTH)

    def _study_table(self, caption: str, frame: pd.DataFrame, *, stated: bool, note: str = "") -> Table:
        units, depends = self._units, NEITHER if stated else BOTH
        columns = [
            Column("study", _("Study"), depends=NEITHER),
            Column("n", _("Size"), "count", depends),
            Column("evsi", units.in_money(_("EVSI a person")), "money"),
            error_column("se"),
            *self._for_population(
                Column("population_evsi", units.in_money(_("For the population")), "money"),
                Column("cost", units.in_money(_("Cost of the study")), "money"),
                Column("enbs", units.in_money(_("Net benefit of sampling")), "money"),
            ),
        ]
        if any(study.design == "trial_binary" for study in self.settings.studies):
            note = (note + " " + _("The size of a trial is that of each of its two arms.")).strip()
        return Table(caption, frame, columns, rows=NEITHER, fixed_order=True, note=note)

    def _table_evsi(self) -> Table | None:
        if self._threshold is None or not self.settings.studies:
            return None
        frame = self._research.samples(lambda study: sorted(set(study.n)) or [10, 100, 1000], self._threshold)
        caption = _("Value of each study by its size, at {threshold}", threshold=self._price(self._threshold))
        return self._study_table(caption, frame, stated=True)

    def _table_best_size(self) -> Table | None:
        if self._threshold is None or not any(map(self._research.has_best_size, self.settings.studies)):
            return None
        note = _("Round sizes near the best differ little in net benefit. A size of 0 means that no study pays.")
        frame = self._research.best(self._threshold)
        return self._study_table(_("The best size of each study"), frame, stated=False, note=note)

    def _table_at_size(self) -> Table | None:
        if self._threshold is None or not self.settings.studies or (size := self.settings.size) is None:
            return None
        frame = self._research.samples(lambda _study: [size], self._threshold)
        return self._study_table(_("The studies at a size of {n}", n=fixed(size, 0)), frame, stated=True)

    def _table_sampling(self) -> Table | None:
        if self._threshold is None or not self.settings.studies:
            return None
        frame = self._research.over_size(self._threshold)
        return replace(self._study_table(_("The points of the curves over study size"), frame, stated=False), rows=BOTH)

    def _table_curves(self) -> Table:
        grid, evpi, partial = self._research.over_threshold
        names = [None, *map(", ".join, partial)]
        frame = pd.DataFrame(
            {
                "threshold": np.tile(grid, len(names)),
                "parameters": [name for name in names for _value in grid],
                "value": np.concatenate([evpi, *partial.values()]),
            }
        )
        columns = [
            Column("threshold", self._units.in_price(_("Threshold λ")), "money"),
            Column("parameters", _("Parameters"), missing=_("Everything (EVPI)")),
            Column("value", self._units.in_money(_("Value a person")), "money"),
        ]
        return Table(_("The points of the curves"), frame, columns)

    def _table_assumptions(self) -> Table | None:
        return assumptions.table(self.data.summary, self.settings, self._units)

    def _figure_curves(self) -> Figure:
        research, submitted = self._research, self._submitted.settings.first_threshold

        def draw(ax: "Axes") -> None:
            grid, evpi, partial = research.over_threshold
            if submitted is None:
                worth = {members: heights.max() for members, heights in partial.items()}
            else:
                worth = {
                    m: np.interp(submitted, grid, heights) + 1e-6 * heights.max() for m, heights in partial.items()
                }
            leading = sorted((m for m in worth if worth[m]), key=worth.__getitem__, reverse=True)[:MOST_CURVES]
            drawing.curves(ax, grid, evpi, [(research.sets[m], partial[m]) for m in leading], self._units)

        note = _("The curves have a corner where the best choice changes.")
        if len(research.sets) > MOST_CURVES:
            note += " " + _("The six parameters or groups of most value are shown.")
        return Figure(
            _("Value of information, by threshold"),
            _("The value a person of knowing everything, or some parameters, against the threshold."),
            draw,
            mark=lambda ax: acceptability.mark_threshold(ax, self._threshold, self._units),
            note=note,
        )

    def _figure_evppi(self) -> Figure | None:
        research = self._research
        if (threshold := self._threshold) is None or not research.sets:
            return None
        note = _("Whiskers are 95% intervals of the estimate's error.")
        if len(research.sets) > drawing.MOST_BARS:
            note += " " + _("The 20 of most value are shown.")
        return Figure(
            _("What is most worth learning, at {threshold}", threshold=self._price(threshold)),
            _("Parameters and groups as bars, ranked by the value of knowing them."),
            lambda ax: drawing.bars(ax, research.partial(threshold), research.rivalry.at(threshold).evpi, self._units),
            height=acceptability.rows_height(len(research.sets), drawing.MOST_BARS),
            note=note,
        )

    def _figure_sampling(self) -> Figure | None:
        research, size = self._research, self.settings.size
        if (threshold := self._threshold) is None or not self.settings.studies:
            return None
        return Figure(
            _("Value of each study over its size, at {threshold}", threshold=self._price(threshold)),
            _("The value of each study's information, and its net benefit, against its size."),
            lambda ax: drawing.sampling(ax, research.over_size(threshold), research.best(threshold), size, self._units),
            height=3.0 if self.settings.population is None else 4.8,
        )
