"""A modelled catchment: the inflow of any future, by each of its parameter sets."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import xarray as xr

from climres.core.calendar import (
    Monthly,
    annual_mean,
    as_monthly,
    calendar_months,
    month_numbers,
    monthly_means,
)
from climres.core.compiled import Floats, floats
from climres.core.errors import InputError, require_positive, require_type
from climres.core.units import depth_to_volume
from climres.model.catchment.forcing import reference_et
from climres.model.catchment.parameters import Parameters, model_of
from climres.model.catchment.pet import PET_A_MM, PET_B_PER_C
from climres.model.catchment.simulate import Drivers, drivers_for, simulate, trace_start_state
from climres.model.climate.change import apply_change
from climres.model.ensembles.futures import Future
from climres.model.ensembles.inflows import ModelledSite, RecordedSite, ScaledSite, Site
from climres.model.ensembles.model_error import ModelError
from climres.model.ensembles.runs import MEAN, joined_along
from climres.model.ensembles.traces import Sampling, Traces
from climres.model.ensembles.years import LongMemory
from climres.model.network.steps import Steps

_MOST_PET_RATIO = 3.0
"""The ratio is capped, as PET that is nearly zero in a cold month gives a wild one."""


@dataclass(frozen=True)
class Catchment:
    """A catchment whose inflow is modelled, so that it answers to a change in climate.

    Parameters
    ----------
    forcing
        Its recorded climate, from `make_forcing`.
    parameters
        One `Parameters`, or a list of equally likely ones, such as
        `[fit.parameters, *fit.parameter_sets]`. The first of each model is the one in use.
    area_km2
        Turns the flow in mm into hm³.
    flow_mm
        The recorded flow, which may have gaps. With it, generated traces carry the model's error
        and keep the recorded mean. Without it, the odds are too sure.
    """

    forcing: xr.Dataset
    parameters: Parameters | Sequence[Parameters]
    area_km2: float
    flow_mm: "Monthly | None" = None

    def __post_init__(self) -> None:
        require_positive("area_km2", self.area_km2)
        wanted = "a Parameters, or a list of them"
        require_type("parameters", self.parameters, (Parameters, list, tuple), wanted)
        if not self.sets:
            raise InputError("missing_key", f"parameters is empty. Give {wanted}.")
        for parameters in self.sets:
            require_type("each of parameters", parameters, Parameters, "a Parameters")

    @property
    def sets(self) -> Sequence[Parameters]:
        return [self.parameters] if isinstance(self.parameters, Parameters) else self.parameters

    @property
    def in_use(self) -> dict[str, Parameters]:
        """The first parameter set of each model."""
        first: dict[str, Parameters] = {}
        for parameters in self.sets:
            first.setdefault(parameters.model, parameters)
        return first

    @cached_property
    def recorded_mm(self) -> Floats:
        """The recorded flow on the months of the forcing. NaN where there is none."""
        if self.flow_mm is None:
            return np.full(self.forcing.sizes["time"], np.nan)
        return as_monthly(self.flow_mm).reindex(time=self.forcing["time"]).values

    @cached_property
    def baseline_mm(self) -> list[Floats]:
        """Each set's flow under the recorded climate."""
        return [simulate(self.forcing, values)["flow_mm"].values for values in self.sets]

    def climate(self, future: Future) -> xr.Dataset:
        return apply_change(self.forcing, future.change, variability=future.variability)

    def pet_ratio(self, future: Future) -> Floats:
        """Future over baseline PET in each calendar month."""
        parameters = self.sets[0]
        b_per_c = parameters.number("pet_b_per_c", PET_B_PER_C)
        before, after = (
            monthly_means(reference_et(climate, parameters.pet, PET_A_MM, b_per_c), climate["time"])
            for climate in (self.forcing, self.climate(future))
        )
        ratio = np.divide(after, before, out=np.ones(12), where=before > 0)
        return np.asarray(np.minimum(ratio, _MOST_PET_RATIO))

    def runs(self, future: Future) -> dict[str, xr.Dataset]:
        """Every flux and store on the recorded years, by model. Several add their mean, last."""
        climate = self.climate(future)
        runs = {model: simulate(climate, values) for model, values in self.in_use.items()}
        if len(runs) > 1:
            # A user's own model tells nothing of its stores, so their mean is unknown too.
            joined = joined_along("model", [*runs.values()])
            runs[MEAN] = joined.mean("model", skipna=False, keep_attrs=True)
        return runs


@dataclass(frozen=True)
class ModelledFlow:
    """The source of a site whose inflow is its catchment's."""

    site: str
    catchment: Catchment
    record: Steps

    def wetness(self, future: Future) -> Floats:
        precip_hm3 = depth_to_volume(self.catchment.forcing["precip_mm"].values, self._area_km2)
        return np.asarray(precip_hm3[self._months])

    def series(self, future: Future) -> dict[str, xr.Dataset]:
        factors = future.flow_factors(self.site)[calendar_months(self.catchment.forcing["time"])]
        return {
            model: run.assign(inflow_hm3=depth_to_volume(run["flow_mm"], self._area_km2) * factors)
            for model, run in self.catchment.runs(future).items()
        }

    def inflow_hm3(self, future: Future) -> Floats:
        *_, leading = self.series(future).values()
        return self.record.spread(leading["inflow_hm3"].values[self._months])

    def recorded_hm3(self, future: Future) -> Floats:
        recorded, modelled = self.catchment.recorded_mm, self.catchment.baseline_mm[0]
        bridged = np.where(np.isnan(recorded), modelled, recorded)
        return np.asarray(depth_to_volume(bridged[self._months], self._area_km2))

    def by_month(self) -> "ModelledFlow":
        return replace(self, record=Steps(self.record.months, daily=False))

    def sites(self, future: Future, traces: Traces, runoff_models: Sequence[int]) -> list[Site]:
        climate, sites = self.catchment.climate(future), list[Site]()
        has_record = np.isfinite(self.catchment.recorded_mm[self._months]).any()
        for runoff_model in runoff_models:
            number = runoff_model % len(self.catchment.sets)
            parameters = self.catchment.sets[number]
            site: Site
            if not traces.sampling.resample:
                site, level = self._on_the_record(parameters, climate), self._level(number)
            elif has_record and isinstance(traces.way, LongMemory):
                if (key := (number, traces.sampling)) not in self._known_errors:
                    self._known_errors[key] = self._error(number, traces, traces.way)
                error, level = self._known_errors[key]
                site = self._on_traces(parameters, climate, traces)._replace(error=error)
            else:
                site, level = self._on_traces(parameters, climate, traces), self._level(number)
            factors = level * future.flow_factors(self.site)
            sites.append(ScaledSite(site, factors) if (factors != 1).any() else site)
        return sites

    def _on_the_record(self, parameters: Parameters, climate: xr.Dataset) -> RecordedSite:
        flow_mm = simulate(climate, parameters)["flow_mm"].values[self._months]
        return RecordedSite(self.record.spread(depth_to_volume(flow_mm, self._area_km2)))

    def _on_traces(
        self, parameters: Parameters, climate: xr.Dataset, traces: Traces
    ) -> ModelledSite:
        baseline = drivers_for(self.catchment.forcing, parameters)
        weather = drivers_for(climate, parameters)
        first = self._months.start + traces.first_position
        model, start = model_of(parameters), floats(np.empty(0))
        if isinstance(model, str):  # a user's own model has no stores that climres can set
            start = trace_start_state(parameters, baseline, weather, first)
        recorded = Drivers._make(series[..., self._months] for series in weather)
        scale = traces.year_scale(recorded.precip[0])
        x, snow_x = parameters.vectors()
        return ModelledSite(model, recorded, x, snow_x, start, self._area_km2, scale)

    @cached_property
    def _known_errors(self) -> dict[tuple[int, Sampling], tuple[ModelError, float]]:
        """The results of `_error` by set and sampling, which are the same in every future."""
        return {}

    def _error(self, number: int, traces: Traces, years: LongMemory) -> tuple[ModelError, float]:
        """A set's error, and the factor with which its baseline traces keep the recorded mean."""
        modelled = self.catchment.baseline_mm[number][self._months]
        recorded, months = self.catchment.recorded_mm[self._months], self.record.months
        error = ModelError.of(modelled, recorded, months, years)
        pilot, draws = traces.pilot
        baseline = self._on_traces(self.catchment.sets[number], self.catchment.forcing, traces)
        drawn_hm3 = 12 * baseline._replace(error=error).inflow_hm3(draws, pilot.steps).mean()
        bridged_mm = np.where(np.isnan(recorded), modelled * error.ratios, recorded)
        wanted_hm3 = depth_to_volume(annual_mean(bridged_mm, months), self._area_km2)
        return error, wanted_hm3 / drawn_hm3 if drawn_hm3 else 1.0

    def _level(self, number: int) -> float:
        """The factor that gives a set the mean flow of its model's set in use. Sets are drawn to
        fit transformed flows, so a member that carries no model error would run too dry."""
        models, flows = [values.model for values in self.catchment.sets], self.catchment.baseline_mm
        in_use = models.index(models[number])
        return flows[in_use].sum() / flows[number].sum() if flows[number].any() else 1.0

    @property
    def _area_km2(self) -> float:
        return self.catchment.area_km2

    @cached_property
    def _months(self) -> slice:
        """The months of the catchment's climate that the record covers."""
        start = month_numbers(self.catchment.forcing["time"])[0]
        first = int(month_numbers(self.record.time)[0] - start)
        return slice(first, first + self.record.months.size)
