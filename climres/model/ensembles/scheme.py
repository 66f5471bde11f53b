"""Scheme: what inflows run through. Under a policy, it gives each member's measures."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple, Protocol, Self

import numpy as np
import xarray as xr

from climres.core.compiled import Bools, Floats, Ints
from climres.model.ensembles.futures import SchemeChange
from climres.model.network.steps import Steps
from climres.model.reservoir.description import Demand, Hydropower, Reservoir
from climres.model.reservoir.economics import Economics, no_prices
from climres.model.reservoir.energy import ENERGIES
from climres.model.reservoir.events import COUNTED
from climres.model.reservoir.measures import measures
from climres.model.reservoir.plan import rations
from climres.model.reservoir.policy import Policy
from climres.model.reservoir.stages import (
    PLANNED_FAILURES,
    RESTRICTION_RATIO,
    Stage,
    counting_the_cut,
    held_to,
)


@dataclass(frozen=True)
class Scoring:
    """How runs are scored."""

    water_year_start: int = 10
    flood_threshold_hm3: float = np.nan
    weights: Mapping[str, float] = field(default_factory=dict)
    economics: Economics | None = None
    demands: Literal["own", "original"] = "own"
    """Whether a policy is held to its own demands, or to those before any cut."""
    reserve: Literal["own", "original"] = "own"
    """Whether it is held to its own flood reserve and minimum flow, or to the scheme's."""
    service: Literal["own", "original"] = "original"
    """Whether it is held to its own levels of service, or to the scheme's."""
    tallies_only: bool = False
    """Leaves out the indices of service, the values and the energy, which is quicker."""
    energy: bool = True

    def prices(self, purposes: Sequence[str]) -> Floats:
        return self.economics.prices(purposes) if self.economics else no_prices()

    def held(self, policy: Policy, scheme: "Scheme") -> Policy:
        """`policy`, whose own stages and hedging have the levels of service that it is held to."""
        if self.service == "own" or not scheme.stages:
            return policy
        stages = scheme.stages if policy.stage is None else held_to(policy.stage, scheme.stages)
        for name, rule in policy.hedging.items():
            stages = counting_the_cut(stages, name, rule.trigger_hm3, rule.ration)
        if stages == scheme.stages and policy.stage is None:
            return policy
        return replace(policy, stage=tuple(stages))

    def groups(self, scheme: "Scheme", policy: Policy) -> "MeasureGroups":
        """What is measured of `scheme` under `policy`."""
        planned = []
        if rations(scheme.demands, scheme.stages) or policy.hedging or policy.stage:
            planned.append(PLANNED_FAILURES)
        if any(stage.once_in_years for stage in (*scheme.stages, *(policy.stage or ()))):
            planned.append(RESTRICTION_RATIO)
        has_energy = self.energy and scheme.plants and not self.tallies_only
        return MeasureGroups(
            of_purposes=COUNTED if self.tallies_only else measures(self.prices(scheme.purposes)),
            planned=tuple(planned),
            energies=tuple(ENERGIES) if has_energy else (),
        )


class MeasureGroups(NamedTuple):
    of_purposes: tuple[str, ...]
    planned: tuple[str, ...]
    energies: tuple[str, ...]

    @property
    def names(self) -> tuple[str, ...]:
        return (*self.of_purposes, *self.planned, *self.energies)


class Operator(Protocol):
    """A scheme under a policy, laid out for some steps. A worker needs nothing else."""

    @property
    def purposes(self) -> list[str]: ...

    @property
    def names(self) -> tuple[str, ...]: ...

    @property
    def above_licence(self) -> list[str]:
        """The demands that ask the river for more in a year than their licence allows."""

    def measure(self, inflow_hm3: Floats) -> Floats:
        """Turn `inflow_hm3[member, site, step]` into `measured[member, purpose, name]`."""

    def storage_hm3(self, inflow_hm3: Floats) -> Floats:
        """What all the reservoirs hold at each month's end, by `[member, month]`."""

    def against_the_plan(self, inflow_hm3: Floats) -> tuple[Floats, Floats]:
        """Each purpose's planned reliability and each stage's share of the years, in the one run
        `inflow_hm3[site, step]`."""

    def is_sustained(self, inflow_hm3: Floats) -> bool:
        """Whether the mean of the one run `inflow_hm3[site, step]` pays for all that is used."""


class DraftTest(Protocol):
    """A scheme whose demands are all scaled together, laid out for some months."""

    @property
    def yearly_hm3(self) -> float:
        """What the demands draw at a scale of 1."""

    @property
    def licensed_hm3(self) -> float:
        """The yearly total at which the first demand reaches its licence. It may be infinite."""

    def is_sustained(self, inflow_hm3: Floats, scale: float) -> bool:
        """Whether the mean of the one run `inflow_hm3[site, month]` pays for all that is used."""

    def failing_months(self, inflow_hm3: Floats, scale: float) -> Bools:
        """The months of the one run `inflow_hm3[site, month]` in which any demand falls short."""

    def failing_years(self, inflow_hm3: Floats, scale: Floats, run_in_years: int) -> Ints:
        """How many years after the run-in have a failing month, in each of the runs
        `inflow_hm3[run, site, month]` at its own scale. The runs are whole years long."""


class Scheme(Protocol):
    """One reservoir, or a river network."""

    @property
    def demands(self) -> Sequence[Demand]:
        """The demands in order of priority."""

    @property
    def reservoirs(self) -> Mapping[str, Reservoir]:
        """The reservoirs by node. A lone reservoir's name is blank."""

    @property
    def stages(self) -> Sequence[Stage]: ...

    @property
    def plants(self) -> Sequence[Hydropower]: ...

    @property
    def purposes(self) -> list[str]: ...

    @property
    def totals(self) -> list[str]:
        """The purposes that are sums of others."""

    @property
    def has_minimum_flow(self) -> bool: ...

    def with_demands(self, demands: Sequence[Demand]) -> "Scheme":
        """The same scheme, with these demands in place of its own, one for one."""

    def resized(self, factor: float, steps: Steps) -> "Scheme":
        """The same scheme, with every capacity times `factor`.

        The full supply level moves. The minimum storage, the space for floods and the drought
        triggers keep their volumes. A larger reservoir starts with no more water, and a smaller
        one at most full.
        """

    def lowers_a_minimum_flow(self, policy: Policy) -> bool: ...

    def standing(self, month: int) -> "Scheme":
        """The scheme of one numbered month, with a typical year in place of each series."""

    def in_future(self, change: SchemeChange, steps: Steps) -> Self:
        """The scheme with the silt, growth and warming of one future."""

    def operator(self, policy: Policy, steps: Steps, scoring: Scoring) -> Operator: ...

    def draft_test(self, steps: Steps, last_month: int) -> DraftTest:
        """The scheme as it stands in the numbered `last_month`, without any restriction."""

    def indices(
        self, policy: Policy, inflow_hm3: Floats, steps: Steps, scoring: Scoring
    ) -> xr.Dataset:
        """Every index of the one run `inflow_hm3[site, step]`, by purpose, from its series."""
