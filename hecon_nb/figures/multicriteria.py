"""Value functions, central weights and pairwise winning probabilities."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from hecon_nb.figures import acceptability, style
from hecon_nb.methods.draws import Floats
from hecon_nb.report.language import _, percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_COMPARED = 12
MOST_FUNCTIONS = 12


def value_functions(ax: "Axes", functions: Sequence[tuple[str, Sequence[tuple[float, float]]]]) -> None:
    columns = min(len(functions), 3)
    panels = style.panels(ax, math.ceil(len(functions) / columns), columns, sharey=True)
    for spare in panels[len(functions) :]:
        spare.remove()
    for at, (panel, (name, corners)) in enumerate(zip(panels, functions, strict=False)):
        panel.plot(*np.array(corners).T, color=style.INK, marker="o", markersize=3.5)
        style.axes(panel, style.wrapped(name, 28), "" if at % columns else _("Value"))
        panel.locator_params(nbins=3)


def central_weights(ax: "Axes", names: Sequence[str], criteria: Sequence[str], weights: Floats, first: Floats) -> None:
    """A profile of weights for each of the strategies that are most often first."""
    shown = [at for at in acceptability.prominent(first) if first[at] > 0]
    for look, at in enumerate(shown):
        label = f"{style.named(names[at])} ({percent(first[at], 0)})"
        ax.plot(weights[at], range(len(criteria)), linewidth=1, label=label, **style.point(look) | style.line(look))
    style.name_rows(ax, criteria)
    ax.set_xlim(0, 1.08 * weights[shown].max())
    style.axes(ax, _("Central weight"), None)
    style.legend(ax)


def pairwise(ax: "Axes", names: Sequence[str], beats: Floats) -> None:
    """A shaded square for each pair, the strongest strategies first."""
    from matplotlib import colormaps

    order = np.argsort(-beats.sum(axis=1), kind="stable")[:MOST_COMPARED]
    shares = np.ma.masked_array(beats[np.ix_(order, order)], np.eye(len(order), dtype=bool))
    places = np.arange(len(order))
    ax.pcolormesh(places, places, shares, cmap=colormaps["Blues"], vmin=-0.1, vmax=1.05, edgecolor="white")
    for row, column in np.argwhere(~shares.mask):
        colour = "white" if shares[row, column] > 0.55 else "black"
        ax.text(column, row, percent(shares[row, column], 0), ha="center", va="center", color=colour, fontsize=7)
    rows = columns = [names[at] for at in order]
    if max(map(len, rows)) * len(rows) > 70:
        columns = [str(at + 1) for at in places]
        rows = [f"{name} ({number})" for name, number in zip(rows, columns, strict=True)]
    style.name_rows(ax, rows)
    ax.set_xticks(places, columns)
    ax.grid(False)
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
