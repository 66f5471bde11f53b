import numpy as np
import pandas as pd
import pytest
import xarray as xr

import climres
from climres.model.network.reliability import combinations, fit_state
from tests.support import append, edit, has, outside, published, refused, said, save, weather, write

CALIFORNIA = """
[system]
{more}
[[system.node]]
name = "Shasta"
to = "Delta"
travel_days = 5
capacity_hm3 = 5615
inflow = {{ file = '{file}', column = "shasta_m3s"{fill} }}
[[system.node]]
name = "Oroville"
to = "Delta"
travel_days = 3
capacity_hm3 = 4364
inflow = {{ file = '{file}', column = "oroville_m3s"{fill} }}
[[system.node]]
name = "Folsom"
to = "Delta"
capacity_hm3 = 1202.6
inflow = {{ file = '{file}', column = "folsom_m3s"{fill} }}
[[system.node]]
name = "Delta"
[[system.demand]]
name = "exports"
node = "Delta"
annual_hm3 = 11000
"""


@pytest.fixture(scope="module")
def mae_klong(tmp_path_factory):
    return climres.assess(published("mae-klong", tmp_path_factory.mktemp("basin")))


def test_mae_klong_keeps_the_published_moments_and_says_what_is_invented(mae_klong, tmp_path):
    inflow = mae_klong.dataset.node_inflow_hm3.squeeze()
    assert inflow.mean("day").values == pytest.approx([11.34, 14, 0.31, 6.81])
    assert inflow.std("day").values == pytest.approx([18.22, 28.57, 1.06, 13.63], rel=1e-6)
    assert has(mae_klong.warnings, "invented")
    mae_klong.write(tmp_path)
    with xr.open_dataset(tmp_path / "results.nc") as stored:
        xr.testing.assert_equal(stored.node_storage_hm3, mae_klong.dataset.node_storage_hm3)


def test_sweeps_and_firm_yields_agree_with_plain_runs(mae_klong, tmp_path):
    sweeps = (
        mae_klong.tables["system_sweeps"].set_index(["varied", "mode"]).sort_index().reliability
    )
    assert sweeps["supply", "energy"].is_monotonic_increasing
    assert sweeps["supply", "flood"].is_monotonic_decreasing
    assert sweeps["demand", "delivery"].is_monotonic_decreasing
    firm = (
        mae_klong.tables["system_firm_yield"]
        .set_index(["mode", "reliability"])
        .firm_yield_hm3["delivery", 0.95]
    )
    study = edit(published("mae-klong", tmp_path), "[system.reliability]\n", "# ")
    for volume in (20, 1577, 5853, 506, 244):
        edit(study, f"annual_hm3 = {volume}\n", f"annual_hm3 = {volume * firm / 8200}\n")
    risk = (
        climres.assess(study)
        .tables["failure_modes"]
        .set_index(["mode", "site"])
        .risk["delivery", "system"]
    )
    assert 0.045 < risk <= 0.05


def test_the_limit_state_recovers_a_linear_risk():
    means = combinations([0.8, 1, 1.2], 3, None) * [10, 5, 8]
    state = fit_state(means, 0.1 + means @ [-0.01, 0, 0.005], 0.04)
    assert state.coefficients == pytest.approx([0.1, -0.01, 0, 0.005], abs=1e-12)
    assert state.reliability_index(np.array([[9, 11, 12], [0, 0, 0], [8, 8, 8]])) == pytest.approx(
        2 / 3
    )
    assert fit_state(means, np.zeros(27), 0.04) is None


def test_real_inflows_with_gaps_and_negative_values(tmp_path):
    file = outside("reservoirs", "california_three_daily_inflow.csv")
    table = pd.read_csv(file)
    table.loc[400:409, "shasta_m3s"] = np.nan
    table.drop(index=3000).to_csv(file := tmp_path / "with_gaps.csv", index=False)
    with refused("gap_in_record", match=r"node 'Shasta'.*gap.*set fill_gaps = \d+"):
        climres.assess(write(tmp_path / "s.toml", CALIFORNIA.format(file=file, fill="", more="")))
    results = climres.assess(
        write(tmp_path / "s.toml", CALIFORNIA.format(file=file, fill=", fill_gaps = 31", more=""))
    )
    assert said(results, "gap_filled")
    assert has(said(results, "negative_values"), "negative on")
    assert results.dataset.filled_node_Shasta.sum() == 11
    balance = results.tables["system_balance"].iloc[0]
    assert abs(balance.error_hm3) < 1e-9 * balance.inflow_hm3
    results.write(tmp_path / "out")


def test_generated_sites_keep_their_correlation(tmp_path):
    rng, days = np.random.default_rng(0), pd.date_range("1960-10-01", "2000-09-30")
    month = (days.year - 1960) * 12 + days.month - 10
    common, own = rng.normal(size=(1, 480)), rng.normal(size=(3, 480))
    logs = np.array([[0.9], [0.9], [0.3]]) * common + np.array([[0.4], [0.4], [0.9]]) * own
    flows = 100 * np.exp(0.5 * logs[:, month] + rng.normal(0, 0.3, days.size))
    record = pd.DataFrame(flows.T, days, ["shasta_m3s", "oroville_m3s", "folsom_m3s"])
    record.to_csv(tmp_path / "q.csv", index_label="date")
    study = write(
        tmp_path / "s.toml",
        CALIFORNIA.format(file="q.csv", fill="", more="generate = { years = 200 }"),
    )
    made = (
        climres.assess(study).dataset.node_inflow_hm3.sel(scenario="synthetic")[:3].to_pandas().T
        / 0.0864
    )
    assert made.mean().values == pytest.approx(record.mean().values, rel=0.03)
    assert made.corr().values == pytest.approx(record.corr().values, abs=0.06)
    assert made.resample("MS").mean().corr().values == pytest.approx(
        record.resample("MS").mean().corr().values, abs=0.05
    )


def test_a_daily_record_is_scaled_by_its_catchments_change(tmp_path):
    forcing = weather(8).to_dataframe()
    save(tmp_path / "c.csv", precip_mm=forcing.precip_mm, temp_c=forcing.temp_c)
    write(tmp_path / "p.toml", 'model = "gr2m"\npet = "oudin"\nx1_mm = 300\nx2 = 1')
    pd.Series(20.0, pd.date_range("1982-01-01", "1984-12-31"), name="flow_m3s").to_csv(
        tmp_path / "q.csv", index_label="date"
    )
    catchment = "[system.node.catchment]\narea_km2 = 900\nlatitude = 45\n"
    catchment += 'precipitation = "c.csv"\ntemperature = "c.csv"'
    text = f"""
model.parameters = "p.toml"
climate.what_if = [{{ name = "dry", precip_change_pct = -20 }}]
[[system.node]]
name = "gauged"
to = "modelled"
inflow = "q.csv"
{catchment}
[[system.node]]
name = "modelled"
capacity_hm3 = 100
{catchment}
[[system.demand]]
name = "town"
node = "modelled"
annual_hm3 = 800
"""
    results = climres.assess(write(tmp_path / "s.toml", text))
    parameters = climres.read_parameters(tmp_path / "p.toml")
    dry = climres.apply_change(weather(8), climres.Change("dry", 0, -20))
    before, after = (climres.simulate(f, parameters).flow_mm for f in (weather(8), dry))
    inflow = results.dataset.node_inflow_hm3.sel(scenario="dry", day="1983-03")
    assert inflow.sel(node="gauged").values == pytest.approx(
        20 * 0.0864 * (after[5::12].sum() / before[5::12].sum()).item()
    )
    assert inflow.sel(node="modelled").sum() == pytest.approx(
        0.9 * after.sel(time="1983-03").item()
    )
    volume = results.indices.volume_reliability.sel(purpose="town").squeeze()
    assert volume.sel(scenario="dry") < volume.sel(scenario="baseline")
    results.write(tmp_path / "out")


def test_errors_name_the_node(tmp_path):
    study = published("mae-klong", tmp_path)
    append(study, '[[system.node]]\nname = "dry"')
    with refused("demand_out_of_reach", match="no water can reach the demand 'mill' at node 'dry'"):
        climres.assess(
            append(
                study,
                '[[system.demand]]\nname = "mill"\nnode = "dry"\nannual_hm3 = 1',
            )
        )
    with refused("crossing_curves", match="node 'Vajiralongkorn': its curves cross"):
        climres.assess(edit(study, "flood_curve_hm3 = 8700", "flood_curve_hm3 = 8000"))
