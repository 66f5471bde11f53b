"""The choices that a calibration takes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from climres.core.calendar import Seasonal
from climres.core.errors import InputError, require_known, require_range
from climres.model.calibration.samplers import ALGORITHMS
from climres.model.calibration.scores import objective_weights
from climres.model.catchment import snow
from climres.model.catchment.models import model_named

USUAL_SETS = 200
SEASONAL_FORMS = ("single", "harmonic", "monthly")


@dataclass(frozen=True)
class CalibrationSettings:
    """The study file's `[calibration]` keys, and those of `[model]` that shape the search."""

    snow: bool | Literal["auto"] = "auto"
    soil_moisture: bool = True
    seasonal: str = "harmonic"
    objective: str | Mapping[str, float] = field(default_factory=lambda: {"kge": 1, "nse_sqrt": 1})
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

    def __post_init__(self) -> None:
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

    def require_parameters_of(self, models: Sequence[str]) -> None:
        """Refuse bounds or a fixed value for a parameter that none of `models` has."""
        known = [p.name for model in models for p in model_named(model).parameters]
        known += [p.name for p in snow.PARAMETERS if self.snow is not False]
        for name in (*self.bounds, *self.fixed):
            require_known("parameter", name, known)
        if both := [name for name in self.bounds if name in self.fixed]:
            raise InputError(
                "conflicting_keys", f"{both[0]} is under both bounds and fixed. Keep one."
            )
