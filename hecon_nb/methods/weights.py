"""Weights that sum to 1, drawn uniformly from those that meet linear conditions."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from hecon_nb.errors import InputError
from hecon_nb.methods.draws import Floats
from hecon_nb.progress import track

FLAT = 1e-10  # A region thinner than this has no width.
MOST_CHAINS = 20_000


@dataclass(frozen=True)
class Condition:
    """`row @ weights <= limit`, under the name by which the user knows it."""

    name: str
    row: Floats
    limit: float = 0.0


@dataclass(frozen=True)
class Region:
    """The weights `centre + axes @ x` for which `walls @ x <= room`. It has some width along every axis."""

    centre: Floats
    axes: Floats
    walls: Floats
    room: Floats


def region(count: int, conditions: Sequence[Condition]) -> Region:
    """The weights that meet the conditions. If there are none, the refusal names a least set that conflicts."""
    if (found := _region(count, conditions)) is not None:
        return found
    conflict = list(conditions)
    for condition in conditions:
        others = [other for other in conflict if other is not condition]
        if _region(count, others) is None:
            conflict = others
    names = "; ".join(dict.fromkeys(condition.name for condition in conflict))
    raise InputError(f"no weights that sum to 1 can meet these conditions together: {names}. Loosen or remove one.")


def _region(count: int, conditions: Sequence[Condition]) -> Region | None:
    """Find the point furthest from every wall. Walls that leave it no room are equalities, and remove a dimension."""
    rows = np.vstack([-np.eye(count), *(condition.row for condition in conditions)])
    limits = np.array([0.0] * count + [condition.limit for condition in conditions])
    lengths = np.linalg.norm(rows, axis=1)
    rows, limits = rows / lengths[:, None], limits / lengths
    centre, axes = np.full(count, 1 / count), _null_space(np.ones((1, count)))
    while True:
        walls, room = rows @ axes, limits - rows @ centre
        facing = np.linalg.norm(walls, axis=1) > 1e-12
        if (room[~facing] < -10 * FLAT).any():
            return None
        walls, room = walls[facing], room[facing]
        if not axes.size:
            return Region(centre, axes, walls, room)
        solved = scipy.optimize.linprog(
            np.append(np.zeros(axes.shape[1]), -1),
            np.column_stack([walls, np.ones(len(walls))]),
            room * 1e4,  # The solver's tolerance is absolute, and coarser than FLAT.
            bounds=(None, None),
        )
        step, clearance = solved.x[:-1] / 1e4, solved.x[-1] / 1e4
        centre = centre + axes @ step
        if clearance < -FLAT:
            return None
        if clearance > FLAT:
            return Region(centre, axes, walls, room - walls @ step)
        axes = axes @ _null_space(walls[solved.ineqlin.marginals < -1e-9])


def _null_space(rows: Floats) -> Floats:
    _, sizes, directions = np.linalg.svd(rows)
    return np.asarray(directions[(sizes > 1e-9 * sizes[0]).sum() :].T)


def simplex(count: int, samples: int, rng: np.random.Generator, ranking: Sequence[int] = ()) -> Floats:
    """Exactly uniform weights (criterion × sample), with those in `ranking` in falling order."""
    weights = rng.standard_exponential((count, samples))
    weights /= weights.sum(axis=0)
    if ranking:
        weights[list(ranking)] = np.sort(weights[list(ranking)], axis=0)[::-1]
    return weights


def uniform(within: Region, samples: int, rng: np.random.Generator) -> Floats:
    """Uniform weights (criterion × sample) from a region of any size, by hit-and-run in many chains at once.

    The region is first stretched until it is about round, so a sliver mixes as fast as the whole simplex.
    """
    size = within.axes.shape[1]
    if not size:
        return np.repeat(within.centre.clip(0, 1)[:, None], samples, axis=1)
    start, stretch = _analytic_centre(within.walls, within.room)
    walls, room = within.walls @ stretch, within.room - within.walls @ start
    points = np.zeros((size, min(max(samples, 1000), MOST_CHAINS)))
    settling, apart = 12 + 3 * size, 3 + size
    found = []
    for sweep in track(range(settling + apart * ((samples - 1) // points.shape[1]) + 1), "Weights"):
        if sweep < settling / 2:
            shape = np.linalg.cholesky(np.atleast_2d(np.cov(points))) if sweep else np.eye(size)
        _sweep(points, walls, room, shape @ np.linalg.qr(rng.standard_normal((size, size)))[0], rng)
        if sweep >= settling and (sweep - settling) % apart == 0:
            found.append(points.copy())
    inside = start[:, None] + stretch @ np.hstack(found)[:, :samples]
    return np.asarray((within.centre[:, None] + within.axes @ inside).clip(0, 1))


def _analytic_centre(walls: Floats, room: Floats) -> tuple[Floats, Floats]:
    """The point that most evenly avoids the walls, by damped Newton steps, and the axes of an ellipsoid around it."""
    point = np.zeros(walls.shape[1])
    for _ in range(2000):
        left, sizes, directions = np.linalg.svd(walls / (room - walls @ point)[:, None], full_matrices=False)
        stretch, pull = directions.T / sizes, left.sum(axis=0)
        if (length := np.linalg.norm(pull)) < 0.05:
            break
        point = point - stretch @ pull / (1 + length)
    return point, stretch


def _sweep(points: Floats, walls: Floats, room: Floats, directions: Floats, rng: np.random.Generator) -> None:
    """Along each direction in turn, move every point to a uniform place on its chord."""
    rates = (walls @ directions).T
    for first in range(0, points.shape[1], 2000):
        some = points[:, first : first + 2000]
        slack, moves = room[:, None] - walls @ some, rng.random(some.shape)
        for rate, move in zip(rates, moves, strict=True):
            nearness = rate[:, None] / np.maximum(slack, 1e-200)
            back, ahead = 1 / nearness.min(axis=0), 1 / nearness.max(axis=0)
            move[:] = back + move * (ahead - back)
            slack -= rate[:, None] * move
        some += directions @ moves
