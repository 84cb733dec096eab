"""The cost-effectiveness frontier, by the procedure of the Danish Health Technology Council's annex (2021)."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hecon_nb.methods.draws import Floats

# Differences this small, relative to the numbers themselves, are the arithmetic's and not the data's.
BLUR = 64 * float(np.finfo(float).eps)


@dataclass(frozen=True)
class Round:
    """ICERs between the neighbours still in the running, and those whom that puts out."""

    members: list[int]
    icers: list[float]  # NaN for the first member.
    removed: list[int]


@dataclass(frozen=True)
class Frontier:
    """Strategies are known by their position in the input. Of identical ones, the first stands for all."""

    order: list[int]  # By rising cost.
    twin: list[int]  # The strategy that stands for each.
    dominated_by: dict[int, int]
    rounds: list[Round]

    @property
    def members(self) -> list[int]:
        return self.rounds[-1].members

    @property
    def icers(self) -> list[float]:
        return self.rounds[-1].icers

    def status(self, strategy: int) -> str:
        if strategy in self.dominated_by:
            return "dominated"
        return "frontier" if self.twin[strategy] in self.members else "extended"

    def comparator(self, strategy: int) -> int | None:
        """The strategy that its ICER is taken against, if it has one."""
        return self._previous.get(self.twin[strategy])

    @cached_property
    def _previous(self) -> dict[int, int]:
        return {member: before for before, member in pairwise(self.members)}

    def twins(self, member: int) -> list[int]:
        return [strategy for strategy in self.order if self.twin[strategy] == member]

    def ranges(self) -> list[tuple[int, float, float]]:
        """Each strategy on the frontier, and the range of λ in which it has the highest net benefit."""
        starts = np.maximum.accumulate([0.0, *self.icers[1:]]).tolist()
        spans = zip(self.members, starts, [*starts[1:], math.inf], strict=True)
        return [(strategy, start, end) for member, start, end in spans for strategy in self.twins(member)]


def levelled(values: ArrayLike) -> Floats:
    """The values, with those that differ only by rounding error made equal."""
    levelled = np.array(values, dtype=float)
    for low, high in pairwise(np.argsort(levelled, kind="stable")):
        if levelled[high] - levelled[low] <= BLUR * abs(levelled[high]):
            levelled[high] = levelled[low]
    return levelled


def frontier(costs: ArrayLike, effects: ArrayLike) -> Frontier:
    cost, effect = levelled(costs), levelled(effects)
    order: list[int] = np.lexsort((-effect, cost)).tolist()
    twin, dominated_by, members = list(range(len(order))), {}, order[:1]
    for strategy in order[1:]:
        leader = members[-1]
        if effect[strategy] > effect[leader]:
            members.append(strategy)
        elif (cost[strategy], effect[strategy]) == (cost[leader], effect[leader]):
            twin[strategy] = leader
        else:
            dominated_by[strategy] = leader
    rounds: list[Round] = []
    while not rounds or rounds[-1].removed:
        c, e = cost[members], effect[members]
        icers = np.diff(c) / np.diff(e)
        error = BLUR * (abs(c[1:]) + abs(c[:-1]) + icers * (abs(e[1:]) + abs(e[:-1]))) / np.diff(e)
        falls = icers[:-1] - icers[1:] > error[:-1] + error[1:]
        removed = [members[at + 1] for at in np.flatnonzero(falls)]
        rounds.append(Round(members, [math.nan, *icers.tolist()], removed))
        members = [member for member in members if member not in removed]
    return Frontier(order, twin, dominated_by, rounds)


def best(cost: Floats, effect: Floats, threshold: float) -> NDArray[np.bool_]:
    """Which strategies have the highest net benefit; more than one where they tie."""
    benefit = threshold * effect - cost
    size = np.abs(threshold * effect) + np.abs(cost)
    top = int(benefit.argmax())
    return np.asarray(benefit >= benefit[top] - BLUR * (size + size[top]))
