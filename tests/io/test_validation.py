"""Plausibility, the choice of a column, and advice that works."""

from functools import partial

import numpy as np
import pandas as pd
import pytest

import climres
from climres import Change, Geometry, Reservoir
from climres.api.studies import open_study
from climres.core.errors import collect_warnings
from climres.io.readers.daily import read_days
from climres.io.source import SeriesSource
from tests.io.advice import follow, messages_of, reported
from tests.support import has, outside, refused, said, weather, write

FORCING = weather(12)
RAIN, TEMP = (FORCING[name].to_series() for name in ("precip_mm", "temp_c"))
DAYS = pd.date_range("2001-01-01", "2001-12-31")


@pytest.fixture
def reader(tmp_path):
    """A function that reads a file of these columns, given its settings."""

    def make(kind, **columns):
        pd.DataFrame(columns).to_csv(tmp_path / "s.csv", index_label="date")
        return partial(climres.read_series, tmp_path / "s.csv", kind)

    return make


def with_value(series, value, at=20):
    return series.mask(series.index == series.index[at], value)


def assert_same(found, expected):
    np.testing.assert_allclose(found, expected, rtol=1e-9)


def test_advice_on_a_unit_of_temperature(reader):
    read = reader("temperature", temp_c=TEMP + 273.15)
    assert_same(follow(read, "which no place on Earth has", unit="K"), TEMP)
    tenths = reader("temperature", temp_c=4 * TEMP.clip(0))
    (message,) = reported(tenths)
    assert message.values["proposed_units"] == ("degF", "0.1 degC")
    assert 'set unit = "degF"' in message.text
    assert_same(follow(tenths, "If the values are in ", unit="0.1 degC"), 0.4 * TEMP.clip(0))
    cold = (TEMP - 14).clip(upper=8)
    assert_same(
        follow(reader("temperature", temp_c=1.8 * cold + 32), "Are these maxima", unit="degF"), cold
    )


def test_advice_on_a_unit_of_depth(reader):
    rate = RAIN / RAIN.index.days_in_month
    assert_same(follow(reader("precipitation", rain_mm=rate), "a daily rate", unit="mm/day"), RAIN)
    metres = reader("precipitation", tp_m=rate / 1000)
    assert 'set unit = "m/day"' in messages_of(metres)[0]
    assert_same(follow(metres, "a daily rate", unit="m/day"), RAIN)
    assert_same(follow(reader("precipitation", rain_mm=RAIN / 25.4), "are inches", unit="in"), RAIN)
    assert_same(follow(reader("precipitation", rain_in=RAIN), "are millimetres", unit="mm"), RAIN)
    assert_same(follow(reader("precipitation", rain_mmd=RAIN), "and no rate", unit="mm"), RAIN)
    days = pd.Series(15.0, DAYS)
    found = follow(reader("precipitation", rain_mm=days), "tenths of a millimetre", unit="0.1 mm")
    assert found.iloc[0] == 46.5
    assert follow(reader("precipitation", rr=days), "gives no unit", unit="0.1 mm").iloc[0] == 46.5
    assert_same(follow(reader("evaporation", pet_mm=-RAIN), "mostly negative", unit="-1 mm"), RAIN)


def test_advice_on_a_unit_of_flow(reader):
    assert_same(follow(reader("flow", flow_hm3=1e6 * RAIN), "the Amazon", unit="m3"), RAIN)
    assert_same(follow(reader("flow", flow_c=RAIN), "is not a unit of", unit="hm3"), RAIN)
    assert_same(follow(reader("flow", flow_mm=RAIN), "area is needed", area_km2=1000), RAIN)
    assert_same(reader("runoff", ro_m=RAIN / 1000)(), RAIN)
    inflow = reader("flow", Q_in=pd.Series(0.25, DAYS))
    assert follow(inflow, "the one that its source states", unit="m3/s").iloc[0] == pytest.approx(
        0.6696
    )


@pytest.mark.parametrize(
    ("kind", "column", "series", "mark", "code"),
    [
        ("flow", "flow_hm3", RAIN, 9999, "all_nines"),
        ("precipitation", "rain_mm", RAIN, 999.9, "all_nines"),
        ("flow", "flow_hm3", RAIN, 4321, "outlier"),
        ("precipitation", "rain_mm", RAIN, -8, "negative_values"),
        ("temperature", "temp_c", TEMP, 99.9, "impossible_temperature"),
        ("temperature", "temp_c", TEMP, -22, "temperature_anomaly"),
        ("precipitation", "rain_in", pd.Series(0.1, DAYS), 99.99, "impossible_depth"),
        ("precipitation", "rain_mm", pd.Series(2.5, DAYS), 888, "outlier"),
        ("temperature", "temp_c", pd.Series(2.5, DAYS), 77, "impossible_temperature"),
        ("evaporation", "pet_mm", pd.Series(2.5, DAYS), 88, "impossible_depth"),
        ("flow", "flow_m3s", pd.Series(40.0, DAYS), -777, "negative_values"),
        ("flow", "flow_m3s", pd.Series(40.0, DAYS), -1, "negative_values"),
    ],
)
def test_one_odd_value_is_named_at_the_records_own_step(reader, kind, column, series, mark, code):
    gap = messages_of(expected := reader(kind, **{column: with_value(series, np.nan)}))
    with collect_warnings():
        expected = expected()
    read = reader(kind, **{column: with_value(series, mark)})
    assert has(said(reported(read), code), rf"set missing = \[{mark}\]")
    assert_same(follow(read, "marks a gap, set missing = [", missing=[mark]), expected)
    assert messages_of(partial(read, missing=[mark])) == gap


def test_a_value_outside_the_period_raises_no_alarm(tmp_path):
    with_value(RAIN, -8, at=0).rename("flow_hm3").to_csv(tmp_path / "q.csv")
    keys = '[reservoir]\ninflow = "q.csv"\ncapacity_hm3 = 90\n[storage_yield]'
    assert not open_study(
        write(tmp_path / "s.toml", f'period = ["1981-10", "1992-09"]\n{keys}')
    ).messages


def test_advice_on_missing_days_and_gaps(reader, tmp_path):
    days = pd.Series(2.0, DAYS)
    read = reader("precipitation", rain_mm=days[days.index.day > 1])
    assert follow(read, "Raise max_missing_days", max_missing_days=1).iloc[0] == pytest.approx(62)
    read = reader("precipitation", rain_mm=with_value(days, np.nan, 40))
    assert follow(read, "counted as missing", max_missing_days=1).iloc[1] == pytest.approx(56)

    def daily(**settings):
        return read_days(SeriesSource(file=tmp_path / "s.csv", **settings), None).series

    reader("flow", flow_m3s=with_value(days, np.nan))
    assert_same(follow(daily, "or set fill_gaps = ", fill_gaps=1), days * 0.0864)
    reader("flow", flow_mm=days)
    assert_same(follow(daily, "so set area_km2", area_km2=500), days / 2)

    read = reader("flow", flow_hm3=with_value(RAIN * 0 + 9, np.nan))

    def operated(**settings):
        return climres.operate(read(**settings), Reservoir(9), climres.Demand("a", 1)).inflow_hm3

    assert follow(
        operated, "fill_gaps where the series is read", fill_gaps=1
    ).mean() == pytest.approx(9)


def test_advice_on_dates_and_stations(tmp_path):
    rows = [f"{s},2001-{m:02d},{10 * s}" for s in (5, 6) for m in range(1, 13)]
    file = write(tmp_path / "s.csv", "\n".join(["station,month,rain_mm", *rows]))
    read = partial(climres.read_series, file, "precipitation")
    assert follow(read, "several stations, set where", where={"station": 6}).iloc[0] == 60
    days = pd.date_range("2001-01-01", periods=15, freq="5D").strftime("%Y-%m-%d")
    write(file, "\n".join(["date,rain_mm", *(f"{day},1" for day in days)]))
    with refused("unsupported_time_step", days=5):
        read()


@pytest.mark.parametrize(
    ("kind", "other"),
    [
        ("flow", "Wasserstand (cm)"),
        ("runoff", "swe(mm)"),
        ("precipitation", "snow_depth_cm"),
        ("precipitation", "rain_days"),
        ("temperature", "soil_temp_c"),
        ("temperature", "dewpoint (degC)"),
        ("flow", "baseflow_m3s"),
    ],
)
def test_no_column_is_taken_for_its_unit(reader, kind, other):
    for columns in ({other: RAIN / 10}, {other: RAIN / 10, "x": RAIN / 20}):
        with refused("series_not_found"):
            reader(kind, **columns)()


def test_advice_on_the_column(reader):
    read = reader("precipitation", x=RAIN, snow_depth_cm=RAIN / 9)
    assert_same(follow(partial(read, unit="mm"), "If one of them is, set column", column="x"), RAIN)
    read = reader("precipitation", rain_a_mm=RAIN, rain_b_mm=2 * RAIN)
    assert_same(follow(read, "could hold the ", column="rain_a_mm"), RAIN)
    read = reader("precipitation", temp_c=TEMP, **{"opad (mm)": RAIN})
    assert_same(follow(read, "or to take another, set column", column="opad"), RAIN)


def test_read_says_what_it_took(reader, cli, tmp_path):
    reader("flow", Durchfluss=RAIN, **{"Wasserstand (cm)": RAIN})
    result = cli("read", tmp_path / "s.csv", "--as", "flow", "--unit", "m3/s")
    assert "Took 'Durchfluss', read as m3/s, monthly" in result.stderr


def test_a_month_end_stamp_without_a_time_zone_stays_in_its_month_with_a_warning(reader, warned):
    late = RAIN.set_axis(RAIN.index + pd.offsets.MonthEnd(0) + pd.Timedelta(hours=23))
    assert reader("precipitation", rain_mm=late)().index[0] == RAIN.index[0]
    assert has(said(warned, "month_end_stamps"), "23:00")


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ([1.1, 1.05, 0.95, 0.9, 0.8, 0.7, 0.65, 0.7, 0.8, 0.9, 1, 1.08], "factors"),
        (1.1, "factors"),
        (-0.1, "fractions"),
        ([95, 90, 85, 80, 80, 80, 90, 95, 100, 105, 110, 100], "shares of the baseline"),
        (1, None),
        (-10, None),
        ([5, 3, 1, 0, -2, -9, -20, -15, -4, 1, 2, 4], None),
    ],
)
def test_changes_in_precipitation_that_are_not_in_per_cent(tmp_path, values, words):
    table = {"scenario": "a", "horizon": 2050, "month": range(1, 13), "temp_change_c": 0}
    pd.DataFrame(table | {"precip_change_pct": values}).to_csv(tmp_path / "c.csv", index=False)
    FORCING.to_dataframe().to_csv(tmp_path / "w.csv")
    write(tmp_path / "p.toml", 'model = "gr2m"\npet = "exponential"\nx1_mm = 300\nx2 = 1')
    keys = 'model.parameters = "p.toml"\n[catchment]\narea_km2 = 9\nprecipitation = "w.csv"\n'
    keys += f'temperature = "w.csv"\n[[climate.what_if]]\nname = "a"\nprecip_change_pct = {values}'
    for messages in (
        reported(lambda: climres.read_changes(tmp_path / "c.csv")),
        reported(lambda: climres.apply_change(FORCING, Change("a", 0, values))),
        open_study(write(tmp_path / "s.toml", keys)).messages,
    ):
        looks = [message.values["look"] for message in said(messages, "not_per_cent")]
        assert set(looks) == ({words} if words else set())


@pytest.mark.parametrize(
    ("millimetres", "code"),
    [
        (110, None),
        (-110, "negative_evaporation"),
        (3.6, "low_yearly_depth"),
        (1320, "doubtful_unit"),
    ],
)
def test_lake_evaporation_that_is_not_a_months(tmp_path, millimetres, code):
    (RAIN / 8).rename("flow_hm3").to_csv(tmp_path / "q.csv")
    write(tmp_path / "g.csv", "volume_hm3,area_km2\n0,0\n90,9")
    keys = (
        f'inflow = "q.csv"\ncapacity_hm3 = 90\ngeometry = "g.csv"\nevaporation_mm = {millimetres}'
    )
    lake = Reservoir(90, geometry=Geometry([0, 90], [0, 9]), evaporation_mm=millimetres)
    for messages in (
        open_study(write(tmp_path / "s.toml", f"[reservoir]\n{keys}\n[storage_yield]")).messages,
        open_study(write(tmp_path / "s.toml", f'[[system.node]]\nname = "a"\n{keys}')).messages,
        reported(lambda: climres.operate(RAIN, lake, climres.Demand("a", 9))),
    ):
        assert said(messages, code, yearly=12 * abs(millimetres)) if code else not messages


def test_real_records_raise_no_false_alarm():
    kinds = {"precip_mm": "precipitation", "temp_c": "temperature", "flow_mm": "runoff"}
    kinds["pet_mm"] = "evaporation"
    files = [
        file for name in ("catchments", "long_records") for file in outside(name).glob("*_*.csv")
    ]
    alarms = []
    for file in files:
        table = pd.read_csv(file, index_col=0, parse_dates=True)
        for column in table:
            messages = reported(partial(climres.read_series, table[column], kinds[column]))
            alarms += [f"{file.name}: {m}" for m in messages if m.code != "gap_in_record"]
    assert len(files) > 300
    assert not alarms


@pytest.mark.parametrize(("area", "doubted"), [("area_km2", False), ("area_m2", True)])
def test_a_lake_of_an_impossible_depth_is_doubted(tmp_path, area, doubted):
    file = write(tmp_path / "g.csv", f"volume_hm3,{area}\n0,0\n90,9")
    assert bool(said(reported(lambda: climres.read_geometry(file)), "doubtful_unit")) == doubted
