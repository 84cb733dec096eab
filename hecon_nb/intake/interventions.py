"""The options of a league table: the interventions given, their coverage levels, and their combinations."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from pydantic import Field

from hecon_nb import limits
from hecon_nb.errors import InputError, listed, located, position, quoted, refuse
from hecon_nb.intake.keys import Amount, Keys, Name, Number
from hecon_nb.intake.programmes import Programmes, refuse_unknown
from hecon_nb.methods.draws import Floats
from hecon_nb.methods.league import combined_gain
from hecon_nb.methods.solvers import Flags


class Combination(Keys):
    of: list[Name] = Field(min_length=2, description="The interventions that are combined")
    name: Name | None = Field(None, description="The combination's name")
    cost: Number | None = Field(None, description="Its cost, if that is not the sum")
    effect: Number | None = Field(None, description="Its effect, if that is not to be computed from the burden")


class Interaction(Keys):
    between: list[Name] = Field(min_length=2, description="The groups whose interventions interact")
    burden: Amount | None = Field(None, gt=0, description="All the health that could be gained")
    combinations: list[Combination] = Field([], description="What is known of particular combinations")


@dataclass(frozen=True)
class Part:
    """An intervention of the data, for some share of those who could have it."""

    name: str
    row: int
    share: float = 1.0


@dataclass(frozen=True)
class Option:
    name: str
    group: tuple[int, str]  # Its number, since an intervention by itself may share a group's name.
    parts: tuple[Part, ...]
    burden: float | None = None
    cost: float | None = None
    effect: float | None = None


class Interventions:
    """The options, in the order of their names, and how their numbers follow from those of the data."""

    def __init__(
        self, data: Programmes, coverage: Mapping[str, Sequence[float]], interactions: Sequence[Interaction]
    ) -> None:
        refuse_unknown(coverage, data.names, "coverage")
        numbers, groups = data.groups()
        options = [
            Option(part.name, (int(numbers[row]), groups[numbers[row]]), (part,))
            for row, name in enumerate(data.names)
            for part in _levels(name, row, coverage.get(name, [1.0]))
        ]
        self._parts = {option.name: option for option in options}
        with located("`interactions`"):
            for interaction in interactions:
                options = _combined(options, interaction)
        limits.at_most(len(options), limits.STRATEGIES, "interventions and combinations")
        self.options = sorted(options, key=lambda option: option.name)
        self.names = [option.name for option in self.options]
        refuse(
            f"two interventions would both be called {quoted(name)}. Rename one."
            for name, following in zip(self.names, self.names[1:], strict=False)
            if name == following
        )
        numbered = {group: at for at, group in enumerate(dict.fromkeys(option.group for option in self.options))}
        self.groups = np.array([numbered[option.group] for option in self.options])
        self.group_names = [option.group[1] for option in self.options]

    def _values(self, values: Floats, *, gains: bool) -> Floats:
        rows, shares = zip(*((option.parts[0].row, option.parts[0].share) for option in self.options), strict=True)
        result = np.asarray(values[..., list(rows)] * np.array(shares))
        for at, option in enumerate(self.options):
            if len(option.parts) > 1:
                parts = values[..., [part.row for part in option.parts]] * [part.share for part in option.parts]
                result[..., at] = combined_gain(parts, (gains and option.burden) or math.inf)
        return result

    def sums(self, values: Floats) -> Floats:
        """Each option's use of a resource."""
        return self._values(values, gains=False)

    def costs(self, cost: Floats, mean: Floats) -> Floats:
        """Each option's cost. A stated cost is the mean, around which draws vary as the sum of the parts does."""
        stated = np.array([option.cost for option in self.options], dtype=float)
        return np.where(np.isnan(stated), self.sums(cost), stated + (self.sums(cost) - self.sums(mean)))

    def gains(self, effect: Floats, mean: Floats, sign: int) -> Floats:
        stated = sign * np.array([option.effect for option in self.options], dtype=float)
        gain, usual = self._values(sign * effect, gains=True), self._values(sign * mean, gains=True)
        return np.where(np.isnan(stated), gain, stated + (gain - usual))

    def check_burdens(self, gain: Floats) -> None:
        refuse(
            f"`interactions`: {quoted(part.name)} gains {gain[part.row] * part.share:g}, which is more than the whole "
            f"`burden` of {option.burden:g}. Correct one of them."
            for option in self.options
            for part in option.parts
            if option.burden and gain[part.row] * part.share > option.burden
        )

    def mix(self, names: Sequence[str]) -> Flags:
        """The options that the names stand for. Interventions that interact stand for their combination."""
        known = self._parts | {option.name: option for option in self.options}
        refuse_unknown(names, list(known), "current")
        parts = [part for name in names for part in known[name].parts]
        held: dict[tuple[int, str], list[str]] = {}
        for part in parts:
            held.setdefault(self._parts[part.name].group, []).append(part.name)
        refuse(
            f"`current`: {listed(members)} are in the same group, {quoted(group)}, so they exclude each "
            f"other. Keep one."
            for (_, group), members in held.items()
            if len(members) > 1
        )
        chosen = np.zeros(len(self.options), bool)
        for at in sorted(range(len(self.options)), key=lambda at: -len(self.options[at].parts)):
            if set(parts) >= set(self.options[at].parts) and not chosen[self.groups == self.groups[at]].any():
                chosen[at] = True
        return chosen


def _levels(name: str, row: int, shares: Sequence[float]) -> list[Part]:
    if not shares or not min(shares):
        raise InputError(f"`coverage`: give {quoted(name)} one or more levels above 0, as in [50%, 100%].")
    if list(shares) == [1]:
        return [Part(name, row)]
    return [Part(f"{name} ({100 * share:.10g}%)", row, share) for share in sorted(set(shares))]


def _combined(options: list[Option], interaction: Interaction) -> list[Option]:
    """The options, with those of the interacting groups made into one group of all their combinations."""
    groups = {option.group[1]: option.group for option in options}
    for name in interaction.between:
        position(name, groups, "between", "group that is in no other interaction and is")
    if len(set(interaction.between)) < len(interaction.between):
        raise InputError(f"a group is named twice among {listed(interaction.between)}. Name each once.")
    members = [[option for option in options if option.group == groups[name]] for name in interaction.between]
    limits.at_most(math.prod(len(own) + 1 for own in members) - 1, limits.STRATEGIES, "combinations")
    stated = {frozenset(known.of): known for known in interaction.combinations}
    if len(stated) < len(interaction.combinations):
        raise InputError("a combination is given twice. Keep one.")
    merged = (groups[interaction.between[0]][0], " + ".join(interaction.between))
    result = [replace(option, group=merged) for own in members for option in own]
    for choice in product(*([None, *own] for own in members)):
        names = [option.name for option in choice if option]
        if len(names) > 1:
            known = stated.pop(frozenset(names), None) or Combination.model_construct(of=names)
            if interaction.burden is None and known.effect is None:
                raise InputError(f"give the `burden`, or else the `effect` of the combination of {listed(names)}.")
            refuse(
                f"the {key} of {listed(part.of)} is stated, so that of {listed(names)} cannot be computed. State it."
                for part in interaction.combinations
                for key in ("cost", "effect")
                if set(part.of) < set(names) and getattr(part, key) is not None and getattr(known, key) is None
            )
            parts = tuple(part for option in choice if option for part in option.parts)
            name = known.name or " + ".join(names)
            result.append(Option(name, merged, parts, interaction.burden, known.cost, known.effect))
    refuse(
        f"{listed(known.of)} is no combination. Name at most one intervention from each of "
        f"{listed(interaction.between)}."
        for known in stated.values()
    )
    interacting = {groups[name] for name in interaction.between}
    return [option for option in options if option.group not in interacting] + result
