"""Strategies compared draw by draw, as the appraisals of uncertainty report them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import pandas as pd

from hecon_nb.appraisals.comparison import Comparison
from hecon_nb.figures import acceptability as drawing
from hecon_nb.figures import style
from hecon_nb.intake.rivals import RivalSettings
from hecon_nb.methods import acceptability
from hecon_nb.methods.acceptability import Curves, standard_error
from hecon_nb.methods.draws import Draws, Floats
from hecon_nb.report.content import BOTH, NEITHER, Column, Depends, Figure, Record, Table
from hecon_nb.report.language import _, decimals_for, fixed, percent
from hecon_nb.report.scales import step_for
from hecon_nb.report.units import Units


@dataclass(frozen=True)
class Standing:
    """Each strategy at one threshold."""

    threshold: float
    chosen: list[int]  # Best on average; several where they tie.
    probability: Floats
    probability_se: Floats
    loss: Floats
    loss_se: Floats

    @property
    def evpi(self) -> float:
        return float(self.loss[self.chosen[0]])

    @property
    def evpi_se(self) -> float:
        return float(self.loss_se[self.chosen[0]])


class Rivalry:
    """All that follows from the draws alone, kept for every position of the sliders."""

    def __init__(self, draws: Draws, settings: RivalSettings, units: Units) -> None:
        self.names, self.count, self.units = draws.names, len(draws), units
        self.cost, self.gain = draws.cost, draws.effect if settings.sign > 0 else -draws.effect
        self.comparison = Comparison(draws.means(), units)
        self.end = settings.max_threshold or self.comparison.threshold_end(*settings.stated_thresholds)
        self._stated = settings.stated_thresholds
        self.at: Callable[[float], Standing] = lru_cache(2048)(self._standing)

    def _standing(self, threshold: float) -> Standing:
        first, loss = acceptability.losses(self.cost, self.gain, threshold)
        chosen = [self.names.index(name) for name in self.comparison.best(threshold)]
        return Standing(threshold, chosen, first.mean(1), standard_error(first), loss.mean(1), standard_error(loss))

    @cached_property
    def spans(self) -> list[drawing.Span]:
        found = self.comparison
        return [(self.names.index(found.names[at]), start, end) for at, start, end in found.frontier.ranges()]

    @property
    def switches(self) -> list[float]:
        return sorted({start for _at, start, _end in self.spans if start > 0})

    @cached_property
    def landmarks(self) -> list[float]:
        """A few round values of λ along the curves, for the tables to use where none is stated."""
        step = step_for(self.end, 6)
        return [float(f"{at * step:.12g}") for at in range(int(self.end / step + 1e-9) + 1)]

    def grid(self, steps: int) -> Floats:
        """Even steps of λ, with the exact values that are stated or at which the best choice changes."""
        exact = [value for value in [*self._stated, *self.switches] if value <= self.end]
        return np.union1d(np.arange(steps + 1) * self.end / steps, exact)

    @cached_property
    def curves(self) -> Curves:
        return acceptability.curves(self.cost, self.gain, self.grid(200))

    @cached_property
    def shown(self) -> list[int]:
        """The strategies that figures set apart: those ever best on average, then those most often best."""
        importance = self.curves.probability.max(axis=0)
        importance[[at for at, start, _end in self.spans if start <= self.end]] += 1
        importance[[at for threshold in self._stated for at in self.at(threshold).chosen]] += 2
        return drawing.prominent(importance)


def strategy_column() -> Column:
    return Column("strategy", _("Intervention"), depends=NEITHER)


def error_column(key: str, *, share: bool = False) -> Column:
    """The Monte Carlo error of the column before it."""
    return Column(key, _("Monte Carlo error"), "percent" if share else "money", decimals=2 if share else None)


def spread(key: str, values: Floats) -> dict[str, Floats]:
    """The mean of each column, and the range that holds 95% of its draws."""
    lower, upper = np.quantile(values, [0.025, 0.975], axis=0)
    return {key: values.mean(axis=0), f"{key}_lower": lower, f"{key}_upper": upper}


def interval_text(row: Record, key: str, decimals: int) -> str:
    low, high = row[f"{key}_lower"], row[f"{key}_upper"]
    return "–" if low is None else _("{low} to {high}", low=fixed(low, decimals), high=fixed(high, decimals))


def interval_column(frame: pd.DataFrame, key: str, *, money: bool, depends: Depends = BOTH) -> Column:
    """`<key>_lower` to `<key>_upper` in one cell."""
    decimals = decimals_for(frame[[key, f"{key}_lower", f"{key}_upper"]].to_numpy().ravel().tolist(), money=money)
    return Column(
        f"{key}_lower", _("95% interval"), "text", depends, words=lambda row: interval_text(row, key, decimals)
    )


def long_ranks(names: Sequence[str], shares: Floats) -> pd.DataFrame:
    count = len(names)
    columns = {"strategy": np.repeat(names, count), "rank": np.tile(np.arange(1, count + 1), count)}
    return pd.DataFrame(columns | {"probability": shares.ravel()})


def rank_columns() -> list[Column]:
    return [
        strategy_column(),
        Column("rank", _("Rank"), "count", NEITHER),
        Column("probability", _("Probability"), "percent"),
    ]


def error_note(samples: int) -> str:
    return _("No share has a Monte Carlo error above {error}.", error=percent(0.5 / samples**0.5, 2))


def rank_table(caption: str, names: Sequence[str], shares: Floats, samples: int) -> Table:
    bands = drawing.rank_bands(len(names))
    frame = pd.DataFrame({"strategy": names})
    columns = [strategy_column()]
    for first, last in bands:
        key = f"rank_{first}" if first == last else f"rank_{first}_to_{last}"
        frame[key] = shares[:, first - 1 : last].sum(axis=1)
        columns.append(Column(key, drawing.rank_name(first, last), "percent"))
    frame["mean_rank"] = shares @ np.arange(1, len(names) + 1)
    columns.append(Column("mean_rank", _("Mean rank"), "number", decimals=2))
    note = _("Rank 1 is the best. Alternatives that tie in a draw share its ranks equally.")
    note += f" {error_note(samples)}" if samples > 1 else ""
    return Table(caption, frame, columns, rows=NEITHER, fixed_order=True, note=note)


def rank_figure(caption: str, names: Sequence[str], shares: Floats) -> Figure:
    return Figure(
        caption,
        _("A bar for each alternative, divided by its probability of each rank."),
        lambda ax: drawing.ranks(ax, names, shares),
        height=drawing.rows_height(len(names)),
        note=_("The 25 alternatives most often first are shown.") if len(names) > 25 else "",
    )


def outline_note(outline: str, strategies: int = 1) -> str:
    """What the marks on a plane of draws mean."""
    text = _("Large marks are means, and dots are draws; of many draws, an even sample is drawn.")
    if strategies > style.MOST_SERIES:
        text += " " + _(
            "At most eight alternatives have a panel: first those that are best on average at some threshold."
        )
    if outline == "none":
        return text
    ellipses = _("The ellipses hold 5%, 50% and 95% of the draws.")
    contours = _("The contours hold 5%, 50% and 95% of the draws.")
    return f"{text} {ellipses if outline == 'ellipses' else contours}"


def switches_table(found: Rivalry) -> Table:
    """The exact thresholds at which the best choice changes, where the EVPI has its peaks."""
    units, rows = found.units, []
    for threshold in found.switches:
        below = " / ".join(found.names[at] for at, start, end in found.spans if start < threshold == end)
        above = " / ".join(found.names[at] for at, start, end in found.spans if start == threshold < end)
        rows.append((threshold, below, above, found.at(threshold).evpi, found.at(threshold).evpi_se))
    return Table(
        _("Thresholds at which the best choice changes"),
        pd.DataFrame(rows, columns=["threshold", "below", "above", "evpi", "evpi_se"]),
        [
            Column("threshold", units.in_price(_("Threshold λ")), "money"),
            Column("below", _("Best below it")),
            Column("above", _("Best above it")),
            Column("evpi", units.in_money(_("EVPI a person")), "money"),
            error_column("evpi_se"),
        ],
    )
