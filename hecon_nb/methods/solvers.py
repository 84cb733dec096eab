"""What the integer programs share: silence, a time limit, and answers checked in exact terms."""

import ctypes
import math
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from time import perf_counter  # On Windows, monotonic ticks only every 16 ms.
from typing import Any

import numpy as np
import scipy
from numpy.typing import NDArray

from hecon_nb.errors import RunError
from hecon_nb.methods.draws import Floats
from hecon_nb.methods.frontier import BLUR

Flags = NDArray[np.bool_]
Whole = NDArray[np.int64]
# HiGHS's tolerances are absolute, so rows and objectives are scaled up until those do not matter.
_LARGEST_COEFFICIENT = 1e4


def _flush() -> None:
    with suppress(OSError, AttributeError):
        ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).fflush(None)


@contextmanager
def silenced() -> Iterator[None]:
    """Discard what compiled code prints. Both solvers do, now and then, even when told to be quiet."""
    _flush()
    with ExitStack() as restore:
        sink = os.open(os.devnull, os.O_WRONLY)
        restore.callback(os.close, sink)
        for stream in (1, 2):
            with suppress(OSError):  # A windowed program has no such streams.
                saved = os.dup(stream)
                restore.callback(os.close, saved)
                restore.callback(os.dup2, saved, stream)
                os.dup2(sink, stream)
        restore.callback(_flush)
        yield


class Deadline:
    """A time limit that several calls to a solver share."""

    def __init__(self, seconds: float) -> None:
        self._end = perf_counter() + seconds

    @property
    def left(self) -> float:
        return max(0.0, self._end - perf_counter())


@dataclass(frozen=True)
class Selection:
    chosen: Flags | None  # None if nothing was found; if that is `proven`, nothing exists.
    bound: float  # No selection has a higher value.
    proven: bool


def select(value: Floats, rows: Any, most: Floats, deadline: Deadline) -> Selection:
    """The 0–1 vector x of highest value·x with rows·x ≤ most."""
    sparse = scipy.sparse
    rows = sparse.csr_array(rows, dtype=float)
    largest = abs(rows).max(axis=1).toarray().ravel()
    factor = _LARGEST_COEFFICIENT / np.where(largest > 0, largest, 1)
    factor[largest == 1] = 1
    allowed = most + BLUR * abs(rows).sum(axis=1)
    scale = _LARGEST_COEFFICIENT / (abs(value).max() or 1)
    constraints = [scipy.optimize.LinearConstraint(sparse.diags_array(factor) @ rows, ub=factor * allowed)]
    while deadline.left:
        options = {"mip_rel_gap": 0, "time_limit": deadline.left}
        with silenced():
            found = scipy.optimize.milp(
                -scale * value, integrality=1, bounds=(0, 1), constraints=constraints, options=options
            )
        if found.status > 2:
            raise RunError(f"The solver failed: {found.message}")
        if found.x is None:
            return Selection(None, math.inf, found.status == 2)
        chosen = found.x > 0.5
        if (rows @ chosen <= allowed).all():
            return Selection(chosen, -found.mip_dual_bound / scale, found.status == 0)
        # It met the limits only by the solver's tolerance, so rule it out.
        constraints.append(scipy.optimize.LinearConstraint(np.where(chosen, 1, -1), ub=chosen.sum() - 1))
    return Selection(None, math.inf, False)
