"""Inflows: any range of an ensemble's members, as `inflow_hm3[member, site, step]`.

A member is one runoff model on one trace. A runoff model is one parameter set of one catchment
model at every site; a record has just one.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from climres.core.calendar import calendar_months
from climres.core.compiled import Floats
from climres.core.units import depth_to_volume
from climres.core.vectorised import BLOCK
from climres.model.catchment.models import model_named
from climres.model.catchment.own_model import Model
from climres.model.catchment.simulate import Drivers, run_members, run_own_model
from climres.model.ensembles.model_error import ModelError
from climres.model.ensembles.traces import Draws, Traces, YearScale
from climres.model.network.steps import Steps


class Site(Protocol):
    """What flows in at one place, in one future and by one runoff model."""

    def inflow_hm3(self, draws: Draws, steps: Steps) -> Floats:
        """The inflow by `[trace, step]`."""


class RecordedSite(NamedTuple):
    """Flows that are known for each step of the record. A negative one is not scaled."""

    values_hm3: Floats
    scale: YearScale | None = None

    def inflow_hm3(self, draws: Draws, steps: Steps) -> Floats:
        inflow = self.values_hm3.take(draws.steps)
        if self.scale is None or draws.years is None:
            return inflow
        factors = draws.by_month(self.scale.factors(draws.years))
        if steps.daily:
            factors = factors[:, steps.month_of_step]
        return np.where(inflow > 0, inflow * factors, inflow)


class ModelledSite(NamedTuple):
    """A catchment model that runs on each trace's weather."""

    model: str | Model
    record: Drivers
    """The recorded weather, from the record's first month on."""
    x: Floats
    snow_x: Floats
    start: Floats
    area_km2: float
    scale: YearScale | None = None
    """The scaling of each year's precipitation."""
    error: ModelError | None = None

    def inflow_hm3(self, draws: Draws, steps: Steps) -> Floats:
        needs_temp = self.snow_x.size > 0 or isinstance(self.model, Model)
        if self.scale and draws.years:
            precip = draws.scaled(self.record.precip[0], self.scale.factors(draws.years))
        else:
            precip = self.record.precip.take(draws.months)
        weather = Drivers(
            precip=precip,
            temp=self.record.temp.take(draws.months if needs_temp else draws.months[:1]),
            pet=self.record.pet.take(draws.months),
            month=self.record.month.take(draws.months[0]),
        )
        if isinstance(self.model, Model):
            flow_mm = np.asarray(run_own_model(self.model, weather, self.x, settled=True), float)
        else:
            arguments = self.x[None], self.snow_x[None], self.start[None]
            (flow_mm,) = run_members(model_named(self.model), weather, *arguments)
        if self.error and draws.years:
            flow_mm *= draws.scaled(self.error.ratios, self.error.yearly_factors(draws.years))
        return steps.spread(depth_to_volume(flow_mm, self.area_km2))


class ScaledSite(NamedTuple):
    """Another site's flows, times a factor for each calendar month."""

    site: Site
    factors: Floats

    def inflow_hm3(self, draws: Draws, steps: Steps) -> Floats:
        return self.site.inflow_hm3(draws, steps) * self.factors[calendar_months(steps.time)]


@dataclass(frozen=True)
class Inflows:
    """The members of one future, by runoff model and then by trace."""

    runoff_models: Sequence[Sequence[Site]]
    """The sites of each runoff model."""
    traces: Traces

    def chunks(self, size: int) -> list["Chunk"]:
        """All the members, in order, in pieces that a worker can compute on its own."""
        count = self.traces.sampling.traces
        return [
            Chunk(sites, self.traces, first, min(first + size, count))
            for sites in self.runoff_models
            for first in range(0, count, size)
        ]

    def all(self) -> Floats:
        """The inflows of every member at once."""
        draws = self.traces.draws(0, self.traces.sampling.traces)
        return np.concatenate(
            [inflows_at(sites, draws, self.traces.steps) for sites in self.runoff_models]
        )


class Chunk(NamedTuple):
    """One runoff model on the traces from `first` up to `stop`."""

    sites: Sequence[Site]
    traces: Traces
    first: int
    stop: int

    def blocks(self, most_values: int) -> Iterator[Floats]:
        """The chunk's inflows, so many values at a time."""
        draws = self.traces.draws(self.first, self.stop)
        rows = max(most_values // (draws.steps.shape[1] * len(self.sites)), 1)
        if rows > BLOCK:  # whole blocks run side by side
            rows -= rows % BLOCK
        for first in range(0, len(draws.months), rows):
            yield inflows_at(self.sites, draws.rows(slice(first, first + rows)), self.traces.steps)


def inflows_at(sites: Sequence[Site], draws: Draws, steps: Steps) -> Floats:
    flows = [site.inflow_hm3(draws, steps) for site in sites]
    return flows[0][:, None] if len(flows) == 1 else np.stack(flows, axis=1)
