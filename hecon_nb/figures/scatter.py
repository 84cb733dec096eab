"""Draws on a plane."""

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
    for look, at in enumerate(shown):
        draws(ax, x[:, at], y[:, at], look, style.named(names[at]), outline, MOST_DOTS // len(shown))
    across, up = x.mean(axis=0), y.mean(axis=0)
    if others := [at for at in range(len(names)) if at not in shown]:
        ax.plot(across[others], up[others], "x", color=style.GREY, markersize=3.5, label=_("Others"))
    origin_lines(ax)
    if bounded:
        ax.set(xlim=np.array([-0.02, 1]) * ax.get_xlim()[1], ylim=np.array([-0.03, 1]) * ax.get_ylim()[1])
    style.axes(ax, *labels)
    style.legend(ax)
    if len(shown) > 2:
        label_points(ax, across[list(shown)], up[list(shown)], [names[at] for at in shown])
