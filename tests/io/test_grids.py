"""What the values of a netCDF file mean, and which of them are taken. All values are invented."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from climres import read_series
from tests.io.advice import follow, reported
from tests.io.invented_netcdf import MONTHS, dataset, saved
from tests.support import outside, refused, said

SITE = {"lat": 10, "lon": 20}
ERA5 = {"latitude": [10.25, 10.0], "longitude": [20.0, 20.25]}
LAND = {"latitude": [10.1, 10.0], "longitude": [20.0, 20.1]}
ACCUMULATED = {"units": "m", "GRIB_stepType": "accum"}
MONTHLY_MEANS = {"units": "m", "GRIB_stepType": "avgad"}
OLD_DOWNLOAD = {"history": "2020-01-01 by grib_to_netcdf-2.16.0"}
MM = {"units": "mm"}
HOURS = pd.date_range("2001-01-01", "2001-03-01", freq="h")


@pytest.fixture
def file(tmp_path):
    """Save a dataset, with time counted in hours as ECMWF does."""

    def save(data, **encoding):
        encoding.setdefault("time", {"units": "hours since 1900-01-01"})
        return saved(data, tmp_path / "a.nc", encoding=encoding)

    return save


def rain(path, **settings):
    return read_series(path, "precipitation", **settings)


def showers():
    """Metres in the hour up to each of HOURS, and the two months' totals in mm."""
    rng = np.random.default_rng(1)
    metres = pd.Series(rng.gamma(0.5, 2e-3, HOURS.size) * (rng.random(HOURS.size) < 0.15), HOURS)
    january = metres["2001-01-01 01:00":"2001-02-01 00:00"].sum()
    february = metres["2001-02-01 01:00":].sum()
    return metres, [1000 * january, 1000 * february]


def since_midnight(hourly):
    return hourly.groupby((hourly.index - pd.Timedelta("1h")).date).cumsum()


@pytest.mark.parametrize("every", [1, 3, 6, 24])
@pytest.mark.parametrize("is_old", [False, True])
def test_era5_land_accumulates_from_midnight(file, every, is_old):
    hourly, totals = showers()
    running = since_midnight(hourly).iloc[::every]
    if is_old:
        data = dataset(running.index, {"tp": (running, {"units": "m"})}, LAND, **OLD_DOWNLOAD)
    else:
        data = dataset(running.index, {"tp": (running, ACCUMULATED)}, LAND)
    assert rain(file(data), **SITE).tolist() == pytest.approx(totals)


def test_era5_land_at_one_point_and_in_whole_months(file, cli):
    hours = HOURS[:-1]
    running = since_midnight(pd.Series(1.5e-3 / 24, hours))
    path = file(dataset(hours, {"tp": (running, ACCUMULATED)}))
    assert rain(path).tolist() == pytest.approx([46.5, 42])
    assert "totals since 00 UTC" in cli("read", path, "--as", "precipitation").stderr


def test_a_daily_running_total_is_noticed_without_its_attributes(file, warned):
    hourly, totals = showers()
    path = file(dataset(HOURS[1:], {"precip": (1000 * since_midnight(hourly)[1:], MM)}))
    assert rain(path).tolist() == pytest.approx(totals)
    assert said(warned, "running_total")


def test_one_storm_that_ends_at_midnight_is_no_running_total(file):
    hourly = pd.Series(0.0, HOURS)
    hourly["2001-01-09 22:00":"2001-01-10 00:00"] = [0.001, 0.002, 0.003]
    path = file(dataset(HOURS, {"tp": (hourly, ACCUMULATED)}, ERA5))
    assert rain(path, **SITE).tolist() == pytest.approx([6, 0])


def test_glofas_dates_a_day_by_its_end(file):
    days = pd.date_range("2001-01-02", "2001-03-01")
    about = {"units": "m**3 s**-1", "long_name": "Mean discharge in the last 24 hours"}
    path = file(dataset(days, {"dis24": (np.where(days <= "2001-02-01", 10, 20), about)}))
    assert read_series(path, "flow").tolist() == pytest.approx([26.784, 48.384])


def test_a_scale_outside_the_conventions_gets_advice(file):
    path = file(dataset(MONTHS, {"pr": (500, MM | {"scale": 0.1})}))
    assert follow(partial(rain, path), "If the values need it", unit="0.1 mm").iloc[0] == 50


def test_upper_air_and_cells_at_sea_are_refused(file):
    data = dataset(MONTHS, {"t": (250, {"units": "K"})}, {"pressure_level": [500]})
    with refused("series_not_found"):
        read_series(file(data), "temperature")
    coast = dataset(MONTHS, {"pr": ([[[50, 50], [np.nan, 50]]], MM)}, ERA5)
    with refused("empty_cells", match="no values for the cell at 10 N, 20 E"):
        rain(file(coast), **SITE)
    assert rain(file(coast), box=[10, 10.25, 20, 20.25]).iloc[0] == pytest.approx(50)


@pytest.mark.parametrize("hours", [[23], [6, 12, 18]])
def test_era5_land_without_midnight_is_refused(file, hours):
    running = since_midnight(showers()[0])
    running = running[running.index.hour.isin(hours)]
    with refused("missing_midnight"):
        rain(file(dataset(running.index, {"tp": (running, ACCUMULATED)}, LAND)), **SITE)


@pytest.mark.parametrize("grid", [ERA5, LAND])
def test_era5_proper_holds_single_hours_on_any_grid(file, grid):
    hourly, totals = showers()
    path = file(dataset(HOURS, {"tp": (hourly, ACCUMULATED)}, grid))
    assert rain(path, **SITE).tolist() == pytest.approx(totals)


def test_packing_leaves_no_negative_rain(file):
    hourly, totals = showers()
    packing = {"dtype": "i2", "scale_factor": 1e-6, "add_offset": 0.0300006, "_FillValue": -32767}
    data = dataset(HOURS, {"tp": (hourly, {"units": "m"})}, ERA5, **OLD_DOWNLOAD)
    assert rain(file(data, tp=packing), **SITE).tolist() == pytest.approx(totals, abs=0.05)


@pytest.mark.parametrize("unit", [None, "-1 m"])
def test_era5_land_evaporation_counts_downward(file, warned, unit):
    sunshine = np.maximum(np.sin(2 * np.pi * (HOURS.hour - 6) / 24), -0.01)
    hourly = pd.Series(sunshine / np.sum(sunshine[:24]) * -4e-3, HOURS)
    path = file(dataset(HOURS, {"pev": (since_midnight(hourly), ACCUMULATED)}, LAND))
    assert read_series(path, "evaporation", unit=unit, **SITE).tolist() == pytest.approx([124, 112])


def test_some_hours_of_era5_are_doubted(file):
    path = file(dataset(HOURS[::6], {"tp": (1e-4, ACCUMULATED)}, ERA5))
    months = follow(partial(rain, path, **SITE), "amounts of one hour", unit="m/hour")
    assert months.tolist() == pytest.approx([74.4, 67.2])


@pytest.mark.parametrize(
    ("kind", "name", "metres"),
    [("precipitation", "tp", 0.011), ("evaporation", "pev", -0.004), ("runoff", "ro", 0.001)],
)
@pytest.mark.parametrize("is_old", [False, True])
def test_era5_monthly_means_are_per_day(file, kind, name, metres, is_old):
    attributes, about = ({"units": "m"}, OLD_DOWNLOAD) if is_old else (MONTHLY_MEANS, {})
    variables = {name: (metres, attributes), "sf": (0.002, attributes), "sro": (0.0, attributes)}
    path = file(dataset(MONTHS + pd.Timedelta("6h"), variables, ERA5, **about))
    expected = 1000 * abs(metres) * MONTHS.days_in_month
    assert read_series(path, kind, **SITE).tolist() == pytest.approx(expected.tolist())


def test_final_and_preliminary_era5_are_joined(file):
    values = np.full((12, 2, 2, 2), np.nan)
    values[:10, 0], values[10:, 1] = 0.003, 0.004
    data = dataset(MONTHS, {"tp": (values, MONTHLY_MEANS)}, {"expver": [1, 5], **ERA5})
    assert rain(file(data), **SITE).iloc[[0, -1]].tolist() == pytest.approx([93, 124])


@pytest.mark.parametrize(
    ("value", "attributes", "words", "unit"),
    [
        (93, MONTHLY_MEANS | MM, "it has been converted to", "mm"),
        (3, MONTHLY_MEANS | MM, "it has been converted to", "mm/day"),
        (0.003, {"units": "m"}, "the file suggests means", "m/day"),
        (3, MM | {"cell_methods": "time: mean"}, "the file suggests means", "mm/day"),
        (93, {"units": "mm/day", "cell_methods": "time: sum"}, "are monthly totals", "mm"),
        (93, {"units": "buckets"}, "a unit that climres does not know", "mm"),
    ],
)
def test_doubtful_monthly_values_get_advice_that_works(file, value, attributes, words, unit):
    path = file(dataset(MONTHS[:2], {"tp": (value, attributes)}))
    assert follow(partial(rain, path), words, unit=unit).iloc[0] == pytest.approx(93)


@pytest.mark.parametrize(
    ("value", "attributes"),
    [
        (93, {"units": "mm.month-1"}),
        (930, {"units": "0.1 mm"}),
        (3, MM | {"cell_methods": "time: sum within days time: mean over days"}),
        (3 / 86_400, {"units": "kg m**-2 s**-1"}),
        (0.093, {"units": "m", "cell_methods": "time: sum"}),
    ],
)
def test_ways_to_state_93_mm_in_january(file, value, attributes):
    assert rain(file(dataset(MONTHS, {"pr": (value, attributes)}))).iloc[0] == pytest.approx(93)


def test_a_running_total_is_turned_into_steps(file):
    days = pd.date_range("2001-01-01", "2001-03-01")
    total = 500 + 2.0 * np.arange(days.size)
    path = file(dataset(days, {"precip": (total, MM | {"long_name": "cumulative rainfall"})}))
    assert rain(path).tolist() == [62, 56]


def test_a_scale_is_not_applied_twice(file):
    packing = {"dtype": "i2", "scale_factor": 0.1, "_FillValue": -9999}
    path = file(dataset(MONTHS, {"rr": (93.4, MM)}), rr=packing)

    def read(unit="0.1 mm"):
        return rain(path, unit=unit)

    assert follow(read, "would apply a second time", unit="mm").iloc[0] == pytest.approx(93.4)


def test_fill_values_valid_ranges_and_flags_make_gaps(file, warned):
    values = np.array([50, np.nan, 50, 5000, 50, 60, 50, -99.9, 50, 50, 50, 50])
    flags = {"flag_values": [0, 1], "flag_meanings": "good bad"}
    about = MM | {"valid_max": 2000.0, "ancillary_variables": "pr_flag"}
    data = dataset(MONTHS, {"pr": (values, about), "pr_flag": (values == 60, flags)})
    months = rain(file(data, pr={"dtype": "f4", "_FillValue": 1e20}))
    assert months.index[months.isna()].month.tolist() == [2, 4, 6, 8]


@pytest.mark.parametrize(
    ("calendar", "february"), [("standard", 29), ("noleap", 28), ("360_day", 30), ("julian", 29)]
)
def test_days_are_summed_in_the_calendar_of_the_file(tmp_path, calendar, february):
    about = {"units": "days since 2004-02-01", "calendar": calendar}
    data = dataset(np.arange(february) + 0.5, {"pr": (2, {"units": "mm/day"})})
    data["time"].attrs = about
    assert rain(saved(data, tmp_path / "a.nc")).to_dict() == {pd.Timestamp("2004-02"): 2 * february}


@pytest.mark.parametrize("order", [("time", "lat", "lon"), ("lon", "time", "lat")])
@pytest.mark.parametrize("west", [-112, 248])
@pytest.mark.parametrize("direction", [1, -1])
def test_the_cell_is_found_in_any_layout(file, order, west, direction):
    values = 50 + np.arange(12.0).reshape(1, 3, 4)
    data = dataset(MONTHS, {"pr": (values, MM)}, {"lat": [32, 33, 34], "lon": west + np.arange(4)})
    backwards = slice(None, None, direction)
    path = file(data.isel(lat=backwards, time=backwards).transpose(*order))
    assert rain(path, lat=34.2, lon=-110.9).iloc[0] == 59
    assert rain(path, box=[32.9, 33.1, -111.2, -108.9]).iloc[0] == pytest.approx(56)


def test_a_box_across_greenwich_is_weighted_by_area(file):
    values = np.array([[[30, 500, 500, 60], [120, 500, 500, 150]]])
    path = file(dataset(MONTHS, {"pr": (values, MM)}, {"lat": [0, 60], "lon": [0, 90, 180, 270]}))
    assert rain(path, box=[-1, 61, -91, 1]).iloc[0] == pytest.approx((45 + 135 / 2) / 1.5)
    months = follow(partial(rain, path), "to choose among its cells", lat=60, lon=0)
    assert months.iloc[0] == 120


@pytest.fixture
def stations(file):
    data = dataset(MONTHS, {"pr": ([[200, 70, 90]], MM)}, {"station": ["Ash", "Elm", "Oak"]})
    return file(data.assign_coords(lat=("station", [50, 10, 10]), lon=("station", [-120, 20, 20])))


def test_a_far_station_is_refused_and_a_near_one_is_named(stations, cli):
    with refused("site_outside_grid", match=r"50 N, 120 W, is 2,00\d km away"):
        rain(stations, lat=33, lon=-112)
    stderr = cli("read", stations, "--as", "precipitation", "--lat", 50.5, "--lon", -120).stderr
    assert "56 km from the site" in stderr
    assert "the place at 50 N, 120 W" in stderr


def test_advice_on_stations(stations):
    read = partial(rain, stations)
    assert follow(read, "to choose by place", lat=50, lon=-120).iloc[0] == 200
    assert follow(read, "Set where to choose one", where={"station": "Elm"}).iloc[0] == 70
    at_site = partial(rain, stations, **SITE)
    assert follow(at_site, "to tell them apart", where={"station": "Oak"}).iloc[0] == 90


def test_every_condition_of_where_holds_and_must_leave_one_member(file):
    data = dataset(MONTHS, {"pr": ([[50, 90, 70]], MM)}, {"member": [0, 1, 2]})
    labels = {"model": ("member", ["A", "A", "B"]), "variant": ("member", ["r1", "r2", "r1"])}
    path = file(data.assign_coords(labels), model={"dtype": "S1"})
    assert rain(path, where={"model": "B", "variant": "r1"}).iloc[0] == 70
    with refused("several_series", match=r"2 positions along 'member'.*'r1' or 'r2'"):
        rain(path, where={"model": "A"})
    with refused("no_matching_rows", match="no variant with model = 'B' is 'r2'"):
        rain(path, where={"model": "B", "variant": "r2"})


def test_a_site_without_coordinates_is_not_ignored_in_silence(file):
    path = file(dataset(MONTHS, {"pr": (50, MM)}))
    assert said(reported(partial(rain, path, **SITE)), "unused_key")


@pytest.mark.parametrize(
    ("kind", "name", "attributes"),
    [
        ("precipitation", "prsn", MM | {"standard_name": "snowfall_flux"}),
        ("precipitation", "cp", MM | {"long_name": "Convective precipitation"}),
        ("precipitation", "precip", MM | {"long_name": "Precipitation anomaly"}),
        ("precipitation", "rr", MM | {"cell_methods": "ensemble: spread"}),
        ("temperature", "d2m", {"units": "degC", "long_name": "2 metre dewpoint temperature"}),
        ("temperature", "ts", {"units": "degC", "standard_name": "surface_temperature"}),
        ("runoff", "mrros", MM | {"standard_name": "surface_runoff_flux"}),
    ],
)
def test_a_part_is_not_taken_for_the_whole(file, kind, name, attributes):
    read = partial(read_series, file(dataset(MONTHS, {name: (20, attributes)})), kind)
    assert follow(read, "To take one all the same", column=name).iloc[0] == 20


def test_a_fitting_unit_is_not_enough(file):
    path = file(dataset(MONTHS, {"sd": (20, MM | {"long_name": "Snow depth"})}))
    with refused("series_not_found", match="set column"):
        rain(path)


def test_the_whole_is_taken_beside_its_parts_and_two_wholes_are_offered_by_name(file):
    flux = MM | {"standard_name": "precipitation_flux"}
    solid = MM | {"standard_name": "solid_precipitation_flux"}
    assert rain(file(dataset(MONTHS, {"prsn": (20, solid), "pr": (50, flux)}))).iloc[0] == 50
    path = file(dataset(MONTHS, {"gauge": (60, flux), "radar": (70, flux)}))
    assert follow(partial(rain, path), "Set column to", column="radar").iloc[0] == 70


def test_minimum_and_maximum_give_the_mean_but_not_one_alone(file):
    celsius = {"units": "degC"}
    data = dataset(MONTHS, {"tasmin": (4, celsius), "tasmax": (14, celsius)})
    assert read_series(file(data), "temperature").iloc[0] == 9
    read = partial(read_series, file(data[["tasmax"]]), "temperature")
    assert follow(read, "To take it all the same", column="tasmax").iloc[0] == 14


@pytest.mark.parametrize(
    ("kind", "variable"),
    [("precipitation", "total_precipitation_sum"), ("temperature", "temperature_2m_mean")],
)
def test_caravan_as_published(kind, variable, warned):
    path = outside("files", "caravan_camelsaus_102101A.nc")
    with xr.open_dataset(path) as data:
        days = data[variable].sel(date="1990-01").to_numpy().astype(float)
    january = read_series(path, kind)["1990-01-01"]
    assert january == pytest.approx(days.sum() if kind == "precipitation" else days.mean())
    assert {m.code for m in warned.messages} <= {"incomplete_month", "gap_in_record"}
