import numpy as np
import pandas as pd
import pytest
from scipy import signal

import climres
from climres.api.studies import open_study
from climres.model.analyses.spread import variance_shares
from climres.model.ensembles.traces import Sampling, Traces
from climres.model.network.steps import Steps
from climres.model.synthetic.statistics import serial
from tests.report.studies import findings
from tests.support import append, edit, has, monthly, refused, weather, write

pytestmark = pytest.mark.usefixtures("blank_pictures")

LABELS = ["scenario", "policy", "purpose", "index"]
MORE = """
[[policy]]
name = "all at once"
hedging = { irrigation = { trigger_hm3 = 200, ration = 0.7 } }
flood_reserve_hm3 = 40
draw_down = true
min_storage_hm3 = 30
extra_capacity_hm3 = 5
[economics]
benefit_per_hm3 = { irrigation = 2 }
loss_per_hm3 = { irrigation = 5, flood = 1 }
loss_exponent = 2
discount_rate_pct = 3
"""


def test_a_single_unresampled_member_equals_the_plain_run(kemer):
    edit(
        kemer,
        'system = "as_recorded"\nwarm_lake = false',
        "demand_change_pct_per_c = { irrigation = 4 }",
    )
    results = climres.assess(append(kemer, MORE + "[uncertainty]\nresample = false"))
    plain = results.tables["indices"].melt(LABELS[:3], var_name="index").set_index(LABELS).value
    spread = results.tables["uncertainty"].set_index(LABELS)
    assert spread.index.levshape == (5, 5, 3, 38)
    for column in spread:
        np.testing.assert_allclose(spread[column], plain[spread.index].astype(float), rtol=1e-12)


def test_with_no_change_the_ensemble_brackets_the_baseline(kemer):
    results = climres.assess(
        append(kemer, '[[climate.what_if]]\nname = "same"\n[uncertainty]\ntraces = 18')
    )
    spread = results.tables["uncertainty"].set_index(LABELS).sort_index()
    pd.testing.assert_frame_equal(spread.loc["same"], spread.loc["baseline"])
    for purpose in ("irrigation", "energy", "flood"):
        for index in ("time_reliability", "volume_reliability"):
            low, _, high = spread.loc["same", "standard", purpose, index]
            assert (
                low
                < results.indices[index].sel(
                    scenario="baseline", policy="standard", purpose=purpose
                )
                < high
            )
    chances = results.tables["targets"].set_index(LABELS[:2]).chance
    assert chances["same", "standard"] == 0.5
    assert chances["A2-2050", "standard"] < chances["A2-2050", "irrigation_70"]
    results.write(kemer.parent / "out")


def test_results_depend_on_neither_chunks_nor_workers(kemer):
    text = kemer.read_text("utf-8")
    write(kemer, text[: text.index("[climate]")] + text[text.index("[reservoir]") :])
    first = climres.assess(append(kemer, "[uncertainty]\ntraces = 300"), workers=1)
    second = climres.assess(append(kemer, "chunk_size = 37"), workers=3)
    for name in ("uncertainty", "targets", "uncertainty_sources", "drought_yield"):
        pd.testing.assert_frame_equal(first.tables[name], second.tables[name], check_exact=True)
    other = climres.assess(edit(kemer, "format = 1", "seed = 2"))
    assert not other.tables["uncertainty"].equals(first.tables["uncertainty"])


def traces_of(forcing, years):
    steps = Steps(forcing["time"].values, daily=False)
    precip = forcing["precip_mm"].values
    return Traces.of(steps, precip, precip, Sampling(1, "reshuffle", years), 10)


def test_traces_keep_the_seasons_the_mean_and_the_persistence_of_dry_years():
    wetness = 100 + 15 * signal.lfilter([0.8], [1, -0.6], np.random.default_rng(3).normal(size=60))
    forcing = climres.make_forcing(monthly(np.repeat(wetness, 12)), monthly(np.zeros(720)))
    traces = traces_of(forcing, 50)
    positions = traces.draws(0, 2000).months
    assert (positions % 12 == np.arange(600) % 12).all()
    years = wetness[positions[:, ::12] // 12]
    assert (years.mean(), years.std()) == pytest.approx((wetness.mean(), wetness.std()), rel=0.01)
    assert serial(years) == pytest.approx(serial(wetness), abs=0.03)
    assert (traces.draws(0, 9, unseen=True).months != positions[:9]).any()


def test_traces_follow_a_record_that_starts_within_a_water_year():
    forcing = weather(15).isel(time=slice(5, -2))
    positions = traces_of(forcing, None).draws(0, 20).months
    assert (forcing.time.dt.month.values[positions] == forcing.time.dt.month.values).all()


def test_the_variance_is_shared_out_among_its_sources():
    swing = np.array([-1.0, 1])
    values = 3 * swing[:, None, None] + swing[:, None] + 2 * swing + swing[:, None] * swing
    one_plan, two_plans = (variance_shares(values, np.array(p)) for p in ([0, 0], [0, 1]))
    assert list(one_plan.values()) == pytest.approx(np.array([9, 1, 4, 1, 0, 0, 0]) / 15)
    assert list(two_plans.values()) == pytest.approx(np.array([0, 1, 4, 1, 9, 0, 0]) / 15)


def test_several_models_and_parameter_sets_spread_the_results(kemer):
    edit(kemer, '\nparameters = "', '\n# parameters = "')
    edit(edit(kemer, 'name = "water_budget"', 'name = ["gr2m", "abcd"]'), '"harmonic"', '"single"')
    results = climres.assess(append(kemer, "[uncertainty]\ntraces = 10\nparameter_sets = 3"))
    assert (results.tables["uncertainty_sources"].hydrology > 0).all()
    assert has(findings(results, "spread"), "from the catchment model")
    assert "300 runs" in results.write(kemer.parent / "out").read_text("utf-8")


@pytest.mark.parametrize(
    ("text", "code", "message"),
    [
        (
            "[uncertainty]\ntraces = 1_000_000_000",
            "too_large",
            "5,000,000,000 members of 240 months",
        ),
        ("[uncertainty]\nyears = 50", "conflicting_keys", "as_recorded"),
        (
            '[uncertainty]\n[[target]]\npurpose = "energy"\nat_least = 90',
            "out_of_range",
            "between 0 and 1",
        ),
        (
            '[stress_test]\n[[target]]\npurpose = "flood"\nindex = "vulnerability"\nat_least = 1',
            "conflicting_keys",
            "takes at_most",
        ),
        ('[adaptation]\noptions = "hedge"', "unknown_name", "unknown option 'hedge'"),
    ],
)
def test_wrong_settings_are_refused_before_anything_runs(kemer, text, code, message):
    with refused(code, match=message):
        open_study(append(kemer, text))
