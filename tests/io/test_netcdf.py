import netCDF4
import numpy as np
import pytest

import climres
from climres import derive_changes, read_series
from climres.model.climate.grid import unrotated
from tests.support import monthly, outside, refused, write

pytestmark = pytest.mark.usefixtures("warned")

WINDOWS = {"baseline": "1971-2000", "future": "2041-2070"}


def nc(path, name, unit, values, time, time_unit, calendar="standard", bounds=None, **about):
    with netCDF4.Dataset(path, "w") as file:
        file.setncatts(about)
        file.createDimension("time", len(time))
        axis = file.createVariable("time", "f8", "time")
        axis[:], axis.units, axis.calendar = time, time_unit, calendar
        if bounds:
            file.createDimension("two", 2)
            file.createVariable("edges", "f8", ("time", "two"))[:] = bounds
            axis.bounds = "edges"
        variable = file.createVariable(name, "f8", "time")
        variable[:], variable.units = values, unit
    return path


def run(folder, year, calendar, tas, pr, experiment, daily=False):
    length = {"360_day": 360, "noleap": 365, "standard": 365.2425}[calendar]
    time = (
        np.arange(round(30 * length) + 1) + 0.5 if daily else (np.arange(360) + 0.5) * length / 12
    )
    about = {"source_id": "M", "experiment_id": experiment}
    return [
        nc(
            folder / f"{name}{year}.nc",
            name,
            unit,
            value,
            time,
            f"days since {year}-01-01",
            calendar,
            **about,
        )
        for name, unit, value in (("tas", "K", tas), ("pr", "kg m-2 s-1", pr))
    ]


def test_time_bounds_decide_the_month(tmp_path):
    file = nc(
        tmp_path / "a.nc",
        "pr",
        "mm",
        [5, 6],
        [31, 59],
        "days since 2001-01-01",
        bounds=[[0, 31], [31, 59]],
    )
    assert read_series(file, "precipitation")["2001-01-01"] == 5


def test_months_since(tmp_path):
    file = nc(
        tmp_path / "a.nc", "tas", "degC", [1, 2, 3], [0.5, 1.5, 12.5], "months since 1960-01-01"
    )
    months = read_series(file, "temperature").dropna().index.strftime("%Y-%m")
    assert months.tolist() == ["1960-01", "1960-02", "1961-01"]


@pytest.mark.parametrize("daily", [False, True])
def test_calendars_change_nothing_and_kelvin_differences_are_degrees(tmp_path, daily):
    files = run(tmp_path, 1971, "360_day", 285, 3e-5, "historical", daily)
    files += run(tmp_path, 2041, "standard", 287.5, 3e-5, "ssp245", daily)
    (change,) = derive_changes(files, **WINDOWS)
    assert (change.name, change.climate_model) == ("ssp245-2055", "M")
    assert change.monthly("precip_change_pct") == pytest.approx(0, abs=1e-9)
    forcing = climres.make_forcing(monthly([30] * 12), monthly([10] * 12))
    assert climres.apply_change(forcing, change)["temp_c"].values == pytest.approx(12.5)


def test_a_missing_window_or_variable_is_named(tmp_path):
    files = run(tmp_path, 2041, "noleap", 287, 3e-5, "rcp45")
    with refused("window_not_covered", match="1971-2000", missing=360):
        derive_changes(files, **WINDOWS)
    with refused("missing_file", match=r"no precipitation \(pr\)"):
        derive_changes(files[:1], **WINDOWS)


@pytest.mark.parametrize("with_true_coordinates", [True, False])
def test_a_site_on_a_rotated_grid(tmp_path, with_true_coordinates):
    path = nc(tmp_path / "a.nc", "other", "1", 0, [15, 45], "days since 2001-01-01")
    rlat, rlon = np.arange(-5, 5.0), np.arange(-8, 4.0)
    lat, lon = unrotated(rlat[:, None], rlon[None], 39.25, -162)
    with netCDF4.Dataset(path, "a") as file:
        for name, axis in (("rlat", rlat), ("rlon", rlon)):
            file.createDimension(name, axis.size)
            file.createVariable(name, "f8", name)[:] = axis
        for name, values in (("lat", lat), ("lon", lon)) * with_true_coordinates:
            file.createVariable(name, "f8", ("rlat", "rlon"))[:] = values
        pole = file.createVariable("rotated_pole", "i1")
        pole.grid_north_pole_latitude, pole.grid_north_pole_longitude = 39.25, -162.0
        tas = file.createVariable("tas", "f4", ("time", "rlat", "rlon"))
        tas[:], tas.units = np.tile(np.arange(120).reshape(10, 12) / 4, (2, 1, 1)), "degC"
    assert read_series(path, "temperature", lat=lat[3, 7] + 0.1, lon=lon[3, 7]).iloc[0] == 43 / 4
    with refused("several_cells", match="Set lat and lon"):
        read_series(path, "temperature")


def test_a_cut_off_file_is_an_input_error(tmp_path):
    path = nc(tmp_path / "a.nc", "pr", "mm", 1, range(999), "days since 2001-01-01")
    path.write_bytes(path.read_bytes()[:3000])
    with refused("unreadable_file"):
        read_series(path, "precipitation")


def test_a_table_of_regional_means_with_changes_in_variability(tmp_path):
    lines = ["model,experiment,month,tas_K,pr_mm_day"]
    for experiment, first, tas, pr in (("historical", 1971, 280, 2), ("rcp85", 2041, 283, 3)):
        for month in range(360):
            swing = (-1) ** (month // 12) * (1 if first == 1971 else 1.2)
            date = f"{first + month // 12}-{month % 12 + 1:02d}"
            spelt = experiment if month % 100 != 4 else experiment.upper().replace("85", "8.5")
            lines.append(f"M,{spelt},{date},{tas + swing},{pr + swing}")
    (change,) = derive_changes([write(tmp_path / "t.csv", "\n".join(lines))], **WINDOWS)
    found = [change.temp_change_c[4], change.precip_change_pct[4]]
    found += [change.temp_variability_change_pct[4], change.precip_variability_change_pct[4]]
    assert found == pytest.approx([3, 50, 20, 20])
    assert change.scenario == "rcp85"


def test_ccsm4_as_published():
    files = list(outside("climate").glob("*CCSM4*.nc"))
    (change,) = derive_changes(files, **WINDOWS, lat=46.25, lon=11.25)
    assert change.monthly("temp_change_c")[[0, 7]] == pytest.approx([0.246, 2.190], abs=5e-4)
    assert change.monthly("precip_change_pct")[[0, 7]] == pytest.approx([-6.78, -1.78], abs=5e-3)


def test_28_models_in_one_table():
    changes = derive_changes([outside("climate", "cmip5_california_monthly.csv")], **WINDOWS)
    assert len({change.climate_model for change in changes}) == 28
    assert {change.name for change in changes} == {"rcp45-2055", "rcp85-2055"}
