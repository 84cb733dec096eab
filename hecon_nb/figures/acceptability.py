"""Curves over the threshold, rank acceptability, and convergence."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from hecon_nb.figures import style
from hecon_nb.methods.acceptability import Curves
from hecon_nb.methods.draws import Floats
from hecon_nb.report.language import _, percent
from hecon_nb.report.units import Units

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Span = tuple[int, float, float]  # A strategy, and the range of λ in which it is best on average.
HALO: dict[str, Any] = {"color": "#f0d9a8", "linewidth": 7, "solid_capstyle": "butt", "zorder": 1.5}
MOST_IN_GREY = 30


def prominent(importance: Floats, most: int = style.MOST_SERIES) -> list[int]:
    """The series that get a look and a name of their own, in their given order."""
    return sorted(np.argsort(-importance, kind="stable")[:most].tolist())


def lines(ax: "Axes", x: Floats, heights: Floats, names: Sequence[str], shown: Sequence[int]) -> None:
    """A curve for each column. Those not `shown` are grey."""
    for look, at in enumerate(shown):
        ax.plot(x, heights[:, at], label=style.named(names[at]), **style.line(look))
    others = [at for at in range(len(names)) if at not in shown]
    for at in others:
        step = 1 if len(others) <= MOST_IN_GREY else 5
        ax.plot(x[::step], heights[::step, at], color="#bbbbbb", linewidth=0.6, zorder=1.6, label=_("Others"))
    ax.set_xlim(x[0], x[-1])


def over_threshold(ax: "Axes", label: str, units: Units, *, shares: bool = False) -> None:
    """Finish a figure of curves over λ."""
    if shares:
        ax.set_ylim(-0.02, 1.08)
    else:
        ax.set_ylim(bottom=-0.01 * ax.get_ylim()[1])
    style.axes(ax, units.in_price(_("Threshold λ")), label, shares="y" if shares else "")
    style.legend(ax)


def mark_threshold(ax: "Axes", threshold: float | None, units: Units) -> None:
    if threshold is not None:
        style.marker_line(ax, threshold, f"λ = {units.money(threshold, stated=True)}")


def acceptability(
    ax: "Axes", found: Curves, names: Sequence[str], shown: Sequence[int], spans: Sequence[Span], units: Units
) -> None:
    x = found.thresholds
    lines(ax, x, found.probability, names, shown)
    for at, start, end in spans:
        within = (x >= start) & (x <= end)
        ax.plot(x[within], found.probability[within, at], label=_("Frontier: best on average"), **HALO)
    over_threshold(ax, _("Probability of being best"), units, shares=True)


def expected_loss(
    ax: "Axes", found: Curves, names: Sequence[str], shown: Sequence[int], switches: Sequence[float], units: Units
) -> None:
    x = found.thresholds
    lines(ax, x, found.expected_loss, names, shown)
    ax.plot(x, found.evpi, label=_("Frontier: EVPI"), **HALO)
    if within := [value for value in switches if value <= x[-1]]:
        heights = np.interp(within, x, found.evpi)
        ax.plot(within, heights, "o", color="black", markerfacecolor="white", label=_("The best choice changes"))
    # The frontier is what matters, so curves far above it may leave the picture.
    runner_up = np.sort(found.expected_loss, axis=1)[:, 1]
    ax.set_ylim(0, 1.08 * min(found.expected_loss.max(), max(4 * found.evpi.max(), 1.5 * np.median(runner_up))) or 1)
    over_threshold(ax, units.in_money(_("Expected net loss")), units)


def rank_bands(count: int, most: int = 7) -> list[tuple[int, int]]:
    """The ranks one by one, with all from the `most`-th on in one band."""
    return [(rank, rank if rank < most else count) for rank in range(1, min(count, most) + 1)]


def rank_name(first: int, last: int) -> str:
    band = first if first == last else f"{first}–{last}"
    return _("Rank {rank}", rank=band)


def ranks(ax: "Axes", names: Sequence[str], shares: Floats, most: int = 25) -> None:
    """Stacked bars, best strategy on top, that fade from the first rank to the last."""
    from matplotlib import colormaps

    order = np.lexsort((shares @ np.arange(len(names)), -shares[:, 0]))[:most]
    bands, left = rank_bands(len(names)), np.zeros(len(order))
    for (first, last), shade in zip(bands, np.linspace(0.98, 0.12, len(bands)), strict=True):
        width = shares[order, first - 1 : last].sum(axis=1)
        look = {"color": colormaps["Blues"](shade), "edgecolor": "white", "linewidth": 0.6}
        ax.barh(range(len(order)), width, 0.72, left, label=rank_name(first, last), **look)
        for row in np.flatnonzero(width >= 0.06).tolist():
            colour = "white" if shade > 0.55 else "black"
            middle = left[row] + width[row] / 2
            ax.text(middle, row, percent(width[row], 0), ha="center", va="center", color=colour, fontsize=7)
        left = left + width
    style.name_rows(ax, [names[at] for at in order])
    ax.set_xlim(0, 1)
    style.axes(ax, _("Probability"), None, shares="x")
    ax.figure.legend(loc="outside lower center", ncols=len(bands), handlelength=1, columnspacing=1, handletextpad=0.4)


def rows_height(count: int, most: int = 25) -> float:
    return 1.3 + 0.24 * max(min(count, most), 3)


def convergence(ax: "Axes", counts: Floats, runs: Sequence[tuple[str, Floats, Floats]]) -> None:
    """Running estimates with their 95% bands, one above another. The first is a probability."""
    for at, (panel, (title, mean, margin)) in enumerate(
        zip(style.panels(ax, len(runs), 1, sharex=True), runs, strict=True)
    ):
        low, high = (mean - margin, mean + margin) if at else ((mean - margin).clip(0), (mean + margin).clip(max=1))
        panel.fill_between(counts, low, high, color=style.PALE, label=_("95% band of Monte Carlo error"))
        panel.plot(counts, mean, color=style.INK, linewidth=1.2, label=_("Estimate so far"))
        panel.axhline(mean[-1], color=style.ACCENT, linewidth=0.8, linestyle=":", label=_("Estimate from all draws"))
        panel.set_title(style.wrapped(title, 85), loc="left")
        panel.set_xlim(0, counts[-1])
        style.axes(panel, _("Number of draws") if at == len(runs) - 1 else "", "", shares="" if at else "y")
        panel.locator_params(axis="y", nbins=3)
    style.legend(panel)
