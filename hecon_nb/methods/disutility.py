"""Efficiency on the cost-disutility plane (Eckermann, Briggs and Willan, 2008)."""

import numpy as np
import scipy

from hecon_nb.errors import RunError
from hecon_nb.methods.draws import Floats
from hecon_nb.methods.frontier import levelled

_NEGLIGIBLE = 1e-9
_FURTHEST = 1e12


def shortfalls(burdens: Floats) -> Floats:
    """How far each strategy (a row) is from the least of each burden (a column): excess cost, and disutilities."""
    level = np.column_stack([levelled(column) for column in burdens.T])
    return np.asarray(level - level.min(axis=0))


def technical_efficiency(inputs: Floats) -> tuple[Floats, Floats]:
    """Each strategy's θ, and the weights of the mixture that is its target (equation A1)."""
    efficiency, targets = np.ones(len(inputs)), np.eye(len(inputs))
    # A mixture never needs a strategy that another one beats, or repeats.
    _, distinct = np.unique(inputs, axis=0, return_index=True)
    peers = np.array([at for at in sorted(distinct) if (inputs[distinct] <= inputs[at]).all(axis=1).sum() == 1])
    for at, own in enumerate(inputs):
        if not own.any():
            continue
        usable = peers[(inputs[peers][:, own == 0] == 0).all(axis=1)]
        # A peer so much further out could have no weight to speak of, and would overflow the solver.
        usable = usable[(inputs[usable] <= own * _FURTHEST).all(axis=1)]
        # Measured in the strategy's own inputs, every constraint is of the same size.
        theta, weights = _shrink(inputs[usable][:, own > 0] / own[own > 0])
        if theta < 1 - _NEGLIGIBLE:
            efficiency[at], targets[at] = theta, 0
            targets[at, usable] = weights
    return efficiency, targets


def _shrink(relative: Floats) -> tuple[float, Floats]:
    count, measures = relative.shape
    solved = scipy.optimize.linprog(
        np.append(np.zeros(count), 1),
        A_ub=np.column_stack([relative.T, -np.ones(measures)]),
        b_ub=np.zeros(measures),
        A_eq=[np.append(np.ones(count), 0)],
        b_eq=[1],
        options={"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10},
    )
    if not solved.success:
        raise RunError(f"The efficiency program could not be solved: {solved.message}")
    weights = np.where(solved.x[:-1] * relative.max(axis=1, initial=1) > _NEGLIGIBLE, solved.x[:-1], 0)
    weights /= weights.sum()
    return float((weights @ relative).max()), weights


def economic_efficiency(inputs: Floats, prices: Floats) -> tuple[Floats, Floats]:
    """The least loss as a share of each strategy's own, and its net loss."""
    loss = levelled(inputs @ prices)
    return np.divide(loss.min(), loss, out=np.ones(len(loss)), where=loss > 0), loss - loss.min()
