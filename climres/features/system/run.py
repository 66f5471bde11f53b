"""`[system.reliability]`: tests of the variables, sweeps, limit states and firm yield."""

from dataclasses import dataclass
from functools import partial

from climres.core.errors import InputError, located
from climres.core.messages import Key
from climres.model.network.reliability_analysis import ReliabilityAnalysis
from climres.model.network.simulation import ALLOWED_RISKS
from climres.study.inputs import Inputs
from climres.study.keys.system import ReliabilitySection, SystemSection
from climres.study.outcome import FeatureResult, Job, Outcome


@dataclass
class SystemReliability(FeatureResult):
    """Its tables are all that it has."""


def prepare(inputs: Inputs) -> Job | None:
    system = inputs.study.system
    return partial(_run, system, system.reliability) if system and system.reliability else None


def _run(system: SystemSection, section: ReliabilitySection, outcome: Outcome) -> SystemReliability:
    if outcome.system is None or not outcome.system.present.demand.any():
        with located(Key("system")), located(Key("reliability")):
            raise InputError("no_demand", "it needs a demand.")
    allowed, seed = ALLOWED_RISKS | system.allowed_risk, outcome.study.seed
    analysis = ReliabilityAnalysis(
        outcome.system.present, allowed, section.multipliers, section.samples, seed
    )
    tables = {
        "system_variables": analysis.variable_fits(),
        "correlogram": analysis.correlograms(),
        "limit_states": analysis.limit_states(),
        "system_sweeps": analysis.sweeps(section.sweep),
        "system_firm_yield": analysis.firm_yields(section.reliabilities),
    }
    return SystemReliability(tables=tables)
