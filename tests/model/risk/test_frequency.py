import numpy as np
import pandas as pd
import pytest
from scipy import stats

import climres
from climres import Moments, flood_frequency, read_peaks
from climres.model.risk.distribution import Distribution
from climres.model.risk.families import FAMILIES, METHODS
from climres.model.risk.frequency import FloodFrequency
from tests.support import has, outside, refused, said, write

pytestmark = pytest.mark.usefixtures("warned")

RUNAWAY = np.array([820, 1150, 940, 1730, 1210, 2480, 1020, 1390, 760, 1560, 1880, 1100.0])
TRUE = {
    "normal": (100, 15),
    "lognormal": (0.5, 0, 100),
    "gumbel": (100, 30),
    "gev": (-0.1, 100, 30),
    "gamma": (4, 0, 25),
    "pearson3": (0.8, 100, 20),
    "log_pearson3": (-0.5, 2, 0.25),
}


def published(series):
    table = pd.read_csv(outside("floods", "published.csv")).query("series == @series")
    return read_peaks(outside("floods", f"{series}.csv")), table


def test_the_sign_of_the_gev_shape_and_a_negative_skew():
    assert Distribution("gev", (-0.2, 100, 30)).isf(0.01) == pytest.approx(326.40, abs=0.005)
    assert Distribution("log_pearson3", (-0.5, 2, 0.25)).isf(0.01) == pytest.approx(
        308.09, abs=0.005
    )


def test_return_periods():
    gumbel = Distribution("gumbel", (100, 30))
    assert gumbel.isf(1 / 100) == pytest.approx(238.00, abs=0.005)
    assert FloodFrequency(None, None, {"gumbel": gumbel}).return_period(200) == pytest.approx(
        28.53, abs=0.005
    )
    assert climres.return_period_risk(100, 50) == pytest.approx(1 - 0.99**50)


@pytest.mark.parametrize("unit", [1, 1e-3, 35.3147e3])
@pytest.mark.parametrize(("method", "flood"), [("lmoments", 3372), ("mle", 3522)])
def test_a_short_record_does_not_run_away_in_any_unit(method, flood, unit):
    assert Distribution.fit("gev", method, unit * RUNAWAY).isf(0.01) / unit == pytest.approx(
        flood, abs=1
    )


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", FAMILIES)
def test_every_fit_recovers_a_known_distribution(name, method):
    truth = Distribution(name, TRUE[name])
    fitted = Distribution.fit(name, method, truth.isf((np.arange(20000) + 0.5) / 20000))
    assert fitted.isf([0.5, 0.01]) == pytest.approx(truth.isf([0.5, 0.01]), rel=0.003)


@pytest.mark.parametrize("name", FAMILIES)
def test_a_fit_to_published_moments_has_those_moments(name):
    fitted = flood_frequency(Moments(700, 210, 1.2), name).distributions[name]
    x = fitted.isf((np.arange(400_000) + 0.5) / 400_000)
    assert (x.mean(), x.std()) == pytest.approx((700, 210), rel=1e-3)
    assert FAMILIES[name].size == 2 or stats.skew(x) == pytest.approx(1.2, abs=0.01)


def test_years_of_zero_flow_keep_their_share():
    with_zeros = Distribution.fit("lognormal", "mle", np.append(RUNAWAY, [0] * 4))
    assert with_zeros.isf(0.01) == pytest.approx(
        Distribution.fit("lognormal", "mle", RUNAWAY).isf(0.01 / 0.75)
    )
    assert with_zeros.isf(0.8) == 0


def test_the_limits_cover_the_true_flood_about_as_often_as_stated():
    truth = stats.gumbel_r(100, 30)
    samples = truth.rvs((150, 40), random_state=0)
    rows = pd.concat(flood_frequency(x, "gumbel", return_periods=[100]).quantiles for x in samples)
    assert 0.82 <= ((rows.lower < truth.isf(0.01)) & (truth.isf(0.01) < rows.upper)).mean() <= 0.96


def test_fishkill_creek_as_in_bulletin_17b():
    peaks, table = published("fishkill_creek")
    fit = flood_frequency(peaks, "log_pearson3", "moments", regional_skew=0.6).fits.iloc[0]
    stated = table.set_index("quantity").value
    assert [fit.location, fit.scale, fit.station_skew] == pytest.approx(
        [stated["mean"], stated["sd"], stated["station_skew"]], abs=5e-5
    )
    assert fit["shape"] == pytest.approx(stated["weighted_skew"], abs=5e-4)
    columns = {
        "quantile_cfs": "quantile",
        "upper_0.05_limit_cfs": "upper",
        "lower_0.05_limit_cfs": "lower",
    }
    for quantity, column in columns.items():
        rows = table[table.quantity == quantity]
        floods = flood_frequency(
            peaks, "log_pearson3", "moments", adopted_skew=0.7, return_periods=1 / rows.aep.values
        )
        last_digit = 10 ** (np.floor(np.log10(rows.value.values)) - 2)
        assert (np.abs(floods.quantiles[column] - rows.value.values) <= last_digit).all()


def test_harricana_moose_and_sugar_creek_as_published():
    peaks, table = published("harricana_river")
    for method, rows in (("moments", table.value[:3]), ("mle", table.value[3:6])):
        skew, mean, sd = Distribution.fit("log_pearson3", method, peaks.values).values
        assert [mean, sd, skew] == pytest.approx(rows.tolist(), abs=1e-5)
    # The printed flood, 326.25, is 0.02 below what the printed parameters give.
    mean, sd, skew = table.value[3:6]
    flood = Distribution.fit("log_pearson3", "mle", peaks.values).isf(0.01)
    assert flood == pytest.approx(10 ** stats.pearson3(skew, mean, sd).isf(0.01), abs=0.01)
    peaks, table = published("moose_river")
    skew, mean, sd = Distribution.fit("log_pearson3", "moments", peaks.values).values
    assert [mean, sd, skew] == pytest.approx(table.value[:3].tolist(), abs=1e-5)
    fit = flood_frequency(
        peaks, "log_pearson3", "moments", regional_skew=0.44, regional_skew_mse=0.078
    )
    assert fit.fits["shape"].item() == pytest.approx(table.value.iloc[3], abs=5e-4)
    peaks, table = published("sugar_creek")
    location, scale = Distribution.fit("gumbel", "moments", peaks.values).values
    assert scale == pytest.approx(table.value.iloc[1], abs=0.05)
    # The printed location rounds its factor of the deviation, 0.450053, to 0.45.
    assert location + 0.000053 * peaks.std() == pytest.approx(table.value.iloc[0], abs=0.1)
    fit = flood_frequency(peaks, "gumbel", "mle", return_periods=[100])
    computed = [
        *fit.distributions["gumbel"].values,
        *fit.quantiles.loc[0, ["quantile", "standard_error"]],
    ]
    assert computed == pytest.approx(table.value[2:].tolist(), abs=0.5)


@pytest.mark.parametrize(
    ("peaks", "settings", "code", "expected"),
    [
        (RUNAWAY[:5], {}, "short_record", {"peaks": 5}),
        ([7] * 20, {}, "constant_series", {"peak": 7}),
        (-RUNAWAY, {}, "negative_values", {}),
        (Moments(700, -5), {}, "out_of_range", {"match": "standard deviation", "value": -5}),
        (Moments(700, 200), {"distribution": "gev"}, "no_skewness", {}),
        (RUNAWAY, {"return_periods": [1]}, "out_of_range", {"match": "above 1 year"}),
        (RUNAWAY, {"distribution": "gumble"}, "unknown_name", {"match": "Did you mean 'gumbel'"}),
    ],
)
def test_bad_input_is_named(peaks, settings, code, expected):
    with refused(code, **expected):
        flood_frequency(peaks, **settings)


def test_maxima_go_by_water_year(tmp_path):
    file = write(tmp_path / "q.csv", "date,flow\n2000-09-30,80\n2000-10-01,120\n2001-03-15,90\n")
    assert read_peaks(file).to_dict() == {2000: 80, 2001: 120}


def test_years_saved_with_a_point_are_years(tmp_path):
    file = write(tmp_path / "q.csv", "year,peak\n1945.0,80\n1946.0,120\n")
    assert read_peaks(file).to_dict() == {1945: 80, 1946: 120}


def test_daily_flows_leave_out_part_years(tmp_path, warned):
    days = pd.Series(np.arange(900.0), pd.date_range("2000-08-01", periods=900), name="flow_m3s")
    days.to_csv(tmp_path / "q.csv", index_label="date")
    assert read_peaks(tmp_path / "q.csv").to_dict() == {
        2001: days["2001-09-30"],
        2002: days["2002-09-30"],
    }
    assert has(said(warned, "incomplete_year"), "2000 and 2003")
    assert said(warned, "large_flood_left_out", year=2003, peak=899)


@pytest.mark.parametrize(
    "text",
    [
        "peak_cfs\n410\n1520.5\n",
        "410\n1520.5\n",
        "year,date,peak\n1990,1990-11-03,410\n1991,1991-02-20,1520.5\n",
        "Jahr;HQ (m³/s)\n1990;410\n1991;1.520,5\n",
        "water year,Q\n1990/91,410\n1991/92,1520.5\n",
        "agency_cd\tsite_no\tpeak_dt\tpeak_va\tpeak_cd\n5s\t15s\t10d\t8s\t33s\n"
        "USGS\t01\t1990-00-00\t410\t\nUSGS\t01\t1990-11-03\t1520.5\t2\n",
        "Z01234567      USGS\n301234567       19900403    410\n301234567       19901103 1520.5\n",
    ],
)
def test_lists_of_peaks(tmp_path, text):
    assert read_peaks(write(tmp_path / "peaks.txt", text)).tolist() == [410, 1520.5]


@pytest.mark.parametrize(
    "file",
    [
        "files/usgs_peaks_01594440.rdb",
        "files/usgs_watstore_04031000.txt",
        "files/nrfa_39105_gdf.csv",
        "floods/orestimba_creek.csv",
    ],
)
def test_the_command_on_published_files(cli, tmp_path, file):
    result = cli("flood", outside(file), "--out", tmp_path)
    assert "far outrun the record" not in result.stderr
    assert '"extrapolated_floods"' in (tmp_path / "run.json").read_text("utf-8")
    table = pd.read_csv(tmp_path / "quantiles.csv")
    assert len(table) == 7 * 12
    assert ((table.lower <= table["quantile"]) & (table["quantile"] <= table.upper)).all()


def test_the_command_gives_the_chosen_fit_and_a_return_period(cli, tmp_path):
    pd.DataFrame({"year": range(1990, 2002), "peak_m3s": RUNAWAY}).to_csv(
        tmp_path / "p.csv", index=False
    )
    result = cli(
        "flood", tmp_path / "p.csv", "--out", tmp_path, "--distribution", "gev", "--flow", 3372
    )
    assert "The 100-year flood is 3,372" in result.stdout
    assert "return period of 100" in result.stdout
    assert list(pd.read_csv(tmp_path / "quantiles.csv"))[:6] == [
        "distribution",
        "method",
        "return_period_years",
        "quantile",
        "lower",
        "upper",
    ]
