"""The keys and input of `sensitivity`."""

import math
from typing import Annotated, Any, ClassVar

import numpy as np
import pandas as pd
from pydantic import BeforeValidator, Field

from hecon_nb import limits
from hecon_nb.errors import InputError, listed, located, position, quoted, refuse
from hecon_nb.intake import numbers
from hecon_nb.intake import settings as common
from hecon_nb.intake.headings import COST, EFFECT, Wanted, plain
from hecon_nb.intake.keys import File, Name, Number, OneOrMore
from hecon_nb.intake.reader import Reader, file_name
from hecon_nb.intake.types.markov import model_of
from hecon_nb.methods import markov_work, one_way
from hecon_nb.methods.markov_model import Model
from hecon_nb.methods.one_way import Cases, Grid, Probe

MOST_PARAMETERS = 500
MOST_MAPS = 4
MOST_CASES = 50_000
_BASE = {
    "base",
    "base case",
    "basecase",
    "basis",
    "basisscenarie",
    "basisanalyse",
    "hovedanalyse",
    "base case analysis",
}
_CASE_KEYS = ["kind", "name", "label", "value", "text"]


def _pairs(value: Any) -> Any:
    """One pair stands for a list of one."""
    return [value] if isinstance(value, (list, tuple)) and value and isinstance(value[0], str) else value


class Settings(common.Settings):
    inputs: ClassVar[tuple[str, ...]] = ("data", "source")

    data: File = Field(None, description="One-way results: parameter, value, strategy, cost and effect")
    source: Name | None = Field(None, description="The id of an earlier markov appraisal whose model to vary")
    strategy: Name | None = Field(None, description="The strategy in question; of two, the second if left out")
    comparator: Name | None = Field(None, description="What it is compared with; of two, the other if left out")
    parameters: Annotated[list[Name], OneOrMore] = Field(
        [], description="The parameters to vary; all that have a range if left out"
    )
    ranges: dict[Name, Annotated[list[Number], Field(min_length=2, max_length=2)]] = Field(
        {}, description="With `source`: limits in place of the model's, as in {price: [500, 1400]}"
    )
    two_way: Annotated[list[Annotated[list[Name], Field(min_length=2, max_length=2)]], BeforeValidator(_pairs)] = Field(
        [], max_length=MOST_MAPS, description="With `source`: pairs of parameters to map; the two widest if left out"
    )


def read(settings: Settings, reader: Reader) -> Cases:
    if settings.source is not None and settings.data is not None:
        raise InputError("give `data` or `source`, not both.")
    cases = (
        _from_table(settings, reader) if settings.source is None else _from_source(settings, reader, settings.source)
    )
    pair(settings, cases)
    return cases


def pair(settings: Settings, cases: Cases) -> tuple[int, int]:
    """Where the strategy and its comparator stand among the names."""
    names = cases.names
    given = {key: getattr(settings, key) for key in ("strategy", "comparator")}
    at = {key: position(name, names, key) for key, name in given.items() if name is not None}
    if len(names) < 2:
        raise InputError(f"{quoted(names[0])} is the only strategy, so there is no decision to reverse. Add another.")
    if len(at) < 2 and len(names) > 2:
        raise InputError(f"say which two to compare with `strategy` and `comparator`. Choose from {listed(names)}.")
    strategy = at.get("strategy", 1 - at.get("comparator", 0))
    chosen = strategy, at.get("comparator", 1 - strategy)
    if chosen[0] == chosen[1]:
        raise InputError("`strategy` and `comparator` are the same. Name two different strategies.")
    refuse(
        f"{_case(cases.cases.iloc[case])} has no row for {quoted(names[chosen[side]])}. Add it."
        for case, side in np.argwhere(np.isnan(cases.outcomes[0][:, chosen]))[:60]
    )
    return chosen


def _case(row: Any) -> str:
    value = row["text"] or ("" if math.isnan(row["value"]) else f"{row['value']:g}")
    return f"{quoted(row['name'])} at {value}" if value else quoted(row["name"])


def _from_source(settings: Settings, reader: Reader, name: str) -> Cases:
    source = reader.source(name)
    if isinstance(earlier := getattr(source, "data", None), Cases) and not (
        settings.ranges or settings.parameters or settings.two_way
    ):
        return earlier
    file = model_of(source, name)
    scenario, perspective = file.scenario(source.settings.scenario), file.perspective(source.settings.perspective)
    model = file.cohorts[scenario].model
    probe = Probe(model, perspective, _ranges(settings, model))
    others = [other for other in file.cohorts if other != scenario]
    if not probe.ranges and not others:
        raise InputError(
            f"{file.name} has no parameter with a range. Give some `low` and `high` or a distribution, or set `ranges`."
        )
    searched = 4 * one_way.POINTS * len(probe.ranges)
    limits.at_most(searched * len(model.inputs), limits.DRAWN_VALUES, "values of parameters (see `parameters`)")
    columns = searched * (1 + one_way.ROUNDS // 2) + one_way.GRID**2 * max(1, len(settings.two_way))
    markov_work.allow(markov_work.cohort_steps(model, columns), "`parameters`, cycles or tunnels")
    rows = [("base", "base", "", math.nan, ""), *(("scenario", other, other, math.nan, "") for other in others)]
    results = [np.array(file.cohorts[each].outcomes(perspective)).swapaxes(1, 2) for each in (scenario, *others)]
    if probe.ranges:
        with located(file.name):
            varied = probe.one_at_a_time({key: np.array(ends) for key, ends in probe.ranges.items()}, strict=True)
        results.append(np.array(varied).reshape(2, -1, len(model.strategies)))
        rows += [("parameter", key, file.label(key), end, "") for key, ends in probe.ranges.items() for end in ends]
    for first, second in settings.two_way:
        for key in (first, second):
            position(key, probe.ranges, "two_way", "parameter with a range")
        if not probe.independent(first, second):
            raise InputError(
                f"`two_way`: {listed([first, second])} cannot be set apart from each other. Choose others."
            )
    cost, effect = np.concatenate(results, axis=1)
    return Cases(tuple(model.strategies), pd.DataFrame(rows, columns=_CASE_KEYS), (cost, effect), probe=probe)


def _ranges(settings: Settings, model: Model) -> dict[str, tuple[float, float]]:
    used = {item.name: item for item in model.used}
    ranges = {name: item.limits for name, item in used.items() if item.limits and not item.varies}
    for name, (low, high) in settings.ranges.items():
        position(name, used, "ranges", "number among the parameters in use")
        if not (low <= used[name].base <= high and low < high):
            raise InputError(f"`ranges > {name}`: give a low and a high limit around its value, {used[name].base:g}.")
        if used[name].group and not used[name].uncertain:
            raise InputError(f"`ranges > {name}`: a share whose count is 0, or all, cannot be varied. Remove it.")
        ranges[name] = (low, high)
    ranges = {name: ends for name, ends in ranges.items() if ends[0] < ends[1]}
    for name in settings.parameters:
        position(name, ranges, "parameters", "parameter with a range")
    ranges = {name: ends for name, ends in ranges.items() if name in (settings.parameters or ranges)}
    limits.at_most(len(ranges), MOST_PARAMETERS, "parameters to vary (see `parameters`)")
    return ranges


def _wanted(*, text: bool) -> list[Wanted]:
    return [
        Wanted("parameter", text=True, synonyms=("scenario", "scenarie", "analysis")),
        Wanted("value", text=text, blank=True),
        Wanted("strategy", text=True),
        COST,
        EFFECT,
        Wanted("second_parameter", text=True, required=False, blank=True, synonyms=("parameter 2", "anden parameter")),
        Wanted("second_value", required=False, blank=True, synonyms=("value 2", "anden værdi")),
    ]


def _read_table(settings: Settings, reader: Reader) -> pd.DataFrame:
    """The table, in which a value may also be a word such as "low"."""
    try:
        return reader.table(settings.data, _wanted(text=False), settings).assign(text="")
    except InputError:
        table = reader.table(settings.data, _wanted(text=True), settings)
        found = {text: numbers.written(text) for text in table["value"].unique()}
        if any(text.startswith("#") for text in found) or all(n or not text for text, n in found.items()):
            raise
    clear = {text: float(n.exactly(n.evidence or ".") or 0) for text, n in found.items() if n and not n.ambiguous}
    words = table["value"].where(~table["value"].isin(clear), "")
    return table.assign(value=table["value"].map(clear).astype(float), text=words)


def _from_table(settings: Settings, reader: Reader) -> Cases:
    if settings.ranges or settings.two_way:
        raise InputError("`ranges` and `two_way` vary a model, so they need `source`. A table holds its own values.")
    table = _read_table(settings, reader)
    with located(file_name(settings.data)):
        names = tuple(table["strategy"].unique())
        limits.at_most(len(table), MOST_CASES, "rows")
        limits.at_most(len(names), 200, "strategies")
        paired = table.get("second_parameter", pd.Series("", index=table.index)) != ""
        maps = table[paired].groupby(["parameter", "second_parameter"], sort=False) if paired.any() else []
        limits.at_most(len(maps), MOST_MAPS, "pairs of parameters")
        grids = [_grid(parameters, rows, names) for parameters, rows in maps]
        cases, outcomes = _one_way(table[~paired], names, settings.parameters)
        found = Cases(names, cases, outcomes, grids)
        pair(settings, found)
    return found


def _one_way(table: pd.DataFrame, names: tuple[str, ...], chosen: list[str]) -> tuple[pd.DataFrame, one_way.Outcomes]:
    called = table["parameter"].map(plain)
    base = called.isin({"base"} if (called == "base").any() else _BASE)  # Beside `base`, "Basis" is a parameter.
    if not base.any():
        raise InputError("there is no base case. Add a row for each strategy with the parameter `base`.")
    blank = table["value"].isna() & (table["text"] == "")
    kind = np.where(base, "base", np.where(blank, "scenario", "parameter"))
    table = table.assign(kind=kind, name=table["parameter"].where(~base, "base"), label=table["parameter"])
    table.loc[base, ["label", "value", "text"]] = ("", math.nan, "")
    varied = table.loc[table["kind"] == "parameter", "name"].unique().tolist()
    limits.at_most(len(varied), MOST_PARAMETERS, "parameters")
    refuse(
        f"{quoted(name)} has a row with no value. Fill it in, or give that scenario a name of its own."
        for name in table.loc[table["kind"] == "scenario", "name"]
        if name in varied
    )
    for name in chosen:
        position(name, varied, "parameters", "parameter")
    table = table[(table["kind"] != "parameter") | table["name"].isin(chosen or varied)]
    table = table.sort_values("kind", key=lambda kinds: kinds != "base", kind="stable")
    refuse(
        f"{_case(row)} is given twice for {quoted(row['strategy'])}. Keep one row, or give each its own value."
        for _, row in table[table.duplicated([*_CASE_KEYS, "strategy"])].head(60).iterrows()
    )
    cases = table[_CASE_KEYS].drop_duplicates(ignore_index=True)
    if len(cases) == 1:
        raise InputError("it holds only the base case. Add the results at other values of the parameters.")
    case = table[_CASE_KEYS].merge(cases.reset_index(), how="left")["index"].to_numpy()
    values = np.full((2, len(cases), len(names)), np.nan)
    values[:, case, [names.index(name) for name in table["strategy"]]] = table[["cost", "effect"]].to_numpy().T
    return cases, (values[0], values[1])


def _grid(parameters: tuple[str, str], rows: pd.DataFrame, names: tuple[str, ...]) -> Grid:
    rows = rows.reindex(columns=["value", "second_value", "strategy", "cost", "effect"])
    (x, across), (y, up) = (np.unique(rows[key].to_numpy(float), return_inverse=True) for key in rows.columns[:2])
    complete = len(rows) == len(x) * len(y) * len(names) and not rows.duplicated(list(rows.columns[:3])).any()
    if not complete or min(len(x), len(y)) < 2 or rows.isna().any(axis=None):
        raise InputError(
            f"the two-way results for {listed(parameters)} are no full grid. Give every strategy once for each "
            "combination of at least two numbers in `value` and two in `second_value`."
        )
    values = np.empty((2, len(y), len(x), len(names)))
    values[:, up, across, [names.index(name) for name in rows["strategy"]]] = rows[["cost", "effect"]].to_numpy().T
    return Grid(parameters, x, y, (values[0], values[1]))
