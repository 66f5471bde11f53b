"""Titles and notes that change what a table's numbers mean. All the data are invented."""

import pandas as pd
import pytest

import climres
from tests.support import refused, said, write

MONTHS = "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec"
NAMES = f"Year,{MONTHS}"
ACRE_FOOT_HM3 = 1233.48184e-6


def months(year, cells="353"):
    return [f"{year}-{month:02d},{cells}" for month in range(1, 13)]


def years(*labels):
    return [f"{year}{',35' * 12}" for year in labels]


def days_by_months(year):
    lengths = pd.period_range(f"{year}-01", periods=12, freq="M").days_in_month
    rows = [[str(day), *("35" if day <= n else "" for n in lengths)] for day in range(1, 32)]
    return [f"Year {year}", f"Day,{MONTHS}", *map(",".join, rows)]


@pytest.fixture
def flow(tmp_path):
    def read(*lines, **settings):
        return climres.read_series(write(tmp_path / "a.csv", "\n".join(lines)), "flow", **settings)

    return read


@pytest.mark.parametrize("names", [[NAMES], []])
@pytest.mark.parametrize(
    ("title", "code"),
    [
        ("Monthly storage (hm3)", "mixed_quantities"),
        ("Monthly release (hm3)", "mixed_quantities"),
        ("Water level (m)", "mixed_quantities"),
        ("Monthly inflow (ML)", "mixed_units"),
        ("Monthly inflow, ML", "mixed_units"),
        ("Monthly inflow in mm", "mixed_units"),
        ("Monthly inflow (1000 m3)", "mixed_units"),
        ("Unit: m3/s", "mixed_units"),
    ],
)
def test_a_second_table_of_something_else(flow, names, title, code):
    with refused(code, match="a file of its own", line=6):
        flow("Monthly inflow (hm3)", NAMES, *years(2001, 2002), "", title, *names, *years(2003))


def test_a_second_table_under_a_title_that_covers_both(flow):
    first = ["Inflow and storage (hm3)", "Inflow", NAMES, *years(2001, 2002)]
    with refused("mixed_quantities", line=6):
        flow(*first, "Storage", NAMES, *years(2003, 2004))


@pytest.mark.parametrize("top", [["Date,Inflow", ",cfs"], ["Dam", "Date,Inflow (cfs)"]])
@pytest.mark.parametrize(
    "remark",
    [
        ",m3/s",
        ",(m³/s)",
        "Values below in m3/s",
        "# from here on in cubic metres per second.",
        "Unit changed from cfs to m3/s in 2002",
        "From 2002 m3/s",
        "Tag,flow_m3s",
        "Values below in thousands",
    ],
)
def test_another_unit_further_down(flow, top, remark):
    with refused("mixed_units", line=15):
        flow(*top, *months(2001), remark, *months(2002, "10"))


def test_units_that_change_places(flow):
    first = ["Date,Inflow,Spill", ",cfs,m3/s", *months(2001, "353,1")]
    with refused("mixed_units", match="unit m3/s, but the rows above are in cfs", line=15):
        flow(*first, ",m3/s,cfs", *months(2002, "10,35"), column="Inflow")


def test_a_daily_page_of_another_quantity(flow):
    first = ["Daily inflow (ML)", *days_by_months(2001)]
    with refused("mixed_quantities", line=35):
        flow(*first, "Daily storage (ML)", *days_by_months(2002))
    total = "Annual runoff (mm) 412"
    assert flow(*first, total, "Daily inflow (ML)", *days_by_months(2002)).count() == 24


@pytest.mark.parametrize(
    "remark",
    [
        ",ft3/s",
        "Values in cubic feet per second",
        "No flow in a dry year",
        "Rain gauge replaced",
        "Gauge moved 200 m downstream",
        "Peak of 100 m3/s on 3 May",
        "Datum in feet",
        "Checked by ML",
        "Converted from m3/s",
        "To convert to m3/s multiply by 0.0283",
        "Thousands of fish died",
    ],
)
def test_a_note_that_changes_nothing(flow, remark):
    assert flow("Date,Inflow (cfs)", *months(2001), remark, *months(2002)).count() == 24


@pytest.mark.parametrize(
    "titles",
    [
        ["Monthly inflow (hm3)"],
        ["Monthly inflow (MCM), page 2"],
        ["Monthly flow (continued)"],
        ["* Affected by snow", "(c) Water Board"],
        ["Rainfall is in mm", "Monthly inflow (hm3)"],
    ],
)
def test_a_page_that_goes_on(flow, titles):
    first = ["Monthly inflow (hm3)", NAMES, *years(2001, 2002)]
    assert flow(*first, *titles, NAMES, *years(2003, 2004)).count() == 48


@pytest.mark.parametrize("title", ["Monthly generation (GWh)", "Lake surface (ha)", "Inflow (MGD)"])
def test_a_title_that_cannot_be_compared_is_named(flow, warned, title):
    flow("Monthly inflow (hm3)", NAMES, *years(2001, 2002), title, NAMES, *years(2003, 2004))
    assert "line 5" in said(warned, "title_changes")[0].text


def test_a_unit_that_only_the_lower_rows_have_is_named(flow, warned):
    flow("Date,Inflow", *months(2001), "Values below in m3/s", *months(2002), unit="cfs")
    assert "line 14" in said(warned, "unit_further_down")[0].text


def test_a_footnote_that_gives_some_years_another_unit_is_named(flow, warned):
    flow("Date,Inflow (cfs)", *months(2001), *months(2002), "Values from 2002 are in m3/s.")
    assert "line 26" in said(warned, "unit_further_down")[0].text


@pytest.mark.parametrize("line", [1, 2, 14])
@pytest.mark.parametrize(
    "remark",
    [
        "All figures in thousands",
        "# Values in millions unless stated",
        "Inflow in thousands of acre-feet",
        '"Volumes in 1,000 acre-feet"',
        "(000s)",
        ",(thousands)",
        ",x1000",
        "Values × 10³",
        "Multiply all values by 1000",
        "Scale factor: 0.1",
        "Angaben in Tausend",
        "Cifras en miles",
    ],
)
def test_a_multiplier_in_a_title_or_a_note_asks_for_the_unit(flow, warned, remark, line):
    lines = ["Date,Inflow (acre-feet)", *months(2001)]
    lines.insert(line - 1, remark)
    with refused("multiplier_in_title", match='Set unit .*"1000 acre-feet"', line=line):
        flow(*lines)
    assert flow(*lines, unit="acre-feet").to_numpy() == pytest.approx(353 * ACRE_FOOT_HM3)
    assert not warned
    assert flow(*lines, unit="1000 acre-feet").to_numpy() == pytest.approx(353e3 * ACRE_FOOT_HM3)
    assert not said(warned, "multiplier_in_title")


@pytest.mark.parametrize(
    ("title", "unit"),
    [
        ("All figures in thousands", "TAF"),
        ("Volumes in thousands of acre-feet", "KAF"),
        ("Volumes in million cubic metres", "hm3"),
        ("Volumes in thousands of acre-feet", "cfs"),
        ("Storage in thousands", "cfs"),
        ("Rainfall in tenths of mm", "cfs"),
        ("Costs in millions of dollars", "cfs"),
        ("To convert to m3/s multiply by 0.001", "l/s"),
        ("Thousand Oaks", "cfs"),
        ("Distance in miles", "cfs"),
        ("Serves 10 000 people", "cfs"),
        ("A flood of 1 in 100 years", "cfs"),
        ("Grid of 10 x 10 km", "cfs"),
    ],
)
def test_a_title_that_scales_nothing(flow, title, unit):
    lines = [f"Date,Inflow ({unit})", *months(2001)]
    assert flow(title, *lines).equals(flow(*lines))


def test_a_unit_that_is_set_without_the_titles_multiplier_is_doubted(flow, warned):
    lines = ["All figures in thousands", "Date,Inflow", *months(2001)]
    flow(*lines, unit="thousand acre-feet")
    assert not warned
    flow(*lines, unit="acre-feet")
    assert said(warned, "multiplier_in_title", line=1)
