"""Sizes that are each allowed are refused as a product, before anything is generated or run."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

from tests.study.keys.studies import CATCHMENT, CHAIN, DAM, DRY, FITTED, GIVEN, opened, varied
from tests.support import refused, save


def numbered(count, **keys):
    return [{"name": f"n{number}", **keys} for number in range(count)]


def river(nodes, years, demands=1, **keys):
    """A chain of reservoirs with generated inflows."""
    chain = numbered(nodes, capacity_hm3=100, statistics={"mean_hm3_per_day": 1})
    for node, below in pairwise(chain):
        node["to"] = below["name"]
    towns = numbered(demands, node=chain[-1]["name"], annual_hm3=1)
    return {"system": {"generate": {"years": years}, "node": chain, "demand": towns, **keys}}


def futures(count):
    return {"climate": {"what_if": numbered(count, temp_change_c=1)}}


TRACES = {"synthetic": {"compare": "two_tier", "traces": 20_000, "years": 100}}
FRACTIONS = np.linspace(0.1, 0.9, 200).tolist()
TOO_LARGE = {
    "1,000 nodes × 365,242 steps make 365,242,000": river(1000, 1000),
    "1,000 nodes × 12,000 steps": river(1000, 1000, step="month"),
    "100 demands × 365,242 steps": river(1, 1000, demands=100),
    "301 runs × 21 nodes and demands × 365,242 steps": GIVEN | futures(300) | river(20, 1000),
    r"runs for \[system.reliability\] × 501 nodes and demands": river(500, 50, reliability={}),
    "1,000,000 samples × 201 variables": river(200, 1, reliability={"samples": 1_000_000}),
    "301 runs × 301 policies make": CHAIN | futures(300) | {"policy": numbered(300)},
    "101 runs × 101 policies × 50 purposes × 144 months": CHAIN
    | futures(100)
    | {"policy": numbered(100), "demand": numbered(50, annual_hm3=1)},
    "5 values of temp_change_c × 100,00. values of precip": varied(
        CHAIN, {"climate.what_if": [DRY | {"precip_change_pct": 1e6}], "stress_test": {}}
    ),
    "200 drafts × 4 reliabilities × 20,000 traces × 1,200 months": DAM
    | TRACES
    | {"storage_yield": {"draft_fractions": FRACTIONS}},
    "20,000 traces × 100 years × 120 months of outlook": DAM
    | TRACES
    | {"storage_yield": {"outlook": {"months": 120}}},
    "2,000,000 traces are beyond": DAM | {"synthetic": {"traces": 2_000_000, "years": 1}},
}


@pytest.mark.parametrize("size", TOO_LARGE)
def test_a_product_is_refused_with_its_size(size):
    with refused("too_large", match=size):
        opened(TOO_LARGE[size])


def test_a_recorded_system_is_refused_at_its_first_file(tmp_path):
    months = pd.date_range("1900-01", "1999-12", freq="MS")
    record = save(tmp_path / "long.csv", flow_hm3=pd.Series(30.0, months))
    nodes = numbered(300, inflow="not read.csv")
    nodes[0]["inflow"] = str(record)
    with refused("too_large", "system", "shorter period", nodes=300, steps=36_524):
        opened({"system": {"step": "day", "node": nodes}})


NODE_CATCHMENTS = {
    "model": GIVEN["model"],
    "system": {"node": numbered(2, catchment=CATCHMENT)},
} | futures(2)


@pytest.mark.parametrize(
    ("limit", "study", "size", "factors"),
    [
        ("study.checks.sizes.MOST_OPERATED_MONTHS", CHAIN, 2 * 144, "2 runs × 144 months"),
        (
            "study.checks.sizes.MOST_SEARCHED_MONTHS",
            FITTED,
            100 * 144,
            "100 runs of a search × 144 months",
        ),
        (
            "study.checks.sizes.MOST_SAMPLED_MONTHS",
            varied(FITTED, {"calibration.parameter_sets": 50}),
            50 * 144,
            "50 parameter sets × 144 months",
        ),
        (
            "features.stress_test.run.MOST_STRESSED_MONTHS",
            CHAIN | {"stress_test": {}},
            5 * 6 * 144,
            "6 values of prec",
        ),
        (
            "features.storage_yield.checks.MOST_YIELD_MONTHS",
            DAM | {"storage_yield": {}},
            11 * 4 * 144,
            "11 drafts × 4 rel",
        ),
        (
            "study.checks.sizes.MOST_CATCHMENT_MONTHS",
            NODE_CATCHMENTS,
            2 * 3 * 144,
            "2 catchments × 3 runs × 144",
        ),
    ],
)
def test_a_limit_that_only_long_records_reach_is_exact(limit, study, size, factors, monkeypatch):
    monkeypatch.setattr(f"climres.{limit}", size)
    opened(study)
    monkeypatch.setattr(f"climres.{limit}", size - 1)
    with refused("too_large", match=factors, size=size, limit=size - 1):
        opened(study)
