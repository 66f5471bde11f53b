"""The spillway's verdict, its advice, and the facts behind the findings. All peaks are invented."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import climres
from climres.api.studies import open_study
from climres.features.spillway.facts import spillway_facts
from climres.features.spillway.run import SpillwayRisk
from climres.io.examples import write_example
from climres.model.risk.distribution import Distribution
from climres.model.risk.frequency import fit_all
from climres.model.risk.moments import moments
from climres.model.risk.spillway import Overtopping
from climres.model.risk.verdict import Standard, Verdict, plausible, sampling_margin
from climres.study.run import run_study
from tests.confirming import confirm, stated
from tests.report.studies import finding
from tests.support import edit, has, said, write

TARGET = 5e-5
GUMBEL = stats.gumbel_r(500, 150)
LOOKS_NORMAL = [
    *(562, 385, 612, 706, 607, 867, 324, 568, 538, 347, 622, 775, 597, 455, 762),
    *(559, 560, 689, 403, 742, 645, 714, 425, 727, 425, 362, 778, 785, 804, 543),
]
"""Drawn from GUMBEL, whose risk at 1,536 m³/s is 20 times the target."""


def study(folder, peaks, keys="", width=40, head=7, discharge=1536):
    table = pd.DataFrame({"year": 1950 + np.arange(len(peaks)), "peak_m3s": peaks})
    table.to_csv(folder / "peaks.csv", index=False)
    size = f"width_m = {width}\nhead_m = {head}\ndesign_discharge_m3s = {discharge}"
    text = f'[spillway]\npeaks = "peaks.csv"\nreturn_periods = 100\n{size}\n{keys}'
    return write(folder / "study.toml", text)


def standard_for(peaks):
    """As a study sets it up, without the study's tables."""
    fitted = fit_all(peaks, "lmoments")
    counting = {name: fitted[name] for name in plausible(fitted, peaks)}
    in_use = min((d for d in counting.values() if not d.is_bounded), key=lambda d: d.aic(peaks))
    overtopping = Overtopping(in_use, moments(peaks), 1.0, {"k": 0.0})
    return Standard(overtopping, counting, TARGET, peaks.size, 0.9, 1)


def share_that_passes(true_risk, samples, seed):
    capacity = GUMBEL.isf(true_risk)
    records = GUMBEL.rvs((samples, 30), random_state=seed)
    return np.mean([standard_for(x).verdict(capacity) == Verdict.MEETS for x in records])


def test_a_spillway_with_twenty_times_the_target_risk_seldom_passes():
    assert share_that_passes(20 * TARGET, 1000, seed=0) < 0.05


def test_a_safe_spillway_mostly_passes():
    assert share_that_passes(TARGET / 10_000, 60, seed=1) > 0.6


@pytest.mark.parametrize("name", ["normal", "gumbel", "lognormal"])
def test_the_margin_covers_the_true_flood_as_often_as_stated(name):
    values = {"normal": (100, 15), "gumbel": (500, 150), "lognormal": (0.4, 0, 100)}[name]
    truth = Distribution(name, values)
    records = truth.isf(np.random.default_rng(2).uniform(size=(150, 15)))
    fits = [Distribution.fit(name, "lmoments", record) for record in records]
    limits = [fit.isf(TARGET) * sampling_margin(fit, TARGET, 15, 0.8, 1) for fit in fits]
    assert np.mean(np.array(limits) > truth.isf(TARGET)) == pytest.approx(0.9, abs=0.06)


def test_the_normal_margin_is_the_noncentral_t_limit():
    k = stats.nct.ppf(0.95, 39, stats.norm.isf(0.01) * 40**0.5) / 40**0.5
    fitted = Distribution("normal", (100, 15))
    limit = fitted.isf(0.01) * sampling_margin(fitted, 0.01, 40, 0.9, 1)
    assert limit == pytest.approx(100 + 15 * k, rel=0.01)


def test_peaks_that_look_normal_do_not_pass_and_the_advised_sizes_do(tmp_path):
    results = climres.assess(study(tmp_path, LOOKS_NORMAL))
    confirm(results)
    assert stated(results, "spillway_verdict", verdict="missed under some")
    assert stated(results, "highest_spillway_risk")[0]["risk"] == pytest.approx(38e-5, abs=5e-6)
    assert stated(results, "spillway_misses_under", names=["lognormal", "gumbel"])
    advice = finding(results, "spillway_advice").text

    head = float(re.search(r"needs a head of ([\d.]+) m", advice)[1])
    for size, passes in ((head, True), (head - 0.1, False)):
        enlarged = study(tmp_path, LOOKS_NORMAL, head=size, discharge=1536 * (size / 7) ** 1.5)
        assert bool(stated(climres.assess(enlarged), "spillway_verdict", verdict="meets")) == passes


def test_naming_a_distribution_does_not_hide_the_others(tmp_path):
    results = climres.assess(study(tmp_path, LOOKS_NORMAL, 'distribution = "gev"'))
    assert stated(results, "spillway_misses_under", names=["lognormal", "gumbel"])
    assert has(said(results, "upper_bound"), "gev has an upper bound")
    assert set(results.tables["quantiles"].distribution) == {"gev"}


def test_a_distribution_that_the_peaks_rule_out_does_not_count():
    peaks = stats.lognorm(0.9, 0, 300).isf((np.arange(80) + 0.5) / 80)
    supported = plausible(fit_all(peaks, "lmoments"), peaks)
    assert "lognormal" in supported
    assert not {"normal", "gumbel"} & set(supported)


def test_bounded_fits_never_vouch_alone():
    peaks = 1000 - stats.gamma(2, scale=60).isf((np.arange(200) + 0.5) / 200)
    fitted = fit_all(peaks, "lmoments")
    assert [name for name in plausible(fitted, peaks) if not fitted[name].is_bounded] == ["normal"]


def test_a_risk_that_is_not_a_number_does_not_pass():
    gumbel, broken = Distribution("gumbel", (5, 1)), Distribution("normal", (5, np.nan))
    overtopping = Overtopping(gumbel, climres.Moments(5, 1), 1.0, {"k": 0.0})
    standard = Standard(overtopping, {"gumbel": gumbel, "normal": broken}, TARGET, None, 0.9, 1)
    assert standard.verdict(1000) == Verdict.SOME_MISS


def test_moments_without_a_record_length_say_that_sampling_error_is_left_out(tmp_path):
    kurtun = edit(write_example("kurtun", tmp_path), "record_years = 27", "")
    results = climres.assess(kurtun)
    assert stated(results, "spillway_passes_with_gates_shut", shut=2, gates=3)
    assert stated(results, "no_record_length")
    assert "sampling error is left out" in results._report.first_page.table.caption


@pytest.mark.parametrize("seed", range(6))
def test_the_facts_agree_with_the_tables(tmp_path, seed):
    rng = np.random.default_rng(seed)
    peaks = stats.genextreme(rng.uniform(-0.2, 0.2), 500, 120).rvs(40, random_state=rng)
    peaks[: rng.choice([0, 4])] = 0
    growths = rng.permutation([[-20, 0, -5], [30, -10, 15]][seed % 2]).tolist()
    keys = f"gates = {rng.choice([0, 2, 4])}\nflood_growth_pct = {growths}\nstep_m = 1\n"
    keys += f'flows = 900\ndistribution = "{["normal", "gumbel", "gamma"][seed % 3]}"'
    outcome = run_study(open_study(study(tmp_path, peaks, keys, discharge=1200 + 900 * seed)))
    results, facts = climres.Results(outcome), spillway_facts(outcome.result(SpillwayRisk))

    table = results.tables["spillway_distributions"].query("in_verdict")
    for case, (_, rows) in zip(facts.cases, table.groupby("gates_closed"), strict=True):
        missed = rows.distribution[rows.risk > TARGET].tolist()
        assert (case.lowest_risk, case.highest_risk) == (rows.risk.min(), rows.risk.max())
        assert list(case.missed_under) == missed
        assert (case.verdict == Verdict.MEETS) == (rows.risk_with_margin <= TARGET).all()
        assert (case.verdict == Verdict.ALL_MISS) == (len(missed) == len(rows))
        assert (case.verdict == Verdict.SOME_MISS) == (0 < len(missed) < len(rows))
    confirm(results)
    assert facts.passes == (table.risk_with_margin <= TARGET).all()
    assert bool(stated(results, "spillway_needs")) != facts.passes

    grown = fit_all(peaks * (1 + max(growth for growth in growths if growth) / 100), "lmoments")
    for row in results.tables["spillway_verdict"].itertuples():
        highest = max(grown[name].sf(row.capacity_m3s) for name in table.distribution)
        assert row.risk_with_growth == pytest.approx(highest, rel=1e-6)

    fitted, margins = fit_all(peaks, "lmoments"), table.groupby("distribution").sampling_margin
    needed = max(fitted[name].isf(TARGET) * margin for name, margin in margins.first().items())
    for size in facts.sizes[facts.cases[-1].gates_closed].values():
        capacity = (1200 + 900 * seed) * size.width_m / 40 * (size.head_m / 7) ** 1.5
        assert capacity / max(facts.gates, 1) >= needed
