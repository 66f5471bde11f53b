"""The rules of a river system on worked cases, and all the rules together on random schemes."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from climres.model.ensembles.one_reservoir import OneReservoir
from climres.model.ensembles.river_network import RiverNetwork
from climres.model.ensembles.scheme import Scoring
from climres.model.network.layout import layout_of
from climres.model.network.network import Licence, Network, Node, Rules
from climres.model.network.simulation import Simulation
from climres.model.network.steps import Steps
from climres.model.reservoir.curve import Curve
from climres.model.reservoir.description import Demand, EnergyDemand, Hedging, Hydropower, Reservoir
from climres.model.reservoir.geometry import Geometry
from climres.model.reservoir.operate import operate
from climres.model.reservoir.policy import Policy
from climres.model.reservoir.stages import Stage
from tests.support import monthly


def simulate(network, inflow, by_day=False):
    """`inflow` goes by node."""
    size = len(next(iter(inflow.values())))
    time = pd.date_range("2000-10-01", periods=size, freq="D" if by_day else "MS")
    steps = Steps(time.values, by_day)
    flows = np.column_stack([inflow.get(name, np.zeros(size)) for name in network.names])
    return Simulation(network, layout_of(network, steps), steps, flows, 1)


def test_a_licence_runs_out_and_starts_afresh_each_water_year():
    network = Network([Node("weir")], [("weir", Demand("a", 120))], licences={"a": Licence(95)})
    run = simulate(network, {"weir": [4, *[50] * 23]})
    assert_allclose(run.taken[:, 0], [4, *[10] * 9, 1, 0, *[10] * 9, 5, 0, 0])


def test_a_return_flow_serves_a_demand_below_in_the_same_step():
    nodes = [Node("town", "farms"), Node("farms")]
    demands = [("town", Demand("town", 120)), ("farms", Demand("farms", 120))]
    licences = {"town": Licence(return_share=0.6)}
    run = simulate(Network(nodes, demands, licences=licences), {"town": [20, 12, 5]})
    assert_allclose(run.taken, [[10, 10], [10, 8], [5, 3]])
    assert_allclose(run.outflow[:, 1], [6, 0, 0], atol=1e-12)

    # Where the farms come first, the town takes t with 12 - t + 0.6 t = 10.
    run = simulate(Network(nodes, demands[::-1], licences=licences), {"town": [12]})
    assert_allclose(run.taken, [[10, 5]])


def test_equals_share_a_shortage_as_far_as_the_river_lets_them():
    nodes = [Node("brook", "weir"), Node("weir")]
    demands = [("weir", Demand("first", 24))]
    demands += [
        (at, Demand(name, 12 * hm3))
        for at, name, hm3 in [("brook", "a", 10), ("weir", "b", 10), ("weir", "c", 30)]
    ]
    licences = {name: Licence(priority=2) for name in "abc"}
    run = simulate(
        Network(nodes, demands, licences=licences), {"brook": [27, 1, 60], "weir": [0, 26, 0]}
    )
    assert_allclose(run.taken, [[2, 5, 5, 15], [2, 1, 6, 18], [2, 10, 10, 30]])


def test_a_minimum_flow_is_no_water_for_a_demand_further_down():
    dam = Node("dam", "weir", reservoir=Reservoir(2), minimum_flow_m3s=1)
    run = simulate(Network([dam, Node("weir")], [("weir", Demand("a", 120))]), {"dam": [5, 1]})
    assert_allclose(run.taken[:, 0], [7 - 31 * 0.0864, 0])
    assert_allclose(run.outflow[:, 1], [31 * 0.0864, 1])


def test_daily_seepage_compounds_to_the_month():
    network = Network([Node("dam", reservoir=Reservoir(100, seepage_pct=3))], [])
    assert simulate(network, {"dam": np.zeros(31)}, by_day=True).storage[-1, 0] == pytest.approx(97)


def random_lake(rng):
    survey = Geometry([0, 20, 100], [0, 3, 8], [50, 62, 75])
    plant = Hydropower(
        tailwater_curve=Curve("flow_m3s", [0, 40], [40, 44]),
        efficiency_curve=Curve(rng.choice(["flow_m3s", "head_m"]), [2, 30], [0.7, 0.9]),
        turbine_m3s=rng.uniform(4, 30),
    )
    return Reservoir(
        rng.uniform(30, 100),
        min_storage_hm3=rng.uniform(0, 10),
        geometry=survey,
        evaporation_mm=rng.uniform(0, 150, 12).tolist(),
        evaporation_hm3=rng.uniform(0, 0.3),
        seepage_pct=rng.uniform(0, 2),
        hydropower=plant,
    )


def random_stages(rng, names, capacity):
    triggers = np.sort(rng.uniform(0, capacity, (3, 12)), axis=0)[::-1]
    return tuple(
        Stage(str(n), t.tolist(), {name: rng.uniform(0.3, 1) for name in names}, rng.uniform(1, 9))
        for n, t in enumerate(triggers)
    )


@settings(max_examples=30)
@given(seed=st.integers(0, 10**6))
def test_a_reservoir_with_every_rule_closes_and_equals_its_system(seed):
    rng = np.random.default_rng(seed)
    lake, flow = random_lake(rng), rng.uniform(0, 2, 12).tolist()
    demands = (
        Demand("town", rng.uniform(20, 120), new_supply_hm3=rng.uniform(0, 30)),
        Demand("farms", rng.uniform(20, 120), rng.dirichlet(np.ones(12)).tolist()),
    )
    if rng.random() < 0.5:  # turbine water makes up for hedging only where a reservoir is alone
        demands += (
            EnergyDemand("grid", rng.uniform(50, 300), pass_through=True, gwh_per_hm3=0.07),
        )
        policy = Policy()
    else:
        policy = Policy(hedging={"farms": Hedging(rng.uniform(0, 60), 0.5)})
    stages = random_stages(rng, [d.name for d in demands], lake.capacity_hm3)
    alone = OneReservoir(replace(lake, minimum_flow_m3s=flow), demands, stages)
    inflow = rng.gamma(0.8, 22, (3, 1, 48))

    run = operate(monthly(inflow[0, 0]), *policy.applied(alone, monthly(inflow[0, 0]).index))
    left = sum(run[f"{name}_hm3"] for name in ("release", "spill", "evaporation", "seepage"))
    assert_allclose(run["storage_hm3"] - run["start_storage_hm3"], inflow[0, 0] - left, atol=1e-9)

    node = Node(
        "dam",
        reservoir=replace(lake, hydropower=None),
        hydropower=lake.hydropower,
        minimum_flow_m3s=flow,
    )
    system = RiverNetwork(Network([node], [("dam", d) for d in demands], stages))
    steps = Steps(run["time"].values, daily=False)
    one, other = (
        scheme.operator(policy, steps, Scoring(service="own")) for scheme in (alone, system)
    )
    assert one.names == other.names
    rows = [other.purposes.index(purpose) for purpose in one.purposes]
    measured = one.measure(inflow)
    assert_allclose(other.measure(inflow)[:, rows], measured, rtol=1e-7, atol=1e-7)

    plain = alone.indices(policy, inflow[0], steps, Scoring())
    for name in ("shortfall_hm3", "failure_months", "restriction_ratio", "energy_gwh_per_year"):
        assert_allclose(plain[name], measured[0, :, one.names.index(name)], atol=1e-9)
    planned_failures = measured[0, :, one.names.index("planned_failure_months")]
    assert_allclose(plain["planned_reliability"], 1 - planned_failures / 48)


@settings(max_examples=40)
@given(seed=st.integers(0, 10**6), size=st.integers(2, 8), by_day=st.booleans())
def test_water_closes_in_a_system_with_every_rule(seed, size, by_day):
    rng, nodes, demands, licences = np.random.default_rng(seed), [], [], {}
    for n in range(size):
        lake = random_lake(rng) if n == 0 or rng.random() < 0.5 else None
        nodes.append(
            Node(
                f"n{n}",
                f"n{rng.integers(n + 1, size)}" if n + 1 < size else None,
                travel_days=int(rng.integers(0, 3)),
                reservoir=lake and replace(lake, hydropower=None),
                rules=Rules(lower_curve_hm3=15, ration=0.8) if lake else Rules(),
                hydropower=lake and lake.hydropower,
                minimum_flow_m3s=rng.choice([0, 0.5]),
            )
        )
    for d in range(2 * size):
        at = int(rng.integers(size))
        demands.append(
            (f"n{at}", Demand(f"d{d}", rng.uniform(0, 90), new_supply_hm3=rng.choice([0, 9])))
        )
        returned = rng.choice([0, 0.6]) if at + 1 < size else 0
        licences[f"d{d}"] = Licence(rng.uniform(5, 90), d // 3, returned)
    demands.append(("n0", EnergyDemand("grid", 80, pass_through=True, gwh_per_hm3=0.07)))
    stages = random_stages(rng, [demand.name for _, demand in demands], 30 * size)
    steps = 365 if by_day else 12
    inflow = {node.name: (rng.gamma(0.7, 110, steps) - 4) / steps for node in nodes}
    run = simulate(Network(nodes, demands, stages, licences), inflow, by_day)

    assert abs(run.balance()["error_hm3"]) <= 1e-9 * np.abs(run.inflow).sum()
    assert min(run.storage.min(), run.outflow.min(), run.shortfall.min()) >= -1e-12
    assert (run.taken.sum(axis=0) <= run.layout.rules.licence + 1e-9).all()
    assert (run.shortfall >= run.restriction - 1e-9)[:, :-1].all()
    if not by_day:
        assert run.returned.sum() == pytest.approx(
            run.taken.sum(axis=0) @ run.layout.rules.return_share
        )
