"""Checks the answers to the course's exercises. It gives hints, and never the answer.

>>> check("1.1", ...)
Exercise 1.1 is not answered yet. Put your answer in place of the three dots.
"""

import math
import re
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

import numpy as np
import yaml

from hecon_nb import resources
from hecon_nb.errors import position

__all__ = ["Feedback", "check"]

KEY = resources.COURSE / "solutions" / "answers.yaml"
_THREE_FIGURES = 0.005
_OPENINGS = {"right": "is right.", "wrong": "is not right yet.", "unanswered": "is not answered yet."}


@dataclass(frozen=True, repr=False)
class Feedback:
    exercise: str
    verdict: Literal["right", "wrong", "unanswered"]
    hint: str = ""

    def __repr__(self) -> str:
        return f"Exercise {self.exercise} {_OPENINGS[self.verdict]} {self.hint}".strip()

    def _repr_markdown_(self) -> str:
        return f"**Exercise {self.exercise} {_OPENINGS[self.verdict]}** {self.hint}".strip()


def check(exercise: str, answer: object) -> Feedback:
    """Judge an answer: a number, a name, or a list of names in any order. `...` stands for no answer."""
    exercise = str(exercise)
    position(exercise, _key(), "check", "exercise")
    if answer is ... or answer is None:
        return Feedback(exercise, "unanswered", "Put your answer in place of the three dots.")
    entry = _key()[exercise]
    # A column, a cell of a table and a plain value all become one list.
    items = list(answer) if isinstance(answer, (set, list, tuple)) else np.ravel(np.asarray(answer, object)).tolist()
    judge = _number_hint if isinstance(entry["answer"], (int, float)) else _names_hint
    hint = judge(entry, items)
    return Feedback(exercise, "wrong", hint) if hint else Feedback(exercise, "right")


@cache
def _key() -> dict[str, dict[str, Any]]:
    return dict(yaml.safe_load(KEY.read_text(encoding="utf-8")))


def _number_hint(entry: dict[str, Any], items: list[Any]) -> str | None:
    if len(items) != 1:
        return "Give one number. Python reads a comma as the start of another, so write 12500 and 0.25."
    if isinstance(items[0], bool) or not isinstance(items[0], (int, float, np.integer, np.floating)):
        return "Give a number, without quotation marks or a unit."

    def is_near(target: float) -> bool:
        margin = entry.get("within", _THREE_FIGURES * abs(target))
        return math.isclose(items[0], target, abs_tol=margin)

    right = entry["answer"]
    if is_near(right):
        return None
    slips = [(-right, "The size is right. Look again at the sign.")]
    if 0 < right < 1 and math.isclose(items[0], 100 * right, rel_tol=0.01):
        return "Give a fraction, such as 0.25 for 25%."
    return str(next((hint for value, hint in [*entry["mistakes"], *slips] if is_near(value)), entry["hint"]))


def _names_hint(entry: dict[str, Any], items: list[Any]) -> str | None:
    if not all(isinstance(item, str) for item in items):
        return 'Give a name in quotation marks, such as "A", or several as ["A", "B"].'
    given = _names(",".join(items))
    if given == _names(entry["answer"]):
        return None
    return str(next((hint for value, hint in entry["mistakes"] if given == _names(value)), entry["hint"]))


def _names(text: str) -> set[str]:
    return {" ".join(name.split()) for name in re.split(r",|\band\b", text.casefold())} - {""}
