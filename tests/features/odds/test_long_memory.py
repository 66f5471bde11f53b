"""Traces with long memory, the model's error, drought yields and the sampling error."""

import numpy as np
import pandas as pd
import pytest

import climres
from climres import Catchment, Change, Demand, Parameters, Reservoir, Target
from climres.api.analyses import _ensemble
from climres.model.analyses.spread import chance_error, variance_shares
from climres.model.ensembles.model_error import ModelError
from climres.model.ensembles.scheme import Scoring
from climres.model.ensembles.traces import Sampling
from climres.model.reservoir.scheme import ReservoirScheme
from climres.model.synthetic import long_memory
from tests.combinations.studies import assess
from tests.confirming import stated
from tests.study.keys.studies import DAM, varied
from tests.support import monthly, said, weather

RNG = np.random.default_rng(0)
SEASONS = np.array([3, 5, 9, 13, 16, 17, 14, 9, 6, 3, 2, 3]) / 100
YEARS = 1000 * (1 + 0.15 * RNG.standard_normal(30)) ** 2
RIVER = monthly(np.outer(YEARS, SEASONS).ravel(), "1980-10")
GR2M = Parameters("gr2m", "oudin", {"x1_mm": 300, "x2": 0.9})


def members(inflow, traces=500, change=None):
    scheme = ReservoirScheme(Reservoir(1), (Demand("a", 1),))
    ensemble = _ensemble(inflow, scheme, [change] if change else [], Scoring())
    inflows = ensemble.basin.inflows(ensemble.futures[-1], Sampling(traces, "long_memory"))
    return inflows.all()[:, 0]


@pytest.mark.parametrize("hurst", [0.5, 0.7, 0.9])
def test_the_mean_of_n_years_varies_as_hursts_law_says(hurst):
    noise = long_memory.noise(np.full(8000, hurst), 40, np.random.default_rng(1))
    for years in (1, 5, 40):
        assert noise[:, :years].mean(axis=1).std() == pytest.approx(years ** (hurst - 1), rel=0.03)


def test_without_memory_a_trace_differs_from_its_record_as_students_t_says():
    from scipy import special, stats

    level = special.ndtri(long_memory.evenly_spread(0, 8000, 2, 0.3))
    scores = long_memory.scores(np.full(8000, 0.5), level, 10, 30, np.random.default_rng(2), False)
    standardised = scores.years.mean(axis=1) / np.sqrt(1 / 10 + 1 / 30)
    assert stats.kstest(standardised, stats.t(9).cdf).statistic < 0.015


def test_a_long_record_tells_its_own_memory():
    for hurst in (0.55, 0.85):
        (values,) = long_memory.noise(np.array([hurst]), 600, np.random.default_rng(3))
        chances = long_memory.hurst_chances(values, np.arange(600))
        assert chances @ long_memory.HURSTS == pytest.approx(hurst, abs=0.06)


def test_traces_keep_the_mean_and_the_seasons_and_go_beyond_the_record():
    flows = members(RIVER).reshape(500, 30, 12)
    assert flows.mean(axis=(0, 1)) == pytest.approx(YEARS.mean() * SEASONS, rel=0.02)
    assert np.quantile(flows.sum(axis=2).min(axis=1), 0.05) < 0.9 * YEARS.min()
    assert flows.min() >= 0


def test_the_traces_do_not_depend_on_where_the_water_year_starts():
    scheme = Reservoir(400), Demand("town", 900)
    tables = [
        climres.find_odds(RIVER, *scheme, traces=10, water_year_start=month)["uncertainty"]
        for month in (10, 3)
    ]
    october, march = (table.set_index("index").loc["volume_reliability"] for table in tables)
    assert october.equals(march)


@pytest.fixture(scope="module")
def biased():
    """A model that gives a fifth too little, with errors that last a month and a year."""
    forcing, rng = weather(30), np.random.default_rng(4)
    modelled = climres.simulate(forcing, GR2M).flow_mm.to_series()
    errors = np.exp(rng.normal(0, 0.2, 360) + rng.normal(0, 0.15, 30).repeat(12))
    return forcing, modelled, 1.25 * modelled * errors


def test_members_keep_the_recorded_mean_and_carry_the_models_error(biased):
    forcing, modelled, recorded = biased
    bare, with_error = (members(Catchment(forcing, GR2M, 1000, flow)) for flow in (None, recorded))
    assert bare.mean() == pytest.approx(modelled.mean(), rel=0.03)
    assert with_error.mean() == pytest.approx(recorded.mean(), rel=0.01)
    yearly_errors = np.log(
        with_error.reshape(500, 30, 12).sum(2) / bare.reshape(500, 30, 12).sum(2)
    )
    assert yearly_errors.std() == pytest.approx(0.17, abs=0.04)
    assert np.corrcoef(yearly_errors[:, 1:].ravel(), yearly_errors[:, :-1].ravel())[0, 1] > 0.25


def test_the_error_leaves_the_change_in_climate_as_the_model_has_it(biased):
    forcing, _, recorded = biased
    ratios = []
    for flow in (None, recorded.mask(recorded.index.year < 1990)):
        catchment = Catchment(forcing, GR2M, 1000, flow)
        ratios.append(
            members(catchment, 100, Change("dry", 2, -15)).mean() / members(catchment, 100).mean()
        )
    assert ratios[1] == pytest.approx(ratios[0], abs=0.01)


def test_a_perfect_model_has_no_error(biased):
    forcing, modelled, _ = biased
    ensemble = _ensemble(
        Catchment(forcing, GR2M, 1), ReservoirScheme(Reservoir(1), ()), [], Scoring()
    )
    years = ensemble.basin.traces(ensemble.futures[0], Sampling(1, "long_memory")).way
    error = ModelError.of(modelled.to_numpy(), modelled.to_numpy(), modelled.index, years)
    assert (error.ratios, error.yearly_sd) == (pytest.approx(1), pytest.approx(0))


def test_without_storage_the_yield_is_the_years_quantile():
    """With level months and no storage, a year fails when its own total is below the draft."""
    totals = (30 + 3 * pd.Series(np.random.default_rng(5).standard_normal(400))) ** 2
    inflow = monthly(totals.to_numpy().repeat(12) / 12, "1700-01")
    tables = climres.find_odds(
        inflow, Reservoir(1e-6), Demand("a", 1), traces=32, water_year_start=1
    )
    table = tables["drought_yield"].set_index("return_period_years")
    for period, score in ((10, 1.282), (100, 2.326), (500, 2.878)):
        lower, central, upper = table.loc[period, ["lower", "yield_hm3", "upper"]]
        assert lower < (30 - 3 * score) ** 2 < upper
        assert central == pytest.approx((30 - 3 * score) ** 2, rel=0.05)
    assert table.yield_hm3.is_monotonic_decreasing
    (worst,) = tables["worst_drought"].itertuples()
    assert worst.firm_yield_hm3 == pytest.approx(totals.min(), rel=1e-4)
    assert worst.lower < worst.return_period_years <= worst.upper
    assert tables["droughts"].recorded_hm3[0] == pytest.approx(totals.min())


def test_a_system_of_one_reservoir_has_the_reservoirs_yields():
    node, town = DAM["reservoir"] | {"name": "dam"}, DAM["demand"][0] | {"node": "dam"}
    studies = (DAM, {"system": {"node": [node], "demand": [town]}})
    alone, network = (assess(study | {"uncertainty": {"traces": 20}}) for study in studies)
    for name in ("drought_yield", "worst_drought", "droughts"):
        pd.testing.assert_frame_equal(network.tables[name], alone.tables[name])
    central = alone.tables["drought_yield"].set_index("return_period_years").yield_hm3[100]
    assert stated(alone, "drought_yield", hm3=central, years=100)
    alone.plot("drought_yield")


def test_the_error_of_a_chance_counts_each_trace_once():
    trace = np.arange(300)
    met = trace % 2 == 0
    assert chance_error(met, trace) == pytest.approx(0.5 / np.sqrt(299))
    assert chance_error(np.tile(met, 10), np.tile(trace, 10)) == chance_error(met, trace) < 0.03
    assert 0 < chance_error(np.ones(300, bool), trace) < 0.01


def test_the_stated_error_is_no_less_than_the_chance_moves_between_seeds():
    question = RIVER, Reservoir(500), Demand("a", 900), (), Target("a", level=0.97)
    rows = pd.concat(climres.find_odds(*question, traces=19, seed=s)["targets"] for s in range(12))
    assert 0 < rows.chance.std() < 1.3 * rows.chance_error.mean()


def test_the_traces_effect_is_split_by_what_was_drawn_for_them():
    record, error, weather_effect = np.random.default_rng(6).standard_normal((3, 4000, 1))
    values = (2 * record + error + weather_effect).T[None]
    shares = variance_shares(values, np.zeros(1), {"record_length": record, "model_error": error})
    found = [shares[name] for name in ("record_length", "model_error", "variability")]
    assert found == pytest.approx([4 / 6, 1 / 6, 1 / 6], abs=0.02)


def test_reshuffling_holds_no_drought_beyond_the_record_and_says_so():
    results = assess(varied(DAM, {"uncertainty": {"generator": "reshuffle", "traces": 20}}))
    assert said(results, "reshuffled_years")
    assert "drought_yield" not in results.tables
    assert results.tables["uncertainty_sources"].record_length.eq(0).all()
