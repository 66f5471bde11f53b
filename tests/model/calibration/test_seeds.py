"""A fit depends on the record alone, and the samplers draw what they should."""

import numpy as np
import pytest
import scipy.optimize
from threadpoolctl import threadpool_info, threadpool_limits

import climres
from climres.io.examples import write_example
from climres.model.calibration import samplers
from climres.model.calibration.search import minimise
from tests.support import said, weather

pytestmark = pytest.mark.usefixtures("warned")

ONE_FIT = {"dry_years": False, "refit": False}


def test_seeds_agree_on_the_fulda_and_equifinality_is_flagged(tmp_path, warned):
    file = write_example("fulda", tmp_path).with_name("fulda_monthly.csv")
    precip, temp = (climres.read_series(file, kind) for kind in ("precipitation", "temperature"))
    forcing = climres.make_forcing(precip, temp, latitude=50.6)
    flow = climres.read_series(file, "runoff", area_km2=2976.41)
    settings = ONE_FIT | {"fixed": {"early_spill": 0, "late_share": 0}}  # this form is equifinal
    fits = [climres.calibrate(forcing, flow, seed=seed, **settings) for seed in (1, 2, 5)]
    assert np.ptp([fit.skill.loc["validation", "kge"] for fit in fits]) < 0.02
    assert said(warned, "equifinal_validation")


@pytest.mark.parametrize("algorithm", samplers.ALGORITHMS)
def test_a_local_optimum_traps_no_algorithm_and_is_not_flagged(algorithm, warned):
    truth = {"x1_mm": 640, "x2": 1.15}
    flow = climres.simulate(weather(), climres.Parameters("gr2m", "oudin", truth))["flow_mm"]
    settings = {"algorithm": algorithm, "objective": "kge", "parameter_sets": 0}
    fit = climres.calibrate(weather(), flow, "gr2m", **settings, **ONE_FIT)
    assert {name: fit.parameters.values[name] for name in truth} == pytest.approx(truth, rel=0.01)
    assert not said(warned, "equifinal_validation")
    assert not said(warned, "equifinal_parameters")


@pytest.mark.parametrize("algorithm", samplers.ALGORITHMS)
def test_other_users_of_the_global_generator_do_not_change_a_search(algorithm):
    def points_tried(disturb):
        tried = []

        def loss(point):
            disturb()
            tried.append(point)
            return float(np.sum((point - 0.3) ** 2))

        samplers.ALGORITHMS[algorithm](loss, 3, 100, 1)
        return np.array(tried)

    np.testing.assert_array_equal(points_tried(lambda: None), points_tried(np.random.rand))


def test_a_search_keeps_within_its_runs_and_admits_that_they_were_too_few():
    batches = []

    def rosenbrock(points):
        batches.append(len(points))
        x = 4 * points - 2
        return np.sum(100 * (x[:, 1:] - x[:, :-1] ** 2) ** 2 + (1 - x[:, :-1]) ** 2, axis=1) + 1

    assert not minimise(rosenbrock, 8, "sceua", 100, 1, "").converged
    assert sum(batches) <= 100
    assert minimise(rosenbrock, 8, "sceua", None, 1, "").point == pytest.approx(0.75, abs=0.01)


@pytest.mark.parametrize("sampler", ["dream", "emcee"])
def test_chains_are_unbiased_at_a_bound(sampler):
    # Two normal variables with a correlation of 0.95, of which the first is cut off at its mean.
    centre, sd = np.array([0, 0.5]), 0.08
    inverse = np.linalg.inv(sd**2 * np.array([[1, 0.95], [0.95, 1]]))

    def log_density(points):
        return -0.5 * np.sum((points - centre) @ inverse * (points - centre), axis=-1)

    starts = centre + np.random.default_rng(0).uniform(0.04, 0.08, (16, 2))
    if sampler == "dream":
        chains = samplers.dream_chains(log_density, starts, 24_000, 2)
    else:
        chains = samplers.emcee_chains(log_density, starts, 1500, 2)
    shift = sd * np.sqrt(2 / np.pi) * np.array([1, 0.95])
    assert chains[:, 100:].mean(axis=(0, 1)) == pytest.approx(centre + shift, abs=0.003)


@pytest.mark.usefixtures("warned")
def test_a_fit_keeps_the_linear_algebra_to_one_thread(monkeypatch):
    """On two, Kemer's drawn parameter sets differ, and with them the year in which it fails."""
    descend, threads = scipy.optimize.fmin_l_bfgs_b, set()

    def watched(*arguments, **keys):
        if not threads:
            threads.update(p["num_threads"] for p in threadpool_info() if p["user_api"] == "blas")
        return descend(*arguments, **keys)

    monkeypatch.setattr(scipy.optimize, "fmin_l_bfgs_b", watched)
    forcing = weather(years=6)
    with threadpool_limits(2):
        climres.calibrate(forcing, 0.4 * forcing["precip_mm"], "gr2m", **ONE_FIT)
    assert threads == {1}
