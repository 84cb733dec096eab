"""The value of information."""

import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from hecon_nb.figures import acceptability, style
from hecon_nb.methods.acceptability import Z95
from hecon_nb.methods.draws import Floats
from hecon_nb.report.language import _
from hecon_nb.report.units import Units

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_BARS = 20


def curves(ax: "Axes", grid: Floats, evpi: Floats, partial: Sequence[tuple[str, Floats]], units: Units) -> None:
    ax.plot(grid, evpi, label=_("Everything (EVPI)"), color="#b5bec7", linewidth=4)
    for look, (name, heights) in enumerate(partial):
        ax.plot(grid, heights, label=style.named(name), **style.line(look))
    ax.set(xlim=(0, grid[-1]), ylim=(0, 1.12 * evpi.max() or 1))
    acceptability.over_threshold(ax, units.in_money(_("Value a person")), units)


def bars(ax: "Axes", ranked: pd.DataFrame, evpi: float, units: Units) -> None:
    """The parameters and groups of most value, against the value of knowing everything."""
    top = ranked.head(MOST_BARS)
    values, margins = top["evppi"].to_numpy(), Z95 * top["se"].to_numpy()
    for look, (label, chosen) in enumerate(((_("One parameter"), top["count"] == 1), (_("Group"), top["count"] > 1))):
        if len(rows := np.flatnonzero(chosen)):
            ax.barh(rows, values[rows], 0.7, label=label, **style.area(look))
    reach = [np.minimum(margins, values), margins]
    ax.errorbar(values, range(len(top)), xerr=reach, fmt="none", color="black", linewidth=0.8, capsize=2)
    ax.axvline(evpi, color=style.GREY, linestyle="--", linewidth=1, label=_("Everything (EVPI)"))
    style.name_rows(ax, top["name"].tolist())
    ax.set_xlim(0, 1.05 * max(evpi, (values + margins).max()) or 1)
    style.axes(ax, units.in_money(_("EVPPI a person")), None)
    style.legend(ax)


def sampling(ax: "Axes", sizes: pd.DataFrame, best: pd.DataFrame, size: int | None, units: Units) -> None:
    """Each study's EVSI over its size and, below, what is left once the study is paid for."""
    from matplotlib.ticker import NullLocator

    measures = {"evsi": units.in_money(_("EVSI a person")), "enbs": units.in_money(_("Net benefit of sampling"))}
    if sizes["enbs"].isna().all():
        del measures["enbs"]
    for panel, (key, label) in zip(style.panels(ax, len(measures), 1, sharex=True), measures.items(), strict=True):
        for look, (name, rows) in enumerate(sizes.groupby("study", sort=False)):
            panel.plot(rows["n"], rows[key], label=style.named(name), **style.line(look))
        panel.axhline(0, color=style.GREY, linewidth=0.8)
        if key == "evsi":
            panel.set_ylim(0, 1.08 * sizes["evsi"].max() or 1)
        if key == "enbs" and (worthwhile := best[best["enbs"] > 0]).size:
            panel.plot(worthwhile["n"], worthwhile["enbs"], "ko", markerfacecolor="white", label=_("Best size"))
            top = sizes["enbs"].max()
            panel.set_ylim(max(panel.get_ylim()[0], -0.6 * top), 1.15 * top)
        panel.set_xscale("log")
        panel.set_xlim(sizes["n"].min(), sizes["n"].max())
        panel.xaxis.set_minor_locator(NullLocator())
        style.axes(panel, _("Study size (in a trial, each arm)") if key == list(measures)[-1] else "", label)
        panel.set_ylabel(textwrap.fill(label, 28))
        style.marker_line(panel, size, "n")
    style.legend(panel)
