"""A drafted study lists every gauge, and asks for the area that a flow was measured on."""

import re
import tomllib

import numpy as np
import pandas as pd
import pytest

import climres
from tests.support import monthly, save, write

RAIN = monthly(40.0 + 7 * (np.arange(60) % 12))
LAKE = {"capacity_hm3": 60, "min_storage_hm3": 5, "annual_hm3": 70}


@pytest.fixture
def new(cli, tmp_path):
    """The study's path, its keys, and what the command said."""

    def drafted(*files):
        result = cli("new", tmp_path / "dam", *files)
        assert result.returncode == 0, result.stderr
        study = tmp_path / "dam" / "study.toml"
        return study, tomllib.loads(study.read_text("utf-8")), result.stdout

    return drafted


@pytest.fixture
def pet(tmp_path):
    return save(tmp_path / "pet.csv", pet_mm=RAIN / 2)


def fill(study, **values):
    text = study.read_text("utf-8")
    for key, value in values.items():
        text = re.sub(rf'\b{key} = "FILL IN: [^"]*"', f"{key} = {value!r}", text)
    return write(study, text)


def columns(stations):
    return [station["column"] for station in stations]


def test_a_sheet_of_gauges_becomes_a_list(fault, new, cli):
    study, keys, _ = new(fault("rain-sheet-not-recognised") / "data.xlsx")
    gauges = ["Ashford (mm)", "Brookvale (mm)", "Carlton (mm)"]
    assert columns(keys["catchment"]["precipitation"]) == gauges
    checked = cli("check", fill(study, weight=1 / 3, area_km2=300, **LAKE))
    assert checked.returncode == 0, checked.stderr
    assert all(gauge in checked.stdout for gauge in gauges)


@pytest.mark.parametrize(
    ("file", "names"),
    [
        ("rainfall.csv", ["Ash", "Brook"]),
        ("rainfall.csv", ["040123", "040124"]),
        ("rainfall.csv", ["Ash rain (mm)", "Brook (mm)"]),
        ("data.csv", ["rain_ash_mm", "rain_brook_mm"]),
    ],
)
def test_a_file_of_gauges(new, pet, tmp_path, file, names):
    _, keys, _ = new(save(tmp_path / file, **dict.fromkeys(names, RAIN)), pet)
    assert columns(keys["catchment"]["precipitation"]) == names


def test_gauges_under_a_title_with_years_and_months(new, pet, tmp_path):
    rows = "".join(f"{t.year};{t.month};{v:g},5;{v:g},2\n" for t, v in RAIN.items())
    text = f"Monthly rainfall\nYear;Month;Ash (mm);Brook (mm)\n{rows}"
    _, keys, _ = new(write(tmp_path / "data.csv", text), pet)
    assert columns(keys["catchment"]["precipitation"]) == ["Ash (mm)", "Brook (mm)"]


def test_what_is_no_gauge_is_left_out_and_named(new, pet, tmp_path):
    names = ["Ash (mm)", "Brook (mm)", "Mean (mm)", "Snow depth (mm)"]
    _, keys, said = new(save(tmp_path / "rain.csv", **dict.fromkeys(names, RAIN)), pet)
    assert columns(keys["catchment"]["precipitation"]) == names[:2]
    assert all(re.search(rf"(?i){re.escape(name)}' is .*not used", said) for name in names[2:])


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (["Ash (°C)", "Brook (°C)"], ["Ash (°C)", "Brook (°C)"]),
        (
            ["Ash Tmax (C)", "Ash Tmin (C)", "Brook Tmax (C)", "Brook Tmin (C)"],
            [["Ash Tmin (C)", "Ash Tmax (C)"], ["Brook Tmin (C)", "Brook Tmax (C)"]],
        ),
    ],
)
def test_stations_of_temperature(new, tmp_path, names, expected):
    series = {name: RAIN / 10 + 5 * ("max" in name) for name in names}
    files = save(tmp_path / "data.csv", **series), save(tmp_path / "p.csv", rain_mm=RAIN)
    assert columns(new(*files)[1]["catchment"]["temperature"]) == expected


def test_gauges_one_below_the_other(new, pet, tmp_path):
    rows = [f"{n},{t:%Y-%m},{v + len(n)}\n" for n in ("Ash", "Brook") for t, v in RAIN.items()]
    _, keys, _ = new(write(tmp_path / "a.csv", "station,date,rain_mm\n" + "".join(rows)), pet)
    stations = keys["catchment"]["precipitation"]
    assert [station["where"] for station in stations] == [{"station": "Ash"}, {"station": "Brook"}]


def test_an_agencys_file_of_several_stations(new, tmp_path):
    days = pd.date_range("2001-01-01", "2001-03-31")
    rows = [f"USC0099999{n},{day:%Y-%m-%d},{day.day},50,150\n" for n in (1, 2) for day in days]
    _, keys, _ = new(write(tmp_path / "a.csv", "STATION,DATE,PRCP,TMIN,TMAX\n" + "".join(rows)))
    for key in ("precipitation", "temperature"):
        stations = [station["where"]["STATION"] for station in keys["catchment"][key]]
        assert stations == ["USC00999991", "USC00999992"]


def test_each_of_cdecs_sensors_is_placed(new, tmp_path):
    days = pd.date_range("2001-01-01", "2001-03-31")
    sensors = [("76,INFLOW", "CFS"), ("74,EVAP", "CFS"), ("15,STORAGE", "AF")]
    rows = [f"X,D,{name},{day:%Y%m%d} 0000,50,{unit}\n" for name, unit in sensors for day in days]
    head = "STATION_ID,DURATION,SENSOR_NUMBER,SENSOR_TYPE,DATE TIME,VALUE,UNITS\n"
    _, keys, _ = new(write(tmp_path / "a.csv", head + "".join(rows)))
    assert {"inflow", "evaporation", "recorded_storage"} <= set(keys["reservoir"])


def test_indian_units_do_not_make_a_us_study(new, tmp_path):
    _, keys, _ = new(save(tmp_path / "a.csv", inflow_mcft=RAIN))
    assert "units" not in keys


def test_the_draft_asks_whose_gallons(new, tmp_path):
    _, keys, _ = new(save(tmp_path / "a.csv", inflow_MGD=RAIN))
    assert "'US MGD' or 'imperial MGD'" in keys["reservoir"]["inflow"]["unit"]


@pytest.mark.usefixtures("warned")
def test_the_draft_asks_for_the_gauges_area(fault, new):
    folder = fault("draft-ignores-gauge-area")
    study, keys, _ = new(folder / "weather.csv", folder / "flow.csv")
    assert "Catchment area: 213 km2" in keys["catchment"]["flow"]["area_km2"]
    write(study, re.sub(r'"FILL IN: [^"]*213 km2[^"]*"', "213", study.read_text("utf-8")))
    inflows = climres.assess(fill(study, area_km2=300, **LAKE)).inflows
    assert 12 * float(np.mean(inflows)) == pytest.approx(142, abs=1)


@pytest.mark.parametrize(
    ("head", "key", "offer"),
    [
        ("# Drainage area 82.2 square miles\n", "area_mi2", "82.2 square miles"),
        ("Einzugsgebiet [km²]:,213\n", "area_km2", "213"),
        ("# Catchment area (km²): -999.0\n", "area_km2", None),
        ("", "area_km2", None),
    ],
)
def test_an_area_in_the_head_is_offered(new, pet, tmp_path, head, key, offer):
    flow = save(tmp_path / "flow.csv", flow_hm3=RAIN / 10)
    write(flow, head + flow.read_text())
    asked = new(flow, pet, save(tmp_path / "p.csv", rain_mm=RAIN))[1]["catchment"]["flow"][key]
    assert "the area that drains to the gauge" in asked
    assert offer in asked if offer else "file says" not in asked
