"""The cost-effectiveness plane."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from hecon_nb.figures import style
from hecon_nb.figures.labels import label_points
from hecon_nb.methods.draws import Floats
from hecon_nb.methods.frontier import Frontier, best
from hecon_nb.report.language import _
from hecon_nb.report.units import Units

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def strategies(ax: "Axes", x: Floats, y: Floats, found: Frontier) -> None:
    """Each strategy as a point that shows its status, and the frontier through the best of them."""
    ax.plot(x[found.members], y[found.members], color=style.INK, marker="o", label=_("Frontier"), zorder=3)
    looks: dict[str, dict[str, Any]] = {
        "extended": {"marker": "D", "markerfacecolor": "white", "label": _("Extended dominated")},
        "dominated": {"marker": "x", "label": _("Strongly dominated")},
    }
    for status, look in looks.items():
        if chosen := [at for at in found.order if found.status(at) == status]:
            ax.plot(x[chosen], y[chosen], linestyle="none", color=style.GREY, markersize=4.5, zorder=3, **look)


def name_strategies(ax: "Axes", names: Sequence[str], x: Floats, y: Floats, found: Frontier) -> None:
    """Name the frontier's strategies first, and as many of the others as there is room for."""
    order = sorted(found.order, key=lambda at: ("frontier", "extended", "dominated").index(found.status(at)))
    named = order if len(order) <= 30 else order[: min(len(found.members), 40)]
    label_points(ax, x[order], y[order], [names[at] for at in named], None if len(order) <= 12 else len(found.members))


def frontier(ax: "Axes", names: Sequence[str], x: Floats, y: Floats, found: Frontier, units: Units) -> None:
    strategies(ax, x, y, found)
    ax.margins(0.1)
    style.axes(ax, units.in_gain(_("Extra outcome")), units.in_money(_("Extra cost")))
    style.legend(ax)
    name_strategies(ax, names, x, y, found)


def threshold_line(ax: "Axes", through: tuple[float, float], slope: float, text: str) -> None:
    """A dashed line across the axes as they stand, with its text above them."""
    ends = np.array(ax.get_xlim())
    heights = through[1] + slope * (ends - through[0])
    ax.plot(ends, heights, color=style.ACCENT, linestyle=(0, (5, 3)), linewidth=1.1, scalex=False, scaley=False)
    ax.text(0.5, 0.99, f"– – {text}", transform=ax.transAxes, color=style.ACCENT, ha="center", va="top").set_in_layout(
        False
    )


def ring(ax: "Axes", x: Floats, y: Floats) -> None:
    """Circle the strategies that are best."""
    ax.plot(x, y, "o", markersize=10, markerfacecolor="none", color=style.ACCENT, scalex=False, scaley=False)


def iso_benefit(ax: "Axes", x: Floats, y: Floats, threshold: float | None, units: Units) -> None:
    if threshold is not None:
        chosen = best(y, x, threshold)
        text = f"λ = {units.per_unit(threshold, stated=True)}"
        threshold_line(ax, (x[chosen][0], y[chosen][0]), threshold, text)
        ring(ax, x[chosen], y[chosen])
