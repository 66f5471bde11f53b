"""Operating rules"""

import numpy as np
import pandas as pd
from harness import peer, ratio, seconds

from climres import Demand, Reservoir
from climres.model.network.layout import Steps, layout_of
from climres.model.network.network import Licence, Network, Node
from climres.model.network.simulation import Simulation
from climres.model.reservoir.plan import lay_out, schedule_of
from climres.model.reservoir.routing import named_series, route
from climres.model.reservoir.stages import Stage

# An invented scheme. Twelve values run from January.
CAPACITY_HM3, LICENCE_HM3 = 200, 150
MINIMUM_FLOW_M3S = np.array([3, 3, 3, 2, 2, 1.5, 1.5, 1.5, 1.5, 2, 2, 3])
TRIGGERS_HM3 = np.outer([120, 60], 1 + 0.2 * np.sin(np.arange(12) * np.pi / 6))
RATIONS = {"city": [0.9, 0.8], "farms": [0.7, 0.4]}
DEMANDS = [
    Demand("city", 150),
    Demand("farms", 180, shares=[0, 0, 0, 0.1, 0.15, 0.2, 0.25, 0.2, 0.1, 0, 0, 0]),
]
STAGES = [
    Stage(f"stage {n + 1}", TRIGGERS_HM3[n].tolist(), {d: RATIONS[d][n] for d in RATIONS})
    for n in range(2)
]


def by_pywr(folder, time, inflow, step):
    """Its steps a second, `storage[member, step]` and `delivered[user, member, step]`."""
    month, days_in_month = time.month.values - 1, time.days_in_month.values
    days = np.ones(time.size) if step == "days" else days_in_month
    case = {f"{name}_rations": shares for name, shares in RATIONS.items()}
    for demand in DEMANDS:
        shares = np.array(demand.shares or [1 / 12] * 12)
        case[demand.name] = demand.annual_hm3 * shares[month] * days / days_in_month
    np.savez(
        folder / "case.npz",
        inflow=inflow,
        capacity=CAPACITY_HM3,
        licence=LICENCE_HM3,
        triggers=TRIGGERS_HM3[:, month],
        minimum_flow=MINIMUM_FLOW_M3S[month] * 0.0864 * days,
        **case,
    )
    answer = peer("pywr", "pywr_rules.py", folder / "case.npz", step, folder / "pywr.npz")
    with np.load(folder / "pywr.npz") as series:
        return answer["steps_per_s"], series["storage"], series["delivered"]


def require_agreement(storage, their_storage, delivered, their_delivered):
    differences = np.abs(storage - their_storage).max(), np.abs(delivered - their_delivered).max()
    print("    largest differences: storage {:.0e} hm³, delivery {:.0e} hm³".format(*differences))
    assert max(differences) < 1e-6


def one_reservoir(folder):
    time = pd.date_range("2000-10", periods=600, freq="MS")
    inflow = np.random.default_rng(0).lognormal(3, 1, (5000, time.size))
    their_rate, storage, delivered = by_pywr(folder, time, inflow[:200], "months")
    plan = lay_out(Reservoir(CAPACITY_HM3, minimum_flow_m3s=MINIMUM_FLOW_M3S.tolist()), time)
    schedule = schedule_of(DEMANDS, time, STAGES)
    rate = inflow.size / seconds(lambda: route(plan, schedule, inflow))
    ratio("Stages and a minimum flow, against pywr", rate, their_rate, "steps/s", 100)

    routed, shortfall = route(plan, schedule, inflow[:200])
    series = named_series(plan, routed)
    taken = (schedule.wanted - shortfall).swapaxes(0, 1)
    ours = np.array([series["release_hm3"] - taken.sum(axis=0), *taken])
    require_agreement(series["storage_hm3"], storage, ours, delivered)
    in_stages = [np.mean(series["start_storage_hm3"] < t[time.month - 1]) for t in TRIGGERS_HM3]
    short = np.mean(ours[0] < plan.minimum_flow - 1e-9)
    print(
        "    ({:.0%} of the months reach stage 1, and {:.0%} stage 2;".format(*in_stages), end=" "
    )
    print(f"{short:.1%} miss the minimum flow)")


def system(folder):
    time = pd.date_range("2000-10-01", "2030-09-30")
    rng = np.random.default_rng(0)
    wetness = rng.lognormal(0, 0.4, 31)[time.year - 2000]
    inflow = (wetness * rng.gamma(0.5, 2, time.size))[:, None]
    their_rate, storage, delivered = by_pywr(folder, time, inflow.T, "days")
    lake = Node(
        "lake", reservoir=Reservoir(CAPACITY_HM3), minimum_flow_m3s=MINIMUM_FLOW_M3S.tolist()
    )
    demands = [("lake", demand) for demand in DEMANDS]
    network = Network([lake], demands, STAGES, {"farms": Licence(LICENCE_HM3)})
    steps = Steps(time.values, True)

    def run():
        return Simulation(network, layout_of(network, steps), steps, inflow, 1)

    ratio("With a licence too, against pywr", time.size / seconds(run), their_rate, "days/s", 100)
    ours = run()
    released = ours.outflow[:, 0] - ours.spill[:, 0]
    require_agreement(
        ours.storage[:, 0], storage[0], np.array([released, *ours.taken.T]), delivered[:, 0]
    )
    by_year = np.bincount(time.year - 2001 + (time.month >= 10), ours.taken[:, 1])
    print(
        f"    ({np.mean(ours.stage > 0):.0%} of the months are in a stage; the licence runs out in "
        f"{np.sum(by_year > LICENCE_HM3 - 1e-6)} of {by_year.size} years)"
    )


def measure(folder):
    one_reservoir(folder)
    system(folder)
