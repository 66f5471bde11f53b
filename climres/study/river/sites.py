"""What a study gives at each site where water flows in, before any catchment is calibrated."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from climres.core.calendar import as_monthly, month_numbers, month_starts, monthly_means
from climres.core.compiled import Floats
from climres.core.errors import InputError
from climres.core.units import depth_to_volume
from climres.model.ensembles.basin import Basin, InflowSource
from climres.model.ensembles.catchment import Catchment, ModelledFlow
from climres.model.ensembles.one_reservoir import LONE, OneReservoir
from climres.model.ensembles.records import RecordedFlow, SuppliedFlow
from climres.model.network.steps import Steps
from climres.model.reservoir.dated import timeline
from climres.model.reservoir.replay import Replayed
from climres.study.keys import StudyKeys
from climres.study.river.catchment import CatchmentRecord


@dataclass(frozen=True)
class Sites:
    """A site has a record, a catchment or both; or it is supplied; or nothing flows in there."""

    steps: Steps
    names: list[str]
    records_hm3: dict[str, Floats] = field(default_factory=dict)
    catchments: dict[str, CatchmentRecord] = field(default_factory=dict)
    """By site. The study's own, named LONE, serves each record that has none."""
    supplied: list[str] = field(default_factory=list)
    generated: bool = False
    """The records are generated, not measured."""

    @property
    def modelled(self) -> list[str]:
        """The sites whose inflow is their catchment's."""
        return [n for n in self.names if n in self.catchments and n not in self.records_hm3]

    @property
    def without_climate(self) -> list[str]:
        """The sites whose inflow no catchment ties to the climate."""
        if LONE in self.catchments:
            return []
        return [name for name in (*self.records_hm3, *self.supplied) if name not in self.catchments]

    @property
    def record_means(self) -> dict[str, Floats]:
        """By site, the recorded mean of each calendar month."""
        means = {
            name: monthly_means(self.steps.monthly_totals(values), self.steps.months)
            for name, values in self.records_hm3.items()
        }
        for name in self.modelled:
            if (flow_mm := self.catchments[name].measured_mm) is not None:
                means[name] = monthly_means(flow_mm, flow_mm.index)
        return {name: values for name, values in means.items() if np.isfinite(values).all()}

    def basin(self, catchments: Mapping[str, Catchment], water_year_start: int) -> Basin:
        """The source of each site's inflow. `catchments` are the calibrated ones, by site."""
        sources: dict[str, InflowSource | None] = dict.fromkeys(self.names)
        for name in self.modelled:
            sources[name] = ModelledFlow(name, catchments[name], self.steps)
        for name, values in self.records_hm3.items():
            catchment = catchments.get(name, catchments.get(LONE))
            sources[name] = RecordedFlow(name, values, self.steps, catchment)
        for name in self.supplied:
            sources[name] = SuppliedFlow(name, self.steps)
        return Basin(self.steps, sources, water_year_start)


def recorded_site(inflow_hm3: "pd.Series[float]") -> Sites:
    inflow = as_monthly(inflow_hm3)
    return Sites(Steps(inflow["time"].values, daily=False), [LONE], {LONE: inflow.values})


def recorded_inflow_hm3(catchment: CatchmentRecord) -> "pd.Series[float]":
    if catchment.flow_mm is None:
        raise InputError(
            "missing_key",
            'climate: apply_to = "record" needs the catchment\'s recorded flow. Give it a flow.',
        )
    return catchment.flow_mm * depth_to_volume(1.0, catchment.area_km2)


def observed_inflow(
    study: StudyKeys, catchment: CatchmentRecord, scheme: OneReservoir | None
) -> "pd.Series[float]":
    """The inflow of the run `observed`: the catchment's recorded flow in hm³.

    That run needs no weather, so beyond the weather it goes as far as `scheme` is known.
    """
    flow = recorded_inflow_hm3(catchment)
    flow_first, flow_last = month_numbers(flow.index)[[0, -1]]
    first, last = month_numbers(catchment.forcing["time"])[[0, -1]]
    if study.climate.apply_to == "record":  # then no run needs a month that has weather alone
        first, last = max(first, flow_first), min(last, flow_last)
    known_from, known_until = _known_months(study, scheme) if scheme else (flow_first, flow_last)
    first, last = min(first, max(flow_first, known_from)), max(last, min(flow_last, known_until))
    return flow.reindex(month_starts(np.arange(first, last + 1)))


def _known_months(study: StudyKeys, scheme: OneReservoir) -> tuple[int, float]:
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
