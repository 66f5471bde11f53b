import numpy as np
import pytest
from scipy import signal, stats

import climres
from climres.core.calendar import as_monthly, days_in_months
from climres.io.readers.flow_statistics import read_statistics
from climres.io.source import TableSource
from climres.model.risk.distribution import Distribution
from climres.model.risk.goodness import goodness
from climres.model.synthetic import arma
from climres.model.synthetic.generators import GENERATORS, generate
from climres.model.synthetic.marginals import Marginals, hinkley_power
from climres.model.synthetic.multisite import monthly_flows
from climres.model.synthetic.source import Request, SourceRecord
from climres.model.synthetic.statistics import (
    by_water_year,
    next_month_correlation,
    serial,
    statistics,
)
from climres.model.synthetic.thomas_fiering import markov
from tests.support import ROOT, monthly, refused, said

pytestmark = pytest.mark.usefixtures("warned")


@pytest.fixture(scope="module")
def haditha():
    """October 1974 to September 1999, in m³/s."""
    from climres.core.errors import collect_warnings

    with collect_warnings():
        flow = climres.read_series(ROOT / "data/haditha/observed_flow.csv", "flow")["1974-10":]
    return by_water_year(as_monthly(flow / days_in_months(flow.index) / 0.0864), 10)


def long_run(source, name):
    return generate(source, name, 20, 1000, 1)[0]


def test_hadithas_statistics(haditha):
    recorded = statistics(haditha)
    expected = {
        0: (577.32, 233.60, 0.408, 0.813),
        7: (796.04, 629.67, 1.662, 0.929),
        12: (8419.84, 3276.70, 0.291, 0.366),
    }
    for period, values in expected.items():
        assert [row[period] for row in recorded[:2]] == pytest.approx(values[:2], abs=5e-3)
        assert [row[period] for row in recorded[2:]] == pytest.approx(values[2:], abs=5e-4)
    assert recorded.correlation[11] == pytest.approx(0.861, abs=5e-4)
    assert hinkley_power(haditha) == pytest.approx(0.250, abs=5e-3)


def test_the_goodness_of_fit_equals_scipys(haditha):
    sample = haditha.ravel()
    fitted = Distribution.fit("lognormal", "mle", sample)
    tests, law = goodness(fitted, sample), stats.lognorm(*stats.lognorm.fit(sample, floc=0))
    assert tests.ks_distance == pytest.approx(stats.kstest(sample, law.cdf).statistic)
    assert tests.ks_distance == pytest.approx(0.0344, abs=5e-4)
    counts = np.histogram(sample, law.ppf(np.linspace(0, 1, tests.degrees_of_freedom + 4)))[0]
    assert tests.chi_square == pytest.approx(stats.chisquare(counts).statistic)
    assert (
        goodness(Distribution.fit("normal", "moments", sample), sample).chi_square_verdict
        == "rejected"
    )
    assert goodness(fitted, sample[:12]).chi_square_verdict == ""


def test_each_month_is_generated_with_the_correlation_that_leads_into_it():
    record = np.ones((4, 12))
    record[:, :3] = np.transpose([[1, 2, 3, 4], [2, 4, 6, 8], [4, 1, 1, 4]])
    noise = np.random.default_rng(0).standard_normal((5000, 12))
    january, february, march = markov(noise, next_month_correlation(record)).T[:3]
    assert february == pytest.approx(january)
    assert march == pytest.approx(noise[:, 2])


def test_nothing_is_paired_across_a_gap():
    flows = np.tile(np.array([1, 2, 3, 4, np.nan, -50, -49, -48.0])[:, None], 12)
    assert next_month_correlation(flows)[11] == pytest.approx(1)


@pytest.mark.parametrize("name", ["thomas_fiering", "box_cox", "ar", "arma"])
def test_transformed_means_and_deviations_are_preserved(haditha, name):
    power = hinkley_power(haditha) if name == "box_cox" else 0
    flows = long_run(SourceRecord.from_record(haditha), name)
    old, new = (Marginals.from_record(x.reshape(-1, 12), power) for x in (haditha, flows))
    assert (new.mean - old.mean) / old.sd == pytest.approx(0, abs=0.04)
    assert new.sd == pytest.approx(old.sd, rel=0.05)
    before, after = old.scores(haditha), old.scores(flows)
    if name in ("ar", "arma"):
        assert serial(after.reshape(20, -1)) == pytest.approx(serial(before.ravel()), abs=0.02)
    else:
        assert next_month_correlation(after) == pytest.approx(
            next_month_correlation(before), abs=0.02
        )


def test_wilson_hilferty_preserves_three_moments_where_flows_stay_positive(haditha):
    source = SourceRecord.from_record(haditha + 3000)
    old, new = source.statistics, statistics(long_run(source, "wilson_hilferty"))
    assert new.mean[:12] == pytest.approx(old.mean[:12], rel=0.005)
    assert new.sd[:12] == pytest.approx(old.sd[:12], rel=0.04)
    assert new.skew[:12] == pytest.approx(old.skew[:12], abs=0.2)
    assert new.correlation[:12] == pytest.approx(old.correlation[:12], abs=0.02)


@pytest.mark.parametrize("annual", ["normal", "lognormal"])
@pytest.mark.parametrize("name", ["annual_markov", "two_tier", "modified_two_tier", "fragments"])
def test_annual_statistics_are_preserved(haditha, name, annual):
    source = SourceRecord.from_record(haditha, annual=annual)
    old, new = source.statistics, statistics(long_run(source, name))
    assert (new.mean[12], new.sd[12]) == pytest.approx((old.mean[12], old.sd[12]), rel=0.04)
    assert new.correlation[12] == pytest.approx(old.correlation[12], abs=0.03)
    assert new.mean[:12] == pytest.approx(old.mean[:12], rel=0.12)


def test_published_statistics_alone_are_preserved():
    given, _ = read_statistics(
        TableSource(file=ROOT / "data/dokan/published_flow_statistics.csv"), 10
    )
    assert given.mean[3] == pytest.approx(192.45 * 31 * 0.0864)
    new = statistics(generate(SourceRecord(given), "thomas_fiering", 200, 1000, 1)[0])
    assert new.mean == pytest.approx(given.mean, rel=0.01)
    assert new.sd[:12] == pytest.approx(given.sd[:12], rel=0.03)
    assert new.correlation[:12] == pytest.approx(given.correlation[:12], abs=0.02)
    with refused("generator_not_applicable", match="needs a record"):
        generate(SourceRecord(given), "fragments", 1, 1, 1)


def test_published_statistics_may_have_their_months_in_any_column(tmp_path):
    rows = "".join(f"{10 * m},{m},{m}.0,0.5\n" for m in range(1, 13))
    (file := tmp_path / "s.csv").write_text(
        "mean_hm3,sd_hm3,month,r\n" + rows.replace(",5,", ",5.5,")
    )
    given, _ = read_statistics(TableSource(file=file), 1)
    assert given.mean.tolist() == [*range(10, 130, 10), 780]
    file.write_text(file.read_text().replace("30,3,", ",3,"))
    with refused("missing_value", match="'mean_hm3'.* March"):
        read_statistics(TableSource(file=file), 1)


def test_armax_recovers_its_coefficients():
    noise, driver = np.random.default_rng(0).standard_normal((2, 4000))
    z = signal.lfilter([1, 0.3], [1, -0.6], noise) + signal.lfilter([0.8, -0.2], [1, -0.6], driver)
    z[100:130] = np.nan
    model = arma.fit(z, 1, 1, driver)
    assert [*model.phi, *model.theta, *model.b] == pytest.approx([0.6, 0.3, 0.8, -0.2], abs=0.05)


@pytest.mark.parametrize("name", GENERATORS)
def test_gaps_and_dry_months_give_no_negative_flow_or_nan(name):
    rng = np.random.default_rng(2)
    rain = rng.gamma(0.7, 10, (30, 12))
    record = np.maximum(rain * rng.lognormal(0, 0.5, (30, 1)) - 2, 0)
    record[:, 10], record[4], record[7, 3:6], record[9] = 0, np.nan, np.nan, 0
    flows = climres.generate_flows(monthly(record.ravel()), name, driver=monthly(rain.ravel()))
    assert flows.shape == (100, 600)
    assert (flows >= 0).all()
    assert not flows[:, 10::12].any()
    assert flows.mean() == pytest.approx(np.nanmean(record), rel=0.5)
    if name in ("thomas_fiering", "box_cox"):
        assert (flows == 0).mean() == pytest.approx(
            np.mean(record[np.isfinite(record)] == 0), abs=0.01
        )


def test_a_negative_box_cox_power_never_runs_to_infinity():
    record = 1 / np.random.default_rng(0).normal(3, 1.1, (40, 12)).clip(0.3)
    assert hinkley_power(record) < 0
    flows, notes = generate(SourceRecord.from_record(record), "box_cox", 50, 100, 1)
    assert 0 < flows.min() <= flows.max() <= 10 * record.max()
    assert "drawn again" in notes


def test_a_seed_repeats_and_a_short_record_is_refused():
    record = monthly(np.random.default_rng(0).gamma(2, 5, 120))
    assert climres.generate_flows(record, seed=3).equals(climres.generate_flows(record, seed=3))
    assert not climres.generate_flows(record, seed=3).equals(climres.generate_flows(record, seed=4))
    with refused("short_record", years=3):
        climres.generate_flows(record[:40])


def test_a_flashy_river_keeps_its_mean_at_several_sites_and_warns_by_logarithms(warned):
    record = np.random.default_rng(0).gamma(0.25, 10, (40, 12))
    source = SourceRecord.from_record(record)
    flows = monthly_flows([source, source], 0, Request(1, 5000, np.random.default_rng(1)))
    assert flows.mean() == pytest.approx(record.mean(), rel=0.05)
    climres.generate_flows(monthly(record.ravel()))
    assert said(warned, "biased_generator")
