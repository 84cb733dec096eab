"""The look that all figures share. Series differ in dash, marker or hatch too, so colour is never needed."""

import math
import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from hecon_nb.report import language
from hecon_nb.report.language import exact, percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes

WIDTH = 6.5
INK, GREY, PALE, ACCENT = "#1d3a57", "#666666", "#dde3e9", "#b34700"
# Okabe and Ito's palette for colour-blind readers, without its yellow.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#222222", "#e69f00", "#56b4e9", "#7f7f7f")
DASHES = (
    "-",
    (0, (5, 2)),
    (0, (1, 1.3)),
    (0, (6, 1.5, 1, 1.5)),
    (0, (9, 2)),
    (0, (4, 1.3, 1, 1.3, 1, 1.3)),
    (0, (2.5, 2.5)),
    (0, (0.8, 1.2, 0.8, 4)),
)
MARKERS = "osD^vPX<>*h"
HATCHES = ("", "////", "....", "\\\\\\\\", "xxx", "---", "|||", "++", "oo")
MOST_SERIES = 8  # More than this cannot be told apart; draw the rest in grey.

RC: dict[str, Any] = {
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans"],
    "font.size": 8,
    "text.parse_math": False,
    "text.usetex": False,
    "axes.titlesize": 8.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e8ebee",
    "grid.linewidth": 0.6,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelcolor": "black",
    "ytick.labelcolor": "black",
    "lines.linewidth": 1.5,
    "lines.markersize": 5,
    "hatch.linewidth": 0.5,
    "legend.frameon": False,
    "legend.handlelength": 3,
    "figure.facecolor": "white",
    "axes.facecolor": "white",
    "svg.fonttype": "none",
    "svg.hashsalt": "hecon",
}


def line(index: int) -> dict[str, Any]:
    """Keywords for `plot` that set the index-th curve apart."""
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": DASHES[index % len(DASHES)]}


def point(index: int) -> dict[str, Any]:
    """Keywords for `plot` that set the index-th set of points apart."""
    return {"color": COLOURS[index % len(COLOURS)], "marker": MARKERS[index % len(MARKERS)], "linestyle": "none"}


def area(index: int) -> dict[str, Any]:
    """Keywords for `bar` and `fill_between` that set the index-th area apart."""
    return {"facecolor": COLOURS[index % len(COLOURS)], "hatch": HATCHES[index % len(HATCHES)], "edgecolor": "white"}


def short(name: str, most: int = 32) -> str:
    """A name cut in the middle, since long names often differ only at their ends."""
    return name if len(name) <= most else f"{name[: most * 2 // 3 - 1]}…{name[-(most // 3) :]}"


def wrapped(name: str, width: int, lines: int = 2) -> str:
    """A name on a few lines. It is cut only if it is still too long, since cut names can look alike."""
    parts = textwrap.wrap(name, width)
    return "\n".join(
        parts if len(parts) <= lines else [*parts[: lines - 1], short(" ".join(parts[lines - 1 :]), width)]
    )


def named(name: str) -> str:
    """A user's name as a `label`. Matplotlib would leave one that starts with _ out of the legend."""
    return "\N{ZERO WIDTH SPACE}" * name.startswith("_") + wrapped(name, 41)


def name_rows(ax: "Axes", names: Sequence[str], every: int = 1) -> None:
    """Names down the side, the first on top."""
    texts = [wrapped(name, 42) for name in names[::every]]
    smaller: dict[str, Any] = {"fontsize": 6.5, "linespacing": 0.9} if any("\n" in text for text in texts) else {}
    ax.set_yticks(range(0, len(names), every), texts, **smaller)
    ax.set_ylim(len(names) - 0.45, -0.55)
    ax.grid(False, axis="y")
    ax.tick_params(axis="y", length=0)


def axes(ax: "Axes", x: str | None, y: str | None, *, shares: Literal["", "x", "y", "xy"] = "") -> None:
    """Label the axes, and write their numbers in the reader's way. None leaves an axis of names as it is."""

    from matplotlib.ticker import FuncFormatter, MaxNLocator

    spoken = language.current()  # Ticks are worded when the figure is drawn, which may be later.

    def tick(value: float, share: bool, span: float) -> str:
        value = round(value, 9 - math.floor(math.log10(span or 1)))
        with language.speaking(spoken):
            return percent(value, len(f"{100 * value:.4f}".rstrip("0").partition(".")[2])) if share else exact(value)

    for name, axis, text, width in (("x", ax.xaxis, x, 90), ("y", ax.yaxis, y, 48)):
        if text is not None:
            axis.set_label_text(textwrap.fill(short(text, 2 * width - 10), width))
            if axis.get_scale() == "linear":
                axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 2.5, 5, 10]))
            axis.set_major_formatter(
                FuncFormatter(lambda v, _, a=axis, s=name in shares: tick(v, s, float(np.ptp(a.get_view_interval()))))
            )


def make_room(ax: "Axes", inches: float) -> float:
    """Make the figure taller, and give the share of its height that is new."""
    figure = ax.get_figure(root=True)
    assert figure is not None
    figure.set_figheight(figure.get_figheight() + inches)
    return inches / figure.get_figheight()


def legend(ax: "Axes") -> None:
    """One legend under the figure, where it hides nothing, for everything drawn with a `label`."""
    entries: dict[str, Any] = {}
    for panel in ax.figure.axes:
        for handle, text in zip(*panel.get_legend_handles_labels(), strict=True):
            entries.setdefault(text, handle)
    if entries:
        widest = max(len(part) for text in entries for part in text.split("\n"))
        columns = max(1, min(len(entries), 100 // (widest + 9)))
        # A legend of long names gets room of its own, so that it does not squeeze the plot.
        lines = math.ceil(sum(text.count("\n") + 1 for text in entries) / columns)
        if lines > 4:
            make_room(ax, 0.14 * (lines - 4))
        ax.figure.legend(list(entries.values()), list(entries), loc="outside lower center", ncols=columns)


def panels(ax: "Axes", rows: int, columns: int, **sharing: Any) -> "list[Axes]":
    """Several panels in place of the one."""
    figure = ax.figure
    ax.remove()
    return list(figure.subplots(rows, columns, squeeze=False, **sharing).ravel())


def marker_line(ax: "Axes", x: float | None, text: str) -> None:
    """An upright line at a threshold or budget, named at the top. It leaves the axes' limits alone."""
    low, high = ax.get_xlim()
    if x is None or not low <= x <= high:
        return
    ax.plot([x, x], [0, 1], transform=ax.get_xaxis_transform(), color=ACCENT, linewidth=1, scalex=False, scaley=False)
    side = -1 if x > low + 0.7 * (high - low) else 1
    ax.annotate(
        text,
        (x, 1),
        xycoords=ax.get_xaxis_transform(),
        xytext=(3 * side, -1),
        textcoords="offset points",
        ha="left" if side > 0 else "right",
        va="top",
        color=ACCENT,
        zorder=5,
        bbox={"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1},
    ).set_in_layout(False)
