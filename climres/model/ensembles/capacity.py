"""A scheme whose reservoirs are all larger or smaller by one percentage.

The full supply level moves. The minimum storage, the space for floods and the drought triggers
keep their volumes. A larger reservoir starts with no more water, and a smaller one at most full.
"""

from dataclasses import replace

import numpy as np

from climres.core.calendar import month_numbers
from climres.core.compiled import Floats
from climres.core.errors import InputError
from climres.model.ensembles.one_reservoir import OneReservoir
from climres.model.ensembles.river_network import RiverNetwork
from climres.model.ensembles.scheme import Scheme
from climres.model.network.resizing import resized_node
from climres.model.network.steps import Steps
from climres.model.reservoir.dated import by_month, changed, latest, standing
from climres.model.reservoir.description import Reservoir
from climres.model.reservoir.stages import triggers_of


def with_capacity(scheme: Scheme, change_pct: float, steps: Steps) -> Scheme:
    """Raises InputError where what the reservoir must hold no longer fits into it."""
    if not change_pct:
        return scheme
    factor = 1 + change_pct / 100
    resized: Scheme
    if isinstance(scheme, OneReservoir):
        resized = scheme._replace(reservoir=_resized_lake(scheme.reservoir, factor, steps))
    else:
        assert isinstance(scheme, RiverNetwork)
        resized = _resized_network(scheme, factor, steps)
    highest_trigger = triggers_of(scheme.stages).max(initial=0)
    if factor < 1 and highest_trigger >= total_hm3(resized, "capacity_hm3", steps).min():
        raise InputError(
            "stage_always_in_force",
            "a drought stage would be in force even when the reservoir is full.",
        )
    return resized


def total_hm3(scheme: Scheme, key: str, steps: Steps) -> Floats:
    """`capacity_hm3` or `min_storage_hm3` of all the reservoirs together, in each month."""
    months = month_numbers(steps.months)
    total = np.zeros(months.size)
    for lake in scheme.reservoirs.values():
        total += by_month(key, getattr(lake, key), months)
    return total


def _resized_lake(lake: Reservoir, factor: float, steps: Steps) -> Reservoir:
    """Each dated capacity gains or loses the same volume."""
    gain_hm3 = (factor - 1) * latest(lake.capacity_hm3)
    capacity = changed(lake.capacity_hm3, lambda hm3: hm3 + gain_hm3)
    first_month = int(month_numbers(steps.months)[0])
    full_hm3 = standing("capacity_hm3", capacity, first_month)
    start_hm3 = min(lake.start_storage_hm3(first_month), full_hm3)
    return replace(lake, capacity_hm3=capacity, initial_storage_hm3=start_hm3)


def _resized_network(scheme: RiverNetwork, factor: float, steps: Steps) -> RiverNetwork:
    nodes = []
    for node in scheme.network.nodes:
        if node.reservoir:
            capacity_hm3 = factor * latest(node.reservoir.capacity_hm3)
            node = resized_node(node, capacity_hm3, steps, silt=False)
        nodes.append(node)
    return replace(scheme, network=replace(scheme.network, nodes=nodes))
