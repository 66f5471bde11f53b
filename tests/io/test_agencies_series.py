"""Series in the agencies' layouts, with their codes. All numbers and names are invented."""

import numpy as np
import pandas as pd
import pytest

from climres import read_series
from climres.io.readers.series import read
from climres.io.source import SeriesSource
from tests.io.advice import follow
from tests.support import has, refused, said, write

DAYS = pd.date_range("2001-01-01", "2001-02-28")
CFS, CMS = 31 * 86400 * 0.3048**3 / 1e6, 31 * 0.0864
ACRE_FOOT = 43_560 * 0.3048**3 / 1e6


def days(pattern, tenth=None):
    """A row for each day, and perhaps another for 10 January."""
    patterns = [tenth if tenth and row == 9 else pattern for row in range(DAYS.size)]
    return "".join(day.strftime(f"{text}\n") for day, text in zip(DAYS, patterns, strict=True))


def ecad(element="RR", value="15", tenth=None):
    head = (
        f"Invented\n\n24-28 {element} : in 0.1\n\nSTAID, SOUID,    DATE, {element}, Q_{element}\n"
    )
    row = "  9001, 99001,%Y%m%d,"
    return head + days(f"{row}   {value},    0", tenth and row + tenth)


def cdec(sensor="15,STORAGE", value="100000, ,AF", tenth=None, station="XYZ"):
    head = (
        "STATION_ID,DURATION,SENSOR_NUMBER,SENSOR_TYPE,DATE TIME,OBS DATE,VALUE,DATA_FLAG,UNITS\n"
    )
    row = f"{station},D,{sensor},%Y%m%d 0000,%Y%m%d 0000,"
    return head + days(row + value, tenth and row + tenth)


def gsod(tenth='" 0.10","G"'):
    row = '"99999900001","%Y-%m-%d","  50.0",'
    head = '"STATION","DATE","TEMP","PRCP","PRCP_ATTRIBUTES"\n'
    return head + days(f'{row}" 0.10","G"', row + tenth)


def ghcn(rain="15", low="20", high="100", flags=",,7"):
    row = f'"USC00999999","%Y-%m-%d","{rain}","{{}}","{high}",",,7","{low}",",,7"'
    head = "STATION,DATE,PRCP,PRCP_ATTRIBUTES,TMAX,TMAX_ATTRIBUTES,TMIN,TMIN_ATTRIBUTES\n"
    return head + days(row.format(",,7"), row.format(flags))


def dly(tenth="   15  7"):
    january = "   15  7" * 9 + tenth + "   15  7" * 21
    return (
        f"USC00999999200101PRCP{january}\nUSC00999999200102PRCP{'   15  7' * 28}{'-9999   ' * 3}\n"
    )


def dwd(tenth="2.0"):
    row = "  999;%Y%m%d;3;{};  30;  4.5;eor"
    head = "STATIONS_ID;MESS_DATUM;QN_4; RSK;SHK_TAG; TMK;eor\n"
    return head + days(row.format("2.0"), row.format(tenth))


def berlin(tenth="2,50", quantity="Durchfluss in m³/s"):
    head = f'Datum;Tagesmittelwert;"Stationsnummer: 99";"{quantity}";"Fehlwerte: -777"\n'
    return head + days("%d.%m.%Y;2,50", f"%d.%m.%Y;{tenth}")


def zrxp(tenth="2.5", keywords="CNAMEQ|*|CUNITm³/s"):
    head = f"#ZRXPVERSION3014.03|*|\n#SANR17|*|RINVAL-777.0|*|\n#{keywords}|*|\n"
    head += "#LAYOUT(timestamp,value,status)|*|\n"
    return head + days("%Y%m%d120000 2.5 40", f"%Y%m%d120000 {tenth} 40")


def ehyd(tenth="2,500", series="(99,Abfluss,I,Mit,T,1,F,Z,0,,,)", unit="[m³/s]"):
    head = "Messstelle:   ;Musterbach\n  gültig seit: ;Höhe\n   01.01.1976  ;300,00\n"
    head += f"Exportzeitreihe: ;{series}\nEinheit:  ;{unit}\nWerte:\n"
    row = "%d.%m.%Y 00:00:00   ;  "
    return head + days(f"{row}2,500", row + tenth) + "01.03.2001 00:00:00   ;Lücke\n"


def usgs(tenth="10\tA"):
    names = "1_00065_00003\t1_00065_00003_cd\t2_00060_00003\t2_00060_00003_cd"
    head = f"# Invented\nagency_cd\tsite_no\tdatetime\t{names}\n5s\t15s\t20d\t14n\t10s\t14n\t10s\n"
    row = "USGS\t09999999\t%Y-%m-%d\t4.2\tA\t"
    return head + days(f"{row}10\tA", row + tenth)


def usgs_months(*series):
    head = "agency_cd\tsite_no\tparameter_cd\tts_id\tyear_nu\tmonth_nu\tmean_va\n"
    return f"{head}5s\t15s\t5s\t3n\t4s\t2s\t12n\n" + "".join(
        f"USGS\t09999999\t{code}\t1\t{year}\t{month}\t{value}\n"
        for code, year, value in series
        for month in range(1, 13)
    )


KNMI = "BRON: invented\nRH = in 0.1 mm\n\n# STN,YYYYMMDD,   TG,   RH, EV24\n\n" + days(
    "  999,%Y%m%d,   -1,   15,    8", "  999,%Y%m%d,   -1,   -1,    8"
)
KNMI_HOURS = "# STN,YYYYMMDD,   HH,    T,   RH\n" + "".join(
    f"  999,{day:%Y%m%d},{hour:5d},   45,{day.month:5d}\n" for day in DAYS for hour in range(1, 25)
)
DWD_HOURS = "STATIONS_ID;MESS_DATUM;QN_8;  R1;RS_IND;eor\n" + "".join(
    f"999;{day:%Y%m%d}{hour:02d};3;0.1;1;eor\n" for day in DAYS for hour in range(24)
)
DWD_MONTHS = (
    "STATIONS_ID;MESS_DATUM_BEGINN;MESS_DATUM_ENDE;QN_4;MO_TT;MO_RR;MX_RS;eor\n"
    "999;20010101;20010131;3;1.50;61.2;11.8;eor\n999;20010201;20010228;3;2.50;40.0;9.0;eor\n"
    "999;20010301;20010331;3;2.50;40.0;9.0;eor\n"
)
FILES = {
    "ecad rain": (ecad(), "precipitation", 46.5, "ECA&D station 9001"),
    "ecad temperature": (ecad("TG", "88"), "temperature", 8.8, "0.1 degC"),
    "knmi rain": (KNMI, "precipitation", 45, "-1, for under 0.05 mm, read as 0"),
    "knmi temperature": (KNMI, "temperature", -0.1, "KNMI station 999"),
    "knmi evaporation": (KNMI, "evaporation", 24.8, "EV24"),
    "knmi hours": (KNMI_HOURS, "precipitation", 74.4, "KNMI"),
    "ghcn rain": (ghcn(), "precipitation", 46.5, "0.1 mm"),
    "ghcn temperature": (ghcn(), "temperature", 6, "TMIN and TMAX"),
    "ghcn dly": (dly(), "precipitation", 46.5, "USC00999999"),
    "ghcn by value": (days("USC00999999,%Y%m%d,PRCP,15,,,7,"), "precipitation", 46.5, "tenths"),
    "gsod rain": (gsod(), "precipitation", 78.74, "GSOD station 99999900001"),
    "gsod temperature": (gsod(), "temperature", 10, "TEMP"),
    "dwd rain": (dwd(), "precipitation", 62, "DWD station 999"),
    "dwd temperature": (dwd(), "temperature", 4.5, "TMK"),
    "dwd hours": (DWD_HOURS, "precipitation", 74.4, "R1"),
    "dwd months": (DWD_MONTHS, "precipitation", 61.2, "MO_RR"),
    "cdec storage": (cdec(), "storage", 1e5 * ACRE_FOOT, "sensor 15 STORAGE"),
    "cdec flow": (cdec("76,INFLOW", "10, ,CFS"), "flow", 10 * CFS, "CDEC station XYZ"),
    "cdec rain": (cdec("45,PPT INC", "0.10, ,INCHES"), "precipitation", 78.74, "sensor 45"),
    "cdec temperature": (cdec("30,TEMP AV", "50, ,DEG F"), "temperature", 10, "sensor 30"),
    "berlin": (berlin(), "flow", 2.5 * CMS, "station 99"),
    "berlin's other spelling": (berlin(quantity="Durchfluss im m³/s"), "flow", 2.5 * CMS, "99"),
    "zrxp": (zrxp(), "flow", 2.5 * CMS, "ZRXP station 17; parameter Q"),
    "ehyd": (ehyd(), "flow", 2.5 * CMS, "eHYD station Musterbach; parameter Abfluss"),
    "usgs": (usgs(), "flow", 10 * CFS, "USGS site 09999999"),
    "usgs zero flow": (usgs("ZFl\tA"), "flow", 10 * CFS * 30 / 31, "00060"),
}


@pytest.fixture
def january(tmp_path):
    """The function of settings that reads January from a text."""

    def reader(text, kind):
        file = write(tmp_path / "data.txt", text)
        return lambda **settings: read_series(file, kind, **settings).get("2001-01-01", np.nan)

    return reader


@pytest.mark.parametrize("name", FILES)
def test_a_file_needs_no_setting_and_says_what_was_taken(tmp_path, name):
    text, kind, expected, taken = FILES[name]
    reading = read(SeriesSource(file=write(tmp_path / "data.txt", text)), kind)
    assert reading.series["2001-01-01"] == pytest.approx(expected)
    assert taken in reading.account


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        (ecad(tenth="-9999,    9"), "precipitation"),
        (gsod('"99.99"," "'), "precipitation"),
        (ghcn(flags=",G,7"), "precipitation"),
        (dly("-9999   "), "precipitation"),
        (dly("  900 G7"), "precipitation"),
        (dwd("-999"), "precipitation"),
        (cdec("20,FLOW", "10, ,CFS", "---, ,CFS"), "flow"),
        (cdec("20,FLOW", "10, ,CFS", "5,N,CFS"), "flow"),
        (cdec("20,FLOW", "10, ,CFS", "BRT, ,CFS"), "flow"),
        (berlin("-777"), "flow"),
        (zrxp("-777"), "flow"),
        (ehyd("Lücke"), "flow"),
        (usgs("Ice\tP"), "flow"),
    ],
    ids=lambda value: value[:12],
)
def test_a_marked_or_failed_day_is_a_gap(january, warned, text, kind):
    assert np.isnan(january(text, kind)())
    assert said(warned, "incomplete_month", months=1)


@pytest.mark.parametrize(
    ("text", "kind", "message"),
    [
        (ecad(tenth="15,    1"), "precipitation", "as suspect"),
        (gsod('" 0.10","A"'), "precipitation", "a part of the day"),
        (cdec(tenth="100000,e,AF"), "storage", "as estimated"),
        (usgs("10\tP"), "flow", "as provisional"),
    ],
    ids=lambda value: value[:12],
)
def test_a_doubted_day_is_used_with_a_warning(january, warned, text, kind, message):
    assert january(text, kind)() > 0
    assert has(said(warned, "flagged_values_used", values=1), message)


def test_extremes_are_used_with_a_warning(january, warned):
    assert january(ehyd(series="(99,Abfluss,I,Max,T,1,F,Z,0,,,)"), "flow")() > 0
    assert said(warned, "extremes_not_means")


@pytest.mark.parametrize(
    ("text", "kind", "code", "words"),
    [
        (
            ehyd(series="(99,Wasserstand,I,Mit,T,1,F,Z,0,,,)", unit="[cm]"),
            "runoff",
            "series_not_found",
            "Wasserstand",
        ),
        (
            ehyd(series="Neuschnee,I,Sum,T,1,O,Z,0,,,", unit="cm"),
            "precipitation",
            "series_not_found",
            "Neuschnee",
        ),
        (zrxp(keywords="CNAMEWasserstand|*|CUNITcm"), "runoff", "series_not_found", "Wasserstand"),
        (berlin(quantity="Wasserstand in cm"), "runoff", "series_not_found", "set column"),
        (cdec("2,RAIN", "12.5, ,INCHES"), "precipitation", "running_total", "sensor 2"),
        (cdec("18,SNOW DP", "3, ,INCHES"), "precipitation", "series_not_found", "SENSOR_NUMBER"),
        (dwd(), "runoff", "series_not_found", "set column"),
        (ghcn("1.5", "2.0", "10.0"), "precipitation", "missing_unit", "Set unit"),
        (ghcn("2", "2.2", "10.6"), "precipitation", "missing_unit", "Set unit"),
        (ecad(value="1.5"), "precipitation", "missing_unit", "Set unit"),
        (
            "Datum;Wasserstand (cm);Durchfluss\n" + days("%d.%m.%Y;85;12,5"),
            "runoff",
            "missing_unit",
            "Durchfluss",
        ),
        (
            "date,RSK,snow_depth_cm\n" + days("%Y-%m-%d,2.0,3"),
            "precipitation",
            "missing_unit",
            "'RSK'",
        ),
        (
            "45.0\n100\n1000\nYear Mnth Day Hr swe(mm) tmax(C)\n" + days("%Y %m %d 12 5.0 1.0"),
            "runoff",
            "series_not_found",
            "set column",
        ),
    ],
    ids=lambda value: value[:12],
)
def test_another_quantity_or_an_open_unit_is_refused(january, text, kind, code, words):
    with refused(code, match=words):
        january(text, kind)()


@pytest.mark.parametrize(
    ("text", "kind", "unit", "expected"),
    [(ecad(), "precipitation", "mm", 46.5), (ghcn(), "temperature", "degC", 6)],
    ids=["rain", "temperature"],
)
def test_tenths_are_tenths_though_the_plain_unit_is_set(
    january, warned, text, kind, unit, expected
):
    assert january(text, kind)(unit=unit) == pytest.approx(expected)
    assert said(warned, "values_in_tenths")


def test_advice_on_tenths(january):
    reader = january(ecad(), "precipitation")

    def read_in(unit="mm"):
        return reader(unit=unit)

    assert follow(read_in, "this format holds whole tenths", unit="0.1 mm") == pytest.approx(46.5)


def test_advice_on_several_stations(january):
    other = cdec(value="5, ,AF", station="ABC").split("\n", 1)[1]
    reader = january(cdec() + other, "storage")
    found = follow(reader, "it holds several series", where={"STATION_ID": "ABC"})
    assert found == pytest.approx(5 * ACRE_FOOT)


def test_advice_on_an_unknown_parameter(january):
    reader = january(zrxp(keywords="CNAMEPortada|*|CUNITm3/s"), "flow")
    found = follow(reader, "If one of them is, set where to that ", where={"CNAME": "Portada"})
    assert found == pytest.approx(2.5 * CMS)


def test_advice_on_two_gauges_of_one_site(january):
    reader = january(usgs().replace("00065", "00060"), "flow")
    found = follow(reader, "no single column is known", column="1_00060_00003 flow")
    assert found == pytest.approx(4.2 * CFS)


@pytest.mark.parametrize("where", [{}, {"parameter_cd": "00060"}])
@pytest.mark.parametrize("year_of_stage", [2001, 2002])
def test_usgs_monthly_means_of_another_parameter_are_left_out(tmp_path, year_of_stage, where):
    text = usgs_months(("00065", year_of_stage, 4.2), ("00060", 2001, 500))
    flow = read_series(write(tmp_path / "months.rdb", text), "flow", where=where)
    assert flow.size == 12
    assert flow.iloc[0] == pytest.approx(500 * CFS)


def test_nines_in_a_studys_inflow_are_named(cli, tmp_path):
    months = pd.date_range("1980-10", periods=120, freq="MS")
    flow = pd.Series(np.random.default_rng(1).gamma(3, 15, 120).round(2), months, name="flow_hm3")
    flow.iloc[[5, 50, 90]] = 9999
    flow.to_csv(tmp_path / "q.csv", index_label="month", date_format="%Y-%m")
    study = '[reservoir]\ninflow = "q.csv"\ncapacity_hm3 = 400\n'
    study += '[[demand]]\nname = "town"\nannual_hm3 = 450\n'
    assert "set missing = [9999]" in cli("check", write(tmp_path / "study.toml", study)).stderr


def test_usgs_instantaneous_values_cross_the_end_of_summer_time(tmp_path):
    hours = pd.date_range("2001-10-01 01:00", "2001-11-30 23:00", freq="h", tz="America/New_York")
    text = "agency_cd\tsite_no\tdatetime\ttz_cd\t1_00060\t1_00060_cd\n5s\t15s\t20d\t6s\t14n\t10s\n"
    text += "".join(hours.strftime("USGS\t09\t%Y-%m-%d %H:%M\t%Z\t%m\tA\n"))
    flow = read_series(write(tmp_path / "hours.rdb", text), "flow")
    assert flow["2001-11-01"] == pytest.approx(11 * CFS * 30 / 31)
