import numpy as np
import pandas as pd
import pytest

import climres
from climres import Reservoir, find_storage, find_yield, gould_matrix
from climres.core.calendar import as_monthly
from climres.model.reservoir.geometry import Equation
from climres.model.storage.equations import fit_curve
from climres.model.storage.matrices import Chain, moran, moran_chain
from climres.model.storage.outlook import outlook
from climres.model.storage.supply import Supply
from tests.confirming import stated
from tests.support import (
    ROOT,
    append,
    edit,
    monthly,
    outside,
    published,
    refused,
    said,
    save,
    write,
)

pytestmark = pytest.mark.usefixtures("warned")

HADITHA = ROOT / "data" / "haditha"
SEASONS = monthly([10, 10, 0, 0] * 30)


def supply(inflow, reservoir, draft="volume"):
    return Supply.of(as_monthly(inflow), reservoir, draft, 10)


def haditha(capacity, first="1974-10"):
    reservoir = Reservoir(
        capacity,
        geometry=climres.read_geometry(HADITHA / "elevation_area_volume.csv"),
        evaporation_mm=[48, 72, 120, 192, 264, 336, 408, 360, 264, 192, 96, 48],
        rain_mm=[18.8, 16.9, 20.4, 22.2, 5.7, 0, 0, 0, 0, 5.3, 9.8, 22.5],
    )
    return climres.read_series(HADITHA / "observed_flow.csv", "flow")[first:], reservoir


def yearly(m3s):
    return m3s * 0.0864 * 365.25


def test_the_published_gould_figures():
    dokan = pd.read_csv(ROOT / "data" / "dokan" / "published_gould_failure.csv")
    steady, failure = dokan.to_numpy()[:, 1:3].T
    assert Chain(np.tile(steady, (20, 1)).T, failure).failure_probability() == pytest.approx(
        0.0435, abs=5e-5
    )
    steady, failure = pd.read_csv(HADITHA / "published_gould_failure.csv").to_numpy()[:, 1:3].T
    chain = Chain(
        pd.read_csv(HADITHA / "published_gould_transition.csv", index_col=0).to_numpy(), failure
    )
    assert chain.steady_state() == pytest.approx(steady, abs=6e-4)
    assert chain.failure_probability() == pytest.approx(0.0454, abs=3e-4)


def test_hadithas_area_equation():
    survey = climres.read_geometry(HADITHA / "elevation_area_volume.csv")
    assert Equation.fit(survey.volume_hm3, survey.area_km2) == pytest.approx(
        (-1.2819, 36.6326, 86.56, 0.3970), abs=5e-4
    )
    smooth = survey.smoothed()
    assert np.interp(survey.volume_hm3, smooth.volume_hm3, smooth.area_km2) == pytest.approx(
        survey.area_km2, abs=5.5
    )


def test_morans_textbook_example():
    chain = moran_chain(3, 1, np.array([0.2, 0.3, 0.3, 0.2]))
    assert chain.steady_state() == pytest.approx(np.array([4, 10, 29]) / 43)
    assert chain.failure_probability() == pytest.approx(0.0186, abs=5e-5)


@pytest.mark.parametrize(("capacity", "simultaneous"), [(150, False), (40, True)])
def test_moran_agrees_with_a_long_run_of_independent_years(capacity, simultaneous):
    years = np.random.default_rng(0).gamma(6, 100 / 6, 7000)
    storage, failures = 0, 0
    for flow in years:
        water = min(storage + flow, capacity + 80 * simultaneous)
        storage, failures = max(water - 80, 0), failures + (water < 80)
    chain = moran(supply(monthly(np.repeat(years / 12, 12)), Reservoir(capacity)), 80, simultaneous)
    assert chain.failure_probability() == pytest.approx(failures / years.size, abs=0.008)


@pytest.mark.parametrize(
    ("capacity", "m3s", "failed", "largest", "longest", "gould"),
    [
        (9802, 491.16, 41, None, 20, 0.9647),
        (9802, 512.21, 43, 897.8, 21, 0.9514),
        (9802, 587.82, 61, 1100.3, 49, 0.8831),
        (9802, 613.01, 66, 1167.8, 56, 0.8565),
        (8193, 491.16, 42, 841.4, 20, 0.9495),
        (8193, 512.21, 49, 897.8, 21, 0.9347),
    ],
)
def test_hadithas_regression_table(capacity, m3s, failed, largest, longest, gould):
    indices = supply(*haditha(capacity), "rate").behaviour(yearly(m3s))
    assert (indices["failure_months"], indices["longest_failure_months"]) == pytest.approx(
        (failed, longest), abs=1
    )
    # The table takes the lake's area at the start of the month, and so runs dry a little sooner.
    # In its first row, that moves the failure which holds the largest shortfall.
    assert largest is None or indices["largest_shortfall_hm3"] == pytest.approx(largest, abs=0.1)
    matrix = gould_matrix(*haditha(capacity), yearly(m3s), zones=20, draft="rate")
    assert matrix.time_reliability == pytest.approx(gould, abs=0.005)
    assert matrix.transition.sum("to_zone").values == pytest.approx(1)


def test_hadithas_critical_period_and_its_gap():
    late = supply(*haditha(9802), "rate")
    ((full, empty),) = late.critical_periods(yearly(491.16))
    assert late.time[full] == np.datetime64("1989-04")
    assert empty - full == pytest.approx(12, abs=1)
    whole = supply(*haditha(9802, "1931-10"), "rate").behaviour(yearly(587.82))
    assert whole["months"] == 408
    assert whole["time_reliability"] == pytest.approx(0.8456, abs=1.1 / 408)


def test_the_sequent_peak_counts_the_last_step():
    inflow = monthly([10] * 58 + [0, 0])
    assert supply(inflow, Reservoir(1)).sequent_peak(60) == pytest.approx(10)
    assert find_storage(inflow, 60, 1) == pytest.approx(10)


def test_yield_and_storage_by_hand():
    assert find_yield(SEASONS, Reservoir(6), 1) == pytest.approx(12 * 3)
    assert find_yield(SEASONS, Reservoir(24, 20), 0.75) == pytest.approx(12 * 4)
    assert find_storage(SEASONS, 48, 0.75) == pytest.approx(4)


def test_folsom_equals_the_r_reservoir_package():
    inflow = climres.read_series(outside("reservoirs", "folsom_1904_2016_monthly.csv"), "flow")
    yields = [find_yield(inflow, Reservoir(1202.6), reliability) / 12 for reliability in (0.95, 1)]
    assert yields == pytest.approx([162.55, 105.12], rel=1e-3)
    storages = [find_storage(inflow, 2400, reliability) for reliability in (0.95, 1)]
    assert storages == pytest.approx([2576.9, 5738.1], rel=1e-3)


def test_the_outlook_counts_the_sequences():
    """Of ten Octobers to Novembers, three bring nothing, and 8 stored meet only one month of 5."""
    flows = np.full((10, 12), 20.0)
    flows[:3, :2] = 0
    lake = supply(monthly(flows.ravel()), Reservoir(100))
    ahead = outlook(lake, lake.schedule(60), 8, 10, 3, 30)
    assert ahead.sequences == 10
    assert (ahead.met.tolist(), ahead.met_so_far.tolist()) == ([[1, 0.7, 1]], [[1, 0.7, 0.7]])
    assert ahead.storage_hm3[2].tolist() == [23, 38, 53]
    assert ahead.above_target.tolist() == [0, 0.7, 0.7]


def test_a_curve_gets_the_lowest_degree_that_fits():
    x = np.linspace(-1, 1, 9)
    assert fit_curve(x, 1 + 2 * x**2).coefficients == pytest.approx((1, 0, 2), abs=1e-9)
    assert fit_curve(x, np.ones(9)) is None


DRY_LAKE = Reservoir(10, 9, geometry=climres.Geometry([0, 10], [10, 10]), evaporation_mm=300)


@pytest.mark.parametrize(
    ("question", "code"),
    [
        (lambda: find_storage(SEASONS, 61), "unsustainable_draft"),
        (lambda: find_yield(SEASONS, Reservoir(5000)), "whole_inflow_met"),
        (lambda: find_yield(SEASONS, DRY_LAKE), "unreachable_reliability"),
        (lambda: find_storage(SEASONS, 59, reservoir=DRY_LAKE), "unreachable_reliability"),
        (lambda: find_yield(SEASONS, Reservoir(5), 95), "out_of_range"),
        (lambda: find_yield(SEASONS[:30], Reservoir(5)), "short_record"),
        (lambda: gould_matrix(SEASONS[:96], Reservoir(5), 30), "short_record"),
        (lambda: gould_matrix(monthly([5] * 120), Reservoir(100), 60), "singular_matrix"),
    ],
)
def test_a_question_without_an_answer_gets_a_message(question, code):
    with refused(code):
        question()


@pytest.mark.usefixtures("blank_pictures")
def test_every_scenario_meets_the_baselines_drafts(kemer):
    results = climres.assess(
        append(kemer, "[storage_yield]\noutlook = { storage_hm3 = 200, month = 4 }")
    )
    table = results.tables["yield"]
    assert list(table)[:4] == ["scenario", "method", "draft_fraction", "time_reliability"]
    at = table.query("draft_fraction == 0.6").set_index(["method", "scenario"])
    assert at.draft_hm3["behaviour", "A2-2050"] == at.draft_hm3["behaviour", "baseline"]
    for method in ("behaviour", "gould", "moran"):
        assert at.time_reliability[method, "A2-2050"] < at.time_reliability[method, "baseline"]
    (present,), (lowest,) = stated(results, "yield_in_the_present"), stated(results, "lowest_yield")
    assert lowest["yield_hm3"] < present["yield_hm3"]
    assert stated(results, "outlook_start", storage_hm3=200, month=4)
    assert set(results.tables["outlook"].purpose) == {"irrigation", "energy"}
    results.write(kemer.parent / "out")


def test_a_study_refuses_a_draft_above_the_mean_and_notes_a_short_record(tmp_path):
    save(tmp_path / "q.csv", inflow_hm3=SEASONS[:72])
    study = write(
        tmp_path / "s.toml", '[reservoir]\ninflow = "q.csv"\ncapacity_hm3 = 6\n[storage_yield]'
    )
    results = climres.assess(study)
    assert results.tables["yield"].query("method == 'gould'").time_reliability.isna().all()
    assert said(results, "short_record", years=6, fewest=10)
    results.write(tmp_path / "out")
    with refused("out_of_range", value=1.2):
        climres.assess(append(study, "draft_fractions = [0.9, 1.2]"))


@pytest.mark.parametrize(("name", "yield_pct"), [("haditha", 73), ("dokan", 83)])
def test_the_examples_stand_beside_their_published_yield(tmp_path, name, yield_pct):
    study = edit(
        published(name, tmp_path),
        "[synthetic]",
        '[synthetic]\ntraces = 10\ncompare = "two_tier"',
    )
    results = climres.assess(study)
    assert stated(results, "published_yield", share=yield_pct / 100)
    assert said(results, "generated_flows")
    results.write(tmp_path / "out")
    traces = pd.read_csv(tmp_path / "out" / "traces.csv", index_col="month")
    assert traces.shape[1] == 10
    assert all(column.startswith("generated") for column in traces)
