"""A switch between two portfolios: the decision-making plane, and the distributions of cost and health."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from hecon_nb.figures import style
from hecon_nb.figures.labels import label_points
from hecon_nb.methods.displacement import QUADRANTS
from hecon_nb.methods.draws import Floats
from hecon_nb.report.language import _, percent
from hecon_nb.report.units import Units

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_POINTS = 2_000


def meanings() -> list[str]:
    """Of the quadrants, in their order."""
    return [
        _("An improvement"),
        _("No more cost, and no improvement"),
        _("More cost, and no more health"),
        _("More health, at more cost"),
    ]


def portfolio_names() -> dict[str, str]:
    return {"before": _("Today"), "after": _("After the switch")}


def programmes(ax: "Axes", frame: pd.DataFrame, units: Units) -> None:
    roles = {"added": _("Added"), "dropped": _("Given up"), "kept": _("Kept")}
    shown = frame[frame["role"].isin(roles)]
    for index, (role, label) in enumerate(roles.items()):
        if len(own := shown[shown["role"] == role]):
            ax.plot(own["effect"], own["cost"], label=label, **style.point(index))
    ax.update_datalim([(0, 0)])
    ax.margins(0.08)
    style.axes(ax, units.in_outcome(_("Outcome")), units.in_money(_("Cost")))
    style.legend(ax)
    named = shown if len(shown) <= 20 else shown[shown["role"] != "kept"]
    label_points(ax, shown["effect"], shown["cost"], list(named["strategy"][:20]))


def plane(
    ax: "Axes", cost: Floats, gain: Floats, mean: tuple[float, float], shares: Floats | None, units: Units
) -> None:
    if shares is not None:
        rows = np.unique(np.linspace(0, len(cost) - 1, _MOST_POINTS).astype(int))
        cost, gain = cost[rows], gain[rows]
        ax.plot(gain, cost, ".", color=style.COLOURS[0], markersize=2, alpha=0.5, rasterized=True, label=_("Draws"))
    ax.plot(*mean, "D", color=style.ACCENT, markeredgecolor="white", markersize=7, label=_("The switch"))
    wide, high = (1.25 * (abs(values).max() or 1) for values in (gain, cost))
    ax.set(xlim=(-wide, wide), ylim=(-high, high))
    ax.fill_between([0, wide], -high, 0, color=style.PALE, alpha=0.6, linewidth=0, zorder=0)
    ax.axhline(0, color=style.GREY, linewidth=0.8)
    ax.axvline(0, color=style.GREY, linewidth=0.8)
    for at, (right, top) in enumerate(((True, False), (False, False), (False, True), (True, True))):
        text = f"{QUADRANTS[at]}. {meanings()[at]}" + ("" if shares is None else f": {percent(shares[at])}")
        place = (0.99 if right else 0.01, 0.98 if top else 0.02)
        ax.text(
            *place,
            text,
            transform=ax.transAxes,
            ha="right" if right else "left",
            va="top" if top else "bottom",
            size=7.5,
        )
    style.axes(ax, units.in_gain(_("Extra outcome")), units.in_money(_("Extra cost")))
    style.legend(ax)


def acceptability(ax: "Axes", thresholds: Floats, shares: Floats, improves: float, units: Units) -> None:
    ax.plot(thresholds, shares, label=_("Chance of a net benefit"), **style.line(0))
    ax.axhline(improves, label=_("Chance of an improvement"), **style.line(1))
    ax.set(xlim=(0, thresholds[-1]), ylim=(0, 1.1))
    style.axes(ax, units.in_price(_("Threshold λ")), _("Probability"), shares="y")
    ax.set_yticks(np.linspace(0, 1, 6))
    style.legend(ax)


def _distributions(ax: "Axes", samples: Mapping[str, Floats], ends: tuple[float, float], x: str, y: str) -> None:
    grid = np.linspace(*ends, 400)
    for index, (name, values) in enumerate(samples.items()):
        shares = np.searchsorted(np.sort(values), grid, "right") / len(values)
        ax.plot(grid, shares, label=portfolio_names()[name], **style.line(1 - index))
    ax.set(xlim=ends, ylim=(0, 1.1))
    style.axes(ax, x, y, shares="y")
    ax.set_yticks(np.linspace(0, 1, 6))


def dominance(ax: "Axes", gains: Mapping[str, Floats], units: Units) -> None:
    low, high = np.quantile(np.concatenate([*gains.values()]), [0.0005, 0.9995])
    margin = 0.05 * (high - low or abs(high) or 1)
    _distributions(ax, gains, (low - margin, high + margin), units.in_gain(_("Health")), _("Chance of this or less"))
    style.legend(ax)


def affordability(
    ax: "Axes", costs: Mapping[str, Floats], ends: tuple[float, float], risk: float, units: Units
) -> None:
    _distributions(ax, costs, ends, units.in_money(_("Budget")), _("Chance of being within the budget"))
    label = _("Acceptable risk, {risk}", risk=percent(risk))
    ax.axhline(1 - risk, color="black", linestyle=":", linewidth=1, label=label)
    style.legend(ax)
