"""No recorded month is dropped in silence, and no verdict rests on a window unannounced."""

import numpy as np
import pandas as pd
import pytest

import climres
from climres.model.climate.neighbours import estimates
from tests.support import append, edit, has, said, write

pytestmark = pytest.mark.usefixtures("blank_pictures")


def standard(results, scenario="observed"):
    table = results.tables["indices"]
    return table[(table.scenario == scenario) & (table.policy == "standard")].iloc[0]


def blanked(path, column, months):
    table = pd.read_csv(path, index_col=0)
    table.loc[months, column] = np.nan
    table.to_csv(path)


def test_the_observed_run_has_the_flow_that_the_weather_lacks(fault):
    folder = fault("flow-years-dropped")
    results, alone = (climres.assess(folder / f"{n}.toml") for n in ("study", "record-alone"))
    for row in (standard(results), standard(alone)):
        assert (row.months, row.failure_months) == (360, 14)
        assert row.firm_yield_hm3 == pytest.approx(71.2, abs=0.05)
    assert standard(results, "baseline").months == 240
    dropped = said(results, "flow_without_weather", "catchment.flow")
    assert has(dropped, r"120 months \(1990-10 to 2000-09\)")
    assert "But the worst drought on record is left out." in results.summary
    assert "town falls short in 14 months" in results.summary
    assert results.write(folder / "out").exists()


def test_the_remedy_for_a_drought_outside_the_weather_works(fault):
    study = append(fault("flow-years-dropped") / "study.toml", '[climate]\napply_to = "record"')
    results = climres.assess(study)
    assert standard(results, "baseline").failure_months == 14
    assert "left out" not in results.summary


def test_the_observed_run_starts_with_the_first_dated_capacity(fault):
    study = fault("flow-years-dropped") / "study.toml"
    results = climres.assess(edit(study, "= 100", '= { "1998-10" = 100 }'))
    assert standard(results).months == 22 * 12
    assert "worst drought on record is left out" in results.summary


@pytest.mark.parametrize(("first", "is_left_out"), [("2000-10", True), ("1992-10", False)])
def test_a_period_that_omits_the_worst_drought_says_so(fault, first, is_left_out):
    study = fault("flow-years-dropped") / "record-alone.toml"
    write(study, f'period = ["{first}", "2020-09"]\n' + study.read_text())
    assert ("worst drought on record is left out" in climres.assess(study).summary) == is_left_out


def test_a_system_names_the_drought_that_a_shorter_inflow_cuts_off(fault):
    folder = fault("flow-years-dropped")
    pd.read_csv(folder / "flow.csv").iloc[120:].to_csv(folder / "side.csv", index=False)
    nodes = '[[system.node]]\nname = "dam"\nto = "weir"\ninflow = "flow.csv"\ncapacity_hm3 = 100\n'
    nodes += '[[system.node]]\nname = "weir"\ninflow = "side.csv"\n'
    nodes += '[[system.demand]]\nname = "town"\nnode = "dam"\nannual_hm3 = 90'
    results = climres.assess(write(folder / "system.toml", nodes))
    (omitted,) = said(results, "drought_left_out", "system.node 'dam'")
    assert omitted.values["drought"].startswith("199")


def test_every_stretch_beside_a_gap_is_run(fault):
    study = fault("firm-yield-of-a-window") / "study.toml"
    stage = '[[stage]]\nname = "watch"\ntrigger_hm3 = 5\nonce_in_years = 5\n'
    future = '[[climate.what_if]]\nname = "same"\nflow_change_pct = 0\n'
    analyses = "[stress_test]\nflow_change_pct = [0]\ndemand_change_pct = [0]\n"
    results = climres.assess(append(study, stage + future + analyses))
    for scenario in ("observed", "baseline", "same"):
        row = standard(results, scenario)
        assert (row.months, row.failure_months) == (359, 14)
        assert row.firm_yield_hm3 == pytest.approx(71.2, abs=0.05)
        assert row.demand_hm3_per_year == pytest.approx(90)
    assert results.tables["stress_test"].failure_months.tolist() == [14]
    # The incomplete year reaches the stage, and so counts among the 30.
    assert results.tables["stages"].share_of_years.iloc[0] == pytest.approx(2 / 30)
    assert results.write(study.parent / "out").exists()


def test_a_gap_within_a_drought_is_on_page_one(fault):
    folder = fault("firm-yield-of-a-window")
    blanked(folder / "inflow.csv", "inflow_hm3", ["1995-03"])
    results = climres.assess(folder / "study.toml")
    assert standard(results).failure_months < 14
    assert "But a gap in the record may hide shortfalls." in results.summary


@pytest.mark.parametrize("lacking", [slice(0), slice("1999-01", "1999-03"), slice("2015-10", None)])
def test_futures_on_the_record_of_a_catchment_reach_the_report(fault, lacking):
    folder = fault("apply-to-record-crash")
    blanked(folder / "flow.csv", "flow_hm3", [] if lacking == slice(0) else lacking)
    results = climres.assess(folder / "study.toml")
    assert "water_balance" in results.figures
    assert standard(results, "baseline").failure_months == standard(results).failure_months
    assert results.write(folder / "out").exists()


@pytest.mark.parametrize("study", ["study.toml", "filled.toml"])
def test_a_gauge_is_filled_from_its_neighbours(fault, study):
    folder = fault("gauge-gap-not-filled-from-others")
    results = climres.assess(folder / study)
    filled = results.tables["filled"]
    assert filled[["series", "month", "from"]].values.tolist() == [
        ["Brookvale", month, "Ashford; Carlton"] for month in ("1995-01", "1995-02")
    ]
    assert filled.value.tolist() == pytest.approx([54.0, 78.9], rel=0.05)  # those taken out
    rain = pd.read_csv(folder / "rain.csv", index_col=0)
    januaries = rain[rain.index.str.endswith("-01")].dropna().mean()
    by_each = rain.loc["1995-01"] * januaries.Brookvale / januaries
    assert by_each.min() < filled.value[0] < by_each.max()
    assert results.dataset["filled_precipitation_2"].sum() == 2
    assert (results.write(folder / "out").parent / "filled.csv").exists()


def test_a_month_that_no_gauge_has_is_refused_by_their_names(fault, cli):
    folder = fault("gauge-gap-not-filled-from-others")
    blanked(folder / "rain.csv", ["Ashford", "Carlton"], ["1995-02"])
    refusal = cli("check", folder / "study.toml").stderr
    for name in ("Ashford", "Brookvale", "Carlton"):
        assert f"'{name}' has no value in 1 month (1995-02)" in refusal
    study = folder / "study.toml"
    write(study, study.read_text().replace('unit = "mm"', 'unit = "mm", fill_gaps = true'))
    assert cli("check", study).returncode == 0


def test_a_gauge_that_no_neighbour_follows_is_not_filled(fault, cli):
    folder = fault("gauge-gap-not-filled-from-others")
    rain = pd.read_csv(folder / "rain.csv", index_col=0)
    rain[["Ashford", "Carlton"]] = np.roll(rain[["Ashford", "Carlton"]], 84, axis=0)
    rain.to_csv(folder / "rain.csv")
    assert "'Brookvale' has no value in 2 months" in cli("check", folder / "study.toml").stderr


def test_a_shorter_gauge_does_not_shorten_the_record(fault, cli):
    folder = fault("gauge-gap-not-filled-from-others")
    blanked(folder / "rain.csv", "Carlton", slice(None, "1999-09"))
    assert "over 1990-10 to 2020-09" in cli("check", folder / "study.toml").stdout
    study = edit(folder / "study.toml", "area_km2", "fill_from_neighbours = false\narea_km2")
    checked = cli("check", study)
    assert "over 1999-10 to 2020-09" in checked.stdout
    assert "the stations share only 1999-10 to 2020-09" in checked.stderr


def test_a_temperature_is_filled_by_differences():
    time = pd.date_range("2000-01", periods=72, freq="MS").to_numpy()
    valley = np.random.default_rng(1).normal(2, 3, 72)
    summit = np.where(np.arange(72) == 30, np.nan, valley - 6)
    estimated = estimates(summit, valley[None], time, by_ratio=False)
    assert estimated.values[30] == pytest.approx(valley[30] - 6)
    assert estimated.error == pytest.approx(0, abs=1e-9)


def test_a_recorded_release_outside_the_inflow_is_named(fault):
    folder = fault("recorded-release-rounding-fails")
    pd.read_csv(folder / "inflow.csv").iloc[24:].to_csv(folder / "inflow.csv", index=False)
    results = climres.assess(folder / "study.toml")
    outside = said(results, "record_outside_inflow", "reservoir.recorded_release")
    assert has(outside, r"24 months \(1980-10 to 1982-09\)")


@pytest.mark.parametrize("horizon", [20501231, 20500])
def test_a_horizon_is_a_year(fault, cli, horizon):
    study = edit(fault("horizon-unbounded") / "study.toml", "20501231", str(horizon))
    assert f"horizon is {horizon}, but must be a year" in cli("check", study).stderr
