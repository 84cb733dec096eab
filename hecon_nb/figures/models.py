"""A Markov model's states, its cohort over time, and what its costs consist of."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from hecon_nb.figures import style
from hecon_nb.methods.draws import Floats
from hecon_nb.report.language import _
from hecon_nb.report.units import Units

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_IN_A_RING = 10
MOST_PANELS = 6
MOST_POINTS = 300


def diagram(ax: "Axes", states: Sequence[str], targets: Sequence[Sequence[int]], dead: Sequence[int]) -> None:
    """The states on a ring, with an arrow for each move. Many states are shown as a grid of moves instead."""
    from matplotlib.patches import Ellipse, FancyArrowPatch

    count = len(states)
    if count > MOST_IN_A_RING:
        _grid_of_moves(ax, states, targets)
        return
    angles = math.pi - 2 * math.pi * (np.arange(count) + (0.5 if count in {4, 8} else 0)) / count
    if count % 2:
        angles = -math.pi / 2 - 2 * math.pi * (np.arange(count) + 1) / count  # The last state at the bottom.
    places = np.column_stack(
        [(1.6 if count < 5 else 2.4) * np.cos(angles), (0.8 if count < 5 else 1.4) * np.sin(angles)]
    )
    size = np.array([1.3, 0.56] if count < 9 else [1.1, 0.48])
    shapes = []
    for state, (name, (x, y)) in enumerate(zip(states, places, strict=True)):
        fill = style.PALE if state in dead else "white"
        shapes.append(ax.add_patch(Ellipse((x, y), *size, facecolor=fill, edgecolor=style.INK, zorder=3)))
        text = textwrap.fill(style.short(name, 30), 16 if count < 9 else 14, break_on_hyphens=False)
        ax.text(x, y, text, ha="center", va="center", fontsize=8 if count < 5 else 7, zorder=4)
    look: dict[str, Any] = {"arrowstyle": "-|>", "mutation_scale": 9, "color": style.GREY, "linewidth": 0.8}
    for state, onward in enumerate(targets):
        for target in onward:
            if target == state:
                side = 1 if places[state, 1] > -1e-9 else -1
                ends = [tuple(places[state] + size * (side * offset, side * 0.46)) for offset in (-0.14, 0.14)]
                ax.add_patch(FancyArrowPatch(*ends, connectionstyle="arc3,rad=-1.3", shrinkA=0, shrinkB=0, **look))
            else:
                bend = f"arc3,rad={0.13 if state in targets[target] else 0}"
                ends = [tuple(places[state]), tuple(places[target])]
                ax.add_patch(
                    FancyArrowPatch(*ends, patchA=shapes[state], patchB=shapes[target], connectionstyle=bend, **look)
                )
    ax.set(xlim=(-3.25, 3.25), ylim=(places[:, 1].min() - 0.6, places[:, 1].max() + 0.6), aspect="equal")
    ax.set_axis_off()


def diagram_height(states: int) -> float:
    return 1.3 if states < 3 else 2.5 if states < 5 else 4.0 if states <= MOST_IN_A_RING else 5.5


def _grid_of_moves(ax: "Axes", states: Sequence[str], targets: Sequence[Sequence[int]]) -> None:
    moves = np.zeros((len(states), len(states)))
    for state, onward in enumerate(targets):
        moves[state, onward] = 1
    ax.imshow(moves, cmap="Greys", vmin=0, vmax=1.3, interpolation="none")
    named = range(0, len(states), math.ceil(len(states) / 30))
    ax.set_xticks(named, [style.short(states[at], 20) for at in named], rotation=90, fontsize=7)
    ax.set_yticks(named, [style.short(states[at], 20) for at in named], fontsize=7)
    ax.set(xlabel=_("To state"), ylabel=_("From state"))


def _thinned(count: int) -> np.ndarray:
    return np.unique(np.linspace(0, count - 1, min(count, MOST_POINTS)).round().astype(int))


def trace_height(strategies: int) -> float:
    return 1.1 + 2.0 * math.ceil(min(strategies, MOST_PANELS) / (2 if strategies <= 4 else 3))


def trace(ax: "Axes", strategies: Sequence[str], states: Sequence[str], years: Floats, shares: Floats) -> None:
    """Stacked shares (strategy × time × state), one panel a strategy. Many states are pooled with their neighbours."""
    shown = min(len(strategies), MOST_PANELS)
    columns = min(shown, 2 if shown <= 4 else 3)
    panels = style.panels(ax, math.ceil(shown / columns), columns, sharey=True)
    groups = [np.array([at]) for at in range(len(states))]
    if len(states) > style.MOST_SERIES:
        groups = [*np.array_split(np.arange(len(states) - 1), style.MOST_SERIES - 1), groups[-1]]
    kept = _thinned(len(years))
    for at, panel in enumerate(panels[:shown]):
        floor = np.zeros(len(kept))
        for index, group in enumerate(groups):
            label = " – ".join(style.named(states[state]) for state in dict.fromkeys([group[0], group[-1]]))
            top = floor + shares[at][kept][:, group].sum(axis=1)
            look = style.area(index)
            if index == len(groups) - 1 > 0:  # Usually death, which should not draw the eye.
                look.update(facecolor=style.PALE, hatch="")
            panel.fill_between(years[kept], floor, top, label=label, linewidth=0.4, **look)
            floor = top
        panel.set(xlim=(0, years[-1]), ylim=(0, 1), title=style.wrapped(strategies[at], 32, 3))
        style.axes(panel, _("Years"), "" if at % columns else _("Share of the cohort"), shares="y")
    for panel in panels[shown:]:
        panel.remove()
    style.legend(panels[0])


def survival(ax: "Axes", strategies: Sequence[str], years: Floats, alive: Floats) -> None:
    kept = _thinned(len(years))
    for at, name in enumerate(strategies):
        look = (
            {"color": style.GREY, "linewidth": 0.5}
            if at >= style.MOST_SERIES
            else {"label": style.named(name), **style.line(at)}
        )
        ax.plot(years[kept], alive[at, kept], **look)
    ax.set(xlim=(0, years[-1]), ylim=(0, 1.02))
    style.axes(ax, _("Years"), _("Share alive"), shares="y")
    style.legend(ax)


def categories(ax: "Axes", strategies: Sequence[str], costs: Mapping[str, Floats], units: Units) -> None:
    """Each strategy's costs end to end, with savings to the left of zero."""
    names, rows = list(costs), np.arange(len(strategies))
    parts = dict(costs)
    if len(names) > style.MOST_SERIES:
        parts = {name: costs[name] for name in names[: style.MOST_SERIES - 1]}
        parts[_("All other categories")] = np.sum([costs[name] for name in names[style.MOST_SERIES - 1 :]], axis=0)
    right, left = np.zeros((2, len(strategies)))
    for index, (name, values) in enumerate(parts.items()):
        ax.barh(rows, values, 0.6, np.where(values < 0, left, right), label=style.named(name), **style.area(index))
        right, left = right + values.clip(min=0), left + values.clip(max=0)
    ax.plot(right + left, rows, "D", color="white", markeredgecolor="black", label=_("Total"), clip_on=False)
    ax.axvline(0, color="black", linewidth=0.8)
    style.name_rows(ax, strategies, every=math.ceil(len(rows) / 30))
    style.axes(ax, units.in_money(_("Discounted cost per patient")), None)
    style.legend(ax)


def prediction(ax: "Axes", panels: Mapping[str, Mapping[str, tuple[Floats, Floats]]], units: Units) -> None:
    """Crosses of (lower, mean, upper) gain and cost: one panel a perspective, as in Sendi (2005), chapter 8."""
    shown = list(panels.items())[:3]
    for at, (panel, (title, crosses)) in enumerate(
        zip(style.panels(ax, 1, len(shown), sharey=True), shown, strict=True)
    ):
        for index, (name, (gain, cost)) in enumerate(list(crosses.items())[: 2 * style.MOST_SERIES]):
            look = style.point(index)
            panel.plot(gain[[0, 2]], cost[[1, 1]], gain[[1, 1]], cost[[0, 2]], color=look["color"], linewidth=1.2)
            panel.plot(gain[1], cost[1], label=style.named(name), markersize=3.5, **look)
        panel.axhline(0, color="black", linewidth=0.8)
        panel.axvline(0, color="black", linewidth=0.8)
        panel.set_title(style.wrapped(title, 32))
        style.axes(panel, units.in_gain(_("Extra outcome")), "" if at else units.in_money(_("Extra cost")))
    style.legend(panel)
