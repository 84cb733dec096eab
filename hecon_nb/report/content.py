"""What a result can say. One description serves the notebook and every dossier format.

Each piece states which inputs it depends on. The default is both, so a piece that says nothing is withheld from a
redacted copy. Captions, headings and a table's note are always shown, so they must hold nothing computed.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

Depends = frozenset[str]
NEITHER: Depends = frozenset()
COST: Depends = frozenset({"cost"})
EFFECT: Depends = frozenset({"effect"})
BOTH: Depends = COST | EFFECT

Record = Mapping[str, Any]


@dataclass(frozen=True)
class Finding:
    """A computed sentence. A result's first finding is its main one."""

    text: str
    depends: Depends = BOTH
    _: KW_ONLY
    caution: bool = False
    summary: bool = True  # Whether it is repeated in the dossier's summary.


@dataclass(frozen=True)
class Column:
    """How one column of a frame is shown. `exact` is for numbers that the user gave, such as a threshold."""

    key: str
    heading: str
    kind: Literal["text", "money", "number", "count", "percent", "exact"] = "text"
    depends: Depends = BOTH
    _: KW_ONLY
    decimals: int | None = None
    missing: str = "–"
    words: Callable[[Record], str] | None = None  # The cell's text from its row, in place of its value.


@dataclass(frozen=True)
class Table:
    """A frame, which goes whole into results.json, and the columns of it that a reader sees."""

    caption: str
    frame: "pd.DataFrame"
    columns: Sequence[Column]
    _: KW_ONLY
    rows: Depends = BOTH  # What decides which rows there are. If that is confidential, the table is withheld whole.
    fixed_order: bool = False  # The order of the rows tells nothing, so a redacted copy need not sort them.
    note: str = ""
    strong: Callable[[Record], bool] | None = None  # Rows to set in bold.
    section: Callable[[Record], str] | None = None  # A subheading, shown where it changes.


@dataclass(frozen=True)
class Figure:
    """A drawing. `mark` adds what moves with the sliders; if it is given, `draw` must not depend on them."""

    caption: str
    alt: str
    draw: "Callable[[Axes], object]"
    _: KW_ONLY
    mark: "Callable[[Axes], object] | None" = None
    depends: Depends = BOTH
    height: float = 3.6  # Inches; every figure is as wide as the page's text.
    note: str = ""


@dataclass(frozen=True)
class Slider:
    """A setting that a reader may vary."""

    key: str
    label: str
    value: float | None  # As submitted.
    low: float
    high: float
    _: KW_ONLY
    whole: bool = False
    stops: int = 40  # About how many positions the HTML dossier holds for it; 0 keeps it to JupyterLab.
    landmarks: Sequence[float] = ()  # Positions that the HTML dossier must hold besides.
