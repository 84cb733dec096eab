"""Programmes that compete for one budget, with costs and effects that may be certain or uncertain."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Literal

import numpy as np
import pandas as pd
import scipy
from pydantic import Field

from hecon_nb.errors import InputError, NoDraws, collecting, listed, located, position, quoted, refuse
from hecon_nb.intake.draws import read_programmes
from hecon_nb.intake.headings import STRATEGY, Wanted
from hecon_nb.intake.keys import Amount, AnyCase, File, Keys, Layout, Name, Number, OneOrMore
from hecon_nb.intake.reader import Reader, file_name
from hecon_nb.intake.settings import DrawSettings
from hecon_nb.methods.draws import Draws, Floats, Quantity, sample
from hecon_nb.methods.solvers import Whole

GROUP = Wanted("group", text=True, required=False, blank=True)
Names = Annotated[list[Name], OneOrMore]
Budgets = Annotated[list[Amount], OneOrMore]
Measure = Annotated[Literal["cost", "effect"], AnyCase]


class Correlation(Keys):
    between: list[Name] = Field(min_length=2, max_length=2, description="The two programmes")
    of: Annotated[list[Measure], OneOrMore] = Field(
        min_length=1, max_length=2, description="cost or effect; or [cost, effect] for the first's and the second's"
    )
    value: Number = Field(ge=-1, le=1, description="The correlation")


class ProgrammeSettings(DrawSettings):
    data: File = Field(None, description="Costs and effects: certain, with standard deviations, or as draws")
    correlations: list[Correlation] = Field(
        [], description="Correlations across programmes, as in [{between: [A, B], of: effect, value: -0.5}]"
    )


class SolverSettings(ProgrammeSettings):
    time_limit: Number = Field(30, gt=0, le=3600, description="The seconds that one search for an optimum may take")


@dataclass(frozen=True)
class Programmes:
    """One row for each programme, and the draws behind the rows if draws were given."""

    table: pd.DataFrame
    given: Draws | None = None

    def __repr__(self) -> str:
        return repr(self.table) if self.given is None else f"The means of {len(self.given):,} draws\n{self.table!r}"

    def _repr_html_(self) -> str:
        note = "" if self.given is None else f"<p>The means of {len(self.given):,} draws</p>"
        return note + str(self.table.to_html(index=False, max_rows=40, classes="tex2jax_ignore mathjax_ignore"))

    @property
    def names(self) -> list[str]:
        return list(self.table["strategy"])

    @property
    def uncertain(self) -> bool:
        """Settled by the input's form and not by its numbers, which may be confidential."""
        return self.given is not None or "cost_sd" in self.table or "effect_sd" in self.table

    @property
    def summary(self) -> pd.DataFrame | None:
        """What draws are sampled from, unless they were given."""
        return self.table if self.given is None else None

    def column(self, key: str) -> Floats:
        values = self.table[key].fillna(0) if key in self.table else np.zeros(len(self.table))
        return np.array(values, dtype=float)

    def by_name(self) -> "Programmes":
        """The same programmes in the order of their names, so that the order of the rows can break no tie."""
        order = np.argsort(self.names, kind="stable")
        table = self.table.iloc[order].reset_index(drop=True)
        if (given := self.given) is not None:
            given = replace(
                given, names=tuple(table["strategy"]), cost=given.cost[:, order], effect=given.effect[:, order]
            )
        return Programmes(table, given)

    def groups(self) -> tuple[Whole, list[str]]:
        """Each programme's group by number, and the groups' names. A programme with no group is one by itself."""
        stated = self.table["group"] if "group" in self.table else [""] * len(self.table)
        keys = [(group or name, not group) for group, name in zip(stated, self.names, strict=True)]
        numbers = {key: number for number, key in enumerate(dict.fromkeys(keys))}
        return np.array([numbers[key] for key in keys]), [name for name, _ in numbers]

    def mean(self, measure: str, settings: ProgrammeSettings) -> Floats:
        """The exact mean cost or effect, which cutting a normal distribution at zero raises."""
        mean, sd = self.column(measure), self.column(f"{measure}_sd")
        if settings.distribution == "truncated":
            z = mean[sd > 0] / sd[sd > 0]
            mean[sd > 0] += sd[sd > 0] * np.exp(-(z**2) / 2 - scipy.special.log_ndtr(z)) / np.sqrt(2 * np.pi)
        return mean

    def links(self, settings: ProgrammeSettings) -> dict[tuple[Quantity, Quantity], float]:
        """The stated correlations, each under its two quantities in a fixed order."""
        if settings.correlations and (self.given is not None or not self.uncertain):
            raise InputError(
                "`correlations` apply to means with the columns cost_sd and effect_sd. Draws carry their own, and "
                "certain numbers have none. Remove the key."
            )
        links: dict[tuple[Quantity, Quantity], float] = {}
        for stated in settings.correlations:
            refuse_unknown(stated.between, self.names, "correlations", once=False)
            first, second = sorted(zip(stated.between, (stated.of[0], stated.of[-1]), strict=True))
            if first[0] == second[0]:
                raise InputError(
                    f"`correlations`: {quoted(first[0])} is named twice. The correlation of a programme's own cost "
                    "and effect goes in the column `correlation`."
                )
            if links.setdefault((first, second), stated.value) != stated.value:
                raise InputError(f"`correlations`: two values are given for {listed(stated.between)}. Keep one.")
        return links

    def draws(self, settings: ProgrammeSettings, count: int | None = None, stream: int = 0) -> Draws:
        """The draws given, or else sampled. Each `stream` is independent of the others."""
        links = self.links(settings)
        if self.given is not None:
            return self.given
        seed = settings.seed + stream * 2**60
        return sample(self.table, count or settings.draws, seed, settings.distribution, links)

    def covariance(self, settings: ProgrammeSettings) -> Floats:
        """Of all costs, then all gains: where lower is better, a gain is an effect with its sign reversed."""
        size = len(self.table)
        place = {
            (name, m): at + size * (m == "effect") for at, name in enumerate(self.names) for m in ("cost", "effect")
        }
        matrix = np.diag(self.column("correlation"), size)
        for (first, second), value in self.links(settings).items():
            matrix[place[first], place[second]] = value
        sd = np.concatenate([self.column("cost_sd"), settings.sign * self.column("effect_sd")])
        return np.asarray((matrix + matrix.T + np.eye(2 * size)) * np.outer(sd, sd))


def refuse_unknown(given: Iterable[str], names: Sequence[str], key: str, *, once: bool = True) -> None:
    problems: list[str] = []
    known, seen = set(names), set()
    for name in given:
        if name not in known and len(problems) < 50:
            with collecting(problems):
                position(name, names, key)
        if once and name in seen:
            problems.append(f"`{key}`: {quoted(name)} is named twice. Name it once.")
        seen.add(name)
    refuse(problems)


def read(settings: ProgrammeSettings, reader: Reader, extra: Sequence[Wanted] = (), details: File = None) -> Programmes:
    """Programmes in any form. The optional `extra` columns come from `details` if that is given."""
    if settings.source is not None:
        programmes = _from_source(settings, reader)
    else:
        programmes = Programmes(*read_programmes(settings, reader, extra if details is None else ()))
    if details is not None:
        programmes = _with_details(programmes, details, extra, settings, reader)
    if programmes.uncertain or settings.correlations:
        programmes.draws(settings, 2)  # Refuses what cannot be sampled.
    return programmes


def _from_source(settings: ProgrammeSettings, reader: Reader) -> Programmes:
    assert settings.source is not None
    source = reader.source(settings.source)
    try:
        draws = source._draws_for(settings)
    except NoDraws:
        draws = None
    table = (source.means() if draws is None else draws.means())[["strategy", "cost", "effect"]]
    if isinstance(earlier := getattr(source, "data", None), Programmes):
        described = earlier.table.drop(
            columns=["cost", "effect", "cost_sd", "effect_sd", "correlation"], errors="ignore"
        )
        table = table.merge(described, on="strategy")
    return Programmes(table, draws)


def _with_details(
    programmes: Programmes, file: File, extra: Sequence[Wanted], settings: ProgrammeSettings, reader: Reader
) -> Programmes:
    layout = Layout.model_validate({"decimal": settings.decimal, "encoding": settings.encoding})
    details = reader.table(file, [STRATEGY, *extra], layout)
    with located(file_name(file)):
        refuse_unknown(details["strategy"], programmes.names, "details")
        if missing := sorted(set(programmes.names) - set(details["strategy"])):
            raise InputError(f"there is no row for {listed(missing)}. Give every strategy a row.")
    table = programmes.table.drop(columns=details.columns.drop("strategy"), errors="ignore")
    return Programmes(table.merge(details, on="strategy"), programmes.given)
