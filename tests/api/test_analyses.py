"""The analyses in Python give what a study file gives."""

import pandas as pd
import pytest

import climres
from climres import Catchment, Change, Demand, Reservoir, Target
from tests.combinations.studies import assess
from tests.study.keys.studies import CLIMATE, FLOW, GIVEN, folder
from tests.support import refused

LAKE = {"capacity_hm3": 90, "flood_reserve_hm3": 20}
SHARED = {"demand": [{"name": "town", "annual_hm3": 320}], "uncertainty": {"traces": 6}}
SHARED |= {"target": [{"purpose": "town", "at_least": 0.9}]}
SHARED |= {"adaptation": {"options": ["less_demand", "more_capacity"]}}


@pytest.mark.parametrize("kind", ["record", "catchment"])
def test_the_functions_give_the_tables_of_a_study(kind):
    if kind == "record":
        change, inflow = {"flow_change_pct": -15}, FLOW.rename(None)
        keys = {"reservoir": LAKE | {"inflow": "flow.csv"}}
    else:
        change, keys = {"temp_change_c": 2, "precip_change_pct": -9}, GIVEN | {"reservoir": LAKE}
        inflow = Catchment(CLIMATE, climres.read_parameters(folder() / "gr2m.toml"), 1000)
    grid = {name: [value, 0] for name, value in change.items()}
    keys["stress_test"] = grid
    expected = assess(keys | SHARED | {"climate": {"what_if": [{"name": "dry"} | change]}}).tables

    scheme, target = (
        (inflow, Reservoir(**LAKE), Demand("town", 320)),
        Target("town", level=0.9),
    )
    question = (*scheme, Change("dry", **change), target)
    tables = climres.find_odds(*question, traces=6) | climres.stress_test(*scheme, target, **grid)
    tables |= climres.find_options(*question, traces=6, **SHARED["adaptation"])
    assert len(tables) == 9
    for name, table in tables.items():
        pd.testing.assert_frame_equal(table, expected[name], check_dtype=False)


def test_a_record_does_not_answer_to_the_climate():
    with refused("needs_a_catchment", match="flow_change_pct"):
        climres.find_odds(FLOW.rename(None), Reservoir(9), Demand("a", 1), Change("warm", 2))
