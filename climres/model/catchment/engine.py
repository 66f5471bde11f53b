"""The time loops that every catchment model shares, compiled around its monthly step.

A state is (soil, groundwater, snow pack) in mm. An empty `snow_x` switches snow off.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from climres.core.compiled import Floats, Ints, kernel, kernel_part
from climres.model.catchment.model import BuiltInModel
from climres.model.catchment.snow import step as snow_step

OUTPUTS = (
    "flow_mm",
    "evapotranspiration_mm",
    "exchange_mm",
    "soil_mm",
    "groundwater_mm",
    "snow_mm",
)
_FLOW, _EVAPOTRANSPIRATION, _EXCHANGE, _SOIL, _GROUNDWATER, _SNOW = range(len(OUTPUTS))

_TOGETHER = 8
"""So many members take each month together. Alone, each step would wait for the one before."""
_SETTLED_MM = 1e-3
_MOST_YEARS = 200
_MOST_SNOW_YEARS = 5
"""A pack that never melts out would grow into a glacier that the record does not hold."""


class Engine(NamedTuple):
    """A model's kernels."""

    run: Callable[[Floats, Floats, Floats, Ints, Floats, Floats, Floats, Floats, int, int], None]
    settle: Callable[[Floats, Ints, Floats, Floats, Floats], None]
    try_sets: Callable[[Floats, Ints, Floats, Floats, Floats, Floats], None]


@kernel_part
def _row(rows: Floats, member: int) -> int:
    """The member's own row, or the one that all members share."""
    return member if len(rows) > 1 else 0


@cache
def engine(model: BuiltInModel) -> Engine:
    """Compile the loops for `model`."""
    step = model.step

    @kernel
    def run(
        precip: Floats,
        temp: Floats,
        pet: Floats,
        month: Ints,
        x: Floats,
        snow_x: Floats,
        states: Floats,
        out: Floats,
        first: int,
        stop: int,
    ) -> None:
        """Fill `out[output, member, time]`, which holds the flow alone or all OUTPUTS.

        Each input has a row for every member, or one row that they all share. `states`
        has a row for every member, and goes from its start to its end.
        """
        for group in range(first, stop, _TOGETHER):
            for t in range(month.size):
                for i in range(group, min(group + _TOGETHER, stop)):
                    soil, ground, pack = states[i, 0], states[i, 1], states[i, 2]
                    water, pet_now = precip[_row(precip, i), t], pet[_row(pet, i), t]
                    if snow_x.size:
                        temp_now, snow_x_i = temp[_row(temp, i), t], snow_x[_row(snow_x, i)]
                        water, pack = snow_step(water, temp_now, snow_x_i, pack)
                    x_i = x[_row(x, i)]
                    flow, et, gain, soil, ground = step(water, pet_now, month[t], x_i, soil, ground)
                    states[i, 0], states[i, 1], states[i, 2] = soil, ground, pack
                    out[_FLOW, i, t] = flow
                    if len(out) > 1:
                        out[_EVAPOTRANSPIRATION, i, t] = et
                        out[_EXCHANGE, i, t] = gain
                        out[_SOIL, i, t] = soil
                        out[_GROUNDWATER, i, t] = ground
                        out[_SNOW, i, t] = pack

    @kernel
    def settle(mean_year: Floats, month: Ints, x: Floats, snow_x: Floats, states: Floats) -> None:
        """Repeat the mean year (rows: precipitation, temperature, PET) until `states` are steady.

        `x`, `snow_x` and `states` have a row for each parameter set.
        """
        precip, temp, pet = mean_year[0], mean_year[1], mean_year[2]
        for i in range(len(states)):
            x_i, snow_x_i = x[i], snow_x[i]
            soil, ground, pack = states[i]
            for year in range(_MOST_YEARS):
                soil_before, ground_before, pack_before = soil, ground, pack
                for t in range(12):
                    water = precip[t]
                    if snow_x_i.size:
                        water, pack = snow_step(water, temp[t], snow_x_i, pack)
                    _, _, _, soil, ground = step(water, pet[t], month[t], x_i, soil, ground)
                if year >= _MOST_SNOW_YEARS:
                    pack = pack_before
                change = abs(soil - soil_before) + abs(ground - ground_before)
                if change + abs(pack - pack_before) < _SETTLED_MM:
                    break
            states[i, 0], states[i, 1], states[i, 2] = soil, ground, pack

    @kernel
    def try_sets(
        climate: Floats, month: Ints, x: Floats, snow_x: Floats, states: Floats, flow: Floats
    ) -> None:
        """Fill `flow[set, time]` under one climate (rows: precipitation, temperature, PET).

        The sets take each month together, so that the processor can work on several at once.
        """
        for t in range(month.size):
            precip, temp, pet = climate[0, t], climate[1, t], climate[2, t]
            for i in range(len(states)):
                soil, ground, pack = states[i, 0], states[i, 1], states[i, 2]
                water = precip
                if snow_x.size:
                    water, pack = snow_step(water, temp, snow_x[i], pack)
                flow[i, t], _, _, soil, ground = step(water, pet, month[t], x[i], soil, ground)
                states[i, 0], states[i, 1], states[i, 2] = soil, ground, pack

    return Engine(run, settle, try_sets)


def settled_state(
    model: BuiltInModel, mean_year: Floats, month: Ints, x: Floats, snow_x: Floats
) -> Floats:
    """The state that the mean year leaves unchanged."""
    states = np.zeros((1, 3))
    engine(model).settle(mean_year, month, x[None], snow_x[None], states)
    state: Floats = states[0]
    return state
