"""Names beside points, placed so that none covers another."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from hecon_nb.figures.style import GREY, make_room, wrapped

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DIRECTIONS = ((1, -1), (-1, 1), (1, 1), (-1, -1), (1, 0), (-1, 0), (0, 1), (0, -1))
_SIZE = 7.5
_LONGEST, _MOST_LETTERS = 32, 330  # Past either, names beside their points would hide the picture.


def settle(ax: "Axes") -> None:
    """Fix the figure's layout, so that places on the page are known and no later pass repeats the work."""
    figure = ax.get_figure(root=True)
    assert figure is not None
    engine = figure.get_layout_engine()
    if engine is not None:
        engine.execute(figure)
        figure.set_layout_engine(None)


def _numbered(ax: "Axes", names: Sequence[str]) -> list[str]:
    """Numbers to stand for the names, with a key under the figure."""
    numbers = [str(at + 1) for at in range(len(names))]
    columns = max(2, min(4, 118 // (max(map(len, names)) + 6)))
    entries = [
        f"{number}. {wrapped(name, 124 // columns - 4, 3)}".replace("\n", "\n" + "\N{NO-BREAK SPACE}" * 4)
        for number, name in zip(numbers, names, strict=True)
    ]
    rows = math.ceil(len(names) / columns)
    texts = ["\n".join(entries[start : start + rows]) for start in range(0, len(names), rows)]
    share = make_room(ax, 0.08 + 0.118 * max(text.count("\n") + 1 for text in texts))
    bottom = share
    for legend in ax.figure.legends:
        legend.set_bbox_to_anchor((0, share, 1, 1 - share))
        bottom += (legend.get_window_extent().height + 0.08 * ax.figure.dpi) / ax.figure.bbox.height
    ax.figure.get_layout_engine().set(rect=(0, bottom, 1, 1 - bottom))  # type: ignore[union-attr, call-arg]
    for column, text in enumerate(texts):
        ax.figure.text(0.02 + column / columns * 0.98, share, text, va="top", size=7, linespacing=1.2)
    return numbers


def label_points(ax: "Axes", x: ArrayLike, y: ArrayLike, names: Sequence[str], essential: int | None = None) -> None:
    """Name the points, in order of importance. Call it last, once the limits and the legend are set.

    The first `essential` names (all, by default) may stand far off, on a leader line. A name with no room is left out.
    """
    from matplotlib.font_manager import FontProperties
    from matplotlib.textpath import text_to_path

    if max(map(len, names), default=0) > _LONGEST or sum(map(len, names)) > _MOST_LETTERS:
        names, essential = _numbered(ax, names), None
    ax.get_xlim(), ax.get_ylim()  # Brings pending autoscaling up to date.
    settle(ax)
    to_points = 72 / ax.figure.dpi
    data = np.column_stack([np.asarray(x, dtype=float), np.asarray(y, dtype=float)])
    places = ax.transData.transform(data) * to_points
    frame = np.asarray(ax.get_window_extent().extents) * to_points
    # In a crowd, a name had better cover a minor point than be left out.
    solid = len(places) if len(places) <= 30 else len(names)
    taken = np.hstack([places - 3, places + 3])[:solid]
    strokes = np.vstack([_along_lines(ax) * to_points, places[solid:]])
    font, named = FontProperties(size=_SIZE), places[: len(names)]
    for at, text in enumerate(names):
        size = np.array([text_to_path.get_text_width_height_descent(text, font, ismath=False)[0] + 2, _SIZE + 2])
        best: tuple[float, Any, int] | None = None
        for reach in (4, 12, 24, 40, 60) if essential is None or at < essential else (4,):
            for direction in map(np.array, _DIRECTIONS):
                centre = places[at] + direction * (reach + size / 2) - direction * abs(direction[::-1]) * 0.9
                box = np.concatenate([centre - size / 2, centre + size / 2])
                inside = (box[:2] >= frame[:2]).all() and (box[2:] <= frame[2:] + 4).all()
                if inside and not ((taken[:, :2] < box[2:]) & (taken[:, 2:] > box[:2])).all(axis=1).any():
                    penalty = reach + 15 * ((strokes > box[:2]) & (strokes < box[2:])).all(axis=1).any()
                    # A label that is nearer another named point would be taken for that one's.
                    apart = np.hypot(*(named - named.clip(box[:2], box[2:])).T)
                    penalty += 25 * (apart.min() < apart[at] - 0.5)
                    if best is None or penalty < best[0]:
                        best = (float(penalty), box, reach)
            if best and best[0] <= reach + 8:
                break
        if best:
            _, box, reach = best
            taken = np.vstack([taken, box])
            leader = {"arrowstyle": "-", "color": GREY, "linewidth": 0.5, "shrinkA": 0, "shrinkB": 3}
            ax.annotate(
                text,
                tuple(data[at]),
                xytext=tuple((box[:2] + box[2:]) / 2 - places[at]),
                textcoords="offset points",
                ha="center",
                va="center",
                fontsize=_SIZE,
                zorder=5,
                bbox={"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 0.3},
                arrowprops=leader if reach > 4 else None,
            )


def _along_lines(ax: "Axes") -> np.ndarray:
    """Points along the lines already drawn, which a label had better not cross."""
    points = [np.empty((0, 2))]
    for drawn in ax.lines[:30]:
        corners = drawn.get_transform().transform(np.asarray(drawn.get_xydata()))
        if drawn.get_linestyle() != "None" and len(corners) > 1:
            steps = np.linspace(0, len(corners) - 1, min(100 * len(corners), 1500))
            points.append(np.column_stack([np.interp(steps, np.arange(len(corners)), side) for side in corners.T]))
    return np.vstack(points)
