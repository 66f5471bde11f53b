"""What the time loop of a river system works on in one pass, and what it gives."""

from typing import NamedTuple

import numpy as np

from climres.core.compiled import Bools, Floats, Ints
from climres.model.network.layout import Layout

QUANTITIES = 6
STORAGE, OUTFLOW, SPILL, EVAPORATION, UNMET_LOSS, SURPLUS = range(QUANTITIES)
"""SURPLUS is the part of the outflow, spill included, that no demand called for."""


class NetworkSeries(NamedTuple):
    """One run. The series of a rule that is not used have no steps, which saves time."""

    nodes: Floats
    """By `[time, node, quantity]`."""
    seepage: Floats
    """By `[time, node]`, as is the next."""
    returned: Floats
    shortfall: Floats
    """By `[time, demand]`, as are the next two."""
    taken: Floats
    """From the river."""
    restriction: Floats
    """What stages and hedging plan to withhold."""
    stage: Ints
    """The one in force, by month. -1 until it is decided."""
    primed: Floats
    """The water that is on its way from each node at the start."""


class Work(NamedTuple):
    """One pass, node by node."""

    step: Ints
    month: Ints
    """That for which the next four are set. Each is for one step."""
    depth_m: Floats
    evaporation: Floats
    """That which is known as a volume."""
    seepage_share: Floats
    """Of its storage."""
    required_flow: Floats
    """Its minimum flow."""
    tight: Ints
    """The nearest node at or below this one whose supplies fall short, or -1."""
    storage: Floats
    local: Floats
    """The node's own inflow, and the return flows that it expects."""
    own: Floats
    """The most that it can give of that and of its storage. Negative where it takes."""
    usable: Floats
    """`own` before rationing."""
    slack: Floats
    taken: Floats
    """By its consumptive demands."""
    kept: Floats
    """In the river below it, for its environmental flows."""
    arriving: Floats
    """From the nodes above, uncalled."""
    free: Floats
    """Its outflow if nothing is called for."""
    spare: Floats
    """What more it could let out."""
    spare_above: Floats
    call: Floats
    """The outflow that is asked of it."""
    used: Floats
    """Of `own`."""
    minimum_flow: Floats
    """What is allotted to it."""
    expected_return: Floats
    """Part of `local`."""
    returned: Floats
    equals_above: Floats
    """The part of the next that is asked for above the node."""
    equal_demands: Floats
    """What the demands that share a shortage ask of it."""
    end: Floats
    """Its storage after the pass."""
    sent: Floats
    """Its outflow."""


class Claims(NamedTuple):
    """One pass, demand by demand."""

    month: Ints
    """That for which the next two are set. Each is for one step."""
    wanted: Floats
    new_supply: Floats
    share: Floats
    """What stages and hedging leave it this month."""
    from_outside: Floats
    asked: Floats
    """Of the river. For energy, the water that the turbines need."""
    allotted: Floats
    given: Floats
    for_energy: Floats
    """The water that its energy turned out to need."""
    licence_used: Floats
    licence_year: Ints
    is_open: Bools
    """Whether it can still get more of a shortage that it shares."""


_KINDS = {
    "step": np.int64,
    "month": np.int64,
    "tight": np.int64,
    "licence_year": np.int64,
    "is_open": np.bool_,
}
"""All other fields hold floats."""


def fresh(layout: Layout, steps: int) -> tuple[Work, Claims, NetworkSeries]:
    nodes, demands = layout.order.size, layout.site.size
    work = Work._make([np.zeros(nodes, _KINDS.get(name)) for name in Work._fields])
    claims = Claims._make([np.zeros(demands, _KINDS.get(name)) for name in Claims._fields])
    work.storage[:], claims.share[:] = layout.initial, 1.0
    work.month[:] = claims.month[:] = -1
    series = NetworkSeries(
        nodes=np.zeros((steps, nodes, QUANTITIES)),
        seepage=np.zeros((steps if layout.seepage.any() else 0, nodes)),
        returned=np.zeros((steps if layout.rules.need_trials else 0, nodes)),
        shortfall=np.zeros((steps, demands)),
        taken=np.zeros((steps, demands)),
        restriction=np.zeros((steps if layout.rules.ration_at_all else 0, demands)),
        stage=np.full(len(layout.wanted), -1, np.int64),
        primed=np.zeros(nodes),
    )
    return work, claims, series
