"""Files that hold more than one series, or say more than their unit. All values are invented."""

from functools import partial

import numpy as np
import pandas as pd
import pytest

from climres import ClimresWarning, derive_changes, read_peaks, read_series
from tests.io.advice import follow
from tests.io.invented_netcdf import dataset, saved
from tests.support import refused, said

DAYS = pd.date_range("2001-01-01", "2001-02-28")
JANUARY, FEBRUARY = DAYS[:31], DAYS[31:]
TEN_M3S_HM3 = [26.784, 24.192]


def rows(form, dates=DAYS):
    return list(dates.strftime(form))


@pytest.fixture
def table(tmp_path):
    def write(*lines):
        path = tmp_path / "invented.csv"
        path.write_text("\n".join(lines), "utf-8")
        return path

    return write


def test_a_column_of_units_gives_the_unit(table):
    path = table("date,flow,unit", *rows("%Y-%m-%d,10000,l/s"))
    assert read_series(path, "flow").tolist() == pytest.approx(TEN_M3S_HM3)


def test_rows_in_two_units_are_not_joined(table):
    lines = [*rows("%Y-%m-%d,353,cfs", JANUARY), *rows("%Y-%m-%d,10,m3/s", FEBRUARY)]
    read = partial(read_series, table("date,flow,unit", *lines), "flow")
    flow = follow(read, "in different units", where={"unit": "m3/s"})
    assert flow.tolist() == pytest.approx(TEN_M3S_HM3[1:])


def test_peaks_in_two_units_are_not_joined(table):
    with refused("mixed_units"):
        read_peaks(table("year,peak,unit", "2001,3530,cfs", "2002,100,m3/s", "2003,90,m3/s"))


def test_rows_of_two_quantities_are_not_joined(table):
    lines = [*rows("%Y-%m-%d,Flow,10", JANUARY), *rows("%Y-%m-%d,Level,3", FEBRUARY)]
    read = partial(read_series, table("date,parameter,value", *lines), "flow", unit="m3/s")
    flow = follow(read, "several quantities", where={"parameter": "Flow"})
    assert flow.tolist() == pytest.approx(TEN_M3S_HM3[:1])


def test_one_station_after_another_is_not_joined_in_silence(table):
    lines = [*rows("17,%Y-%m-%d,2", JANUARY), *rows("18,%Y-%m-%d,3", FEBRUARY)]
    read = partial(read_series, table("station,date,rain_mm", *lines), "precipitation")
    assert follow(read, "of several stations", where={"station": "18"}).tolist() == [84]


def test_the_unit_may_not_change_further_down(table):
    first, second = rows("%Y-%m-%d,10", JANUARY), rows("%Y-%m-%d,353", FEBRUARY)
    with refused("columns_change", match="line 33 "):
        read_series(table("date,flow_m3s", *first, "date,flow_cfs", *second), "flow")


def test_pages_may_repeat_their_title_but_not_change_their_station(table, warned):
    def pages(second_title):
        first = ["Station 17, page 1", "date,flow_m3s", *rows("%Y-%m-%d,10", JANUARY)]
        return table(*first, second_title, "date,flow_m3s", *rows("%Y-%m-%d,10", FEBRUARY))

    assert read_series(pages("Station 17, page 2"), "flow").tolist() == pytest.approx(TEN_M3S_HM3)
    assert not warned
    read_series(pages("Station 18, page 1"), "flow")
    assert "'18'" in said(warned, "several_stations")[0].text


@pytest.mark.parametrize(
    "name", ["Flow (m3) x1000", "Flow*1000 [m3]", "Flow 000 m3", "Flow in thousands (m3)"]
)
def test_a_multiplier_in_a_name_is_not_passed_over(table, name):
    path = table(f"date,{name}", *rows("%Y-%m-%d,864"))
    with refused("missing_unit"):
        read_series(path, "flow")
    assert read_series(path, "flow", unit="1000 m3").tolist() == pytest.approx(TEN_M3S_HM3)


@pytest.mark.parametrize("name", ["Inflow (ML)/day", "Inflow (ML) per day"])
def test_a_rate_outside_the_brackets(table, name):
    path = table(f"month,{name}", "2001-01,864", "2001-02,864")
    assert read_series(path, "flow").tolist() == pytest.approx(TEN_M3S_HM3)


def test_monthly_means_of_daily_volumes(table):
    path = table("month,Mean daily flow (ML)", "2001-01,864", "2001-02,864")
    with pytest.warns(ClimresWarning, match='set unit = "ML/day"'):
        read_series(path, "flow")
    flow = follow(partial(read_series, path, "flow"), "name speaks of days", unit="ML/day")
    assert flow.tolist() == pytest.approx(TEN_M3S_HM3)


def test_a_range_of_temperature_is_no_temperature(table):
    with refused("series_not_found"):
        read_series(table("date,temp_range_c,rain_mm", *rows("%Y-%m-%d,9,2")), "temperature")


def test_a_mark_in_the_maximum_does_not_hide_in_the_mean(table):
    lines = ["2001-01-01,5,99.9", *rows("%Y-%m-%d,5,15", DAYS[1:])]
    path = table("date,tmin_c,tmax_c", *lines)
    read = partial(read_series, path, "temperature", max_missing_days=1)
    assert follow(read, "further apart", missing=[99.9]).tolist() == [10, 10]


def test_a_mark_that_recurs_stands_out():
    flow = pd.Series(np.where(DAYS.day % 5 == 0, 8888, 10 + DAYS.day), DAYS)
    with pytest.warns(ClimresWarning, match=r"set missing = \[8888\]"):
        read_series(flow, "flow", unit="m3/s")


def test_a_running_total_of_rain_is_doubted():
    months = pd.date_range("2001-01", periods=60, freq="MS")
    rain = pd.Series(np.random.default_rng(1).gamma(3, 20, 60), months)
    read_series(rain, "precipitation", unit="mm")
    with pytest.warns(ClimresWarning, match="running total"):
        read_series(rain.groupby(months.year).cumsum(), "precipitation", unit="mm")


@pytest.mark.parametrize("separator", [";", "\t"])
@pytest.mark.parametrize(
    "lines",
    [
        ["STATION|DATE|PRCP|PRCP_ATTRIBUTES", *rows("XX000000001|%Y-%m-%d|20|,,0")],
        rows("XX000000001|%Y%m%d|PRCP|20|||0|"),
    ],
)
def test_ghcn_saved_by_a_spreadsheet(table, lines, separator):
    path = table(*(line.replace("|", separator) for line in lines))
    assert read_series(path, "precipitation").tolist() == pytest.approx([62, 56])


def ensemble(first_year, experiment, kelvin_by_member):
    months = pd.date_range(f"{first_year}-01", periods=240, freq="MS")
    variables = {
        "tas": ([list(kelvin_by_member.values())], {"units": "K"}),
        "pr": (2, {"units": "mm/day"}),
    }
    about = {"source_id": "A", "experiment_id": experiment, "variant_label": "r1i1p1f1"}
    return dataset(months, variables, {"member_id": list(kelvin_by_member)}, **about)


@pytest.mark.parametrize("is_split", [False, True])
def test_members_are_joined_by_their_labels(tmp_path, is_split):
    parts = [
        ensemble(1981, "historical", {"r1i1p1f1": 285, "r2i1p1f1": 280}),
        ensemble(2041, "ssp245", {"r2i1p1f1": 283, "r1i1p1f1": 287}),
    ]
    if is_split:  # each file keeps the attributes of the whole
        parts = [part.isel(member_id=at) for part in parts for at in (0, 1)]
    files = [saved(part, tmp_path / f"{number}.nc") for number, part in enumerate(parts)]
    changes = derive_changes(files, "1981-2000", "2041-2060")
    warming = {change.climate_model: change.monthly("temp_change_c").mean() for change in changes}
    assert warming == pytest.approx({"A r1i1p1f1": 2, "A r2i1p1f1": 3})


def test_a_garbled_label_is_shown_with_its_line(table):
    lines = rows("A,rcp85,%Y-%m,10,60", pd.date_range("1981-01", "2060-12", freq="MS"))
    lines[50] = lines[50].replace("rcp85", "rcp8#")
    path = table("model,experiment,date,tas_degC,pr_mm", *lines)
    with refused("stray_label", match="line 52: the experiment 'rcp8#'", rows=1):
        derive_changes([path], "1981-2000", "2041-2060")


@pytest.mark.parametrize(
    ("attributes", "history", "words"),
    [
        ({"cell_methods": "time: maximum"}, "", "holds the maximum of each step"),
        ({}, "cdo monmean days.nc months.nc", 'set unit = "mm/day"'),
    ],
)
def test_monthly_statistics_that_are_no_totals(tmp_path, attributes, history, words):
    months = pd.date_range("2001-01", periods=12, freq="MS")
    data = dataset(months, {"pr": (12, {"units": "mm", **attributes})}, history=history)
    with pytest.warns(ClimresWarning, match=words):
        read_series(saved(data, tmp_path / "invented.nc"), "precipitation")
