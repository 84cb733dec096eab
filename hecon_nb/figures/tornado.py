"""Tornado diagrams and two-way maps."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from hecon_nb.figures import style
from hecon_nb.methods.draws import Floats
from hecon_nb.report.language import _

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_BARS = 20


@dataclass(frozen=True)
class Bar:
    """A parameter's results, in the order of its rising values, with those values in words."""

    name: str
    results: Floats
    values: Sequence[str]
    ordered: bool = True  # False where the values are words, which have no low and high.


def height(bars: int) -> float:
    return 1.3 + 0.26 * min(max(bars, 2), MOST_BARS)


def tornado(ax: "Axes", bars: Sequence[Bar], base: float, label: str, *, zero: bool = True) -> None:
    for row, bar in enumerate(bars):
        low, high = min(base, bar.results.min()), max(base, bar.results.max())
        ax.barh(row, high - low, 0.62, low, color=style.PALE, edgecolor=style.GREY, linewidth=0.5)
        ends = [(0, _("Parameter at its lowest")), (-1, _("Parameter at its highest"))] if bar.ordered else []
        # The longer bar first, since both may lie on one side.
        for at, text in sorted(ends, key=lambda end: -abs(bar.results[end[0]] - base)):
            ax.barh(row, bar.results[at] - base, 0.62, base, label=text, linewidth=0, **style.area(-at))
        for extreme, side, at in ((low, -1, int(bar.results.argmin())), (high, 1, int(bar.results.argmax()))):
            if abs(extreme - base) > 1e-9 * abs(base):
                text, align = style.short(bar.values[at], 14), "left" if side > 0 else "right"
                ax.annotate(
                    text, (extreme, row), (3 * side, 0), textcoords="offset points", ha=align, va="center", size=7
                )
    ax.axvline(base, color="black", linewidth=0.9, label=_("Base case"))
    if zero:
        ax.axvline(0, color=style.ACCENT, linestyle=(0, (5, 3)), linewidth=1.1, label=_("The decision reverses"))
    ax.use_sticky_edges = False
    ax.margins(x=0.14 if zero else 0.25)
    style.name_rows(ax, [bar.name for bar in bars])
    style.axes(ax, label, None)
    if zero:
        style.legend(ax)


def tornado_pair(ax: "Axes", sides: Sequence[tuple[Sequence[Bar], float, str]]) -> None:
    """Cost beside effect, for when no threshold joins them."""
    for panel, (bars, base, label) in zip(style.panels(ax, 1, 2, sharey=True), sides, strict=True):
        tornado(panel, bars, base, label, zero=False)
        panel.locator_params(axis="x", nbins=4)
    style.legend(panel)


@dataclass(frozen=True)
class Map:
    labels: tuple[str, str]
    x: Floats
    y: Floats
    benefit: Floats  # y × x; NaN where the model is not valid.
    base: tuple[float, float] | None


def maps(ax: "Axes", found: Sequence[Map], strategy: str, comparator: str) -> None:
    columns = min(len(found), 2)
    panels = style.panels(ax, math.ceil(len(found) / columns), columns)
    for panel, each in zip(panels, found, strict=False):
        _map(panel, each, strategy, comparator)
    for panel in panels[len(found) :]:
        panel.remove()
    style.legend(panels[0])


def _map(ax: "Axes", found: Map, strategy: str, comparator: str) -> None:
    benefit = np.ma.masked_invalid(found.benefit)
    looks = ((comparator, "#f3e3d7", "////"), (strategy, "#a9cbe3", ""))
    if benefit.count():
        reach = 2 * np.abs(benefit).max() + 1
        levels, (_names, colours, hatches) = [-reach, 0, reach], zip(*looks, strict=True)
        ax.contourf(found.x, found.y, benefit, levels, colors=colours, hatches=hatches)
        if benefit.min() < 0 < benefit.max():
            ax.contour(found.x, found.y, benefit, [0], colors=style.INK, linewidths=1.3)
    for name, colour, hatch in looks[::-1]:
        label = _("{name} has the higher net benefit", name=style.named(name))
        ax.fill([], [], facecolor=colour, hatch=hatch, edgecolor=style.GREY, linewidth=0.5, label=label)
    if found.base:
        ax.plot(*found.base, "o", color="white", markeredgecolor="black", label=_("Base case"), clip_on=False)
    ax.set(xlim=found.x[[0, -1]], ylim=found.y[[0, -1]])
    ax.grid(visible=False)
    style.axes(ax, *(style.short(label, 80) for label in found.labels))
