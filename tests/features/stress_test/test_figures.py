import itertools

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Annotation

from tests.combinations.studies import assess, reservoir

GRID = {"demand_change_pct": [-40, -20, 0], "flow_change_pct": [-30, 0, 30]}


def painted(target, futures=()):
    keys = {"stress_test": GRID, "target": [target], "climate": {"what_if": list(futures)}}
    results = assess(reservoir("recorded") | keys)
    figure = results.plot("stress_test")
    FigureCanvasAgg(figure).draw()
    return results, figure


@pytest.mark.parametrize(
    "target",
    [{"at_least": 0.93}, {"at_least": 1}, {"index": "failure_months", "at_most": 7}],
    ids=["a level", "the most there is", "less is better"],
)
def test_blue_is_where_the_target_is_met(target):
    results, figure = painted({"purpose": "town"} | target)
    rows = results.tables["stress_test"].query("purpose == 'town'")
    values = rows[target.get("index", "volume_reliability")]
    is_met = values.between(target.get("at_least", 0), target.get("at_most", np.inf))
    assert 0 < is_met.sum() < len(rows)
    pixels, is_blue = np.asarray(figure.canvas.buffer_rgba())[::-1], []
    corners = rows.query("flow_change_pct != 0 and demand_change_pct != -20")
    for flow, demand in zip(corners.flow_change_pct, corners.demand_change_pct, strict=True):
        x, y = figure.axes[0].transData.transform((0.97 * flow, 0.97 * (demand + 20) - 20))
        red, _, blue, _ = pixels[int(y), int(x)]
        is_blue.append(blue > red)
    assert is_blue == list(is_met[corners.index])
    labels = [label.get_text() for label in figure.axes[1].get_yticklabels()]
    assert f"{target.get('at_least', 7)} (target)" in labels
    assert all(len(label.replace("0", "").strip(".")) <= 3 for label in labels if "(" not in label)


def test_scenarios_at_one_place_each_show_their_number():
    futures = [{"name": f"future {n}", "flow_change_pct": -10} for n in range(7)]
    _, figure = painted({"purpose": "town", "at_least": 0.93}, futures)
    badges = [text for text in figure.axes[0].texts if isinstance(text, Annotation)]
    boxes = [badge.get_bbox_patch().get_window_extent() for badge in badges]
    assert len(boxes) == 7
    for one, other in itertools.combinations(boxes, 2):
        assert np.hypot(*(one.p0 - other.p0)) > one.width
    assert "(7) future 6" in [text.get_text() for text in figure.legends[0].get_texts()]
