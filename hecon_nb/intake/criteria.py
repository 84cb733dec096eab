"""Criteria, and the strategies' measurements on them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations, pairwise
from typing import Annotated, Any, Literal, Self

import numpy as np
import pandas as pd
from pydantic import BeforeValidator, Field, model_validator

from hecon_nb import limits
from hecon_nb.errors import InputError, located, quoted, refuse
from hecon_nb.intake.draws import DRAW, by_draw, read_draws
from hecon_nb.intake.headings import SPREADS, STRATEGY, Wanted, key_of
from hecon_nb.intake.keys import AnyCase, Keys, Name, Number, Probability
from hecon_nb.intake.reader import Reader, file_name
from hecon_nb.intake.rivals import check_rivals
from hecon_nb.intake.settings import DrawSettings
from hecon_nb.methods.draws import Floats, Quantity, sample
from hecon_nb.methods.smaa import Measurements

ROLES = ("cost", "effect")


def _pairs(value: Any) -> Any:
    return [list(pair) for pair in value.items()] if isinstance(value, Mapping) else value


Point = Annotated[list[Number], Field(min_length=2, max_length=2)]


class Criterion(Keys):
    name: Name = Field(description="The heading of its column")
    worst: Number = Field(description="The measurement that has value 0")
    best: Number = Field(description="The measurement that has value 1")
    points: Annotated[list[Point], BeforeValidator(_pairs)] = Field(
        [], max_length=100, description="Where its value bends between the two, as in [[measurement, value], ...]"
    )
    role: Annotated[Literal["cost", "effect"], AnyCase] | None = Field(
        None, description="Marks it as the cost or the effect, where its name does not"
    )
    distribution: Annotated[Literal["normal", "truncated", "lognormal", "gamma"], AnyCase] | None = Field(
        None, description="What to sample it from, if not the appraisal's `distribution`"
    )
    between_strategies: Probability = Field(0.0, description="Its correlation between strategies, when sampled")

    @property
    def swing(self) -> float:
        return abs(self.best - self.worst)

    @property
    def corners(self) -> list[tuple[float, float]]:
        """The points of its value function, from worst to best."""
        points = {(self.worst, 0.0), (self.best, 1.0), *((x, value) for x, value in self.points)}
        return sorted(points, reverse=self.best < self.worst)

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if self.worst == self.best:
            raise ValueError(f"`worst` and `best` of {quoted(self.name)} are equal. Give the two ends of its scale")
        corners = self.corners
        ends = corners[0] == (self.worst, 0) and corners[-1] == (self.best, 1)
        if not ends or any(a[0] == b[0] or a[1] > b[1] for a, b in pairwise(corners)):
            raise ValueError(
                f"the `points` of {quoted(self.name)} must lie between `worst` and `best`, one to a measurement, with "
                "values that never fall on the way from 0 to 1. Correct them"
            )
        return self


def with_role(criteria: Sequence[Criterion], role: str) -> int | None:
    """The criterion that is marked as the cost or the effect, or else the only one whose name says so."""
    marked = [at for at, criterion in enumerate(criteria) if criterion.role == role]
    named = [at for at, criterion in enumerate(criteria) if not criterion.role and key_of(criterion.name) == role]
    return (marked or named)[0] if len(marked or named) == 1 else None


def _spread(aliases: Sequence[str]) -> Wanted:
    """A criterion's standard deviation. Left unread for its wording, it would pass the measurements off as certain."""
    words = ("sd", "se", "std", "stdev", "standard deviation", "standard error", "standardafvigelse", "spredning")
    headings = [form for name in aliases for word in words for form in (f"{name} {word}", f"{word} {name}")]
    return Wanted(f"{aliases[0]}_sd", required=False, low=0, synonyms=tuple(headings))


def read_measurements(settings: DrawSettings, criteria: Sequence[Criterion], reader: Reader) -> Measurements:
    names = tuple(criterion.name for criterion in criteria)
    roles = {at: role for role in ROLES if (at := with_role(criteria, role)) is not None}
    aliases = [(name, roles[at]) if at in roles else (name,) for at, name in enumerate(names)]
    wanted = [replace(STRATEGY, unique=False), *(Wanted(alias[0], synonyms=alias) for alias in aliases)]
    in_other_form = settings.source is not None or settings.costs is not None
    if in_other_form or (len(roles) == len(names) and not reader.has(settings.data, wanted, settings)):
        refuse(
            f"`criteria`: these draws hold only a cost and an effect. Give {quoted(name)} a `role`, or put every "
            "criterion in one table under `data`."
            for at, name in enumerate(names)
            if at not in roles
        )
        draws = read_draws(settings, reader)
        return Measurements(draws.names, names, np.array([getattr(draws, roles[at]).T for at in range(len(names))]))
    wanted += map(_spread, aliases)
    wanted += [replace(DRAW, required=False), *([replace(SPREADS[2], blank=False)] if len(roles) == 2 else ())]
    table = reader.table(settings.data, wanted, settings)
    with located(file_name(settings.data)):
        strategies, values = _values(table, criteria, settings)
    return Measurements(strategies, names, np.ascontiguousarray(values, dtype=float))


def _values(
    table: pd.DataFrame, criteria: Sequence[Criterion], settings: DrawSettings
) -> tuple[tuple[str, ...], Floats]:
    names, repeated = [criterion.name for criterion in criteria], table["strategy"][table["strategy"].duplicated()]
    spreads = [f"{name}_sd" for name in names if f"{name}_sd" in table]
    if "draw" in table and len(repeated):
        refuse(f"draws hold their own uncertainty, so {quoted(name)} has no use. Remove it." for name in spreads)
        strategies, values = by_draw(table, names)
        return strategies, values.T
    refuse(
        f"the strategy {quoted(name)} is given twice. If the rows are draws, number them in a column `draw`."
        for name in repeated.unique()
    )
    strategies = tuple(table["strategy"])
    if spreads:
        check_rivals(strategies, settings.draws)
        limits.at_most(settings.draws * len(table) * len(names), limits.DRAWN_VALUES, "sampled measurements")
        return strategies, _sampled(table, criteria, settings)
    if "draw" in table and len(table) > 1 == table["draw"].nunique():
        raise InputError(
            "there is a single draw, which says nothing of uncertainty. Give more or, if the measurements are "
            "certain, remove the column of draw numbers."
        )
    return strategies, table[names].to_numpy(dtype=float).T[:, :, None]


def _sampled(table: pd.DataFrame, criteria: Sequence[Criterion], settings: DrawSettings) -> Floats:
    """Criteria are independent, but for the cost and the effect, which are sampled as in any other appraisal."""
    pair = [at for role in ROLES if (at := with_role(criteria, role)) is not None]
    if len(pair) < 2 or len({criteria[at].distribution or settings.distribution for at in pair}) > 1:
        if "correlation" in table and table["correlation"].any():
            raise InputError("a `correlation` needs the cost and the effect to have one `distribution`. Give them one.")
        pair = []
    seeds = np.random.SeedSequence(settings.seed).generate_state(len(criteria)).tolist()
    values = np.empty((len(criteria), len(table), settings.draws))
    if pair:
        values[pair] = _sample(table, [criteria[at] for at in pair], settings, settings.seed)
    for at in sorted(set(range(len(criteria))) - set(pair)):
        values[at] = _sample(table.drop(columns="correlation", errors="ignore"), [criteria[at]], settings, seeds[at])[0]
    return values


def _sample(table: pd.DataFrame, criteria: Sequence[Criterion], settings: DrawSettings, seed: int) -> list[Floats]:
    """One or two criteria, standing in as the cost and the effect of a summary."""
    distribution = criteria[0].distribution or settings.distribution
    summary = table.filter(["strategy", "correlation"]).copy()
    links: dict[tuple[Quantity, Quantity], float] = {}
    for role, criterion in zip(ROLES, criteria, strict=False):
        summary[role], summary[f"{role}_sd"] = table[criterion.name], table.get(f"{criterion.name}_sd", 0.0)
        if distribution in {"lognormal", "gamma"}:
            refuse(
                f"{quoted(criterion.name)} of {quoted(name)} has a mean of 0 or less, but a {distribution} "
                "distribution is always above zero. Use `distribution: normal`, or give draws."
                for name in summary["strategy"][(summary[role] <= 0) & (summary[f"{role}_sd"] > 0)]
            )
        if shared := criterion.between_strategies:
            links |= {((a, role), (b, role)): shared for a, b in combinations(table["strategy"], 2)}
    try:
        draws = sample(summary, settings.draws, seed, distribution, links)
    except InputError:
        if not links:
            raise
        raise InputError(
            f"no {distribution} distribution of {' and '.join(quoted(c.name) for c in criteria)} has these "
            "correlations. Weaken `between_strategies` or `correlation`."
        ) from None
    return [draws.cost.T, draws.effect.T]
