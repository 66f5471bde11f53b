"""What a study gave."""

from dataclasses import dataclass, field
from typing import TypeVar

import pandas as pd
import xarray as xr

from climres.calibration.result import Calibration
from climres.catchment.parameters import Parameters
from climres.engine.ensemble import Ensemble
from climres.engine.one_reservoir import OneReservoir
from climres.engine.runs import OBSERVED, Run
from climres.engine.scheme import Scheme
from climres.reservoir.scheme import ReservoirScheme
from climres.study.inputs import Inputs
from climres.study.left_out import LeftOut
from climres.study.schema import Study


@dataclass(kw_only=True)
class Part:
    """What an optional section of the study gave."""

    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    """Each becomes a CSV file, and variables of results.nc."""
    labels: tuple[str, ...] = ()
    """Those of these variables that are coordinates."""
    series: xr.Dataset | None = None
    """Further variables of results.nc."""
    files: dict[str, pd.DataFrame | xr.Dataset | str] = field(default_factory=dict)
    """Other outputs, by file name, which stay out of results.nc."""


P = TypeVar("P", bound=Part)


@dataclass
class Outcome:
    """The datasets run along `run`, and are None where the study does not lead to them."""

    inputs: Inputs
    warnings: list[str]
    checksums: dict[str, str] = field(default_factory=dict)
    left_out: LeftOut = field(default_factory=LeftOut)
    calibrations: dict[str, Calibration] = field(default_factory=dict)
    parameters: dict[str, Parameters] = field(default_factory=dict)
    node_calibrations: dict[str, dict[str, Calibration]] = field(default_factory=dict)
    """Of a river system's catchments, by node and model."""
    ensemble: Ensemble | None = None
    """That of the plain run: the record itself, by the parameters in use."""
    inflows: xr.Dataset | None = None
    operations: xr.Dataset | None = None
    indices: xr.Dataset | None = None
    parts: list[Part] = field(default_factory=list)

    @property
    def study(self) -> Study:
        return self.inputs.study

    def standing_scheme(self, scenario: str, climate_model: str = "") -> ReservoirScheme:
        """A scenario's reservoir without dated values: as it stands at the end of the record."""
        scheme: Scheme | None = self.inputs.recorded_scheme
        if scenario != OBSERVED:
            assert self.ensemble
            run = Run(scenario, climate_model)
            scheme = self.ensemble.scheme_in(next(f for f in self.ensemble.futures if f.run == run))
        assert isinstance(scheme, OneReservoir)
        return scheme.standing(self.inputs.last_month)

    def part(self, kind: type[P]) -> P | None:
        return next((part for part in self.parts if isinstance(part, kind)), None)
