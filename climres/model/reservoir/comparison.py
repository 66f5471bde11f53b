"""A recorded and a modelled inflow through one scheme, on the months that both have.

Where the record has a gap, both runs take the modelled inflow, and the month is not scored. So the
storage is carried across the gap, and a drought that holds one missing month still counts.
"""

from typing import NamedTuple

import numpy as np

from climres.core.compiled import Bools, Floats
from climres.model.reservoir.description import Demand
from climres.model.reservoir.events import fails
from climres.model.reservoir.plan import lay_out, schedule_of
from climres.model.reservoir.routing import route
from climres.model.reservoir.scheme import ReservoirScheme
from climres.model.reservoir.yields import firm_yields

EVEN_DRAFT = "draft"
"""The purpose that stands in where a reservoir has no demand."""

_LEAST_MONTHS = 4
_LEAST_SHARE_OF_MONTHS = 0.015
_LEAST_SHARE_OF_FAILURES = 0.3
_LEAST_SHARE_OF_YIELD = 0.1


class Comparison(NamedTuple):
    """How one purpose fares on either inflow."""

    purpose: str
    months: int
    failure_months_recorded: int
    failure_months_baseline: int
    firm_yield_recorded_hm3: float
    firm_yield_baseline_hm3: float

    @property
    def failures_differ(self) -> bool:
        """By enough to matter: by some months, and by a good part of the larger count."""
        counts = (self.failure_months_recorded, self.failure_months_baseline)
        least = max(
            _LEAST_MONTHS,
            _LEAST_SHARE_OF_MONTHS * self.months,
            _LEAST_SHARE_OF_FAILURES * max(counts),
        )
        return max(counts) - min(counts) >= least

    @property
    def yields_differ(self) -> bool:
        gap = abs(self.firm_yield_baseline_hm3 - self.firm_yield_recorded_hm3)
        return gap > _LEAST_SHARE_OF_YIELD * self.firm_yield_recorded_hm3 + 1e-6


def shared_span(measured: Bools) -> np.ndarray:
    """The steps from the first that is measured to the last."""
    steps = np.flatnonzero(measured)
    return np.arange(steps[0], steps[-1] + 1)


def compare_inflows(
    scheme: ReservoirScheme, time: np.ndarray, recorded_hm3: Floats, modelled_hm3: Floats
) -> list[Comparison]:
    """For each demand. `recorded_hm3` may have gaps."""
    steps = shared_span(np.isfinite(recorded_hm3))
    recorded, modelled = recorded_hm3[steps], modelled_hm3[steps]
    scored = np.isfinite(recorded)
    inflows = np.stack([np.where(scored, recorded, modelled), modelled])

    plan = lay_out(scheme.reservoir, time).take(steps)
    stated = scheme.reservoir.initial_storage_hm3
    plan = plan._replace(initial=min(np.inf if stated is None else stated, plan.capacity[0]))
    demands = scheme.demands or (Demand(EVEN_DRAFT, 0),)
    schedule = schedule_of(demands, time[steps], scheme.stages)
    _, shortfall = route(plan, schedule, inflows)
    failures = np.sum(fails(shortfall, schedule.wanted) & scored, axis=-1)
    yields = firm_yields(plan, inflows, demands, time[steps], scored)
    comparisons = []
    for d, demand in enumerate(demands):
        failures_recorded, failures_baseline = failures[:, d].tolist()
        yield_recorded, yield_baseline = yields[d].tolist()
        comparisons.append(
            Comparison(
                purpose=demand.name,
                months=int(scored.sum()),
                failure_months_recorded=failures_recorded,
                failure_months_baseline=failures_baseline,
                firm_yield_recorded_hm3=yield_recorded,
                firm_yield_baseline_hm3=yield_baseline,
            )
        )
    return comparisons
