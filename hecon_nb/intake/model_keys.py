"""The keys of a model file. Formulas stay as they were typed until `model_file` parses them."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from hecon_nb import limits
from hecon_nb.intake.keys import AnyCase, Count, Keys, Name, OneOrMore, PlacedFile

MOST_STRATEGIES = 200
MOST_PARAMETERS = 10_000
MOST_SCENARIOS = 50
MOST_PERSPECTIVES = 10
MOST_TABLES = 100
MOST_CATEGORIES = 50

DISTRIBUTIONS = Literal["beta", "gamma", "lognormal", "normal", "triangular", "uniform", "dirichlet"]


def _filled(value: Any) -> Any:
    """A name with nothing after it has no entries, and so has each name in a list."""
    if isinstance(value, list) and all(isinstance(name, str) for name in value):
        if len(set(value)) < len(value):
            raise ValueError("a name is given twice. Remove one")
        return {name: {} for name in value}
    return {key: {} if item is None else item for key, item in value.items()} if isinstance(value, Mapping) else value


def _one_state(value: Any) -> Any:
    return {value: 1} if isinstance(value, str) else value


def _spelling(value: Any) -> Any:
    text = str(value).strip().lower()
    return {"half cycle": "half-cycle", "half_cycle": "half-cycle", "log-normal": "lognormal"}.get(text, text)


Entries = dict[Name, Any]
Blocks = Annotated[dict[Name, Entries], BeforeValidator(_filled)]
Names = Annotated[list[Name], OneOrMore]


class ModelKeys(Keys):
    states: Names = Field(min_length=1, description="The health states")
    dead: Names | None = Field(None, description="The states that survival curves count as dead")
    start: Annotated[Entries, BeforeValidator(_one_state)] = Field(description="Each state's share at time 0")
    cycles: Count = Field(ge=1, description="How many cycles to run")
    cycle_years: Any = Field(1, description="The length of a cycle in years, such as 1 / 12")
    counting: Annotated[Literal["start", "end", "half-cycle"], BeforeValidator(_spelling)] = Field(
        "half-cycle", description="When in a cycle its costs and effects are counted"
    )
    discount: Any = Field(None, description="One yearly rate, or one for cost and one for effect")
    tables: Entries = Field({}, max_length=MOST_TABLES, description="Look-up tables")
    parameters: Entries = Field({}, max_length=MOST_PARAMETERS, description="Named numbers, distributions and formulas")
    strategies: Blocks = Field(min_length=1, max_length=MOST_STRATEGIES, description="What each one overrides")
    transitions: Blocks = Field({}, description="For each state, the probability of each next state")
    transition_years: Any = Field(None, description="The period that `transitions` describe, if not one cycle")
    tunnels: dict[Name, Annotated[Count, Field(ge=1, le=limits.CYCLES)]] = Field(
        {}, description="For a state, the value at which cycle_in_state stops rising"
    )
    costs: Entries = Field({}, description="The cost of a year in each state")
    effects: Entries = Field({}, description="The effect of a year in each state")
    initial_cost: Any = Field(None, description="Paid once, at time 0")
    initial_effect: Any = Field(None, description="Gained once, at time 0")
    entry_costs: Entries = Field({}, description="Paid on each move into a state from another")
    entry_effects: Entries = Field({}, description="Gained on each move into a state from another")
    transition_costs: Blocks = Field({}, description="Paid on each move from one state to another")
    transition_effects: Blocks = Field({}, description="Gained on each move from one state to another")
    perspectives: Entries = Field({}, max_length=MOST_PERSPECTIVES, description="The cost categories that each counts")
    scenarios: Blocks = Field({}, max_length=MOST_SCENARIOS, description="What each one changes")


class ParameterKeys(Keys):
    value: Any = Field(None, description="The mean; the mode of a triangular")
    distribution: Annotated[DISTRIBUTIONS, BeforeValidator(_spelling)] | None = Field(None, description="Its shape")
    se: Any = Field(None, description="The standard error")
    low: Any = Field(None, description="The lower limit")
    high: Any = Field(None, description="The upper limit")
    counts: Entries | None = Field(None, description="A Dirichlet's count for each outcome")
    varies: Annotated[Literal["patient", "cycle"], AnyCase] | None = Field(
        None, description="Drawn for each simulated patient, or for each patient in each cycle"
    )
    label: Name | None = Field(None, description="What the dossier calls it")
    source: Name | None = Field(None, description="Where its value comes from")


class TableKeys(PlacedFile):
    key: Name | None = Field(None, description="The heading of the column to look in, such as Age")
    value: Name | None = Field(None, description="The heading of the column to take values from")


class PerspectiveKeys(Keys):
    include: Names | None = Field(None, description="The categories to count")
    omit: Names | None = Field(None, description="The categories to leave out")
    discount: Any = Field(None, description="Its own discount rates")


class DiscountKeys(Keys):
    cost: Any = Field(description="The yearly rate for costs")
    effect: Any = Field(description="The yearly rate for effects")
