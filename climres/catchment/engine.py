"""The time loops that every catchment model shares, compiled around its monthly step.

A state is (soil, groundwater, snow pack) in mm. An empty `snow_x` switches snow off.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from climres.catchment.model import Model
from climres.catchment.snow import step as snow_step
from climres.compiled import Floats, Ints, kernel, kernel_part

OUTPUTS = (
    *("flow_mm", "evapotranspiration_mm", "exchange_mm"),
    *("soil_mm", "groundwater_mm", "snow_mm"),
)

_SETTLED_MM = 1e-3
_MOST_YEARS = 200
_MOST_SNOW_YEARS = 5
"""A pack that never melts out would grow into a glacier that the record does not hold."""


class Engine(NamedTuple):
    """A model's kernels."""

    run: Callable[[Floats, Floats, Floats, Ints, Floats, Floats, Floats, Floats, int, int], None]
    settle: Callable[[Floats, Ints, Floats, Floats, Floats], None]


@kernel_part
def _row(rows: Floats, member: int) -> int:
    return member if len(rows) > 1 else 0


@cache
def engine(model: Model) -> Engine:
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
        start: Floats,
        out: Floats,
        first: int,
        stop: int,
    ) -> None:
        """Fill `out[output, member, time]`, which holds the flow alone or all OUTPUTS.

        Each input has a row for every member, or one row that they all share.
        """
        for i in range(first, stop):
            p, temp_i, pet_i = precip[_row(precip, i)], temp[_row(temp, i)], pet[_row(pet, i)]
            x_i, snow_i, state = x[_row(x, i)], snow_x[_row(snow_x, i)], start[_row(start, i)]
            soil, ground, pack = state[0], state[1], state[2]
            for t in range(month.size):
                water = p[t]
                if snow_i.size:
                    water, pack = snow_step(water, temp_i[t], snow_i, pack)
                flow, et, gain, soil, ground = step(water, pet_i[t], month[t], x_i, soil, ground)
                out[0, i, t] = flow
                if len(out) > 1:
                    out[1, i, t], out[2, i, t] = et, gain
                    out[3, i, t], out[4, i, t], out[5, i, t] = soil, ground, pack

    @kernel
    def settle(mean_year: Floats, month: Ints, x: Floats, snow_x: Floats, state: Floats) -> None:
        """Repeat the mean year (rows: precipitation, temperature, PET) until `state` is steady."""
        soil, ground, pack = state[0], state[1], state[2]
        for year in range(_MOST_YEARS):
            before = (soil, ground, pack)
            for t in range(12):
                water = mean_year[0, t]
                if snow_x.size:
                    water, pack = snow_step(water, mean_year[1, t], snow_x, pack)
                _, _, _, soil, ground = step(water, mean_year[2, t], month[t], x, soil, ground)
            if year >= _MOST_SNOW_YEARS:
                pack = before[2]
            if (
                abs(soil - before[0]) + abs(ground - before[1]) + abs(pack - before[2])
                < _SETTLED_MM
            ):
                break
        state[0], state[1], state[2] = soil, ground, pack

    return Engine(run, settle)


def settled_state(
    model: Model, mean_year: Floats, month: Ints, x: Floats, snow_x: Floats
) -> Floats:
    """The state that the mean year leaves unchanged."""
    state = np.zeros(3)
    engine(model).settle(mean_year, month, x, snow_x, state)
    return state
