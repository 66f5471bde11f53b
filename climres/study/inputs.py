"""Everything that a study needs, read and checked before anything is computed."""

from dataclasses import dataclass, field

import pandas as pd
import xarray as xr

from climres.core.errors import InputError
from climres.core.units import depth_to_volume
from climres.model.analyses.costs import Measure
from climres.model.climate.change import Change
from climres.model.ensembles.futures import UNCHANGED, Future, StatedFuture
from climres.model.ensembles.one_reservoir import OneReservoir
from climres.model.ensembles.river_network import RiverNetwork
from climres.model.ensembles.scheme import Scheme
from climres.model.reservoir.economics import Economics
from climres.model.reservoir.geometry import Geometry
from climres.model.reservoir.policy import Policy
from climres.study.keys import StudyKeys
from climres.study.river.catchment import CatchmentRecord
from climres.study.river.sites import Sites
from climres.study.sources.files import Files


@dataclass
class Inputs:
    study: StudyKeys
    files: Files
    whole: bool = True
    """False where a command stops at one step of the study."""
    catchment: CatchmentRecord | None = None
    inflow_hm3: "pd.Series[float] | None" = None
    """The reservoir's own inflow record, in place of a catchment."""
    observed_hm3: "pd.Series[float] | None" = None
    """The inflow of the run `observed`: the catchment's flow or the reservoir's, perhaps filled."""
    river: Sites | None = None
    """The one site of the study's own catchment, or of its reservoir."""
    sites: Sites | None = None
    """The sites of the scheme: the river, or a system's nodes."""
    baselines: list[Future] = field(default_factory=lambda: [UNCHANGED])
    """The one baseline; or, where inflows are supplied, one for each climate model."""
    futures: list[Future] = field(default_factory=list)
    stated: StatedFuture = field(default_factory=StatedFuture)
    recorded_scheme: OneReservoir | None = None
    """The reservoir and its demands with their dated values."""
    scheme: OneReservoir | RiverNetwork | None = None
    """The scheme that the baseline meets, and that the futures start from."""
    future_schemes: list[Scheme] = field(default_factory=list)
    """The scheme in each future, for checking only: the lakes do not yet evaporate more."""
    policies: dict[str, Policy] = field(default_factory=dict)
    """The standard one first. Empty where the scheme is not operated."""
    measures: list[Measure] = field(default_factory=list)
    economics: Economics | None = None
    recorded: dict[str, xr.Dataset] = field(default_factory=dict)
    """The operator's `release` and `storage`, by node. A lone reservoir's name is blank."""
    surveys: list[Geometry] = field(default_factory=list)
    runs: int = 0
    """How many deterministic runs there are, over the scenarios and the models."""
    time: xr.DataArray | None = None
    """The months over which the reservoir has an inflow."""
    last_month: int = 12 * 9999
    """The last month of the record. Without a record, it lies beyond every dated value."""

    def operated(self) -> tuple[Scheme, Sites]:
        """The scheme and its sites, for a section that cannot do without them."""
        if self.scheme is None or self.sites is None or not self.policies:
            raise InputError(
                "missing_section",
                "it needs a [reservoir] with an inflow and a [[demand]] or a flood reserve, or "
                "else a [system] with a demand.",
            )
        return self.scheme, self.sites

    @property
    def all_catchments(self) -> list[CatchmentRecord]:
        return list(self.sites.catchments.values()) if self.sites else []

    @property
    def features_futures(self) -> list[Change]:
        """The futures that features run besides the study's own, such as a grid of changes."""
        has_a_catchment = bool(self.all_catchments)
        return [c for section in self.study.sections for c in section.own_futures(has_a_catchment)]

    @property
    def has_baseline(self) -> bool:
        """A record alone is just `observed`, until there is something to compare with it."""
        is_modelled = self.sites is not None and bool(self.sites.modelled)
        has_own_catchment = self.catchment is not None and not self.study.system
        return is_modelled or has_own_catchment or bool(self.futures) or self.study.has_analyses

    @property
    def record_hm3(self) -> "pd.Series[float] | None":
        """The recorded inflow, wherever the study gives it."""
        if self.catchment and self.catchment.measured_mm is not None:
            return self.catchment.measured_mm * depth_to_volume(1.0, self.catchment.area_km2)
        return self.inflow_hm3
