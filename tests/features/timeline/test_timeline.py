"""The timeline: its slices, its tipping years, its causes and its pathway."""

import math

import numpy as np
import pandas as pd
import pytest

from climres.features.timeline.run import TimelineResult
from tests.confirming import stated
from tests.features.options.studies import AIM, MEASURES, PLAIN, PLANNED
from tests.features.options.test_packages import by_hand
from tests.features.reservoir.runs import assessed, row
from tests.study.keys.studies import CHAIN, DRY, changed, folder, varied
from tests.support import monthly, said, save

QUANTITIES = ["p05", "p50", "p95"]


def assert_slice_is_the_ensemble(timeline, year, family, tables, scenario):
    found = row(timeline, scenario=family, year=year)
    labels = {"scenario": scenario, "policy": "standard", "purpose": "town"}
    spread = row(tables["uncertainty"], index="volume_reliability", **labels)
    assert [found[q] for q in QUANTITIES] == pytest.approx([spread[q] for q in QUANTITIES], 1e-9)
    assert found["chance"] == row(tables["targets"], **labels)["chance"]


def test_a_slice_is_the_future_of_its_horizon_and_between_two_it_is_their_blend():
    """From the record's middle year, 1986, to 2050, the year 2010 is three eighths of the way."""
    stated = {"capacity_hm3": {2050: 44}, "annual_hm3": {"town": {2050: 362}}}
    keys = {
        "target": [AIM],
        "uncertainty": {"traces": 12},
        "future.demand_change_pct_per_c": {"town": 2},
    }
    study = varied(CHAIN | {"future": stated}, keys)
    tables = assessed(changed(study, "timeline", {"every_years": 10})).tables
    timeline = tables["timeline"]
    assert list(timeline["year"]) == [1986, *range(1990, 2051, 10)]
    assert_slice_is_the_ensemble(timeline, 1986, "dry", tables, "baseline")
    assert_slice_is_the_ensemble(timeline, 2050, "dry", tables, "dry-2050")

    on_the_way = DRY | {"temp_change_c": 0.75, "precip_change_pct": -5.625, "horizon": 2010}
    keys = {
        "climate.what_if": [on_the_way],
        "future.capacity_hm3": 54,
        "future.annual_hm3": {"town": 342},
    }
    assert_slice_is_the_ensemble(
        timeline, 2010, "dry", assessed(varied(study, keys)).tables, "dry-2010"
    )


def steady(changes_pct, **keys):
    """120 hm³ a year for a demand of 100, with no storage. The record's middle year is 2000."""
    save(folder() / "steady.csv", flow_hm3=monthly([10] * 252, "1990-01"))
    rows = [
        ("drying", 2100, f"model {number}", month, pct)
        for number, pct in enumerate(changes_pct)
        for month in range(1, 13)
    ]
    columns = ["scenario", "horizon", "climate_model", "month", "flow_change_pct"]
    pd.DataFrame(rows, columns=columns).to_csv(folder() / f"drying_{len(rows)}.csv", index=False)
    return {
        "reservoir": {"inflow": "steady.csv", "capacity_hm3": 1e-6},
        "demand": [{"name": "town", "annual_hm3": 100}],
        "climate": {"deltas": f"drying_{len(rows)}.csv"},
        "target": [{"purpose": "town", "at_least": 0.9}],
        "uncertainty": {"resample": False},
        "timeline": {},
    } | keys


def first_miss(change_pct, new_supply=0):
    """The first year in which 120 (1 + change × the share of the century) + new supply < 90."""
    return 2001 + math.floor(100 * (30 + new_supply) / (-1.2 * change_pct))


def test_under_a_steady_drying_the_tipping_year_and_the_pathway_are_known():
    wells = {"name": "wells", "new_supply_hm3": {"town": 11}, "yearly_cost": 1, "lead_years": 2}
    pipe = {"name": "pipe", "new_supply_hm3": {"town": 20}, "yearly_cost": 5, "lead_years": 9}
    results = assessed(steady([-47], option=[pipe, wells], adaptation={"options": "new_supply"}))
    years = results.tables["tipping_years"].set_index("option")["year"].to_dict()
    assert years == {"none": 2054, "wells": first_miss(-47, 11), "pipe": first_miss(-47, 20)}
    assert results.tables["pathway"].to_numpy().tolist() == [
        ["drying", "wells", 2052, 2054, 47, 0],
        ["drying", "pipe", years["wells"] - 9, years["wells"], 5 * (2101 - years["wells"]), 0],
    ]
    assert stated(results, "tipping_year", family="drying", year=2054)


def test_a_cut_is_no_cheap_step_once_its_water_has_a_price():
    """At the last horizon, 120 × 0.7 = 84 are delivered. A cut to 80 gives up 4 of them."""
    cut = {"name": "cut", "scale": {"town": 0.8}, "yearly_cost": 1}
    wells = {"name": "wells", "new_supply_hm3": {"town": 11}, "yearly_cost": 3}
    study = steady([-30], option=[cut, wells], adaptation={"options": "new_supply"})
    step = row(assessed(study).tables["pathway"])
    assert (step["option"], step["given_up_hm3_per_year"]) == ("cut", pytest.approx(4))
    priced = study | {"economics": {"benefit_per_hm3": {"town": 1}}}
    assert row(assessed(priced).tables["pathway"])["option"] == "wells"


def test_the_range_is_over_the_climate_models():
    changes = -np.linspace(22, 79, 20)
    found = row(assessed(steady(changes)).tables["tipping_years"])
    years = sorted(map(first_miss, changes))
    assert found["year"] == years[10]  # the first in which fewer than half hold
    assert abs(found["earliest"] - years[1]) <= 3  # each is one run, read between five years
    assert abs(found["latest"] - years[17]) <= 3


def test_the_causes_share_the_loss():
    """The share delivered falls from 120 / 150 to 96 / 200. Silt takes nothing from no storage."""
    demand = [{"name": "town", "annual_hm3": 150}]
    study = steady([-20], demand=demand, future={"annual_hm3": {"town": 200}})
    losses = assessed(study).tables["timeline_causes"].set_index("cause")["loss"].to_dict()
    assert losses == pytest.approx(
        {"climate": (0.16 + 0.12) / 2, "demand": (0.2 + 0.16) / 2, "silt": 0}, abs=1e-6
    )

    silting = {"climate.what_if": [{"name": "same", "horizon": 2060, "flow_change_pct": 0}]}
    study = varied(PLAIN, silting | {"future.capacity_hm3": 10, "timeline": {"every_years": 50}})
    assert stated(assessed(study), "main_cause", cause="silt", share=1)


def test_each_step_of_the_pathway_comes_in_the_last_year_that_will_do():
    results = assessed(PLANNED)
    steps = results.tables["pathway"].query("scenario == 'dry'")
    assert steps["in_service"].nunique() > 1
    assert not results._outcome.result(TimelineResult).pathways["dry"].missed
    for year in steps["in_service"].unique():
        before, after = (
            by_hand([m for m in MEASURES if m["name"] in steps.loc[built, "option"].to_list()])
            for built in (steps["in_service"] < year, steps["in_service"] <= year)
        )
        years = [int(year) - 1, int(year)]
        changes = np.interp(years, [1986, 2030, 2060], [0, -10, -28])
        what_ifs = [
            {"name": f"y{y}", "flow_change_pct": c} for y, c in zip(years, changes, strict=True)
        ]
        policies = [before | {"name": "before"}, after | {"name": "after"}]
        tables = assessed(varied(PLAIN, {"climate.what_if": what_ifs, "policy": policies})).tables
        chance = tables["targets"].set_index(["policy", "scenario"])["chance"]
        assert chance["before", f"y{year}"] < 0.7 <= chance["before", f"y{year - 1}"]
        assert chance["after", f"y{year}"] >= 0.7


def test_a_large_scenario_is_sampled_evenly_but_is_whole_at_its_horizon(monkeypatch):
    for module in ("search", "slice_trials"):
        monkeypatch.setattr(f"climres.model.analyses.{module}.MOST_MEMBERS", 40)
    study = varied(
        steady([-10, -20, -30, -40]), {"reservoir": PLAIN["reservoir"], "demand": PLAIN["demand"]}
    )
    results = assessed(changed(study, "uncertainty", {"traces": 19}))
    assert_slice_is_the_ensemble(
        results.tables["timeline"], 2100, "drying", results.tables, "drying-2100"
    )
    ensemble = results._outcome.result(TimelineResult).ensemble
    futures = ensemble.scenarios["drying-2100"]
    samples = ensemble.sample(futures, 40)
    assert set(np.bincount(np.concatenate([sample.trace for sample in samples]))) == {2, 3}
    for future, sample in zip(futures, samples, strict=True):
        assert np.array_equal(sample.inflow_hm3, ensemble.inflows(future).all()[sample.trace])


def test_todays_demand_holds_until_this_year():
    """The record is of the 1980s. The demand of 280 is that of 2020, and grows to 320 by 2060."""
    steady = [{"name": "steady", "horizon": 2060, "flow_change_pct": 0}]
    keys = {"climate.what_if": steady, "future.annual_hm3": {"town": {"2060": 320}}}
    study = varied(PLAIN, keys | {"timeline": {"this_year": 2020, "every_years": 20}})
    by_year = assessed(study).tables["timeline"].set_index("year")["p50"]
    halfway = assessed(varied(PLAIN, {"demand.annual_hm3": 300})).tables["uncertainty"]
    assert by_year[2020] == by_year[2000] == by_year.iloc[0]
    labels = {"scenario": "baseline", "purpose": "town", "index": "volume_reliability"}
    assert by_year[2040] == pytest.approx(row(halfway, **labels)["p50"])
    assert said(
        assessed(varied(study, {"timeline.this_year": None})),
        "undated_growth",
        "timeline.this_year",
    )
