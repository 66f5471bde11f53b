"""What an object's name, attributes and index say of its values. All values are invented."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats

import climres
from climres import ClimresWarning, InputError, make_forcing, read_series
from tests.support import refused

MONTHS = pd.date_range("2001-01", periods=72, freq="MS")


def array(value, time=MONTHS, **attributes):
    return xr.DataArray(np.full(len(time), float(value)), {"time": time}, "time", attrs=attributes)


@pytest.mark.parametrize("zone", ["Europe/Berlin", "America/New_York"])
def test_hours_across_summer_time(zone):
    hours = pd.date_range("2001-01-01", "2001-12-31 23:00", freq="h", tz=zone)
    rain = pd.Series(np.random.default_rng(1).uniform(0, 0.2, hours.size), hours)
    months = read_series(rain, "precipitation", unit="mm")
    ends = 24 * MONTHS.days_in_month[:12].to_numpy().cumsum()
    assert months.cumsum().tolist() == pytest.approx(rain.cumsum().to_numpy()[ends - 1])


def test_a_year_is_not_taken_for_its_january():
    years = pd.Series(5.0, pd.period_range("2001", periods=3, freq="Y"))
    with refused("unsupported_time_step"):
        read_series(years, "flow", unit="hm3")


def test_era5_monthly_means_in_xarray():
    rain = array(0.011, units="m", GRIB_stepType="avgad")
    with pytest.warns(ClimresWarning, match='m/day.*"m/month"'):
        assert make_forcing(rain, array(10))["precip_mm"][:2].values == pytest.approx([341, 308])
    totals = (rain * rain["time"].dt.days_in_month).assign_attrs(rain.attrs, units="m/month")
    assert read_series(totals, "precipitation")[:2].tolist() == pytest.approx([341, 308])


def test_era5_accumulations_in_xarray_are_doubted(warned):
    hours = pd.date_range("2001-01-01", "2001-01-31 23:00", freq="h")
    read_series(array(1e-4, hours, units="m", GRIB_stepType="accum"), "precipitation")
    assert [message.code for message in warned.messages] == ["doubtful_accumulation"]


def test_packed_values_are_refused():
    with refused("packed_values"):
        make_forcing(array(160, units="mm", scale_factor=0.5), array(10))


@pytest.mark.parametrize("name", ["precip_in", "pr_mm_day"])
def test_a_name_in_another_unit_is_doubted(name, warned):
    make_forcing(pd.DataFrame({name: 12.0}, MONTHS), array(10))
    (message,) = warned.messages
    assert message.code == "named_in_another_unit"
    assert (message.values["name"], message.values["unit"]) == (name, "mm")


@pytest.mark.parametrize(
    "rain",
    [
        pd.DataFrame({"rain_cm": 8.0}, MONTHS),
        array(8, units="cm").to_dataset(name="pr"),
        array(8, unit="cm").expand_dims(lat=[45.0]),
    ],
)
def test_one_series_in_any_wrapping(rain):
    assert read_series(rain, "precipitation").tolist() == [80] * 72


def test_a_set_unit_replaces_an_unknown_one():
    assert read_series(array(80, units="mm w.e."), "precipitation", unit="mm").max() == 80


def test_series_of_different_cells():
    rain, temperature = array(80).assign_coords(lat=45.05), array(10).assign_coords(lat=45.0)
    with refused("conflicting_labels", match=r'drop_vars\("lat"\)'):
        make_forcing(rain, temperature)
    assert make_forcing(rain.drop_vars("lat"), temperature)["lat"] == 45


def test_dates_are_no_flows():
    with refused("wrong_type"):
        climres.find_storage(pd.Series(MONTHS, MONTHS), 10)


def test_a_draft_in_another_unit():
    with pytest.raises(InputError, match="draft_hm3 is given in m3/s"):
        climres.find_storage(array(20), xr.DataArray(7.0, attrs={"units": "m3/s"}))


def test_stacked_stations_and_months_are_no_annual_peaks():
    peaks = pd.Series(np.linspace(100, 300, 20), range(1981, 2001))
    months = pd.Series(np.linspace(100, 300, 72), MONTHS.strftime("%Y-%m-%d"))
    for given in (pd.concat([peaks, 5 * peaks]), pd.concat({"a": peaks, "b": peaks}), months):
        with refused("not_annual_peaks"):
            climres.flood_frequency(given)


@pytest.mark.parametrize(
    ("limit_state", "words"),
    [
        (lambda x, y: x - y, "capacity and load by name"),
        (lambda capacity, load: capacity > load, "True or False"),
    ],
)
def test_a_limit_state_that_cannot_be_meant(limit_state, words):
    variables = {"capacity": stats.norm(10, 3), "load": stats.norm(0, 4)}
    with pytest.raises(InputError, match=words):
        climres.failure_risk(limit_state, variables, "monte_carlo")


def test_a_part_of_a_simulated_depth_is_no_volume():
    forcing = make_forcing(array(100), array(10), latitude=45)
    parameters = climres.Parameters("gr2m", "oudin", {"x1_mm": 300, "x2": 1})
    flow = climres.simulate(forcing, parameters)["flow_mm"]
    summer = flow.sel(time=slice("2003-06", "2003-08"))
    lake, demands = climres.Reservoir(50), [climres.Demand("town", 100)]
    with pytest.warns(ClimresWarning, match="labelled mm, but was read as hm3"):
        climres.operate(summer, lake, demands)
    climres.operate(summer * 500 / 1000, lake, demands)
