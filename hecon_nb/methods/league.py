"""Generalized cost-effectiveness analysis (Murray, Evans, Acharya and Baltussen, 2000).

Costs and gains are against doing nothing. Interventions are known by position, and doing nothing is NOTHING.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from hecon_nb.methods.draws import Floats
from hecon_nb.methods.frontier import BLUR, Frontier, frontier
from hecon_nb.methods.mixes import Menu
from hecon_nb.methods.solvers import Flags, Whole

NOTHING = -1


@dataclass(frozen=True)
class Step:
    """A move from one option of a group to the next on its frontier."""

    to: int
    start: int
    cost: float
    gain: float
    icer: float  # NaN where the path starts: the group's cheapest option, which is taken whatever the budget.


def members_of(groups: Whole) -> list[Whole]:
    order = np.argsort(groups, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(groups[order])) + 1)


def group_steps(options: Sequence[int], cost: Floats, gain: Floats) -> tuple[list[Step], Frontier]:
    """The steps along the frontier of options that exclude each other. NOTHING may be one of them."""
    c, g = (np.array([0.0 if at == NOTHING else values[at] for at in options]) for values in (cost, gain))
    found = frontier(c, g)
    first, steps = found.members[0], []
    if options[first] != NOTHING:
        steps.append(Step(options[first], NOTHING, c[first], g[first], math.nan))
    # Rounding may let ICERs along one straight line fall a little, which must not reorder the steps.
    icers = np.maximum.accumulate(found.icers[1:]).tolist()
    for before, at, icer in zip(found.members, found.members[1:], icers, strict=False):
        steps.append(Step(options[at], options[before], c[at] - c[before], g[at] - g[before], icer))
    return steps, found


def path_order(step: Step) -> tuple[float, float]:
    return (-math.inf, step.cost) if math.isnan(step.icer) else (step.icer, 0.0)


def expansion_path(cost: Floats, gain: Floats, groups: Whole) -> tuple[list[Step], list[str]]:
    """All groups' steps by rising ICER, and each intervention's status within its group.

    A frontier starts at the origin and only rises, so one that saves money at a loss of health is no step on it.
    """
    steps, status = [], ["harmful"] * len(cost)
    for members in members_of(groups):
        kept = members[(gain[members] >= 0) | (cost[members] >= 0)]
        own, found = group_steps([NOTHING, *kept.tolist()], cost, gain)
        steps += own
        for place, at in enumerate(kept, 1):
            status[at] = found.status(place)
    return sorted(steps, key=path_order), status


def increments(cost: Floats, gain: Floats, groups: Whole, current: Flags) -> Iterator[tuple[Step, str]]:
    """Each intervention that betters its group's current one, against the last step before it (Tables 2 and 3)."""
    c, g = np.append(cost, 0), np.append(gain, 0)
    for members in members_of(groups):
        held = next((int(at) for at in members if current[at]), NOTHING)
        options = [held, *(int(at) for at in members if (g[at], -c[at]) > (g[held], -c[held]))]
        found, start = frontier(c[options], g[options]), held
        for place in found.order:
            if place == 0:
                continue
            at, status = options[place], found.status(place)
            extra, better = c[at] - c[start], g[at] - g[start]
            icer = extra / better if status != "dominated" and extra >= 0 and better > 0 else math.nan
            yield Step(at, start, extra, better, icer), status
            start = at if place in found.members else start


class _Purchases:
    """A mix that changes one group at a time, for as long as the limits allow."""

    def __init__(self, menu: Menu, cost: Floats, gain: Floats, budget: float, start: Flags) -> None:
        # Doing nothing is an option of each group, placed after the interventions.
        count = menu.groups.max() + 1
        self.size = len(cost)
        self.groups = np.append(menu.groups, np.arange(count))
        self.gain = np.append(gain, np.zeros(count))
        self.use = np.pad(np.vstack([cost, menu.resources]), ((0, 0), (0, count)))
        self.held = self.size + np.arange(count)
        self.held[menu.groups[start]] = np.flatnonzero(start)
        self.idle = np.append(budget, menu.limits) + BLUR * abs(self.use).sum(1) - self.use[:, self.held].sum(1)

    def changes(self, options: Whole | slice) -> tuple[Floats, Floats, Flags]:
        """The extra cost and gain of moving to each option, and whether that is an improvement that fits."""
        held = self.held[self.groups[options]]
        extra, better = self.use[:, options] - self.use[:, held], self.gain[options] - self.gain[held]
        improves = (better > 0) | ((better == 0) & (extra[0] < 0))
        return extra[0], better, improves & (extra <= self.idle.clip(0)[:, None]).all(0)

    def buy(self, option: int) -> None:
        group = self.groups[option]
        self.idle -= self.use[:, option] - self.use[:, self.held[group]]
        self.held[group] = option

    @property
    def chosen(self) -> Flags:
        return np.isin(np.arange(self.size), self.held)


def incremental_mix(menu: Menu, cost: Floats, gain: Floats, budget: float, current: Flags) -> Flags:
    """From the current mix, keep buying the affordable improvement of lowest ICER. Health is never given up."""
    mix = _Purchases(menu, cost, gain, budget, current)
    while True:
        extra, better, possible = mix.changes(slice(None))
        if not possible.any():
            return mix.chosen
        ratio = np.divide(extra, better, out=np.full(len(extra), -np.inf), where=better > 0)
        mix.buy(int(np.where(possible, ratio, np.inf).argmin()))


def average_ratio_mix(menu: Menu, cost: Floats, gain: Floats, budget: float) -> Flags:
    """Fund down a ranking by average ratio; one that gains more replaces its group's earlier choice (note d)."""
    mix = _Purchases(menu, cost, gain, budget, np.zeros(len(cost), bool))
    useful = np.flatnonzero(gain > 0)
    queue = useful[np.argsort(cost[useful] / gain[useful], kind="stable")]
    while len(queue):
        # Looking a little way ahead passes over those that do not fit without a step for each.
        possible = mix.changes(queue[:64])[2]
        if possible.any():
            mix.buy(queue[possible.argmax()])
        queue = queue[possible.argmax() + 1 if possible.any() else 64 :]
    return mix.chosen


def combined_gain(gains: Floats, burden: float) -> Floats:
    """The joint gain of interventions (the last axis) that each remove their share of what the others leave."""
    joint = np.zeros(gains.shape[:-1])
    for gain in np.moveaxis(gains, -1, 0):
        joint = joint + gain - joint * gain / burden
    return joint
