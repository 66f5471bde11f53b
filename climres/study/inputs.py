"""Everything that a study needs, read and checked before anything is computed."""

from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd
import xarray as xr

from climres.calendar import as_monthly, month_numbers, months_within, require_unbroken
from climres.errors import InputError, located, require_known
from climres.reservoir.economics import Economics
from climres.reservoir.geometry import Geometry
from climres.reservoir.operate import purposes_of
from climres.reservoir.plan import lay_out, schedule_of
from climres.reservoir.policy import Policy
from climres.reservoir.scheme import ReservoirScheme
from climres.reservoir.score import purpose_weights
from climres.study.catchment import Catchment, read_catchment
from climres.study.climate import (
    Futures,
    StudyChange,
    annual_change,
    check_extrapolation,
    futures_of,
    read_changes,
)
from climres.study.files import Files
from climres.study.runs import BASELINE, OBSERVED
from climres.study.schema import Study, given
from climres.study.schema.chain import ReservoirSection
from climres.study.scheme import (
    future_scheme,
    read_policies,
    read_scheme,
    shared_scheme,
)
from climres.study.sizes import require_chain_size, require_stress_test_size, require_yield_size
from climres.units import depth_to_volume


@dataclass
class Inputs:
    study: Study
    files: Files
    whole: bool = True
    """False where a command stops at one step of the study."""
    catchment: Catchment | None = None
    node_catchments: list[Catchment] = field(default_factory=list)
    """Those of a river system's nodes."""
    changes: list[StudyChange] = field(default_factory=list)
    futures: Futures = field(default_factory=list)
    """The catchment's climate under each of the changes."""
    inflow_hm3: "pd.Series[float] | None" = None
    """The reservoir's own inflow record, in place of a catchment."""
    schemes: dict[tuple[str, str], ReservoirScheme] = field(default_factory=dict)
    """By scenario and climate model."""
    policies: dict[str, Policy] = field(default_factory=dict)
    economics: Economics | None = None
    recorded: xr.Dataset | None = None
    """The operator's `release` and `storage`."""
    surveys: list[Geometry] = field(default_factory=list)
    time: xr.DataArray | None = None
    """The months over which the reservoir has an inflow."""
    last_month: int = 12 * 9999
    """Of the record, or beyond every dated value where there is none."""

    @property
    def all_catchments(self) -> list[Catchment]:
        return [self.catchment, *self.node_catchments] if self.catchment else self.node_catchments

    @property
    def record_hm3(self) -> "pd.Series[float] | None":
        """The recorded inflow, wherever the study gives it."""
        if self.catchment and self.catchment.measured_mm is not None:
            return self.catchment.measured_mm * depth_to_volume(1.0, self.catchment.area_km2)
        return self.inflow_hm3

    def standing_scheme(self, scenario: str, climate_model: str = "") -> ReservoirScheme:
        """A scenario's scheme without dated values: as it stands at the end of the record."""
        return self.schemes[scenario, climate_model].standing(self.last_month)


def read_inputs(path: Path, study: Study) -> Inputs:
    """Read every file of `study`, and refuse now whatever would fail later."""
    inputs = Inputs(study, Files(path, study.period))
    if study.period is not None:
        with located("period"):
            months_within(study.period, [])
    if study.catchment:
        inputs.catchment = read_catchment(study, study.catchment, inputs.files)
    inputs.changes = read_changes(study.climate, inputs.files)
    if inputs.catchment:
        forcing = inputs.catchment.forcing
        _require_size(inputs, forcing.sizes["time"])
        inputs.futures = futures_of(forcing, inputs.changes)
        check_extrapolation(forcing, inputs.futures, study.water_year_start)
        if study.stress_test:
            yearly = [annual_change(forcing, future) for _, future in inputs.futures]
            with located("stress_test"):
                require_stress_test_size(study, study.stress_test, yearly, forcing.sizes["time"])
    if study.reservoir:
        _read_reservoir(inputs, study.reservoir)
    return inputs


def _require_size(inputs: Inputs, months: int) -> None:
    runs = 1
    if catchment := inputs.catchment:
        models = len(catchment.models)
        flows = models + 1 if models > 1 else 1  # several models add their mean
        runs = (1 + len(inputs.changes)) * flows
        if catchment.flow_mm is not None:
            runs += 1
    require_chain_size(inputs.study, runs, months)
    if inputs.study.storage_yield:
        with located("storage_yield"):
            require_yield_size(inputs.study, runs, months, generated=False)


def _read_reservoir(inputs: Inputs, section: ReservoirSection) -> None:
    study, files, catchment = inputs.study, inputs.files, inputs.catchment
    recorded, inputs.surveys = read_scheme(study, section, files)
    inputs.schemes[OBSERVED, ""] = recorded
    analysed = study.storage_yield or study.synthetic
    if catchment:
        time = catchment.forcing["time"]
    elif section.inflow:
        inputs.inflow_hm3 = files.read("reservoir.inflow", section.inflow, "flow").series
        inflow = as_monthly(inputs.inflow_hm3)
        if not analysed:
            require_unbroken(inflow, "reservoir.inflow")
        time = inflow["time"]
        _require_size(inputs, time.size)
    elif study.synthetic and not study.policy:
        return
    else:
        raise InputError("reservoir: nothing flows into it. Give it an inflow, or add [catchment].")
    inputs.time, inputs.last_month = time, int(month_numbers(time)[-1])
    with located("reservoir"):
        lay_out(recorded.reservoir, time)
    schedule_of(recorded.demands, time)

    with located("future"):
        demands = dict.fromkeys(demand.name for demand in study.demand)
        for name in (*study.future.annual_hm3, *study.future.demand_change_pct_per_c):
            require_known("demand", name, demands)
    if catchment:
        shared = inputs.schemes[BASELINE, ""] = shared_scheme(recorded, study.future, time)
        for change, future in inputs.futures:
            with located(f"future, under {change.name}"):
                scheme = future_scheme(shared, study.future, catchment, change, future)
            inputs.schemes[change.name, change.climate_model] = scheme
    if recorded.demands or recorded.reservoir.flood_volume_hm3 or study.policy or not analysed:
        _read_operation(inputs, purposes_of(*recorded), time)
        inputs.recorded = _read_recorded(section, files, time)


def _read_operation(inputs: Inputs, purposes: list[str], time: xr.DataArray) -> None:
    study = inputs.study
    with located("indices.weights"):
        purpose_weights(purposes, study.indices.weights)
    if study.economics:
        with located("economics"):
            inputs.economics = Economics(**given(study.economics))
            inputs.economics.require_purposes(purposes)
    inputs.policies = read_policies(study)
    for name, policy in inputs.policies.items():
        with located(f"policy '{name}'"):
            for scheme in inputs.schemes.values():
                lay_out(policy.applied(scheme, time).reservoir, time)


def _read_recorded(
    section: ReservoirSection, files: Files, time: xr.DataArray
) -> xr.Dataset | None:
    sources = {"release": section.recorded_release, "storage": section.recorded_storage}
    series = {}
    for name, source in sources.items():
        if source:
            key = f"reservoir.recorded_{name}"
            values = files.read(key, source, "flow" if name == "release" else name).series
            series[name] = as_monthly(values).reindex(time=time)
            if series[name].isnull().all():
                raise InputError(f"{key} does not overlap the inflow. Check its dates.")
            if (series[name] < 0).any():
                raise InputError(f"{key} is negative. If that marks a gap, list it in missing.")
    if not series:
        return None
    unknown = xr.full_like(time, float("nan"), float)
    return xr.Dataset(dict.fromkeys(sources, unknown) | series)
