"""The months of the run `observed`, which needs no weather and so has all the recorded flow."""

import numpy as np
import pandas as pd

from climres.core.calendar import month_numbers, month_starts
from climres.model.ensembles.one_reservoir import OneReservoir
from climres.model.reservoir.dated import timeline
from climres.model.reservoir.replay import Replayed
from climres.study.catchment import CatchmentRecord
from climres.study.keys import Study
from climres.study.sites import recorded_inflow_hm3


def observed_inflow(
    study: Study, catchment: CatchmentRecord, scheme: OneReservoir | None
) -> "pd.Series[float]":
    """The catchment's flow in hm³. Beyond the weather, it goes as far as `scheme` is known."""
    flow = recorded_inflow_hm3(catchment)
    flow_first, flow_last = month_numbers(flow.index)[[0, -1]]
    first, last = month_numbers(catchment.forcing["time"])[[0, -1]]
    if study.climate.apply_to == "record":  # then no run needs a month that has weather alone
        first, last = max(first, flow_first), min(last, flow_last)
    known_from, known_until = _known_months(study, scheme) if scheme else (flow_first, flow_last)
    first, last = min(first, max(flow_first, known_from)), max(last, min(flow_last, known_until))
    return flow.reindex(month_starts(np.arange(first, last + 1)))


def _known_months(study: Study, scheme: OneReservoir) -> tuple[int, float]:
    """The first and the last month for which the study gives the reservoir and its demands."""
    lake, demands, _ = scheme
    dated = [lake.capacity_hm3, lake.min_storage_hm3, lake.geometry]
    dated += [demand.annual_hm3 for demand in demands]
    dated += [policy.min_storage_hm3 for policy in study.policy]
    series = [demand.shares for demand in demands if isinstance(demand.shares, Replayed)]
    firsts = [min(timeline("a value", values)) for values in dated]
    firsts += [use.first_month for use in series]
    lasts = [use.first_month + len(use.recorded) - 1 for use in series]
    return max(firsts), min(lasts, default=np.inf)
