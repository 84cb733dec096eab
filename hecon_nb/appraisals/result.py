"""What every appraisal's result can do. A type only describes its tables, figures, findings and sliders."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property, wraps
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Self, TypeVar

import pandas as pd

from hecon_nb import session
from hecon_nb.errors import NoDraws, position
from hecon_nb.intake.keys import validate
from hecon_nb.intake.settings import DrawSettings, Settings
from hecon_nb.intake.types import kind_of
from hecon_nb.methods.draws import Draws
from hecon_nb.report import blocks, display, language, markup
from hecon_nb.report.blocks import Block
from hecon_nb.report.content import Figure, Finding, Slider, Table
from hecon_nb.report.language import _
from hecon_nb.report.units import Units
from hecon_nb.report.voice import language_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Drawing

S = TypeVar("S", bound=Settings)
D = TypeVar("D")
T = TypeVar("T")


def steady(compute: Callable[[Any], T]) -> "cached_property[T]":
    """A cached property that no slider changes, so it is computed once for all their positions."""

    @wraps(compute)
    def shared(result: "Result[Any, Any]") -> T:
        if compute.__name__ not in result._steady:
            result._steady[compute.__name__] = compute(result._submitted)
        value: T = result._steady[compute.__name__]
        return value

    return cached_property(shared)


def _mixed(settings: Settings) -> frozenset[str]:
    """What these settings mix, and what the running appraisal and its chain of sources do."""
    state, mixed = session.current, settings.mixed
    name = state.appraisal
    while state.submission and name in state.submission.appraisals:
        stated = state.submission.appraisals[name].settings
        mixed, name = mixed | stated.mixed, getattr(stated, "source", None)
    return mixed


class Result(Generic[S, D]):
    """An appraisal's result. It displays itself in a notebook, and computes each part when first asked.

    A subclass defines `_heading`, `_method` and `_findings`, a method `_table_<name>` for each table and
    `_figure_<name>` for each figure (returning None where it does not apply), and its sliders.
    """

    # What the sliders redraw: the first of these tables, and of these figures, that applies.
    _live_tables: ClassVar[tuple[str, ...]] = ()
    _live_figures: ClassVar[tuple[str, ...]] = ()
    # Tables too long to read, which are stored in results.json and tables.xlsx but not displayed unasked.
    _stored_only: ClassVar[tuple[str, ...]] = ()

    def __init__(self, settings: S, data: D) -> None:
        self.settings = settings
        self.data = data
        self._units = Units(settings)
        self._language = language_of(session.current.submission, settings.language)
        self._submitted = self
        self._steady: dict[str, Any] = {}
        self._described: dict[str, Any] = {}
        self._recorded = False

    def _heading(self) -> str:
        raise NotImplementedError

    def _method(self) -> Sequence[str]:
        """Short paragraphs on how the result is reached. They hold nothing computed from costs or effects."""
        raise NotImplementedError

    def _findings(self) -> Iterator[Finding]:
        raise NotImplementedError

    def _sliders(self) -> Sequence[Slider]:
        return ()

    def _changes(self, positions: Mapping[str, float]) -> dict[str, Any]:
        """The keys that the sliders' positions stand for."""
        return dict(positions)

    def _live_findings(self) -> Iterator[Finding]:
        """The findings that sliders redraw. They must be quick."""
        return (finding for finding in self._findings() if finding.summary)

    def draws(self) -> Draws:
        """The draws that a later appraisal gets by naming this one as its `source`."""
        if isinstance(self.data, Draws):
            return self.data
        raise NoDraws(f"`source`: this {kind_of(self.settings)} appraisal has no draws to pass on. Name another.")

    def _draws_for(self, later: DrawSettings) -> Draws:
        """Only a source that has not settled its number of draws can follow the later appraisal's."""
        return self.draws()

    def means(self) -> pd.DataFrame:
        """Each strategy's cost and effect, for a later appraisal that takes no draws."""
        return self.draws().means()

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table by its name in results.json, unrounded."""
        return {name: table.frame.copy() for name, table in self._all("table").items()}

    @property
    def figures(self) -> list[str]:
        """The names that `plot` takes."""
        return list(self._all("figure"))

    @property
    def findings(self) -> list[str]:
        """The findings as sentences, the main one first."""
        with self._speaking():
            return [finding.text for finding in self._findings()]

    def plot(self, name: str | None = None) -> "Drawing":
        """A figure (the first, unless named) as a matplotlib figure, to change or save."""
        from hecon_nb.figures import canvas

        available = self._all("figure")
        name = name or next(iter(available), "")
        position(name, available, "plot", "figure")
        with self._speaking():
            return canvas.plot(available[name])

    def at(self, **positions: float) -> Self:
        """The same result with its sliders moved, as in `result.at(threshold=20000)`."""
        with self._speaking():
            keys = [slider.key for slider in self._submitted._sliders()]
        for key in positions:
            position(key, keys, "at", "slider")
        return self._moved(positions)

    def show_findings(self) -> None:
        """Display the findings. What a notebook shows is what its dossier holds."""
        with self._speaking():
            self._show([blocks.findings_block(list(self._findings()))])

    def show_method(self) -> None:
        """Display a short statement of the method."""
        with self._speaking():
            self._show(
                [blocks.heading(_("Method")), *map(blocks.paragraph, self._method()), blocks.heading(_("Results"))]
            )

    def show_table(self, *names: str) -> None:
        """Display the named tables, passing over any that do not apply."""
        self._show(self._blocks("table", names))

    def show_figure(self, *names: str) -> None:
        """Display the named figures, passing over any that do not apply."""
        self._show(self._blocks("figure", names))

    def explore(self) -> None:
        """Display sliders: live in JupyterLab, and computed in advance for an HTML dossier."""
        from hecon_nb.explore import lookup

        with self._speaking():
            if not self._sliders():
                return
            if session.current.sliders:
                self._show(lookup.precompute(self))
            elif display.is_watched():
                from hecon_nb.explore.widgets import Explorer

                Explorer(self).display()

    def __repr__(self) -> str:
        return "\n".join(self.findings)

    def _repr_mimebundle_(self, **_unused: object) -> dict[str, Any]:
        with self._speaking():
            tables = [name for name in self._names("table") if name not in self._stored_only]
            content = [blocks.findings_block(list(self._findings())), *self._blocks("table", tables)]
            return self._bundle(content + self._blocks("figure", self._names("figure")))

    @contextmanager
    def _speaking(self) -> Iterator[None]:
        with language.speaking(self._language):
            yield

    def _moved(self, positions: Mapping[str, float]) -> Self:
        settings = validate(type(self.settings), dict(self.settings) | self._changes(positions))
        moved = type(self)(settings, self.data)
        moved._submitted, moved._steady, moved._language = self._submitted, self._steady, self._language
        return moved

    def _names(self, kind: str) -> list[str]:
        prefix = f"_{kind}_"
        members = dict.fromkeys(name for cls in reversed(type(self).__mro__) for name in vars(cls))
        return [name.removeprefix(prefix) for name in members if name.startswith(prefix)]

    def _describe(self, kind: str, name: str) -> Any:
        method = f"_{kind}_{name}"
        if method not in self._described:
            position(name, self._names(kind), f"show_{kind}", kind)
            with self._speaking():
                self._described[method] = getattr(self, method)()
        return self._described[method]

    def _all(self, kind: str) -> dict[str, Any]:
        return {name: found for name in self._names(kind) if (found := self._describe(kind, name)) is not None}

    def _blocks(self, kind: str, names: Sequence[str]) -> list[Block]:
        found = [(name, content) for name in names if (content := self._describe(kind, name)) is not None]
        with self._speaking():
            if kind == "table":
                return [blocks.table_block(name, table) for name, table in found]
            from hecon_nb.figures import canvas

            return [blocks.figure_block(name, figure, canvas.svg(figure)) for name, figure in found]

    def _live_blocks(self) -> list[Block]:
        with self._speaking():
            name = next((name for name in self._live_tables if self._describe("table", name) is not None), None)
            return [blocks.findings_block(list(self._live_findings())), *self._blocks("table", [name] if name else [])]

    def _live_figure(self) -> Figure | None:
        return next((found for name in self._live_figures if (found := self._describe("figure", name))), None)

    def _record(self) -> Block:
        """All that results.json and tables.xlsx hold of this result."""
        tables: dict[str, Table] = self._all("table")
        with self._speaking():
            return {
                "type": kind_of(self.settings),
                "findings": blocks.findings_block(list(self._findings()))["findings"],
                "tables": {name: blocks.stored_table(table) for name, table in tables.items()},
            }

    def _bundle(self, content: list[Block]) -> dict[str, Any]:
        with self._speaking():
            payload: Block = {
                "heading": self.settings.title or self._heading(),
                "language": self._language.code,
                "blocks": content,
            }
        state = session.current
        if state.batch and not self._recorded:
            payload["record"], self._recorded = self._record(), True
            state.results.setdefault(state.appraisal or "", self)
        # A closing heading leads on to the dossier's next block; a notebook has headings of its own.
        visible = [b for b in content if b["kind"] != "sliders" and not (b["kind"] == "heading" and b is content[-1])]
        return {
            blocks.MIME: blocks.pack(blocks.entangled(payload, mixed) if (mixed := _mixed(self.settings)) else payload),
            "text/html": markup.for_notebook(visible),
            "text/plain": display.plain_text(visible),
        }

    def _show(self, content: list[Block]) -> None:
        if content:
            display.publish(self._bundle(content))
