"""Uncertain costs and effects: draws, and how they are sampled from means and standard deviations."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike, NDArray

from hecon_nb import limits
from hecon_nb.errors import InputError, quoted

Floats = NDArray[np.float64]
Quantity = tuple[str, str]  # A strategy's name, and "cost" or "effect".


def without_residue(values: ArrayLike, size: ArrayLike | None = None) -> Floats:
    """Zero for what is left of a subtraction, such as Excel's 1.1E-13, among numbers of a size (by default, theirs)."""
    numbers = np.asarray(values, dtype=float)
    scale = np.abs(numbers).max(initial=0) if size is None else np.asarray(size)
    return np.where(np.abs(numbers) <= 8 * np.finfo(float).eps * scale, 0.0, numbers)


@dataclass(frozen=True)
class Draws:
    """Costs and effects, one row a draw and one column a strategy. Effects are as the user gave them."""

    names: tuple[str, ...]
    cost: Floats
    effect: Floats
    parameters: pd.DataFrame | None = None  # The draws of the model parameters behind each row.
    summary: pd.DataFrame | None = None  # The means and standard deviations that these were sampled from.
    labels: Mapping[str, str] = field(default_factory=dict)  # What a reader calls each parameter.
    numbering: pd.Index | None = None  # The draws' numbers, in the order in which their file had them.

    def __len__(self) -> int:
        return len(self.cost)

    def __repr__(self) -> str:
        return f"{len(self):,} draws of cost and effect for {', '.join(self.names)}"

    def means(self) -> pd.DataFrame:
        cost, effect = (without_residue(x.mean(0), np.abs(x[:100]).max(0)) for x in (self.cost, self.effect))
        return pd.DataFrame({"strategy": self.names, "cost": cost, "effect": effect})


def sample(
    summary: pd.DataFrame,
    draws: int,
    seed: int,
    distribution: str = "normal",
    correlations: Mapping[tuple[Quantity, Quantity], float] | None = None,
) -> Draws:
    """Draw from a table of strategy, cost, effect and, where present, cost_sd, effect_sd and correlation.

    A Gaussian copula joins the quantities. For `lognormal` and `gamma` it is adjusted so that the draws have the
    stated correlation. For `truncated`, all that is stated describes the normal before it is cut at zero.
    """
    names = tuple(summary["strategy"])
    limits.at_most(draws * len(names), limits.DRAWN_VALUES, "draws times strategies")
    table = summary.reindex(columns=["cost", "effect", "cost_sd", "effect_sd", "correlation"], fill_value=0.0)
    quantities = [(name, measure) for measure in ("cost", "effect") for name in names]
    mean = np.concatenate([table["cost"], table["effect"]]).astype(float)
    sd = np.concatenate([table["cost_sd"], table["effect_sd"]]).astype(float)
    if distribution in {"lognormal", "gamma"}:
        for at in np.flatnonzero((sd > 0) & (mean <= 0)).tolist():
            name, measure = quantities[at]
            raise InputError(
                f"the {measure} of {quoted(name)} has mean {mean[at]:g}, but a {distribution} distribution is always "
                "above zero. Use `distribution: normal`, or give draws."
            )
    stated = {((n, "cost"), (n, "effect")): r for n, r in zip(names, table["correlation"], strict=True) if r}
    links = {}
    place = {quantity: at for at, quantity in enumerate(quantities)}
    for (first, second), value in {**stated, **(correlations or {})}.items():
        pair = [place[first], place[second]]
        if sd[pair].all():
            links[pair[0], pair[1]] = _copula_correlation(value, mean[pair], sd[pair], distribution, (first, second))
    values = _correlate(np.random.default_rng(seed).standard_normal((draws, len(mean))), links)
    for at in range(len(mean)):
        values[:, at] = _from_normal(values[:, at], mean[at], sd[at], distribution)
    return Draws(names, values[:, : len(names)].copy(), values[:, len(names) :].copy(), summary=summary)


def _correlate(normal: Floats, links: Mapping[tuple[int, int], float]) -> Floats:
    """Give independent normal columns the linked correlations, one connected set of columns at a time."""
    sets: dict[int, frozenset[int]] = {}
    for pair in links:
        joined = frozenset(pair).union(*(sets.get(column, ()) for column in pair))
        sets.update(dict.fromkeys(joined, joined))
    for columns in map(sorted, set(sets.values())):
        matrix = np.array([[links.get((i, j), links.get((j, i), float(i == j))) for j in columns] for i in columns])
        roots, vectors = np.linalg.eigh(matrix)
        if roots[0] < -1e-9:
            raise InputError(
                "no distribution can have all these correlations together (those not stated are 0). "
                "Weaken them, or state the missing ones in `correlations`."
            )
        normal[:, columns] = normal[:, columns] @ ((vectors * np.sqrt(roots.clip(0))) @ vectors.T)
    return normal


def _from_normal(z: Floats, mean: float, sd: float, distribution: str) -> Floats:
    if sd == 0 or distribution == "normal":
        return mean + sd * z
    special = scipy.special
    if distribution == "lognormal":
        variance = np.log1p((sd / mean) ** 2)
        values = mean * np.exp(np.sqrt(variance) * z - variance / 2)
    elif distribution == "gamma":
        values = special.gammainccinv((mean / sd) ** 2, special.ndtr(-z)) * sd**2 / mean
    else:
        values = mean - sd * special.ndtri_exp(special.log_ndtr(-z) + special.log_ndtr(mean / sd))
    return np.asarray(values, dtype=float)


def _copula_correlation(
    wanted: float, mean: Floats, sd: Floats, distribution: str, pair: tuple[Quantity, ...]
) -> float:
    if distribution not in {"lognormal", "gamma"} or wanted == 0:
        return wanted
    nodes, weights = np.polynomial.hermite_e.hermegauss(32)
    weights = weights / weights.sum()
    first = (_from_normal(nodes, mean[0], sd[0], distribution) - mean[0]) / sd[0]

    def excess(rho: float) -> float:
        z = rho * nodes[:, None] + np.sqrt(1 - rho**2) * nodes
        second = (_from_normal(z, mean[1], sd[1], distribution) - mean[1]) / sd[1]
        return float((weights * first) @ second @ weights) - wanted

    low, high = excess(-1), excess(1)
    if low > 1e-3 or high < -1e-3:
        between = " and ".join(f"the {measure} of {quoted(name)}" for name, measure in pair)
        raise InputError(
            f"with a {distribution} distribution, the correlation between {between} must lie from "
            f"{low + wanted:.2f} to {high + wanted:.2f}, not at {wanted:g}. Correct it."
        )
    return -1.0 if low >= 0 else 1.0 if high <= 0 else float(scipy.optimize.brentq(excess, -1, 1))
