"""Page one against the files: with targets met everywhere or nowhere, ties and several targets."""

import shutil

import numpy as np
import pandas as pd

import climres
from tests.combinations.studies import assess, reservoir, system
from tests.confirming import confirm_each_code
from tests.faults.conftest import INPUTS
from tests.features.options.studies import AIM, DRYING, PLAIN
from tests.study.keys.studies import CHAIN, DAM, GIVEN, folder, varied
from tests.study.keys.test_analyses import NO_DEMAND, TRACES

WETTER = [{"name": f"{pct}% more", "flow_change_pct": pct} for pct in (60, 80)]
EASY = {"purpose": "town", "index": "time_reliability", "at_least": 0.1}
BAN = {"name": "ban", "trigger_hm3": 25, "ration": {"town": 0.8}, "once_in_years": 2}
STATED = {"capacity_hm3": {"2040": 50}, "annual_hm3": {"town": 350}}
ON_THE_RECORD = [
    {},
    {"demand.annual_hm3": 10},
    {"uncertainty.traces": 2},
    {"demand.annual_hm3": 400, "reservoir.capacity_hm3": 600},
    {"climate.what_if": DRYING, "future.annual_hm3": {"town": 0}},
    {"demand.annual_hm3": 10, "climate.what_if": DRYING},
    {"demand.annual_hm3": 280, "climate.what_if": DRYING, "target": [AIM, EASY], "stage": [BAN]},
    {"climate.what_if": WETTER, "target": [AIM | {"at_least": 0.97}]},
    {"climate.what_if": DRYING, "target": [{"purpose": "town"}]},
    {"climate.what_if": WETTER, "target": [{"purpose": "town"}]},
    {"climate.what_if": DRYING, "future": STATED, "units": "us"},
]


def studies(tmp_path):
    yield from (assess(varied(DAM, changes)) for changes in ON_THE_RECORD)
    yield from map(assess, (PLAIN, CHAIN, GIVEN, TRACES, NO_DEMAND, system("factors")))
    yield assess(varied(CHAIN, {"catchment.flow": "flow.csv", "catchment.area_km2": 1500}))
    yield assess(varied(reservoir("factors"), {"uncertainty.resample": False}))
    by_model = assess(reservoir("factors")).tables["indices"].query("purpose == 'farms'")
    level = by_model.groupby("scenario")["volume_reliability"].median().min()
    yield assess(reservoir("factors") | {"target": [{"purpose": "farms", "at_least": level}]})

    flow = pd.read_csv(folder() / "flow.csv")
    flow.iloc[30:54, 1] *= 0.3
    flow.iloc[42:44, 1] = np.nan
    flow.to_csv(folder() / "gap_in_a_drought.csv", index=False)
    gappy = {"reservoir.inflow": "gap_in_a_drought.csv", "reservoir.capacity_hm3": 200}
    yield assess(varied(DAM, gappy | {"storage_yield": {}, "demand.annual_hm3": 250}))
    yield climres.assess(
        shutil.copytree(INPUTS / "flow-years-dropped", tmp_path / "a") / "study.toml"
    )


def test_every_fact_of_page_one_agrees_with_the_files(tmp_path):
    confirm_each_code(__file__, studies(tmp_path))
