"""Return against risk, for programmes and for mixes of them."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np

from hecon_nb.figures import style
from hecon_nb.figures.labels import label_points
from hecon_nb.figures.style import MOST_SERIES as MOST_SERIES
from hecon_nb.methods.draws import Floats
from hecon_nb.methods.portfolio import Returns
from hecon_nb.report.language import _
from hecon_nb.report.units import Units

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def mix_names() -> dict[str, str]:
    return {"least_variance": _("Least-variance mix"), "tangency": _("Tangency mix")}


def _leading(returns: Returns, threshold: float) -> list[int]:
    """The programmes to draw, in the order given, so that few keep their look from figure to figure."""
    merit = np.nan_to_num(returns.sharpe(threshold), nan=-np.inf)
    return sorted(np.argsort(-merit, kind="stable")[:MOST_SERIES].tolist())


def _risk_and_return(ax: "Axes") -> None:
    style.axes(ax, _("Risk: standard deviation of the return"), _("Mean return"), shares="xy")
    style.legend(ax)


def distribution(ax: "Axes", names: Sequence[str], returns: Returns, threshold: float) -> None:
    kernel = np.exp(-(np.arange(-9, 10) ** 2) / 18)
    for index, at in enumerate(_leading(returns, threshold)):
        values, look = threshold * returns.yields[at] - 1, {"label": style.named(names[at]), **style.line(index)}
        low, high = np.quantile(values, [0.001, 0.999])
        if high - low < 1e-9:
            ax.axvline(low, **look)
            continue
        counts, edges = np.histogram(values, 120, (low, high))
        smooth = np.convolve(counts, kernel, "same") / np.convolve(np.ones(len(counts)), kernel, "same")
        ax.plot((edges[1:] + edges[:-1]) / 2, smooth / len(values) / (edges[1] - edges[0]), **look)
    ax.axvline(returns.risk_free, color=style.GREY, linewidth=0.7, label=_("Risk-free return"))
    ax.set_ylim(bottom=0)
    style.axes(ax, _("Return"), _("Density"), shares="x")
    style.legend(ax)


def capital_allocation(ax: "Axes", names: Sequence[str], returns: Returns, threshold: float, benchmark: int) -> None:
    shown, mean, sd = _leading(returns, threshold), returns.mean(threshold), returns.sd(threshold)
    for index, at in enumerate(shown):
        reach = 1.25 * max(1, sd[benchmark] / sd[at]) if sd[at] else 1
        ends = np.array([0, 1, reach])
        heights = returns.risk_free + ends * (mean[at] - returns.risk_free)
        look = style.point(index) | style.line(index)
        ax.plot(ends * sd[at], heights, markevery=[1], label=style.named(names[at]), **look)
    ax.axvline(sd[benchmark], color=style.GREY, linewidth=0.7, label=_("The benchmark's risk"))
    ax.set_xlim(left=0)
    _risk_and_return(ax)


def sharpe(ax: "Axes", names: Sequence[str], returns: Returns, end: float, units: Units) -> None:
    thresholds = np.linspace(0, end, 201)[1:]
    ratios, shown = np.array([returns.sharpe(threshold) for threshold in thresholds]), _leading(returns, end / 2)
    for index, at in enumerate(shown):
        if returns.yield_sd[at]:
            ax.plot(thresholds, ratios[:, at], label=style.named(names[at]), **style.line(index))
    ax.axhline(0, color=style.GREY, linewidth=0.7)
    # The ratio falls without end as λ nears zero, so the axis is set by where the curves finish.
    last = np.nan_to_num(ratios[-1, shown])
    top = max(last.max(), -last.min() / 2) or 1
    ax.set(xlim=(0, end), ylim=(min(-0.6 * top, 1.5 * last.min()), 1.2 * top))
    style.axes(ax, units.in_price(_("Threshold λ")), _("Sharpe ratio"))
    style.legend(ax)


def _possible_mixes(count: int) -> Floats:
    """Mixes of each two programmes, which edge the opportunity set, and scattered ones that fill it."""
    steps, alone = np.linspace(0, 1, 80)[:, None], np.eye(count)
    pairs = [steps * alone[a] + (1 - steps) * alone[b] for a, b in combinations(range(count), 2)] if count <= 8 else []
    scattered = np.random.default_rng(0).dirichlet(np.full(count, min(0.7, 2 / count)), 3000 if count > 2 else 0)
    return np.vstack([*pairs, scattered])


def frontier(
    ax: "Axes", names: Sequence[str], returns: Returns, threshold: float, efficient: Floats, mixes: Mapping[str, Floats]
) -> None:
    def placed(weights: Floats) -> tuple[Floats, Floats]:
        variance = ((weights @ returns.covariance) * weights).sum(-1)
        return threshold * np.sqrt(variance.clip(0)), weights @ returns.mean(threshold)

    ax.plot(
        *placed(_possible_mixes(len(names))),
        ".",
        color="#b5c2cf",
        markersize=3,
        rasterized=True,
        label=_("Possible mixes"),
    )
    ax.plot(*placed(efficient), color=style.INK, linewidth=2, label=_("Efficient frontier"))
    sd, mean = placed(np.eye(len(names)))
    ax.plot(sd, mean, "o", color="black", markersize=4)
    for (name, weights), marker in zip(mixes.items(), "sD", strict=False):
        look: dict[str, Any] = {"markerfacecolor": "white", "markeredgewidth": 1.4, "color": style.ACCENT, "zorder": 4}
        ax.plot(*placed(weights), marker, label=mix_names()[name], **look)
    if "tangency" in mixes:
        (x, y), ends = placed(mixes["tangency"]), np.array([0, 1.3])
        heights = returns.risk_free + ends * (y - returns.risk_free)
        ax.plot(
            ends * x,
            heights,
            color=style.ACCENT,
            linestyle=(0, (5, 3)),
            linewidth=1,
            label=_("Best capital allocation line"),
        )
    ax.margins(0.08)
    ax.set_xlim(left=0)
    _risk_and_return(ax)
    label_points(ax, sd, mean, names if len(names) <= 25 else [])


def reallocation(ax: "Axes", sets: Mapping[str, Floats], *, joined: bool) -> None:
    """Each set holds a mean and a standard deviation for each split."""
    for index, (label, points) in enumerate(sets.items()):
        look = style.point(index) | (style.line(index) if joined else {})
        ax.plot(points[:, 1], points[:, 0], markersize=4, linewidth=1, label=label, **look)
    ax.margins(0.08)
    _risk_and_return(ax)
