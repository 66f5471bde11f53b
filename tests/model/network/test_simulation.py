import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from climres import Demand, Geometry, Hydropower, InputError, Reservoir, operate, score
from climres.model.ensembles.river_network import RiverNetwork
from climres.model.ensembles.scheme import Scoring
from climres.model.network.layout import layout_of
from climres.model.network.monthly_balance import monthly_balance
from climres.model.network.network import Licence, Network, Node, Pump, Rules, daily
from climres.model.network.simulation import Simulation
from climres.model.network.steps import Steps
from climres.model.reservoir.policy import Policy
from tests.support import monthly


def simulate(nodes, demands, inflow, by_day=False, start="2001-01-01"):
    size = len(next(iter(inflow.values())))
    steps = Steps(pd.date_range(start, periods=size, freq="D" if by_day else "MS").values, by_day)
    network = Network(nodes, demands)
    flows = np.column_stack([inflow.get(node.name, np.zeros(size)) for node in nodes])
    return Simulation(network, layout_of(network, steps), steps, flows, 1)


def each(step_hm3, name="town", by_day=False, **more):
    """A demand of so much a month, or a day in January."""
    return Demand(name, 12 * step_hm3 * (31 if by_day else 1), **more)


def lake(name, capacity, initial, to="weir", travel_days=0, river=None, **rules):
    return Node(name, to, travel_days, river, Reservoir(capacity, 0, initial), Rules(**rules))


@pytest.mark.parametrize("at", ["lake", "weir"])
def test_one_reservoir_equals_the_single_reservoir_exactly(at):
    inflow = np.random.default_rng(0).gamma(0.8, 40, 600)
    reservoir = Reservoir(
        300, 40, 200, Geometry([0, 80, 300], [0, 9, 20]), list(range(20, 260, 20)), 30
    )
    demands = [
        Demand("town", 150),
        Demand("farms", 230, [0, 0, 0, 0.1, 0.2, 0.3, 0.3, 0.1, 0, 0, 0, 0]),
    ]
    single = operate(monthly(inflow, "2001-01"), reservoir, demands)
    run = simulate(
        [Node("lake", "weir", reservoir=reservoir), Node("weir")],
        [(at, d) for d in demands],
        {"lake": inflow},
    )
    assert single.monthly_shortfall_hm3.sum() > 100
    np.testing.assert_array_equal(run.storage[:, 0], single.storage_hm3)
    np.testing.assert_array_equal(run.evaporation[:, 0], single.evaporation_hm3)
    np.testing.assert_array_equal(run.shortfall.T, single.monthly_shortfall_hm3)
    indices = RiverNetwork(run.network).indices(Policy(), run.inflow.T, run.steps, Scoring())
    np.testing.assert_allclose(indices.figure_of_merit[:2], score(single).figure_of_merit, 1e-12)


def test_release_and_spill_both_reach_the_next_reservoir():
    nodes = [lake("upper", 100, 90, "lower"), lake("lower", 500, 0, None)]
    run = simulate(nodes, [("upper", each(15, pass_through=True))], {"upper": [40]})
    assert (run.spill[0, 0], run.storage[0, 1]) == pytest.approx((15, 30))


@pytest.mark.parametrize("by_day", [True, False])
def test_a_shortfall_is_the_same_volume_at_either_step(by_day):
    demand = Demand("town", 3 * 59, [31 / 59, 28 / 59] + [0] * 10)
    run = simulate(
        [Node("weir")], [("weir", demand)], {"weir": np.ones(59) if by_day else [31, 28]}, by_day
    )
    assert run.daily_indices(10)["shortfall_hm3"][0] == pytest.approx(118)


def test_the_first_of_march_reads_the_61st_value_in_every_year():
    days = Steps(pd.to_datetime(["2001-03-01", "2004-03-01"]).values, True).day
    assert daily("curve", np.arange(1, 367))[days].tolist() == [61, 61]


def test_parallel_reservoirs_share_by_season_and_make_up_for_each_other():
    nodes = [
        lake("a", 100, 100, share=[0.25] + [0.5] * 11),
        lake("b", 100, 24, share=[0.75] + [0.5] * 11),
        Node("weir"),
    ]
    run = simulate(nodes, [("weir", each(24))], {"weir": [4, 8, 4]})
    assert run.outflow[:, :2] == pytest.approx(np.array([[5, 15], [8, 8], [19, 1]]))
    assert not run.shortfall.any()


def test_a_lower_reservoir_calls_on_the_upper_before_it_passes_its_lower_curve():
    nodes = [
        lake("upper", 100, 12, "lower"),
        lake("lower", 100, 55, lower_curve_hm3=50),
        Node("weir"),
    ]
    run = simulate(nodes, [("weir", each(10))], {"upper": [0, 0]})
    assert run.storage[:, :2] == pytest.approx(np.array([[7, 50], [0, 47]]))


def test_rationing_falls_on_the_last_priority_unless_another_reservoir_makes_it_up():
    demands = [("weir", each(4)), ("weir", each(6, "farms"))]
    low = lake("low", 100, 30, lower_curve_hm3=50, ration=0.7, share=1)
    assert simulate([low, Node("weir")], demands, {"low": [0]}).shortfall[0] == pytest.approx(
        [0, 3]
    )
    run = simulate([low, lake("full", 100, 100, share=1), Node("weir")], demands, {"low": [0]})
    assert run.outflow[0, :2] == pytest.approx([3.5, 6.5])


def test_a_senior_demand_downstream_goes_before_a_junior_one_upstream():
    nodes = [Node("high", "low"), Node("low")]
    demands = [
        ("low", each(2, "river", pass_through=True)),
        ("low", each(5)),
        ("high", each(6, "farms")),
    ]
    run = simulate(nodes, demands, {"high": [9], "low": [1]})
    assert run.shortfall[0] == pytest.approx([0, 0, 3])
    assert run.outflow[0] == pytest.approx([6, 2])


def test_water_is_released_ahead_by_its_travel_time():
    side = [1, 1, 1, 0, 1, 1]
    run = simulate(
        [lake("a", 100, 50, travel_days=2), Node("weir")],
        [("weir", each(3, by_day=True))],
        {"weir": side},
        True,
    )
    assert run.outflow[:4, 0] == pytest.approx([2, 3, 2, 2])
    assert run.shortfall == pytest.approx(0)
    assert (
        run.balance()["start_in_transit_hm3"],
        run.balance()["end_in_transit_hm3"],
    ) == pytest.approx((4, 4))


def test_the_river_limits_releases_above_the_upper_curve_but_not_above_the_flood_curve():
    node = lake("a", 100, 50, None, river=10 / 0.0864, upper_curve_hm3=50, flood_curve_hm3=80)
    run = simulate([node], [], {"a": [6, 25, 40, 0]}, True)
    assert run.outflow[:, 0] == pytest.approx([6, 10, 25, 10])
    assert run.failures()["flood", "a"].tolist() == [False, False, True, False]


def test_pumping_and_energy():
    plant = Hydropower(
        tailwater_m=100, efficiency=0.9, turbine_m3s=20 / 0.0864, design_head_m=49.95
    )
    nodes = [
        Node(
            "a",
            "pond",
            reservoir=Reservoir(1000, 0, 500, Geometry([0, 1000], [1, 1], [100, 200])),
            hydropower=plant,
        ),
        Node("pond", "weir", pump=Pump("a", [0.25], 0.8)),
        Node("weir"),
    ]
    run = simulate(nodes, [("weir", each(8, by_day=True))], {"a": [8, 0, 0]}, True)
    assert (
        run.outflow[0, 0],
        run.pumped[0, 0],
        run.outflow[0, 1],
        run.storage[0, 0],
    ) == pytest.approx((10, 2, 8, 500))
    made, used = run.generation.total, run.pumping_gwh
    assert (made[0, 0], used[0, 0]) == pytest.approx(
        (0.002725 * 0.9 * 50 * 10, 0.002725 / 0.8 * 50 * 2)
    )
    assert run.failures()["energy", "a"].tolist() == [False, False, True]


def test_the_two_shortage_modes():
    run = simulate([lake("a", 100, 12), Node("weir")], [("weir", each(10))], {"weir": [4, 4, 4]})
    assert run.failures()["shortage_1", "system"].tolist() == [False, True, True]
    assert run.failures()["shortage_2", "system"].tolist() == [False, False, True]


def random_system(seed, size, plain=False):
    rng, nodes = np.random.default_rng(seed), []
    for n in range(size):
        to = None if n == 0 or rng.random() < 0.05 else f"n{rng.integers(n)}"
        keys = {
            "travel_days": int(rng.integers(4)) * (not plain),
            "river_capacity_m3s": rng.uniform(20, 200),
        }
        if rng.random() < 0.55:
            minimum, lower, upper, flood, capacity = np.sort(rng.uniform(0, 150, 5))
            geometry = Geometry([0, 50, 150], np.sort(rng.uniform(0, 30, 3)))
            keys["reservoir"] = Reservoir(
                capacity,
                minimum,
                rng.uniform(minimum, capacity),
                geometry,
                0 if plain else rng.uniform(-50, 400),
            )
            keys["rules"] = Rules(
                flood, upper, lower, 1 if plain else rng.choice([1, 0.6]), rng.choice([0, 1, 3])
            )
        nodes.append(Node(f"n{n}", to, **keys))
    for above in nodes:
        n = int(above.to[1:]) if above.to else 0
        if above.to and above.reservoir and not above.travel_days and not nodes[n].reservoir:
            nodes[n] = Node(
                nodes[n].name, nodes[n].to, nodes[n].travel_days, pump=Pump(above.name, [0, 0.4])
            )
    demands = [
        (
            f"n{rng.integers(size)}",
            Demand(f"d{d}", rng.uniform(0, 1500), pass_through=rng.random() < 0.25),
        )
        for d in range(size)
    ]
    inflow = {node.name: rng.gamma(0.4, 6, 200) - 0.3 * (not plain) for node in nodes}
    return simulate(nodes, demands, inflow, True)


@settings(max_examples=150)
@given(seed=st.integers(0, 10**6), size=st.integers(1, 25))
def test_water_is_conserved_at_every_node_and_in_the_whole(seed, size):
    run = random_system(seed, size)
    totals = run.balance()
    assert abs(totals["error_hm3"]) <= 1e-9 * np.abs(run.inflow).sum()
    assert (run.storage >= 0).all()
    assert (run.storage <= run.layout.curves[0, :, -1]).all()
    assert run.outflow.min() >= 0
    assert run.shortfall.min() >= -1e-12
    net = (
        run.inflow
        + run.pumped
        + run.unmet_loss
        - run.outflow
        - run.evaporation
        - (run.storage - run.start_storage)
    )
    for d in np.flatnonzero(~run.layout.passing):
        net[:, run.layout.site[d]] -= run.demand[:, d] - run.shortfall[:, d]
    for n, node in enumerate(run.network.nodes):
        if node.to:
            net[:, run.layout.below[n]] += np.roll(
                run.outflow[:, n] - run.pumped[:, n], node.travel_days
            )
    np.testing.assert_allclose(net[3:], 0, atol=1e-9)
    terms = monthly_balance(run)
    leaving = ("evaporation", "seepage", "delivered", "passed_on", "spill", "end_storage")
    signed = [-values if name.startswith(leaving) else values for name, values in terms.items()]
    np.testing.assert_allclose(sum(signed), 0, atol=1e-8)


@settings(max_examples=25)
@given(seed=st.integers(0, 10**6), size=st.integers(2, 10))
def test_priorities_agree_with_a_linear_programme(seed, size):
    from scipy.optimize import linprog

    run = random_system(seed, size, plain=True)
    layout = run.layout
    taking = np.array([[n in run.network.paths[site] for site in layout.site] for n in range(size)])
    above = np.array([[n in path for path in run.network.paths] for n in range(size)])
    rows = [*(taking & ~layout.passing)]
    for d in np.flatnonzero(layout.passing):  # what is taken at its own dam has passed it
        at_its_dam = (layout.site == layout.site[d]) & layout.stores[layout.site[d]]
        rows.append(rows[layout.site[d]] & ~at_its_dam | (np.arange(size) == d))
    for t in range(0, 200, 40):
        water = above @ (run.start_storage[t] + run.inflow[t] - layout.curves[0, :, 0])
        limits = np.append(water, water[layout.site[layout.passing]])
        bounds = [(0, wanted) for wanted in run.demand[t]]
        for d in range(size):
            best = linprog(-np.eye(size)[d], np.array(rows, float), limits + 1e-9, bounds=bounds).x[
                d
            ]
            bounds[d] = (max(best - 1e-9, 0), bounds[d][1])
            assert run.demand[t, d] - run.shortfall[t, d] == pytest.approx(best, abs=1e-6)


def test_equals_share_a_shortage_beside_turbines_that_rank_above_them():
    """Of 12, the turbines need 10, so only 2 can be taken above their dam, and the rest below."""
    nodes = [Node("weir", "dam"), Node("dam", reservoir=Reservoir(1, initial_storage_hm3=0))]
    demands = [("dam", each(10, "turbines", pass_through=True))]
    demands += [("weir", each(8, "upper")), ("dam", each(16, "lower"))]
    equals = dict.fromkeys(("upper", "lower"), Licence(priority=2))
    steps = Steps.over(np.array(["2001-01"], "datetime64[M]"), daily=False)
    network = Network(nodes, demands, licences=equals)
    run = Simulation(network, layout_of(network, steps), steps, np.array([[12.0, 0.0]]), 1)
    assert (run.demand - run.shortfall)[0] == pytest.approx([10, 2, 10])


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (
            lambda: Network([Node("a", "b"), Node("b", "c"), Node("c", "b")], []),
            "loop through 'b' and 'c'",
        ),
        (
            lambda: Network([Node("a", "wier"), Node("weir")], []),
            "node 'a': unknown node 'wier'. Did you mean 'weir'",
        ),
        (
            lambda: lake("a", 100, 50, lower_curve_hm3=[20] * 11 + [70], upper_curve_hm3=60),
            "cross: on 01 January",
        ),
        (
            lambda: Network([Node("a", "b"), Node("b")], [("a", each(1))]).require_supplied(["b"]),
            "'town' at node 'a'",
        ),
    ],
)
def test_a_wrong_network_is_named(build, message):
    with pytest.raises(InputError, match=message):
        build()


def test_a_rationed_reservoir_is_spared_by_the_one_above_it():
    nodes = [
        lake("upper", 1000, 1000, "lower"),
        lake("lower", 100, 30, lower_curve_hm3=40, ration=0.9),
        Node("weir"),
    ]
    run = simulate(nodes, [("weir", each(10))], {"upper": [0] * 4})
    assert run.storage[:, 1] == pytest.approx(30)
    assert run.shortfall == pytest.approx(0)


def test_nothing_is_rationed_in_a_step_that_refills_the_lake():
    nodes = [lake("a", 100, 30, lower_curve_hm3=40, ration=0.5), Node("weir")]
    assert simulate(nodes, [("weir", each(10))], {"a": [200]}).shortfall.item() == 0


def test_a_loss_on_the_way_falls_on_the_junior_demand():
    nodes = [Node("a", "b"), Node("b", "c"), Node("c")]
    run = simulate(nodes, [("c", each(10)), ("a", each(10, "farms"))], {"a": [15], "b": [-5]})
    assert run.shortfall[0] == pytest.approx([0, 10])
    run = simulate(
        nodes, [("a", each(10)), ("c", each(10, "farms"))], {"a": [12], "b": [-5], "c": [4]}
    )
    assert run.shortfall[0] == pytest.approx([0, 6])


def test_a_reservoirs_own_demand_passes_its_turbines():
    plant = Hydropower(head_m=50)
    run = simulate(
        [Node("a", reservoir=Reservoir(500), hydropower=plant)], [("a", each(10))], {"a": [5, 5]}
    )
    single = operate(monthly([5, 5]), Reservoir(500, hydropower=plant), [each(10)])
    assert run.generation.total[:, 0] == pytest.approx(single.energy_gwh.values)


def test_the_shortage_modes_count_water_once_and_see_losses():
    nodes = [lake("a", 100, 0), Node("weir")]
    demands = [("a", each(10, "turbines", pass_through=True)), ("weir", each(10))]
    run = simulate(nodes, demands, {"a": [10, 10], "weir": [0, -5]})
    assert run.failures()["shortage_1", "system"].tolist() == [False, False]
    assert run.failures()["shortage_2", "system"].tolist() == [False, True]
