"""A transition matrix for another length of time: its power, or its principal root (Sendi, 2005, chapter 9)."""

import warnings

import numpy as np
import scipy

from hecon_nb.methods.draws import Floats


def matrix_power(matrices: Floats, power: float) -> Floats:
    """Each matrix in a stack to a positive power; NaN where it has no real one. Entries may come out negative."""
    if abs(power - round(power)) < 1e-9 * power:
        return np.linalg.matrix_power(matrices, round(power))
    stack = matrices.reshape(-1, *matrices.shape[-2:])
    roots, vectors = np.linalg.eig(stack)
    # Two states with the same chance of staying often leave the matrix without a full set of eigenvectors.
    sound = np.linalg.cond(vectors) < 1e5
    result = np.empty(stack.shape, dtype=complex)
    result[sound] = (vectors[sound] * _powers(roots[sound], power)[:, None, :]) @ np.linalg.inv(vectors[sound])
    for at in np.flatnonzero(~sound):
        result[at] = _by_schur(stack[at], power)
    return np.asarray(np.where(np.abs(result.imag) < 1e-9, result.real, np.nan).reshape(matrices.shape))


def _powers(roots: np.ndarray, power: float) -> np.ndarray:
    roots = np.where(np.abs(roots) < 1e-14, 0, roots).astype(complex)
    parts = round(1 / power)
    # A negative number has a real cube root, though it is not the principal one.
    odd = parts % 2 == 1 and abs(parts * power - 1) < 1e-9
    return np.asarray(np.where(odd & (roots.real < 0) & (roots.imag == 0), -(np.abs(roots) ** power), roots**power))


def _by_schur(matrix: Floats, power: float) -> np.ndarray:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # A singular matrix draws a warning, and the result is checked here instead.
        try:
            result = scipy.linalg.fractional_matrix_power(matrix, power)
            if np.allclose(scipy.linalg.fractional_matrix_power(result, 1 / power), matrix, rtol=0, atol=1e-8):
                return np.asarray(result)
        except ValueError:
            pass
    return np.full(matrix.shape, np.nan)
