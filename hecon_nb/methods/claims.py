"""Whether an applicant's stated ICERs and statements of dominance follow from their own costs and effects."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from hecon_nb.methods.draws import Floats
from hecon_nb.methods.frontier import Frontier, frontier

Verdict = Literal["agrees", "inputs", "differs"]  # "inputs": only the rounding of costs and effects could explain it.
_STATUSES = ("frontier", "extended", "dominated")


@dataclass(frozen=True)
class Claim:
    strategy: str
    status: str | None = None  # One of the statuses, or "dominant".
    icer: float | None = None
    precision: float = 0.0  # Half a unit of the ICER's last significant digit.


@dataclass(frozen=True)
class Checker:
    """`blur` is half a unit in the last place of the costs, and of the effects."""

    cost: Floats
    effect: Floats
    found: Frontier
    blur: tuple[float, float]

    def status(self, at: int, claimed: str) -> Verdict:
        if claimed == "dominant":
            if self.found.members == [self.found.twin[at]]:
                return "agrees"
            return "inputs" if self._nudged(at, 1).members == [at] else "differs"
        if claimed == self.found.status(at):
            return "agrees"
        kindest, harshest = (_STATUSES.index(self._nudged(at, favour).status(at)) for favour in (1, -1))
        return "inputs" if kindest <= _STATUSES.index(claimed) <= harshest else "differs"

    def icer(self, at: int, claim: Claim) -> Verdict:
        before = self.found.comparator(at)
        if before is not None and self._matches(
            (self.cost[at] - self.cost[before]) / (self.effect[at] - self.effect[before]), claim
        ):
            return "agrees"
        # Rounding may also have changed which strategy comes before this one.
        others = [self._nudged(at, favour).comparator(at) for favour in (1, -1)]
        return "inputs" if any(self._could_be(at, other, claim) for other in (before, *others)) else "differs"

    def _could_be(self, at: int, before: int | None, claim: Claim) -> bool:
        if before is None or claim.icer is None:
            return False
        cost, effect = self.cost[at] - self.cost[before], self.effect[at] - self.effect[before]
        if effect + 2 * self.blur[1] <= 0:
            return False
        low = (cost - 2 * self.blur[0]) / (effect + 2 * self.blur[1])
        high = (cost + 2 * self.blur[0]) / (effect - 2 * self.blur[1]) if effect > 2 * self.blur[1] else math.inf
        return bool(low - claim.precision <= claim.icer <= high + claim.precision)

    def against(self, at: int, claim: Claim) -> int | None:
        """The strategy against which the claimed ratio was taken, if any gives it."""
        others = np.flatnonzero(self.effect != self.effect[at])
        ratios = (self.cost[at] - self.cost[others]) / (self.effect[at] - self.effect[others])
        return next(
            (int(other) for other, ratio in zip(others, ratios, strict=True) if self._matches(ratio, claim)), None
        )

    @staticmethod
    def _matches(ratio: float, claim: Claim) -> bool:
        return claim.icer is not None and abs(ratio - claim.icer) <= claim.precision + 1e-9 * abs(ratio)

    def _nudged(self, at: int, favour: int) -> Frontier:
        """The frontier with every rounding error for (1) or against (-1) one strategy."""
        lean = np.where(np.arange(len(self.cost)) == at, favour, -favour)
        return frontier(self.cost - lean * self.blur[0], self.effect + lean * self.blur[1])
