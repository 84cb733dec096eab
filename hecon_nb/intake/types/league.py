"""The keys and input of `league`."""

from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from hecon_nb.errors import quoted, refuse
from hecon_nb.intake import programmes
from hecon_nb.intake.headings import Wanted
from hecon_nb.intake.interventions import Interaction, Interventions
from hecon_nb.intake.keys import File, Name, Number, OneOrMore, Probability
from hecon_nb.intake.programmes import GROUP, Budgets, Names, Programmes
from hecon_nb.intake.reader import Reader
from hecon_nb.methods.frontier import BLUR

_NOT_RESOURCES = {"strategy", "group", "cost", "effect", "draw", "cost_sd", "effect_sd", "correlation"}


class Settings(programmes.SolverSettings):
    lasting: ClassVar[tuple[str, ...]] = ("coverage", "interactions")

    details: File = Field(None, description="A table of strategy, group and resources, where the data cannot hold them")
    budgets: Budgets = Field([], max_length=50, description="Budgets at which to find the best mix, besides `budget`")
    limits: dict[Name, Number] = Field(
        {}, max_length=50, description="The most there is of each other resource, by its column, as in {beds: 100}"
    )
    current: Names = Field([], description="The interventions that are funded today")
    coverage: dict[Name, Annotated[list[Probability], OneOrMore]] = Field(
        {}, description="Levels at which to offer an intervention, pro rata, as in {BCG: [50%, 100%]}"
    )
    interactions: list[Interaction] = Field(
        [], description="Groups whose effects overlap, as in [{between: [DOTS, BCG], burden: 1000}]"
    )


def read(settings: Settings, reader: Reader) -> Programmes:
    refuse(
        f"`limits`: {quoted(name)} is no resource. Limit the total cost with `budget`, and name other columns here."
        for name in settings.limits
        if name.casefold() in _NOT_RESOURCES
    )
    resources = [Wanted(name, required=False) for name in settings.limits]
    data = programmes.read(settings, reader, [GROUP, *resources], settings.details)
    interventions(settings, data)
    return data


def interventions(settings: Settings, data: Programmes) -> Interventions:
    """The options that the keys make of the data, once both are found to agree."""
    refuse(
        f"`limits`: no column {quoted(name)} was read. Add it to the data or to `details`, with each "
        f"intervention's use."
        for name in settings.limits
        if name not in data.table or name in _NOT_RESOURCES
    )
    found = Interventions(data, settings.coverage, settings.interactions)
    found.check_burdens(settings.sign * data.mean("effect", settings))
    if settings.current:
        found.mix(settings.current)
    problems = []
    for name, limit in settings.limits.items():
        least = np.zeros(found.groups.max() + 1)
        np.minimum.at(least, found.groups, found.sums(data.column(name)))
        if least.sum() * (1 + BLUR) > limit:
            problems.append(
                f"`limits`: no mix can keep {quoted(name)} within {limit:,.10g}, for the least that any uses is "
                f"{least.sum():,.10g}. Raise the limit."
            )
    refuse(problems)
    return found
