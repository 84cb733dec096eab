"""Whole patients to treatments (Sendi and Al, 2003): the problem, what an allocation gives, and its divisible twin."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import scipy

from hecon_nb.methods.draws import Floats
from hecon_nb.methods.frontier import BLUR
from hecon_nb.methods.league import NOTHING, Step, group_steps, members_of, path_order
from hecon_nb.methods.solvers import Whole


@dataclass(frozen=True)
class Treatments:
    """One value for each treatment, but for `patients` and `group_least`, which have one for each group."""

    cost: Floats  # Mean, per patient.
    gain: Floats
    startup: Floats
    groups: Whole
    patients: Whole
    least: Whole  # Patients who must have this treatment.
    least_if_offered: Whole
    group_least: Whole  # Patients who must have one treatment or another.

    def spending(self, patients: Floats) -> float:
        return float(self.cost @ patients + self.startup @ (patients > 0))

    def room(self, patients: Floats, budget: float) -> float:
        """The budget less start-up costs, with rounding error forgiven."""
        return float(budget - self.startup @ (patients > 0) + BLUR * (budget + abs(self.cost) @ patients))


@dataclass(frozen=True)
class Outcome:
    """What an allocation gives. The standard errors are NaN unless it was found by sampling."""

    cost: float
    gain: float
    penalty: float = 0.0
    variance: float = 0.0  # Of the gain less the penalty.
    overspend: float = 0.0
    overspend_se: float = math.nan
    penalty_se: float = math.nan
    variance_se: float = math.nan

    @property
    def penalised(self) -> float:
        return self.gain - self.penalty


def normal_tail(slack: Floats | float) -> tuple[Floats, Floats, Floats]:
    """For a standard normal Z: P(Z > slack), and the mean and variance of max(Z − slack, 0)."""
    k = np.asarray(slack, dtype=float)
    chance, density = scipy.special.ndtr(-k), np.exp(-(k**2) / 2) / math.sqrt(2 * math.pi)
    mean = density - k * chance
    return chance, mean, (1 + k**2) * chance - k * density - mean**2


@dataclass(frozen=True)
class Risk:
    """The covariances of one patient's cost and gain across treatments, and the terms on which to overspend."""

    cost: Floats
    gain: Floats
    between: Floats  # Gains in rows, costs in columns.
    limit: float
    price: float | None  # The overspending that costs one unit of health.

    @classmethod
    def of(cls, covariance: Floats, limit: float, price: float | None) -> "Risk":
        """From the covariance of all costs, then all gains."""
        n = len(covariance) // 2
        return cls(covariance[:n, :n], covariance[n:, n:], covariance[n:, :n], limit, price)

    @property
    def quantile(self) -> float:
        return float(-scipy.special.ndtri(self.limit))

    def cost_sd(self, patients: Floats) -> float:
        return math.sqrt(max(0.0, float(patients @ self.cost @ patients)))


def normal_outcome(treatments: Treatments, risk: Risk | None, patients: Floats, budget: float) -> Outcome:
    """In closed form. By Stein's lemma, the penalty's covariance with the gain is P(overspend) · cov(E, C) / price."""
    cost, gain = treatments.spending(patients), float(treatments.gain @ patients)
    slack = treatments.room(patients, budget) - float(treatments.cost @ patients)
    variance = float(patients @ risk.gain @ patients) if risk else 0.0
    if risk is None or not (sd := risk.cost_sd(patients)):
        return Outcome(cost, gain, 0.0, variance, float(slack < 0))
    chance, mean, spread = map(float, normal_tail(min(slack / sd, 40)))
    if risk.price is None:
        return Outcome(cost, gain, 0.0, variance, chance)
    variance += spread * (sd / risk.price) ** 2 - 2 * chance * float(patients @ risk.between @ patients) / risk.price
    return Outcome(cost, gain, mean * sd / risk.price, max(0.0, variance), chance)


def sampled_outcome(
    treatments: Treatments, price: float | None, cost: Floats, gain: Floats, patients: Floats, budget: float
) -> Outcome:
    """From draws of cost and gain per patient. The mean cost and gain are known, and are not estimated again."""
    over = (cost @ patients - treatments.room(patients, budget)).clip(0)
    penalty = over / (price or math.inf)
    penalised = gain @ patients - penalty
    root = math.sqrt(len(cost))
    return Outcome(
        treatments.spending(patients),
        float(treatments.gain @ patients),
        float(penalty.mean()),
        float(penalised.var(ddof=1)),
        float((over > 0).mean()),
        float((over > 0).std() / root),
        float(penalty.std() / root),
        float(((penalised - penalised.mean()) ** 2).std() / root),
    )


@dataclass(frozen=True)
class Divisible:
    patients: Floats
    cost: float
    gain: float
    threshold: float  # The ICER of what more money would buy; NaN if it would buy nothing.


class DivisiblePath:
    """The classical decision rule, which solves the linear program at every budget: buy steps by rising ICER.

    It uses mean costs, spreads a start-up cost over the whole group, and keeps only the coverage that is required.
    """

    def __init__(self, treatments: Treatments) -> None:
        self._gain = treatments.gain
        self._cost = treatments.cost + treatments.startup / treatments.patients[treatments.groups].clip(1)
        # Each step, with its cost and gain for all the patients who take it, and their number.
        self.steps = sorted(self._steps(treatments), key=lambda taken: path_order(taken[0]))
        self.costs = np.cumsum([0.0, *(step.cost for step, _ in self.steps)])
        self.gains = np.cumsum([0.0, *(step.gain for step, _ in self.steps)])
        self.forced = sum(math.isnan(step.icer) for step, _ in self.steps)

    def _steps(self, treatments: Treatments) -> Iterator[tuple[Step, int]]:
        for group, members in enumerate(members_of(treatments.groups)):
            options, placed = members.tolist(), treatments.least[members].sum()
            treated = max(placed, treatments.group_least[group])
            blocks = [([at], treatments.least[at]) for at in options]
            blocks += [(options, treated - placed), ([NOTHING, *options], treatments.patients[group] - treated)]
            for choices, count in blocks:
                for step in group_steps(choices, self._cost, self._gain)[0] if count else ():
                    yield replace(step, cost=count * step.cost, gain=count * step.gain), int(count)

    def at(self, budget: float) -> Divisible:
        patients, threshold = np.zeros(len(self._cost) + 1), math.nan
        blur = BLUR * abs(self.costs).max()
        for place, (step, count) in enumerate(self.steps):
            whole = place < self.forced or self.costs[place + 1] <= budget + blur
            moved = count if whole else count * max(0.0, budget - self.costs[place]) / step.cost
            patients[step.to] += moved
            patients[step.start] -= moved
            if not whole:
                threshold = step.icer
                break
        treated = patients[:-1]
        return Divisible(treated, float(self._cost @ treated), float(self._gain @ treated), threshold)
