"""The keys and input of `portfolio`."""

from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field, TypeAdapter, ValidationError, ValidationInfo, WithJsonSchema

from hecon_nb import limits
from hecon_nb.errors import InputError, position, quoted, refuse
from hecon_nb.intake import programmes
from hecon_nb.intake.keys import Name, Number, OneOrMore, Probability
from hecon_nb.intake.programmes import Budgets, Programmes, refuse_unknown
from hecon_nb.intake.reader import Reader
from hecon_nb.methods.draws import Draws, Floats

MOST_PROGRAMMES = 100
MOST_REALLOCATED = 5_000_000  # Each split of each budget passes over all these values.
# A normal cost this many standard deviations above zero reaches it once in a million draws.
_CLEAR_OF_ZERO = 4.75


def _split(value: Any, info: ValidationInfo) -> Any:
    adapter: TypeAdapter[Any] = TypeAdapter(dict[Name, Probability] if isinstance(value, dict) else Probability)
    try:
        return adapter.validate_python(value, context=info.context)
    except ValidationError:
        raise ValueError(
            f"give a share from 0 to 1, or a split as in {{A: 0.2, B: 0.8}}, not {quoted(value)}"
        ) from None


Split = Annotated[Any, BeforeValidator(_split), WithJsonSchema({"type": ["number", "string", "object"]})]


class Settings(programmes.ProgrammeSettings):
    risk_free: Number = Field(0, gt=-1, le=1, description="The return on money that is not spent, such as 0.05")
    benchmark: Name | None = Field(None, description="The programme whose risk to adjust to; else the least risky")
    budgets: Budgets = Field([], max_length=12, description="Budgets to split in advance, besides `budget`")
    shares: Annotated[list[Split], OneOrMore] = Field(
        [],
        max_length=201,
        description="The first of two programmes' shares of a budget, or splits as in {A: 0.2, B: 0.8}",
    )


def read(settings: Settings, reader: Reader) -> Programmes:
    data = programmes.read(settings, reader)
    check(settings, data)
    return data


def check(settings: Settings, data: Programmes) -> None:
    limits.at_most(len(data.names), MOST_PROGRAMMES, "programmes")
    if not data.uncertain:
        raise InputError(
            "a portfolio weighs return against risk, but these costs and effects are certain. Add the columns cost_sd "
            "and effect_sd, or give draws."
        )
    if settings.benchmark is not None:
        position(settings.benchmark, data.names, "benchmark")
    if 0 in (settings.budget, *settings.budgets):
        raise InputError("a budget of 0 has no return. Give budgets above 0.")
    splits(settings, data)
    if settings.budget or settings.budgets:
        check_size(len(data.names) * (len(data.given or ()) or settings.draws))
    if data.given is not None:
        check_costs(data.given)
        return
    mean, sd = data.column("cost"), data.column("cost_sd")
    # With a gamma cost that varies more than this, the return's variance is infinite.
    clearance = {"lognormal": 0, "gamma": 2**0.5}.get(settings.distribution, _CLEAR_OF_ZERO)
    refuse(
        f"the cost of {quoted(data.names[at])} can reach zero (mean {mean[at]:,.10g}, standard deviation "
        f"{sd[at]:,.10g}, {settings.distribution}), and a return on no cost has no meaning. Give total costs, not "
        "differences; for a widely spread cost, use `distribution: lognormal`."
        for at in np.flatnonzero(mean <= clearance * sd)
    )


def check_size(values: int) -> None:
    limits.at_most(values, MOST_REALLOCATED, "draws times programmes, for splitting a budget,")


def check_costs(draws: Draws) -> None:
    refuse(
        f"the cost of {quoted(name)} is zero or less in {count:,} of {len(draws):,} draws, and a return on no cost has "
        "no meaning. Give total costs, not differences, from a distribution that stays above zero."
        for name, count in zip(draws.names, (draws.cost <= 0).sum(0), strict=True)
        if count
    )


def splits(settings: Settings, data: Programmes) -> Floats:
    """The stated splits of a budget, one in each row."""
    rows = []
    for split in settings.shares:
        if not isinstance(split, dict):
            if len(data.names) != 2:
                raise InputError(
                    f"`shares`: one number splits a budget between two programmes, not {len(data.names)}. Name each "
                    "programme's share, as in [{A: 0.2, B: 0.3, C: 0.5}]."
                )
            rows.append([split, 1 - split])
            continue
        refuse_unknown(split, data.names, "shares")
        if abs(sum(split.values()) - 1) > 1e-6:
            raise InputError(f"`shares`: a split sums to {sum(split.values()):.8g}. Make each sum to 1.")
        rows.append([split.get(name, 0.0) for name in data.names])
    return np.array(list(dict.fromkeys(map(tuple, rows))), dtype=float).reshape(-1, len(data.names))
