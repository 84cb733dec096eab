"""Stochastic multicriteria acceptability analysis (Postmus and others, 2013)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hecon_nb.methods.acceptability import first_places, ranks, share_error, standard_error
from hecon_nb.methods.draws import Floats

TIE = 1e-12  # Values run from 0 to 1, so a smaller difference is the arithmetic's.


@dataclass(frozen=True)
class Measurements:
    """How each strategy performs on each criterion: criterion × strategy × draw. One draw means no uncertainty."""

    names: tuple[str, ...]
    criteria: tuple[str, ...]
    values: Floats

    def __len__(self) -> int:
        return int(self.values.shape[2])

    def __repr__(self) -> str:
        form = f"{len(self):,} draws" if len(self) > 1 else "Measurements"
        return f"{form} of {', '.join(self.criteria)} for {', '.join(self.names)}"


@dataclass(frozen=True)
class Acceptability:
    """A row is a strategy. One that is never first has NaN for its central weights and confidence factor."""

    ranks: Floats
    first_error: Floats
    beats: Floats
    central_weights: Floats
    confidence: Floats


def partial_value(measured: Floats, points: Sequence[Sequence[float]]) -> Floats:
    """The value on straight lines through (measurement, value) points. The end lines run on beyond the scale."""
    x, value = np.array(sorted(map(tuple, points))).T
    piece = x[1:-1].searchsorted(measured) if len(x) > 2 else 0
    return np.asarray(value[piece] + (measured - x[piece]) * (np.diff(value) / np.diff(x))[piece])


def threshold_weight(threshold: float, effect_range: float, cost_range: float) -> float:
    """The effect's weight at which value ranks as net benefit does (equation 9). Cost has the rest (equation 10)."""
    return threshold * effect_range / (threshold * effect_range + cost_range)


def first_at(values: Floats, weights: Floats) -> Floats:
    """Each strategy's chance of coming first at one set of weights."""
    total = np.tensordot(weights, values, 1)
    return np.asarray(first_places(total, total + TIE).mean(axis=1))


def acceptability(values: Floats, weights: Floats) -> Acceptability:
    """SMAA of partial values (criterion × strategy × draw). Each draw meets equally many of the sampled weights."""
    criteria, count, draws = values.shape
    total = np.einsum("csd,crd->srd", values, weights.reshape(criteria, -1, draws)).reshape(count, -1)
    most = total + TIE
    shares, beats = ranks(total, most)
    first = first_places(total, most)
    with np.errstate(invalid="ignore"):
        central = first @ weights.T / first.sum(axis=1)[:, None]
    if draws == 1:  # Exact where the weights are fixed too, even if strategies tie.
        error = first.std(axis=1) / np.sqrt(total.shape[1])
    elif draws == total.shape[1]:
        error = share_error(shares[:, 0], total.shape[1])
    else:  # Samples that share a draw are not independent.
        error = standard_error(first.reshape(count, -1, draws).mean(axis=1))
    confidence = [_confidence(values, centre, at) if shares[at, 0] else np.nan for at, centre in enumerate(central)]
    return Acceptability(shares, error, beats, central, np.array(confidence))


def _confidence(values: Floats, weights: Floats, strategy: int) -> float:
    total = (weights @ values.reshape(len(weights), -1)).reshape(values.shape[1:])
    best = total >= total.max(axis=0) - TIE
    if np.count_nonzero(best) == len(best[strategy]):  # No ties, as is usual.
        return int(np.count_nonzero(best[strategy])) / len(best[strategy])
    return float((best[strategy] / best.sum(axis=0)).mean())
