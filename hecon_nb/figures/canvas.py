"""Turns a figure's description into a picture."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import matplotlib
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure as Drawing
from PIL import Image

from hecon_nb.figures import labels, style
from hecon_nb.report.content import Figure


@contextmanager
def styled() -> Iterator[None]:
    """Our style on matplotlib's own defaults, whatever the user's configuration says."""
    defaults = {
        key: value for key, value in matplotlib.rcParamsDefault.items() if key not in {"backend", "interactive"}
    }
    with matplotlib.rc_context(), warnings.catch_warnings():
        dict.update(matplotlib.rcParams, defaults)  # type: ignore[misc, unused-ignore]
        matplotlib.rcParams.update(style.RC)  # type: ignore[arg-type, unused-ignore]
        warnings.filterwarnings("ignore", "Glyph .* missing")  # Whoever shows the SVG has other fonts.
        yield


class Plot(Drawing):
    """A matplotlib figure that shows itself in a notebook without pyplot."""

    def _repr_svg_(self) -> str:
        text = io.StringIO()
        with styled():
            self.savefig(
                text, format="svg", dpi=200, metadata={"Date": None, "Creator": None, "Format": None, "Type": None}
            )
        svg = text.getvalue()
        # Verdana is as wide as DejaVu Sans, and Windows and macOS have it.
        svg = svg[svg.index("<svg") :].replace("'DejaVu Sans'", "'DejaVu Sans', 'Verdana'")
        return re.sub(r' d="[^"]*"', lambda path: re.sub(r"(\.\d\d)\d+", r"\1", " ".join(path[0].split(" \n"))), svg)


def plot(figure: Figure, *, marked: bool = True, dpi: int = 100) -> Plot:
    with styled():
        drawing = Plot(figsize=(style.WIDTH, figure.height), dpi=dpi, layout="constrained")
        FigureCanvasAgg(drawing)
        figure.draw(drawing.add_subplot())
        if marked and figure.mark:
            figure.mark(drawing.axes[0])
        labels.settle(drawing.axes[0])
    return drawing


def svg(figure: Figure) -> str:
    return plot(figure)._repr_svg_()


class Screen:
    """A figure for sliders. What does not move is drawn once; each move draws only the marks on top of it."""

    def __init__(self, figure: Figure) -> None:
        self.drawing = plot(figure, marked=False, dpi=130)
        self.canvas = FigureCanvasAgg(self.drawing)
        with styled():
            self.canvas.draw()  # type: ignore[no-untyped-call]
        self.background = self.canvas.copy_from_bbox(self.drawing.bbox)  # type: ignore[no-untyped-call]

    def png(self, figure: Figure) -> bytes:
        self.canvas.restore_region(self.background)  # type: ignore[no-untyped-call]
        if figure.mark:
            still = {artist for ax in self.drawing.axes for artist in ax.get_children()}
            with styled():
                figure.mark(self.drawing.axes[0])
                for ax in self.drawing.axes:
                    for artist in sorted((a for a in ax.get_children() if a not in still), key=lambda a: a.zorder):
                        ax.draw_artist(artist)
                        artist.remove()
        file = io.BytesIO()
        pixels = np.asarray(self.canvas.buffer_rgba())  # type: ignore[no-untyped-call]
        Image.fromarray(pixels).convert("RGB").save(file, "png", compress_level=1)
        return file.getvalue()
