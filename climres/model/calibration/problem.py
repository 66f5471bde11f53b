"""One model on one catchment's record: from a point of the search to flows and parameters."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr

from climres.core.compiled import Bools, Floats, floats
from climres.core.errors import InputError
from climres.model.calibration.samplers import BatchFunction
from climres.model.calibration.scores import Misfit
from climres.model.calibration.settings import CalibrationSettings
from climres.model.calibration.space import Space
from climres.model.catchment import pet, snow
from climres.model.catchment.engine import engine
from climres.model.catchment.models import model_named, name_of, parameters_of
from climres.model.catchment.own_model import Model, flow_by
from climres.model.catchment.parameters import STATES, Parameters, parameters_for
from climres.model.catchment.simulate import drivers

_MONTHS_PER_DRAW = 3
"""Monthly errors persist, so about this many months tell as much as one independent one."""


class Problem:
    """A model to be fitted to a climate. A built-in one starts in the mean year's steady state."""

    def __init__(
        self,
        forcing: xr.Dataset,
        model: str | Model,
        pet_method: str,
        pet_values: Mapping[str, float],
        settings: CalibrationSettings,
        bounds: Mapping[str, Sequence[float]],
    ):
        a_mm = pet_values.get("pet_a_mm", pet.PET_A_MM)
        b_per_c = pet_values.get("pet_b_per_c", pet.PET_B_PER_C)
        self._climate = drivers(forcing, pet_method, a_mm, b_per_c)
        self._pet_values = {
            "exponential": {"pet_a_mm": a_mm, "pet_b_per_c": b_per_c},
            "series": {"pet_b_per_c": b_per_c},
        }.get(pet_method, {})
        self._model, self._pet_method, self._objective = model, pet_method, settings.objective
        self._mean_year, self._first_year = self._climate.mean_year(), self._climate.month[:12]
        self._weather = np.concatenate(
            [self._climate.precip, self._climate.temp, self._climate.pet]
        )
        is_snowy = settings.snow == "auto" and (
            snow.snow_matters(self._climate.precip, self._climate.temp)
            or any(p.name in (*settings.bounds, *settings.fixed) for p in snow.PARAMETERS)
        )
        settings = settings.for_model(name_of(model))
        self._with_snow = is_snowy if settings.snow == "auto" else settings.snow
        self.form_omits_snow = is_snowy and not self._with_snow
        if isinstance(model, Model):
            self._with_snow = False
        if self._with_snow and "temp_c" not in forcing:
            raise InputError(
                "no_temperature", "snow needs a temperature. Give one, or set snow to false."
            )
        self.space = Space(parameters_of(model), self._with_snow, settings, bounds)

    def flows(self, vectors: Floats, months: int | None = None) -> Floats:
        """`flows[set, time]` under each parameter vector, for the first `months` or for all."""
        month = self._climate.month[:months]
        flows = np.empty((len(vectors), month.size))
        if isinstance(self._model, Model):
            for flow, x in zip(flows, vectors, strict=True):
                flow[:] = flow_by(self._model, list(self._weather), self._climate.month, x)[:months]
        else:
            try_sets = engine(model_named(self._model)).try_sets
            try_sets(self._weather, month, *self._split(self._model, vectors), flows)
        return flows

    def flows_at(self, points: Floats) -> Floats:
        """`flows[set, time]` at each of the search's `points`."""
        vectors, _ = self.space.decode_all(points)
        return self.flows(vectors)

    def loss(self, observed: Floats, scored: Bools) -> BatchFunction:
        """The misfit on the `scored` months, raised by a share for each seasonal departure.

        As a share, the penalty weighs as a prior would, and vanishes for a perfect fit.
        """
        months = np.flatnonzero(scored)
        misfit = Misfit(observed, months, self._objective)
        stop, draws = int(months[-1]) + 1, months.size / _MONTHS_PER_DRAW

        def loss(points: Floats) -> Floats:
            vectors, roughness = self.space.decode_all(points)
            return misfit(self.flows(vectors, stop)) * (1 + roughness / draws)

        return loss

    def parameters(self, point: Floats) -> Parameters:
        """The parameter set at `point`, complete with its start state."""
        values = self.space.values(point)
        if isinstance(self._model, str):
            vectors, _ = self.space.decode_all(point[None])
            _, _, starts = self._split(self._model, vectors)
            states = zip(STATES[: 2 + self._with_snow], starts[0].tolist(), strict=False)
            values |= {p.name: value for p, value in states}
        return parameters_for(self._model, self._pet_method, values | self._pet_values)

    def terms(self, points: Floats) -> dict[str, Floats]:
        """Each searched term at `points`, in its own unit. "alpha (sine)" is named `alpha_sine`."""
        terms = {}
        for axis, share in zip(self.space.axes, points.T, strict=True):
            name = re.sub(r" \((\w+)\)", lambda term: f"_{term[1].lower()}", axis.name)
            low, high = axis.low, axis.high
            value = low * (high / low) ** share if axis.logarithmic else low + (high - low) * share
            terms[name] = value.clip(low, high)
        return terms

    def _split(self, model: str, vectors: Floats) -> tuple[Floats, Floats, Floats]:
        """The model's parameters, the snow's and the settled state, with a row for each set."""
        size = self.space.model_size
        x, snow_x = floats(vectors[:, :size]), floats(vectors[:, size:])
        states = np.zeros((len(vectors), len(STATES)))
        engine(model_named(model)).settle(self._mean_year, self._first_year, x, snow_x, states)
        return x, snow_x, states
