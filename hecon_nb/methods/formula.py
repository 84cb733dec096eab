"""The arithmetic of model formulas. A formula is a flat list of steps over arrays, and is never run as Python."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from hecon_nb.methods.draws import Floats

Value = Any  # A number, or an array of them. NaN stands for "has no value", and spreads to all that uses it.

# So that the 30th cycle of 0.1 years ends at 3 years and not just after.
BLUR = 1e-12


@dataclass(frozen=True)
class Call:
    function: Callable[..., Value]
    arguments: int


Step = float | str | Call  # A number, a name, or a function of the steps before it.


@dataclass(frozen=True)
class Formula:
    text: str
    steps: tuple[Step, ...]

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(step for step in self.steps if isinstance(step, str)))

    def evaluate(self, values: Mapping[str, Value]) -> Value:
        stack: list[Value] = []
        with np.errstate(all="ignore"):
            for step in self.steps:
                if isinstance(step, Call):
                    stack[-step.arguments :] = [step.function(*stack[-step.arguments :])]
                else:
                    stack.append(values[step] if isinstance(step, str) else step)
        return stack[0]


def reference(name: str, text: str | None = None) -> Formula:
    return Formula(text or name, (name,))


@dataclass(frozen=True)
class Lookup:
    """A table of values by a rising key, such as the risk of death by age."""

    keys: Floats
    values: Floats

    def step(self, key: Value) -> Value:
        """The last row whose key is at most this one. There is no value before the first row."""
        row = np.searchsorted(self.keys, _nudged(key), side="right") - 1
        return np.where((row >= 0) & np.isfinite(key), self.values[row], np.nan)

    def line(self, key: Value) -> Value:
        """Straight lines between the rows, and no value outside them."""
        inside = (_nudged(key) >= self.keys[0]) & (-_nudged(-key) <= self.keys[-1])
        return np.where(inside, np.interp(key, self.keys, self.values), np.nan)


def _nudged(value: Value) -> Value:
    return value + BLUR * np.abs(value)


def _floor(value: Value) -> Value:
    nearest = np.rint(value)
    return np.where(_order(value, nearest) == 0, nearest, np.floor(value))


def _order(left: Value, right: Value) -> Value:
    """-1, 0 or 1, where a difference of rounding error is none."""
    gap = np.where(left == right, 0.0, np.subtract(left, right))
    return np.where(np.abs(gap) <= BLUR * np.minimum(np.abs(left), np.abs(right)), 0.0, np.sign(gap))


def _comparison(test: Callable[[Value, float], Value]) -> Callable[[Value, Value], Value]:
    def compare(left: Value, right: Value) -> Value:
        order = _order(left, right)
        return np.where(np.isnan(order), np.nan, test(order, 0.0))

    return compare


def _where(condition: Value, then: Value, otherwise: Value) -> Value:
    chosen = np.where(condition != 0, then, otherwise)
    unknown = np.isnan(condition)
    return np.where(unknown, np.nan, chosen) if unknown.any() else chosen


def _mod(value: Value, divisor: Value) -> Value:
    quotient = np.divide(value, divisor)
    whole = _floor(quotient)
    return np.where(whole == -_floor(-quotient), 0.0, value - divisor * whole)


def _truth(value: Value) -> Value:
    return np.abs(np.sign(value))


def _probability(value: Value) -> Value:
    return np.where((value >= 0) & (value <= 1), value, np.nan)


def _rate_to_prob(rate: Value, years: Value = 1.0) -> Value:
    return -np.expm1(-np.multiply(rate, years))


def _prob_to_rate(probability: Value, years: Value = 1.0) -> Value:
    return -np.log1p(-_probability(probability)) / years


def _apply_hr(probability: Value, ratio: Value) -> Value:
    return np.where(ratio == 0, 0 * _probability(probability), _rate_to_prob(_prob_to_rate(probability), ratio))


def _apply_or(probability: Value, ratio: Value) -> Value:
    weighted = _probability(probability) * ratio
    return weighted / (1 - probability + weighted)


OPERATORS: dict[str, Callable[..., Value]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    "<": _comparison(np.less),
    "<=": _comparison(np.less_equal),
    ">": _comparison(np.greater),
    ">=": _comparison(np.greater_equal),
    "==": _comparison(np.equal),
    "!=": _comparison(np.not_equal),
    "and": lambda left, right: _where(left, _truth(right), 0.0),
    "or": lambda left, right: _where(left, 1.0, _truth(right)),
    "not": lambda value: 1 - _truth(value),
    "negative": np.negative,
}

# Each function, and the numbers of arguments that it takes.
FUNCTIONS: dict[str, tuple[Callable[..., Value], tuple[int, ...]]] = {
    "where": (_where, (3,)),
    "if": (_where, (3,)),
    "exp": (np.exp, (1,)),
    "log": (np.log, (1,)),
    "ln": (np.log, (1,)),
    "sqrt": (np.sqrt, (1,)),
    "abs": (np.abs, (1,)),
    "floor": (_floor, (1,)),
    "ceil": (lambda value: -_floor(-value), (1,)),
    "mod": (_mod, (2,)),
    "rate_to_prob": (_rate_to_prob, (1, 2)),
    "prob_to_rate": (_prob_to_rate, (1, 2)),
    "rescale_prob": (lambda probability, given, wanted: _apply_hr(probability, np.divide(wanted, given)), (3,)),
    "odds_to_prob": (lambda odds: np.divide(odds, 1 + odds), (1,)),
    "prob_to_odds": (lambda probability: _probability(probability) / (1 - probability), (1,)),
    "apply_hr": (_apply_hr, (2,)),
    "apply_or": (_apply_or, (2,)),
}
# These take any number of arguments, two at a time.
FOLDS: dict[str, Callable[..., Value]] = {"min": np.minimum, "max": np.maximum}
