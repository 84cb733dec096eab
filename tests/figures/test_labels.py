from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Annotation, Text

import hecon_nb as hn


@pytest.mark.parametrize("appraise", [hn.incremental, hn.disutility])
@pytest.mark.parametrize("count", [2, 12, 100])
def test_labels_do_not_collide_and_the_frontier_is_named(appraise, count):
    random = np.random.default_rng(count)
    names = [f"_Strategy ${number} or ${number}0" for number in range(count)]
    data = pd.DataFrame({"strategy": names, "cost": random.random(count) * 1e4, "effect": random.random(count)})
    figure = appraise(data, threshold=5000).plot()
    figure.canvas.draw()
    labels = [text for text in figure.axes[0].texts if isinstance(text, Annotation)]
    assert not any(a.overlaps(b) for a, b in combinations([Text.get_window_extent(label) for label in labels], 2))
    table = hn.incremental(data).tables["incremental"]
    assert set(table.strategy[table.status == "frontier"]) <= {label.get_text() for label in labels}


@pytest.mark.parametrize("appraise", [hn.incremental, hn.disutility])
def test_long_names_become_numbers_with_a_key_that_covers_nothing(appraise):
    names = [f"Flexible sigmoidoscopy every {years} years, ages 55 to 75" for years in range(1, 9)]
    steps = np.arange(8.0)
    figure = appraise(pd.DataFrame({"strategy": names, "cost": steps**2, "effect": steps})).plot()
    figure.canvas.draw()
    key = dict(entry.split(". ") for text in figure.texts for entry in text.get_text().splitlines())
    places = {key[label.get_text()]: label.xy for label in figure.axes[0].texts}
    assert [places[name][1] for name in names] == list(steps**2)
    boxes = [figure.axes[0].get_tightbbox(), *(part.get_window_extent() for part in figure.legends + figure.texts)]
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))
    assert all(figure.bbox.padded(1).contains(*corner) for box in boxes for corner in box.corners())
