"""A switch from one portfolio of programmes to another, and all that holds of it at any budget."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from hecon_nb.appraisals.spending import share_error
from hecon_nb.intake.programmes import Programmes
from hecon_nb.intake.types.displacement import Settings, check
from hecon_nb.methods.displacement import difference, dominates, quadrant, sacrifices
from hecon_nb.methods.draws import Floats
from hecon_nb.methods.frontier import BLUR

MOST_WAYS = 10


@dataclass(frozen=True)
class Way:
    """A set of candidates to give up, and the switch that results."""

    given_up: list[str]
    extra_cost: float
    extra_gain: float
    improves: bool
    chance: float
    error: float
    gap: float


class Switch:
    """Certain numbers are treated as a single draw."""

    def __init__(self, settings: Settings, data: Programmes) -> None:
        check(settings, data)
        self.settings, self.data = settings, data
        self._mean_cost, self._mean_gain = data.mean("cost", settings), settings.sign * data.mean("effect", settings)
        self._cost, self._gain = self._mean_cost[None], self._mean_gain[None]
        if data.uncertain:
            draws = data.draws(settings)
            self._cost, self._gain = draws.cost, settings.sign * draws.effect
        self._members = {"before": self._flags(settings.before or []), "after": self._flags(settings.after or [])}
        self._change = self._members["after"] - self._members["before"]
        self.extra_cost, self.extra_gain, self.improves = self._on_the_means(self._change)
        self.plane = self._plane(self._change)
        self.quadrants = np.bincount(quadrant(*self.plane), minlength=4) / len(self._cost)
        self.losing = float((self.plane[1] < 0).mean())
        self.costs = {name: np.sort(self._cost @ members) for name, members in self._members.items()}
        before = self._gain @ self._members["before"]
        self.gains = {"before": before, "after": before + self.plane[1]}

    def _flags(self, names: Iterable[str | None]) -> Floats:
        wanted = set(names)
        return np.array([name in wanted for name in self.data.names], dtype=float)

    def _on_the_means(self, change: Floats) -> tuple[float, float, bool]:
        cost, gain = difference(self._mean_cost, change), difference(self._mean_gain, change)
        return float(cost), float(gain), bool(quadrant(cost, gain) == 0)

    def _plane(self, change: Floats) -> tuple[Floats, Floats]:
        used = np.flatnonzero(change)
        return difference(self._cost[:, used], change[used]), difference(self._gain[:, used], change[used])

    def error(self, share: float) -> float:
        return share_error(share, len(self._cost)) if self.data.uncertain else math.nan

    def totals(self, portfolio: str) -> tuple[float, float]:
        return float(self._mean_cost @ self._members[portfolio]), float(self._mean_gain @ self._members[portfolio])

    def affordable(self, portfolio: str, budget: float) -> float:
        blur = BLUR * abs(self._mean_cost) @ self._members[portfolio]
        return int(np.searchsorted(self.costs[portfolio], budget + blur, "right")) / len(self._cost)

    @cached_property
    def dominant(self) -> str | None:
        """The portfolio whose health dominates stochastically."""
        before, after = self.gains.values()
        return "after" if dominates(after, before) else "before" if dominates(before, after) else None

    @cached_property
    def frame(self) -> pd.DataFrame:
        roles = ("added", "dropped", "kept", "unused")
        role = np.select([self._change > 0, self._change < 0, self._members["before"] > 0], [0, 1, 2], 3)
        effect = self.settings.sign * self._mean_gain
        frame = pd.DataFrame({"strategy": self.data.names, "role": role, "cost": self._mean_cost, "effect": effect})
        frame = frame.sort_values(["role", "strategy"], ignore_index=True)
        return frame.assign(role=[roles[at] for at in frame["role"]])

    @cached_property
    def ways_to_pay(self) -> tuple[list[Way], bool]:
        """The best sets to give up, and whether the search ended in time. It starts with every candidate kept."""
        candidates = sorted(self.settings.candidates, key=lambda candidate: candidate.give_up)
        moves = np.array([self._flags([each.instead]) - self._flags([each.give_up]) for each in candidates])
        start = np.where(moves.any(0), 0, self._change)
        saving, loss = -moves @ self._mean_cost, -moves @ self._mean_gain
        found, complete = sacrifices(saving, loss, self._on_the_means(start)[0], MOST_WAYS, self.settings.time_limit)
        ways = []
        for each in found:
            change = start + each.given_up @ moves
            chance = float((quadrant(*self._plane(change)) == 0).mean())
            names = [candidates[at].give_up for at in np.flatnonzero(each.given_up)]
            ways.append(Way(names, *self._on_the_means(change), chance, self.error(chance), each.gap))
        return ways, complete
