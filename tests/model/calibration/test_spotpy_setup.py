import pickle
import random

import numpy as np
import pytest
import spotpy

from climres.api.spotpy_setup import SpotpySetup, spotpy_setup
from tests.model.calibration.test_forms import FOUR, TRUTH, WARM, flow_of
from tests.support import refused, said

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning:spotpy")


@pytest.fixture(scope="module")
def setup():
    return pickle.loads(pickle.dumps(spotpy_setup(WARM, flow_of(WARM), **FOUR, objective="nse")))


def sample(setup, name, runs, database=None, **options):
    saving = {"dbformat": "csv", "dbname": str(database)} if database else {"dbformat": "ram"}
    sampler = getattr(spotpy.algorithms, name)(setup, random_state=1, **saving)
    sampler.sample(runs, **options)
    return sampler.getdata()


@pytest.mark.parametrize("name", ["sceua", "dds", "mle", "rope"])
def test_an_optimiser_moves_to_better_fits_whichever_way_it_searches(setup, name):
    options = {"sceua": {"ngs": 2}}.get(name, {})
    misfits = np.abs(sample(setup, name, 400, **options)["like1"])
    at_random = np.abs(sample(setup, "mc", 100)["like1"])
    assert np.median(misfits[-50:]) < np.median(at_random) / 2


@pytest.mark.parametrize("name", ["abc", "fscabc"])
def test_a_bee_colony_needs_the_sign_that_it_gets(setup, name, monkeypatch):
    monkeypatch.setattr(random, "seed", lambda *_, seed=random.seed: seed(1))  # it takes no seed

    def last_misfits():
        return np.median(np.abs(sample(setup, name, 400, eb=8)["like1"])[-50:])

    as_given = last_misfits()
    monkeypatch.setitem(SpotpySetup.objectivefunction.__globals__, "_NEGATING", set())
    assert as_given < 0.75 * last_misfits()


@pytest.mark.parametrize("name", ["lhs", "sceua", "sa", "mcmc", "demcz", "dream", "fast"])
def test_the_analyser_finds_the_best_run_in_a_csv_database(setup, name, tmp_path):
    results = sample(setup, name, 260, tmp_path / "runs")
    (best, *_) = spotpy.analyser.get_best_parameterset(results, maximize=name != "sceua")
    nse = spotpy.objectivefunctions.nashsutcliffe(setup.evaluation(), setup.simulation(list(best)))
    assert 1 - nse == pytest.approx(np.abs(results["like1"]).min(), rel=1e-3)
    assert [setup.best(results).values[name] for name in TRUTH] == pytest.approx(list(best))


def test_a_search_of_several_objectives_gets_each_term():
    setup = spotpy_setup(WARM, flow_of(WARM), **FOUR, objective={"kge": 1, "nse": 3})
    results = sample(setup, "NSGAII", 10, n_obj=2, n_pop=12)
    assert np.median(results["like2"][-12:]) < np.median(results["like2"][:12])
    flow = setup.simulation([setup.best(results).values[name] for name in TRUTH])
    nse = spotpy.objectivefunctions.nashsutcliffe(setup.evaluation(), flow)
    best = np.argmin(results["like1"] + 3 * results["like2"])
    assert 1 - nse == pytest.approx(results["like2"][best], rel=1e-3)


def test_gaps_and_months_held_back_are_not_scored(warned):
    flow = flow_of(WARM).to_series()
    flow["1985-01"] = np.nan
    setup = spotpy_setup(WARM, flow, **FOUR, validation=["1990-10", "2000-09"], max_runs=500)
    assert len(setup.months) == 9 * 12 - 1
    assert list(setup.evaluation()) == list(flow[setup.months])
    assert setup.simulation(list(TRUTH.values()))[24:] == pytest.approx(
        setup.evaluation()[24:], 1e-3
    )
    assert said(warned, "unused_key", "max_runs")
    with refused("wrong_length"):
        setup.simulation([0.1, 0.2])
