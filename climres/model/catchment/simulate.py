"""Running a catchment model under a climate."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from climres.core.calendar import calendar_months, monthly_means
from climres.core.compiled import Floats, Ints, floats, over_members
from climres.core.errors import InputError
from climres.core.glossary import described
from climres.model.catchment import pet
from climres.model.catchment.engine import OUTPUTS, engine, settled_state
from climres.model.catchment.forcing import reference_et
from climres.model.catchment.model import BuiltInModel
from climres.model.catchment.models import model_named
from climres.model.catchment.own_model import Model, flow_by
from climres.model.catchment.parameters import STATES, Parameters, model_of

_SETTLING_YEARS = 5


class Drivers(NamedTuple):
    """A climate as the kernels take it: arrays of [member, time], and each calendar month."""

    precip: Floats
    temp: Floats
    pet: Floats
    month: Ints

    def mean_year(self, member: int = 0) -> Floats:
        """Mean precipitation, temperature and PET of the twelve months with which it starts."""
        rows = np.stack([self.precip[member], self.temp[member], self.pet[member]])
        return floats(monthly_means(rows, self.month.astype("datetime64[M]"))[:, self.month[:12]])


def drivers(forcing: xr.Dataset, method: str, a_mm: float, b_per_c: float) -> Drivers:
    """Lay out `forcing`, whose variables share their dimensions, with PET by `method`."""
    et = reference_et(forcing, method, a_mm, b_per_c)
    temp = forcing["temp_c"].values if "temp_c" in forcing else np.full(et.shape, np.nan)
    arrays = (forcing["precip_mm"].values, temp, et)
    precip, temp, et = (floats(a).reshape(-1, forcing.sizes["time"]) for a in arrays)
    return Drivers(precip, temp, et, calendar_months(forcing["time"]))


def drivers_for(forcing: xr.Dataset, parameters: Parameters) -> Drivers:
    """Lay out `forcing` with the PET that `parameters` name."""
    if parameters.has_snow and "temp_c" not in forcing:
        raise InputError(
            "no_temperature", "the parameters have snow, which needs a temperature. Give one."
        )
    a_mm = parameters.number("pet_a_mm", pet.PET_A_MM)
    return drivers(forcing, parameters.pet, a_mm, parameters.number("pet_b_per_c", pet.PET_B_PER_C))


def start_state(parameters: Parameters, climate: Drivers, member: int = 0) -> Floats:
    """The stated start; by default a half-full soil, and the other stores settled."""
    model = model_named(parameters.model)
    state = np.array([parameters.number(p.name) for p in STATES])
    if np.isnan(state[0]):
        state[0] = parameters.number(model.soil_capacity) / 2
    if not parameters.has_snow:
        state[2] = 0.0
    if np.isnan(state).any():
        state = np.where(np.isnan(state), settled_stores(parameters, climate, member), state)
    return state


def settled_stores(parameters: Parameters, climate: Drivers, member: int = 0) -> Floats:
    """The STATES that the mean year of `climate` leaves at the start of its first month."""
    model, year = model_named(parameters.model), climate.mean_year(member)
    return settled_state(model, year, climate.month[:12], *parameters.vectors())


def trace_start_state(
    parameters: Parameters, recorded: Drivers, climate: Drivers, first: int
) -> Floats:
    """The start of a generated trace of `climate`, in the calendar month of its step `first`.

    A stated store belongs to the first month of the `recorded` climate. In another month it is
    settled afresh. In another climate it moves as the settled store does.
    """
    onwards = Drivers._make(series[..., first:] for series in climate)
    state, settled = start_state(parameters, onwards), settled_stores(parameters, onwards)
    stated = np.array([store.name in parameters.values for store in STATES])
    if first:
        return np.where(stated, settled, state)
    moved = np.maximum(state + (settled - settled_stores(parameters, recorded)), 0)
    moved[0] = min(moved[0], parameters.number(model_named(parameters.model).soil_capacity))
    return np.where(stated, moved, state)


def run_members(
    model: BuiltInModel,
    climate: Drivers,
    x: Floats,
    snow_x: Floats,
    start: Floats,
    outputs: int = 1,
) -> Floats:
    """`out[output, member, time]`. Every input has a row for each member, or one for all."""
    members = max(len(climate.precip), len(x), len(start))
    out = np.empty((outputs, members, climate.month.size))
    states = np.empty((members, len(STATES)))
    states[:] = start
    run = engine(model).run

    def work(first: int, stop: int) -> None:
        run(*climate, x, snow_x, states, out, first, stop)

    over_members(work, members, climate.month.size)
    return out


def run_own_model(model: Model, climate: Drivers, x: Floats, settled: bool = False) -> Floats:
    """`flow[member, time]`. To be `settled`, each member first runs through its mean year."""
    years, flows = _SETTLING_YEARS * settled, np.empty(climate.precip.shape)
    month = np.concatenate([np.tile(climate.month[:12], years), climate.month])
    for member in range(len(flows)):
        weather = np.stack([climate.precip[member], climate.temp[member], climate.pet[member]])
        if settled:
            weather = np.hstack([np.tile(climate.mean_year(member), years), weather])
        flows[member] = flow_by(model, list(weather), month, x)[-climate.month.size :]
    return flows


def simulate(forcing: xr.Dataset, parameters: Parameters) -> xr.Dataset:
    """Run a catchment model: `flow_mm`, the other fluxes and the stores, beside the climate.

    Any dimension of `forcing` besides time is kept.
    """
    forcing = xr.broadcast(forcing)[0].transpose(..., "time")
    climate = drivers_for(forcing, parameters)
    x, snow_x = parameters.vectors()
    if isinstance(model := model_of(parameters), Model):
        out = run_own_model(model, climate, x)[None]  # it tells of its flow alone
    else:
        start = np.stack([start_state(parameters, climate, i) for i in range(len(climate.precip))])
        out = run_members(model_named(model), climate, x[None], snow_x[None], start, len(OUTPUTS))
    like = forcing["precip_mm"]
    series = {"precip_mm": climate.precip, "temp_c": climate.temp, "pet_mm": climate.pet}
    if "temp_c" not in forcing:
        del series["temp_c"]
        series["warming_c"] = forcing.get("warming_c", xr.zeros_like(like)).values
    series |= zip(OUTPUTS, out, strict=False)
    variables = {name: (like.dims, values.reshape(like.shape)) for name, values in series.items()}
    run = described(xr.Dataset(variables, like.coords))
    # By this, a flow that is handed on as it is can be told from one that was made a volume.
    flow = run["flow_mm"]
    flow.attrs["actual_range"] = (float(flow.values.min()), float(flow.values.max()))
    flow.encoding["as_simulated"] = True  # a selection keeps this, and arithmetic drops it
    return run
