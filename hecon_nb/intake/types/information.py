"""The keys and input of `information`."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Annotated, Any, Literal, Self

import pandas as pd
from pydantic import BeforeValidator, Field, model_validator

from hecon_nb import limits
from hecon_nb.errors import InputError, listed, quoted, refuse, suggestion
from hecon_nb.intake.draws import in_draw_order, read_draws
from hecon_nb.intake.keys import Amount, AnyCase, Count, File, Keys, Name, Number, OneOrMore, Probability
from hecon_nb.intake.reader import Reader, file_name
from hecon_nb.intake.rivals import RivalSettings
from hecon_nb.methods import information
from hecon_nb.methods.draws import Draws

LARGEST_STUDY = 1_000_000
FEWEST_REGRESSED = 10


class Group(Keys):
    name: Name | None = Field(None, description="What to call the group; by default, its parameters")
    parameters: Annotated[list[Name], OneOrMore] = Field(
        min_length=1, max_length=100, description="The parameters that would be learnt together"
    )


def _groups(value: Any) -> Any:
    """Groups may be lists of names, one such list alone, or such lists under names."""
    if isinstance(value, Mapping):
        return [{"name": name, "parameters": members} for name, members in value.items()]
    if not isinstance(value, (list, tuple)):
        raise ValueError("give lists of parameters, as in [[a, b], [c, d]] or {Utilities: [a, b]}")
    if value and all(isinstance(item, str) for item in value):
        value = [value]
    return [item if isinstance(item, (Mapping, Group)) else {"parameters": item} for item in value]


class Study(Keys):
    name: Name = Field(description="What to call the study")
    design: Annotated[Literal["binary", "trial_binary", "normal"], AnyCase] = Field(
        description="binary (one proportion), trial_binary (a proportion in each of two arms) or normal (means)"
    )
    parameters: Annotated[list[Name], OneOrMore] = Field(
        min_length=1, max_length=4, description="The parameters that the study measures"
    )
    n: Annotated[list[Annotated[Count, Field(le=LARGEST_STUDY)]], OneOrMore] = Field(
        [], max_length=40, description="Sizes to tabulate; in a trial, the patients in each arm"
    )
    sd: Annotated[list[Annotated[Number, Field(gt=0)]], OneOrMore] = Field(
        [], description="For `normal`: the standard deviation of one patient's measurement of each parameter"
    )
    fixed_cost: Amount = Field(0.0, description="What the study costs whatever its size")
    cost_per_patient: Amount = Field(0.0, description="What each patient adds, in either arm")

    @model_validator(mode="after")
    def _fits_design(self) -> Self:
        needed = {"binary": 1, "trial_binary": 2}.get(self.design)
        if needed and len(self.parameters) != needed:
            what = "one parameter" if needed == 1 else "two parameters, one for each arm"
            raise ValueError(f"a {self.design} study measures {what}, not {len(self.parameters)}. Correct `parameters`")
        if needed and self.sd:
            raise ValueError(f"a {self.design} study has no `sd`. Remove it, or use `design: normal`")
        if not needed and len(self.sd) != len(self.parameters):
            raise ValueError("a normal study needs an `sd` for each parameter: how much one patient's value varies")
        return self

    def cost(self, size: int) -> float:
        arms = 2 if self.design == "trial_binary" else 1
        return self.fixed_cost + self.cost_per_patient * arms * size if size else 0.0


def _studies(value: Any) -> Any:
    return [value] if isinstance(value, Mapping) else value


class Settings(RivalSettings):
    parameters: File = Field(None, description="The parameters' draws, row for row; by default those of the `source`")
    groups: Annotated[list[Group], BeforeValidator(_groups)] = Field(
        [], max_length=50, description="Parameters to value together, as in [[a, b], [c, d]] or {Utilities: [a, b]}"
    )
    studies: Annotated[list[Study], BeforeValidator(_studies)] = Field(
        [], max_length=8, description="Studies to value, each with name, design, parameters, n and its costs"
    )
    size: Count | None = Field(None, le=LARGEST_STUDY, description="A size at which to compare all the studies")
    population: Amount | None = Field(None, gt=0, description="How many people the decision affects each year")
    years: Count = Field(1, ge=1, le=1000, description="For how many years the decision will stand")
    discount: Probability = Field(0.0, lt=1, description="The yearly discount rate, such as 3.5%")


def regressed(settings: Settings, draws: Draws) -> tuple[int, int]:
    """How many draws the regressions use, and about how many regressions there are."""
    singles = 0 if draws.parameters is None else draws.parameters.shape[1]
    fits = singles + len(settings.groups) + information.SIZES_TRIED * len(settings.studies)
    return information.draws_to_regress(len(draws), len(draws.names), fits), fits


def check(settings: Settings, draws: Draws) -> None:
    settings.check_size(draws, 1)
    if draws.parameters is None or draws.parameters.empty:
        if settings.groups or settings.studies:
            raise InputError("`parameters`: groups and studies need the parameters' draws. Name the file of them.")
        return
    if len(draws) < FEWEST_REGRESSED:
        raise InputError(f"{len(draws)} draws are too few to regress on parameters. Give 1,000 or more if you can.")
    used, fits = regressed(settings, draws)
    what = "fitted values (draws times strategies times parameters, groups and study sizes)"
    limits.at_most(2 * used * fits * len(draws.names), information.MOST_FITTED_VALUES, what)
    refuse(_problems(settings, draws.parameters))


def _problems(settings: Settings, parameters: pd.DataFrame) -> Iterator[str]:
    lists = [("groups", group.parameters) for group in settings.groups]
    for key, names in lists + [("studies", study.parameters) for study in settings.studies]:
        for name in names:
            if name not in parameters:
                yield f"`{key}`: there is no parameter called {quoted(name)}. {suggestion(name, parameters.columns)}"
            elif names.count(name) > 1:
                yield f"`{key}`: {quoted(name)} is given twice in one list. Remove one."
    for study in settings.studies:
        if sum(other.name == study.name for other in settings.studies) > 1:
            yield f"`studies`: {quoted(study.name)} is given twice. Give each study a name of its own."
        for name in study.parameters:
            if not study.sd and name in parameters and not parameters[name].between(0, 1).all():
                yield (
                    f"`studies`: {quoted(study.name)} counts events, so {quoted(name)} must lie from 0 to 1, but it "
                    f"runs from {parameters[name].min():g} to {parameters[name].max():g}. Name a probability, or use "
                    "`design: normal`."
                )


def _paired(parameters: pd.DataFrame, numbering: pd.Index | None, settings: Settings) -> pd.DataFrame:
    """The parameters in the order of the costs. Rows paired wrongly would make every parameter look worthless."""
    if numbering is None:
        return in_draw_order(parameters)
    cost = pd.DataFrame(index=numbering)
    files = file_name(settings.data if settings.costs is None else settings.costs), file_name(settings.parameters)
    if numbering.name and parameters.index.name:
        strays = cost.index.symmetric_difference(parameters.index)
        if strays.empty:
            return parameters.loc[in_draw_order(cost).index]
        if set(strays) != {"0", str(len(cost))}:  # One file may count from 0 and the other from 1.
            raise InputError(f"the draws {listed(strays, 5)} are in only one of {files[0]} and {files[1]}. Mend them.")
        return in_draw_order(parameters)
    if not all(frame.index.equals(in_draw_order(frame).index) for frame in (cost, parameters)):
        raise InputError(
            f"it is unclear which rows of {files[0]} and {files[1]} belong together, since the draws of one are "
            "numbered out of order. Give the costs, the effects and the parameters each a column `draw`."
        )
    return parameters


def read(settings: Settings, reader: Reader) -> Draws:
    draws = read_draws(settings, reader)
    if settings.parameters is not None:
        if draws.summary is not None:
            raise InputError(
                "`parameters`: costs and effects sampled from a summary have nothing to do with these rows. Give the "
                "model's own draws of cost and effect."
            )
        parameters = reader.matrix(settings.parameters, settings, "parameter")
        if len(parameters) != len(draws):
            raise InputError(
                f"{file_name(settings.parameters)} has {len(parameters)} draws but the costs and effects have "
                f"{len(draws)}. Each draw needs a row in both."
            )
        draws = replace(draws, parameters=_paired(parameters, draws.numbering, settings).reset_index(drop=True))
    check(settings, draws)
    return draws
