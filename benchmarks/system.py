"""River systems"""

import numpy as np
import pandas as pd
from harness import peer, ratio, seconds

from climres import Demand, Reservoir
from climres.model.network.layout import layout_of
from climres.model.network.network import Network, Node, Rules
from climres.model.network.simulation import Simulation
from climres.model.network.steps import Steps


def simulator(nodes, demands, inflow):
    steps = Steps(pd.date_range("2001-01-01", periods=len(inflow)).values, True)
    network = Network(nodes, demands)
    return lambda: Simulation(network, layout_of(network, steps), steps, inflow, 1)


def inflows(years, nodes):
    days = round(365.25 * years)
    season = 1 + 0.9 * np.sin(np.arange(days) / 365.25 * 2 * np.pi)
    return season[:, None] * np.random.default_rng(0).gamma(0.5, 2, (days, nodes))


def against_pywr(folder, layout):
    """The lower of a cascade, and the first of a pair, is emptied before the other is called on."""
    inflow = inflows(30, 3)
    other = Node("other", "first" if layout == "cascade" else "weir", reservoir=Reservoir(150))
    nodes = [
        Node("first", "weir", reservoir=Reservoir(100), rules=Rules(share=1)),
        other,
        Node("weir"),
    ]
    run = simulator(nodes, [("weir", Demand("town", 1050))], inflow)
    ours = run()
    np.savez(folder / "case.npz", inflow=inflow, demand=ours.demand[:, 0])
    theirs = peer("pywr", "pywr_system.py", folder / "case.npz", layout)
    ratio(
        f"A {layout}, against pywr",
        len(inflow) / seconds(run),
        theirs["steps_per_s"],
        "days/s",
        100,
    )
    storage = np.abs(ours.storage[:, :2] - theirs["storage"]).max()
    delivered = np.abs((ours.demand - ours.shortfall)[:, 0] - theirs["delivered"]).max()
    print(f"    largest differences: storage {storage:.0e} hm³, delivery {delivered:.0e} hm³")
    print(
        f"    ({np.mean(ours.shortfall > 1e-9):.0%} of the days fall short, and "
        f"{np.mean(ours.spill[:, 0] > 0):.0%} spill)"
    )
    assert max(storage, delivered) < 1e-6


def measure(folder):
    for layout in ("cascade", "pair"):
        against_pywr(folder, layout)
    for shape, below in (("tree", lambda n: (n - 1) // 2), ("chain", lambda n: n - 1)):
        for size, years in ((20, 10), (20, 100), (200, 10), (200, 100)):
            nodes = [
                Node(
                    f"n{n}",
                    f"n{below(n)}" if n else None,
                    1,
                    reservoir=Reservoir(150) if n % 2 else None,
                )
                for n in range(size)
            ]
            inflow = inflows(years, size)
            elapsed = seconds(
                simulator(nodes, [(node.name, Demand(node.name, 360)) for node in nodes], inflow),
                1,
            )
            print(
                f"  A {shape} of {size} nodes and demands, {years} years: {elapsed:.3f} s, "
                f"{1e9 * elapsed / inflow.size:.0f} ns a node-day"
            )
