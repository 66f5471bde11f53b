"""The forms of the water budget, the search by spotpy alone, and its samples."""

import numpy as np
import pandas as pd
import pytest

import climres
from climres.model.calibration import samplers, search
from tests.support import edit, refused, said, save, weather, write

pytestmark = pytest.mark.usefixtures("warned")

TRUTH = {"alpha": 0.15, "beta": 0.4, "gamma": 0.3, "smax_mm": 120}
ONE_FIT = {"period": ["1981-10", "2000-09"], "dry_years": False, "parameter_sets": 0}
WARM = weather(mean_c=15)
FOUR = {"form": "four_parameter"}


def flow_of(forcing, **others):
    parameters = climres.Parameters("water_budget", "oudin", TRUTH | {"theta": 1} | others)
    return climres.simulate(forcing, parameters)["flow_mm"]


@pytest.mark.parametrize("algorithm", samplers.ALGORITHMS)
def test_spotpy_alone_recovers_the_four_parameters(algorithm, monkeypatch, warned):
    monkeypatch.setattr(search, "_descend", None)
    fit = climres.calibrate(WARM, flow_of(WARM), **FOUR, **ONE_FIT, algorithm=algorithm)
    values = fit.parameters.values
    # DDS is made for good fits on few runs, and creeps along the valley of alpha and gamma.
    tolerance = 0.1 if algorithm == "dds" else 0.02
    assert {name: values[name] for name in TRUTH} == pytest.approx(TRUTH, rel=tolerance)
    assert {n: v for n, v in values.items() if n not in TRUTH and "initial" not in n} == {
        "theta": 1
    }
    assert list(fit.samples) == ["objective", *TRUTH]
    assert list(fit.samples.index) == list(range(1, 6001))
    best = fit.samples.loc[fit.samples["objective"].idxmin()]
    assert dict(best[list(TRUTH)]) == pytest.approx({name: values[name] for name in TRUTH})
    assert not said(warned, "search_not_converged")


@pytest.mark.parametrize("algorithm", samplers.ALGORITHMS)
@pytest.mark.parametrize("model", ["water_budget", "gr2m", "abcd"])
def test_spotpy_spends_the_least_budget_on_any_model(model, algorithm, warned):
    keys = {"search": "spotpy", "algorithm": algorithm, "max_runs": 100}
    assert len(climres.calibrate(WARM, flow_of(WARM), model, **keys, **ONE_FIT).samples) == 100
    assert said(warned, "search_not_converged")


def test_a_samples_objective_is_its_misfit_on_the_months_of_the_last_fit():
    flow = flow_of(WARM)
    fit = climres.calibrate(WARM, flow, **FOUR, search="hybrid", objective="nse", dry_years=False)
    assert len(fit.samples) == 0.05 * 6000
    run = fit.samples.loc[7]
    errors = (flow_of(WARM, **run[list(TRUTH)]) - flow)[24:]
    # The run here starts from other stores, and so skips a second year.
    assert run["objective"] == pytest.approx(float((errors**2).mean() / flow[24:].var()), rel=0.1)


def test_the_published_form_is_the_kemer_examples_keys():
    keys = {"pet": "exponential", "snow": False, "soil_moisture": False, "seasonal": "harmonic"}
    forms = (keys, {"form": "published"})
    one, other = (climres.calibrate(WARM, flow_of(WARM), **k, **ONE_FIT) for k in forms)
    assert one.parameters == other.parameters


@pytest.mark.parametrize(
    "keys",
    [
        {"snow": True},
        {"soil_moisture": True},
        {"seasonal": "harmonic"},
        {"bounds": {"theta": [0.5, 2]}},
        {"fixed": {"melt_share": 0.5}},
        {"form": "published", "fixed": {"late_share": 0.1}},
        {"model": "gr2m"},
    ],
)
def test_a_key_that_contradicts_the_form_is_refused(keys):
    with refused("conflicting_keys", match="form = "):
        climres.calibrate(WARM, flow_of(WARM), **FOUR | keys)


def test_fixed_and_bounds_narrow_the_form():
    keys = {"fixed": {"theta": 0.8, "beta": 0.5}, "bounds": {"smax_mm": [50, 60]}, "max_runs": 100}
    fit = climres.calibrate(WARM, flow_of(WARM), **FOUR, **keys, **ONE_FIT)
    assert list(fit.samples) == ["objective", "alpha", "gamma", "smax_mm"]
    assert fit.parameters.values["theta"] == 0.8
    assert fit.samples["smax_mm"].between(50, 60).all()


@pytest.mark.parametrize(("snow", "warnings"), [("auto", 1), (False, 0)])
def test_a_form_without_snow_warns_in_a_cold_climate(snow, warnings, warned):
    cold = weather(mean_c=3)
    fit = climres.calibrate(cold, flow_of(cold), **FOUR, **ONE_FIT, snow=snow, max_runs=100)
    assert not fit.parameters.has_snow
    assert len(said(warned, "snow_not_modelled", "model.form")) == warnings


def test_a_notebook_shows_the_parameters_and_the_skill():
    fit = climres.calibrate(WARM, flow_of(WARM), **FOUR, fixed=TRUTH)
    assert fit.samples.empty
    assert "<th>smax_mm</th><td>120</td>" in fit._repr_html_()
    assert "validation" in fit._repr_html_()


def test_a_batch_has_each_basins_parameters_and_skill_also_when_it_skips(tmp_path):
    series = {name: WARM[name].to_series() for name in ("precip_mm", "temp_c")}
    save(tmp_path / "basin.csv", **series, flow_mm=flow_of(WARM).to_series())
    text = """
        [catchment]
        area_km2 = 100
        latitude = 45
        precipitation = { file = "basin.csv", column = "precip_mm" }
        temperature = { file = "basin.csv", column = "temp_c" }
        flow = { file = "basin.csv", column = "flow_mm" }
        [model]
        form = "four_parameter"
        [calibration]
        max_runs = 200
        dry_years = false
        sensitivity = false
        [report]
        formats = ["xlsx"]
    """
    studies = [write(tmp_path / f"{name}.toml", text) for name in ("one", "two")]
    edit(
        studies[1], 'form = "four_parameter"', 'form = "published"\nname = ["water_budget", "abcd"]'
    )
    out = tmp_path / "out"
    done, skipped = (climres.batch(studies, out, workers=1) for _ in range(2))
    assert [*done["status"], *skipped["status"]] == ["done", "done", "skipped", "skipped"]
    pd.testing.assert_frame_equal(done.drop(columns="status"), skipped.drop(columns="status"))

    one, two = pd.read_csv(out / "summary.csv").to_dict("records")
    samples = pd.read_csv(out / "one" / "samples.csv")
    assert list(samples) == ["model", "run", "objective", *TRUTH]
    best = samples.loc[samples["objective"].idxmin()]
    assert [one[name] for name in TRUTH] == pytest.approx(list(best[list(TRUTH)]), rel=1e-4)
    skill = pd.read_csv(out / "two" / "skill.csv", index_col=["model", "period"])["nse"]
    assert two["validation_nse"] == pytest.approx(skill["mean", "validation"])
    assert two["abcd.calibration_nse"] == pytest.approx(skill["abcd", "calibration"])
    alpha = climres.read_parameters(out / "two" / "parameters.toml", "water_budget").values["alpha"]
    assert two["water_budget.alpha_12"] == pytest.approx(alpha[11], rel=1e-3)
    assert two["water_budget.alpha"] == pytest.approx(np.mean(alpha), rel=1e-3)
    assert "Model abcd" in (out / "summary.html").read_text("utf-8")
