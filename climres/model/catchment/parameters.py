"""A parameter set: everything that turns a climate into a flow."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import cast

import numpy as np

from climres.core.calendar import Seasonal, twelve
from climres.core.compiled import Floats
from climres.core.errors import InputError, listing, require_known, require_type
from climres.core.labels import in_calendar_order
from climres.model.catchment import pet, snow
from climres.model.catchment.model import Parameter
from climres.model.catchment.models import model_named, parameters_of
from climres.model.catchment.own_model import Model

STATES = (
    Parameter("initial_soil_mm", "soil store at the start"),
    Parameter("initial_groundwater_mm", "groundwater or routing store at the start"),
    Parameter("initial_snow_mm", "snow pack at the start"),
)
PET_PARAMETERS = (
    Parameter("pet_a_mm", "reference evapotranspiration at 0 °C"),
    Parameter("pet_b_per_c", "growth of reference evapotranspiration with temperature", 0, 0.5),
)


@dataclass(frozen=True)
class Parameters:
    """The parameters of a catchment model, with the model and the PET method that they are for.

    `values` has the keys of a parameter file. Snow and the terms of the soil-moisture form are
    off where they have no values.

    Parameters
    ----------
    model
        "water_budget" (Fıstıkoğlu and Harmancıoğlu 2001), "gr2m" (Mouelhi et al. 2006) or "abcd"
        (Thomas 1981); or your own `Model`, of which the attribute then holds the name.
    pet
        "oudin", "hamon", "thornthwaite", "exponential" or "series".
    values
        By name. A name ends in its unit, if it has one. A seasonal parameter takes one value, or
        twelve from January on. `definitions()` gives every name, its meaning and its range.

    Examples
    --------
    >>> parameters = Parameters("gr2m", "oudin", {"x1_mm": 300, "x2": 0.9})
    >>> parameters.definitions()["x1_mm"].meaning
    'capacity of the production store'
    >>> parameters.has_snow
    False
    """

    model: str
    pet: str
    values: Mapping[str, Seasonal]

    def __post_init__(self) -> None:
        given: object = self.model
        if isinstance(given, Model):
            object.__setattr__(self, "_own", given)
            object.__setattr__(self, "model", given.name)
        require_known("PET method", self.pet, pet.METHODS)
        require_type("values", self.values, Mapping, "a dict of parameters by name")
        known = self.definitions()
        for name, value in self.values.items():
            require_known(f"{self.model} parameter", name, known)
            if in_calendar_order(name, value).ndim and not known[name].seasonal:
                raise InputError("wrong_type", f"{name} must be one number, not a list.")
            twelve(name, value, known[name].low, known[name].high)
        needed = [p for p in parameters_of(model_of(self)) if p.off is None]
        if self.has_snow:
            needed += snow.PARAMETERS
        if missing := [p.name for p in needed if p.name not in self.values]:
            raise InputError("missing_key", f"the {self.model} parameters lack {listing(missing)}.")
        if isinstance(model_of(self), Model):
            return
        capacity = model_named(self.model).soil_capacity
        if self.number("initial_soil_mm", 0) > self.number(capacity):
            raise InputError(
                "out_of_range",
                f"initial_soil_mm is above {capacity}, the most that the soil holds.",
            )

    def definitions(self) -> dict[str, Parameter]:
        """Every parameter that this model can have, by name."""
        stores = () if isinstance(model_of(self), Model) else (*snow.PARAMETERS, *STATES)
        return {p.name: p for p in (*parameters_of(model_of(self)), *stores, *PET_PARAMETERS)}

    @property
    def has_snow(self) -> bool:
        return isinstance(model_of(self), str) and any(
            p.name in self.values for p in snow.PARAMETERS
        )

    def number(self, name: str, default: float = math.nan) -> float:
        """A parameter that is one number."""
        return float(np.asarray(self.values.get(name, default)))

    def vectors(self) -> tuple[Floats, Floats]:
        """The model's parameter vector and the snow's, as the kernels take them."""
        x: list[float] = []
        for parameter in parameters_of(model_of(self)):
            if parameter.seasonal:
                x.extend(twelve(parameter.name, self.values[parameter.name]))
            else:
                x.append(self.number(parameter.name, default=parameter.off or 0))
        snow_x = [self.number(p.name) for p in snow.PARAMETERS if self.has_snow]
        return np.array(x, dtype=float), np.array(snow_x, dtype=float)


def model_of(parameters: Parameters) -> str | Model:
    """A user's own model, or the name of a built-in one."""
    own: Model | None = vars(parameters).get("_own")
    return own or parameters.model


def parameters_for(model: str | Model, pet: str, values: Mapping[str, Seasonal]) -> Parameters:
    return Parameters(cast(str, model), pet, values)  # it takes either, and keeps the name
