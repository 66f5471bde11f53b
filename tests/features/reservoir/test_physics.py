"""Energy, silt, start states and the sequent peak, against answers worked out by hand."""

import numpy as np
import pytest
import xarray as xr

import climres
from climres import Demand, Geometry, Hydropower, Reservoir
from climres.api.studies import open_study
from climres.core.calendar import as_monthly
from climres.features.odds.run import OddsResult
from climres.model.reservoir.operate import recorded_operation
from tests.confirming import stated
from tests.report.studies import (
    INFLOW,
    INVENTED,
    assess,
    catchment,
    demand,
    modelled,
    standard_rule,
)
from tests.support import has, monthly, said, save, write

GWH_PER_HM3 = 9.81 * 0.85 * 50 / 3600
ENERGIES = ["energy_gwh_per_year", "firm_energy_gwh_per_year", "secondary_energy_gwh_per_year"]
SURVEY = "volume_hm3,area_km2,elevation_m\n0,0,100\n50,5,120\n150,10,140\n300,16,155"


def energies(results):
    return results.tables["indices"][ENERGIES].iloc[0].to_numpy(float)


def dam(folder, plant, more=""):
    keys = f"inflow = '{INFLOW}'\ncapacity_hm3 = 150\nhydropower = {{ head_m = 50{plant} }}\n"
    return assess(folder, "[reservoir]", keys, more, demand(110))


def system(folder, plant, step, upper_hm3):
    node = f"inflow = '{INFLOW}'\ncapacity_hm3 = 150\nupper_curve_hm3 = {upper_hm3}\n"
    node += f"hydropower = {{ head_m = 50{plant} }}"
    town = '[[system.demand]]\nname = "town"\nnode = "dam"\nannual_hm3 = 110'
    return assess(folder, f'[system]\nstep = "{step}"\n[[system.node]]\nname = "dam"', node, town)


@pytest.mark.parametrize("demand_hm3", [0, 600, 1200])
def test_turbines_that_take_the_whole_river_make_278_gwh_whatever_the_demand(demand_hm3):
    reservoir = Reservoir(50, hydropower=Hydropower(head_m=100, turbine_m3s=100))
    run = climres.operate(monthly([100] * 24), reservoir, [Demand("town", demand_hm3)])
    total, firm, secondary = (climres.score(run)[name].item() for name in ENERGIES)
    assert total == pytest.approx(278, abs=0.1)
    assert (firm, secondary) == pytest.approx(
        total * np.array([demand_hm3, 1200 - demand_hm3]) / 1200
    )


def test_turbines_take_the_spill_up_to_their_flow_or_their_power(tmp_path):
    inflow = climres.read_series(INFLOW, "flow")
    release, spill = map(np.array, standard_rule(inflow, 150, 110 / 12))
    days = inflow.index.days_in_month.to_numpy()
    firm = GWH_PER_HM3 * release.sum() / 30
    by_flow = GWH_PER_HM3 * np.minimum(release + spill, 15 * 0.0864 * days).sum() / 30
    by_power = np.minimum(GWH_PER_HM3 * (release + spill), 3 * 0.024 * days).sum() / 30
    assert by_flow == pytest.approx(23.4, abs=0.05)
    for plant, total in ((", turbine_m3s = 15", by_flow), (", installed_mw = 3", by_power)):
        results = dam(tmp_path, plant)
        assert energies(results) == pytest.approx([total, firm, total - firm])
        assert not stated(results, "plant_has_no_limit")
    unlimited = dam(tmp_path, "")
    assert energies(unlimited) == pytest.approx([firm, firm, 0])
    assert stated(unlimited, "plant_has_no_limit") == [{}]


@pytest.mark.parametrize("plant", [", turbine_m3s = 15", ""])
@pytest.mark.parametrize("reserve", [0, 1, 20])
def test_a_reservoir_and_a_system_make_the_same_energy_at_either_step(tmp_path, plant, reserve):
    keys = f"initial_storage_hm3 = {150 - reserve}"
    if reserve:
        keys += f"\nflood_reserve_hm3 = {reserve}\ndraw_down = true"
    single = energies(dam(tmp_path, plant, keys))
    assert energies(system(tmp_path, plant, "month", 150 - reserve)) == pytest.approx(single)
    by_day = energies(system(tmp_path, plant, "day", 150 - reserve))
    assert by_day[1] == pytest.approx(single[1])
    # A lake that fills within a month spills on fewer days, of which limited turbines take less.
    assert by_day[0] == pytest.approx(single[0], rel=0.025 if plant else 1e-6)


def test_a_pond_makes_firm_energy_from_what_the_demand_below_calls_for(tmp_path):
    save(tmp_path / "q.csv", inflow_hm3=monthly([30] * 12))
    nodes = '[[system.node]]\nname = "pond"\nto = "weir"\ninflow = "q.csv"\n'
    nodes += 'hydropower = { head_m = 50 }\n[[system.node]]\nname = "weir"'
    town = '[[system.demand]]\nname = "town"\nnode = "weir"\nannual_hm3 = 120'
    assert energies(assess(tmp_path, nodes, town)) == pytest.approx(
        GWH_PER_HM3 * np.array([360, 120, 240])
    )


def test_silt_leaves_every_level_its_area():
    lake = Geometry([0, 50, 150, 300], [0, 5, 10, 16], [100, 120, 140, 155])
    silted = lake.silted(100, 300)
    assert silted == Geometry([0, 50, 200], [7.5, 10, 16], [130, 140, 155])
    assert lake.silted(310, 330).level_m(np.array([20.0])) == pytest.approx(158)


def silting_study(folder, reservoir="capacity_hm3 = 300", future="capacity_hm3 = 200"):
    write(folder / "g.csv", SURVEY)
    keys = f'[reservoir]\n{reservoir}\ngeometry = "g.csv"\nhydropower = {{ tailwater_m = 95 }}'
    same = '[[climate.what_if]]\nname = "same"'
    return modelled(folder, same, keys, demand(100), f"[future]\n{future}")


def test_silt_lowers_neither_the_head_nor_the_area(tmp_path):
    results = silting_study(tmp_path, "capacity_hm3 = 300\nevaporation_mm = 80")
    run = results.dataset.sel(policy="standard")
    assert run.storage_hm3.sel(scenario="same").min() > 0  # so only the bottom is missing
    for name in ("energy_gwh", "evaporation_hm3"):
        np.testing.assert_allclose(
            run[name].sel(scenario="same"), run[name].sel(scenario="baseline")
        )


def test_without_silting_a_smaller_capacity_is_a_lower_level(tmp_path):
    results = silting_study(tmp_path, future="capacity_hm3 = 200\nsilting = false")
    assert results.tables["indices"].energy_gwh_per_year.tolist() == pytest.approx(
        [13.69, 11.37], abs=0.005
    )


def test_each_dated_survey_silts_by_its_own_loss(kemer):
    text = kemer.read_text("utf-8").replace("warm_lake = false", "capacity_hm3 = 340")
    inputs = open_study(write(kemer, text)).inputs
    before, after = inputs.scheme.reservoir.geometry, inputs.future_schemes[-1].reservoir.geometry
    for month, capacity in (("1980-10", 442.0), ("1989-10", 387.0)):
        full = np.interp(capacity, before[month].volume_hm3, before[month].area_km2)
        assert np.interp(340, after[month].volume_hm3, after[month].area_km2) == pytest.approx(full)


def test_a_dated_loss_of_capacity_without_its_survey_is_named(tmp_path):
    results = silting_study(tmp_path, 'capacity_hm3 = { "1980-10" = 300, "1995-10" = 250 }', "")
    assert has(
        said(results, "capacity_loss_without_survey"),
        "capacity falls in 1995-10, but the geometry stays",
    )


def test_a_raised_dam_starts_with_the_water_that_it_held(tmp_path):
    inflow = climres.read_series(INFLOW, "flow")
    keys = f"inflow = '{INFLOW}'\n" + 'capacity_hm3 = { "1950-01" = 200, "1975-01" = 100 }'
    policy = '[[policy]]\nname = "raise"\nextra_capacity_hm3 = 100'
    run = assess(tmp_path, "[reservoir]", keys, demand(190), policy).dataset.sel(policy="raise")
    release, _ = standard_rule(inflow, 200, 190 / 12, start=100)
    np.testing.assert_allclose(run.release_hm3.squeeze(), release)
    assert run.start_storage_hm3.values.ravel()[0] == 100


def test_a_larger_future_capacity_brings_no_water_either(tmp_path):
    run = silting_study(tmp_path, "capacity_hm3 = 200", "capacity_hm3 = 300").dataset
    assert run.start_storage_hm3.isel(time=0).values.ravel().tolist() == [200, 200]


SNOWY = """
[model]
name = "gr2m"
[calibration]
sensitivity = false
dry_years = false
[[climate.what_if]]
name = "warm"
temp_change_c = 6
[reservoir]
capacity_hm3 = 200
initial_storage_hm3 = 80
[[demand]]
name = "town"
annual_hm3 = 360
[[target]]
purpose = "town"
index = "time_reliability"
at_least = 1
[uncertainty]
parameter_sets = 1
traces = 500
"""


def first_year_hm3(results, scenario):
    ensemble = results._outcome.result(OddsResult).ensemble
    (future,) = ensemble.scenarios[scenario]
    return ensemble.inflows(future).all()[:, 0, :12].sum(axis=1).mean()


@pytest.mark.parametrize(
    "years", ['years = 2\ngenerator = "reshuffle"', ""], ids=["from October", "from March"]
)
def test_traces_start_with_the_snow_of_their_own_month_and_climate(tmp_path, years):
    results = assess(tmp_path, catchment(INVENTED / "snowy.csv", flow=True), SNOWY, years)
    assert results.parameters["gr2m"].values["initial_snow_mm"] > 400  # of 1 March
    for scenario in ("baseline", "warm"):
        later_years = 12 * results.inflows.sel(scenario=scenario)[24:].mean().item()
        assert first_year_hm3(results, scenario) == pytest.approx(later_years, rel=0.1)
    assert said(results, "initial_snow_in_futures")
    if years:
        assert results.tables["targets"].chance[0] == pytest.approx(0.03, abs=0.02)


def sequent_peaks(folder, inflow):
    save(folder / "q.csv", inflow_hm3=inflow)
    keys = '[reservoir]\ninflow = "q.csv"\ncapacity_hm3 = 100\n[storage_yield]\ndrafts_hm3 = [96]'
    row = assess(folder, keys).tables["storage_for_yield"].query("reliability == 1").iloc[0]
    return row.sequent_peak_hm3, row.sequent_peak_one_pass_hm3, row.storage_hm3


def test_the_sequent_peak_joins_a_drought_across_the_end_of_the_record(tmp_path):
    inflow = monthly([4] * 24 + [16] * 48 + [4] * 24)
    assert sequent_peaks(tmp_path, inflow) == pytest.approx((192, 96, 96))


def test_the_second_pass_keeps_the_seasons_of_a_record_with_a_part_year(tmp_path):
    dry_then_wet = [2] * 6 + [20] * 6
    inflow = monthly(dry_then_wet * 6 + dry_then_wet[:6])
    assert sequent_peaks(tmp_path, inflow) == pytest.approx((36, 36, 36))


def test_recorded_releases_beyond_the_demand_make_secondary_energy(tmp_path):
    save(tmp_path / "q.csv", inflow_hm3=monthly([30] * 12), release_hm3=monthly([25] * 12))
    keys = 'inflow = { file = "q.csv", column = "inflow_hm3" }\n'
    keys += 'recorded_release = { file = "q.csv", column = "release_hm3" }\n'
    keys += "hydropower = { head_m = 50 }"
    table = assess(tmp_path, "[reservoir]\ncapacity_hm3 = 50", keys, demand(120)).tables["indices"]
    recorded = table.set_index("policy").loc["recorded", ENERGIES].to_numpy(float)
    assert recorded == pytest.approx(GWH_PER_HM3 * np.array([300, 120, 180]))


def test_what_a_full_lake_is_recorded_to_release_is_spill():
    lake = Reservoir(100, hydropower=Hydropower(m3_per_kwh=1))
    inflow, release, storage = (
        as_monthly(monthly(values)) for values in ([30] * 4, [30] * 4, [50, 60, 100, 100])
    )
    exact = {"release_rounding": 0 * release, "storage_rounding": 0 * storage}
    recorded = xr.Dataset({"release": release, "storage": storage} | exact)
    energy = recorded_operation(inflow, recorded, lake, [Demand("a", 120)]).energy_gwh
    assert energy.values == pytest.approx([30, 30, 10, 10])


def test_a_plant_without_a_reservoir_or_a_limit_is_doubted(tmp_path):
    node = f"[[system.node]]\nname = 'weir'\ninflow = '{INFLOW}'\nhydropower.head_m = 9\n"
    for limit, doubted in (("", True), ("hydropower.turbine_m3s = 5", False)):
        warnings = open_study(write(tmp_path / "s.toml", node + limit)).messages
        assert bool(said(warnings, "unlimited_turbines")) == doubted
