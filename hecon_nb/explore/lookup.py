"""Slider positions computed in advance, so that the HTML dossier has only to look them up."""

import math
from itertools import product
from typing import TYPE_CHECKING, Any

from hecon_nb.errors import InputError
from hecon_nb.progress import track
from hecon_nb.report import blocks
from hecon_nb.report.blocks import Block
from hecon_nb.report.content import Finding, Slider
from hecon_nb.report.language import exact
from hecon_nb.report.scales import step_for

if TYPE_CHECKING:
    from hecon_nb.appraisals.result import Result

MOST_STOPS_OF_TWO = 12
MOST_CELLS = 40_000


def stops(slider: Slider, most: int) -> list[float]:
    """Round positions across the slider's range, with its submitted value and its landmarks."""
    step = step_for(slider.high - slider.low, min(slider.stops, most))
    step = max(step, 1.0) if slider.whole else step
    first, last = math.ceil(slider.low / step - 1e-9), math.floor(slider.high / step + 1e-9)
    submitted = [] if slider.value is None else [slider.value]
    regular = (float(f"{count * step:.12g}") for count in range(first, last + 1))
    return sorted({*regular, *submitted, *slider.landmarks[:most]})


def precompute(result: "Result[Any, Any]") -> list[Block]:
    sliders = [slider for slider in result._sliders() if slider.stops][:2]
    if not sliders:
        return []
    # A long table gets fewer positions, which keeps the page small.
    cells = sum(len(row["cells"]) for block in result._live_blocks() for row in block.get("rows", []))
    most = max(4, int((MOST_CELLS / max(cells, 1)) ** (1 / len(sliders))))
    positions = [stops(slider, most if len(sliders) == 1 else min(most, MOST_STOPS_OF_TWO)) for slider in sliders]
    views = []
    for values in track(list(product(*positions)), "Slider positions"):
        try:
            moved = result._moved({slider.key: value for slider, value in zip(sliders, values, strict=True)})
            views.append(moved._live_blocks())
        except InputError as error:
            views.append([blocks.findings_block([Finding(str(error), caution=True)])])
    controls = [
        {
            "label": slider.label,
            "stops": [exact(value) for value in values],
            "submitted": None if slider.value is None else values.index(slider.value),
        }
        for slider, values in zip(sliders, positions, strict=True)
    ]
    return [{"kind": "sliders", "sliders": controls, "views": views}]
