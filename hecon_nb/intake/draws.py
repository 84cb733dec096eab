"""Uncertain costs and effects, in each of the forms that users bring them."""

import re
from collections.abc import Sequence
from dataclasses import replace
from difflib import SequenceMatcher

import numpy as np
import pandas as pd

from hecon_nb import limits
from hecon_nb.errors import InputError, listed, located, quoted, refuse
from hecon_nb.intake.grid import is_number
from hecon_nb.intake.headings import COST, EFFECT, FOOTNOTE, SPREADS, STRATEGY, Wanted, measure_and_name
from hecon_nb.intake.matrix import counts_rows
from hecon_nb.intake.reader import Reader, file_name
from hecon_nb.intake.settings import DrawSettings
from hecon_nb.methods.draws import Draws, sample

DRAW = Wanted("draw", text=True)
BareNames = dict[tuple[str, ...], str]


def read_draws(settings: DrawSettings, reader: Reader) -> Draws:
    """Draws in any form. Means with no standard deviation are refused, for they hold no uncertainty."""
    table, draws = read_programmes(settings, reader)
    if draws is None:
        with located(file_name(settings.data)):
            if not {"cost_sd", "effect_sd"} & set(table):
                raise InputError(
                    "it has one row for each strategy, which is a single draw. Give several draws, or add the "
                    "columns cost_sd and effect_sd."
                )
            draws = sample(table, settings.draws, settings.seed, settings.distribution)
    return draws


def read_programmes(
    settings: DrawSettings, reader: Reader, extra: Sequence[Wanted] = ()
) -> tuple[pd.DataFrame, Draws | None]:
    """One row for each strategy (its means, and any `extra` columns), and the draws if draws were given.

    A summary keeps its columns cost_sd, effect_sd and correlation, and is not sampled. Only a summary and a long
    table can hold `extra` columns; the caller decides what their absence means.
    """
    if settings.source is not None:
        draws = reader.source(settings.source)._draws_for(settings)
    elif settings.costs is not None:
        draws = _paired(settings, reader)
    else:
        repeated = replace(STRATEGY, unique=False)
        found = reader.has(settings.data, [repeated, COST, EFFECT, replace(DRAW, required=False), *SPREADS], settings)
        if "strategy" not in found and not {"cost", "effect"} <= found:
            draws = _interleaved(settings, reader)
        else:
            spreads = [] if "draw" in found and not found & {"cost_sd", "effect_sd"} else list(SPREADS)
            wanted = [repeated, COST, EFFECT, *extra, *(spreads or [DRAW])]
            table = reader.table(settings.data, wanted, settings)
            with located(file_name(settings.data)):
                if spreads or table["strategy"].is_unique:
                    return _summary(table.drop(columns="draw", errors="ignore")), None
                return _long(table, [column.key for column in extra if column.key in table])
    return draws.means(), draws


def _summary(table: pd.DataFrame) -> pd.DataFrame:
    limits.at_most(table["strategy"].nunique(), limits.STRATEGIES, "strategies")
    refuse(
        f"the strategy {quoted(name)} is given twice. Give each row a name of its own or, if the rows are draws, "
        "number them in a column `draw`."
        for name in table["strategy"][table["strategy"].duplicated()].unique()
    )
    return table.fillna({"correlation": 0.0})  # One that is not stated is 0.


def by_draw(table: pd.DataFrame, columns: Sequence[str]) -> tuple[tuple[str, ...], np.ndarray]:
    """A long table's strategies, and its columns as an array of draw × strategy × column."""
    draw, draws = pd.factorize(table["draw"])
    strategy, names = pd.factorize(table["strategy"])
    limits.at_most(len(names), limits.STRATEGIES, "strategies")
    limits.at_most(len(draws), limits.DRAWS, "draws")
    limits.at_most(len(draws) * len(names), limits.DRAWN_VALUES, "draws times strategies")
    counts = np.bincount(draw * len(names) + strategy, minlength=len(draws) * len(names)).reshape(len(draws), -1)
    refuse(
        f"draw {draws[d]} of {quoted(names[s])} is {'missing' if counts[d, s] == 0 else 'given twice'} "
        f"({counts[:, s].sum():,} rows for {len(draws):,} draws). Give every strategy each draw once."
        for d, s in np.argwhere(counts != 1)[:100]
    )
    values = np.empty((len(draws), len(names), len(columns)))
    values[draw, strategy] = table[list(columns)].to_numpy(dtype=float)
    # Rows of a parameter file pair with the draws in the order of their numbers.
    numbers = pd.to_numeric(pd.Series(draws), errors="coerce")
    return tuple(names), values if numbers.isna().any() else values[np.argsort(numbers.to_numpy(), kind="stable")]


def _long(table: pd.DataFrame, extra: list[str]) -> tuple[pd.DataFrame, Draws]:
    names, values = by_draw(table, ["cost", "effect"])
    draws = _checked(names, values[:, :, 0], values[:, :, 1], pd.Index(table["draw"].unique(), name="draw"))
    rows = table[["strategy", *extra]].drop_duplicates()
    for name in rows["strategy"][rows["strategy"].duplicated()]:
        raise InputError(
            f"{listed(extra)} must be the same in every draw of a strategy, but differ for {quoted(name)}."
        )
    return draws.means().merge(rows, on="strategy"), draws


def _interleaved(settings: DrawSettings, reader: Reader) -> Draws:
    _check_scale(settings)
    frame = reader.matrix(settings.data, settings.model_copy(update={"scale": _no_scale(settings)}), "value")
    columns: dict[str, dict[str, str]] = {"cost": {}, "effect": {}}
    with located(file_name(settings.data)):
        for heading in frame.columns:
            if not (parts := measure_and_name(heading)):
                raise InputError(
                    f"the heading {quoted(heading)} fits no form of draws. Use the columns draw, strategy, cost and "
                    "effect; or e.Name and c.Name for each strategy; or two files, `costs` and `effects`."
                )
            measure = columns[parts[0]]
            if measure.setdefault(parts[1], heading) != heading:
                raise InputError(f"{listed([measure[parts[1]], heading])} are the same quantity. Remove one.")
        refuse(
            f"the strategy {quoted(name)} has no {'effect' if name in columns['cost'] else 'cost'} column. Add it."
            for name in sorted(columns["cost"].keys() ^ columns["effect"].keys())
        )
        names = tuple(columns["cost"])
        cost, effect = (
            in_draw_order(frame)[[columns[m][name] for name in names]].to_numpy() * (settings.scale or {}).get(m, 1)
            for m in columns
        )
        return _checked(names, cost, effect, frame.index)


def _check_scale(settings: DrawSettings) -> None:
    refuse(
        f"`scale`: for draws, scale 'cost' or 'effect', not {quoted(key)}."
        for key in settings.scale or {}
        if key not in {"cost", "effect", "parameter"}
    )


def _no_scale(settings: DrawSettings) -> dict[str, float] | None:
    """A stated scale is applied once the columns are told apart, so the headings' own must then be ignored."""
    return {"value": 1.0} if settings.scale else None


def in_draw_order(frame: pd.DataFrame) -> pd.DataFrame:
    """The rows by their draw numbers, where the file has them, so that files sorted differently still pair up."""
    numbers = pd.to_numeric(frame.index.to_series(), errors="coerce")
    return frame if numbers.isna().any() else frame.iloc[np.argsort(numbers.to_numpy(), kind="stable")]


def _paired(settings: DrawSettings, reader: Reader) -> Draws:
    _check_scale(settings)
    if (
        isinstance(settings.costs, (str, dict))
        and isinstance(settings.effects, (str, dict))
        and settings.costs == settings.effects
    ):
        raise InputError(
            "`costs` and `effects` name the same cells. Give each its own, as {file: …, sheet: …, cells: …}."
        )
    cost, effect = reader.matrix(settings.costs, settings, "cost"), reader.matrix(settings.effects, settings, "effect")
    files = file_name(settings.costs), file_name(settings.effects)
    if len(cost) != len(effect):
        raise InputError(
            f"{files[0]} has {len(cost)} draws but {files[1]} has {len(effect)}. Each draw needs a row in both."
        )
    numbering = cost.index if effect.index.name else cost.index.rename(None)
    if cost.index.name and effect.index.name:
        cost, effect = in_draw_order(cost), in_draw_order(effect)
        strays = cost.index.symmetric_difference(effect.index)
        if strays.empty:
            effect = effect.loc[cost.index]
        elif set(strays) != {"0", str(len(cost))}:  # One file may count from 0 and the other from 1.
            raise InputError(f"the draws {listed(strays, 5)} are in only one of {files[0]} and {files[1]}. Mend them.")
    first = cost.columns[0]
    if len(cost) > 4 and cost.shape[1] > 2 and counts_rows(cost[first]) and cost[first].equals(effect.get(first)):
        raise InputError(
            f"in {files[0]} and {files[1]}, the column {quoted(first)} only counts the rows. Head it 'draw' if it "
            "is no strategy, or leave it out with `cells`."
        )
    return _checked(
        tuple(cost.columns), cost.to_numpy(), effect[_pairing(cost, effect, files, reader)].to_numpy(), numbering
    )


def _by_bare_name(names: Sequence[str]) -> BareNames:
    """Each heading under its words, less those that all the file's headings share, such as "Total cost"."""
    words = [re.findall(r"[^\W\d_]+|\d+|[+<>]", FOOTNOTE.sub("", name).casefold()) for name in names]
    shared = set.intersection(*map(set, words)) if len(names) > 1 else set()
    bare = {tuple(word for word in own if word not in shared): name for own, name in zip(words, names, strict=True)}
    return bare if len(bare) == len(names) else {(name,): name for name in names}


def _refuse_crossed(costs: BareNames, effects: BareNames, files: tuple[str, str]) -> None:
    """Columns that would pair by position, though their names suggest another order."""
    for at, (words, name) in enumerate(costs.items() if len(costs) <= 100 else ()):
        likeness = [SequenceMatcher(None, "".join(words), "".join(other)).ratio() for other in effects]
        if max(likeness) >= max(0.6, likeness[at] + 0.25):
            alike = list(effects.values())[int(np.argmax(likeness))]
            raise InputError(
                f"{quoted(name)} in {files[0]} looks like {quoted(alike)} in {files[1]}, which is in another column. "
                "Give both files the same headings."
            )


def _pairing(cost: pd.DataFrame, effect: pd.DataFrame, files: tuple[str, str], reader: Reader) -> list[str]:
    """The effect column for each cost column: by name, or by position where the files share no name."""
    if set(cost.columns) == set(effect.columns):
        return list(cost.columns)
    costs, effects = _by_bare_name(cost.columns), _by_bare_name(effect.columns)
    if costs.keys() == effects.keys():
        return [effects[name] for name in costs]
    numbers = all(map(is_number, [*cost.columns, *effect.columns]))
    if len(costs) == len(effects) and not (costs.keys() & effects.keys() or set(cost) & set(effect) or numbers):
        _refuse_crossed(costs, effects, files)
        for reading in reader.readings[-1:]:
            reading.facts |= {"paired": list(cost.columns)} if reading.facts.get("columns") else {}
        return list(effect.columns)
    raise InputError(
        *(
            f"the strategy {quoted(name)} is in {here} but not in {there}. Give both files the same headings."
            for own, other, here, there in ((cost, effect, *files), (effect, cost, *files[::-1]))
            for name in own
            if name not in other
        )
    )


def _checked(names: tuple[str, ...], cost: np.ndarray, effect: np.ndarray, numbering: pd.Index) -> Draws:
    if len(cost) < 2:
        raise InputError("there is a single draw, which says nothing of uncertainty. Give at least two draws.")
    cost, effect = np.ascontiguousarray(cost, dtype=float), np.ascontiguousarray(effect, dtype=float)
    return Draws(names, cost, effect, numbering=numbering)
