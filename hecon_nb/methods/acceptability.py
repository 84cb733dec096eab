"""Which strategy is best in each draw, and what choosing another loses.

Costs and gains have one row a draw and one column a strategy; more gain is better. Net benefits that differ only by
rounding error tie, and strategies that tie share the draw equally.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hecon_nb.methods.draws import Floats
from hecon_nb.methods.frontier import BLUR

Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]
Z95 = 1.959963984540054


@dataclass(frozen=True)
class Curves:
    """One row a threshold and one column a strategy."""

    thresholds: Floats
    probability: Floats
    expected_loss: Floats

    @property
    def evpi(self) -> Floats:
        return np.asarray(self.expected_loss.min(axis=1))


def batches(draws: int, strategies: int) -> list[slice]:
    """Runs of draws short enough that comparing every pair of strategies stays in the processor's cache."""
    size = max(64, min(4096, 2_000_000 // strategies**2))
    return [slice(start, start + size) for start in range(0, draws, size)]


def curves(cost: Floats, gain: Floats, thresholds: ArrayLike) -> Curves:
    """Acceptability and expected loss at thresholds of zero or more, with no pass over the draws for each.

    A strategy is best in a draw on one interval of λ. Each interval adds to a running sum where it starts, and
    takes the same away where it ends.
    """
    asked = np.asarray(thresholds, dtype=float)
    grid, place = np.unique(asked, return_inverse=True)
    (draws, count), width = cost.shape, len(grid) + 1
    wins, best, totals = np.zeros(count * width), np.zeros((2, width)), np.zeros((2, count))
    for batch in batches(draws, count):
        both = np.array([cost[batch].T, gain[batch].T], dtype=float, order="C")
        strategy, draw, start, stop, share = _reigns(both[0], both[1], grid)
        both -= both[:, :1].copy()  # Only differences count, and small sums keep their digits.
        totals += both.sum(axis=2)
        wins += _steps(strategy * width + start, strategy * width + stop, share, count * width)
        for sums, values in zip(best, both, strict=True):
            sums += _steps(start, stop, share * values.take(strategy * both.shape[2] + draw), width)
    probability = wins.reshape(count, width).cumsum(axis=1)[:, :-1].T / draws
    probability[probability < 1e-12] = 0
    probability[probability > 1 - 1e-12] = 1
    extra_cost, extra_gain = (best.cumsum(axis=1)[:, :-1, None] - totals[:, None, :]) / draws
    loss = np.where(probability == 1, 0.0, np.maximum(grid[:, None] * extra_gain - extra_cost, 0))
    return Curves(asked, probability[place], loss[place])


def _steps(start: Indices, stop: Indices, weights: Floats | None, width: int) -> Floats:
    return np.asarray(np.bincount(start, weights, width) - np.bincount(stop, weights, width), dtype=float)


def _intervals(cost: Floats, gain: Floats) -> tuple[Floats, Floats]:
    """The lowest and highest λ at which no other is better. Here a row is a strategy and a column a draw."""
    cost_blur, gain_blur = BLUR * np.abs(cost), BLUR * np.abs(gain)
    least_cost, most_gain = cost - cost_blur, gain + gain_blur
    low, high = np.zeros_like(cost), np.full_like(cost, np.inf)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        for rival_cost, rival_gain in zip(cost + cost_blur, gain - gain_blur, strict=True):
            # To match the rival takes λ · slope ≥ gap. A bound that does not apply is 0/0, which fmax and fmin skip.
            slope, gap = most_gain - rival_gain, least_cost - rival_cost
            gained, spent = np.abs(slope), np.abs(gap)
            np.fmax(low, (spent + gap) / (gained + slope), out=low)
            np.fmin(high, (spent - gap) / (gained - slope), out=high)
    return low, high


def _reigns(cost: Floats, gain: Floats, grid: Floats) -> tuple[Indices, Indices, Indices, Indices, Floats]:
    """Each run of the grid on which a strategy is best in a draw: strategy, draw, start, stop, and its share."""
    low, high = _intervals(cost, gain)
    found = np.flatnonzero((low <= high) & (low <= grid[-1]))
    strategy = found // cost.shape[1]
    draw = found - strategy * cost.shape[1]
    start, stop = grid.searchsorted(low.take(found)), grid.searchsorted(high.take(found), side="right")
    tied = np.bincount(draw, stop - start, cost.shape[1]) > len(grid)
    runs = strategy, draw, start, stop, np.ones(len(found))
    if not tied.any():
        return runs
    shared = tied[draw]
    split = _split(strategy[shared], draw[shared], start[shared], stop[shared], len(grid) + 1)
    strategy, draw, start, stop, share = (np.append(a[~shared], b) for a, b in zip(runs, split, strict=True))
    return strategy, draw, start, stop, share


def _split(
    strategy: Indices, draw: Indices, start: Indices, stop: Indices, width: int
) -> tuple[Indices, Indices, Indices, Indices, Floats]:
    """Cut overlapping runs wherever another of the same draw starts or stops, and share each piece equally."""
    cuts, places = np.unique(np.append(draw * width + start, draw * width + stop), return_inverse=True)
    first, pieces = places[: len(draw)], places[len(draw) :] - places[: len(draw)]
    run = np.repeat(np.arange(len(draw)), pieces)
    piece = np.arange(len(run)) + (first - pieces.cumsum() + pieces)[run]
    return strategy[run], draw[run], cuts[piece] % width, cuts[piece + 1] % width, 1 / np.bincount(piece)[piece]


def head_to_head(cost: Floats, gain: Floats, grid: Floats, wta_ratio: float = 1.0) -> tuple[Floats, Floats]:
    """In how many draws the first of two strategies beats the second, and in how many they tie, on a rising grid.

    Health that the first loses is valued at `wta_ratio` times the threshold.
    """
    unbeaten = np.zeros((2, len(grid) + 1))
    for batch in batches(len(cost), 2):
        pair = np.array(gain[batch].T, dtype=float, order="C")
        pair[0] += (wta_ratio - 1) * np.minimum(pair[0] - pair[1], 0)
        for counts, low, high in zip(unbeaten, *_intervals(np.array(cost[batch].T, order="C"), pair), strict=True):
            some = low <= high
            counts += _steps(grid.searchsorted(low[some]), grid.searchsorted(high[some], "right"), None, len(counts))
    first, second = unbeaten.cumsum(axis=1)[:, :-1]
    return len(cost) - second, first + second - len(cost)


def net_benefit(cost: Floats, gain: Floats, threshold: float) -> tuple[Floats, Floats]:
    """The least and the most that each net benefit can be, given rounding. A row is now a strategy."""
    worth = np.multiply(threshold, gain.T, order="C")
    blur = BLUR * (np.abs(worth) + np.abs(cost.T))
    worth -= cost.T
    return worth - blur, worth + blur


def first_places(least: Floats, most: Floats) -> Floats:
    """Each strategy's share of first place in each draw."""
    best = most >= least.max(axis=0)
    return np.asarray(best / best.sum(axis=0))


def losses(cost: Floats, gain: Floats, threshold: float) -> tuple[Floats, Floats]:
    """At one threshold, each strategy's (row's) share of first place and its loss in each draw (column)."""
    first = first_places(*net_benefit(cost, gain, threshold))
    benefit = np.multiply(threshold, gain.T, order="C") - cost.T
    return first, (benefit.max(axis=0) - benefit) * (first == 0)


def ranks(least: Floats, most: Floats) -> tuple[Floats, Floats]:
    """The probability of each rank (strategy × rank), and that one strategy beats another (a tie counts half)."""
    count, draws = least.shape
    steps, beaten = np.zeros((count, count + 1)), np.zeros((count, count))
    offset = np.arange(count)[:, None] * (count + 1)
    small = np.min_scalar_type(count)
    for batch in batches(draws, count):
        beats = least[:, None, batch] > most[None, :, batch]
        beaten += np.bitwise_count(np.packbits(beats, axis=2)).sum(axis=2)
        above, below = (beats.view(np.uint8).sum(axis=axis, dtype=small) for axis in (0, 1))
        tied = count - above - below
        start = (offset + above).ravel()
        if (tied == 1).all():
            held = np.bincount(start, minlength=steps.size).reshape(steps.shape)
            steps += np.diff(held, prepend=0)
        else:
            steps += _steps(start, start + tied.ravel(), 1 / tied.ravel(), steps.size).reshape(steps.shape)
    shares = steps.cumsum(axis=1)[:, :-1] / draws
    return np.where(shares < 1e-12, 0, shares.clip(max=1)), 0.5 + (beaten - beaten.T) / (2 * draws)


def standard_error(values: Floats) -> Floats:
    """The Monte Carlo error of the mean along the last axis."""
    return np.asarray(values.std(axis=-1, ddof=1) / np.sqrt(values.shape[-1]))


def share_error(share: ArrayLike, draws: int) -> Floats:
    """The Monte Carlo error of a share of the draws."""
    return np.asarray(np.sqrt(np.multiply(share, np.subtract(1, share)) / draws))


def share_margin(share: ArrayLike, draws: ArrayLike) -> Floats:
    """Half the width of Wilson's 95% interval, which stays above zero when a few draws all agree."""
    count = np.asarray(draws, dtype=float)
    spread = np.multiply(share, np.subtract(1, share))
    return np.asarray(Z95 * np.sqrt(count * spread + Z95**2 / 4) / (count + Z95**2))


def running_mean(values: Floats, counts: Indices) -> tuple[Floats, Floats]:
    """The mean of the first so many values, and half the width of its 95% interval."""
    centred = values - values.mean()
    mean = centred.cumsum()[counts - 1] / counts
    variance = np.maximum((centred**2).cumsum()[counts - 1] / counts - mean**2, 0)
    return mean + values.mean(), Z95 * np.sqrt(variance / np.maximum(counts - 1, 1))
