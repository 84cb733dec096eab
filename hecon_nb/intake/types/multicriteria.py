"""The keys and input of `multicriteria`."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from hecon_nb import limits
from hecon_nb.errors import InputError, quoted, refuse, suggestion
from hecon_nb.intake.criteria import Criterion, read_measurements, with_role
from hecon_nb.intake.keys import Keys, Name, Number, OneOrMore, Probability
from hecon_nb.intake.reader import Reader
from hecon_nb.intake.rivals import check_rivals
from hecon_nb.intake.settings import DrawSettings
from hecon_nb.methods.smaa import Measurements, threshold_weight
from hecon_nb.methods.weights import Condition, region

FEWEST_SAMPLES = 10_000
MOST_CRITERIA = 60
Ratio = Annotated[Number, Field(ge=0, le=1e9)]


class RatioBound(Keys):
    of: Name = Field(description="The criterion whose weight is divided")
    to: Name = Field(description="The criterion whose weight it is divided by")
    low: Ratio | None = Field(None, description="The least that the ratio may be")
    high: Ratio | None = Field(None, description="The most that the ratio may be")

    @model_validator(mode="after")
    def _bounds_something(self) -> Self:
        if self.of == self.to or (self.low is None and self.high is None):
            raise ValueError("a ratio needs two different criteria, and `low`, `high` or both")
        return self


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, Mapping) else value


Weight = Annotated[list[Probability], Field(min_length=1, max_length=2), OneOrMore]


class Settings(DrawSettings):
    criteria: Annotated[list[Criterion], BeforeValidator(_listed)] = Field(
        [], max_length=MOST_CRITERIA, description="Each criterion's name, and its worst and best measurement"
    )
    ranking: Annotated[list[Name], OneOrMore] = Field([], description="Criteria by falling weight; all, or some")
    weights: dict[Name, Weight] = Field({}, description="A weight, or [low, high], for any of the criteria")
    ratios: Annotated[list[RatioBound], BeforeValidator(_listed)] = Field(
        [], max_length=100, description="Bounds on ratios of weights, as in [{of: relief, to: cost, low: 1, high: 3}]"
    )
    use_threshold: bool = Field(False, description="Whether to hold the effect's weight against the cost's at λ")

    @property
    def names(self) -> list[str]:
        return [criterion.name for criterion in self.criteria]

    @property
    def priced(self) -> tuple[int, int] | None:
        """Which criteria are the effect and the cost, if λ can stand for the ratio of their weights."""
        effect, cost = with_role(self.criteria, "effect"), with_role(self.criteria, "cost")
        if effect is None or cost is None or self.criteria[effect].points or self.criteria[cost].points:
            return None
        return (effect, cost) if self.criteria[cost].best < self.criteria[cost].worst else None

    def effect_weight(self, threshold: float) -> float:
        """The effect's part of the weight that it shares with the cost, at a threshold."""
        assert self.priced
        return threshold_weight(threshold, *(self.criteria[at].swing for at in self.priced))

    def samples(self, draws: int) -> int:
        """How many weights to sample, so that each draw of the measurements meets equally many."""
        return draws * -(-max(self.draws, FEWEST_SAMPLES) // draws)


def conditions(settings: Settings) -> list[Condition]:
    """All that is stated of the weights."""
    unit = dict(zip(settings.names, np.eye(len(settings.names)), strict=True))
    found = [
        Condition(f"`ranking` puts {quoted(more)} above {quoted(less)}", unit[less] - unit[more])
        for more, less in pairwise(settings.ranking)
    ]
    for name, bounds in settings.weights.items():
        for word, side, bound in (("at least", -1, bounds[0]), ("at most", 1, bounds[-1])):
            text = f"`weights` gives {quoted(name)} {word if len(bounds) > 1 else 'exactly'} {bound:g}"
            found.append(Condition(text, side * unit[name], side * bound))
    for ratio in settings.ratios:
        for word, side, factor in (("at least", -1, ratio.low), ("at most", 1, ratio.high)):
            if factor is not None:
                text = f"`ratios` makes {quoted(ratio.of)} {word} {factor:g} times {quoted(ratio.to)}"
                found.append(Condition(text, side * (unit[ratio.of] - factor * unit[ratio.to])))
    if settings.use_threshold and settings.priced and settings.threshold is not None:
        share, (effect, cost) = settings.effect_weight(settings.threshold), (settings.names[i] for i in settings.priced)
        text = (
            f"`use_threshold` splits the weight of {quoted(effect)} and {quoted(cost)} {share:.3g} to {1 - share:.3g}"
        )
        found += [Condition(text, side * ((1 - share) * unit[effect] - share * unit[cost])) for side in (1, -1)]
    return found


def _problems(settings: Settings) -> Iterator[str]:
    names = settings.names
    if not names:
        raise InputError("`criteria`: this key is needed. List them, as in [{name: relief, worst: 0, best: 1}].")
    for key, given in (("criteria", names), ("ranking", settings.ranking)):
        folded = [name.casefold() for name in given]
        yield from (
            f"`{key}`: {quoted(n)} is given twice. Remove one." for n in given if folded.count(n.casefold()) > 1
        )
    for name in names:
        if name.casefold() in {"strategy", "draw", "correlation", *(f"{other}_sd".casefold() for other in names)}:
            yield f"`criteria`: {quoted(name)} is the name of another column. Rename the criterion."
    for role in ("cost", "effect"):
        if sum(criterion.role == role for criterion in settings.criteria) > 1:
            yield f"`criteria`: only one can have `role: {role}`. Remove it from the others."
    in_ratios = [name for ratio in settings.ratios for name in (ratio.of, ratio.to)]
    for key, given in (("ranking", settings.ranking), ("weights", list(settings.weights)), ("ratios", in_ratios)):
        for name in given:
            if name not in names:
                yield f"`{key}`: there is no criterion called {quoted(name)}. {suggestion(name, names)}"
    if settings.use_threshold and (settings.threshold is None or not settings.priced):
        yield (
            "`use_threshold`: this needs a `threshold`, a criterion with `role: effect`, and one with `role: cost` on "
            "which less is better, both without `points`. Add them, or remove the key."
        )


def check(settings: Settings, data: Measurements) -> None:
    refuse(_problems(settings))
    refuse(
        f"`criteria`: {quoted(name)} was not read with these measurements. Read them again."
        for name in settings.names
        if name not in data.criteria
    )
    samples = settings.samples(len(data))
    check_rivals(data.names, samples)
    limits.at_most(samples * len(data.names), limits.DRAWN_VALUES, "samples times strategies")
    limits.at_most(samples * len(settings.names), limits.DRAWN_VALUES, "samples times criteria")
    if settings.weights or settings.ratios or settings.use_threshold:
        limits.at_most(samples * len(settings.names) ** 3, 5_000_000_000, "bounded samples times criteria cubed")


def read(settings: Settings, reader: Reader) -> Measurements:
    refuse(_problems(settings))
    if settings.weights or settings.ratios or settings.use_threshold:
        region(len(settings.criteria), conditions(settings))
    data = read_measurements(settings, settings.criteria, reader)
    check(settings, data)
    return data
