"""A series is what it says it is, and a doubt about a value says where that value stands."""

from functools import partial

import numpy as np
import pandas as pd
import pytest

from climres import read_peaks, read_series
from climres.io.readers.daily import read_days
from climres.io.readers.series import read as read_months
from climres.io.source import SeriesSource
from tests.io.advice import follow, messages_of, reported
from tests.support import edit, has, monthly, refused, said, write

DAYS = pd.date_range("2001-01-01", "2001-12-31")
MONTHS = pd.period_range("2001-01", periods=24, freq="M")
LAKE = 30 + 20 * np.cos(np.arange(DAYS.size) / 58)


@pytest.fixture
def table(tmp_path):
    """Write columns beside their dates, and give the reader of that file."""

    def reader(kind, columns, index=MONTHS, title="", **csv):
        text = pd.DataFrame(columns, index).to_csv(index_label="date", lineterminator="\n", **csv)
        return partial(read_series, write(tmp_path / "a.csv", title + text), kind)

    return reader


def test_a_storage_or_a_snow_depth_in_a_column_of_values_is_refused(fault, cli):
    folder = fault("wrong-quantity-taken")
    for name, kind, label in (
        ("download.csv", "flow", "Lake/Reservoir Storage"),
        ("snow.csv", "precipitation", "Snow depth"),
    ):
        result = cli("read", folder / name, "--as", kind)
        assert result.returncode == 2
        assert label in result.stderr
    assert "Warning" not in cli("read", folder / "download.csv", "--as", "storage").stderr


@pytest.mark.parametrize(
    ("study", "words"),
    [
        ("outflow.toml", "'Outflow (hm3)' is named as outflow, but was read as the inflow"),
        ("release.toml", "'inflow_hm3' is named as inflow, but was read as the outflow"),
    ],
)
def test_an_outflow_is_no_inflow(fault, cli, study, words):
    assert words in cli("check", fault("wrong-quantity-taken") / study).stderr


@pytest.mark.parametrize(
    ("inflow", "release"),
    [
        ("Inflow", "Outflow"),
        ("Q_in", "Q_out"),
        ("In", "Out"),
        ("Inflow to storage", "Release from storage"),
        ("Zufluss", "Abfluss"),
        ("Zufluss", "Abgabe"),
        ("Débit entrant", "Débit sortant"),
        ("Aportación", "Salidas"),
        ("Vazão afluente", "Vazão defluente"),
        ("Gelen su", "Çıkan su"),
        ("River flow", "Release and spill"),
    ],
)
def test_inflow_and_release_each_find_their_column(table, inflow, release):
    columns = {f"{release} (hm3)": 2.0, "Storage (hm3)": 9.0, f"{inflow} (hm3)": 1.0}
    assert set(table("inflow", columns)()) == {1}
    assert set(table("release", columns)()) == {2}


@pytest.mark.parametrize(
    ("kind", "name", "other"),
    [
        ("inflow", "Spill (hm3)", "spill"),
        ("inflow", "Demand (hm3)", "demand"),
        ("inflow", "Salida (hm3)", "outflow"),
        ("inflow", "TotalRelease_hm3", "outflow"),
        ("storage", "Active conservation storage (af)", "live storage"),
        ("release", "Spillway discharge (m3/s)", "spill"),
        ("release", "Turbine release (m3/s)", "turbine flow"),
        ("demand", "Inflow (hm3)", "inflow"),
        ("storage", "Live storage (hm3)", "live storage"),
        ("storage", "Volumen útil (hm3)", "live storage"),
        ("storage", "Rule curve storage (hm3)", "flood curve"),
    ],
)
def test_a_neighbouring_quantity_gets_a_warning(table, kind, name, other):
    (message,) = reported(table(kind, {name: 2.0}))
    assert message.code == ("partial_storage" if other == "live storage" else "doubtful_quantity")
    assert f"a.csv: '{name}' is named as {other}" in message.text


@pytest.mark.parametrize(
    ("kind", "name"),
    [
        ("inflow", "Evaporation (hm3)"),
        ("inflow", "Speicherinhalt (hm3)"),
        ("inflow", "Volumen embalsado (hm3)"),
        ("lake loss", "Inflow (hm3)"),
        ("storage", "Entradas (hm3)"),
        ("precipitation", "Snow depth (mm)"),
        ("temperature", "Water temp (degC)"),
        ("temperature", "Tmax (degC)"),
        ("inflow", "Baseflow (hm3)"),
    ],
)
def test_another_quantity_is_taken_only_by_name_and_with_a_warning(table, kind, name):
    read = table(kind, {name: 20.0})
    with refused("series_not_found"):
        read()
    (message,) = reported(partial(read, column=name))
    assert message.code == "doubtful_quantity"
    assert f"'{name}'" in message.text


@pytest.mark.parametrize(
    "name",
    ["Snow Creek", "Arkansas at Salida", "Temple", "Rainy River", "Inflow net of evaporation"],
)
def test_a_place_or_an_aside_is_no_quantity(table, name):
    assert set(table("inflow", {f"{name} (hm3)": 3.0, "B (hm3)": 1.0})(column=name)) == {3}


def test_gross_storage_goes_before_live_and_the_end_before_the_start(table):
    assert set(table("storage", {"Live storage (hm3)": 1, "Total storage (hm3)": 2})()) == {2}
    assert set(table("storage", {"Opening storage (hm3)": 1, "Closing storage (hm3)": 2})()) == {2}


def test_a_spill_beside_the_release_is_not_lost_in_silence(table):
    read = table("release", {"Release (hm3)": 2.0, "Spill (hm3)": 1.0})
    assert set(follow(read, "was taken as all the outflow", column="Release")) == {2}


@pytest.mark.parametrize("heading", ["parameter", "Variable name", "Parámetro", "Messgröße"])
def test_the_label_of_the_rows_counts_as_a_name(table, heading):
    read = table("inflow", {heading: "Storage", "value": 2.0, "unit": "hm3"})
    assert set(follow(read, "to take it all the same", column="value")) == {2}
    assert "'Storage' is named as storage" in messages_of(partial(read, column="value"))[0]
    read = table("inflow", {heading: "Total release", "value": 2.0, "unit": "hm3"})
    assert "'Total release' is named as outflow" in messages_of(read)[0]
    read = table("temperature", {heading: "Dew point temperature", "value": 9.0, "unit": "degC"})
    assert set(follow(read, "which may not be the", column="value")) == {9}


def test_the_title_of_a_yearbook_counts_as_its_name(tmp_path):
    text = "Monthly storage\nYear,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec\n"
    file = write(tmp_path / "a.csv", text + "".join(f"{y}{',5' * 12}\n" for y in (2001, 2002)))
    (message,) = messages_of(partial(read_series, file, "flow", unit="hm3"))
    assert "'Monthly storage' is named as storage" in message
    edit(file, "Monthly storage", "Storage on the first of each month")
    assert said(reported(partial(read_series, file, "storage", unit="hm3")), "storage_at_start")


def test_a_title_does_not_overrule_a_columns_name(table):
    read = table("precipitation", {"P (mm)": 50, "Q (mm)": 20}, title="Streamflow of the Aa\n")
    assert set(read()) == {50}


def test_a_series_in_memory_is_held_to_its_name(warned):
    read_series(monthly([1] * 12).rename("storage_hm3"), "flow")
    assert has(said(warned, "doubtful_quantity"), "as storage")


def test_silos_source_codes_are_no_values(fault):
    file = fault("cdec-and-silo-columns") / "silo.csv"
    assert read_series(file, "temperature", unit="degC").iloc[0] == 20
    assert read_series(file, "precipitation", unit="mm").iloc[0] == 31


def test_silos_humidity_at_the_extremes_is_no_temperature(table):
    columns = {"max_temp": 30, "min_temp": 10, "rh_tmax": 35, "rh_tmin": 60, "max_temp_qual": 1}
    assert set(table("temperature", columns)(unit="degC")) == {20}


def test_read_shows_an_evaporation_in_cfs_as_a_volume(fault, cli):
    file = fault("cdec-and-silo-columns") / "evaporation.csv"
    result = cli("read", file, "--as", "evaporation", "--where", "SENSOR_NUMBER=74")
    assert "2001-01,0.758438" in result.stdout
    assert "in hm³" in result.stderr


def test_a_study_takes_no_inflow_for_its_evaporation(table, tmp_path, cli):
    table("inflow", {"Inflow (hm3)": 2.0, "Other (hm3)": 1.0, "Evaporation (mm)": 80.0})
    keys = 'inflow = "a.csv"\nevaporation = "a.csv"\ncapacity_hm3 = 10\nfull_area_km2 = 1'
    result = cli("check", write(tmp_path / "study.toml", f"[reservoir]\n{keys}"))
    assert "reservoir.evaporation: 'Evaporation (mm)'" in result.stdout


def test_a_storage_at_the_start_ends_the_month_before(fault, warned):
    read = partial(read_series, fault("storage-not-at-month-end") / "start.csv", "storage")
    for storage in (read(), follow(read, "the month before its date", storage_at="start")):
        assert storage["2000-12":"2001-01"].tolist() == [50, 55]
    assert read(storage_at="end")["2001-01-01"] == 50


def test_bom_may_be_a_bureau_so_it_moves_no_date(table):
    read = table("storage", {"BOM storage (hm3)": range(50, 74)})
    assert follow(read, "If it is that at the start", storage_at="end")["2001-01-01"] == 50


def test_monthly_storages_dated_the_first_are_in_doubt(table):
    read = table("storage", {"Storage (hm3)": range(50, 74)}, MONTHS.to_timestamp())
    assert follow(read, "If it is that at the start", storage_at="start")["2001-01-01"] == 51
    assert read(storage_at="end")["2001-01-01"] == 50
    assert table("storage", {"End of month storage (hm3)": 5}, MONTHS.to_timestamp())().size == 24
    last_days = MONTHS.to_timestamp(how="end").normalize()
    assert table("storage", {"Storage (hm3)": 5}, last_days)().size == 24


@pytest.mark.parametrize(
    "columns",
    [
        {"Mean storage (hm3)": 5},
        {"Almacenamiento promedio (hm3)": 5},
        {"Parameter": "Storage", "Result": 5, "Units": "hm3", "Aggregation": "average"},
    ],
)
def test_a_monthly_mean_is_no_months_end(table, columns):
    (message,) = reported(table("storage", columns))
    assert message.code == "mean_storage"
    assert not messages_of(table("storage", columns, DAYS))


def test_a_daily_storage_that_lacks_a_last_day_says_what_stands_in(table):
    storage = pd.Series(np.arange(100.0, 465), DAYS).drop(pd.Timestamp("2001-03-31"))
    read = table("storage", {"Storage (hm3)": storage}, storage.index)
    assert has(said(reported(read), "incomplete_month", months=1), "last day of .*2001-03")
    assert follow(read, "counted as missing", max_missing_days=1)["2001-03-01"] == 100 + 88
    assert has(
        said(reported(partial(read, max_missing_days=1)), "month_estimated"), "latest reading"
    )


def test_negative_days_are_counted_as_days(fault, cli):
    stderr = cli("check", fault("negative-days-called-months") / "study.toml").stderr
    assert "is negative on 5 days, first on 2016-08-03; the lowest is -6.5" in stderr
    assert "No month's total is negative" in stderr
    assert "missing" not in stderr


def test_a_negative_storage_is_named_and_can_be_made_a_gap(fault, cli):
    study = fault("negative-storage-no-date") / "study.toml"
    stderr = cli("check", study).stderr
    assert "storage.csv: 'storage_hm3' is negative (-0.51) on 2017-10-31" in stderr
    assert "set missing = [-0.51]" in stderr
    edit(study, '"storage.csv"', '{ file = "storage.csv", missing = [-0.51] }')
    assert cli("check", study).returncode == 0


@pytest.mark.parametrize(
    "keys",
    [
        'recorded_release = "a.csv"\nflood_reserve_hm3 = 1',
        '[[demand]]\nname = "town"\nseries = "a.csv"',
    ],
)
def test_a_negative_release_or_demand_is_given_in_its_files_unit(table, tmp_path, cli, keys):
    table("release", {"Inflow (cfs)": 50, "Release (cfs)": [20] * 4 + [-3.5, -8] + [20] * 18})
    study = write(tmp_path / "s.toml", f'[reservoir]\ninflow = "a.csv"\ncapacity_hm3 = 9\n{keys}')
    stderr = cli("check", study).stderr
    assert "a.csv: 'Release (cfs)' is negative in 2 months, first in 2001-05" in stderr
    assert "set missing = [-8, -3.5]" in stderr


def test_a_spike_in_the_storage_is_named_with_its_neighbours(fault, cli):
    stderr = cli("check", fault("storage-spike-unwarned") / "study.toml").stderr
    assert "39.5 on 2017-10-31, but 3.96 on 2017-10-30 and 3.97 on 2017-11-01" in stderr


@pytest.mark.parametrize("rows", [[0], [100], [100, 101], [364]])
@pytest.mark.parametrize("factor", [10, 0.1, 0, 1.5])
def test_daily_spikes_up_and_down(table, rows, factor):
    storage = LAKE.copy()
    storage[rows] *= factor
    messages = reported(table("storage", {"Storage (hm3)": storage.round(2)}, DAYS))
    (spike,) = said(messages, "storage_spike")
    assert spike.values["cell"] == f"{storage.round(2)[rows[0]]:g} on {DAYS[rows[0]]:%Y-%m-%d}"


@pytest.mark.parametrize(("row", "value"), [(6, 100.0), (3, 3.0), (12, 5.0)])
def test_monthly_spikes_up_and_down(table, row, value):
    storage = (30 + 20 * np.cos(np.arange(24) * np.pi / 6)).round(1)
    storage[row] = value
    (message,) = reported(table("storage", {"Storage (hm3)": storage}))
    assert (message.code, message.values["cell"]) == (
        "storage_spike",
        f"{value:g} in {MONTHS[row]}",
    )


def test_a_flood_that_drains_away_is_no_spike(table):
    storage = np.full(DAYS.size, 5.0)
    storage[100:130] += 40 * 0.7 ** np.arange(30)
    assert table("storage", {"Storage (hm3)": storage}, DAYS)().size == 12


@pytest.mark.parametrize(
    ("kind", "name", "usual", "odd"),
    [
        ("precipitation", "Rain (in)", 0.1, -7.25),
        ("precipitation", "Rain (mm)", 3, 8888.125),
        ("precipitation", "Rain (mm)", 3, 999.9),
        ("evaporation", "PET (mm)", 3, 77.7),
        ("temperature", "Temp (degF)", 50, 555.5),
        ("flow", "Flow (m3)", 1e5, 123456789.25),
        ("flow", "Flow (m3/s)", 5, -88),
        ("storage", "Storage (m3)", 2e10, -12345678901.5),
        ("storage", "Storage (af)", 5000, 512345.67),
    ],
)
@pytest.mark.parametrize("csv", [{}, {"sep": ";", "decimal": ","}])
def test_a_doubt_names_file_day_and_value_and_its_advice_works(table, kind, name, usual, odd, csv):
    values = (usual * (1 + 0.1 * np.sin(np.arange(DAYS.size)))).round(2)
    values[DAYS.get_loc("2001-06-17")] = odd
    read = table(kind, {name: values[::-1]}, DAYS[::-1], **csv)
    (message,) = messages_of(read)
    assert all(part in message for part in ("a.csv", "on 2001-06-17", f"missing = [{odd}]"))
    assert not [text for text in messages_of(partial(read, missing=[odd])) if "06-17" in text]


def test_an_hourly_doubt_names_its_hour(table):
    hours = pd.date_range("2001-01-01", "2001-01-31 23:00", freq="h")
    read = table("precipitation", {"Rain (mm)": np.where(hours == hours[30], -2, 0.1)}, hours)
    assert "(-2) on 2001-01-02 06:00" in messages_of(read)[0]


def test_an_impossible_maximum_is_named_and_not_the_mean(table):
    highest = np.where(DAYS == "2001-06-17", 888, 20.0)
    read = table("temperature", {"Tmin": 10.0, "Tmax": highest}, DAYS)
    (message,) = messages_of(partial(read, unit="degC"))
    assert "888 on 2001-06-17" in message
    assert "missing = [888]" in message


def test_a_doubtful_peak_is_named_by_its_year(tmp_path):
    rows = "".join(f"{year},{-5 if year == 1993 else year - 1900}\n" for year in range(1990, 2005))
    with refused("negative_values", match="-5 in 1993"):
        read_peaks(write(tmp_path / "a.csv", f"year,peak_m3s\n{rows}"))


def test_storage_at_is_only_for_a_monthly_storage(fault, cli):
    study = fault("storage-spike-unwarned") / "study.toml"
    edit(study, '"storage.csv"', '{ file = "storage.csv", storage_at = "start" }')
    assert "it is for a monthly recorded_storage" in cli("check", study).stderr


@pytest.mark.parametrize("mark", ["-", "NA", "#REF!", -999, ""])
def test_marked_months_at_either_end_are_named(table, warned, mark):
    flow = table("flow", {"Site": 7, "Flow (hm3)": [mark] * 2 + [5] * 19 + [mark] * 3})()
    assert flow.size == 19
    (message,) = said(warned, "gap_at_record_end", months=5)
    assert "(2001-01 to 2001-02 and 2002-10 to 2002-12)" in message.text
    assert "covers only 2001-03 to 2002-09" in message.text


def test_a_column_that_ends_before_its_neighbour_is_named_only_if_marked(table):
    def read(mark):
        return table("flow", {"Rain (mm)": range(50, 74), "Flow (hm3)": [5] * 20 + [mark] * 4})

    assert not reported(read(""))
    assert said(reported(read("-")), "gap_at_record_end", months=4)


@pytest.mark.parametrize(("mark", "codes"), [("", []), ("-", ["gap_at_record_end"])])
@pytest.mark.parametrize("layout", ["months across", "dates across"])
def test_empty_cells_may_pad_a_yearbook_but_marks_are_named(tmp_path, layout, mark, codes):
    cells = [mark] * 3 + ["5"] * 19 + [mark] * 2
    rows = [["Station", *MONTHS.astype(str)], ["Flow", *cells]]
    if layout == "months across":
        rows = [["Year", *MONTHS[:12].strftime("%b")], ["2001", *cells[:12]], ["2002", *cells[12:]]]
    file = write(tmp_path / "a.csv", "\n".join(map(",".join, rows)))
    messages = reported(partial(read_series, file, "flow", unit="hm3"))
    assert [message.code for message in messages] == codes
    assert all(message.numbers == {"months": 5} for message in messages)


def test_marked_days_at_the_end_are_named_at_either_step_but_not_outside_the_period(table):
    read = table("flow", {"Flow (m3/s)": np.where(DAYS.month > 10, "-", "5")}, DAYS)
    source = SeriesSource(file=read.args[0])
    for reader in (partial(read_months, source, "flow", None), partial(read_days, source)):
        assert said(reported(partial(reader, None)), "gap_at_record_end", months=2)
        assert not reported(partial(reader, ["2001-01", "2001-10"]))


def test_marked_storages_move_with_their_dates(table):
    read = table("storage", {"Storage (hm3)": [5] * 22 + ["-"] * 2})
    (message,) = reported(partial(read, storage_at="start"))
    assert "2 months (2002-10 to 2002-11)" in message.text


@pytest.mark.parametrize(
    ("kind", "columns", "title", "code"),
    [
        ("flow", {"Peak flow (m3/s)": 5}, "", "extremes_not_means"),
        ("flow", {"Caudal máximo (m3/s)": 5}, "", "extremes_not_means"),
        ("release", {"Lowest release (m3/s)": 5}, "", "extremes_not_means"),
        ("flow", {"Statistic": "maximum", "Flow (m3/s)": 5}, "", "extremes_not_means"),
        ("flow", {"Flow (m3/s)": 5}, "Monthly maximum discharge 2001-2002\n", "extremes_not_means"),
        ("flow", {"Flow (m3/s)": 5}, "Monthly minima\n", "extremes_not_means"),
        ("flow", {"Flow (m3/s)": 5}, "Statistic: maximum\n", "extremes_not_means"),
        ("precipitation", {"Highest daily rain (mm)": 30}, "", "extremes_not_means"),
        ("storage", {"Maximum storage (hm3)": 5}, "", "extremes_not_means"),
        ("storage", {"Storage capacity (hm3)": 5}, "", "capacity_not_series"),
        ("flow", {"Cumulative inflow (hm3)": [*range(1, 13)] * 2}, "", "running_total"),
        ("flow", {"Flow (hm3)": range(1, 25)}, "Inflow, year to date\n", "running_total"),
        ("precipitation", {"Pikes Peak rain (mm)": 50}, "", None),
        ("flow", {"Min River flow (hm3)": 5}, "", None),
        ("flow", {"Flow (m3/s)": 5}, "Mean, maximum and minimum flow\n", None),
        ("flow", {"Flow (m3/s)": 5}, "Flow from 15 min readings\n", None),
        ("flow", {"Mean flow (m3/s)": 5}, "Peak flow study\n", None),
        ("precipitation", {"Rain (mm)": 50}, "Rainfall and maximum temperature\n", None),
        ("precipitation", {"Precipitación acumulada (mm)": [50, 60] * 12}, "", None),
        ("storage", {"Storage (hm3)": 5}, "Lake storage (capacity 120 hm3)\n", None),
        ("demand", {"Minimum flow (m3/s)": 5}, "", None),
        ("flood curve", {"Maximum storage (hm3)": 5}, "", None),
    ],
)
def test_an_extreme_a_capacity_or_a_running_total_is_doubted(table, kind, columns, title, code):
    read = table(kind, columns, title=title)
    messages = reported(partial(read, column=list(columns)[-1]))
    assert [message.code for message in messages] == ([code] if code else [])


def test_a_yearbook_of_maxima_is_doubted(tmp_path):
    text = f"Monthly maximum discharge (m3/s)\nYear,{','.join(MONTHS[:12].strftime('%b'))}\n"
    file = write(tmp_path / "a.csv", text + "".join(f"{y}{',5' * 12}\n" for y in (2001, 2002)))
    (message,) = said(reported(partial(read_series, file, "flow")), "extremes_not_means")
    assert "Give the mean or the total of each month" in message.text


def test_a_running_total_of_flow_needs_no_name(table):
    total = np.random.default_rng(0).uniform(1, 2, DAYS.size).cumsum()
    assert said(reported(table("flow", {"Flow (hm3)": total}, DAYS)), "running_total")


def test_flood_peaks_may_call_themselves_peaks(table):
    years = pd.date_range("1990-03-05", periods=15, freq="365D")
    file = table("flow", {"Peak flow (m3/s)": range(100, 115)}, years, "Annual maxima\n").args[0]
    assert not reported(partial(read_peaks, file))
