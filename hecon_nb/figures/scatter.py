"""Draws on a plane."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from hecon_nb.figures import style
from hecon_nb.figures.labels import label_points
from hecon_nb.methods import cloud
from hecon_nb.methods.draws import Floats
from hecon_nb.report.language import _

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_DOTS = 3000
MOST_OUTLINED = 50_000
MOST_TOGETHER = 4  # More clouds than this would hide each other, and get a panel each.


def thinned(draws: int, most: int) -> slice:
    return slice(None, None, -(-draws // most))


def draws(ax: "Axes", x: Floats, y: Floats, look: int, label: str, outline: str, dots: int = MOST_DOTS // 2) -> None:
    """One strategy's draws, their outlines and their mean."""
    point, line, some = style.point(look), style.line(look), thinned(len(x), dots)
    size, alpha = (1.8, 0.35) if len(x) > 100 else (4, 0.6)
    ax.plot(x[some], y[some], markersize=size, markeredgewidth=0, alpha=alpha, rasterized=True, zorder=1, **point)
    ax.plot(x.mean(), y.mean(), markersize=6.5, markeredgecolor="white", zorder=4, label=label, **point)
    some = thinned(len(x), MOST_OUTLINED)
    if outline == "ellipses":
        for ring in cloud.ellipses(x[some], y[some]):
            ax.plot(*ring.T, linewidth=1, **line)
    elif outline == "contours" and (found := cloud.density(x[some], y[some])):
        from contourpy import contour_generator

        tracer = contour_generator(*found[:3])
        for level in found[3]:
            for piece in tracer.lines(level):
                ax.plot(*np.asarray(piece).T, linewidth=1, **line)


def origin_lines(ax: "Axes") -> None:
    ax.axhline(0, color=style.GREY, linewidth=0.8, zorder=1.5)
    ax.axvline(0, color=style.GREY, linewidth=0.8, zorder=1.5)


def threshold_line(ax: "Axes", slope: float | None) -> None:
    if slope is not None:
        ends = np.array(ax.get_xlim())
        ax.plot(ends, slope * ends, color="black", linestyle=(0, (5, 3)), linewidth=1.1, scalex=False, scaley=False)


def _grid(clouds: int) -> tuple[int, int]:
    columns = 2 if clouds <= 4 else 3
    return math.ceil(clouds / columns), columns


def height(strategies: int) -> float:
    return 4.2 if strategies <= MOST_TOGETHER else 0.8 + 1.8 * _grid(min(strategies, style.MOST_SERIES))[0]


def plane(
    ax: "Axes",
    names: Sequence[str],
    x: Floats,
    y: Floats,
    shown: Sequence[int],
    outline: str,
    labels: tuple[str, str],
    *,
    bounded: bool = False,
) -> None:
    """Every strategy's mean, with the draws of those `shown`. A `bounded` plane has nothing below zero."""
    together = len(names) <= MOST_TOGETHER
    panels = [ax] * len(shown) if together else _panels(ax, [names[at] for at in shown], labels)
    across, up = x.mean(axis=0), y.mean(axis=0)
    for look, (panel, at) in enumerate(zip(panels, shown, strict=True)):
        looks = (look, style.named(names[at])) if together else (0, "")
        draws(panel, x[:, at], y[:, at], *looks, outline, MOST_DOTS // len(shown))
        if not together:
            others = np.arange(len(names)) != at
            panel.plot(across[others], up[others], "x", color=style.GREY, markersize=3, label=_("The others' means"))
    for panel in dict.fromkeys(panels):
        origin_lines(panel)
    first = panels[0]
    if bounded:
        first.set(xlim=np.array([-0.02, 1]) * first.get_xlim()[1], ylim=np.array([-0.03, 1]) * first.get_ylim()[1])
    if together:
        style.axes(ax, *labels)
    style.legend(first)
    if together and len(names) > 2:
        label_points(ax, across, up, names)


def _panels(ax: "Axes", names: Sequence[str], labels: tuple[str, str]) -> "list[Axes]":
    rows, columns = _grid(len(names))
    panels = style.panels(ax, rows, columns, sharex=True, sharey=True)
    for spare in panels[len(names) :]:
        spare.remove()
    for at, (panel, name) in enumerate(zip(panels, names, strict=False)):
        panel.set_title(style.wrapped(name, 27, 3), loc="left", fontsize=7.5)
        lowest = at >= len(names) - columns
        style.axes(
            panel, style.short(labels[0], 34) if lowest else "", "" if at % columns else style.short(labels[1], 30)
        )
        panel.tick_params(labelbottom=lowest)
        panel.locator_params(nbins=4)
    return panels[: len(names)]
