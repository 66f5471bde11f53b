"""A spreadsheet's own accidents, and rows that must not vanish. All the data are invented."""

import datetime
import zipfile
from functools import partial

import numpy as np
import pandas as pd
import pytest
import xlsxwriter
import xlwt

import climres
from climres import InputError
from climres.io.readers.series import read
from climres.io.source import SeriesSource
from tests.io.advice import messages_of
from tests.support import has, refused, said, write

MONTHS = pd.Series(np.arange(36) + 20.5, pd.date_range("2001-01", periods=36, freq="MS"))
DAYS = pd.date_range("2001-01-01", "2002-12-31")
NAMES = list(MONTHS.index[:12].strftime("%b"))
SUFFIXES = ["xlsx", "xls", "ods"]
ODF = "urn:oasis:names:tc:opendocument:xmlns"


def flow(path, **settings):
    return climres.read_series(path, "flow", **settings)


def assert_same(found, expected=MONTHS):
    assert list(found.index) == list(expected.index)
    np.testing.assert_allclose(found, expected)


def month_numbers_in_hm3(days):
    """The monthly volumes of a flow whose m³/s are the month's number."""
    return pd.Series(days.month * 0.0864, days).resample("MS").sum()


def ods_cell(value, span=""):
    if value is None:
        kind = ""
    elif isinstance(value, datetime.date):
        kind = f'office:value-type="date" office:date-value="{value:%Y-%m-%d}"'
    elif not isinstance(value, str):
        kind = f'office:value-type="float" office:value="{value}"'
    elif value.startswith("="):
        kind = f'table:formula="of:{value}"'
    elif value.endswith("%"):
        kind = f'office:value-type="percentage" office:value="{float(value[:-1]) / 100}"'
    else:
        text = f"<text:p>{value}</text:p>"
        return f'<table:table-cell office:value-type="string" {span}>{text}</table:table-cell>'
    return f"<table:table-cell {kind} {span}/>"


def save_ods(path, rows_xml, settings=""):
    spaces = " ".join(f'xmlns:{name}="{ODF}:{name}:1.0"' for name in ("office", "table", "text"))
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", f'<manifest xmlns="{ODF}:manifest:1.0"/>')
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>{settings}"
            f'<table:table table:name="Data">{rows_xml}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return path


@pytest.fixture
def saved(tmp_path):
    """Saves rows as CSV or a workbook. `merged` has a row and its first and last column."""

    def save(rows, suffix="csv", merged=(), from_1904=False):
        path = tmp_path / f"table.{suffix}"
        if suffix == "csv":
            lines = (",".join("" if cell is None else str(cell) for cell in row) for row in rows)
            write(path, "\n".join(lines))
        elif suffix == "ods":
            spans = {(r, a): f'table:number-columns-spanned="{b - a + 1}"' for r, a, b in merged}
            cells = (
                "".join(ods_cell(value, spans.get((r, c), "")) for c, value in enumerate(row))
                for r, row in enumerate(rows)
            )
            zero = '<table:null-date table:date-value="1904-01-01"/>' * from_1904
            settings = f"<table:calculation-settings>{zero}</table:calculation-settings>"
            save_ods(
                path, "".join(f"<table:table-row>{c}</table:table-row>" for c in cells), settings
            )
        elif suffix == "xls":
            book, as_date = xlwt.Workbook(), xlwt.easyxf(num_format_str="yyyy-mm-dd")
            book.dates_1904 = from_1904
            sheet = book.add_sheet("Data")
            for r, row in enumerate(rows):
                for c, value in enumerate(row):
                    if isinstance(value, datetime.date):
                        sheet.write(r, c, value, as_date)
                    elif value is not None:
                        sheet.write(
                            r, c, xlwt.Formula(value[1:]) if str(value)[0] == "=" else value
                        )
            sheet.merged_ranges.extend((r, r, a, b) for r, a, b in merged)
            book.save(path)
        else:
            options = {"date_1904": from_1904, "default_date_format": "yyyy-mm-dd"}
            with xlsxwriter.Workbook(path, options) as book:
                sheet = book.add_worksheet("Data")
                for r, a, b in merged:
                    sheet.merge_range(r, a, r, b, "")
                for r, row in enumerate(rows):
                    sheet.write_row(r, 0, row)
        return path

    return save


def listed(*headings, row=lambda t, v: [t.date(), v], series=MONTHS):
    return [*headings, *(row(t, v) for t, v in series.items())]


def year_rows(offset=0):
    return [[2001 + n, *(MONTHS[12 * n : 12 * n + 12] + offset)] for n in range(3)]


# Counts of days


def test_days_counted_from_1904(fault):
    reading = read(SeriesSource(file=fault("excel-1904-serial-dates") / "inflow.xlsx"), "flow")
    assert_same(reading.series, month_numbers_in_hm3(DAYS[:365]))
    assert "count of days since 1904" in reading.account


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize(("zero", "year"), [("1899-12-30", 1900), ("1904-01-01", 1904)])
def test_each_workbook_counts_from_its_own_day(saved, suffix, zero, year):
    rows = listed(["date", "flow_hm3"], row=lambda t, v: [(t - pd.Timestamp(zero)).days, v])
    reading = read(SeriesSource(file=saved(rows, suffix, from_1904=year == 1904)), "flow")
    assert_same(reading.series)
    assert f"count of days since {year}" in reading.account


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_date_cells_of_1904_are_not_moved_twice(saved, suffix):
    assert_same(flow(saved(listed(["date", "flow_hm3"]), suffix, from_1904=True)))


# Day and month swapped


def test_half_converted_dates(fault, warned):
    found = flow(fault("excel-half-converted-dates") / "inflow.xlsx")
    assert_same(found, month_numbers_in_hm3(DAYS[:365]))
    assert has(said(warned, "swapped_dates", dates=132, year=2001, month=1, day=2), "row 3 ")


def half_converted(day, text="%d/%m/%Y", shown=None):
    if day.day > 12:
        return day.strftime(text)
    swapped = datetime.date(day.year, day.day, day.month)
    return swapped.strftime(shown) if shown else swapped


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("suffix", "text", "shown"),
    [
        ("xlsx", "%m/%d/%Y", None),
        ("ods", "%d/%m/%Y", None),
        ("csv", "%d/%m/%Y", None),
        ("csv", "%d/%m/%Y", "%d/%m/%Y"),
        ("csv", "%m/%d/%Y", "%d-%b-%Y"),
    ],
)
def test_swapped_days_in_any_file(saved, warned, suffix, text, shown, order):
    rows = [[half_converted(day, text, shown), day.month] for day in DAYS[::order]]
    assert_same(flow(saved([["date", "flow_m3s"], *rows], suffix)), month_numbers_in_hm3(DAYS))
    assert said(warned, "swapped_dates", dates=264)


def test_only_the_year_that_was_pasted_on_is_swapped_back(saved, warned):
    rows = [[half_converted(d) if d.year == 2002 else d.date(), d.month] for d in DAYS]
    assert_same(flow(saved([["date", "flow_m3s"], *rows], "xlsx")), month_numbers_in_hm3(DAYS))
    assert said(warned, "swapped_dates", dates=132)


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize("months", [slice(None), slice(9, 21), slice(11, 25)])
def test_months_that_became_days_of_january(saved, warned, suffix, months):
    rows = listed(
        ["date", "flow_hm3"], row=lambda t, v: [half_converted(t), v], series=MONTHS[months]
    )
    assert_same(flow(saved(rows, suffix)), MONTHS[months])
    assert said(warned, "swapped_dates")


def test_a_half_converted_sheet_that_was_sorted_is_doubted(saved, warned):
    rows = [[half_converted(day), day.month] for day in DAYS]
    rows.sort(key=lambda row: (isinstance(row[0], str), row[0]))
    flow(saved([["date", "flow_m3s"], *rows], "xlsx"))
    assert said(warned, "dates_may_be_swapped")


@pytest.mark.parametrize("key", [None, lambda day: (day.year, day.day), lambda day: -day.day])
def test_right_dates_are_left_alone_in_any_order(saved, key):
    rows = [[day.date(), day.month] for day in sorted(DAYS, key=key)]
    assert_same(flow(saved([["date", "flow_m3s"], *rows])), month_numbers_in_hm3(DAYS))


def test_years_that_became_days(saved):
    rows = listed(
        ["month", "flow_hm3"], row=lambda t, v: [datetime.date(2024, t.month, t.year % 100), v]
    )
    with refused("years_as_days", match="row 2: "):
        flow(saved(rows, "xlsx"))


# Formulas


@pytest.mark.parametrize(("name", "row"), [("inflow", 14), ("no-results", 2)])
def test_uncalculated_formulas(fault, name, row):
    path = fault("excel-uncalculated-formulas") / f"{name}.xlsx"
    with refused("uncalculated_formula", match=f"'inflow_hm3': row {row} "):
        flow(path)
    assert flow(path, column="gauge", unit="hm3").iloc[0] == 10


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize(
    "rows",
    [
        [*listed(["date", "flow_hm3"]), ["=A37+31", "=B37*2"]],
        [*listed(["date", "flow_hm3"])[:2], *(["=A2+31", v] for v in MONTHS)],
        [*listed(["when", "flow_hm3"])[:2], *(["=A2+31", v] for v in MONTHS)],
        [["date", "flow_hm3"], *[["=C2", "=D2"]] * 12],
        [["Year", *NAMES], *year_rows(), [2004, *["=B2"] * 12]],
        [["Year", *NAMES], year_rows()[0], *(["=A2+1", *row[1:]] for row in year_rows())],
    ],
)
def test_uncalculated_formulas_anywhere_in_a_series(saved, suffix, rows):
    with refused("uncalculated_formula"):
        flow(saved(rows, suffix), unit="hm3")


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_uncalculated_formulas_in_a_survey(saved, suffix):
    rows = [
        ["level_m", "area_km2", "volume_hm3"],
        [100, 0, 0],
        [110, 2, "=B3*5"],
        [120, 5, "=B4*9"],
    ]
    with refused("uncalculated_formula", match="row 3 "):
        climres.read_geometry(saved(rows, suffix))


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_uncalculated_totals_do_not_matter(saved, suffix):
    rows = [["Year", *NAMES, "Total"], *([*row, "=B2+C2"] for row in year_rows())]
    assert_same(flow(saved([*rows, ["Mean", *["=B2/3"] * 13]], suffix), unit="hm3"))


def test_formulas_with_results_may_give_zero(tmp_path):
    expected = MONTHS.where(MONTHS > 25, 0)
    with xlsxwriter.Workbook(tmp_path / "b.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["month", "flow_hm3"])
        for row, (month, value) in enumerate(expected.items(), start=1):
            sheet.write(row, 0, f"{month:%Y-%m}")
            sheet.write_formula(row, 1, f"={value}*1", None, value)
    assert_same(flow(tmp_path / "b.xlsx"), expected)


# Headings in several rows


def test_merged_group_headings(fault):
    folder = fault("merged-group-headings")
    assert flow(folder / "rivers.xlsx", column="Total").iloc[0] == 25
    assert climres.read_series(folder / "rivers.xlsx", "storage", storage_at="end").iloc[0] == 200
    assert flow(folder / "gauge.xlsx", column="Mean").iloc[0] == pytest.approx(26.784)
    with refused("repeated_name", match="'Inflow'.*North river"):
        flow(folder / "rivers.xlsx", column="Inflow")


_ = None
GROUPS = {
    "two rows": (
        [["Date", "Inflow (hm3)", _, _, "Storage (hm3)"], [_, "North", "South", "Total"]],
        [(0, 1, 3)],
        "Total",
    ),
    "the date's name below": (
        [[_, "Inflow (hm3)", _, _, "Rain (mm)"], ["Date", "North", "South", "Total", "Dam"]],
        [(0, 1, 3)],
        "Total",
    ),
    "under a title": (
        [
            ["Snow Lake"],
            ["Datum", "Pegel (m)", _, "zufluss_hm3"],
            [_, "Max", "Min", "Summe", "Ost"],
        ],
        [(0, 0, 4), (1, 1, 2), (1, 3, 4)],
        "Summe",
    ),
    "the unit between": (
        [["Date", "Inflow", _, _, "Rain"], [_, "hm3", _, _, "mm"], [_, "North", "South", "Total"]],
        [(0, 1, 3), (1, 1, 3)],
        "Total",
    ),
    "the unit below": (
        [["Date", "Inflow", _, _, "Rain"], [_, "North", "South", "Total"], [_, *["hm3"] * 3, "mm"]],
        [(0, 1, 3)],
        "Inflow Total",
    ),
    "three rows": (
        [
            ["Date", "Upper", _, "Lower"],
            [_, "Flow (m3/s)", _, "Flow (hm3)"],
            [_, "Gauged", "Natural", "Gauged", "Natural"],
        ],
        [(0, 1, 2), (0, 3, 4), (1, 1, 2), (1, 3, 4)],
        "Lower Flow (hm3) Gauged",
    ),
}


@pytest.mark.parametrize("suffix", ["csv", *SUFFIXES])
@pytest.mark.parametrize("layout", GROUPS)
def test_headings_in_several_rows(saved, suffix, layout):
    headings, merged, column = GROUPS[layout]
    path = saved(listed(*headings, row=lambda t, v: [t.date(), 1.5, 2.5, v, 9]), suffix, merged)
    assert_same(flow(path, column=column))
    for line in range(
        1 + (layout == "under a title"), len(headings) + (layout != "the unit below")
    ):
        assert_same(flow(path, column=column, header_row=line))


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_unit_ends_with_its_merged_cell(saved, suffix):
    headings = [["Date", "Inflow (m3/s)"], [_, "North", "South", "Spill"]]
    path = saved(listed(*headings, row=lambda t, v: [t.date(), 1, 2, v]), suffix, [(0, 1, 2)])
    with refused("missing_unit", match="'Spill'"):
        flow(path, column="Spill")


def test_a_unit_merged_over_the_months(saved):
    rows = [["Year", "Inflow (hm3)"], [_, *NAMES], *year_rows()]
    assert_same(flow(saved(rows, "xlsx", [(0, 1, 12)])))
    assert_same(flow(saved(rows)))


def test_the_date_as_a_group_of_its_own(saved):
    headings = [["Date", _, "Inflow (hm3)"], ["Year", "Month", "North", "Total"]]
    path = saved(listed(*headings, row=lambda t, v: [t.year, t.month, 1.5, v]))
    assert_same(flow(path, column="Total"))


def test_a_title_is_no_heading(saved):
    path = saved(listed(["Station", "Snow Creek"], [_, "flow_hm3"]))
    assert_same(flow(path))


# Dates across


def test_months_across_as_dates(fault):
    folder = fault("months-across-as-dates")
    assert_same(flow(folder / "yearbook.xlsx"), MONTHS - 19)
    assert_same(flow(folder / "yearbook.xlsx", date_columns="Year"), MONTHS - 19)
    rain = climres.read_series(folder / "wide.csv", "precipitation", unit="mm")
    assert_same(rain, MONTHS[:24] + 20)


@pytest.mark.parametrize("form", ["%m/%d/%Y", "%d.%m.%Y", "%b-%y"])
def test_months_across_as_dates_in_text(saved, form):
    rows = [["Year", *MONTHS.index[:12].strftime(form)], *year_rows()]
    assert_same(flow(saved(rows), unit="hm3"))


def test_days_down_as_dates_and_years_across(saved):
    days = pd.date_range("2001-01-01", "2003-12-31")
    rows = [["Day", 2001, 2002, 2003], *([day.date(), *[day.month] * 3] for day in days[:365])]
    assert_same(flow(saved(rows), unit="m3/s"), month_numbers_in_hm3(days))


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_months_down_as_dates(saved, suffix):
    shown = [datetime.date(2020, month, 1) for month in range(1, 13)]
    across = [["Month", 2001, 2002, 2003], *([shown[m], *MONTHS[m::12]] for m in range(12))]
    assert_same(flow(saved(across, suffix), unit="hm3"))
    down = listed(["Year", "Month", "flow_hm3"], row=lambda t, v: [t.year, shown[t.month - 1], v])
    assert_same(flow(saved(down, suffix)))


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize("months", [12, 36])
def test_one_of_several_rows_under_dates(saved, suffix, months):
    series = MONTHS[:months]
    rows = [["Station", *series.index.date], [1001, *series * 2], [1002, *series]]
    read_rows = partial(flow, saved(rows, suffix), unit="hm3")
    with refused("several_series", match="Set where to choose one by 'Station': '1001' or"):
        read_rows()
    assert_same(read_rows(where={"Station": 1002}), series)


def test_a_row_under_dates_is_taken_for_its_name(saved):
    rows = [["Date", *DAYS.date], ["Rain (mm)", *DAYS.day], ["Inflow (m3/s)", *DAYS.month]]
    assert_same(flow(saved(rows)), month_numbers_in_hm3(DAYS))
    assert_same(flow(saved(rows), column="inflow"), month_numbers_in_hm3(DAYS))


# Rows that must not vanish


def test_leading_rows(fault):
    folder = fault("leading-rows-dropped")
    expected = pd.Series(np.arange(72) + 20.5, pd.date_range("1897-01", periods=72, freq="MS"))
    assert_same(flow(folder / "before-1900.xlsx"), expected)
    with refused("unreadable_date", match=r"line 2: '########' is not a date.*Widen"):
        flow(folder / "hashes.csv")


@pytest.mark.parametrize("headings", [[], [["Päivä", "flow_hm3"]], [["date", "flow"], [_, "hm3"]]])
@pytest.mark.parametrize("spoilt", [range(1), range(5), range(9, 12), range(33, 36)])
@pytest.mark.parametrize("date", ["########", "#REF!", "", "2001-1x", "unknown", "#2001-01-01"])
def test_a_row_without_a_date_is_named(saved, warned, headings, spoilt, date):
    rows = listed()
    for row in spoilt:
        rows[row][0] = date
    try:
        flow(saved([*headings, *rows]), column=2, unit="hm3")
    except InputError as error:
        warned.messages.append(error.message)
    lines = "|".join(str(len(headings) + 1 + row) for row in spoilt)
    assert has(warned, rf"line ({lines})\b")


@pytest.mark.parametrize("row", [["####", "####"], ["Dec 2000;4.5"], [_, _, "2000-12", 4.5]])
@pytest.mark.parametrize("line", [2, 38])
def test_a_row_in_another_form_is_named(saved, row, line):
    rows = listed(["date", "flow_hm3"])
    rows.insert(line - 1, row)
    assert has(messages_of(partial(flow, saved(rows))), rf"line {line}\b")


def test_rows_above_the_names_or_taken_for_them_are_named(saved, warned):
    rows = listed()
    flow(saved([*rows[:3], ["date", "flow_hm3"], *rows[3:]]))
    assert has(said(warned, "rows_left_out", rows=3), "first line 1:")
    flow(saved(rows), header_row=1, column=2, unit="hm3")
    assert has(said(warned, "rows_left_out", rows=1), "first line 1:")


def test_a_first_year_of_words_is_no_title(saved, warned):
    rows = [["Jahr", *NAMES], [1999, *["ice"] * 12], [2000, *["ice"] * 11, 5], *year_rows()]
    assert flow(saved(rows), unit="hm3", missing=["ice"])["2000-12"].item() == 5
    assert has(said(warned, "gap_at_record_end"), "1999-01 to 2000-11")


def test_totals_are_named_as_left_out(saved):
    path = saved([*listed(["date", "flow_hm3"]), ["Mean 2001-2003", 38]])
    assert (
        "1 row of totals or means, first line 38" in read(SeriesSource(file=path), "flow").account
    )


def pages(first_month):
    rows = []
    for year in (2001, 2002):
        rows += [[f"Year {year}"], ["Gauge"], ["Daily flow"], ["Checked"], ["Month", *range(1, 32)]]
        for month in pd.period_range(f"{year}-01", f"{year}-12", freq="M"):
            if year > 2001 or month.month >= first_month:
                rows.append([NAMES[month.month - 1], *[month.month] * month.days_in_month])
    return rows


def test_a_short_first_page_of_a_yearbook_is_kept(saved):
    assert_same(flow(saved(pages(11)), unit="m3/s"), month_numbers_in_hm3(DAYS)[10:])


def test_a_mistyped_month_on_a_page_is_named(saved, warned):
    rows = pages(1)
    rows[-1][0] = "Dce"
    flow(saved(rows), unit="m3/s")
    assert has(said(warned, "rows_left_out"), "line 34 .* no month")


def test_a_year_with_a_footnote_is_named(saved, warned):
    rows = [["Month", 2001, 2002, "2003*"], *([NAMES[m], *MONTHS[m::12]] for m in range(12))]
    flow(saved(rows), unit="hm3")
    assert has(said(warned, "unused_column"), r"'2003\*'")


# Labels that are written once


def test_where_on_a_merged_label(fault):
    folder = fault("where-on-a-merged-label")
    lower = flow(folder / "stations.csv", unit="hm3", where={"Station": "Lower"})
    assert (len(lower), lower.iloc[0], lower.iloc[-1]) == (48, 30, 44)
    dams = partial(flow, folder / "vazoes.xlsx", unit="m3/s")
    with refused("several_series", match=r"Set where .* 'column 1': 'ALTO \(1\)' or 'BAIXO \(2\)'"):
        dams()
    for name in ("1", "column 1"):
        found = dams(where={name: "BAIXO (2)"})
        assert (len(found), *found.iloc[[0, -1]]) == pytest.approx((36, 53.568, 88.3872))


@pytest.mark.parametrize("ditto", [None, "-do-"])
@pytest.mark.parametrize("labels", [("Upper", "Lower"), (17, 18)])
@pytest.mark.parametrize("every", [12, 36])
def test_a_label_written_once_in_a_long_table(saved, labels, ditto, every):
    rows = [
        [month.date(), ditto if n % every else label, value * factor]
        for label, factor in zip(labels, (2, 1), strict=True)
        for n, (month, value) in enumerate(MONTHS.items())
    ]
    assert_same(flow(saved([["date", "dam", "flow_hm3"], *rows]), where={"dam": labels[1]}))


def test_a_date_written_once_for_its_stations(saved):
    rows = [row for t, v in MONTHS.items() for row in ([t.date(), "A", 1.5], [_, "B", v])]
    assert_same(flow(saved([["Date", "Station", "flow_hm3"], *rows]), where={"Station": "B"}))


def test_rows_that_where_drops_for_a_blank_are_named(saved, warned):
    rows = listed(["dam", "date", "flow_hm3"], row=lambda t, v: ["A" if v < 50 else _, t.date(), v])
    assert_same(flow(saved(rows), where={"dam": "A"}), MONTHS[:30])
    assert has(said(warned, "unlabelled_rows", rows=6), "'dam', first line 32")


# OpenDocument


def test_a_change_table_with_per_cent_and_merged_labels(saved):
    rows = [["scenario", "horizon", "month", "temp_change_c", "precip_change_pct"]]
    rows += [[*(("a", 2050) if month == 1 else (_, _)), month, 2, "-5%"] for month in range(1, 13)]
    (change,) = climres.read_changes(saved(rows, "ods"))
    assert (change.horizon, change.precip_change_pct) == (2050, (-5,) * 12)


def test_repeated_cells_of_an_ods_count_only_if_they_hold_something(tmp_path):
    def sheet(last):
        rows = ("".join(map(ods_cell, row)) for row in listed(["date", "flow_hm3"]))
        far = ods_cell(last, 'table:number-columns-repeated="16000"')
        return save_ods(
            tmp_path / "b.ods",
            "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
            + f'<table:table-row table:number-rows-repeated="1000000">{far}</table:table-row>',
        )

    assert_same(flow(sheet(None)))
    with refused("too_large", match="Delete any stray cells", columns=16_000):
        flow(sheet(1))
