"""A node whose reservoir gains or loses capacity, and what that does to its curves."""

from dataclasses import replace

import numpy as np

from climres.core.calendar import Seasonal, month_numbers
from climres.model.network.layout import UPPER
from climres.model.network.network import Node
from climres.model.network.steps import Steps
from climres.model.reservoir.dated import latest
from climres.model.reservoir.description import Reservoir
from climres.model.reservoir.replay import Replayed
from climres.model.reservoir.silting import resized


def resized_node(
    node: Node,
    lake: Reservoir,
    capacity_hm3: float,
    steps: Steps,
    silt: bool,
    dead_share: float = 0.0,
) -> Node:
    """After a loss, every curve holds that much less; after a gain, the upper two hold more.

    `silt` and `dead_share` are as for `resized`. A gain brings no water with it.
    """
    rules = node.rules
    gain = capacity_hm3 - latest(lake.capacity_hm3)
    if gain > 0 and lake.initial_storage_hm3 is None:
        lake = replace(lake, initial_storage_hm3=float(rules.curves(lake)[UPPER, steps.day[0]]))
    lake = resized(lake, capacity_hm3, int(month_numbers(steps.time)[0]), silt, dead_share)
    minimum = latest(lake.min_storage_hm3)

    def moved(curve: Seasonal | None) -> Seasonal | None:
        if curve is None:
            return None
        values: list[float] = np.clip(np.add(curve, gain), minimum, capacity_hm3).tolist()
        if isinstance(curve, Replayed):
            recorded = np.clip(np.add(curve.recorded, gain), minimum, capacity_hm3)
            return Replayed(tuple(values), curve.first_month, tuple(recorded.tolist()))
        return values

    rules = replace(
        rules,
        flood_curve_hm3=moved(rules.flood_curve_hm3),
        upper_curve_hm3=moved(rules.upper_curve_hm3),
    )
    if gain <= 0:
        rules = replace(rules, lower_curve_hm3=moved(rules.lower_curve_hm3))
    return replace(node, reservoir=lake, rules=rules)
