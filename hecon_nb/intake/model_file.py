"""A model file: its tables, its model under each scenario, and the proof that each one runs."""

import posixpath
from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from typing import Any

from hecon_nb import limits
from hecon_nb.errors import InputError, located, position, quoted, suggestion
from hecon_nb.intake.keys import validate
from hecon_nb.intake.model_builder import BASE, Builder
from hecon_nb.intake.model_keys import ModelKeys, ParameterKeys
from hecon_nb.intake.model_parameters import Formulas, read_tables
from hecon_nb.intake.reader import Reader
from hecon_nb.methods import markov_cohort, markov_work
from hecon_nb.methods.markov_scope import Run

SCENARIO_KEYS = ("cycles", "counting", "discount", "start")  # What a scenario may change besides parameters.


@dataclass(frozen=True, repr=False)
class ModelFile:
    """A model under each of its scenarios, with the cohort's results, which prove each one sound."""

    name: str
    keys: ModelKeys
    cohorts: Mapping[str, Run]
    described: Mapping[str, Mapping[str, ParameterKeys]]  # Labels and sources, by scenario and parameter.

    def scenario(self, name: str | None) -> str:
        if name is not None:
            position(name, self.keys.scenarios, "scenario", "scenario")
        return name or BASE

    def perspective(self, name: str | None) -> str:
        if name is not None:
            position(name, self.keys.perspectives, "perspective", "perspective")
        return name or next(iter(self.keys.perspectives), BASE)

    def label(self, name: str) -> str:
        """What the dossier calls a parameter. A Dirichlet's share takes its group's label."""
        described = self.described[BASE]
        if name in described:
            return described[name].label or name
        group, _, outcome = name.rpartition(".")
        label = described[group].label if group in described else None
        return f"{label}: {outcome}" if label else name

    def __repr__(self) -> str:
        keys = self.keys
        return f"A Markov model of {', '.join(keys.strategies)}: {keys.cycles:,} cycles in {', '.join(keys.states)}"


def read_model(model: str | Mapping[str, Any], reader: Reader, decimal: str | None) -> ModelFile:
    """A model from a file's name, or from the keys that the file would hold."""
    name, given = (model, reader.yaml(model)) if isinstance(model, str) else ("`model`", model)
    with located(name):
        keys, formulas = validate(ModelKeys, given, decimal), Formulas(decimal)
        folder = posixpath.dirname(model.replace("\\", "/")) if isinstance(model, str) else ""
        read_tables(keys.tables, folder, reader, formulas)
        base = Builder(keys, formulas)
        models, described = {BASE: base.build()}, {BASE: base.described}
        for scenario, changes in keys.scenarios.items():
            with within(scenario):
                builder = Builder(_changed(keys, changes, decimal), formulas)
                models[scenario], described[scenario] = builder.build(), builder.described
        rows = [len(each.strategies) * len(each.states) * (each.cycles + 1) for each in models.values()]
        limits.at_most(max(rows), markov_work.TRACE_ROWS, "states times cycles times strategies")
        limits.at_most(sum(rows), 10 * markov_work.TRACE_ROWS, "states times cycles times strategies and scenarios")
        markov_work.allow(sum(markov_work.cohort_steps(each, 10) for each in models.values()), "cycles or tunnels")
        cohorts = {}
        for scenario, each in models.items():
            with within(scenario):
                cohorts[scenario] = markov_cohort.run(each)
    return ModelFile(name, keys, cohorts, described)


def within(scenario: str) -> AbstractContextManager[None]:
    return located(f"scenario {quoted(scenario)}") if scenario else nullcontext()


def _changed(keys: ModelKeys, changes: Mapping[str, Any], decimal: str | None) -> ModelKeys:
    """The keys as a scenario has them."""
    for name, value in changes.items():
        if value is None:
            raise InputError(f"{quoted(name)} has no value. Give it one.")
        if setters := [strategy for strategy, overrides in keys.strategies.items() if name in overrides]:
            raise InputError(
                f"the strategy {quoted(setters[0])} sets {quoted(name)} itself, so the change would pass it by. "
                "Let the strategy refer to a parameter of its own, and change that one."
            )
        if name in keys.parameters and name in SCENARIO_KEYS:
            raise InputError(f"{quoted(name)} is both a parameter and a key of the model. Rename the parameter.")
        if name not in keys.parameters and name not in SCENARIO_KEYS:
            raise InputError(
                f"there is no parameter {quoted(name)}. {suggestion(name, [*keys.parameters, *SCENARIO_KEYS])}"
            )
    parameters = {name: changes.get(name, value) for name, value in keys.parameters.items()}
    structure = {name: value for name, value in changes.items() if name not in keys.parameters}
    if "discount" in structure:  # It holds for every perspective, or the scenario would pass some of them by.
        structure["perspectives"] = {
            name: {**view, "discount": None} if isinstance(view, Mapping) else view
            for name, view in keys.perspectives.items()
        }
    return validate(ModelKeys, dict(keys) | structure | {"parameters": parameters}, decimal)
