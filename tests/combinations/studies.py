"""Every kind of inflows and of scheme as study keys, on the invented series of tests/study/keys."""

import functools

import numpy as np
import pandas as pd

from climres.api.results import Results
from climres.study.run import run_study
from tests.study.keys.studies import CATCHMENT, folder, opened
from tests.support import weather

LAKE = {"capacity_hm3": 90, "min_storage_hm3": 10, "geometry": "lake.csv", "evaporation_mm": 90}
LAKE |= {"rain_mm": 30, "hydropower": {"tailwater_m": 80, "turbine_m3s": 15}}
DEMANDS = [{"name": "town", "annual_hm3": 200}, {"name": "farms", "annual_hm3": 110}]
WARM = {"name": "dry", "temp_change_c": 2, "precip_change_pct": -15, "horizon": 2050}
WINDOWS = {"name": "rcp85", "baseline": "1981-1992", "future": "2045-2056"}


@functools.cache
def projected():
    """Two invented models, of which one dries. The file has a column for each."""
    wetness = 0.4 * weather(years=80, seed=5)["precip_mm"].to_series()
    later = wetness.index.year > 2020
    models = pd.DataFrame({"gcm_a": wetness * np.where(later, 0.8, 1), "gcm_b": 1.1 * wetness})
    models.to_csv(folder() / "projected.csv", index_label="month", date_format="%Y-%m")
    return models


def inflows(kind, node=None):
    """The keys of the study, and those of the place where the water enters."""
    projected()
    section = {"file": "projected.csv", "unit": "hm3", **WINDOWS}
    if node:
        section["node"] = node
    given = {"parameters": "gr2m.toml"}
    gauged = {"catchment": CATCHMENT | {"flow": "flow.csv"}}
    return {
        "modelled": ({"model": given, "climate": {"what_if": [WARM]}}, {"catchment": CATCHMENT}),
        "corrected": (
            {"model": given, "climate": {"what_if": [WARM], "apply_to": "record"}},
            gauged,
        ),
        "recorded": (
            {"climate": {"what_if": [WARM | {"flow_change_pct": -20}]}},
            {"inflow": "flow.csv"},
        ),
        "factors": ({"climate": {"inflows": [section]}}, {"inflow": "flow.csv"}),
        "direct": ({"climate": {"inflows": [section | {"use": "direct"}]}}, {}),
    }[kind]


KINDS = ("modelled", "corrected", "recorded", "factors", "direct")


def reservoir(kind):
    keys, place = inflows(kind)
    keys |= {"demand": DEMANDS, "reservoir": dict(LAKE)}
    if "catchment" in place:
        return keys | place
    return keys | {"reservoir": LAKE | place}


def system(kind):
    """Of that one reservoir."""
    keys, place = inflows(kind, "dam")
    demands = [demand | {"node": "dam"} for demand in DEMANDS]
    return keys | {"system": {"node": [{"name": "dam"} | LAKE | place], "demand": demands}}


def assess(study):
    return Results(run_study(opened(study)))


def saved(name, **columns):
    table = pd.DataFrame(columns)
    table.to_csv(folder() / name, index_label="month", date_format="%Y-%m")
    return name
