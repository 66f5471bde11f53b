"""The choices that a calibration takes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import xarray as xr

from climres.core.calendar import Seasonal
from climres.core.errors import InputError, listing, require_known, require_range
from climres.model.calibration.samplers import ALGORITHMS
from climres.model.calibration.scores import objective_weights
from climres.model.catchment import snow
from climres.model.catchment.forcing import default_pet
from climres.model.catchment.models import name_of, parameters_of
from climres.model.catchment.own_model import Model

USUAL_SETS = 200
SEASONAL_FORMS = ("single", "harmonic", "monthly")
SEARCHES = ("hybrid", "spotpy")

MODEL_WITH_FORMS = "water_budget"
FOUR_PARAMETERS = ("alpha", "beta", "gamma", "smax_mm")
FORMS: dict[str, dict[str, Any]] = {
    "extended": {},
    "four_parameter": {"soil_moisture": False, "seasonal": "single", "search": "spotpy"},
    "published": {"soil_moisture": False},
}
"""The defaults that each form of the water budget changes."""


@dataclass(frozen=True)
class CalibrationSettings:
    """The study file's `[calibration]` keys, and those of `[model]` that shape the search."""

    form: str = "extended"
    snow: bool | Literal["auto"] = "auto"
    soil_moisture: bool = True
    seasonal: str = "harmonic"
    objective: str | Mapping[str, float] = field(default_factory=lambda: {"kge": 1, "nse_sqrt": 1})
    search: str = "hybrid"
    algorithm: str = "sceua"
    max_runs: int | None = None
    warmup_months: int = 12
    period: Sequence[str] | None = None
    validation: Sequence[str] | None = None
    refit: bool = True
    dry_years: bool = True
    bounds: Mapping[str, Sequence[float]] = field(default_factory=dict)
    fixed: Mapping[str, Seasonal] = field(default_factory=dict)
    parameter_sets: int | None = None
    sensitivity: bool = False

    @classmethod
    def from_keys(cls, **keys: Any) -> "CalibrationSettings":
        """The stated `keys`, with the defaults of their form for the rest."""
        return cls(**FORMS.get(keys.get("form", ""), {}) | keys)

    def __post_init__(self) -> None:
        require_known("form", self.form, FORMS)
        require_known("search", self.search, SEARCHES)
        require_known("seasonal form", self.seasonal, SEASONAL_FORMS)
        require_known("algorithm", self.algorithm, ALGORITHMS)
        objective_weights(self.objective)
        require_range("warmup_months", self.warmup_months, 0)
        if self.max_runs is not None:
            require_range("max_runs", self.max_runs, 100, 1_000_000)
        if self.parameter_sets is not None:
            require_range("parameter_sets", self.parameter_sets, 0, 5_000)

    @property
    def ensemble_size(self) -> int:
        """The parameter sets to draw: none unless asked for, by number or by choosing DREAM."""
        if self.parameter_sets is None:
            return USUAL_SETS if self.algorithm == "dream" else 0
        return self.parameter_sets

    def usual_pet(self, forcing: xr.Dataset) -> str:
        """The PET method where none is stated. The published form has its own formula."""
        method = default_pet(forcing)
        return "exponential" if self.form == "published" and method != "series" else method

    def for_model(self, model: str) -> "CalibrationSettings":
        """The settings of one model's fit. A form binds the water budget, and no other model."""
        if model != MODEL_WITH_FORMS or self.form == "extended":
            return self
        searched = self._searched_by_form()
        fixed = {name: v for name, v in self.fixed.items() if name in (*searched, "theta")}
        return replace(
            self,
            snow=False,
            bounds={name: limits for name, limits in self.bounds.items() if name in searched},
            fixed=fixed if "theta" in searched else {"theta": 1.0} | fixed,
        )

    def _searched_by_form(self) -> tuple[str, ...]:
        return FOUR_PARAMETERS if self.form == "four_parameter" else (*FOUR_PARAMETERS, "theta")

    def _require_form_of(self, models: Sequence[str | Model]) -> None:
        """Refuse a form that none of `models` has, and keys that ask for more than the form."""
        if self.form == "extended":
            return
        if MODEL_WITH_FORMS not in models:
            raise InputError(
                "conflicting_keys",
                f'form = "{self.form}" is a form of {MODEL_WITH_FORMS}, not of '
                f"{listing(map(name_of, models), 'or')}. Remove form, or choose the model "
                f"{MODEL_WITH_FORMS}.",
            )
        searched, own = self._searched_by_form(), self.for_model(MODEL_WITH_FORMS)
        others = [model for model in models if model != MODEL_WITH_FORMS]
        theirs = [p.name for model in others for p in (*parameters_of(model), *snow.PARAMETERS)]
        contradicts = {
            "snow = true": self.snow is True,
            "soil_moisture = true": self.soil_moisture,
            f'seasonal = "{self.seasonal}"': "theta" not in searched and self.seasonal != "single",
            **{f"{name} under bounds": name not in (*own.bounds, *theirs) for name in self.bounds},
            **{f"{name} under fixed": name not in (*own.fixed, *theirs) for name in self.fixed},
        }
        if keys := [key for key, wrong in contradicts.items() if wrong]:
            raise InputError(
                "conflicting_keys",
                f'form = "{self.form}" fits {listing(searched)}, with no snow pack and no other '
                f"terms, so it cannot have {listing(keys, 'or')}. Remove that, or set form = "
                '"extended".',
            )

    def require_parameters_of(self, models: Sequence[str | Model]) -> None:
        """Refuse bounds or a fixed value for a parameter that none of `models` has in its form."""
        known = [p.name for model in models for p in parameters_of(model)]
        if any(isinstance(model, str) for model in models):
            known += [p.name for p in snow.PARAMETERS if self.snow is not False]
        elif self.snow is True:
            raise InputError(
                "conflicting_keys",
                "your own model gets no snow pack from climres. Remove snow, and let its function "
                "take temp_c.",
            )
        for name in (*self.bounds, *self.fixed):
            require_known("parameter", name, known)
        if both := [name for name in self.bounds if name in self.fixed]:
            raise InputError(
                "conflicting_keys", f"{both[0]} is under both bounds and fixed. Keep one."
            )
        self._require_form_of(models)
