"""Will this reservoir still do its job in a changed climate, and if not, what would fix it?

`assess` runs a whole study file. Each of its steps is also a plain function.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from climres.errors import ClimresWarning, InputError
from climres.version import __version__

if TYPE_CHECKING:
    from climres.api.batch import batch
    from climres.api.results import Results, assess
    from climres.api.steps import (
        calibrate,
        derive_changes,
        read_changes,
        read_geometry,
        read_parameters,
        read_peaks,
        read_series,
    )
    from climres.api.storage import find_storage, find_yield, generate_flows, gould_matrix
    from climres.calibration.result import Calibration
    from climres.catchment.forcing import make_forcing
    from climres.catchment.parameters import Parameters
    from climres.catchment.simulate import simulate
    from climres.climate.change import Change, apply_change
    from climres.reservoir.description import Demand, Hedging, Hydropower, Reservoir
    from climres.reservoir.economics import Economics
    from climres.reservoir.geometry import Geometry
    from climres.reservoir.operate import operate
    from climres.reservoir.score import score
    from climres.risk.frequency import FloodFrequency, flood_frequency, return_period_risk
    from climres.risk.limit_state import Estimate
    from climres.risk.moments import Moments
    from climres.risk.reliability import compare_methods, failure_risk

__all__ = [
    "Calibration",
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
    "Moments",
    "Parameters",
    "Reservoir",
    "Results",
    "__version__",
    "apply_change",
    "assess",
    "batch",
    "calibrate",
    "compare_methods",
    "derive_changes",
    "failure_risk",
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
    "read_series",
    "return_period_risk",
    "score",
    "simulate",
]

_MODULES = (
    "calibration.result",
    "catchment.forcing",
    "catchment.parameters",
    "catchment.simulate",
    "climate.change",
    "reservoir.description",
    "reservoir.economics",
    "reservoir.geometry",
    "reservoir.operate",
    "reservoir.score",
    "api.storage",
    "risk.frequency",
    "risk.moments",
    "risk.reliability",
    "risk.limit_state",
    "api.batch",
    "api.results",
    "api.steps",
)
"""Where the public names live. They load on first use, so that the command line starts at once."""

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        for module in _MODULES if name in __all__ else ():
            found = getattr(import_module(f"climres.{module}"), name, None)
            if getattr(found, "__module__", None) == f"climres.{module}":
                globals()[name] = found
                return found
        raise AttributeError(f"module 'climres' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
