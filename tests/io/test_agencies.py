"""Agency formats: invented files in their layouts, and published files where they are at hand."""

import pandas as pd
import pytest

from climres import read_series
from tests.support import outside, refused, write

pytestmark = pytest.mark.usefixtures("warned")

JANUARY = pd.date_range("2001-01-01", "2001-01-31")
CFS, CMS = 31 * 86400 * 0.3048**3 / 1e6, 31 * 0.0864
GRDC = "# Title: GRDC STATION DATA FILE\n# Data Set Content: MEAN {} DISCHARGE\n# DATA\n"


def rows(pattern):
    return "".join(day.strftime(pattern) + "\n" for day in JANUARY)


@pytest.mark.parametrize(
    ("text", "hm3"),
    [
        (
            "# USGS\nagency_cd\tsite_no\tdatetime\t7_00060_00003\t7_00060_00003_cd\n"
            "5s\t15s\t20d\t14n\t10s\n" + rows("USGS\t01234567\t%Y-%m-%d\t10\tA"),
            10 * CFS,
        ),
        (
            GRDC.format("DAILY") + "YYYY-MM-DD;hh:mm; Value\n" + rows("%Y-%m-%d;--:--;  10.000"),
            10 * CMS,
        ),
        (
            GRDC.format("DAILY")
            + "YYYY-MM-DD;hh:mm; Original; Calculated; Flag\n"
            + rows("%Y-%m-%d;--:--; 10.000; -999.000; -999"),
            10 * CMS,
        ),
        (
            GRDC.format("MONTHLY") + "YYYY-MM-DD;hh:mm; Original; Calculated; Flag\n"
            "2001-01-01;--:--; -999.000; 10.000; 100\n2001-02-01;--:--; 3.000; -999.000; 0\n",
            10 * CMS,
        ),
        (
            "file,timestamp,2020-01-01\ndataType,id,gdf\ndataType,parameter,Flow\ndataType,units,m3/s\n"
            "data,first,2001-01-01\n" + rows("%Y-%m-%d,10.000"),
            10 * CMS,
        ),
        (rows("01234567 %Y %m %d    10.00 A"), 10 * CFS),
    ],
    ids=["usgs", "grdc day", "grdc old day", "grdc month", "nrfa", "camels"],
)
def test_formats_are_known_by_content_and_bring_their_unit(tmp_path, text, hm3):
    assert read_series(write(tmp_path / "data", text), "flow")["2001-01-01"] == pytest.approx(hm3)


@pytest.mark.parametrize(
    ("file", "settings", "month", "value"),
    [
        ("usgs_dv_03335000.rdb", {}, "1996-02", 19.418),
        ("nrfa_39105_gdf.csv", {}, "2003-01", 46.975),
        ("wide_G1H020_monthly.csv", {"unit": "hm3"}, "1966-10", 9.36),
        ("wide_G1H020_monthly.csv", {"unit": "hm3"}, "1967-04", 9.1),
    ],
)
def test_published_flow_files(file, settings, month, value):
    series = read_series(outside("files", file), "flow", **settings)
    assert series[f"{month}-01"] == pytest.approx(value, abs=5e-4)


def test_a_published_file_without_a_unit_says_so():
    with refused("missing_unit"):
        read_series(outside("files", "wide_G1H020_monthly.csv"), "flow")


def test_camels_forcing_equals_a_plain_reading():
    file = outside("files", "01022500_lump_cida_forcing_leap.txt")
    days = pd.read_csv(file, sep=r"\s+", skiprows=3).iloc[:31]
    assert read_series(file, "precipitation").iloc[0] == pytest.approx(days.iloc[:, 5].sum())
    assert read_series(file, "temperature").iloc[0] == pytest.approx(
        days.iloc[:, 8:10].mean(axis=None)
    )


@pytest.mark.parametrize(
    ("kind", "variable", "how"),
    [
        ("precipitation", "total_precipitation_sum", "sum"),
        ("temperature", "temperature_2m_mean", "mean"),
        ("runoff", "streamflow", "sum"),
    ],
)
def test_caravan_equals_a_plain_reading(kind, variable, how):
    import xarray as xr

    file = outside("files", "caravan_camelsaus_102101A.nc")
    with xr.open_dataset(file) as data:
        expected = data[variable].to_series().astype(float)["1995-02"].agg(how)
    assert read_series(file, kind)["1995-02-01"] == pytest.approx(expected)
