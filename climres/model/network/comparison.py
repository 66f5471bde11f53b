"""Recorded and modelled inflows through one river system, on the months that both have."""

import numpy as np

from climres.core.calendar import month_numbers
from climres.core.compiled import Floats
from climres.model.network import kernel
from climres.model.network.simulation import WHOLE, Simulation
from climres.model.reservoir.comparison import Comparison
from climres.model.reservoir.events import fails
from climres.model.reservoir.yields import last_true, most_sustained

_MOST_DOUBLINGS = 20


def compare_system_inflows(baseline: Simulation, recorded: Floats) -> Comparison:
    """For all the demands together. `recorded[time, node]` may have gaps.

    As for a single reservoir, the baseline's inflow bridges a gap, whose month is not scored.
    """
    layout, scored = baseline.layout, np.asarray(np.isfinite(recorded).all(axis=1))
    months = month_numbers(baseline.steps.time)
    bridged = np.where(scored[:, None], recorded, baseline.inflow)

    def failure_months(inflow: Floats, scale: float) -> int:
        shortfall = kernel.run(layout, inflow, scale).shortfall
        failing = np.any(fails(shortfall, scale * baseline.demand), axis=1) & scored
        return np.unique(months[failing]).size

    def firm_yield_hm3(inflow: Floats) -> float:
        def never_fails(scale: float) -> bool:
            return failure_months(inflow, scale) == 0

        def sustains(scale: float) -> bool:
            run = Simulation(baseline.network, layout, baseline.steps, inflow, 0, scale)
            return run.is_sustained()

        too_much = 1.0
        for _ in range(_MOST_DOUBLINGS):
            if not never_fails(too_much):
                scale = most_sustained(sustains, last_true(never_fails, 0, too_much, halvings=20))
                return float(scale * baseline.steps.annual_mean(baseline.demand).sum())
            too_much *= 2
        return np.nan  # the scored months have no demand

    return Comparison(
        WHOLE,
        np.unique(months[scored]).size,
        failure_months(bridged, 1.0),
        failure_months(baseline.inflow, 1.0),
        firm_yield_hm3(bridged),
        firm_yield_hm3(baseline.inflow),
    )
