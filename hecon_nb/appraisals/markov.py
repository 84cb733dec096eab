"""Costs and effects from a Markov model of a cohort or of individuals (Sendi, 2005, chapters 8 and 9)."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from hecon_nb.appraisals import markov_description as description
from hecon_nb.appraisals.comparison import threshold_slider
from hecon_nb.appraisals.markov_results import Results, cost_is_modelled
from hecon_nb.appraisals.result import Result, steady
from hecon_nb.figures import models
from hecon_nb.intake.model_file import ModelFile
from hecon_nb.intake.settings import DrawSettings
from hecon_nb.intake.types.markov import DRAWS, Settings
from hecon_nb.methods.acceptability import standard_error
from hecon_nb.methods.draws import Draws, Floats
from hecon_nb.report.content import EFFECT, NEITHER, Figure, Finding, Slider, Table
from hecon_nb.report.language import _, exact, number, percent, series

ALIVE_AT_THE_END = 0.05  # More than this, and the horizon is not a lifetime.
NOISY_ICER = 0.1  # An error above this share of an ICER is pointed out.


class Appraisal(Result[Settings, ModelFile]):
    _live_tables = ("net_benefit",)
    _live_figures = ("frontier",)
    _stored_only = ("trace",)

    @steady
    def _results(self) -> Results:
        return Results(self.data, self.settings, self._units)

    def draws(self) -> Draws:
        return self._results.draws

    def _draws_for(self, later: DrawSettings) -> Draws:
        if self.settings.draws or later.draws == DRAWS:
            return self.draws()
        return Results(self.data, self.settings.model_copy(update={"draws": later.draws}), self._units).draws

    def means(self) -> pd.DataFrame:
        means = self._results.comparison().data.set_index("strategy")
        return means.loc[self._results.names, ["cost", "effect"]].reset_index()

    def yearly_costs(self, years: int) -> Floats:
        """Each strategy's undiscounted cost per patient who started, by year, for `budget-impact`."""
        return self._results.run().yearly_costs(self._results.perspective, years)

    def _heading(self) -> str:
        return _("Markov model")

    def _method(self) -> Sequence[str]:
        results, settings = self._results, self.settings
        paragraphs = list(description.method(results.model, results.perspective))
        if results.scenario or len(results.model.perspectives) > 1:
            paragraphs.append(
                _(
                    "Unless a table says otherwise, the results are for: {case}.",
                    case=results.case_name((results.scenario, results.perspective)),
                )
            )
        if settings.patients:
            paragraphs.append(
                _(
                    "{patients} patients are simulated one by one. Each meets the same random numbers under every "
                    "alternative, so that chance blurs the differences as little as possible.",
                    patients=exact(settings.patients),
                )
            )
        if settings.cohort_size:
            paragraphs.append(
                _(
                    "For the prediction intervals, a cohort of {size} is drawn with replacement from each "
                    "alternative's patients, {resamples} times (Sendi and others, AIDS, 1999).",
                    size=exact(settings.cohort_size),
                    resamples=exact(settings.resamples),
                )
            )
        if settings.draws:
            paragraphs.append(
                _(
                    "The main result uses each parameter's stated value. The probabilistic analysis runs the cohort "
                    "for {draws} draws of the uncertain parameters, each shared by all the alternatives.",
                    draws=exact(settings.draws),
                )
            )
        return paragraphs

    def _findings(self) -> Iterator[Finding]:
        yield from self._results.comparison().findings(self.settings.threshold, *self.settings.thresholds)
        yield from self._totals()
        yield from self._across_cases()
        yield from self._prediction()
        yield from self._noise()
        yield from self._cautions()

    def _live_findings(self) -> Iterator[Finding]:
        yield next(self._results.comparison().findings(self.settings.threshold))
        yield from self._across_cases()

    def _totals(self) -> Iterator[Finding]:
        units = self._units
        for row in self.means().itertuples() if len(self._results.names) <= 3 else ():
            text = _(
                "Per patient, {name} costs {cost} and gives {effect} {outcome}.",
                name=row.strategy,
                cost=units.money(row.cost),
                effect=number(row.effect),
                outcome=units.outcome,
            )
            yield Finding(text, summary=False)

    def _across_cases(self) -> Iterator[Finding]:
        results, threshold = self._results, self.settings.threshold
        if len(results.cases) == 1 or len(results.names) == 1:
            return
        if threshold is None:
            yield from self._icers_across_cases()
            return
        chosen = results.comparison().best(threshold)
        others = [
            _("{names} under “{case}”", names=series(best), case=results.case_name(case))
            for case in results.cases
            if (best := results.comparison(case).best(threshold)) != chosen
        ]
        if others:
            yield Finding(_("The choice differs in some analyses: {others}.", others=series(others)), caution=True)
        else:
            yield Finding(_("The choice is the same in every scenario and perspective."))

    def _icers_across_cases(self) -> Iterator[Finding]:
        results, units = self._results, self._units
        if len(results.names) != 2:
            return
        rows = pd.concat(results.comparison(case).frame for case in results.cases).set_index("strategy")
        for name, other in (results.names, results.names[::-1]):
            values = {"name": name, "other": other, "all": len(results.cases)}
            if count := int((rows.loc[other, "status"] == "dominated").sum()):
                text = _(
                    "In {count} of the {all} analyses, {name} costs no more and gives no less than {other}.",
                    count=count,
                    **values,
                )
                yield Finding(text)
            if len(icers := rows.loc[name, "icer"].dropna()):
                icer = units.per_unit(icers.max())
                if len(icers) > 1:
                    icer = _("{low} to {high}", low=units.money(icers.min()), high=icer)
                text = _(
                    "In {count} of the {all} analyses, {name} costs more and gives more than {other}, at {icer}.",
                    count=len(icers),
                    icer=icer,
                    **values,
                )
                yield Finding(text)

    def _prediction(self) -> Iterator[Finding]:
        results, units = self._results, self._units
        if not self.settings.cohort_size or len(results.names) != 2:
            return
        row = results.predictions.iloc[results.cases.index((results.scenario, results.perspective))]
        yield Finding(
            _(
                "In 95% of cohorts of {size} patients, the extra cost of {name} per patient lies from {low} to "
                "{high}, and its gain from {least} to {most}.",
                size=exact(self.settings.cohort_size),
                name=row.strategy,
                low=units.money(row.cost_lower),
                high=units.money(row.cost_upper),
                least=number(row.effect_lower),
                most=units.health(row.effect_upper),
            ),
            summary=False,
        )

    def _noise(self) -> Iterator[Finding]:
        results, threshold = self._results, self.settings.threshold
        if not self.settings.patients or len(results.names) == 1:
            return
        cost, effect = results.run().outcomes(results.perspective)
        yield from self._noisy_icers(cost, self.settings.sign * effect)
        if threshold is None:
            return
        benefit = threshold * self.settings.sign * effect - cost
        second, first = np.argsort(benefit.mean(axis=1))[-2:]
        lead = benefit[first] - benefit[second]
        if lead.mean() < 2 * standard_error(lead):
            text = _(
                "The lead of {name} over {other} is within twice its Monte Carlo error. Simulate more patients.",
                name=results.names[first],
                other=results.names[second],
            )
            yield Finding(text, caution=True)

    def _noisy_icers(self, cost: Floats, gain: Floats) -> Iterator[Finding]:
        names = self._results.names
        for row in self._results.comparison().frame.dropna(subset="icer").itertuples():
            pair = [names.index(row.comparator), names.index(row.strategy)]
            # The delta method, on each patient's difference.
            residuals = np.diff(cost[pair] - row.icer * gain[pair], axis=0)[0]
            error = float(standard_error(residuals)) / row.delta_effect
            if error > NOISY_ICER * row.icer:
                text = _(
                    "The ICER of {name} has a Monte Carlo error of {error}. More patients would make it smaller.",
                    name=row.strategy,
                    error=self._units.per_unit(error),
                )
                yield Finding(text, caution=True, summary=False)

    def _cautions(self) -> Iterator[Finding]:
        results = self._results
        model, view = results.model, results.model.perspectives[results.perspective]
        if not view.cost_discount and results.years[-1] > 1 + 1e-9:
            yield Finding(_("The model states no discount rate, so nothing is discounted."), NEITHER, caution=True)
        if model.dead and (alive := results.alive[:, -1].max()) > ALIVE_AT_THE_END:
            text = _(
                "Up to {share} of the cohort is still alive when the model ends. What happens to them later is not "
                "counted.",
                share=percent(alive),
            )
            yield Finding(text, EFFECT, summary=False)
        varying = [self.data.label(item.name) for item in model.used if item.varies]
        if varying and (self.settings.draws or not self.settings.patients):
            text = _(
                "A cohort holds what varies between patients at its mean, which can bias its results: {names}. Only "
                "the simulation of individuals lets them vary.",
                names=series(varying, 4),
            )
            yield Finding(text, NEITHER, caution=True, summary=False)
        if unused := self._unused():
            text = _("These parameters have no part in any result: {names}.", names=series(unused))
            yield Finding(text, caution=True, summary=False)

    def _unused(self) -> list[str]:
        programs = [program for run in self.data.cohorts.values() for program in run.model.programs.values()]
        used = {name for program in programs for name in (*program.level, *program.inputs)}
        used |= {name.rpartition(".")[0] for name in used}  # A Dirichlet is used through its shares.
        return [name for name in self.data.keys.parameters if name not in used]

    def _sliders(self) -> Sequence[Slider]:
        if len(self._results.names) == 1:
            return []
        return [threshold_slider(self._units, self._results.comparison().threshold_end(self.settings.threshold))]

    def _table_incremental(self) -> Table:
        return cost_is_modelled(self._results.comparison().incremental_table())

    def _table_net_benefit(self) -> Table | None:
        return self._results.comparison().net_benefit_table(self.settings.threshold)

    def _table_optimal(self) -> Table:
        return self._results.comparison().optimal_table(self.settings.threshold)

    def _table_undiscounted(self) -> Table:
        return self._results.undiscounted_table()

    def _table_categories(self) -> Table | None:
        return self._results.category_table() if len(self._results.model.categories) > 1 else None

    def _table_scenarios(self) -> Table | None:
        return self._results.scenario_table() if len(self._results.cases) > 1 else None

    def _table_individuals(self) -> Table | None:
        if not self.settings.patients:
            return None
        results = self._results
        note = _("The percentiles show how much single patients differ.")
        return results.spread_table(_("The simulated patients"), *results.run().outcomes(results.perspective), note)

    def _table_prediction(self) -> Table | None:
        return self._results.prediction_table() if self.settings.cohort_size and len(self._results.names) > 1 else None

    def _table_uncertainty(self) -> Table | None:
        if not self.settings.draws:
            return None
        draws, note = self.draws(), _("The percentiles show the uncertainty that comes from the parameters.")
        return self._results.spread_table(_("Probabilistic results per patient"), draws.cost.T, draws.effect.T, note)

    def _table_occupancy(self) -> Table:
        return self._results.occupancy_table()

    def _table_trace(self) -> Table:
        return self._results.trace_table()

    def _table_parameters(self) -> Table | None:
        return description.parameter_table(self.data, self._results.scenario) if self._results.model.inputs else None

    def _table_formulas(self) -> Table:
        return description.formula_table(self.data, self._results.model)

    def _figure_trace(self) -> Figure:
        results = self._results
        many = len(results.names) > models.MOST_PANELS
        return Figure(
            _("The cohort over time"),
            _("The share of the cohort in each state over time, for each alternative."),
            lambda ax: models.trace(ax, results.names, results.model.states, results.years, results.run().trace),
            depends=EFFECT,
            height=models.trace_height(len(results.names)),
            note=_("The first {count} alternatives are shown.", count=models.MOST_PANELS) if many else "",
        )

    def _figure_diagram(self) -> Figure:
        model = self._results.model
        targets = [sorted(row) or [state] for state, row in enumerate(model.rows)]
        return Figure(
            _("The model's states and transitions"),
            _("The moves that are possible between {states}.", states=series(model.states)),
            lambda ax: models.diagram(ax, model.states, targets, model.dead),
            depends=NEITHER,
            height=models.diagram_height(len(model.states)),
        )

    def _figure_survival(self) -> Figure | None:
        results = self._results
        if not results.model.dead:
            return None
        dead = series(results.model.states[state] for state in results.model.dead)
        return Figure(
            _("Survival"),
            _("The share of the cohort that is alive over time, for each alternative."),
            lambda ax: models.survival(ax, results.names, results.years, results.alive),
            depends=EFFECT,
            height=3.0,
            note=_("Alive means in any state but {dead}.", dead=dead),
        )

    def _figure_categories(self) -> Figure | None:
        results = self._results
        if len(results.model.categories) < 2:
            return None
        counted = results.model.perspectives[results.perspective].categories
        costs = {description.category_name(name): results.category_costs[name] for name in counted}
        return Figure(
            _("What the costs consist of"),
            _("Each alternative's discounted cost per patient, divided into categories."),
            lambda ax: models.categories(ax, results.names, costs, self._units),
            height=min(6.0, 1.3 + 0.45 * len(results.names)),
        )

    def _figure_prediction(self) -> Figure | None:
        if (table := self._table_prediction()) is None:
            return None
        several = len(self._results.names) > 2
        panels: dict[str, dict[str, tuple[Floats, Floats]]] = {}
        for row in table.frame.fillna({"perspective": ""}).itertuples():
            name = ", ".join([row.strategy] * several + [row.scenario] * (len(self.data.cohorts) > 1)) or row.strategy
            panels.setdefault(row.perspective, {})[name] = (
                np.array([row.effect_lower, row.delta_effect, row.effect_upper]),
                np.array([row.cost_lower, row.delta_cost, row.cost_upper]),
            )
        return Figure(
            table.caption,
            _("Extra cost against extra outcome, with a cross for the prediction intervals of each."),
            lambda ax: models.prediction(ax, panels, self._units),
            note=table.note,
        )

    def _figure_frontier(self) -> Figure | None:
        return (
            self._results.comparison().frontier_figure(self.settings.threshold)
            if len(self._results.names) > 1
            else None
        )
