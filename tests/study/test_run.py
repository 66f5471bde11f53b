import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import climres
from climres.api.studies import open_study
from climres.model.ensembles.runs import Run
from tests.confirming import stated
from tests.support import KEMER, append, edit, has, monthly, refused, said, save, weather, write

pytestmark = pytest.mark.usefixtures("blank_pictures")

RESERVOIR = """
[reservoir]
inflow = "inflow.csv"
capacity_hm3 = 50
{more}
[[demand]]
name = "town"
annual_hm3 = 120
"""


def row(results, **labels):
    return results.dataset.sel(policy="standard", **labels)


def catchment(folder, more="", keys="", years=12):
    forcing = weather(years).to_dataframe()
    parameters = climres.Parameters("gr2m", "oudin", {"x1_mm": 300, "x2": 1})
    flow = climres.simulate(weather(years), parameters)["flow_mm"].to_series()
    save(folder / "c.csv", precip_mm=forcing.precip_mm, temp_c=forcing.temp_c, flow_mm=flow)
    series = "\n".join(
        f'{key} = "c.csv"' for key in ("precipitation", "temperature", "flow") if key not in keys
    )
    return write(
        folder / "study.toml",
        f"[catchment]\narea_km2 = 500\nlatitude = 45\n{series}\n{keys}\n{more}",
    )


def test_kemer_has_every_scenario_policy_and_purpose(kemer_results):
    indices = kemer_results.indices
    assert indices.scenario.values.tolist() == [
        "observed",
        "baseline",
        "A2-2030",
        "A2-2050",
        "B2-2030",
        "B2-2050",
    ]
    assert dict(indices.sizes) == {"scenario": 6, "policy": 4, "purpose": 3}
    observed = indices.sel(scenario="observed", policy="standard", purpose="irrigation")
    assert (observed.failure_months, observed.failure_events, observed.demand_hm3) == pytest.approx(
        (36, 14, 9800)
    )


def test_the_study_gives_the_published_inflows(kemer):
    inflows = climres.assess(kemer).tables["inflows"]
    published = pd.read_csv(KEMER / "published_model_flows.csv")
    assert np.sqrt(np.mean((inflows["A2-2050"] / 3.1 - published.a2_2050_mm) ** 2)) < 0.25


def test_the_files_hold_what_the_results_hold(kemer_results, tmp_path):
    kemer_results.write(tmp_path)
    with xr.open_dataset(tmp_path / "results.nc") as stored:
        xr.testing.assert_allclose(stored.drop_vars("time_bounds"), kemer_results.dataset)
        assert all("units" in stored[name].attrs for name in kemer_results.dataset.data_vars)
    table = pd.read_csv(tmp_path / "indices.csv", index_col=["scenario", "policy", "purpose"])
    expected = kemer_results.indices.resilience.sel(
        scenario="B2-2050", policy="irrigation_80", purpose="energy"
    )
    assert table.resilience["B2-2050", "irrigation_80", "energy"] == pytest.approx(expected.item())
    run = json.loads((tmp_path / "run.json").read_text("utf-8"))
    assert run["settings"]["calibration"]["algorithm"] == "sceua"
    assert "observed_flow.csv" in run["inputs"]
    assert (
        climres.read_parameters(tmp_path / "parameters.toml")
        == kemer_results.parameters["water_budget"]
    )


def test_by_default_the_futures_meet_the_system_at_the_end_of_the_record(kemer):
    results = climres.assess(edit(kemer, 'system = "as_recorded"', ""))
    demand = row(results, purpose="irrigation").demand_hm3
    assert demand.values == pytest.approx([9800] + [20 * 580] * 5)
    assert row(results, scenario="baseline").capacity_hm3.max() == 387


def test_future_keys_change_the_futures_only(kemer):
    keys = """capacity_hm3 = { 2030 = 340, 2050 = 310 }
annual_hm3 = { irrigation = { 2050 = 640 } }
demand_change_pct_per_c = { energy = 4 }"""
    results = climres.assess(edit(kemer, "warm_lake = false", keys))
    assert row(results).capacity_hm3.max("time").values.tolist() == [442, 442, 340, 310, 340, 310]
    assert row(results, purpose="irrigation").demand_hm3.values[1:4] == pytest.approx(
        [9800, 9800, 12800]
    )
    temp = results.dataset.temp_c.mean("time")
    growth = 1 + 0.04 * (temp.sel(scenario="A2-2050") - temp.sel(scenario="baseline"))
    assert row(results, purpose="energy", scenario="A2-2050").demand_hm3 == pytest.approx(
        6076 * growth.item()
    )
    (warning,) = said(results, "no_value_for_horizon", "future.annual_hm3.irrigation")
    assert warning.values["futures"] == "A2-2030 and B2-2030"


def test_a_warm_lake_evaporates_as_pet_grows(kemer):
    append(
        edit(kemer, "warm_lake = false", ""), '[[climate.what_if]]\nname = "hot"\ntemp_change_c = 3'
    )
    outcome = climres.assess(kemer)._outcome

    def scheme(scenario):
        return outcome.reservoir_in(Run(scenario)).standing(outcome.inputs.last_month)

    assert scheme("hot").reservoir.evaporation_mm[0] == pytest.approx(27 * np.exp(0.062 * 3))
    assert scheme("baseline").reservoir.evaporation_mm[0] == 27


def test_no_change_equals_the_baseline(kemer):
    indices = climres.assess(append(kemer, '[[climate.what_if]]\nname = "same"')).indices
    xr.testing.assert_equal(
        indices.sel(scenario="same", drop=True), indices.sel(scenario="baseline", drop=True)
    )


def test_a_study_from_inflows_scores_the_recorded_operation(tmp_path):
    release = monthly([10, 4, np.nan, 10] * 3)
    save(tmp_path / "inflow.csv", inflow_hm3=monthly([20] * 12))
    save(tmp_path / "kept.csv", release_hm3=release, storage_hm3=monthly([30] * 12))
    keys = 'recorded_release = "kept.csv"\nrecorded_storage = "kept.csv"'
    results = climres.assess(write(tmp_path / "s.toml", RESERVOIR.format(more=keys)))
    table = results.tables["indices"].set_index("policy")
    assert table.loc["standard", "failure_months"] == 0
    assert table.loc["recorded", ["months", "failure_months", "shortfall_hm3"]].tolist() == [
        9,
        3,
        18,
    ]
    assert results.write(tmp_path / "out").exists()


def test_a_gap_in_the_inflow_stops_the_study_unless_filled_and_flagged(tmp_path):
    save(tmp_path / "inflow.csv", inflow_hm3=monthly([20] * 13 + [np.nan] + [10] * 12))
    study = write(tmp_path / "s.toml", RESERVOIR.format(more=""))
    with refused("gap_in_record", match="2001-11"):
        climres.assess(study)
    results = climres.assess(
        edit(study, '"inflow.csv"', '{ file = "inflow.csv", fill_gaps = true }')
    )
    assert results.inflows.values[0, 13] == 15
    assert results.dataset.filled_inflow.values.nonzero()[0].tolist() == [13]
    assert has(said(results, "gap_filled", "reservoir.inflow"), "2001-11")


def test_a_period_cuts_a_gap_away(tmp_path):
    save(tmp_path / "inflow.csv", inflow_hm3=monthly([20] * 12 + [np.nan] * 30 + [10] * 12))
    results = climres.assess(
        write(tmp_path / "s.toml", 'period = ["2000-10", "2001-09"]' + RESERVOIR.format(more=""))
    )
    assert results.indices.months.item() == 12
    assert not has(results.warnings, "gap")


def test_gaps_in_the_observed_flow_are_never_routed(kemer):
    edit(kemer.parent / "observed_flow.csv", "1980-12,43.79", "1980-12,")
    results = climres.assess(kemer)
    assert row(results, purpose="energy").months.values[:2].tolist() == [239, 240]
    assert has(said(results, "gap_in_inflow", "catchment.flow"), r"1 month \(1980-12\)")


def test_every_model_and_their_mean_go_through_the_chain(tmp_path):
    more = """[model]
name = ["water_budget", "gr2m", "abcd"]
[calibration]
max_runs = 600
[[climate.what_if]]
name = "dry"
precip_change_pct = -20
""" + RESERVOIR.format(more="").replace('inflow = "inflow.csv"', "")
    results = climres.assess(catchment(tmp_path, more))
    inflows = results.tables["inflows"]
    by_model = inflows[[f"dry//{model}" for model in ("water_budget", "gr2m", "abcd")]]
    np.testing.assert_allclose(inflows["dry//mean"], by_model.mean(axis=1))
    assert set(results.tables["skill"].model) == set(results.tables["indices"].model) - {""}
    assert has(results.findings, "Catchment models: ")
    results.write(tmp_path / "out")
    again = edit(
        tmp_path / "study.toml",
        "[calibration]",
        'parameters = "out/parameters.toml"\n[calibration]',
    )
    reused = climres.assess(again)
    pd.testing.assert_frame_equal(reused.tables["inflows"], inflows)
    assert reused.write(tmp_path / "out").with_name("parameters.toml").exists()


def test_many_climate_models_are_summed_up(kemer):
    rows = [
        f"wet or dry,2050,{month},2,{change},model {change}"
        for change in (-30, -20, -10, 40)
        for month in range(1, 13)
    ]
    head = "scenario,horizon,month,temp_change_c,precip_change_pct,climate_model"
    write(kemer.parent / "sres_deltas.csv", "\n".join([head, *rows]))
    results = climres.assess(edit(kemer, "[2030, 2050]", "[2050]"))
    assert stated(results, "climate_models_disagree", models=4, less=3, more=1)
    assert "wet or dry-2050/model -20/water_budget" in results.tables["inflows"]
    assert len(results.plot("seasonal_inflow").axes[0].lines) == 3


def test_stations_are_weighted_and_a_bent_one_is_adjusted(tmp_path):
    rain = weather(30)["precip_mm"].to_series()
    save(
        tmp_path / "s.csv",
        a_mm=rain,
        b_mm=2 * rain,
        c_mm=rain * np.where(rain.index < "1995-10", 0.7, 1),
    )
    stations = (
        f'{{ file = "s.csv", column = "{c}", weight = {w} }}'
        for c, w in zip("abc", (50, 25, 25), strict=True)
    )
    study = catchment(tmp_path, keys=f"precipitation = [{', '.join(stations)}]", years=30)
    (bend,) = said(open_study(study), "double_mass_bend", "catchment.precipitation[3]", year=1996)
    assert bend.numbers["ratio"] == pytest.approx(1.43, abs=0.005)
    adjusted = open_study(append(study, "adjust_double_mass = true"))
    np.testing.assert_allclose(adjusted.inputs.catchment.forcing.precip_mm, 1.25 * rain)
    assert len(adjusted.messages) == 1


def test_a_future_beyond_the_record_is_flagged(tmp_path):
    futures = '[[climate.what_if]]\nname = "near"\n'
    futures += '[[climate.what_if]]\nname = "far"\nprecip_change_pct = -60'
    (warning,) = open_study(catchment(tmp_path, futures)).messages
    assert warning.code == "outside_recorded_climate"
    assert "under far it is drier than the driest year" in warning.text


def test_a_warning_at_a_node_names_the_whole_key(tmp_path):
    save(tmp_path / "inflow.csv", inflow_hm3=monthly([20] * 72))
    node = 'name = "dam"\ninflow = "inflow.csv"\ncapacity_hm3 = 50\nseepage_pct = 6\nshare = 2'
    demand = 'name = "town"\nnode = "dam"\nannual_hm3 = 120'
    stage = 'name = "ban"\ntrigger_hm3 = 60'
    text = f"[[system.node]]\n{node}\n[[system.demand]]\n{demand}\n[[stage]]\n{stage}"
    opened = open_study(write(tmp_path / "s.toml", text))
    assert said(opened, "doubtful_unit", "system.node 'dam'.seepage_pct")
    assert said(opened, "unused_key", "system.node 'dam'.share")
    assert said(opened, "trigger_above_capacity", "stage 'ban'.trigger_hm3", capacity=50)


@pytest.mark.usefixtures("blank_pictures")
def test_run_json_has_each_message_with_its_code_and_key(kemer, tmp_path):
    text = (
        kemer.read_text("utf-8")
        + "\n[economics]\nloss_exponent = 3\nbenefit_per_hm3.irrigation = 1"
    )
    climres.assess(write(kemer, text)).write(tmp_path / "out")
    manifest = json.loads((tmp_path / "out" / "run.json").read_text("utf-8"))
    messages = manifest["messages"]
    assert [message["text"] for message in messages] == manifest["warnings"]
    named = {(message["code"], message["severity"], message["key"]) for message in messages}
    assert {("caveat", "note", None), ("unused_key", "warning", "economics.loss_exponent")} <= named
