"""A basin: where the water of each site comes from, in any future."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
import xarray as xr

from climres.core.calendar import calendar_months, complete_years, water_years
from climres.core.compiled import Floats
from climres.core.errors import listing, note, warn
from climres.core.messages import Count
from climres.model.catchment import pet
from climres.model.ensembles.catchment import Catchment, ModelledFlow
from climres.model.ensembles.futures import Future
from climres.model.ensembles.inflows import Inflows, RecordedSite, Site
from climres.model.ensembles.traces import Sampling, Traces
from climres.model.network.steps import Steps
from climres.model.synthetic.long_memory import RAIN_HURST, RIVER_HURST

_DRY_SHARE = 0.8
"""Leaving out years that bring less than this share of the usual flow flatters a chance."""


class InflowSource(Protocol):
    """A model, a record or supplied flows."""

    @property
    def catchment(self) -> Catchment | None:
        """What tells how the flow answers to the climate, if anything does."""

    def wetness(self, future: Future) -> Floats:
        """The water that tells a wet month of the record from a dry one, in hm³."""

    def recorded_hm3(self, future: Future) -> Floats:
        """The flow of each month as it was measured. A model bridges its gaps, if there is one."""

    def by_month(self) -> "InflowSource":
        """The same source at monthly steps."""

    def inflow_hm3(self, future: Future) -> Floats:
        """The inflow of each step, by the parameters in use. Of several models, it is the mean."""

    def series(self, future: Future) -> dict[str, xr.Dataset]:
        """Each model's monthly `inflow_hm3` on the recorded years, and what lies behind it."""

    def sites(self, future: Future, traces: Traces, runoff_models: Sequence[int]) -> list[Site]:
        """A site for each of the numbered `runoff_models`. Without a model, all are the same."""


@dataclass(frozen=True)
class Basin:
    record: Steps
    sources: Mapping[str, InflowSource | None]
    """The source of each site, in the scheme's order. None where nothing flows in."""
    water_year_start: int

    @property
    def catchments(self) -> list[Catchment]:
        return [source.catchment for source in self._wet if source.catchment]

    @property
    def runoff_models(self) -> int:
        return max((len(catchment.sets) for catchment in self.catchments), default=1)

    @property
    def carries_model_error(self) -> bool:
        """Whether some site is modelled, and has a recorded flow that shows the model's error."""
        modelled = (source.catchment for source in self._wet if isinstance(source, ModelledFlow))
        return any(catchment.flow_mm is not None for catchment in modelled)

    def pet_ratio(self, site: str, future: Future) -> Floats:
        """Future over baseline PET, by the site's catchment or the first, or else 6.4% a degree."""
        source = self.sources[site]
        if source and source.catchment:
            return source.catchment.pet_ratio(future)
        if self.catchments:
            return self.catchments[0].pet_ratio(future)
        return pet.exponential(future.change.monthly("temp_change_c"), a_mm=1)

    def traces(self, future: Future, sampling: Sampling) -> Traces:
        """The traces, which are the same in every future that does not bring its own flows."""
        if future.flows_hm3:
            return self._new_traces(future, sampling)
        if sampling not in self._known_traces:
            self._known_traces[sampling] = self._new_traces(future, sampling)
        return self._known_traces[sampling]

    @cached_property
    def _known_traces(self) -> dict[Sampling, Traces]:
        return {}

    def _new_traces(self, future: Future, sampling: Sampling) -> Traces:
        wetness = np.sum([source.wetness(future) for source in self._wet], axis=0)
        flow = self.recorded_hm3(future).sum(axis=0) if sampling.resample else wetness
        is_rain = all(isinstance(source, ModelledFlow) for source in self._wet)
        hurst = RAIN_HURST if is_rain else RIVER_HURST
        traces = Traces.of(self.record, wetness, flow, sampling, self.water_year_start, hurst)
        if sampling.resample:
            _warn_of_years_with_gaps(self.record.months, flow, self.water_year_start)
        return traces

    def recorded_hm3(self, future: Future) -> Floats:
        """The recorded flow by `[site, month]`."""
        dry = np.zeros(self.record.months.size)
        return np.array([s.recorded_hm3(future) if s else dry for s in self.sources.values()])

    def by_month(self) -> "Basin":
        sources = {site: s.by_month() if s else None for site, s in self.sources.items()}
        return Basin(Steps(self.record.months, daily=False), sources, self.water_year_start)

    def inflow_hm3(self, future: Future) -> tuple[Floats, Steps]:
        """The deterministic run's `inflow[site, step]`, with any gaps that the record has."""
        dry = np.zeros(self.record.time.size)
        flows = [source.inflow_hm3(future) if source else dry for source in self.sources.values()]
        return np.array(flows), self.record

    def inflows(
        self, future: Future, sampling: Sampling, runoff_models: Sequence[int] | None = None
    ) -> Inflows:
        """The members of one future, by default for every runoff model."""
        traces, numbers = self.traces(future, sampling), runoff_models or range(self.runoff_models)
        dry: list[Site] = [RecordedSite(np.zeros(self.record.time.size))] * len(numbers)
        by_site = [s.sites(future, traces, numbers) if s else dry for s in self.sources.values()]
        return Inflows(list(zip(*by_site, strict=True)), traces)

    @property
    def _wet(self) -> list[InflowSource]:
        return [source for source in self.sources.values() if source]


def _warn_of_years_with_gaps(months: np.ndarray, flow: Floats, water_year_start: int) -> None:
    """Name the years that a gap keeps out of the traces, and say whether they were dry."""
    year, month = water_years(months, water_year_start), calendar_months(months)
    recorded = np.isfinite(flow)
    first, last = np.flatnonzero(recorded)[[0, -1]]
    with_a_gap = np.unique(year[first:last][~recorded[first:last]])
    left_out = recorded & np.isin(year, with_a_gap)
    if not left_out.any():
        return
    drawn = np.isin(year, complete_years(months, recorded, water_year_start))
    usual = np.array([flow[drawn & (month == number)].mean() for number in range(12)])
    usual_total = usual[month[left_out]].sum()
    share = flow[left_out].sum() / usual_total if usual_total > 0 else 1.0
    text = (
        "the traces are drawn from complete water years, so a gap keeps {years} out of them, with "
        "{months} that brought {share:.0%} of the usual flow. "
    )
    values = {
        "years": listing(np.unique(year[left_out]), most=6),
        "months": Count(int(left_out.sum()), "recorded month"),
        "share": share,
    }
    if share < _DRY_SHARE:
        remedy = "The chances and drought yields are too hopeful until the gaps are filled."
        warn("dry_years_not_drawn", text + remedy, **values)
    else:
        note("years_not_drawn", text + "Fill the gaps to use them.", **values)
