"""Futures from an inflow record: stated changes in flow, and projected inflows."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import climres
from climres.io.examples import write_example
from tests.combinations.studies import WINDOWS, assess, projected, reservoir, saved, system
from tests.confirming import confirm, stated
from tests.report.studies import findings
from tests.study.keys.studies import (
    CATCHMENT,
    DAM,
    FLOW,
    GIVEN,
    PRECIP,
    TEMP,
    folder,
    opened,
    varied,
)
from tests.support import append, edit, has, refused, said, write

LESS = {"climate": {"what_if": [{"name": "less", "flow_change_pct": -20}]}}
MORE = {"uncertainty": {"traces": 8}, "storage_yield": {"drafts_hm3": [200], "reliabilities": 1}}


def of(table, scenario):
    rows = table[table.scenario == scenario].select_dtypes("number")
    return rows.drop(columns=["yield_fraction"], errors="ignore").reset_index(drop=True)


def test_a_change_in_flow_equals_a_file_that_is_scaled_by_hand():
    by_key = assess(DAM | LESS | MORE).tables
    scaled = varied(DAM | MORE, {"reservoir.inflow": saved("scaled.csv", flow_hm3=0.8 * FLOW)})
    by_hand = assess(scaled).tables
    for name in ("indices", "uncertainty", "yield_for_reliability"):
        pd.testing.assert_frame_equal(of(by_key[name], "less"), of(by_hand[name], "baseline"))


def test_a_change_table_may_have_the_flow_alone():
    rows = [f"less,2050,{month},{-20 if month < 7 else 0}" for month in range(1, 13)]
    write(folder() / "flows.csv", "\n".join(["scenario,horizon,month,flow_change_pct", *rows]))
    inflow = assess(DAM | {"climate": {"deltas": "flows.csv"}}).inflows
    expected = FLOW * np.where(FLOW.index.month < 7, 0.8, 1)
    np.testing.assert_allclose(inflow.sel(scenario="less-2050"), expected)


def test_the_baseline_of_a_record_meets_todays_reservoir():
    silted = varied(DAM | LESS, {"reservoir.capacity_hm3": {"1980-10": 200, "1990-10": 60}})
    found, today = (assess(study).tables["indices"] for study in (silted, DAM))
    pd.testing.assert_frame_equal(of(found, "baseline"), of(today, "observed"))
    assert list(today.scenario) == ["observed"]


def factors_from(file, **keys):
    section = {"file": file, "unit": "hm3", **WINDOWS, **keys}
    return assess(DAM | {"climate": {"inflows": [section]}})


def test_a_constant_bias_changes_nothing_and_the_models_yearly_change_is_kept():
    models = projected()
    plain = factors_from("projected.csv")
    biased = factors_from(saved("biased.csv", gcm_a=3 * models.gcm_a, gcm_b=0.4 * models.gcm_b))
    pd.testing.assert_frame_equal(plain.tables["indices"], biased.tables["indices"])
    change = models["2045":"2056"].sum() / models["1981":"1992"].sum()
    future = plain.inflows.sel(scenario="rcp85-2050").sum("time") / FLOW.sum()
    np.testing.assert_allclose(future.sel(climate_model=list(models)), change)
    confirm(plain)
    assert findings(plain, "climate_models")


def test_a_nearly_dry_month_is_capped_and_the_year_still_changes_as_the_models():
    flow = projected().gcm_a.copy()
    flow[(flow.index.month == 8) & (flow.index.year < 2000)] = 1e-4
    results = factors_from(saved("dry_august.csv", gcm_a=flow))
    factors = results.inflows.sel(scenario="rcp85-2050") / FLOW.to_numpy()
    assert factors.max() <= 3 + 1e-9
    assert (factors * FLOW.to_numpy()).sum() / FLOW.sum() == pytest.approx(
        flow["2045":"2056"].sum() / flow["1981":"1992"].sum()
    )
    assert has(said(results, "capped_change"), "capped at .200% in August")


def test_columns_a_long_table_and_netcdf_give_the_same():
    models = projected().rename_axis(index="time", columns="model")
    long = models.stack().rename("flow").reset_index()
    long["experiment"] = np.where(long.time.dt.year < 2006, "historical", "rcp85")
    long.to_csv(folder() / "long.csv", index=False)
    xr.DataArray(models).to_dataset(name="discharge").to_netcdf(folder() / "long.nc")
    xr.Dataset(models).to_netcdf(folder() / "wide.nc")
    summed_up = saved("with_mean.csv", **models, **{"ensemble mean": models.mean(axis=1)})
    expected = factors_from("projected.csv").tables["indices"]
    for file in ("long.csv", "long.nc", "wide.nc", summed_up):
        results = factors_from(file)
        pd.testing.assert_frame_equal(results.tables["indices"], expected)
    assert has(said(results, "unused_column"), "left out, as no model by its name: 'ensemble mean'")


def test_direct_inflows_run_as_they_are_against_their_own_baseline():
    results, flow = assess(reservoir("direct")), projected().gcm_a
    for scenario, years in (("baseline", flow["1981":"1992"]), ("rcp85-2050", flow["2045":"2056"])):
        np.testing.assert_allclose(
            results.inflows.sel(scenario=scenario, climate_model="gcm_a"), years
        )
    changes = 100 * (projected()["2045":"2056"].sum() / projected()["1981":"1992"].sum() - 1)
    (split,) = stated(results, "climate_models_disagree")
    assert split["change_pct"] == pytest.approx(sorted(changes))


def test_applied_to_the_record_the_baseline_is_the_record_and_the_future_follows_the_model():
    corrected, modelled = (assess(reservoir(kind)).inflows for kind in ("corrected", "modelled"))
    np.testing.assert_allclose(corrected.sel(scenario="baseline"), FLOW)
    normals = modelled.groupby("time.month").mean()
    ratio = (normals.sel(scenario="dry-2050") / normals.sel(scenario="baseline")).values
    expected = FLOW * ratio[FLOW.index.month - 1]
    np.testing.assert_allclose(corrected.sel(scenario="dry-2050"), expected)


def test_a_record_with_a_gap_runs_on_every_stretch_and_its_traces_on_every_whole_year():
    study = varied(DAM | LESS | MORE, {"reservoir.inflow": "gap.csv"})
    results = assess(study)
    assert has(
        said(results, "gap_in_inflow"), r"lacks 1 month \(1985-01\). Every stretch of it is run"
    )
    assert set(results.tables["indices"].months) == {143}
    assert set(results.tables["uncertainty"].query("index == 'months'").p50) == {11 * 12}


def test_a_catchment_with_its_own_pet_needs_no_temperature(warned):
    pet = saved("pet.csv", pet_mm=20 * np.exp(0.062 * TEMP))
    write(folder() / "series.toml", 'model = "gr2m"\npet = "series"\nx1_mm = 300\nx2 = 1\n')
    keys = {"catchment.pet": pet, "model.parameters": "series.toml", "uncertainty.traces": 3}
    full = varied(reservoir("modelled"), keys)
    expected, found = assess(full), assess(varied(full, {"catchment.temperature": None}))
    for name in ("indices", "uncertainty"):
        pd.testing.assert_frame_equal(found.tables[name], expected.tables[name])
    assert found.findings == expected.findings
    found.plot("climate_change")
    forcing = climres.make_forcing(PRECIP, pet_mm=20 * np.exp(0.062 * TEMP))
    assert not climres.calibrate(forcing, FLOW, "gr2m", max_runs=100).parameters.has_snow
    with refused("no_temperature"):
        climres.calibrate(forcing, FLOW, "gr2m", snow=True)


def two_nodes(*sections):
    study = system("recorded")
    side = {"name": "side", "to": "dam", "inflow": "less.csv"}
    study["system"]["node"].append(side)
    return study | {"climate": {"inflows": [{"unit": "hm3", **WINDOWS, **s} for s in sections]}}


AT_THE_DAM = {"file": "projected.csv", "node": "dam"}


@pytest.mark.parametrize(
    ("study", "code", "message"),
    [
        (
            varied(DAM | LESS, {"reservoir.inflow": "gap.csv"}),
            "gap_in_record",
            r"no value in 1 month \(1985-01\)",
        ),
        (
            DAM | {"climate": {"deltas": "changes.csv"}},
            "needs_a_catchment",
            "or give a flow_change_pct",
        ),
        (
            varied(DAM, {"stress_test.temp_change_c": [1]}),
            "needs_a_catchment",
            "only through a catchment",
        ),
        (
            varied(reservoir("factors"), {"climate.inflows.future": "2070-2099"}),
            "window_not_covered",
            "lacks 360 months",
        ),
        (
            varied(reservoir("direct"), {"climate.inflows.future": "2055-2066"}),
            "gap_in_record",
            "lacks 75 months",
        ),
        (
            varied(reservoir("direct"), {"climate.inflows.future": "2030-2059"}),
            "unequal_windows",
            "differ in length",
        ),
        (reservoir("direct") | GIVEN, "conflicting_keys", "cannot go with a .catchment."),
        (
            varied(system("factors"), {"climate.inflows.node": "dame"}),
            "unknown_name",
            "Did you mean 'dam'",
        ),
        (
            two_nodes(AT_THE_DAM, AT_THE_DAM | {"node": "side", "column": "gcm_a"}),
            "mismatched_sites",
            "gcm_b has no inflow at 'side'",
        ),
        (
            two_nodes(AT_THE_DAM | {"use": "direct"}),
            "mismatched_sites",
            "no direct inflows are given for 'side'",
        ),
        (
            varied(reservoir("corrected"), {"catchment": CATCHMENT}),
            "missing_key",
            "needs the catchment's recorded flow",
        ),
        (
            varied(reservoir("modelled"), {"catchment.temperature": None}),
            "no_temperature",
            "no pet in its place",
        ),
    ],
)
def test_what_does_not_fit_gets_a_clear_message(study, code, message):
    with refused(code, match=message):
        opened(study)


def test_the_haditha_example_finds_its_remedies_and_keeps_its_published_yield(tmp_path):
    study = edit(write_example("haditha", tmp_path), "[synthetic]\nyears = 68", "")
    edit(edit(study, "[stress_test]", ""), "zones = 20", "drafts_hm3 = 9000\nreliabilities = 1")
    results = climres.assess(append(study, 'options = ["less_demand", "more_capacity"]'))
    assert has(
        findings(results, "options"),
        "In every scenario, the target is met by .* less demand for downstream",
    )
    assert stated(results, "yield_in_the_present", yield_hm3=pytest.approx(13_123, abs=0.5))
    assert stated(results, "yield_as_a_share", share=pytest.approx(0.56, abs=0.005))
