"""The four areas of the plane, the affordability curve and the joint curves."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from hecon_nb.figures import acceptability, scatter, style
from hecon_nb.methods.draws import Floats
from hecon_nb.report.language import _, percent
from hecon_nb.report.units import Units

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def panels(ax: "Axes", names: Sequence[str], labels: tuple[str, str]) -> "list[Axes]":
    """A titled panel for each name, two abreast, with the axes named along the outer edges."""
    columns = min(len(names), 2)
    found = style.panels(ax, math.ceil(len(names) / columns), columns)
    for spare in found[len(names) :]:
        spare.remove()
    for at, (panel, name) in enumerate(zip(found, names, strict=False)):
        panel.set_title(style.wrapped(name, 45), loc="left")
        style.axes(panel, labels[0] if at >= len(names) - columns else "", "" if at % columns else labels[1])
        panel.locator_params(axis="x", nbins=6 if columns == 1 else 4)
    return found[: len(names)]


def plane(ax: "Axes", gain: Floats, cost: Floats, ceiling: float | None, outline: str) -> None:
    scatter.draws(ax, gain, cost, 0, "", outline, 1000)
    scatter.origin_lines(ax)
    # A budget far above every draw would flatten the cloud, and is left out of the picture.
    if ceiling is not None and ceiling < 5 * np.abs(cost).max():
        ax.update_datalim([(0, 1.15 * ceiling)])
    ax.margins(0.1)
    ax.autoscale_view()


def areas(ax: "Axes", slope: float | None, ceiling: float | None, shares: Sequence[float]) -> None:
    """The threshold's line and the budget's, with Sendi's letter and the share of draws in each area between them."""
    (left, right), (bottom, top) = ax.get_xlim(), ax.get_ylim()
    scatter.threshold_line(ax, slope)
    if ceiling is not None:
        ax.plot([left, right], [ceiling, ceiling], color=style.ACCENT, linewidth=1.5, scalex=False, scaley=False)
    if slope is None or ceiling is None:
        return
    x, y = np.meshgrid(np.linspace(0.13, 0.87, 30), np.linspace(0.07, 0.93, 30))
    # Signed distances from the two lines, as shares of the picture.
    within = (ceiling - bottom) / (top - bottom) - y
    worth = slope * (left + x * (right - left)) - (bottom + y * (top - bottom))
    worth /= np.hypot(slope * (right - left), top - bottom)
    for letter, share, (a, b) in zip("ABCD", shares, ((1, 1), (1, -1), (-1, 1), (-1, -1)), strict=True):
        clearance = np.minimum(a * within, b * worth).ravel()
        if clearance[at := clearance.argmax()] > 0.01:
            box = {"facecolor": "white", "edgecolor": style.PALE, "alpha": 0.9, "pad": 2}
            text = f"{letter}: {percent(share)}"
            label = ax.text(x.flat[at], y.flat[at], text, transform=ax.transAxes, ha="center", va="center", bbox=box)
            label.set(fontweight="bold", zorder=6, in_layout=False)


def over_budget(
    ax: "Axes", grid: Floats, shares: Floats, names: Sequence[str], shown: Sequence[int], units: Units
) -> None:
    acceptability.lines(ax, grid, shares, names, shown)
    ax.set_ylim(-0.02, 1.08)
    style.axes(ax, units.in_money(_("Budget")), _("Probability of being affordable"), shares="y")
    style.legend(ax)


def joint(ax: "Axes", grid: Floats, curves: Mapping[float | None, Floats], units: Units) -> None:
    for look, (budget, shares) in enumerate(curves.items()):
        if budget is None:
            ax.plot(grid, shares, color="#c3cad1", linewidth=4, zorder=1.5, label=_("No limit"))
        else:
            ax.plot(grid, shares, label=units.money(budget, stated=True), **style.line(look))
    ax.set(xlim=(0, grid[-1]), ylim=(-0.02, 1.12))
    style.axes(ax, None, ax.get_ylabel(), shares="y")
