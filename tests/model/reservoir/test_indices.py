import numpy as np
import pandas as pd
import pytest

import climres
from climres import Demand, Economics, Reservoir, operate, score
from climres.model.reservoir.indices import indices_from_tallies
from climres.model.reservoir.score import reliability_curves
from tests.support import KEMER, monthly, outside

PUBLISHED = pd.read_csv(KEMER / "published_indices.csv", index_col=["run", "purpose"])
SLIPS = {
    ("a2_2050", "irrigation", "volume_reliability"): 0.528,
    ("a2_2050", "irrigation", "figure_of_merit"): 0.3718,
    ("irrigation_90", "irrigation", "resilience"): 0.414,
}


def run_of_river(releases, demand=None):
    """A reservoir that holds nothing releases what flows in."""
    return operate(monthly(releases), Reservoir(1, 1), [demand or Demand("supply", 120)])


def values(indices, *names):
    return [indices[name].item() for name in names]


def test_an_event_that_is_open_at_the_end_counts():
    indices = score(run_of_river([10, 6, 10, 10, 8, 5]))
    names = (
        "failure_events",
        "time_reliability",
        "volume_reliability",
        "resilience",
        "vulnerability",
    )
    assert values(indices, *names) == pytest.approx([2, 0.5, 0.8167, 2 / 3, 0.45], abs=5e-5)
    names = ("incident_period", "sustainability", "figure_of_merit", "level_of_service")
    merit = (0.5 + 49 / 60 + 3 / 6 + 2 / 3 + 0.55) / 5
    assert values(indices, *names) == pytest.approx([3, 0.5 * 2 / 3 * 0.55, merit, 3])


def test_without_failures_every_index_is_perfect():
    indices = score(run_of_river([10] * 12))
    assert values(indices, "resilience", "vulnerability", "figure_of_merit") == [1, 0, 1]
    assert np.isnan(indices["incident_period"].item())


def test_indices_of_service_look_at_the_months_with_demand():
    """Two years that ask for 10 in each of June and July, and get 10, 4; then 10, 10."""
    inflow = [10.0] * 24
    inflow[9] = 4
    summer = Demand("supply", 20, [0] * 5 + [0.5, 0.5] + [0] * 5)
    operation = run_of_river(inflow, summer)
    expected = {
        "time_reliability": 23 / 24,
        "demand_month_reliability": 3 / 4,
        "annual_reliability": 1 / 2,
        "quality_of_service": 3.4 / 4,
        "mission_reliability": 1 / 2,
        "speed_of_response": 11,
        "availability": 0,
    }
    assert values(score(operation), *expected) == pytest.approx(list(expected.values()))
    curve = reliability_curves(operation).squeeze()
    assert curve.sel(delivered_share=[0.4, 0.41, 1]).values.tolist() == [1, 0.75, 0.75]


def test_economics():
    prices = Economics({"supply": 2}, {"supply": 10}, loss_exponent=2, discount_rate_pct=10)
    indices = score(run_of_river([10] * 11 + [5]), economics=prices)
    assert values(indices, "benefit_per_year", "loss_per_year") == pytest.approx([230, 25])
    present = sum(20 / 1.1 ** (month / 12) for month in range(1, 12)) - 15 / 1.1
    assert indices["present_value"].item() == pytest.approx(present)


@pytest.mark.parametrize(("run", "purpose"), PUBLISHED.index)
def test_the_published_tallies_give_the_published_indices(run, purpose):
    row = PUBLISHED.loc[run, purpose]
    indices = indices_from_tallies(
        {"months": np.array(240.0)} | {k: np.array(v) for k, v in row.items()}
    )
    for name in row.index[-6:]:
        last_digit = 0.01 if name == "incident_period" else 0.001
        assert indices[name] == pytest.approx(
            SLIPS.get((run, purpose, name), row[name]), abs=last_digit
        )


@pytest.mark.parametrize("run", PUBLISHED.index.levels[0].drop("recorded"))
def test_routing_kemer_gives_the_published_figure_of_merit(run):
    if run.startswith("irrigation"):
        flow, scale = pd.read_csv(KEMER / "observed_flow.csv")["flow_mm"], int(run[11:]) / 100
    else:
        flow, scale = pd.read_csv(KEMER / "published_model_flows.csv")[f"{run}_mm"], 1
        flow[flow.isna()] = [6.16, 11.20][: flow.isna().sum()]  # illegible, so from the model
    surveys = [
        climres.read_geometry(KEMER / f"geometry_{y}_reconstructed.csv") for y in (1979, 1989)
    ]
    reservoir = Reservoir(
        {"1980-10": 442, "1989-10": 387},
        57.6,
        340,
        dict(zip(("1980-10", "1989-10"), surveys, strict=True)),
        [27, 37, 64, 92, 137, 192, 229, 211, 146, 92, 46, 27],
        flood_reserve_hm3=[120, 120, 120, 90, 60, 30, 0, 0, 0, 30, 60, 90],
    )
    yearly = {f"{1980 + 4 * step}-10": scale * (400 + 45 * step) for step in range(5)}
    demands = [
        Demand("irrigation", yearly, [0, 0, 0, 0, 0.095, 0.12, 0.372, 0.312, 0.101, 0, 0, 0]),
        Demand("energy", 303.8, [0.1, 0.1, 0.005, 0, 0.095, 0.12, 0.24, 0.24, 0.1, 0, 0, 0], True),
    ]
    indices = score(operate(monthly(3.1 * flow.to_numpy(), "1980-10"), reservoir, demands))
    for purpose, tolerance in (("irrigation", 0.02), ("energy", 0.02), ("flood", 0.04)):
        published = SLIPS.get(
            (run, purpose, "figure_of_merit"), PUBLISHED.figure_of_merit[run, purpose]
        )
        assert indices.figure_of_merit.sel(purpose=purpose).item() == pytest.approx(
            published, abs=tolerance
        )


def test_folsom_equals_the_r_reservoir_package():
    inflow = climres.read_series(outside("reservoirs", "folsom_1904_2016_monthly.csv"), "flow")
    for _, row in pd.read_csv(outside("reservoirs", "folsom_r_reservoir_answers.csv")).iterrows():
        demand = Demand("supply", 12 * row.demand_hm3_per_month)
        indices = score(operate(inflow, Reservoir(row.capacity_hm3), [demand]))
        assert values(indices, *row.index[2:]) == pytest.approx(row.iloc[2:].tolist(), abs=1e-4)
