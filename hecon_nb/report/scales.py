"""Round numbers for the ends and stops of sliders and curves."""

import math
from collections.abc import Iterable


def round_up(value: float) -> float:
    """The nearest of 1, 1.5, 2, 2.5, 3, 4, 5, 6 and 8 times a power of ten that is at least the value."""
    if not 0 < value < math.inf:
        return 1.0
    power = math.floor(math.log10(value))
    return next(top for lead in (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10) if (top := float(f"{lead}e{power}")) >= value)


def step_for(span: float, steps: int) -> float:
    """A step of 1, 2 or 5 times a power of ten that crosses the span in at most so many steps."""
    rough = span / steps if span > 0 else 1.0
    power = math.floor(math.log10(rough))
    return next(step for lead in (1, 2, 5, 10) if (step := float(f"{lead}e{power}")) >= rough * (1 - 1e-12))


def threshold_end(switches: Iterable[float], *thresholds: float | None) -> float:
    """Where a range of λ should end: past the switches of the optimal strategy, with room around those stated.

    A switch far beyond every stated threshold would squeeze what matters into a corner, and is left out.
    """
    stated = max((value for value in thresholds if value), default=0.0)
    within = [value for value in switches if 0 < value < (10 * stated or math.inf)]
    return round_up(max(1.25 * max(within, default=0.0), 2 * stated))
