"""One-way and two-way sensitivity analysis: results as parameters move, and where the decision turns."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from hecon_nb.methods import markov_cohort
from hecon_nb.methods.draws import Floats
from hecon_nb.methods.markov_model import Model
from hecon_nb.methods.model_inputs import Input, moved

BLUR = 1e-12  # Relative to the totals; a model's sums carry more rounding error than typed numbers do.
GRID = 41  # Points along each side of a two-way map.
POINTS = 16  # At which a bracket is cut in each round of the search.
ROUNDS = 6
REACH = 10  # How many widths of its range the search goes beyond a parameter's limits.

Outcomes = tuple[Floats, Floats]  # Cost and effect, with strategies along the last axis.
Benefit = Callable[[Outcomes], Floats]


def incremental_benefit(outcomes: Outcomes, pair: tuple[int, int], threshold: float, sign: int) -> Floats:
    """The first strategy's net monetary benefit less the second's. What is only rounding error is 0."""
    cost, worth = outcomes[0][..., pair], sign * threshold * outcomes[1][..., pair]
    benefit = (worth[..., 0] - worth[..., 1]) - (cost[..., 0] - cost[..., 1])
    return np.where(np.abs(benefit) <= BLUR * (np.abs(cost) + np.abs(worth)).sum(axis=-1), 0.0, benefit)


def difference(values: Floats, pair: tuple[int, int]) -> Floats:
    gap = values[..., pair[0]] - values[..., pair[1]]
    return np.where(np.abs(gap) <= BLUR * np.abs(values[..., pair]).sum(axis=-1), 0.0, gap)


def interpolated_zero(values: Floats, benefit: Floats) -> float:
    """Where straight lines between the points first cross zero; NaN if they never do."""
    order = np.argsort(values)
    x, y = values[order], benefit[order]
    if np.isnan(x).any() or not y.min() < 0 < y.max():
        return math.nan
    at = int(np.flatnonzero((y[:-1] * y[1:] <= 0) & (y[:-1] != y[1:]))[0])
    return float(x[at] - y[at] * (x[at + 1] - x[at]) / (y[at + 1] - y[at]))


@dataclass(frozen=True)
class Grid:
    """Results for every combination of two parameters' values, as y × x × strategy."""

    parameters: tuple[str, str]
    x: Floats
    y: Floats
    outcomes: Outcomes


@dataclass(frozen=True)
class Probe:
    """A model whose parameters can be moved within, and beyond, their ranges."""

    model: Model
    perspective: str
    ranges: Mapping[str, tuple[float, float]]

    def one_at_a_time(self, values: Mapping[str, Floats], *, strict: bool) -> Outcomes:
        """Parameter × value × strategy. Unless `strict`, values that make the model invalid give NaN."""
        inputs, names, count = self.model.inputs, list(values), len(next(iter(values.values())))
        given: dict[str, Floats] = {}
        for at, name in enumerate(names):
            for other, column in moved(inputs, name, values[name]).items():
                if other not in given:
                    given[other] = np.full(len(names) * count, inputs[other].base)
                given[other][at * count : (at + 1) * count] = column

        def namer(column: int) -> str:
            name = names[column // count]
            return f"with {name} at {values[name][column % count]:.6g}"

        cost, effect = markov_cohort.evaluate(self.model, self.perspective, given, namer if strict else None)
        return cost.reshape(len(names), count, -1), effect.reshape(len(names), count, -1)

    def grid(self, first: str, second: str) -> Grid:
        x, y = (np.linspace(*self.ranges[name], GRID) for name in (first, second))
        across, up = (side.ravel() for side in np.meshgrid(x, y))
        given = moved(self.model.inputs, first, across) | moved(self.model.inputs, second, up)
        cost, effect = markov_cohort.evaluate(self.model, self.perspective, given, None)
        return Grid((first, second), x, y, (cost.reshape(GRID, GRID, -1), effect.reshape(GRID, GRID, -1)))

    def independent(self, first: str, second: str) -> bool:
        """Two shares of one Dirichlet cannot both be set freely."""
        groups = [self.model.inputs[name].group for name in (first, second)]
        return first != second and (groups[0] is None or groups[0] != groups[1])

    def reversals(self, benefit: Benefit) -> dict[str, float]:
        """For each parameter, the value at which `benefit` changes sign: within its range if possible, else nearest."""
        paths = np.array([_paths(self.model.inputs[name], *limits) for name, limits in self.ranges.items()])
        heights = self._benefits(list(self.ranges), paths, benefit)
        side = np.sign(heights[0, 0, 0])
        found = dict.fromkeys(self.ranges, math.nan)
        if side == 0:
            return found
        turning = np.flatnonzero((heights * side < 0).any(axis=(1, 2)))
        if not turning.size:
            return found
        names, paths, heights = [list(self.ranges)[at] for at in turning], paths[turning], heights[turning]
        for _ in range(ROUNDS):
            paths = np.linspace(*_brackets(paths, heights * side), POINTS, axis=-1)
            heights = self._benefits(names, paths, benefit)
        for name, inner, outer in zip(names, *_brackets(paths, heights * side), strict=True):
            (low, high), base = self.ranges[name], self.model.inputs[name].base
            turns = [float(value) for value in (inner + outer) / 2 if math.isfinite(value)]
            found[name] = min(turns, key=lambda v: (not low <= v <= high, abs(v - base)), default=math.nan)
        return found

    def _benefits(self, names: Sequence[str], paths: Floats, benefit: Benefit) -> Floats:
        values = dict(zip(names, paths.reshape(len(names), -1), strict=True))
        return benefit(self.one_at_a_time(values, strict=False)).reshape(paths.shape)


def _paths(item: Input, low: float, high: float) -> Floats:
    """Values leading down and up from the base case: evenly to the limits, then in growing steps beyond them."""
    least, most = (0.0 if low >= 0 and item.distribution != "normal" else -math.inf), math.inf
    if item.distribution in {"beta", "dirichlet"} or (item.distribution is None and 0 <= low <= high <= 1):
        most = 1.0
    beyond = (high - low) * np.geomspace(0.02, REACH, POINTS)
    down = np.concatenate([np.linspace(item.base, low, POINTS), np.maximum(low - beyond, least)])
    return np.array([down, np.concatenate([np.linspace(item.base, high, POINTS), np.minimum(high + beyond, most)])])


def _brackets(paths: Floats, heights: Floats) -> tuple[Floats, Floats]:
    """On each path, the values on both sides of its first negative height; NaN where there is none."""
    turned = heights < 0
    first = turned.argmax(axis=-1)[..., None]
    before = np.maximum(first - 1, 0)
    found = turned.any(axis=-1) & ~np.isnan(np.take_along_axis(heights, before, -1)[..., 0])
    inner, outer = (np.where(found, np.take_along_axis(paths, at, -1)[..., 0], np.nan) for at in (before, first))
    return inner, outer


@dataclass(frozen=True, repr=False)
class Cases:
    """Every strategy's results in the base case (the first row), at each parameter's values, and in each scenario."""

    names: tuple[str, ...]
    cases: pd.DataFrame  # kind (base, parameter or scenario), name, label, value, and text for a value in words.
    outcomes: Outcomes  # Case × strategy; NaN where a strategy's result is not given.
    grids: Sequence[Grid] = field(default_factory=list)
    probe: Probe | None = None

    def __repr__(self) -> str:
        counts = self.cases.groupby("kind")["name"].nunique()
        return (
            f"Results of {', '.join(self.names)} for {counts.get('parameter', 0)} parameters "
            f"and {counts.get('scenario', 0)} scenarios"
        )
