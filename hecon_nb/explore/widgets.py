"""Live sliders. The widgets are made once and only their values change, so nothing flickers."""

import asyncio
from html import escape
from typing import TYPE_CHECKING, Any

import ipywidgets as widgets

from hecon_nb import session
from hecon_nb.errors import InputError
from hecon_nb.figures import canvas
from hecon_nb.intake import submission, yaml_edit
from hecon_nb.report import markup
from hecon_nb.report.content import Figure, Slider
from hecon_nb.report.language import _
from hecon_nb.report.scales import step_for

if TYPE_CHECKING:
    from hecon_nb.appraisals.result import Result


def _text(text: str) -> str:
    return markup.for_notebook([{"kind": "paragraph", "text": text}])


class Control:
    """A slider with a box to type in. The box holds the value, which may lie between or beyond the slider's steps."""

    def __init__(self, slider: Slider) -> None:
        step = step_for(slider.high - slider.low, 200)
        step = max(step, 1.0) if slider.whole else step
        middle = float(f"{round((slider.low + slider.high) / 2 / step) * step:.12g}")
        value = middle if slider.value is None else slider.value
        self.spec = slider
        self.slider = widgets.FloatSlider(
            value, min=slider.low, max=slider.high, step=step, readout=False, layout={"width": "24em"}
        )
        self.box = widgets.FloatText(value, layout={"width": "9em"})
        label = widgets.HTML(
            f"<b>{escape(slider.label)}</b>".replace("$", "<span>$</span>"), layout={"min_width": "14em"}
        )
        self.row = widgets.HBox([label, self.slider, self.box], layout={"flex_flow": "row wrap"})
        self.slider.observe(self._dragged, "value")
        self.box.observe(self._typed, "value")

    def _dragged(self, change: Any) -> None:
        # The browser snaps a typed value to the nearest step and reports that back, which is no drag.
        if abs(change.new - self._within(self.box.value)) > 0.501 * self.slider.step:
            self.box.value = float(f"{change.new:.12g}")

    def _within(self, value: float) -> float:
        return min(max(value, self.spec.low), self.spec.high)

    def _typed(self, change: Any) -> None:
        self.slider.value = self._within(change.new)


class Explorer:
    def __init__(self, result: "Result[Any, Any]") -> None:
        self.result, self.session = result, session.current
        self.controls = [Control(slider) for slider in result._sliders()]
        self.findings, self.table, self.status = widgets.HTML(), widgets.HTML(), widgets.HTML()
        self.findings.layout.min_height = "5em"
        self.picture = widgets.Image(format="png", layout={"width": "100%", "max_width": "46em"})
        self.save = widgets.Button(description=_("Save to submission.yaml"), icon="save", layout={"width": "auto"})
        self._screen: canvas.Screen | None = None
        self._waiting = False
        self.save.on_click(lambda _button: self._save())
        for control in self.controls:
            control.box.observe(lambda _change: self._redraw_soon(), "value")
        rows = [control.row for control in self.controls]
        footer = widgets.HBox([self.save, self.status], layout={"align_items": "center"})
        self.panel = widgets.VBox(
            [*rows, self.findings, self.picture, self.table, *[footer] * bool(self.session.submission)]
        )
        self.redraw()

    def display(self) -> None:
        from IPython.display import display

        display(self.panel)

    @property
    def positions(self) -> dict[str, float]:
        return {control.spec.key: control.box.value for control in self.controls}

    def _redraw_soon(self) -> None:
        """Moves that queue up during a drag are drawn once, at the last of them."""
        if self._waiting:
            return
        try:
            asyncio.get_running_loop().call_later(0.004, self.redraw)
            self._waiting = True
        except RuntimeError:
            self.redraw()

    def redraw(self) -> None:
        self._waiting = False
        with self.result._speaking():
            try:
                moved = self.result._moved(self.positions)
                figure = moved._live_figure()
                self.picture.layout.display = None if figure else "none"
                if figure:
                    self.picture.value = self._png(figure)
                findings, *table = moved._live_blocks()
            except InputError as error:
                self.findings.value, self.table.value = _text(str(error)), ""
                self.picture.layout.display = "none"
                return
        self.findings.value, self.table.value = markup.for_notebook([findings]), markup.for_notebook(table)

    def _png(self, figure: Figure) -> bytes:
        within = all(control.spec.low <= control.box.value <= control.spec.high for control in self.controls)
        screen = self._screen if self._screen and figure.mark and within else canvas.Screen(figure)
        if within:
            self._screen = screen
        return screen.png(figure)

    def _save(self) -> None:
        assert self.session.submission is not None
        file = self.session.submission.file
        with self.result._speaking():
            try:
                self.result._moved(self.positions)
                # Read again, since the file may have been edited since this notebook was run.
                names = list(submission.load(file, trust=self.session.trust).appraisals)
                if self.session.appraisal not in names:
                    raise InputError(f"{file.name} no longer has this appraisal.")
                yaml_edit.save(file, names.index(self.session.appraisal), self.result._changes(self.positions))
                self.status.value = _text(_("Saved. Run the notebook again to bring the rest up to date."))
            except InputError as error:
                self.status.value = _text(str(error))
