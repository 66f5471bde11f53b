"""Each operating rule of a reservoir, against a few lines of its own."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq

from tests.features.reservoir.runs import DAYS, INFLOW, MONTH, assessed, level_m, row, series
from tests.study.keys.studies import DAM, FLOW, TEMP, TOWN, changed, varied
from tests.study.keys.test_rules import ASSUMED, BY_FLOW, FLOW_CURVE, LATER, LEVELS
from tests.support import has, said

FARMS = {"name": "farms", "annual_hm3": 36}
STAGES = [
    {"name": "mild", "trigger_hm3": 40, "ration": {"town": 0.95, "farms": 0.6}, "once_in_years": 1},
    {"name": "deep", "trigger_hm3": 12, "ration": {"town": 0.8, "farms": 0}, "once_in_years": 4},
]


def test_a_minimum_flow_stages_seepage_and_new_supply():
    study = varied(
        DAM,
        {
            "reservoir.minimum_flow_m3s": 0.5,
            "reservoir.seepage_pct": 1,
            "demand": [TOWN, FARMS],
            "stage": STAGES,
            "policy": [{"name": "reuse", "new_supply_hm3": {"town": 12}}],
        },
    )
    storage, ends, lacking, unplanned, stages = 60, [], [], [], []
    for inflow, days in zip(INFLOW, DAYS, strict=True):
        stage = 2 if storage < 12 else 1 if storage < 40 else 0
        town, farms = [(27.5, 3), (0.95 * 27.5, 0.6 * 3), (0.8 * 27.5, 0)][stage]
        water = 0.99 * storage + inflow
        water -= min(water, 0.5 * 0.0864 * days)
        to_town = min(water, town - 1)
        to_farms = min(water - to_town, farms)
        storage = min(water - to_town - to_farms, 60)
        ends.append(storage)
        lacking.append([27.5 - 1 - to_town, 3 - to_farms])
        unplanned.append(to_town < town - 1 - 1e-9)
        stages.append(stage)
    deepest = np.reshape(stages, (12, 12)).max(axis=1)
    assert set(stages) == {0, 1, 2}
    assert any(unplanned)

    results = assessed(study)
    run = results.dataset.sel(scenario="observed", policy="reuse")
    assert_allclose(run["storage_hm3"], ends, atol=1e-9)
    assert_allclose(run["stage"], stages)
    assert_allclose(
        run["monthly_shortfall_hm3"].sel(purpose=["town", "farms"]).T, lacking, atol=1e-9
    )
    town = run.sel(purpose="town")
    assert town["planned_reliability"] == pytest.approx(1 - np.mean(unplanned))
    assert town["time_reliability"] == pytest.approx(np.mean(np.array(lacking)[:, 0] < 1e-9))
    for number, name in enumerate(["mild", "deep"], start=1):
        use = row(results.tables["stages"], policy="reuse", stage=name)
        assert use["share_of_years"] == pytest.approx(np.mean(deepest >= number))
    assert use["meets_target"] == (np.mean(deepest == 2) <= 1 / 4)
    assert town["restriction_ratio"] == pytest.approx(
        max(np.mean(deepest >= 1), 4 * np.mean(deepest == 2))
    )


def test_turbines_pass_the_minimum_flow_but_no_other_demand_gets_it():
    turbines = {"name": "turbines", "annual_hm3": 24, "pass_through": True}
    study = varied(DAM, {"reservoir.minimum_flow_m3s": 1, "demand": [turbines]})
    assert_allclose(series(study)["release_hm3"], 0.0864 * DAYS)
    study = changed(study, "demand", [FARMS])
    assert_allclose(series(study)["release_hm3"], 0.0864 * DAYS + 3)


def test_every_yield_is_what_the_minimum_flow_leaves():
    keys = {"draft": "rate", "draft_fractions": 0.5, "reliabilities": 1}
    without, with_flow = (
        assessed(varied(DAM, {"storage_yield": keys, "reservoir.minimum_flow_m3s": flow})).tables
        for flow in (0, 1)
    )
    before, after = (
        row(tables["yield_for_reliability"], reliability=1)["yield_hm3"]
        for tables in (without, with_flow)
    )
    assert before - after == pytest.approx(0.0864 * 365.25)


def test_a_lake_without_a_survey_has_the_assumed_shape():
    results = assessed(ASSUMED)
    run = results.dataset.sel(scenario="observed", policy="standard")
    mean_storage = (run["start_storage_hm3"] + run["storage_hm3"]) / 2
    assert_allclose(run["evaporation_hm3"], 0.09 * 5 * (mean_storage / 60) ** (2 / 3), atol=2e-6)
    assert has(
        [text for part in results._report.sections for text in part.methods], "shape is assumed"
    )


def test_levels_stand_for_the_storages_of_the_survey():
    storages = {"capacity_hm3": 60, "min_storage_hm3": 15, "initial_storage_hm3": 33}
    names = ["full_level_m", "min_level_m", "initial_level_m"]
    levels = dict(zip(names, level_m(list(storages.values())), strict=True))
    lake = {"inflow": "flow.csv", "geometry": "lake.csv"}
    by_storage = {"reservoir": lake | storages | {"flood_curve_hm3": 50}, "stage": [STAGES[0]]}
    stage = {k: v for k, v in STAGES[0].items() if k != "trigger_hm3"}
    by_level = {
        "reservoir": lake | levels | {"flood_level_m": level_m(50)},
        "stage": [stage | {"trigger_level_m": level_m(40)}],
    }
    one, other = (series(keys | {"demand": [TOWN, FARMS]}) for keys in (by_storage, by_level))
    assert one["storage_hm3"].max() == pytest.approx(50)
    assert_allclose(one["storage_hm3"], other["storage_hm3"], atol=1e-9)


def test_a_demand_is_an_area_times_a_duty():
    duties = [0, 0, 0, 0, 100, 200, 300, 200, 0, 0, 0, 0]
    farms = {"name": "farms", "area_ha": 5000, "duty_mm": duties}
    wanted = series(changed(DAM, "demand", [farms]))["monthly_demand_hm3"].sel(purpose="farms")
    assert_allclose(wanted, np.array(duties)[MONTH] / 1000 * 5000e4 / 1e6)


def test_series_are_replayed_on_the_record_and_typical_in_the_baseline():
    keys = {
        "reservoir.capacity_hm3": 140,
        "reservoir.flood_curve": "storage.csv",
        "reservoir.evaporation": {"file": "two.csv", "column": "b_hm3", "unit": "0.01 hm3"},
        "demand": [{"name": "town", "series": {"file": "two.csv", "column": "b_hm3"}}],
    }
    results = assessed(varied(DAM, keys | LATER))
    observed, baseline = (
        results.dataset.sel(scenario=name, policy="standard", purpose="town")
        for name in ("observed", "baseline")
    )
    assert_allclose(observed["monthly_demand_hm3"], 0.8 * INFLOW)
    assert_allclose(observed["evaporation_hm3"], 0.008 * INFLOW)
    assert_allclose(observed["flood_curve_hm3"], np.minimum(40 + INFLOW, 140))
    assert (observed["storage_hm3"] <= observed["flood_curve_hm3"] + 1e-9).all()

    means = FLOW.groupby(FLOW.index.month).mean().to_numpy()[MONTH]
    assert_allclose(baseline["monthly_demand_hm3"], np.tile(0.8 * INFLOW[-12:], 12))
    assert_allclose(baseline["evaporation_hm3"], 0.008 * means)
    assert_allclose(baseline["flood_curve_hm3"], 40 + means)
    assert has(
        said(results, "demand_of_last_year"), "last complete year of its series, 1991-10 to 1992-09"
    )


def test_evaporation_from_a_series_of_depths():
    run = series(changed(LEVELS, "reservoir.evaporation", "pan.csv"))
    mean_storage = (run["start_storage_hm3"] + run["storage_hm3"]) / 2
    area_km2 = np.interp(mean_storage, [0, 10, 30, 70], [0, 1.5, 2.5, 5])
    assert_allclose(run["evaporation_hm3"], 0.030 * np.exp(0.07 * TEMP) * area_km2, atol=1e-9)


def gwh(start, end, outflow_hm3, turbined_hm3, days):
    flow = outflow_hm3 / (0.0864 * days)
    head = level_m((start + end) / 2) - np.interp(flow, [0, 30], [90, 95])
    efficiency = np.interp(flow, BY_FLOW["flow_m3s"], BY_FLOW["efficiency"])
    return 9.81 / 3600 * efficiency * head * turbined_hm3


def test_energy_follows_the_tailwater_and_the_efficiency():
    run = series(FLOW_CURVE)
    outflow = run["release_hm3"] + run["spill_hm3"]
    expected = gwh(run["start_storage_hm3"], run["storage_hm3"], outflow, run["release_hm3"], DAYS)
    assert_allclose(run["energy_gwh"], expected)


def test_a_demand_for_energy_takes_more_water_as_the_head_falls():
    run = series(changed(FLOW_CURVE, "demand", [{"name": "grid", "annual_gwh": 16}]))
    storage, releases = 60, []
    for inflow, days in zip(INFLOW, DAYS, strict=True):
        water = storage + inflow

        def excess(release, start=storage, water=water, days=days):
            end = min(water - release, 60)
            return gwh(start, end, water - end, release, days) - 16 / 12

        enough = [release for release in np.linspace(0, water, 50) if excess(release) > 0]
        releases.append(brentq(excess, 0, enough[0]) if enough else water)
        storage = min(water - releases[-1], 60)
    assert_allclose(run["release_hm3"], releases, rtol=1e-8)
    assert np.ptp(releases) > 5
    grid = run.sel(purpose="grid")
    assert grid["volume_reliability"] == pytest.approx(run["firm_energy_gwh"].sum() / (12 * 16))
    assert grid["failure_months"] == (run["firm_energy_gwh"] < 16 / 12 - 1e-6).sum()
