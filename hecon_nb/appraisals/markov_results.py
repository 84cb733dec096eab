"""A Markov model's results under each scenario and perspective, and the tables that break them down."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from hecon_nb.appraisals.comparison import Comparison
from hecon_nb.appraisals.markov_description import category_name, icer_text, scenario_name
from hecon_nb.errors import located
from hecon_nb.intake.model_file import ModelFile, within
from hecon_nb.intake.types.markov import DRAWS, Settings, check, check_draws
from hecon_nb.methods import markov_cohort, markov_individuals, model_inputs, one_way
from hecon_nb.methods.draws import Draws, Floats
from hecon_nb.methods.markov_model import COUNTING
from hecon_nb.methods.markov_scope import Run
from hecon_nb.report.content import BOTH, EFFECT, NEITHER, Column, Record, Table
from hecon_nb.report.language import _, decimals_for, exact, fixed
from hecon_nb.report.units import Units

LANDMARK_YEARS = (0.25, 0.5, 1, 2, 5, 10, 20, 50)

Case = tuple[str, str]  # A scenario and a perspective.


def standard_error(values: Floats) -> Floats:
    """Of the mean along the last axis."""
    return np.asarray(values.std(axis=-1, ddof=1) / math.sqrt(values.shape[-1]))


def _decimals(row: Record) -> int:
    """As far as the second digit of the Monte Carlo error."""
    if row["se"] <= 1e-9 * abs(row["mean"]):
        return decimals_for([row["mean"]])
    return min(12, max(0, 1 - math.floor(math.log10(row["se"]))))


def strategy_column() -> Column:
    return Column("strategy", _("Intervention"), depends=NEITHER)


def cost_is_modelled(table: Table) -> Table:
    """A model's costs follow from the same transitions as its effects, so they would betray either input."""
    return replace(table, columns=[replace(c, depends=BOTH) if c.key == "cost" else c for c in table.columns])


class Results:
    """Nothing here depends on the threshold. Each scenario is run when it is first asked for."""

    def __init__(self, file: ModelFile, settings: Settings, units: Units) -> None:
        check(settings, file)
        self.file, self.settings, self.units = file, settings, units
        self.scenario, self.perspective = file.scenario(settings.scenario), file.perspective(settings.perspective)
        self.model = file.cohorts[self.scenario].model
        self.names = list(self.model.strategies)
        self.comparator = self.names.index(settings.comparator or self.names[0])
        self.cases: list[Case] = [(scenario, view) for view in self.model.perspectives for scenario in file.cohorts]
        self.years = np.arange(self.model.cycles + 1.0) * self.model.cycle_years
        self._runs: dict[str, Run] = {} if settings.patients else dict(file.cohorts)
        self._comparisons: dict[Case, Comparison] = {}

    def run(self, scenario: str | None = None) -> Run:
        scenario = self.scenario if scenario is None else scenario
        if scenario not in self._runs:
            assert self.settings.patients
            with located(self.file.name), within(scenario):
                model = self.file.cohorts[scenario].model
                self._runs[scenario] = markov_individuals.simulate(model, self.settings.patients, self.settings.seed)
        return self._runs[scenario]

    def comparison(self, case: Case | None = None) -> Comparison:
        case = case or (self.scenario, self.perspective)
        if case not in self._comparisons:
            cost, effect = self.run(case[0]).outcomes(case[1])
            means = {"strategy": self.names, "cost": cost.mean(axis=1), "effect": effect.mean(axis=1)}
            errors = (
                {"cost_se": standard_error(cost), "effect_se": standard_error(effect)} if self.settings.patients else {}
            )
            self._comparisons[case] = Comparison(pd.DataFrame(means | errors), self.units)
        return self._comparisons[case]

    def case_name(self, case: Case) -> str:
        parts = [scenario_name(case[0])] * (len(self.file.cohorts) > 1) + [case[1]] * (len(self.model.perspectives) > 1)
        return ", ".join(parts)

    @cached_property
    def draws(self) -> Draws:
        check_draws(self.settings, self.file)
        drawn = model_inputs.draw(self.model.inputs.values(), self.settings.draws or DRAWS, self.settings.seed)
        used = {item.name: drawn[item.name] for item in self.model.used if item.uncertain}
        with located(self.file.name):
            cost, effect = markov_cohort.evaluate(self.model, self.perspective, used, lambda at: f"draw {at + 1}")
        labels = {name: self.file.label(name) for name in used}
        return Draws(tuple(self.names), cost, effect, parameters=pd.DataFrame(used), labels=labels)

    @cached_property
    def alive(self) -> Floats:
        """Strategy × time."""
        return np.asarray(np.delete(self.run().trace, self.model.dead, axis=2).sum(axis=2))

    def years_in(self, shares: Floats) -> Floats:
        """Undiscounted years from shares over time (the second axis), counted as the model counts."""
        early, late = COUNTING[self.model.counting]
        return np.asarray((early * shares[:, :-1] + late * shares[:, 1:]).sum(axis=1) * self.model.cycle_years)

    def _table(self, caption: str, frame: pd.DataFrame, columns: list[Column], note: str = "") -> Table:
        return Table(caption, frame, columns, rows=NEITHER, fixed_order=True, note=note)

    def undiscounted_table(self) -> Table:
        run, units = self.run(), self.units
        cost, effect = run.outcomes(self.perspective)
        plain = run.by_cycle.sum(axis=1)
        frame = pd.DataFrame(
            {
                "strategy": self.names,
                "cost": cost.mean(axis=1),
                "undiscounted_cost": plain[:, run.accounts(self.perspective)].sum(axis=1),
                "effect": effect.mean(axis=1),
                "undiscounted_effect": plain[:, 0],
                "life_years": self.years_in(self.alive) if self.model.dead else math.nan,
            }
        )
        columns = [
            strategy_column(),
            Column("cost", units.in_money(_("Discounted cost")), "money"),
            Column("undiscounted_cost", units.in_money(_("Undiscounted cost")), "money"),
            Column("effect", units.in_outcome(_("Discounted outcome")), "number", EFFECT),
            Column("undiscounted_effect", units.in_outcome(_("Undiscounted outcome")), "number", EFFECT),
            Column("life_years", _("Years alive, undiscounted"), "number", EFFECT),
        ]
        return self._table(
            _("Results per patient, with and without discounting"), frame, columns[: 5 + bool(self.model.dead)]
        )

    @cached_property
    def category_costs(self) -> dict[str, Floats]:
        """Each strategy's discounted cost in every category, counted or not."""
        return dict(zip(self.model.categories, self.run().discounted(self.perspective).mean(axis=2).T[1:], strict=True))

    def category_table(self) -> Table:
        counted, units = self.model.perspectives[self.perspective].categories, self.units
        plain = dict(zip(self.model.categories, self.run().by_cycle.sum(axis=1).T[1:], strict=True))
        rows = [
            (name, category, category in counted, costs[at], costs[at] - costs[self.comparator], plain[category][at])
            for at, name in enumerate(self.names)
            for category, costs in self.category_costs.items()
        ]

        def words(row: Record) -> str:
            name = category_name(row["category"])
            return name if row["counted"] else _("{category} (not counted)", category=name)

        table = self._table(
            _("Cost per patient by category"),
            pd.DataFrame(rows, columns=["strategy", "category", "counted", "cost", "delta_cost", "undiscounted_cost"]),
            [
                strategy_column(),
                Column("category", _("Category"), depends=NEITHER, words=words),
                Column("cost", units.in_money(_("Discounted cost")), "money"),
                Column("delta_cost", units.in_money(_("ΔC")), "money"),
                Column("undiscounted_cost", units.in_money(_("Undiscounted cost")), "money"),
            ],
        )
        return replace(table, note=self._against() + " " + _("A negative cost is a saving or a gain."))

    def _against(self) -> str:
        return _("Differences are from {comparator}.", comparator=self.names[self.comparator])

    def trace_table(self) -> Table:
        levels = [self.names, range(self.model.cycles + 1), self.model.states]
        frame = pd.MultiIndex.from_product(levels, names=["strategy", "cycle", "state"]).to_frame(index=False)
        columns = [
            strategy_column(),
            Column("cycle", _("Cycle"), "count", NEITHER),
            Column("state", _("State"), depends=NEITHER),
            Column("share", _("Share of the cohort"), "percent", EFFECT),
        ]
        return self._table(_("The cohort trace"), frame.assign(share=self.run().trace.ravel()), columns)

    def occupancy_table(self) -> Table:
        """Years in each state, and its share at a few round times."""
        model = self.model
        landmarks = {round(year / model.cycle_years) for year in LANDMARK_YEARS}
        cycles = [0, *sorted(cycle for cycle in landmarks if 0 < cycle < model.cycles)[-4:], model.cycles]
        frame = pd.MultiIndex.from_product([self.names, model.states], names=["strategy", "state"]).to_frame(
            index=False
        )
        frame["years"] = self.years_in(self.run().trace).ravel()
        columns = [strategy_column(), Column("state", _("State"), depends=NEITHER)]
        for cycle in cycles:
            frame[f"cycle_{cycle}"] = self.run().trace[:, cycle].ravel()
            heading = _("Year {year}", year=exact(round(self.years[cycle], 3)))
            columns.append(Column(f"cycle_{cycle}", heading, "percent", EFFECT))
        columns.append(Column("years", _("Years in the state"), "number", EFFECT, decimals=2))
        return self._table(
            _("Where the cohort is over time"), frame, columns, _("Years in a state are not discounted.")
        )

    def _case_frame(self, case: Case) -> pd.DataFrame:
        """The incremental analysis in the model's order, and the differences from the comparator."""
        frame = self.comparison(case).frame.set_index("strategy").loc[self.names].reset_index()
        frame.insert(0, "scenario", scenario_name(case[0]))
        frame.insert(0, "perspective", case[1] or None)
        for key, values in (("extra_cost", frame["cost"]), ("extra_effect", self.settings.sign * frame["effect"])):
            frame[key] = [
                math.nan
                if at == self.comparator
                else float(one_way.difference(values.to_numpy(), (at, self.comparator)))
                for at in range(len(self.names))
            ]
        if self.settings.patients:
            for key, values in zip(("extra_cost", "extra_effect"), self.run(case[0]).outcomes(case[1]), strict=True):
                frame[f"{key}_se"] = np.where(
                    frame[key].isna(), np.nan, standard_error(values - values[self.comparator])
                )
        return frame

    def scenario_table(self) -> Table:
        usual = cost_is_modelled(self.comparison().incremental_table())
        columns, note = list(usual.columns), usual.note
        if len(self.names) == 1:
            columns, note = columns[:3], ""
        elif len(self.names) == 2:
            # Of two, the same one is the comparator throughout, so that the rows can be read against each other.
            def icer(row: Record) -> str:
                return "–" if row["extra_cost"] is None else icer_text(row["extra_cost"], row["extra_effect"])

            delta_cost, delta_effect, ratio = columns[3:6]
            columns[3:] = (
                replace(delta_cost, key="extra_cost"),
                replace(delta_effect, key="extra_effect"),
                replace(ratio, words=icer),
            )
            note = self._against() + " " + _("Dominant: it costs no more and gives no less.")
            if self.settings.patients:
                columns.insert(5, Column("extra_effect_se", "±", "number"))
                columns.insert(4, Column("extra_cost_se", "±", "money"))
                note += " " + _("±: the Monte Carlo error of the difference.")
        if len(self.file.cohorts) > 1:
            columns.insert(0, Column("scenario", _("Scenario"), depends=NEITHER))
        frame = pd.concat(map(self._case_frame, self.cases), ignore_index=True)
        table = self._table(_("Results by scenario and perspective"), frame, columns, note)
        return replace(table, section=(lambda row: row["perspective"]) if len(self.model.perspectives) > 1 else None)

    def _spread_rows(self, cost: Floats, effect: Floats) -> Iterator[tuple[object, ...]]:
        """For strategy × replicate values: each one's mean, its error and its middle 95%, then the differences."""
        gain, other = self.settings.sign * effect, self.comparator
        for at, name in enumerate(self.names):
            quantities = {"cost": cost[at], "effect": effect[at]}
            if at != other:
                quantities |= {"delta_cost": cost[at] - cost[other], "delta_effect": gain[at] - gain[other]}
            for quantity, values in quantities.items():
                yield name, quantity, values.mean(), float(standard_error(values)), *np.percentile(values, [2.5, 97.5])

    def spread_table(self, caption: str, cost: Floats, effect: Floats, note: str) -> Table:
        units = self.units
        names = {
            "cost": units.in_money(_("Total cost")),
            "effect": units.in_outcome(_("Outcome")),
            "delta_cost": units.in_money(_("ΔC")),
            "delta_effect": units.in_gain(_("ΔE")),
        }

        def shown(key: str, heading: str) -> Column:
            return Column(key, heading, "number", words=lambda row: fixed(row[key], _decimals(row)))

        return self._table(
            caption,
            pd.DataFrame(
                self._spread_rows(cost, effect), columns=["strategy", "quantity", "mean", "se", "lower", "upper"]
            ),
            [
                strategy_column(),
                Column("quantity", _("Quantity"), depends=NEITHER, words=lambda row: names[row["quantity"]]),
                shown("mean", _("Mean")),
                shown("se", _("Monte Carlo error")),
                shown("lower", _("2.5th percentile")),
                shown("upper", _("97.5th percentile")),
            ],
            f"{note} {self._against()}" if len(self.names) > 1 else note,
        )

    @cached_property
    def predictions(self) -> pd.DataFrame:
        """Differences from the comparator between two separate cohorts of the stated size, for each case."""
        settings = self.settings
        assert settings.cohort_size
        outcomes = np.array([self.run(scenario).outcomes(view) for scenario, view in self.cases])
        outcomes[:, 1] *= settings.sign
        cohorts = [
            markov_individuals.cohort_means(
                outcomes[:, :, at].reshape(-1, outcomes.shape[-1]).T,
                settings.cohort_size,
                settings.resamples,
                model_inputs.stream(settings.seed, f"cohorts of {name}"),
            ).T.reshape(len(self.cases), 2, -1)
            for at, name in enumerate(self.names)
        ]
        rows = []
        for index, (scenario, view) in enumerate(self.cases):
            for at, name in enumerate(self.names):
                if at != self.comparator:
                    means = (outcomes[index, :, at] - outcomes[index, :, self.comparator]).mean(axis=1)
                    ends = np.percentile(cohorts[at][index] - cohorts[self.comparator][index], [2.5, 97.5], axis=1)
                    rows.append(
                        (view or None, scenario_name(scenario), name, means[0], *ends[:, 0], means[1], *ends[:, 1])
                    )
        numbers = ["delta_cost", "cost_lower", "cost_upper", "delta_effect", "effect_lower", "effect_upper"]
        return pd.DataFrame(rows, columns=["perspective", "scenario", "strategy", *numbers])

    def prediction_table(self) -> Table:
        units, lower, upper = self.units, _("Lower limit"), _("Upper limit")
        columns = [
            Column("scenario", _("Scenario"), depends=NEITHER),
            strategy_column(),
            Column("delta_cost", units.in_money(_("ΔC")), "money"),
            Column("cost_lower", lower, "money"),
            Column("cost_upper", upper, "money"),
            Column("delta_effect", units.in_gain(_("ΔE")), "number", EFFECT),
            Column("effect_lower", lower, "number", EFFECT),
            Column("effect_upper", upper, "number", EFFECT),
        ]
        table = self._table(
            _("95% prediction intervals for a cohort of {size} patients", size=exact(self.settings.cohort_size or 0)),
            self.predictions,
            columns[len(self.file.cohorts) == 1 :],
            self._against() + " " + _("The intervals show chance among patients, not uncertainty about parameters."),
        )
        return replace(table, section=(lambda row: row["perspective"]) if len(self.model.perspectives) > 1 else None)
