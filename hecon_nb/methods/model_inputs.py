"""A model's numerical inputs: their distributions, their limits and their draws."""

import hashlib
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import scipy

from hecon_nb.methods.draws import Floats
from hecon_nb.methods.formula import Value

Z95 = 1.959963984540054


@dataclass(frozen=True)
class Input:
    """A number in a model. Dirichlet shares that sum to 1 have the same `group`."""

    name: str
    value: float
    distribution: str | None = None
    se: float | None = None
    low: float | None = None
    high: float | None = None
    varies: str | None = None  # Between individuals ("patient" or "cycle"), which is not uncertainty.
    group: str | None = None
    count: float = 0.0

    @property
    def mean(self) -> float:
        if self.distribution in {"triangular", "uniform"}:
            low, high = self._ends
            return (low + high) / 2 if self.distribution == "uniform" else (low + self.value + high) / 3
        return self.value

    @property
    def base(self) -> float:
        """Its value in a cohort's base case. A cohort averages over what varies between its members."""
        return self.mean if self.varies else self.value

    @property
    def sd(self) -> float:
        if self.distribution is None or self.se is not None:
            return self.se or 0.0
        low, high = self._ends
        if self.distribution == "uniform":
            return (high - low) / math.sqrt(12)
        if self.distribution == "triangular":
            return math.sqrt(((high - low) ** 2 + (self.value - low) ** 2 + (high - self.value) ** 2) / 36)
        if self.distribution == "lognormal":
            return self.value * math.sqrt(math.expm1(min(700, (math.log(high / low) / (2 * Z95)) ** 2)))
        return (high - low) / (2 * Z95)

    @property
    def uncertain(self) -> bool:
        return self.sd > 0 and not self.varies

    @property
    def limits(self) -> tuple[float, float] | None:
        """Its range in one-way analysis: as stated, or else the middle 95% of its distribution."""
        return self.span if self.low is not None or self.uncertain else None

    @property
    def span(self) -> tuple[float, float] | None:
        """Its range, whether that is of uncertainty or of differences between individuals."""
        if self.low is not None:
            return self._ends
        return (self._quantile(0.025), self._quantile(0.975)) if self.sd > 0 else None

    @property
    def _ends(self) -> tuple[float, float]:
        assert self.low is not None and self.high is not None
        return self.low, self.high

    def _shape(self) -> tuple[float, float]:
        """The distribution's own two parameters, by the method of moments."""
        mean, sd = self.value, self.sd
        if self.distribution == "gamma":
            return (mean / sd) ** 2, sd**2 / mean
        if self.distribution == "lognormal":
            variance = math.log1p((sd / mean) ** 2)
            return math.log(mean) - variance / 2, math.sqrt(variance)
        if self.distribution == "normal":
            return mean, sd
        size = mean * (1 - mean) / sd**2 - 1
        return mean * size, (1 - mean) * size

    def _quantile(self, share: float) -> float:
        first, second = self._shape()
        if self.distribution == "gamma":
            return float(scipy.special.gammaincinv(first, share) * second)
        if self.distribution in {"beta", "dirichlet"}:
            return float(scipy.special.betaincinv(first, second, share))
        normal = first + second * float(scipy.special.ndtri(share))
        return math.exp(normal) if self.distribution == "lognormal" else normal

    def sample(self, random: np.random.Generator, size: int) -> Floats:
        if self.sd == 0:
            return np.full(size, self.value)
        if self.distribution == "triangular":
            return random.triangular(self._ends[0], self.value, self._ends[1], size)
        if self.distribution == "uniform":
            return random.uniform(*self._ends, size)
        return np.asarray(getattr(random, str(self.distribution))(*self._shape(), size))


def dirichlet(group: str, counts: Mapping[str, float]) -> list[Input]:
    total = sum(counts.values())
    return [
        Input(name, p := count / total, "dirichlet", math.sqrt(p * (1 - p) / (total + 1)), group=group, count=count)
        for name, count in counts.items()
    ]


def stream(seed: int, name: str, part: int = 0) -> np.random.Generator:
    """Random numbers that belong to one name, so that adding or reordering the others leaves them as they were."""
    return np.random.default_rng([seed, part, int.from_bytes(hashlib.sha256(name.encode()).digest()[:8])])


def draw(inputs: Iterable[Input], draws: int, seed: int) -> dict[str, Floats]:
    """Draws of every uncertain input."""
    uncertain = [item for item in inputs if item.uncertain]
    drawn = {item.name: item.sample(stream(seed, item.name), draws) for item in uncertain if item.group is None}
    groups: dict[str, dict[str, float]] = {}
    for item in sorted(uncertain, key=lambda item: item.name):
        if item.group is not None:
            groups.setdefault(item.group, {})[item.name] = item.count
    for group, counts in groups.items():
        shares = stream(seed, group).dirichlet(list(counts.values()), draws)
        drawn.update(zip(counts, np.ascontiguousarray(shares.T), strict=True))
    return {item.name: drawn[item.name] for item in uncertain}


def moved(inputs: Mapping[str, Input], name: str, values: Value) -> dict[str, Value]:
    """The inputs that change when one is set. The rest of a Dirichlet group share what is left, in proportion."""
    item = inputs[name]
    others = [other for other in inputs.values() if item.group and other.group == item.group and other is not item]
    left = sum(other.value for other in others)
    return {name: values} | {other.name: (1 - values) * other.value / left for other in others if left}
