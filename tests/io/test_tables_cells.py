"""Marks in cells, slipped commas, and workbooks. All the data are invented."""

import datetime
from functools import partial

import openpyxl
import pandas as pd
import pytest
import xlwt

import climres
from climres.core.errors import collect_warnings
from climres.io.readers.flow_statistics import read_statistics
from climres.io.readers.series import read
from climres.io.source import SeriesSource, TableSource
from tests.io.advice import follow, messages_of
from tests.support import has, refused, said, write

KINDS = {"rain_mm": "precipitation", "flow_hm3": "flow", "temp_c": "temperature"}
CHANGES = ["scenario", "horizon", "month", "temp_change_c", "precip_change_pct"]


@pytest.fixture
def reader(tmp_path):
    """A function that reads these cells, given its settings."""

    def make(header, cells, step="MS", separator=","):
        dates = pd.date_range("1980-01-01", periods=len(cells), freq=step)
        rows = [f"{date:%F}{separator}{cell}" for date, cell in zip(dates, cells, strict=True)]
        write(tmp_path / "s.csv", "\n".join([f"date{separator}{header}", *rows]))
        return partial(climres.read_series, tmp_path / "s.csv", KINDS[header.split(",")[0]])

    return make


@pytest.mark.parametrize("cell", ["(12.3)", "12.3*", "12.3 E", "12.3e", "e12.3", "[12.3]"])
def test_an_estimate_keeps_its_number(reader, cell):
    with collect_warnings() as warnings:
        assert reader("flow_hm3", [10, cell, 11])().tolist() == [10, 12.3, 11]
    assert has(said(warnings, "estimated_values", values=1), "line 3")


def test_a_temperature_in_brackets_could_be_negative(reader):
    with refused("ambiguous_brackets"):
        reader("temp_c", [10, "(12.3)", 11])()
    with collect_warnings():
        assert reader("temp_c", [-2, "(12.3)", 11])().tolist() == [-2, 12.3, 11]


@pytest.mark.parametrize("cell", ["T", "tr", "Trace", "Nil", "<0.1"])
def test_a_trace_of_rain_is_0(reader, cell):
    with collect_warnings() as warnings:
        assert reader("rain_mm", [10, cell, 0] * 10 + [5], "D")().tolist() == [105]
    assert said(warnings, "trace_as_zero", values=10)


def test_advice_on_a_mark_that_is_no_number(reader):
    read, words = reader("flow_hm3", [10, "dry", 11]), "list it in the setting missing if it marks"
    assert follow(read, words, zero=["dry"]).tolist() == [10, 0, 11]
    assert follow(read, words, missing=["dry"]).isna().tolist() == [False, True, False]


@pytest.mark.parametrize("mark", ["-", ""])
def test_advice_on_a_mark_for_dry_days(reader, mark):
    read = reader("rain_mm", [10, mark, mark] * 10 + [5], "D")
    assert follow(read, "If that means dry, set ", zero=[mark]).tolist() == [105]


def test_advice_on_a_dash_that_marks_gaps(reader):
    read = reader("rain_mm", [10, "-", "-", 12])
    assert follow(read, "list it in missing", missing=["-"]).count() == 2


def test_advice_on_the_decimal_mark(reader):
    read = reader("flow_hm3", ["1.200", "850", "900"], separator=";")
    assert follow(read, "decides it. Set decimal", decimal=",").tolist() == [1200, 850, 900]
    read = reader("flow_hm3", ["1.200", "1.300", "1.400"], separator=";")
    assert follow(read, "If not, set decimal", decimal=",").tolist() == [1200, 1300, 1400]


@pytest.mark.parametrize("cell", ["1,200", "12,5"])
def test_a_comma_that_slips_into_the_remarks(reader, cell):
    assert has(messages_of(reader("flow_hm3,remark", [cell, 85, 85])), "read as two values")


def test_numbered_flags_are_no_slip(reader):
    assert not messages_of(reader("flow_hm3,flag", ["12,1", "14,1", "13,2"]))


def workbook(path, rows, corner=(0, 0), per_cent_column=None):
    """Save `rows` as .xlsx or .xls, from the row and column `corner`."""
    cells = [
        (r + corner[0], c + corner[1], value, "0%" if c == per_cent_column else "General")
        for r, row in enumerate(rows)
        for c, value in enumerate(row)
        if value is not None
    ]
    book = xlwt.Workbook() if path.suffix == ".xls" else openpyxl.Workbook()
    sheet = book.add_sheet("Sheet") if path.suffix == ".xls" else book.active
    for row, column, value, form in cells:
        shown = "yyyy-mm-dd" if isinstance(value, datetime.date) else form
        if path.suffix == ".xls":
            sheet.write(row, column, value, xlwt.easyxf(num_format_str=shown))
        else:
            sheet.cell(row + 1, column + 1, value).number_format = shown
    book.save(path)
    return path


@pytest.mark.parametrize("suffix", ["xlsx", "xls"])
def test_a_workbook_away_from_the_corner(tmp_path, suffix):
    flows = [1.234, 0, 1, 850]
    rows = [["date", "flow_hm3"], *([datetime.date(1980, m + 1, 1), flows[m]] for m in range(4))]
    path = workbook(tmp_path / f"b.{suffix}", rows, corner=(3, 2))
    for settings in ({}, {"header_row": 4, "date_columns": 3, "column": 4}):
        with collect_warnings():
            reading = read(SeriesSource(file=path, **settings), "flow")
        assert reading.series.tolist() == flows
        assert reading.series.index[0] == pd.Timestamp("1980-01")
        assert "sheet 'Sheet'" in reading.account


def test_merged_years_and_stations(tmp_path):
    rows = [
        ["Year", "Month", "Station A", None, "Station B", None],
        [None, None, "Rain (mm)", "Flow (hm3)", "Rain (mm)", "Flow (hm3)"],
        *([1980 if month == 1 else None, month, 10, 1, 20 + month, 2] for month in range(1, 5)),
    ]
    read = partial(climres.read_series, workbook(tmp_path / "b.xlsx", rows), "precipitation")
    assert follow(read, "Set column", column="Station B Rain (mm)").tolist() == [21, 22, 23, 24]


def test_advice_on_the_sheet(tmp_path):
    with pd.ExcelWriter(tmp_path / "b.xlsx") as book:
        for name, flow in (("a", 1.5), ("b", 2.5)):
            table = pd.DataFrame({"month": ["1980-01", "1980-02"], "flow_hm3": flow})
            table.to_excel(book, sheet_name=name, index=False)
    read = partial(climres.read_series, tmp_path / "b.xlsx", "flow")
    assert follow(read, "several sheets. Set sheet to", sheet="b").tolist() == [2.5, 2.5]


def test_cells_shown_as_per_cent(tmp_path):
    rows = [CHANGES, *(["a", 2050, month, 2, -0.05] for month in range(1, 13))]
    (change,) = climres.read_changes(workbook(tmp_path / "b.xlsx", rows, (1, 1), 4))
    assert change.precip_change_pct == (-5,) * 12


@pytest.mark.parametrize("column", [4, 5])
def test_per_cent_in_an_old_workbook_is_noticed(tmp_path, column):
    header = [*CHANGES, "precip_variability_change_pct"]
    rows = [["a", 2050, month, 2, -5, 10] for month in range(1, 13)]
    for row in rows:
        row[column] /= 100
    path = workbook(tmp_path / "b.xls", [header, *rows], per_cent_column=column)
    assert has(messages_of(partial(climres.read_changes, path)), f"{header[column]}.* fractions")


def test_a_stray_cell_far_away_is_refused_before_memory_runs_out(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1000000"] = 1
    book.save(tmp_path / "b.xlsx")
    with refused("too_large", match="Delete any stray cells", rows=1_000_000, columns=16_384):
        climres.read_series(tmp_path / "b.xlsx", "flow")


@pytest.mark.parametrize("suffix", ["xlsx", "xls"])
def test_a_truncated_workbook(tmp_path, suffix):
    path = workbook(tmp_path / f"b.{suffix}", [["month", "flow_hm3"], ["1980-01", 1]])
    path.write_bytes(path.read_bytes()[:700])
    with refused("unreadable_file", match="Excel workbook"):
        climres.read_series(path, "flow")


def test_a_geometry_in_millions(tmp_path):
    text = "Level (m),Area (10^6 m2),Volume (10^6 m3)\n100,0,0\n110,2,10\n120,5,45\n"
    write(tmp_path / "g.csv", text)
    assert climres.read_geometry(tmp_path / "g.csv").area_km2 == pytest.approx((0, 2, 5))


def test_the_annual_row_of_statistics_below_numbered_months(tmp_path):
    def statistics(label):
        rows = [f"{month},10,3,0.5" for month in range(1, 13)]
        lines = ["month,mean_hm3,sd_hm3,correlation_with_next", *rows, f"{label},120,18,0.25"]
        write(tmp_path / "s.csv", "\n".join(lines))
        return read_statistics(TableSource(file=tmp_path / "s.csv"), 1)[0]

    assert statistics("Annual").sd[12] == pytest.approx(18)
    assert has(messages_of(partial(statistics, "All")), "the row 'All' was not used")
