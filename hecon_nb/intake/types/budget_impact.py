"""The keys and input of `budget-impact`."""

from collections.abc import Iterator
from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import BeforeValidator, Field, ValidationInfo

from hecon_nb.errors import InputError, quoted, refuse, suggestion
from hecon_nb.intake import numbers
from hecon_nb.intake import settings as common
from hecon_nb.intake.keys import Amount, AnyCase, Count, Keys, Name, Number, OneOrMore, Probability
from hecon_nb.intake.reader import Reader
from hecon_nb.intake.types.markov import model_of
from hecon_nb.methods.budget_impact import Market
from hecon_nb.methods.draws import Floats

MOST_YEARS = 100
MOST_TREATMENTS = 100


def _cost(value: object, info: ValidationInfo) -> float:
    return numbers.setting(value, info.context, amount=True)


Cost = Annotated[float, BeforeValidator(_cost)]  # Unlike an Amount, it may be a saving.
ByYear = Annotated[list[Probability], Field(min_length=1, max_length=MOST_YEARS), OneOrMore]


class Shares(Keys):
    current: dict[Name, ByYear] = Field(max_length=MOST_TREATMENTS, description="The shares without the technology")
    new: dict[Name, ByYear] = Field(max_length=MOST_TREATMENTS, description="The shares with the technology")


class Settings(common.Settings):
    inputs: ClassVar[tuple[str, ...]] = ("entrants", "source")
    lasting: ClassVar[tuple[str, ...]] = ("uptake", "budget_covers", "first_year")

    entrants: Annotated[list[Amount], Field(min_length=1, max_length=MOST_YEARS), OneOrMore] | None = Field(
        None, description="How many patients start treatment in each year"
    )
    shares: Shares | None = Field(None, description="Under `current` and `new`, each treatment's share by year")
    costs: dict[Name, Annotated[list[Cost], Field(min_length=1, max_length=1000), OneOrMore]] = Field(
        {}, description="Each treatment's cost per patient, by year since entry"
    )
    source: Name | None = Field(None, description="The id of an earlier markov appraisal whose yearly costs to use")
    uptake: Annotated[Number, Field(ge=0)] = Field(
        1.0, description="The part of the planned change in shares that comes about"
    )
    budget_covers: Annotated[Literal["impact", "total"], AnyCase] = Field(
        "impact", description="Whether the yearly `budget` is for the extra cost (impact) or for all of it (total)"
    )
    first_year: Count = Field(1, le=9999, description="What to call the first year, such as 2027")


def read(settings: Settings, reader: Reader) -> Market:
    unchanged = settings.entrants is None and settings.shares is None and not settings.costs
    if (
        settings.source
        and unchanged
        and isinstance(earlier := getattr(reader.source(settings.source), "data", None), Market)
    ):
        check_uptake(earlier, settings.uptake)
        return earlier
    refuse(f"`{key}`: this key is needed. Add it." for key in ("entrants", "shares") if getattr(settings, key) is None)
    assert settings.entrants and settings.shares
    years, sides = len(settings.entrants), settings.shares.model_dump()
    treatments = tuple(dict.fromkeys([*sides["current"], *sides["new"]]))
    modelled = {} if settings.source is None else _modelled(reader, settings.source, years)
    refuse(_problems(settings, sides, treatments, [*settings.costs, *modelled]))
    current, planned = (
        np.array([np.broadcast_to(side.get(name, 0.0), years) for name in treatments]).reshape(-1, years)
        for side in sides.values()
    )
    refuse(
        f"`shares > {side}`: the shares in year {year} sum to {total:.10g}. They must sum to 1. Correct them."
        for side, shares in zip(sides, (current, planned), strict=True)
        for year, total in enumerate(shares.sum(axis=0), settings.first_year)
        if abs(total - 1) > 1e-8
    )
    costs = np.zeros((len(treatments), years))
    for row, name in zip(costs, treatments, strict=True):
        given = (settings.costs[name] if name in settings.costs else modelled[name])[:years]
        row[: len(given)] = given
    from_model = tuple(name for name in treatments if name not in settings.costs)
    market = Market(treatments, np.array(settings.entrants), current, planned, costs, from_model)
    check_uptake(market, settings.uptake)
    return market


def check_uptake(market: Market, uptake: float) -> None:
    if uptake > market.most_uptake * (1 + 1e-9):
        raise InputError(
            f"`uptake`: {uptake:g} times the planned change would make a share negative. It can be at most "
            f"{market.most_uptake:.4g}."
        )


def _modelled(reader: Reader, name: str, years: int) -> dict[str, Floats]:
    source = reader.source(name)
    file = model_of(source, name)
    model = file.cohorts[file.scenario(source.settings.scenario)].model
    if model.cycles * model.cycle_years < years - 1e-9:
        raise InputError(
            f"`source`: the model ends after {model.cycles * model.cycle_years:g} years, but `entrants` covers "
            f"{years}. Give the model more cycles, or give fewer years."
        )
    return dict(zip(model.strategies, source.yearly_costs(years), strict=True))


def _problems(
    settings: Settings, sides: dict[str, dict[str, list[float]]], treatments: tuple[str, ...], priced: list[str]
) -> Iterator[str]:
    years = len(settings.entrants or ())
    for side, shares in sides.items():
        for name, values in shares.items():
            if len(values) not in {1, years}:
                yield (
                    f"`shares > {side} > {name}`: there are {len(values)} shares for {years} years of `entrants`. "
                    "Give one for each year, or one for all."
                )
    for name in treatments:
        if name not in priced:
            hint = suggestion(name, priced) if priced else ""
            yield f"`costs`: there is no cost for {quoted(name)}. Add it; write 0 if it has none. {hint}".rstrip()
    # A misspelt name would let a model's costs stand in unnoticed. Otherwise a price that nobody pays does no harm.
    for name in settings.costs if any(name not in settings.costs for name in treatments) else ():
        if name not in treatments:
            yield f"`costs`: no treatment under `shares` is called {quoted(name)}. {suggestion(name, treatments)}"
