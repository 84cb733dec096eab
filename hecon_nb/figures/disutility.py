"""The cost-disutility plane."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from hecon_nb.figures import plane, style
from hecon_nb.methods.draws import Floats
from hecon_nb.methods.frontier import Frontier, best
from hecon_nb.report.language import _
from hecon_nb.report.units import Units

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_RAYS = 25


def rays(ax: "Axes", names: Sequence[str], x: Floats, y: Floats, theta: Floats, found: Frontier, units: Units) -> None:
    inefficient = np.flatnonzero(theta < 1)
    faint = 1 if len(inefficient) <= MOST_RAYS else 0.35
    if len(inefficient):
        # One line with gaps, which keeps the file small however many rays there are.
        shrink = np.column_stack([np.ones(len(inefficient)), theta[inefficient], np.full(len(inefficient), np.nan)])
        ray_x, ray_y = (x[inefficient, None] * shrink), (y[inefficient, None] * shrink)
        ax.plot(ray_x.ravel(), ray_y.ravel(), color=style.COLOURS[0], linewidth=0.9, alpha=faint, label=_("Ray"))
        size, layer = (3.5, 4) if faint == 1 else (2, 2)  # In a crowd, targets must not hide the frontier.
        ax.plot(ray_x[:, 1], ray_y[:, 1], "s", color=style.COLOURS[0], markersize=size, zorder=layer, label=_("Target"))
    if 0 < len(inefficient) <= MOST_RAYS:
        shrink = shrink[:, [1, 0, 2]] * [1, 0, 1]
        rest_x, rest_y = (x[inefficient, None] * shrink).ravel(), (y[inefficient, None] * shrink).ravel()
        ax.plot(rest_x, rest_y, color=style.COLOURS[0], linewidth=0.6, linestyle=":")
    plane.strategies(ax, x, y, found)
    ax.update_datalim([(0, 0)])
    ax.margins(0.07)
    style.axes(ax, units.in_outcome(_("Disutility")), units.in_money(_("Excess cost")))
    style.legend(ax)
    plane.name_strategies(ax, names, x, y, found)


def iso_loss(ax: "Axes", x: Floats, y: Floats, threshold: float | None, units: Units) -> None:
    if threshold is not None:
        chosen = best(y, -x, threshold)
        plane.threshold_line(
            ax, (x[chosen][0], y[chosen][0]), -threshold, f"λ = {units.per_unit(threshold, stated=True)}"
        )
        plane.ring(ax, x[chosen], y[chosen])


def dominance_bars(ax: "Axes", names: Sequence[str], dominance: Floats) -> None:
    order = np.argsort(dominance, kind="stable")
    ax.barh(np.arange(len(order)), dominance[order], color=style.COLOURS[0], height=0.6)
    style.name_rows(ax, [names[at] for at in order])
    ax.set_xlim(0, 1)
    style.axes(ax, _("Degree of dominance"), None)
