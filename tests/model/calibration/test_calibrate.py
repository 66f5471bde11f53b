import random
import subprocess
import sys

import numpy as np
import pytest

import climres
from climres.io.examples import write_example
from climres.io.parameter_file import parameter_text
from climres.model.calibration import checklist, samplers
from climres.model.calibration.calibrate import evaluate
from climres.model.calibration.posterior import untrapped
from climres.model.calibration.scores import OBJECTIVES
from tests.support import ROOT, has, refused, said, weather, write

pytestmark = pytest.mark.usefixtures("warned")

TRUTH = {"alpha": 0.15, "theta": 0.9, "beta": 0.4, "gamma": 0.3, "smax_mm": 120}
PLAIN = {"snow": False, "soil_moisture": False, "seasonal": "single", "dry_years": False}


def flow_of(forcing, values=TRUTH, model="water_budget"):
    return climres.simulate(forcing, climres.Parameters(model, "oudin", values))["flow_mm"]


def noisy(flow, sd=0.15, persistence=0.5, seed=3):
    errors = np.random.default_rng(seed).normal(0, sd, flow.size)
    for t in range(1, errors.size):
        errors[t] = persistence * errors[t - 1] + np.sqrt(1 - persistence**2) * errors[t]
    return flow * np.exp(errors)


def fitted_values(fit):
    return {name: fit.parameters.values[name] for name in TRUTH}


@pytest.mark.parametrize("algorithm", samplers.ALGORITHMS)
@pytest.mark.parametrize("objective", [name for name in OBJECTIVES if name != "bias"])
def test_every_algorithm_and_objective_recovers_known_parameters(algorithm, objective):
    forcing = weather()
    fit = climres.calibrate(
        forcing,
        flow_of(forcing),
        **PLAIN,
        algorithm=algorithm,
        objective=objective,
        period=["1981-10", "2000-09"],
        parameter_sets=0,
    )
    assert fitted_values(fit) == pytest.approx(TRUTH, rel=0.03)


def test_the_bias_objective_matches_the_volume():
    fit = climres.calibrate(weather(), flow_of(weather()), **PLAIN, objective="bias")
    assert fit.skill.loc["all", "bias_pct"] == pytest.approx(0, abs=0.01)


@pytest.mark.parametrize("algorithm", samplers.ALGORITHMS)
def test_noisy_flows_give_back_the_parameters_and_an_honest_band(algorithm):
    forcing = weather(80)
    flow = noisy(flow_of(forcing))
    fit = climres.calibrate(
        forcing, flow, **PLAIN, algorithm=algorithm, objective="nse_log", refit=False
    )
    assert fitted_values(fit) == pytest.approx(TRUTH, rel=0.1)
    assert 0.85 <= fit.skill.loc["validation", "band_coverage"] <= 0.95
    if algorithm == "dream":
        assert fit.r_hat < 1.2
        sets = fit.sets_table()
        assert all(abs(sets[name].mean() - TRUTH[name]) < 3.5 * sets[name].std() for name in TRUTH)


def test_a_chain_on_a_far_lower_peak_gives_no_parameter_sets():
    def log_density(points):
        return np.maximum(-((points - 0.3) ** 2) / 2e-4, -30 - (points - 0.8) ** 2 / 2e-4)[:, 0]

    chains = np.random.default_rng(0).normal(0.3, 0.01, (8, 400, 1))
    assert len(untrapped(chains, log_density)) == 8
    chains[5] += 0.5
    np.testing.assert_array_equal(untrapped(chains, log_density), np.delete(chains, 5, axis=0))


def test_dream_samples_a_known_distribution():
    starts = np.random.default_rng(0).uniform(0.4, 0.6, (8, 2))
    chains = samplers.dream_chains(
        lambda p: -np.sum((p - 0.5) ** 2) / (2 * 0.05**2), starts, 16000, 1
    )
    assert chains[:, 500:].std(axis=(0, 1)) == pytest.approx([0.05, 0.05], rel=0.1)


def test_fast_gives_the_variance_shares_of_the_ishigami_function():
    def ishigami(points):
        a, b, c = np.pi * (2 * points.T - 1)
        return np.sin(a) + 7 * np.sin(b) ** 2 + 0.1 * c**4 * np.sin(a)

    first, total = samplers.fast(ishigami, 3, 1)
    assert first == pytest.approx([0.314, 0.442, 0], abs=0.02)
    assert total == pytest.approx([0.558, 0.442, 0.244], abs=0.04)


@pytest.mark.parametrize(
    ("model", "values"),
    [
        ("gr2m", {"x1_mm": 350, "x2": 0.9}),
        ("abcd", {"a": 0.97, "b_mm": 250, "c": 0.4, "d": 0.2, "theta": 1}),
    ],
)
def test_the_other_models_recover_their_parameters(model, values):
    fit = climres.calibrate(weather(), flow_of(weather(), values, model), model, **PLAIN)
    assert {name: fit.parameters.values[name] for name in values} == pytest.approx(values, rel=0.05)


@pytest.mark.parametrize(("mean_c", "expected"), [(3, True), (18, False)])
def test_snow_switches_on_where_it_is_cold(mean_c, expected):
    forcing = weather(8, mean_c=mean_c)
    fit = climres.calibrate(forcing, flow_of(forcing), "gr2m", max_runs=200)
    assert fit.parameters.has_snow is expected


def test_validation_months_take_no_part_in_the_fit():
    forcing, flow = weather(), noisy(flow_of(weather()))
    spoilt = flow.where(flow.time < np.datetime64("1992-01"), 3 * flow)
    fits = [climres.calibrate(forcing, f, **PLAIN, refit=False) for f in (flow, spoilt)]
    assert fits[0].parameters == fits[1].parameters
    assert fits[0].skill["months"].to_dict() == {"calibration": 114, "validation": 114, "all": 228}


def test_the_dry_years_are_the_drier_half_and_unseen():
    forcing = weather(21)
    fit = climres.calibrate(forcing, noisy(flow_of(forcing)), **PLAIN | {"dry_years": True})
    dry = fit.trials["dry_years"].scored.reshape(21, 12).all(axis=1)[1:]
    precip = forcing["precip_mm"].values.reshape(21, 12).sum(axis=1)[1:]
    assert dry.sum() == 10
    assert precip[dry].max() < precip[~dry].min()


def test_bounds_hold_and_are_flagged(warned, monkeypatch):
    from climres.model.calibration.problem import Problem

    tried, flows = [], Problem.flows
    monkeypatch.setattr(Problem, "flows", lambda s, x, *a: tried.extend(x[:, 0]) or flows(s, x, *a))
    observed = flow_of(weather(), {"x1_mm": 2000, "x2": 1}, "gr2m")
    fit = climres.calibrate(
        weather(), observed, "gr2m", **PLAIN, bounds={"x1_mm": [100, 1234.7]}, fixed={"x2": 1}
    )
    assert max(tried) <= 1234.7
    assert fit.parameters.values["x2"] == 1
    assert has(said(warned, "parameter_at_bound"), "x1_mm is at its upper bound of 1234.7")


def test_a_seed_gives_one_result_in_any_process_and_leaves_random_state_alone():
    code = (
        "import climres; from tests.support import weather\n"
        "print(climres.calibrate(weather(6), weather(6).precip_mm / 3, 'gr2m', seed=7).parameters)"
    )
    other = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)
    before = np.random.get_state()[1].copy(), random.getstate()
    here = climres.calibrate(weather(6), weather(6).precip_mm / 3, "gr2m", seed=7).parameters
    assert other.stdout == f"{here}\n"
    assert (np.random.get_state()[1] == before[0]).all()
    assert random.getstate() == before[1]


def test_saved_parameters_give_the_same_score(tmp_path):
    forcing = weather(mean_c=5)
    flow = noisy(flow_of(forcing))
    fit = climres.calibrate(forcing, flow, max_runs=500)
    loaded = climres.read_parameters(write(tmp_path / "p.toml", parameter_text([fit.parameters])))
    again = evaluate(forcing, flow, loaded, 12, 1)
    assert again.skill.loc["all", "kge"] == pytest.approx(fit.skill.loc["all", "kge"], abs=1e-12)


@pytest.mark.parametrize(("gamma", "expected"), [(0.1, True), (0.6, False)])
def test_a_slow_store_warns_of_the_warm_up(warned, gamma, expected):
    checklist.check_memory(
        weather(), climres.Parameters("water_budget", "oudin", TRUTH | {"gamma": gamma}), 12
    )
    assert bool(said(warned, "short_warmup", warmup=12)) is expected


def test_a_short_record_and_a_useless_model_are_flagged(warned):
    forcing = weather(5)
    climres.calibrate(
        forcing, flow_of(weather(5, seed=9)) ** 0.2 + 30 * (forcing.time.dt.month == 7), **PLAIN
    )
    assert said(warned, "few_observations")
    assert said(warned, "no_better_than_means")


@pytest.mark.parametrize(
    ("settings", "code", "expected"),
    [
        ({"objective": "kg"}, "unknown_name", {"match": "Did you mean 'kge'"}),
        ({"bounds": {"smax": [1, 2]}}, "unknown_name", {"match": "Did you mean 'smax_mm'"}),
        ({"bounds": {"beta": [0.5, 2]}}, "out_of_range", {"low": 0, "high": 1}),
        (
            {"period": ["1981-10", "1990-09"], "validation": ["1989-10", "2000-09"]},
            "overlapping_periods",
            {},
        ),
        ({"period": ["2010-10", "2020-09"]}, "short_record", {"key": "period", "months": 0}),
    ],
)
def test_wrong_settings_are_named(settings, code, expected):
    with refused(code, **expected):
        climres.calibrate(weather(), flow_of(weather()), **settings)


def test_kemer_equals_the_hand_calibration_and_admits_its_weak_validation(kemer_results):
    skill = kemer_results.tables["skill"].set_index("period")
    assert skill.loc["all", "kge"] >= 0.905
    assert skill.loc["all", "nse"] >= 0.82
    assert said(kemer_results, "weak_validation", kge=skill.loc["validation", "kge"])


def test_fulda_validates(tmp_path):
    skill = climres.assess(write_example("fulda", tmp_path)).tables["skill"].set_index("period")
    assert skill.loc["validation", "kge"] >= 0.7


def test_the_late_share_is_held_unless_it_has_bounds():
    truth = TRUTH | {"late_share": 0.6}
    settings = PLAIN | {"refit": False}
    flow = flow_of(weather(), truth)
    held = climres.calibrate(weather(), flow, **settings | {"soil_moisture": True}, max_runs=100)
    assert held.parameters.values["late_share"] == 0.2
    searched = climres.calibrate(weather(), flow, **settings, bounds={"late_share": [0, 1]})
    assert searched.parameters.values["late_share"] == pytest.approx(0.6, rel=0.02)
    assert "early_spill" not in searched.parameters.values
