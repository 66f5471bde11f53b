"""Will this reservoir still do its job in a changed climate, and if not, what would fix it?

`assess` runs a whole study file. Each of its steps is also a plain function.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from climres.core.errors import ClimresWarning, InputError
from climres.core.version import __version__

if TYPE_CHECKING:
    from climres.api.analyses import find_odds, find_options, stress_test
    from climres.api.batch import batch
    from climres.api.chain import apply_change, calibrate, make_forcing, operate, score, simulate
    from climres.api.files import (
        derive_changes,
        read_changes,
        read_geometry,
        read_parameters,
        read_peaks,
        read_series,
    )
    from climres.api.results import Results
    from climres.api.risk import compare_methods, failure_risk, flood_frequency
    from climres.api.spotpy_setup import spotpy_setup
    from climres.api.storage import find_storage, find_yield, generate_flows, gould_matrix
    from climres.api.stored_results import read_results
    from climres.api.study import assess
    from climres.api.study_object import Study, read_study
    from climres.model.analyses.targets import Target
    from climres.model.calibration.result import Calibration
    from climres.model.catchment.own_model import Model
    from climres.model.catchment.parameters import Parameters
    from climres.model.climate.change import Change
    from climres.model.ensembles.catchment import Catchment
    from climres.model.reservoir.description import Demand, Hedging, Hydropower, Reservoir
    from climres.model.reservoir.economics import Economics
    from climres.model.reservoir.geometry import Geometry
    from climres.model.risk.frequency import FloodFrequency, return_period_risk
    from climres.model.risk.limit_state import Estimate
    from climres.model.risk.moments import Moments

__all__ = [
    "Calibration",
    "Catchment",
    "Change",
    "ClimresWarning",
    "Demand",
    "Economics",
    "Estimate",
    "FloodFrequency",
    "Geometry",
    "Hedging",
    "Hydropower",
    "InputError",
    "Model",
    "Moments",
    "Parameters",
    "Reservoir",
    "Results",
    "Study",
    "Target",
    "__version__",
    "apply_change",
    "assess",
    "batch",
    "calibrate",
    "compare_methods",
    "derive_changes",
    "failure_risk",
    "find_odds",
    "find_options",
    "find_storage",
    "find_yield",
    "flood_frequency",
    "generate_flows",
    "gould_matrix",
    "make_forcing",
    "operate",
    "read_changes",
    "read_geometry",
    "read_parameters",
    "read_peaks",
    "read_results",
    "read_series",
    "read_study",
    "return_period_risk",
    "score",
    "simulate",
    "spotpy_setup",
    "stress_test",
]

_HOMES = {
    "model.analyses.targets": ("Target",),
    "api.analyses": ("find_odds", "find_options", "stress_test"),
    "api.batch": ("batch",),
    "api.chain": ("apply_change", "calibrate", "make_forcing", "operate", "score", "simulate"),
    "api.files": (
        "derive_changes",
        "read_changes",
        "read_geometry",
        "read_parameters",
        "read_peaks",
        "read_series",
    ),
    "api.results": ("Results",),
    "api.stored_results": ("read_results",),
    "model.catchment.own_model": ("Model",),
    "api.spotpy_setup": ("spotpy_setup",),
    "api.study_object": ("Study", "read_study"),
    "api.study": ("assess",),
    "api.risk": ("compare_methods", "failure_risk", "flood_frequency"),
    "api.storage": ("find_storage", "find_yield", "generate_flows", "gould_matrix"),
    "model.calibration.result": ("Calibration",),
    "model.catchment.parameters": ("Parameters",),
    "model.climate.change": ("Change",),
    "model.ensembles.catchment": ("Catchment",),
    "model.reservoir.description": ("Demand", "Hedging", "Hydropower", "Reservoir"),
    "model.reservoir.economics": ("Economics",),
    "model.reservoir.geometry": ("Geometry",),
    "model.risk.frequency": ("FloodFrequency", "return_period_risk"),
    "model.risk.limit_state": ("Estimate",),
    "model.risk.moments": ("Moments",),
}
"""Where the public names live. They load on first use, so that the command line starts at once."""

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        for module, names in _HOMES.items():
            if name in names:
                globals()[name] = getattr(import_module(f"climres.{module}"), name)
                return globals()[name]
        raise AttributeError(f"module 'climres' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
