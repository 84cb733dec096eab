"""Yearly and cumulative cost with and without a new technology."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from hecon_nb.figures import style
from hecon_nb.methods.draws import Floats
from hecon_nb.report.language import _
from hecon_nb.report.units import Units

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _years(ax: "Axes", years: Sequence[int], label: str, most: int = 12) -> None:
    style.axes(ax, None, label)
    named = range(0, len(years), math.ceil(len(years) / most))
    ax.set_xticks(named, [str(years[at]) for at in named])
    ax.set_xlabel(_("Year"))
    ax.grid(axis="x", visible=False)
    ax.axhline(0, color="black", linewidth=0.8)


def _budget(ax: "Axes", budget: float | None) -> None:
    if budget is not None:
        ax.axhline(budget, color=style.ACCENT, linestyle=(0, (5, 3)), linewidth=1.2, label=_("Yearly budget"), zorder=4)


def totals(ax: "Axes", years: Sequence[int], current: Floats, new: Floats, budget: float | None, units: Units) -> None:
    at = np.arange(len(years))
    ax.bar(at - 0.2, current, 0.38, label=_("Without the new technology"), color=style.PALE, edgecolor=style.GREY)
    ax.bar(at + 0.2, new, 0.38, label=_("With the new technology"), **style.area(0))
    _budget(ax, budget)
    _years(ax, years, units.in_money(_("Cost in the year")))
    style.legend(ax)


def impact(ax: "Axes", years: Sequence[int], difference: Floats, budget: float | None, units: Units) -> None:
    at = np.arange(len(years))
    # Apart, since a cumulative line that crossed the yearly budget would look like overspending.
    yearly, total = style.panels(ax, 1, 2)
    yearly.bar(at, difference, 0.6, color=style.PALE, edgecolor=style.GREY)
    total.plot(at, difference.cumsum(), color=style.INK, marker="o")
    _budget(yearly, budget)
    for panel, title in ((yearly, _("In the year")), (total, _("Cumulative"))):
        panel.set_title(title, loc="left")
        _years(panel, years, units.in_money(_("Budget impact")), most=6)
    style.legend(yearly)
