"""A user's own model, from calibration to the report."""

import pickle

import numpy as np
import pytest

import climres
from climres import Model, Parameters
from climres.model.catchment import gr2m
from climres.model.catchment.simulate import drivers_for, settled_stores
from tests.confirming import confirm
from tests.study.keys.studies import CHAIN, folder, varied
from tests.support import refused, said, weather

FORCING = weather(years=12, mean_c=16)
QUICK = {"max_runs": 300, "sensitivity": False, "refit": False, "dry_years": False}


def bucket(precip_mm, pet_mm, size_mm, k, start=0.3):
    store, flow = start * size_mm, np.empty(precip_mm.size)
    for month, (rain, pet) in enumerate(zip(precip_mm, pet_mm, strict=True)):
        store = max(store + rain - pet * store / size_mm, 0)
        flow[month] = max(store - size_mm, 0) + k * min(store, size_mm)
        store -= flow[month]
    return flow


def gr2m_again(precip_mm, pet_mm, x1_mm, x2):
    soil, routing, flow = x1_mm / 2, 20.0, []
    for rain, pet in zip(precip_mm, pet_mm, strict=True):
        mm, _, _, soil, routing = gr2m.step(rain, pet, 0, [x1_mm, x2], soil, routing)
        flow.append(mm)
    return flow


BUCKET = Model("bucket", bucket, bounds={"size_mm": (10, 900), "k": (0, 1)})
TRUTH = Parameters(BUCKET, "oudin", {"size_mm": 220, "k": 0.2})


@pytest.mark.parametrize("search", ["hybrid", "spotpy"])
def test_it_recovers_the_parameters_that_made_a_flow(search, warned):
    run = climres.simulate(FORCING, TRUTH)
    assert run["flow_mm"].values == pytest.approx(
        bucket(run.precip_mm.values, run.pet_mm.values, 220, 0.2)
    )
    fit = climres.calibrate(
        FORCING, run["flow_mm"], BUCKET, search=search, refit=False, dry_years=False
    )
    assert (fit.parameters.model, fit.parameters.values) == (
        "bucket",
        pytest.approx(TRUTH.values, rel=0.01),
    )
    assert list(fit.samples.columns) == ["objective", "size_mm", "k"]
    assert pickle.loads(pickle.dumps(fit)).parameters == fit.parameters


def test_a_copy_of_a_built_in_model_gives_its_futures_and_its_odds(warned):
    """The built-in one is given a settled soil, as the copy settles its own ahead of a trace."""
    copy = Model("copy", gr2m_again, {"x1_mm": (10, 900), "x2": (0.5, 1.5)})
    values = {"x1_mm": 300, "x2": 0.9}
    usual = Parameters("gr2m", "oudin", values)
    settled_mm, _, _ = settled_stores(usual, drivers_for(FORCING, usual))
    starts = {"gr2m": {"initial_soil_mm": settled_mm}, "copy": {}}
    dam, town = climres.Reservoir(100), climres.Demand("town", 150)
    dry = climres.Change("dry", temp_change_c=2, precip_change_pct=-15)
    spreads = [
        climres.find_odds(
            climres.Catchment(FORCING, Parameters(model, "oudin", values | starts[name]), 500),
            dam,
            [town],
            changes=[dry],
            traces=30,
        )["uncertainty"].query("index == 'volume_reliability'")[["p05", "p50", "p95"]]
        for name, model in (("gr2m", "gr2m"), ("copy", copy))
    ]
    assert spreads[0]["p50"].iloc[1] < spreads[0]["p50"].iloc[0] - 0.05
    assert spreads[1].to_numpy() == pytest.approx(spreads[0].to_numpy(), abs=0.005)


@pytest.mark.usefixtures("blank_pictures")
@pytest.mark.parametrize("names", [BUCKET, ["gr2m", BUCKET]], ids=["alone", "beside another"])
def test_it_goes_through_a_study_and_its_parameters_can_be_used_again(names, tmp_path, monkeypatch):
    keys = {"catchment.flow": "flow.csv", "calibration": QUICK, "units": "us"}
    keys["uncertainty"] = {"traces": 4, "parameter_sets": 1}
    study = varied(CHAIN, keys) | {"model": {"name": names}}
    monkeypatch.chdir(folder())
    results = climres.assess(study)
    confirm(results)
    assert "bucket" in results.write(tmp_path / "out").read_text("utf-8")
    assert "bucket" in set(results.tables["indices"]["model"])

    stored = climres.read_results(tmp_path / "out").parameters["bucket"]
    assert stored.values == results.parameters["bucket"].values
    with refused("missing_function"):
        climres.simulate(FORCING, stored)
    given = {"name": names, "parameters": tmp_path / "out" / "parameters.toml"}
    again = climres.assess(study | {"model": given, "calibration": {}})
    assert again.tables["indices"].equals(results.tables["indices"])


def faulty(change):
    def function(precip_mm, share):
        return change(share * precip_mm)

    return Model("mine", function, {"share": (0, 1)})


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda flow: flow[1:], r"returns the shape \(143,\) for 144 months"),
        (lambda flow: (flow, flow), r"returns the shape \(2, 144\)"),
        (lambda flow: None, "returns .*It must return one array"),
        (lambda flow: flow - 1000, "gives a flow of -9.* at position 0"),
        (lambda flow: np.where(np.arange(flow.size) == 7, np.nan, flow), "nan at position 7"),
        (lambda flow: np.ma.masked_greater(flow, 0), "nan at position 0"),
        (lambda flow: flow[500], r"raises IndexError in line \d+ of test_own_model.py"),
    ],
)
def test_a_fault_is_named_with_the_parameters_that_show_it(change, words):
    with refused("faulty_model", match=f"Model mine: with share=0.5, its function .*{words}"):
        climres.calibrate(FORCING, FORCING["precip_mm"].to_series() / 3, faulty(change))


def test_a_function_with_a_memory_is_refused():
    rng = np.random.default_rng(0)
    with refused("faulty_model", match="called again"):
        climres.calibrate(
            FORCING, FORCING["precip_mm"].to_series() / 3, faulty(lambda f: f * rng.random())
        )


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        (("gr2m", bucket, BUCKET.bounds), "invalid_name"),
        (("mine", "bucket", BUCKET.bounds), "wrong_type"),
        (("mine", bucket, {"size_mm": (10, 900)}), "unknown_argument"),
        (("mine", lambda pet, rain, k: rain, {"k": (0, 1)}), "unknown_argument"),
        (("mine", bucket, {**BUCKET.bounds, "c": (0, 1)}), "unknown_name"),
        (("mine", bucket, {"size_mm": (900, 10), "k": (0, 1)}), "wrong_bounds"),
        (("mine", bucket, {"size_mm": (10, np.inf), "k": (0, 1)}), "wrong_bounds"),
        (("mine", lambda precip_mm, run: precip_mm, {"run": (0, 1)}), "invalid_name"),
    ],
)
def test_a_model_is_checked_when_it_is_made(arguments, code):
    with refused(code):
        Model(*arguments)


def test_it_gets_its_own_copy_of_the_weather_and_the_calendar():
    def greedy(precip_mm, temp_c, month):
        precip_mm[:] = 0
        return np.where(month == 1, temp_c + 50, 0)

    run = climres.simulate(FORCING, Parameters(Model("greedy", greedy, {}), "oudin", {}))
    assert np.array_equal(run["precip_mm"], FORCING["precip_mm"])
    january = FORCING["time"].dt.month == 1
    assert run["flow_mm"].values == pytest.approx(np.where(january, FORCING["temp_c"] + 50, 0))


def test_an_empty_start_and_unmodelled_snow_are_warned_of(warned):
    empty = Model(
        "empty", lambda precip_mm, pet_mm, k: bucket(precip_mm, pet_mm, 900, k, 0), {"k": (0, 0.2)}
    )
    cold = weather(years=12, mean_c=4)
    flow = climres.simulate(cold, Parameters(empty, "oudin", {"k": 0.05}))["flow_mm"]
    climres.calibrate(cold, flow, empty, **QUICK)
    assert said(warned, "unsettled_start")
    assert said(warned, "snow_not_modelled")
    warned.clear()
    climres.calibrate(FORCING, climres.simulate(FORCING, TRUTH)["flow_mm"], BUCKET, **QUICK)
    assert not said(warned, "unsettled_start")
