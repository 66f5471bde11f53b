"""Every key of [flood] and [spillway] acts or says that it does not. All peaks are invented."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import climres
from climres import Moments, flood_frequency
from climres.api.studies import open_study
from climres.features.spillway.keys import SpillwaySection, WeirSection
from climres.io.readers.peaks import read_peaks
from climres.io.source import SeriesSource
from climres.model.risk.spillway import Spillway
from climres.study.run import run_study
from tests.support import has, refused, said, write

PEAKS = stats.gumbel_r(500, 150).rvs(40, random_state=3).round()
FROM_PEAKS = '[flood]\npeaks = "peaks.csv"\ndistribution = "log_pearson3"\nmethod = "moments"\n'
FROM_MOMENTS = "[flood]\nflood_mean_m3s = 600\nflood_sd_m3s = 200\n"
SPILLWAY = FROM_MOMENTS.replace("flood]", "spillway]") + "width_m = 40\nhead_m = 7\n"


@pytest.fixture
def study(tmp_path):
    table = pd.DataFrame({"year": range(1980, 2020), "peak_m3s": PEAKS})
    table.to_csv(tmp_path / "peaks.csv", index=False)
    return lambda text: write(tmp_path / "study.toml", text)


def within(tmp_path, text, period, start=10, **settings):
    source = SeriesSource(file=write(tmp_path / "peaks.txt", text), **settings)
    return read_peaks(source, start, period).values.tolist()


def test_the_period_cuts_a_spillways_peaks(study):
    text = 'period = ["1999-10", "2019-09"]\n[spillway]\npeaks = "peaks.csv"\nwidth_m = 50\n'
    text += 'head_m = 8\ndesign_discharge_m3s = 2000\ndistribution = "gumbel"'
    results = climres.assess(study(text))
    kept = PEAKS[20:]
    scale = np.abs(kept - kept[:, None]).sum() / (2 * 20 * 19) / np.log(2)
    risk = stats.gumbel_r(kept.mean() - np.euler_gamma * scale, scale).sf(2000)
    table = results.tables["spillway_risk"].query("method == 'integration'")
    assert table.risk.item() == pytest.approx(risk)
    assert has(
        [m for s in results._report.sections for m in s.methods], "20 annual peaks of 2000 to 2019"
    )


WATER_YEARS, CALENDAR_YEARS = ["1990-10", "1992-09"], ["1991-01", "1992-12"]


@pytest.mark.parametrize(
    ("heading", "period", "settings", "kept", "warning"),
    [
        ("year", WATER_YEARS, {}, [2, 3], None),
        ("year", WATER_YEARS, {"year_label": "start"}, [1, 2], None),
        ("year", WATER_YEARS, {"start": 1}, [2], "only partly.*1990 and 1992"),
        ("year", CALENDAR_YEARS, {"start": 1}, [2, 3], None),
        ("year", CALENDAR_YEARS, {}, [2, 3], "taken as calendar years"),
        ("water year", CALENDAR_YEARS, {}, [3], "only partly.*1991 and 1993"),
        ("calendar year", WATER_YEARS, {}, [2], "only partly.*1990 and 1992"),
    ],
)
def test_the_period_keeps_whole_years(tmp_path, warned, heading, period, settings, kept, warning):
    text = f"{heading},peak\n1990,1\n1991,2\n1992,3\n1993,4\n"
    assert within(tmp_path, text, period, **settings) == kept
    assert has(warned, warning) if warning else not warned


@pytest.mark.parametrize(
    "text",
    [
        "water year,peak\n1989/90,1\n1990/91,2\n1991/92,3\n1992/93,4\n",
        "year,date,peak\n1989,1989-11-03,1\n1990,1990-11-03,2\n1991,1991-12-01,3\n1992,1992-10-01,4",
        "year,month,peak\n1989,11,1\n1990,11,2\n1991,12,3\n1992,10,4\n",
        "date,peak\n1990-09-30,1\n1990-10-01,2\n1992-09-30,3\n1992-10-01,4\n",
        "agency_cd\tsite_no\tpeak_dt\tpeak_va\n5s\t15s\t10d\t8s\nUSGS\t01\t1990-00-00\t1\n"
        "USGS\t01\t1990-11-03\t2\nUSGS\t01\t1992-04-03\t3\nUSGS\t01\t1992-10-03\t4\n",
    ],
)
def test_the_period_acts_on_every_kind_of_list(tmp_path, text):
    assert within(tmp_path, text, WATER_YEARS) == [2, 3]


def test_a_year_such_as_2000_01_is_not_read_as_a_month(tmp_path):
    text = "water year,peak\n2000-01,1\n2001-02,2\n2002-03,3\n2003-04,4\n"
    assert within(tmp_path, text, ["2001-10", "2003-09"]) == [2, 3]


def test_a_lesser_flood_does_not_stand_in_for_a_peak_outside_the_period(tmp_path):
    text = "date,peak\n1990-11-01,90\n1991-03-01,20\n1992-03-01,50\n"
    assert within(tmp_path, text, ["1991-01", "1992-12"]) == [50]


def test_the_period_cuts_daily_flows_and_leaves_out_part_years(tmp_path, warned):
    days = pd.Series(np.arange(1900.0), pd.date_range("1989-10-01", periods=1900), name="flow")
    found = within(tmp_path, days.to_csv(index_label="date"), ["1991-03", "1993-09"])
    assert found == [days["1992-09-30"], days["1993-09-30"]]
    assert has(warned, "their days in the period: 1991")


@pytest.mark.parametrize(
    ("text", "code"), [("peak\n1\n2\n", "unused_key"), ("year,peak\n90,1\n91,2\n", "undated_peaks")]
)
def test_peaks_without_years_say_that_the_period_cannot_act(tmp_path, warned, text, code):
    assert within(tmp_path, text, WATER_YEARS) == [1, 2]
    assert has(said(warned, code), "period cannot act")


@pytest.mark.parametrize(
    ("text", "code", "message"),
    [
        (
            f'period = ["2030-01", "2039-12"]\n{FROM_PEAKS}',
            "outside_period",
            "no peak in the period",
        ),
        (
            f'period = ["2014-10", "2019-09"]\n{FROM_PEAKS}',
            "too_few_peaks",
            "5 above zero in the period",
        ),
        (
            f"{FROM_MOMENTS}flood_skewness = 1\nregional_skew = 0",
            "missing_key",
            "Give record_years",
        ),
        (f"{FROM_MOMENTS}regional_skew = 0", "conflicting_keys", "log_pearson3 only"),
        (
            f"{SPILLWAY}weir.coefficient = 2\ngates = 200\nflood_growth_pct = {[*range(50)]}",
            "too_large",
            "13,200 cases",
        ),
    ],
)
def test_what_cannot_run_is_refused_on_opening(study, text, code, message):
    with refused(code, match=message):
        open_study(study(text))


@pytest.mark.parametrize(
    ("text", "key"),
    [
        (f"{FROM_PEAKS}record_years = 30", "record_years"),
        (f"{FROM_PEAKS}flood_skewness = 1", "flood_skewness"),
        (f"{FROM_PEAKS}regional_skew_mse = 0.1", "regional_skew_mse"),
        (f"{FROM_PEAKS}regional_skew = 0.1\nadopted_skew = 0", "regional_skew"),
        (FROM_PEAKS.replace('"peaks.csv"', '{file = "peaks.csv", fill_gaps = true}'), "fill_gaps"),
        (f"{FROM_MOMENTS}confidence = 0.8", "confidence"),
        (f'{FROM_MOMENTS}flood_skewness = 1\ndistribution = "gumbel"', "flood_skewness"),
        (f'period = ["1990-01", "1999-12"]\n{FROM_MOMENTS}', "period"),
        (f"{SPILLWAY}weir.coefficient = 9\nstep_m = 1", "step_m"),
    ],
)
def test_a_key_that_cannot_act_says_so(study, text, key):
    warnings = run_study(open_study(study(text))).messages
    assert has(said(warnings, "unused_key"), f": {key} (has no effect|cannot act)")


def test_every_key_of_the_spillway_changes_a_table(study):
    base = {"flood_mean_m3s": 600, "flood_sd_m3s": 200, "flood_skewness": 1, "record_years": 30}
    base |= {"width_m": 40, "head_m": 7, "weir.coefficient": 2, "step_m": 4, "return_periods": 50}
    base |= {"distribution": '"log_pearson3"', "regional_skew": 0.1, "flood_growth_pct": 10}
    changes = {"flood_mean_m3s": 610, "flood_sd_m3s": 210, "flood_skewness": 1.2, "flows": 900}
    changes |= {"record_years": 40, "distribution": '""', "return_periods": 20, "confidence": 0.8}
    changes |= {"regional_skew": 0.2, "regional_skew_mse": 0.1, "adopted_skew": 0.3, "gates": 2}
    changes |= {"width_m": 41, "head_m": 7.1, "damping_factor": 0.9, "damping_sd": 0.05}
    changes |= {"design_life_years": 50, "target_risk": 1e-4, "step_m": 3, "flood_growth_pct": 5}
    changes |= {f"weir.{key}": 0.1 for key in WeirSection.model_fields} | {"weir.coefficient": 2.1}
    changes |= {"flows_m3s": 950}
    tested_elsewhere = {"peaks", "method", "design_discharge_m3s"}
    keys = {key.partition(".")[0] for key in changes}
    assert keys | tested_elsewhere == set(SpillwaySection.model_fields)

    def tables(keys):
        text = "\n".join(["[spillway]", *(f"{key} = {value}" for key, value in keys.items())])
        results = run_study(open_study(study(text))).results
        return [table.to_csv() for result in results for table in result.tables.values()]

    before = tables(base)
    assert [key for key, value in changes.items() if tables(base | {key: value}) == before] == []


def test_the_command_is_silent_about_the_defaults_of_its_flags(cli, study, tmp_path):
    command = ("flood", tmp_path / "peaks.csv", "--distribution", "gumbel", "--out", tmp_path / "o")
    assert "no effect" not in cli(*command).stderr


def test_the_longest_record_takes_little_memory_and_has_the_textbook_error(warned):
    tracemalloc.start()
    fit = flood_frequency(Moments(78, 70), "gumbel", record_years=100_000, return_periods=[100])
    _, peak_bytes = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak_bytes < 100e6
    k = 3.137  # Gumbel's frequency factor for 100 years
    error = 70 * np.sqrt((1 + 1.1396 * k + 1.1 * k**2) / 100_000)
    assert fit.quantiles.standard_error.item() == pytest.approx(error, rel=0.1)
    assert said(warned, "implausibly_long_record")


def test_too_many_peaks_are_refused():
    with refused("too_large", match="100,001 peaks"):
        flood_frequency(np.arange(100_001.0))


def test_a_small_step_reaches_as_far_as_a_large_one():
    spillway = Spillway(1000, 40, 7, 0)
    assert spillway.steps_to(1999.999, "width", 0.001) == 40_000
    assert spillway.steps_to(900, "width", 0.001) == 0
    assert spillway.steps_to(1e9, "width", 0.001) is None
