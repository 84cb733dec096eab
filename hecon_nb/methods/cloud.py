"""A cloud of draws on a plane: its quadrants, the interval of its ratio, and outlines that hold a share of it."""

import math

import numpy as np

from hecon_nb.methods.draws import Floats
from hecon_nb.methods.frontier import BLUR

SHARES = (0.05, 0.5, 0.95)


def difference(values: Floats, reference: Floats) -> Floats:
    """Values less their reference, and exactly zero where only rounding sets them apart."""
    change = values - reference
    return np.asarray(change * (np.abs(change) > BLUR * (np.abs(values) + np.abs(reference))))


def quadrants(gain: Floats, cost: Floats) -> dict[str, float]:
    """The share of draws in each quadrant. A draw on an axis dominates or is dominated; one at the origin is equal."""
    equal = (gain == 0) & (cost == 0)
    areas = {
        "dominant": (gain >= 0) & (cost <= 0) & ~equal,
        "more_for_more": (gain > 0) & (cost > 0),
        "less_for_less": (gain < 0) & (cost < 0),
        "dominated": (gain <= 0) & (cost >= 0) & ~equal,
        "equal": equal,
    }
    return {name: float(inside.mean()) for name, inside in areas.items()}


def ratio_interval(gain: Floats, cost: Floats) -> tuple[float, float]:
    """The ICER's 2.5th and 97.5th percentiles, or NaN unless both lie in the quadrant of the means.

    Draws in the two neighbouring quadrants rank below and above every ratio. Those in the opposite one have no
    place in the order, and count against both limits.
    """
    side = np.sign(gain.mean())
    gain, cost = side * gain, side * cost
    inside = (gain > 0) & (cost > 0)
    ratio = np.divide(cost, gain, out=np.zeros(len(cost)), where=inside)
    lower = np.quantile(np.where((gain <= 0) & (cost > 0), np.inf, ratio), 0.025, method="lower")
    upper = np.quantile(np.where(gain <= 0, np.inf, ratio), 0.975, method="higher")
    return (float(lower), float(upper)) if 0 < lower <= upper < math.inf and cost.mean() > 0 else (math.nan, math.nan)


def _whitened(x: Floats, y: Floats) -> tuple[Floats, Floats, Floats]:
    """The draws made round, with the centre and the axes that restore them. A flat cloud has fewer than two axes."""
    points = np.column_stack([x, y])
    centre, spread = points.mean(axis=0), points.std(axis=0)
    spread = np.where(spread > 1e-12 * np.abs(centre), spread, 0)
    scaled = np.divide(points - centre, spread, out=np.zeros_like(points), where=spread > 0)
    variances, directions = np.linalg.eigh(scaled.T @ scaled / len(x))
    lengths, directions = np.sqrt(variances[variances > 1e-10]), directions[:, variances > 1e-10]
    return scaled @ directions / lengths, centre, (directions * lengths).T * spread


def ellipses(x: Floats, y: Floats) -> list[Floats]:
    """Ellipses of the cloud's own shape, each sized to hold its share of the draws, normal or not."""
    round_, centre, axes = _whitened(x, y)
    angles = np.linspace(0, 2 * np.pi, 73)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])[:, : len(axes)]
    return [centre + radius * circle @ axes for radius in np.quantile(np.linalg.norm(round_, axis=1), SHARES)]


def density(x: Floats, y: Floats, cells: int = 96) -> tuple[Floats, Floats, Floats, Floats] | None:
    """A kernel density on a mesh (x, y, height), and the rising heights that enclose each share. None if flat."""
    round_, centre, axes = _whitened(x, y)
    if len(axes) < 2:
        return None
    width = 1.2 * len(x) ** (-1 / 6)  # Scott's rule, a little wider for the sake of the outer contour.
    low, high = np.quantile(round_, [0.001, 0.999], axis=0)
    edges = np.linspace(low - 3 * width, high + 3 * width, cells + 1).T
    counts = np.histogram2d(round_[:, 0], round_[:, 1], bins=list(edges))[0]
    middles = (edges[:, 1:] + edges[:, :-1]) / 2
    across, up = (np.exp(-0.5 * (np.subtract.outer(side, side) / width) ** 2) for side in middles)
    height = across @ counts @ up
    levels = np.quantile(height.ravel(), 1 - np.array(SHARES), weights=counts.ravel(), method="inverted_cdf")
    mesh = centre + np.stack(np.meshgrid(*middles, indexing="ij"), axis=-1) @ axes
    return mesh[..., 0], mesh[..., 1], height, np.unique(levels)
