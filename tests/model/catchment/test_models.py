import math

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import climres
from climres.core.errors import collect_warnings
from climres.io.bundled import default_bounds
from climres.model.catchment import abcd, gr2m, snow, water_budget
from climres.model.catchment.models import MODELS
from tests.support import KEMER, ROOT, monthly, refused, weather

PLAIN = {"alpha": 0.2, "theta": 1, "beta": 0.5, "gamma": 0.3, "smax_mm": 100}


@pytest.mark.parametrize("name", ["model", "a2_2030", "b2_2030", "a2_2050", "b2_2050"])
def test_kemer_gives_the_published_model_flows(name):
    file = KEMER / "forcing_reconstructed.csv"
    forcing = climres.make_forcing(
        climres.read_series(file, "precipitation"), climres.read_series(file, "temperature")
    )
    for change in climres.read_changes(ROOT / "scenarios" / "sres_deltas.csv"):
        if change.name.lower().replace("-", "_") == name:
            forcing = climres.apply_change(forcing, change)
    parameters = climres.read_parameters(ROOT / "calibration" / "kemer_reconstructed.toml")
    published = pd.read_csv(KEMER / "published_model_flows.csv")[f"{name}_mm"]
    error = climres.simulate(forcing, parameters)["flow_mm"].values - published
    assert np.sqrt((error**2).mean()) < 0.25


def test_one_month_of_the_water_budget_by_hand():
    x = np.array([0.2] * 12 + [0.8] * 12 + [0.5, 0.3, 100, 0, 0, 0, 0])
    # 20 runs off, 40 evaporates, and of the 30 in excess 15 goes each way; 3 drains from below.
    assert water_budget.step(100, 50, 0, x, 90, 10) == pytest.approx((38, 40, 0, 100, 22))


def test_one_month_of_the_soil_moisture_form_by_hand():
    x = np.array([0.5] * 12 + [1.0] * 12 + [0.5, 0.3, 200, 2, 1, 0, 0])
    # Wetness (70 + 30) / 200 gives 12.5 of runoff. 157.5 of water evaporates 40 × 157.5 / 200.
    assert water_budget.step(100, 40, 0, x, 70, 0) == pytest.approx((12.5, 31.5, 0, 126, 0))


def test_gr2m_follows_its_published_equations():
    s, r, x1, x2, p, e = 150, 20, 400, 0.9, 90, 60
    s1 = (s + x1 * math.tanh(p / x1)) / (1 + math.tanh(p / x1) * s / x1)
    s2 = s1 * (1 - math.tanh(e / x1)) / (1 + math.tanh(e / x1) * (1 - s1 / x1))
    s3 = s2 / (1 + (s2 / x1) ** 3) ** (1 / 3)
    r2 = x2 * (r + p + s - s1 + s2 - s3)
    flow, _, _, soil, store = gr2m.step(p, e, 0, np.array([x1, x2]), s, r)
    assert (flow, soil, store) == pytest.approx((r2**2 / (r2 + 60), s3, r2 - r2**2 / (r2 + 60)))


def test_abcd_with_a_of_one_is_a_bucket():
    # 230 of water fills the bucket of 200. Of the 30 left, 12 recharges; 22 / 1.1 stays below.
    flow, _, _, soil, store = abcd.step(130, 50, 0, np.array([1, 200, 0.4, 0.1, 1]), 100, 10)
    assert (flow, soil, store) == pytest.approx((18 + 2, 200 * math.exp(-0.25), 20))


def test_snow_at_the_threshold_is_half_frozen():
    assert snow.step(100, 1, np.array([1, 4, 0.6]), 50) == pytest.approx((50 + 30, 70))


@pytest.mark.parametrize("model", MODELS)
@settings(max_examples=40)
@given(data=st.data(), seed=st.integers(0, 999), mean_c=st.floats(-10, 30))
def test_the_water_balance_closes(model, data, seed, mean_c):
    values = {n: data.draw(st.floats(*bounds)) for n, bounds in default_bounds(model).items()}
    held = [p for p in MODELS[model].parameters if p.usual is not None]
    values |= {p.name: data.draw(st.floats(p.low, p.high)) for p in held}
    start = {"initial_soil_mm": 5, "initial_groundwater_mm": 7, "initial_snow_mm": 9}
    with collect_warnings():  # of the hottest climates
        out = climres.simulate(
            weather(5, seed, mean_c), climres.Parameters(model, "oudin", values | start)
        )
    stored = out.soil_mm + out.groundwater_mm + out.snow_mm
    net = out.precip_mm + out.exchange_mm - out.flow_mm - out.evapotranspiration_mm
    np.testing.assert_allclose(np.diff(stored, prepend=21), net, atol=1e-9, rtol=0)
    assert min(out[v].min() for v in ("flow_mm", "soil_mm", "groundwater_mm", "snow_mm")) >= 0
    assert out.soil_mm.max() <= values[MODELS[model].soil_capacity] * (1 + 1e-12)


def test_extra_dimensions_broadcast():
    parameters = climres.Parameters("water_budget", "hamon", PLAIN)
    climates = [weather(3, seed) for seed in range(3)]
    together = climres.simulate(xr.concat(climates, "member"), parameters)["flow_mm"]
    alone = [climres.simulate(climate, parameters)["flow_mm"] for climate in climates]
    np.testing.assert_allclose(together, alone, rtol=1e-12)


@pytest.mark.parametrize(
    ("values", "code", "expected"),
    [
        (
            PLAIN | {"alpha": 1.2},
            "out_of_range",
            {"match": "^alpha ", "value": 1.2, "low": 0, "high": 1},
        ),
        (PLAIN | {"smax": 3}, "unknown_name", {"match": "Did you mean 'smax_mm'"}),
        ({"alpha": 0.2}, "missing_key", {"match": "theta"}),
        (PLAIN | {"melt_share": 0.5}, "missing_key", {"match": "snow_threshold_c"}),
    ],
)
def test_parameters_are_refused_not_clamped(values, code, expected):
    with refused(code, **expected):
        climres.Parameters("water_budget", "oudin", values)


def test_a_gap_in_the_forcing_is_named():
    precip = monthly([50] * 24)
    precip["2001-03"] = np.nan
    with refused("gap_in_record", match="precipitation.*2001-03", months=1):
        climres.make_forcing(precip, monthly([10] * 24))


def test_one_month_with_an_early_spill_and_late_runoff_by_hand():
    values = {"alpha": 0.25, "theta": 0, "beta": 0.5, "gamma": 0.1, "smax_mm": 100}
    values |= {"early_spill": 0.04, "late_share": 0.2}
    x, _ = climres.Parameters("water_budget", "oudin", values).vectors()
    flow, _, _, soil, groundwater = MODELS["water_budget"].step(80.0, 0.0, 0, x, 40.0, 30.0)
    # 20 mm run off directly, and the soil gets 100. It keeps the smaller root of
    # 0.96 S² − 200 S + 100² = 0, which is 250 / 3, and spills 50 / 3.
    assert soil == pytest.approx(250 / 3)
    assert flow == pytest.approx(16 + 25 / 3 + 3)
    assert groundwater == pytest.approx(30 - 3 + 25 / 3 + 4)
