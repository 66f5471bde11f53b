"""Flood peaks by their file's codes and years. All numbers and names are invented."""

import numpy as np
import pandas as pd
import pytest

import climres
from climres import read_peaks
from climres.core.errors import collect_warnings
from climres.io.readers import peaks as peak_reader
from climres.io.source import SeriesSource
from climres.model.risk.limit_state import derivatives
from tests.io.advice import follow
from tests.support import has, outside, refused, said, write

FLOWS = [426, 198, 346, 403, 219, 570, 609, 406, 772, 798, 426, 310]
PEAKS = dict(enumerate(FLOWS, start=1981))


def maxima(rejected="", rows=None):
    rows = rows or [f"10 Jan {year},  {flow}.000,  1.{flow}" for year, flow in PEAKS.items()]
    text = "[STATION NUMBER]\n99001\n[END]\n[AM Details]\nYear Type,Water Year,Oct\n[End]\n"
    if rejected:
        text += f"[AM Rejected]\n{rejected}\n[END]\n"
    return text + "[AM Values]\n" + "\n".join(rows) + "\n[END]\n"


def rdb(*first_rows, widths="5s\t15s\t10d\t8s\t33s\t8s"):
    rows = [*first_rows, *(f"{year}-04-10\t{flow}\t" for year, flow in PEAKS.items())]
    head = f"# Invented\nagency_cd\tsite_no\tpeak_dt\tpeak_va\tpeak_cd\tgage_ht\n{widths}\n"
    return head + "".join(f"USGS\t09999999\t{row}\t7.1\n" for row in rows)


def listed(peaks, heading="year"):
    return f"{heading},peak_m3s\n" + "".join(f"{year},{flow}\n" for year, flow in peaks.items())


@pytest.fixture
def peaks_in(tmp_path):
    def read(text, **settings):
        return read_peaks(write(tmp_path / "peaks.txt", text), **settings).to_dict()

    return read


def test_nrfa_maxima_are_the_flows_and_not_the_stages(peaks_in):
    assert peaks_in(maxima()) == PEAKS


@pytest.mark.parametrize(
    ("rejected", "gone"),
    [("1983,1983", [1984]), ("1983,1985\n1990,1990", [1984, 1985, 1986, 1991])],
)
def test_nrfa_names_rejected_years_for_their_start(peaks_in, warned, rejected, gone):
    kept = {year: flow for year, flow in PEAKS.items() if year not in gone}
    assert peaks_in(maxima(rejected), column=2) == kept
    assert has(said(warned, "peaks_left_out", peaks=len(gone)), "1983")


@pytest.mark.parametrize(
    ("first", "second"),
    [("1990-10-01 08:45:00Z", "1990-10-01 09:15:00Z"), ("01 Oct 1990", "05 Feb 1991")],
)
def test_a_british_water_year_starts_at_nine(peaks_in, first, second):
    assert peaks_in(maxima(rows=[f"{first},5.5,1", f"{second},7.5,1"])) == {1990: 5.5, 1991: 7.5}


@pytest.mark.parametrize(
    ("text", "settings", "code"),
    [
        (maxima().replace("AM Values", "POT Values"), {}, "wrong_product"),
        (maxima() + maxima(), {}, "several_stations"),
        (maxima(), {"column": 3}, "wrong_column"),
        (listed(PEAKS | {1985: -5}), {}, "negative_values"),
    ],
    ids=["over a threshold", "two stations", "years", "negative"],
)
def test_what_is_no_list_of_annual_peaks_is_refused(peaks_in, text, settings, code):
    with refused(code):
        peaks_in(text, **settings)


@pytest.mark.parametrize("code", ["3", "7", "O", "2,7,Bd"])
def test_usgs_peaks_outside_the_systematic_record_are_left_out(peaks_in, warned, code):
    assert peaks_in(rdb(f"1972-06-20\t30000\t{code}")) == PEAKS
    assert has(said(warned, "peaks_left_out", peaks=1), "1972")


@pytest.mark.parametrize("code", "145689AC")
def test_usgs_peaks_with_a_doubt_are_kept_with_a_warning(peaks_in, warned, code):
    assert peaks_in(rdb(f"1980-06-20\t500\t{code}")) == {1980: 500} | PEAKS
    assert has(said(warned, "flagged_peaks", peaks=1), f"code {code} .*kept in the fit")


@pytest.mark.parametrize("date", ["1980", "1980-00-00", "1979-11-00"])
def test_a_usgs_peak_without_its_day_keeps_its_water_year(peaks_in, date):
    assert peaks_in(rdb(f"{date}\t500\tBd")) == {1980: 500} | PEAKS


def test_the_row_of_widths_may_be_a_comment(peaks_in):
    assert peaks_in(rdb(widths="#5s\t15s\t10d\t8s\t33s\t8s")) == PEAKS


def test_seasons_are_years_and_not_months(tmp_path):
    seasons = {f"{year}/{year - 1999:02d}": 400 + year % 7 for year in range(2001, 2015)}
    source = SeriesSource(file=write(tmp_path / "peaks.csv", listed(seasons, "Season")))
    assert peak_reader.read_peaks(source, 10).values.to_dict() == seasons
    within = peak_reader.read_peaks(source, 10, ["2002-10", "2004-09"])
    assert list(within.values.index) == ["2002/03", "2003/04"]


@pytest.mark.parametrize(
    ("mark", "words"), [(9999, "of all nines"), (88888, "beyond the rest, which stay")]
)
def test_advice_on_a_peak_that_is_a_mark(peaks_in, mark, words):
    def read(**settings):
        return peaks_in(listed(PEAKS | {1993: mark}), **settings)

    assert follow(read, words, missing=[mark]) == PEAKS


def test_a_mark_among_daily_flows_is_not_a_flood_in_silence(peaks_in, warned):
    flow = pd.Series(5.0, pd.date_range("2000-10-01", "2002-09-30"), name="flow_m3s")
    flow["2001-03-03"] = 9999
    peaks_in(flow.to_csv(index_label="date"))
    assert said(warned, "all_nines", values=1)


def test_a_unit_against_the_files_own_is_named(peaks_in, warned):
    peaks_in(rdb(), unit="m3/s")
    assert has(said(warned, "unit_overridden"), "labelled ft3/s, but was read as m3/s")


def test_check_and_the_report_say_what_was_taken(cli, tmp_path):
    write(tmp_path / "peaks.rdb", rdb("1979-06-20\t500\t2"))
    flow = "".join(f"{day:%Y%m%d}1200 2.5\n" for day in pd.date_range("2001", "2003-12-31"))
    write(tmp_path / "flow.zrx", f"#SANR17|*|CUNITm3/s|*|\n{flow}")
    study = '[reservoir]\ninflow = "flow.zrx"\ncapacity_hm3 = 40\n'
    study += '[[demand]]\nname = "town"\nannual_hm3 = 45\n'
    study += '[flood]\npeaks = "peaks.rdb"\ndistribution = "gumbel"\n'
    file = write(tmp_path / "study.toml", study)
    climres.assess(file).write(tmp_path / "out")
    report = (tmp_path / "out" / "report.html").read_text("utf-8")
    for text in (cli("check", file).stdout, report):
        assert "ZRXP station 17" in text
        assert "USGS site 09999999" in text
        assert "code 2 (an estimate): kept in the fit" in text
        assert "13 peaks of 1979 to 1992" in text


@pytest.mark.parametrize(
    "file",
    [
        *("floods/fishkill_creek.csv", "floods/harricana_river.csv", "floods/moose_river.csv"),
        *("floods/orestimba_creek.csv", "floods/sugar_creek.csv", "files/nrfa_39105_gdf.csv"),
        *("files/usgs_peaks_01594440.rdb", "files/usgs_watstore_04031000.txt"),
    ],
)
def test_published_peaks_raise_no_false_alarm(file):
    with collect_warnings() as warnings:
        assert read_peaks(outside(file)).size > 0
    assert not has(warnings, "marks a gap")


def test_a_search_beyond_a_tails_reach_gives_no_slope_and_no_python_warning():
    with np.errstate(invalid="raise"):
        _, slope = derivatives(lambda u: np.full(u.shape[1], -np.inf), np.array([50.0]), 1e-4)
    assert np.isnan(slope).all()
