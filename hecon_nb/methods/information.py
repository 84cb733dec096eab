"""The value of information, by regression (Strong, Oakley and Brennan, 2014; Strong and others, 2015)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from hecon_nb.methods.acceptability import standard_error
from hecon_nb.methods.draws import Floats
from hecon_nb.methods.frontier import BLUR
from hecon_nb.methods.smoothing import smooth

MOST_REGRESSED = 50_000
MOST_FITTED_VALUES = 60_000_000
SIZES_TRIED = 40  # About how many fits a study needs, for its curve, its best size and its slider.


@dataclass(frozen=True)
class Expected:
    """What each strategy (row) is expected to cost and gain in each draw (column), once something is known."""

    cost: Floats
    gain: Floats


def population(yearly: float, years: int, discount: float) -> float:
    """The discounted number of people whom the decision affects. The first year is not discounted."""
    return yearly * float(((1 + discount) ** -np.arange(years, dtype=float)).sum())


def draws_to_regress(draws: int, strategies: int, fits: int) -> int:
    """All the draws, unless their fitted values would crowd the memory."""
    return min(draws, MOST_REGRESSED, max(5_000, MOST_FITTED_VALUES // (2 * strategies * max(fits, 1))))


def _components(values: Floats) -> tuple[Floats, Floats, Floats]:
    """Differences between strategies as means + scores @ loadings, with uncorrelated scores of variance 1.

    Smoothing these, in place of differences from one strategy, keeps the result free of the strategies' order.
    """
    relative = values - values.mean(axis=1, keepdims=True)
    means = relative.mean(axis=0)
    scores, sizes, loadings = np.linalg.svd(relative - means, full_matrices=False)
    root = np.sqrt(len(values))
    kept = sizes > 10 * BLUR * root * np.abs(values).max()
    return means, scores[:, kept] * root, sizes[kept, None] * loadings[kept] / root


class Regression:
    """Smooths cost and gain apart, so that one fit serves every threshold."""

    def __init__(self, cost: Floats, gain: Floats) -> None:
        self._parts = _components(cost), _components(gain)
        self._scores = np.hstack([scores for _, scores, _ in self._parts])
        self._everything = self._restored(self._scores)

    def given(self, known: Floats) -> Expected:
        """Expected costs and gains, given the columns of `known`."""
        return self._restored(smooth(known, self._scores))

    def _restored(self, scores: Floats) -> Expected:
        halves = np.hsplit(scores, [len(self._parts[0][2])])
        pairs = zip(halves, self._parts, strict=True)
        return Expected(*(loadings.T @ half.T + means[:, None] for half, (means, _, loadings) in pairs))

    def value(self, expected: Expected, threshold: float) -> tuple[float, float]:
        """What deciding on `expected` gains over deciding now, and the standard error of that.

        To first order, the estimate varies as does the mean of what the informed choices really gain, draw by draw.
        That covers the error of the fit as well as that of the average.
        """
        fitted = threshold * expected.gain - expected.cost
        real = threshold * self._everything.gain - self._everything.cost
        now, informed, draw = real.mean(axis=1).argmax(), fitted.argmax(axis=0), np.arange(real.shape[1])
        gained = float((fitted[informed, draw] - fitted[now]).mean())
        return gained, float(standard_error(real[informed, draw] - real[now]))


def binomial_quantile(uniform: Floats, size: int, chance: Floats) -> Floats:
    """The least count whose cumulative probability reaches `uniform`, by steps from a skew-corrected normal guess."""

    def reaches(count: Floats, at: np.ndarray) -> np.ndarray:
        below = scipy.special.betainc(np.maximum(size - count, 1), np.maximum(count + 1, 1), 1 - chance[at])
        return np.asarray((count >= size) | ((count >= 0) & (below >= uniform[at])))

    z = scipy.special.ndtri(uniform)
    guess = size * chance + z * np.sqrt(size * chance * (1 - chance)) + (z**2 - 1) * (1 - 2 * chance) / 6
    count: Floats = guess.round().clip(0, size)
    enough = reaches(count, np.arange(len(count)))
    rising, falling = np.flatnonzero(~enough), np.flatnonzero(enough)
    while len(rising):
        count[rising] += 1
        rising = rising[~reaches(count[rising], rising)]
    while len(falling := falling[reaches(count[falling] - 1, falling)]):
        count[falling] -= 1
    return count


def study_summary(truth: Floats, size: int, sd: Sequence[float], seed: int) -> Floats:
    """What a study would report of each column of `truth`: a mean where `sd` is given, or else a proportion.

    Every size meets the same luck, so that differences between sizes are not lost in noise.
    """
    uniform = np.random.default_rng([seed, 1]).random(truth.shape).clip(1e-12, 1 - 1e-12)
    if size == 0:
        return np.zeros_like(truth)
    if sd:
        return np.asarray(truth + scipy.special.ndtri(uniform) * np.array(sd) / np.sqrt(size))
    return np.column_stack([binomial_quantile(u, size, p) / size for u, p in zip(uniform.T, truth.T, strict=True)])
