"""Yearbook tables, dates, and the settings that describe a table. All the data are invented."""

from functools import partial

import numpy as np
import pandas as pd
import pytest

import climres
from climres.core.errors import collect_warnings
from tests.io.advice import follow, messages_of
from tests.support import has, refused, said, write

_DATES = pd.date_range("1980-01-01", "1981-12-31")
DAYS = pd.Series(np.random.default_rng(0).gamma(0.5, 6, _DATES.size).round(1), _DATES)
TOTALS = DAYS.resample("MS").sum()
MONTHS = pd.Series(np.arange(36) + 50.5, pd.date_range("1980-01-01", periods=36, freq="MS"))
WATER_YEARS = MONTHS.set_axis(pd.date_range("1980-10-01", periods=36, freq="MS"))
NAMES = list(MONTHS.index[:12].strftime("%b"))
FROM_OCTOBER = NAMES[9:] + NAMES[:9]
ROMAN = ["I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII"]


@pytest.fixture
def reader(tmp_path):
    """A function that reads this text as rain in mm, given its settings."""

    def make(text, unit="mm"):
        write(tmp_path / "s.txt", text)
        return partial(climres.read_series, tmp_path / "s.txt", "precipitation", unit=unit)

    return make


def assert_same(found, expected):
    assert list(found.index) == list(expected.index)
    np.testing.assert_allclose(found, expected)


def listed(header, form, series):
    """A row for each value `v`, at time `t` in water year `w`."""
    rows = (form.format(t=t, v=v, w=t.year + (t.month >= 10)) for t, v in series.items())
    return "\n".join([header, *rows]) + "\n"


def by_year(years, months):
    return pd.DataFrame(MONTHS.to_numpy().reshape(3, 12), pd.Index(years, name="Year"), months)


def days_by_months():
    keys = {"Year": _DATES.year, "Day": _DATES.day, "Month": _DATES.month}
    cells = pd.DataFrame(keys | {"rain": DAYS.to_numpy()})
    return cells.pivot_table("rain", ["Year", "Day"], "Month").set_axis(NAMES, axis=1)


def months_by_days():
    return days_by_months().rename_axis(columns="Month").stack().unstack("Day", sort=False)


def blocks(table, title="Gauge 2001, year {}", **options):
    pages = (
        f"{title.format(year)}\n{page.droplevel(0).to_csv(**options)}\n"
        for year, page in table.groupby("Year")
    )
    return "".join(pages)


SPANS = ["1980/81", "1981/82", "1982/83"]
MONTHLY = {
    "years with a decimal": (by_year([1980.0, 1981.0, 1982.0], NAMES).to_csv(), MONTHS),
    "Roman months": (by_year([1980, 1981, 1982], ROMAN).to_csv(), MONTHS),
    "initials": (by_year([1980, 1981, 1982], list("JFMAMJJASOND")).to_csv(), MONTHS),
    "years across": (by_year([1980, 1981, 1982], NAMES).T.to_csv(index_label="Month"), MONTHS),
    "spans down": (by_year(SPANS, FROM_OCTOBER).to_csv(), WATER_YEARS),
    "spans across": (by_year(SPANS, FROM_OCTOBER).T.to_csv(index_label="Month"), WATER_YEARS),
    "spans in a list": (
        by_year(SPANS, FROM_OCTOBER).rename_axis(columns="Month").stack().rename("rain").to_csv(),
        WATER_YEARS,
    ),
    "the year once": (
        "year,month,rain\n"
        + "".join(f"{t.year if t.month == 1 else ''},{t:%b},{v}\n" for t, v in MONTHS.items()),
        MONTHS,
    ),
    "calendar years from October": (
        listed("Year,Month,rain", "{t:%Y,%b},{v}", WATER_YEARS),
        WATER_YEARS,
    ),
    "a total for each year": (
        listed("Year,Month,rain", "{t:%Y,%b},{v}", MONTHS).replace(
            "\n1981", "\n1980,Total,672\n1981", 1
        ),
        MONTHS,
    ),
    "names in a comment": (listed("# year month rain", "{t:%Y %m} {v}", MONTHS), MONTHS),
}
DAILY = {
    "days down": days_by_months().to_csv(),
    "days down, filled up": days_by_months().to_csv(na_rep="-999"),
    "days across": months_by_days().to_csv(),
    "blocks, days down": blocks(days_by_months()),
    "blocks between spaces": blocks(days_by_months(), sep=" "),
    "blocks, days across": blocks(months_by_days()),
    "day of the year": listed("YEAR,DOY,rain", "{t:%Y,%j},{v}", DAYS),
    "day of the year, called day": listed("year day rain", "{t:%Y %j} {v}", DAYS),
    "no header": listed("", "{t:%Y %m %d} {v}", DAYS),
    "no header, day first": listed("", "{t:%d %m %Y} {v}", DAYS),
    "Chilean names": listed("agno, mes, dia, valor", "{t:%Y,%m,%d},{v}", DAYS),
    "date and clock in digits": listed("DATE TIME,rain", "{t:%Y%m%d %H%M},{v}", DAYS),
    "twelve digits": listed("", "{t:%Y%m%d}1200 {v}", DAYS),
}


@pytest.mark.parametrize("layout", MONTHLY)
def test_monthly_layouts(reader, layout):
    text, expected = MONTHLY[layout]
    assert_same(reader(text)(), expected)


@pytest.mark.parametrize("layout", DAILY)
def test_daily_layouts(reader, layout):
    assert_same(reader(DAILY[layout])(), TOTALS)


def test_a_flow_of_three_decimals_is_no_year(reader):
    text = listed("", "{t:%Y %m %d} 2.500", DAYS[:60])
    assert reader(text)().tolist() == [31 * 2.5, 29 * 2.5]


def test_a_value_on_a_day_that_does_not_exist_is_refused(reader):
    with refused("impossible_date", match="1980-02-30"):
        reader(days_by_months().to_csv(na_rep="4.5"))()


def test_a_block_needs_its_year(reader):
    with refused("no_year"):
        reader(blocks(days_by_months(), title="Daily rain"))()


def test_an_absent_month_is_named(reader):
    with refused("missing_month", match="December"):
        reader(by_year([1980, 1981, 1982], NAMES).drop(columns="Dec").to_csv())()


def test_a_column_cannot_be_chosen_from_a_yearbook(reader):
    read = reader(by_year([1980, 1981, 1982], NAMES).to_csv())
    assert has(messages_of(partial(read, column="Jan")), "column has no effect")


@pytest.mark.parametrize("order", [slice(None), slice(None, None, -1)])
def test_rows_in_the_order_of_a_water_year(reader, order):
    read = reader(listed("Year,Month,rain", "{w},{t:%b},{v}", WATER_YEARS[order]))
    with collect_warnings():
        assert_same(read(), WATER_YEARS)
    found = follow(read, "the year of their end. If not, set year_label", year_label="start")
    assert_same(found, WATER_YEARS.shift(12, freq="MS"))


def test_months_sorted_as_text_are_no_water_year(reader):
    rows = sorted(f"{t.year},{t.month},{v}" for t, v in MONTHS[1:].items())
    assert_same(reader("\n".join(["Year,Month,rain", *rows]))(), MONTHS[1:])


def test_columns_in_the_order_of_a_water_year_ask_which_year_names_it(reader):
    read = reader(by_year([1981, 1982, 1983], FROM_OCTOBER).to_csv())
    assert_same(follow(read, "they start or end. Set year_label", year_label="end"), WATER_YEARS)


def test_two_digit_years_first(reader):
    with collect_warnings() as warnings:
        assert_same(reader(listed("date,rain", "{t:%y-%m-%d},{v}", DAYS))(), TOTALS)
    assert has(said(warnings, "two_digit_years"), "1980 to 1981")


def test_a_spreadsheets_count_of_days_before_1927(reader):
    with collect_warnings() as warnings:
        found = reader("date,rain\n9437,10\n9467,11\n9498,12\n")()
    assert found.to_dict() == {
        pd.Timestamp("1925-11"): 10,
        pd.Timestamp("1925-12"): 11,
        pd.Timestamp("1926-01"): 12,
    }
    assert said(warnings, "serial_dates")


@pytest.mark.parametrize(("series", "expected"), [(MONTHS, MONTHS), (DAYS, TOTALS)])
@pytest.mark.parametrize("zone", ["Europe/Brussels", "UTC"])
def test_local_midnights_keep_their_day_through_summer_time(reader, series, expected, zone):
    stamped = series.tz_localize("Europe/Brussels").tz_convert(zone)
    with collect_warnings() as warnings:
        assert_same(reader(listed("date,rain", "{t},{v}", stamped))(), expected)
    assert len(warnings) == (zone == "UTC")


@pytest.mark.parametrize(
    "header", ["yyyy mm tmax af rain\n degC days mm", "year mon maxt af rain\n() () (oC) () (mm)"]
)
def test_a_row_of_units_between_spaces(reader, header):
    assert_same(reader(listed(header, "{t:%Y %m} 12.0 2 {v}", MONTHS), unit=None)(), MONTHS)


def test_units_between_spaces_that_could_be_anyones_are_not_taken(reader):
    text = listed("year month rain snow af\n mm cm cm mm", "{t:%Y %m} {v} 1.5 2", MONTHS)
    with refused("missing_unit"):
        reader(text, unit=None)(column="rain")


def test_advice_on_columns_of_dates(reader):
    read = reader(listed("A,B,C,rain", "{t:%m,%Y,%d},{v}", DAYS))
    assert_same(follow(read, "were found in the columns", date_columns=["B", "A", "C"]), TOTALS)


def test_advice_on_years_and_twelve_values_without_names(reader):
    read = reader(by_year([1980, 1981, 1982], NAMES).to_csv(header=False, sep=" "))
    assert_same(follow(read, "were found in the columns", date_columns=1), MONTHS)
    assert has(messages_of(partial(read, date_columns=1)), "read as January to December")


def test_advice_on_a_column_of_two_digit_years(reader):
    read = reader(listed("year,month,rain", "{t:%y,%m},{v}", MONTHS))
    found = follow(
        read, "have two digits. Set date_columns", date_columns=[1, 2], date_format="%y %m"
    )
    assert_same(found, MONTHS)


def test_advice_on_rival_dates(reader):
    rows = [f"{t:%F},{t + pd.DateOffset(months=1):%F},{v}" for t, v in MONTHS.items()]
    read = reader("\n".join(["opened,closed,rain", *rows]))
    found = follow(read, "Set date_columns to those that the values", date_columns="opened")
    assert_same(found, MONTHS)


def test_advice_on_the_form_of_dates(reader):
    read = reader(listed("date,rain", "{t:%Y%j},{v}", DAYS))
    assert_same(follow(read, "another form, set date_format", date_format="%Y%j"), TOTALS)


def test_advice_on_the_order_of_dates(reader):
    read = reader("date,rain\n01/01/1980,5\n01/02/1980,6\n01/03/1980,7\n")
    assert follow(read, "Set date_order", date_order="dmy").tolist() == [5, 6, 7]


def test_a_row_is_kept_whose_date_only_the_format_explains(reader):
    text = listed("when,rain", "{t:%Y#%m},{v}", MONTHS).replace(",52.5", ",dry")
    with collect_warnings():
        assert_same(reader(text)(date_format="%Y#%m"), MONTHS.replace(52.5, 0))


def test_a_format_must_tell_the_month(reader):
    with refused("incomplete_date_format"):
        reader(listed("date,rain", "{t:%F},{v}", MONTHS))(date_format="yyyy-mm-dd")


def test_advice_on_a_table_below_lines_that_look_like_data(reader):
    titles = "Gauge:;Example\nsince:;level\n01.01.1976;300\nPeriod:;01.01.1980\nValues:"
    read = reader(listed(titles, "{t:%d.%m.%Y};{v}", DAYS))
    assert_same(follow(read, "starts lower down, set header_row", header_row=5), TOTALS)


def test_advice_on_names_with_spaces_between_spaces(reader):
    read = reader(listed("Date Total monthly rain", "{t:%F} {v}", MONTHS))
    assert_same(follow(read, "Set header_row to the line of the names", header_row=1), MONTHS)


def test_hours_in_columns_of_their_own(reader):
    hours = pd.Series(0.5, pd.date_range("1981-02-01", "1981-02-28 23:00", freq="h"))
    read = reader(listed("", "{t:%Y %m %d %H} {v}", hours))
    assert read(header_row=0, date_columns=[1, 2, 3, 4]).tolist() == pytest.approx([28 * 12])


def test_the_settings_as_flags_and_what_was_taken(cli, tmp_path):
    text = listed("Gauge 17\nIn use from 1 1 1975", "{t:%j %Y} 9 {v}", DAYS)
    write(tmp_path / "gauge.dat", text.replace(" 0.0\n", " -\n"))
    flags = "--as precipitation --header-row 2 --date-columns 2,1 --column 4 --unit mm --zero -"
    for more in ([], ["--date-format", "%Y %j"]):
        result = cli("read", tmp_path / "gauge.dat", *flags.split(), *more)
        values = [float(row.split(",")[1]) for row in result.stdout.split()[1:]]
        np.testing.assert_allclose(values, TOTALS)
        assert more or "'column 1' as the day of the year" in " ".join(result.stderr.split())
