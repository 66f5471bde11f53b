"""One series, saved in the ways that people save them."""

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from climres import InputError, read_series
from climres.core.errors import collect_warnings
from climres.io import limits
from tests.support import has, monthly, refused, said, write

RAIN = "precipitation"
SERIES = monthly(np.round(np.random.default_rng(0).gamma(1, 450, 36), 1), "1990-10")


@pytest.fixture
def read(tmp_path, warned):
    def from_text(text, kind="precipitation", encoding="utf-8", **settings):
        (tmp_path / "in.csv").write_bytes(text.encode(encoding))
        return read_series(tmp_path / "in.csv", kind, **settings)

    return from_text


def table(head="month,precip_mm", date="%Y-%m", sep=",", number=str, series=SERIES):
    rows = [f"{month.strftime(date)}{sep}{number(value)}" for month, value in series.items()]
    return "\n".join([head, *rows, ""])


def days(start, end, value, head="date,precip_mm"):
    return table(head, "%Y-%m-%d", series=pd.Series(value, pd.date_range(start, end)))


def comma(value):
    return f"{value:,.1f}".translate(str.maketrans(",.", ".,"))


def year_rows(label):
    rows = SERIES.to_numpy().reshape(3, 12)
    lines = [",".join(map(str, [label(1990 + n), *row, row.sum()])) for n, row in enumerate(rows)]
    return "\n".join(
        ["Rain (mm)", "Year,Oct,Nov,Dec,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Total", *lines]
    )


def same(series):
    np.testing.assert_array_equal(series.index, SERIES.index)
    np.testing.assert_allclose(series, SERIES, rtol=1e-12)


FORMS = {
    "plain": table(),
    "windows": table().replace("\n", "\r\n"),
    "old mac": table().replace("\n", "\r"),
    "tabs": table("Month\tPRECIP (MM)", sep="\t"),
    "spaces": table("month  precip_mm", sep="   "),
    "german": table("Datum;Niederschlag [mm]", "%d.%m.%Y", ";", comma),
    "thousands": table(number=lambda value: f'"{value:,.1f}"'),
    "american": table(date="%m/%d/%Y"),
    "british": table(date="%d/%m/%Y"),
    "named months": table(date="%b-%y"),
    "long months": table(date="%B %Y"),
    "compact": table(date="%Y%m"),
    "stamped": table(date="%Y-%m-15T12:00:00"),
    "separate": table("year,month,precip_mm", "%Y,%m"),
    "titled": "Station 17, monthly rain\n\n# checked\n"
    + table("month,rain\n,mm")
    + "\n,\nTotal,5\n",
    "unsorted": table(series=SERIES.sample(frac=1, random_state=1)),
    "a row a year": year_rows(lambda year: f"{year}/{(year + 1) % 100}"),
    "inches": table("month,rain_in", number=lambda value: repr(value / 25.4)),
}


@pytest.mark.parametrize("form", FORMS)
def test_ordinary_files_give_the_clean_result(read, form):
    same(read(FORMS[form]))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252", "utf-32"])
def test_encodings(read, encoding):
    same(read(table("mois;précipitation (mm)", sep=";"), encoding=encoding))


def test_a_workbook_with_several_sheets_asks_for_one(tmp_path):
    book = openpyxl.Workbook()
    for sheet, factor in ((book.active, 2), (book.create_sheet("Rain"), 1)):
        for row in [["Title"], [], ["month", "precip_mm"], *(SERIES * factor).items()]:
            sheet.append(row)
    book.save(tmp_path / "in.xlsx")
    same(read_series(tmp_path / "in.xlsx", "precipitation", sheet="rain"))
    with refused("several_sheets", match="Set sheet to 'Sheet' or 'Rain'"):
        read_series(tmp_path / "in.xlsx", "precipitation")


def test_a_flux_counts_the_days_of_each_month(read):
    series = read(table("month,pr", series=monthly([3e-5] * 38, "2001-01")), unit="kg m-2 s-1")
    assert series.iloc[[0, 1, 37]].tolist() == pytest.approx([80.352, 72.576, 75.168])


def test_discharge_needs_an_area_to_become_a_depth(read):
    text = "month,Q (m3/s)\n2001-01,10\n2001-02,10\n"
    assert read(text, "runoff", area_km2=500).tolist() == pytest.approx([53.568, 48.384])
    with refused("missing_key", match="set area_km2"):
        read(text, "runoff")


def test_days_and_hours_add_up_to_months(read):
    assert read(days("2001-01-01", "2001-02-28", 2, "date,flow_hm3"), "flow").sum() == 118
    hours = pd.Series(0.1, pd.date_range("2001-01-01", "2001-02-28 23:00", freq="h"))
    assert read(table("time,rain_mm", "%Y-%m-%d %H:%M", series=hours)).tolist() == pytest.approx(
        [74.4, 67.2]
    )


def test_mean_temperature_from_minimum_and_maximum(read):
    series = read("month,tmin_F,tmax_F\n2001-01,32,68\n2001-02,41,77\n", "temperature")
    assert series.tolist() == pytest.approx([10, 15])


def test_missing_days_make_a_gap_never_a_short_sum(read, warned):
    text = days("2001-01-01", "2001-02-08", 2) + days("2001-03-01", "2001-03-31", 2, "")
    np.testing.assert_array_equal(read(text), [62, np.nan, 62])
    assert has(said(warned, "incomplete_month", months=1), "2001-02")
    assert read(text, max_missing_days=20).iloc[1] == pytest.approx(56)


@pytest.mark.parametrize("marker", ["-999", "NA", "", "-", "#N/A", "-9999.0"])
def test_a_marker_is_a_reported_gap(read, warned, marker):
    series = read(f"month,flow_hm3\n2001-01,10\n2001-02,{marker}\n2001-03,14\n", "flow")
    assert series.mean() == 12
    assert has(said(warned, "gap_in_record", months=1), "2001-02")


@pytest.mark.parametrize(
    ("text", "kind", "code", "words"),
    [
        ("date,rain_mm\n01/02/1990,1\n01/03/1990,2\n", RAIN, "ambiguous_date", "date_order"),
        ("month,rain\n2001-01,1\n2001-02,2\n", RAIN, "missing_unit", "'rain'"),
        ("month,rain_mm\n2001-01,1\n2001-01,2\n2001-02,2\n", RAIN, "repeated_date", "2001-01"),
        (
            "month,temp_c\n2001-01,281\n2001-02,283\n",
            "temperature",
            "impossible_temperature",
            "kelvin",
        ),
        ("month,rain_mm\n2001-01,1\n2001-02,1O\n2001-03,2\n", RAIN, "not_a_number", "line 3: '1O'"),
        (
            "month,rain_mm\n2001-01,1\n2001-02,1,5\n2001-03,2\n",
            RAIN,
            "misaligned_row",
            "line 3 has 3",
        ),
        ("month,rain_mm\n2001-01,1\n2001-13,5\n2001-03,2\n", RAIN, "impossible_date", "line 3:"),
        ("month,rain_mm\n2001-01,1\n2001-02,2\n", "flow", "series_not_found", "the flow"),
        (year_rows(str), RAIN, "ambiguous_water_year", "year_label"),
        ("", "flow", "no_rows", "empty"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_named(read, text, kind, code, words):
    with refused(code, match=words):
        read(text, kind)


def test_a_daily_rate_taken_for_a_monthly_total_is_flagged(read, warned):
    read(table(series=monthly([2.1] * 24)))
    assert has(said(warned, "low_yearly_depth"), "daily rate")


@pytest.mark.parametrize(("limit", "unit"), [("ROWS", "rows"), ("CELLS", "cells")])
def test_too_large_a_table_is_refused(read, monkeypatch, limit, unit):
    monkeypatch.setattr(limits, limit, 20)
    with refused("too_large", match=f"{unit} or more", limit=20):
        read(table())


def test_too_large_a_file_is_refused_unread(tmp_path):
    with write(tmp_path / "in.csv", table()).open("r+b") as file:
        file.truncate(limits.FILE_BYTES + 1)
    with refused("too_large", limit=limits.FILE_BYTES):
        read_series(tmp_path / "in.csv", "precipitation")


def test_a_workbook_that_unpacks_too_far_is_refused(tmp_path, monkeypatch):
    openpyxl.Workbook().save(tmp_path / "in.xlsx")
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1000)
    with refused("too_large", match="when unpacked", limit=1000):
        read_series(tmp_path / "in.xlsx", "flow")


@settings(max_examples=250)
@given(
    values=st.lists(st.none() | st.decimals(0, 9000, places=2), min_size=2, max_size=30),
    date=st.sampled_from(["%Y-%m", "%d/%m/%Y", "%m/%d/%Y", "%b %Y", "%Y%m%d", "%d.%m.%Y", "%m/%Y"]),
    sep=st.sampled_from(",;\t|"),
    number=st.sampled_from(
        [str, lambda v: str(v).replace(".", ","), lambda v: f"{v:,}", lambda v: f"{v:e}"]
    ),
    gap=st.sampled_from(["", "NA", "-999"]),
    title=st.sampled_from(["", "A title\n", "# 1999, a comment\n\n"]),
    encoding=st.sampled_from(["utf-8", "utf-16", "cp1252"]),
)
def test_the_reader_gives_the_right_series_or_refuses(
    tmp_path, values, date, sep, number, gap, title, encoding
):
    truth = monthly([np.nan if v is None else float(v) for v in values], "1999-01")
    cells = pd.Series([gap if v is None else f'"{number(v)}"' for v in values], truth.index)
    (tmp_path / "in.csv").write_text(
        title + table(f"date{sep}flow (hm³)", date, sep, series=cells), encoding
    )
    with collect_warnings():
        try:
            series = read_series(tmp_path / "in.csv", "flow")
        except InputError:
            assert truth.isna().all() or ("/%" in date and "%d" in date and len(values) <= 12)
            return
    np.testing.assert_array_equal(series.dropna().index, truth.dropna().index)
    np.testing.assert_array_equal(series.dropna(), truth.dropna())


@settings(max_examples=400)
@given(
    form=st.sampled_from(list(FORMS)),
    damage=st.lists(
        st.tuples(
            st.integers(0, 200), st.integers(0, 30), st.text('0129,;.-/:e" \n\t#a²٣\0', max_size=6)
        ),
        max_size=4,
    ),
    length=st.integers(0, 900),
)
def test_a_damaged_file_raises_nothing_but_an_input_error(tmp_path, form, damage, length):
    text = FORMS[form][:length]
    for start, size, new in damage:
        text = text[:start] + new + text[start + size :]
    with collect_warnings():
        try:
            series = read_series(write(tmp_path / "in.csv", text), "precipitation")
        except InputError:
            return
    assert series.index.is_monotonic_increasing
    assert (series.dropna() >= 0).all()
