"""A model file's numbers, distributions and look-up tables."""

import math
import posixpath
from collections.abc import Mapping
from typing import Any

import numpy as np

from hecon_nb import limits
from hecon_nb.errors import InputError, collecting, located, quoted, refuse
from hecon_nb.intake import formula_text
from hecon_nb.intake.headings import Wanted
from hecon_nb.intake.keys import validate
from hecon_nb.intake.model_keys import ParameterKeys, TableKeys
from hecon_nb.intake.reader import Reader
from hecon_nb.methods.formula import Formula, Lookup
from hecon_nb.methods.markov_work import FORMULA_TERMS
from hecon_nb.methods.model_inputs import Input, dirichlet

_KEYS = ("age", "alder", "x", "year", "years", "år", "cycle", "cyklus", "time", "tid")
_VALUES = ("qx", "probability", "sandsynlighed", "risk", "risiko", "mortality", "dødelighed", "rate")


class Formulas:
    """Reads the formulas of one model file, each distinct one once."""

    def __init__(self, decimal: str | None) -> None:
        self.decimal = decimal
        self.tables: dict[str, Lookup] = {}
        self._parsed: dict[tuple[str, bool], Formula] = {}
        self._terms = 0

    def formula(self, value: object, *, amount: bool = False) -> Formula:
        if not isinstance(value, str):
            return formula_text.parse(value)
        if (value, amount) not in self._parsed:
            limits.at_most(self._terms, FORMULA_TERMS // 5, "terms in formulas")
            self._parsed[value, amount] = formula_text.parse(value, self.tables, self.decimal, amount=amount)
            self._terms += len(self._parsed[value, amount].steps)
        return self._parsed[value, amount]

    def number(self, value: object, key: str) -> float:
        """A number, or arithmetic on numbers alone."""
        with located(key):
            formula = self.formula(value)
            if formula.names:
                raise InputError(f"only numbers can be used here, not the name {quoted(formula.names[0])}.")
            number = float(formula.evaluate({}))
            if not abs(number) <= 1e100:
                raise InputError(f"{quoted(formula.text)} has no finite value. Correct it.")
        return number


def shares(group: str, prefix: str, counts: Mapping[str, Any], formulas: Formulas) -> list[Input]:
    """The Dirichlet shares that follow from counts, each named by the prefix and its outcome."""
    numbers = {prefix + name: formulas.number(count, quoted(name)) for name, count in counts.items()}
    if not numbers or min(numbers.values()) < 0 or max(numbers.values()) == 0:
        raise InputError("counts are at least 0, and one must be above 0. Correct them.")
    return dirichlet(group, numbers)


def parameter(name: str, keys: ParameterKeys, formulas: Formulas) -> list[Input] | Formula:
    """What a parameter stands for: a number with its distribution, a Dirichlet's shares, or a formula."""
    given = keys.model_dump(exclude_none=True, exclude={"label", "source"})
    if keys.counts is not None or keys.distribution == "dirichlet":
        if (
            keys.counts is None
            or given.keys() - {"counts", "distribution"}
            or keys.distribution not in {None, "dirichlet"}
        ):
            raise InputError("a Dirichlet takes `counts` and nothing else, as in {counts: {well: 80, ill: 20}}.")
        return shares(name, f"{name}.", keys.counts, formulas)
    if keys.value is None:
        raise InputError("it has no value. Give a number, a formula or `value`.")
    if given.keys() == {"value"} and (formula := formulas.formula(keys.value)).names:
        return formula
    if str(keys.se).rstrip().endswith("%") and not str(keys.value).rstrip().endswith("%"):
        raise InputError(f"`se`: {quoted(keys.se)} could be a number or a share of the value. Write the number itself.")
    numbers = {key: formulas.number(given[key], key) for key in ("value", "se", "low", "high") if key in given}
    se, low, high = (numbers.get(key) for key in ("se", "low", "high"))
    item = Input(name, numbers["value"], keys.distribution, se, low, high, keys.varies)
    if problem := _range_problem(item) or _distribution_problem(item):
        raise InputError(problem)
    return [item]


def _range_problem(item: Input) -> str | None:
    if (item.low is None) != (item.high is None):
        return "`low` and `high` go together. Give both."
    if item.low is not None and item.high is not None and not item.low <= item.value <= item.high:
        return f"its value {item.value:g} must lie from `low` ({item.low:g}) to `high` ({item.high:g}). Correct them."
    if item.se is not None and item.se < 0:
        return "`se` cannot be below 0. Correct it."
    if item.distribution is None and (item.se is not None or item.varies):
        return "it needs a `distribution`: beta, gamma, lognormal, normal, triangular or uniform."
    return None


def _distribution_problem(item: Input) -> str | None:
    kind = item.distribution
    if kind is None:
        return None
    if kind in {"triangular", "uniform"}:
        if item.low is None or item.se is not None:
            return f"a {kind} distribution takes `low` and `high`, and no `se`."
        if kind == "uniform" and not math.isclose(item.value, item.mean, rel_tol=1e-6, abs_tol=1e-12):
            return f"the `value` of a uniform distribution is its mean, {item.mean:g}. Correct it."
        return None
    if item.se is None and item.low is None:
        return f"a {kind} distribution needs `se`, or a 95% interval in `low` and `high`."
    if kind == "lognormal" and item.se is None and (item.low or 0) <= 0:
        return "a lognormal distribution is always above 0, so `low` must be too."
    if item.sd == 0:
        return None
    if kind != "normal" and item.value <= 0:
        return f"a {kind} distribution is always above 0, but its value is {item.value:g}. Choose another, or none."
    if kind == "beta" and item.value >= 1:
        return f"a beta distribution is always below 1, but its value is {item.value:g}. Choose another, or none."
    if kind == "beta" and item.sd >= (most := math.sqrt(item.value * (1 - item.value))) * (1 - 1e-9):
        return f"a beta distribution with mean {item.value:g} has a standard error below {most:.4g}, not {item.sd:.4g}."
    if kind != "normal" and not (item.value > 1e-50 and 1e-12 < item.sd / item.value < 1e6):
        return f"no {kind} distribution can be drawn with mean {item.value:g} and standard error {item.sd:g}."
    return None


def read_tables(tables: Mapping[str, Any], folder: str, reader: Reader, formulas: Formulas) -> None:
    problems: list[str] = []
    for name, given in tables.items():
        with collecting(problems), located(f"`tables > {name}`"):
            if isinstance(given, Mapping) and "file" not in given:
                rows = [
                    (formulas.number(key, "key"), formulas.number(value, quoted(key))) for key, value in given.items()
                ]
                keys, values = np.array(rows).reshape(-1, 2).T
            else:
                keys, values = _from_file(name, given, folder, reader)
            order = np.argsort(keys, kind="stable")
            if not len(keys):
                raise InputError("it is empty. Give a file, or keys with values such as {0: 0.1, 5: 0.2}.")
            refuse(
                f"the key {key:g} is given twice. Keep one row." for key in keys[order][1:][np.diff(keys[order]) == 0]
            )
            formulas.tables[name] = Lookup(keys[order], values[order])
    refuse(problems)


def _from_file(name: str, given: Any, folder: str, reader: Reader) -> np.ndarray:
    place = validate(TableKeys, given if isinstance(given, Mapping) else {"file": given})
    headings = (place.columns or {}) | place.model_dump(include={"key", "value"}, exclude_none=True)
    layout = place.model_copy(update={"columns": headings})
    wanted = [Wanted("key", synonyms=_KEYS), Wanted("value", synonyms=(name, *_VALUES))]
    file = place.file.replace("\\", "/")
    frame = reader.table(file if ":" in file else posixpath.join(folder, file), wanted, layout)
    return np.asarray(frame[["key", "value"]].to_numpy(dtype=float).T)
