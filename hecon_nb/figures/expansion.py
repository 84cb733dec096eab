"""What a budget buys: expansion paths, groups' frontiers, and patients by treatment."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from hecon_nb.figures import style
from hecon_nb.figures.labels import label_points
from hecon_nb.methods.draws import Floats
from hecon_nb.methods.league import Step
from hecon_nb.report.language import _, exact
from hecon_nb.report.units import Units

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_ROWS = 35
_MOST_LABELS = 30
_CHOSEN: dict[str, Any] = {"marker": "*", "markersize": 11, "color": style.ACCENT, "linestyle": "none", "zorder": 5}


@dataclass(frozen=True)
class Path:
    costs: Floats  # Cumulative, from 0 before the first step.
    gains: Floats
    labels: Sequence[str]
    forced: int  # The path starts after this many steps.


def path(
    ax: "Axes", steps: Path, end: float, units: Units, chosen: str, points: Mapping[str, tuple[float, float]]
) -> None:
    x, y, labels = steps.costs[steps.forced :], steps.gains[steps.forced :], steps.labels[steps.forced :]
    few = len(labels) <= _MOST_LABELS
    ax.plot(x, y, color=style.INK, marker="o" if few else "", markersize=4, label=_("Expansion path"))
    ax.plot([x[-1], end], [y[-1], y[-1]], color=style.INK, linestyle=":", linewidth=1)
    ax.plot([], [], label=chosen, **_CHOSEN)
    for label, (cost, gain) in points.items():
        ax.plot(cost, gain, "s", color=style.GREY, markerfacecolor="white", label=label)
    ax.update_datalim([(0, 0)])
    ax.margins(0.03, 0.12)
    style.axes(ax, units.in_money(_("Total cost")), units.in_gain(_("Health gained")))
    style.legend(ax)
    if few and labels:
        label_points(ax, x[1:], y[1:], labels)


def mark_budget(ax: "Axes", budget: float, text: str, cost: float, gain: float) -> None:
    style.marker_line(ax, budget, text)
    ax.plot(cost, gain, scalex=False, scaley=False, **_CHOSEN)


def groups(ax: "Axes", options: pd.DataFrame, steps: Sequence[Step], units: Units) -> None:
    """`options` has the columns strategy, group, cost and gain."""
    x, y = np.append(options["gain"], 0), np.append(options["cost"], 0)
    names, group = np.unique(options["group"].to_numpy(dtype=str), return_inverse=True)
    few = len(names) <= style.MOST_SERIES
    look = np.append(group if few else 0 * group, 0)
    reached = np.isin(np.arange(len(x)), [step.to for step in steps])
    for index in range(len(names) if few else 1):
        own = [s for s in steps if look[s.to] == index]
        ends = [[(x[s.start], y[s.start]), (x[s.to], y[s.to]), (np.nan, np.nan)] for s in own]
        point: dict[str, Any] = style.point(index) | {
            "markersize": 5 if len(x) <= 100 else 2,
            "rasterized": len(x) > 300,
        }
        ax.plot(
            *np.reshape(ends, (-1, 2)).T, linewidth=1.2 if few else 0.4, rasterized=len(x) > 300, **style.line(index)
        )
        members = np.append(look[:-1] == index, False)
        ax.plot(x[members & reached], y[members & reached], **point)
        ax.plot(x[members & ~reached], y[members & ~reached], markerfacecolor="white", **point)
        if few:
            ax.plot([], [], label=style.named(names[index]), **(point | style.line(index)))
    ax.plot(0, 0, "+", color="black")
    ax.margins(0.08)
    style.axes(ax, units.in_gain(_("Health gained")), units.in_money(_("Cost")))
    style.legend(ax)
    if len(options) <= _MOST_LABELS:
        label_points(ax, x[:-1], y[:-1], list(options["strategy"]))


def inclusion(ax: "Axes", names: Sequence[str], budgets: Floats, shares: Floats, units: Units) -> None:
    """`shares` has a row for each name and a column for each budget. The most often chosen are kept."""
    rows = np.sort(np.argsort(-np.nan_to_num(shares).sum(1), kind="stable")[:MOST_ROWS])
    edges = np.append(budgets - budgets[0] / 2, budgets[-1] + budgets[0] / 2)
    ax.pcolormesh(edges, np.arange(len(rows) + 1) - 0.5, shares[rows], cmap="Blues", vmin=0, vmax=1)
    for row, column in np.argwhere(shares[rows] > 0.005):
        share = shares[rows[row], column]
        colour = "white" if share > 0.55 else "black"
        ax.text(budgets[column], row, exact(round(100 * share)), ha="center", va="center", size=6.5, color=colour)
    style.name_rows(ax, [names[row] for row in rows])
    ax.grid(False)
    style.axes(ax, units.in_money(_("Budget")), None)
    ax.set_xticks(budgets[1::2] if len(exact(budgets[-1])) < 10 else budgets[2::3])


def patients(ax: "Axes", names: Sequence[str], whole: Floats, divisible: Floats) -> None:
    rows = np.sort(np.argsort(-np.maximum(whole, divisible), kind="stable")[:MOST_ROWS])
    places = np.arange(len(rows))
    ax.barh(places, whole[rows], height=0.65, color=style.COLOURS[6], label=_("Whole patients"))
    ax.plot(divisible[rows], places, "D", color="black", markersize=4, clip_on=False, label=_("Divisible solution"))
    ax.set_xlim(0, 1.05 * max(1, whole.max(), divisible.max()))
    style.name_rows(ax, [names[row] for row in rows])
    ax.tick_params(axis="y", pad=7)  # Clear of the marks at zero.
    style.axes(ax, _("Patients treated"), None)
    style.legend(ax)


def tradeoff(ax: "Axes", sd: Floats, gain: Floats, chosen: tuple[float, float], units: Units) -> None:
    ax.plot(sd, gain, color=style.INK, marker="o", markersize=4, label=_("Least variance for each target"))
    ax.plot(*chosen, label=_("Chosen allocation"), **_CHOSEN)
    ax.update_datalim([(0, 0)])
    style.axes(ax, units.in_gain(_("Standard deviation")), units.in_gain(_("Expected gain after the penalty")))
    style.legend(ax)
