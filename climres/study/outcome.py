"""What a study gave."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeVar

import pandas as pd
import xarray as xr

from climres.core.messages import Message
from climres.model.analyses.targets import Target
from climres.model.calibration.result import Calibration
from climres.model.catchment.parameters import Parameters
from climres.model.ensembles.ensemble import Ensemble
from climres.model.ensembles.one_reservoir import LONE, OneReservoir
from climres.model.ensembles.runs import STANDARD, Run
from climres.model.network.simulation import Simulation
from climres.study.checks.left_out import LeftOut
from climres.study.inputs import Inputs
from climres.study.keys import StudyKeys


@dataclass(kw_only=True)
class FeatureResult:
    """What a feature gave."""

    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    """Each becomes a CSV file, and variables of results.nc."""
    labels: tuple[str, ...] = ()
    """The names of the variables that are coordinates."""
    series: xr.Dataset | None = None
    """Further variables of results.nc."""
    files: dict[str, pd.DataFrame | xr.Dataset | str] = field(default_factory=dict)
    """Other outputs, by file name, which stay out of results.nc."""


@dataclass
class EnsembleResult(FeatureResult):
    """The result of a feature that holds an ensemble to the targets. Page one takes the first."""

    ensemble: Ensemble
    targets: list[Target]

    def chances(self, target: Target) -> dict[str, tuple[float, float]]:
        """Each scenario's chance under the standard policy, with its standard error."""
        table = self.tables["targets"]
        is_target = (table["purpose"] == target.purpose) & (table["index"] == target.index)
        rows = table[is_target & (table["target"] == target.level) & (table["policy"] == STANDARD)]
        chances = zip(rows["chance"], rows["chance_error"], strict=True)
        return dict(zip(rows["scenario"], chances, strict=True))

    @property
    def gives_odds(self) -> bool:
        """Whether it has the chances. One run of each scenario gives none."""
        return "targets" in self.tables and self.ensemble.members > len(self.ensemble.scenarios)


@dataclass
class GeneratedFlows(FeatureResult):
    """The result of a feature that generates inflows. They become the scenario `synthetic`."""

    traces: xr.DataArray
    yearly_hm3: float
    """The mean of the flow that they stand for."""


@dataclass
class SystemRun(FeatureResult):
    """The deterministic runs of a river system."""

    present: Simulation
    """The first of the runs, under the standard policy."""
    runs: list[Run]
    simulated: Callable[[Run], Simulation]
    """Makes any of the runs again. To keep them all would take too much memory."""
    generated: bool
    inflows: xr.Dataset
    """`inflow_hm3` by run, node and month. A month that is run only in part is a gap."""


R = TypeVar("R", bound=FeatureResult)


@dataclass
class Outcome:
    """What a study gave. Its datasets lie along `run`, and are None where it has no such step."""

    inputs: Inputs
    messages: list[Message]
    checksums: dict[str, str] = field(default_factory=dict)
    left_out: LeftOut = field(default_factory=LeftOut)
    calibrations_by_site: dict[str, dict[str, Calibration]] = field(default_factory=dict)
    """Each catchment's calibrations, by site and model."""
    ensemble: Ensemble | None = None
    """The ensemble of the deterministic runs: the record itself, by the parameters in use."""
    reservoirs: dict[Run, OneReservoir] = field(default_factory=dict)
    """A lone reservoir, as recorded and in each climate."""
    inflows: xr.Dataset | None = None
    operations: xr.Dataset | None = None
    indices: xr.Dataset | None = None
    results: list[FeatureResult] = field(default_factory=list)

    @property
    def warnings(self) -> list[Message]:
        """The messages but for the study's own caveats."""
        return [message for message in self.messages if message.severity == "warning"]

    @property
    def study(self) -> StudyKeys:
        return self.inputs.study

    @property
    def calibrations(self) -> dict[str, Calibration]:
        """The calibrations of the study's own catchment, by model."""
        return self.calibrations_by_site.get(LONE, {})

    @property
    def parameters(self) -> dict[str, Parameters]:
        """The parameters in use for the study's own catchment, by model."""
        if self.inputs.catchment and self.inputs.catchment.given:
            return self.inputs.catchment.given
        return {model: fit.parameters for model, fit in self.calibrations.items()}

    @property
    def system(self) -> SystemRun | None:
        return self.result(SystemRun)

    @property
    def deterministic(self) -> Ensemble:
        """`ensemble`, for a job that has checked that the study has a scheme."""
        if self.ensemble is None:
            raise LookupError("the study has no scheme with an inflow")
        return self.ensemble

    def reservoir_in(self, run: Run) -> OneReservoir:
        """The lone reservoir as the run meets it."""
        return self.reservoirs[run._replace(model="")]

    def result(self, kind: type[R]) -> R | None:
        return next((result for result in self.results if isinstance(result, kind)), None)

    def __getitem__(self, kind: type[R]) -> R:
        """The result of a feature that is known to have run."""
        if (result := self.result(kind)) is None:
            raise LookupError(kind.__name__)
        return result


Job = Callable[[Outcome], FeatureResult | None]
"""Computes a feature, once the deterministic runs are made."""
