"""How a river system serves its demands, and where it exceeds an allowed risk."""

from dataclasses import dataclass

import xarray as xr

from climres.core.compiled import Floats
from climres.features.reservoir.facts import Energy
from climres.model.ensembles.runs import STANDARD
from climres.model.network.simulation import WHOLE
from climres.model.reservoir.turbines import takes_spill
from climres.report.inflow_facts import totals_by_run
from climres.report.rows import where
from climres.report.scenarios import Compared, RunsByScenario, is_below
from climres.study.outcome import SystemRun


@dataclass(frozen=True)
class Worst:
    """The demands that get the least share of what they ask for, in one scenario."""

    scenario: str
    demands: list[str]
    share: float


@dataclass(frozen=True)
class Deliveries:
    whole: Compared
    """The share of all the demands together."""
    worst: list[Worst]
    """Who fares worst in the present and in the futures, where anything falls short."""


@dataclass(frozen=True)
class Excess:
    """The runs of one scenario in which a mode fails more often than is allowed."""

    scenario: str
    runs: int
    of_runs: int
    highest_risk: float


@dataclass(frozen=True)
class Mode:
    name: str
    allowed_risk: float
    excesses: list[Excess]


def deliveries(system: SystemRun, indices: xr.Dataset) -> Deliveries:
    scenarios = RunsByScenario(system.runs)
    volume = indices["volume_reliability"].sel(policy=STANDARD)
    names = [demand.name for _, demand in system.present.network.demands]
    by_demand: Floats = volume.sel(purpose=names).values.T

    def worst_in(scenario: str) -> Worst:
        shares = [scenarios.value(values, scenario) for values in by_demand]
        least = min(shares)
        tied = [n for n, share in zip(names, shares, strict=True) if not is_below(least, share)]
        return Worst(scenario, tied, least)

    worst = [worst_in(scenarios.reference)]
    if scenarios.futures:
        worst.append(min(map(worst_in, scenarios.futures), key=lambda w: w.share))
    worst = [w for w in worst if is_below(w.share, 1) and len(names) > 1]
    return Deliveries(scenarios.compared(volume.sel(purpose=WHOLE).values), worst)


def failure_modes(system: SystemRun) -> list[Mode]:
    """Every mode that the system has, anywhere in it, over every run."""
    modes = []
    for name, rows in where(system.tables["failure_modes"], site=WHOLE).groupby("mode", sort=False):
        excesses = []
        for scenario, runs in rows.groupby("scenario", sort=False):
            if beyond := int((~runs["acceptable"]).sum()):
                excesses.append(Excess(str(scenario), beyond, len(runs), runs["risk"].max()))
        modes.append(Mode(str(name), rows["allowed_risk"].iloc[0], excesses))
    return modes


def energy(system: SystemRun) -> Energy | None:
    nodes, scenarios = system.present.network.nodes, RunsByScenario(system.runs)
    if not any(node.hydropower for node in nodes):
        return None
    return Energy(
        scenarios.compared(totals_by_run(system, "energy_gwh")),
        scenarios.value(totals_by_run(system, "firm_energy_gwh"), scenarios.reference),
        scenarios.value(totals_by_run(system, "secondary_energy_gwh"), scenarios.reference),
        [n.name for n in nodes if n.reservoir and n.hydropower and not takes_spill(n.hydropower)],
    )
