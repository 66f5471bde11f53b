"""`[system.reliability]`: tests of the variables, sweeps, limit states and firm yield."""

import pandas as pd

from climres.errors import InputError
from climres.study.schema.system import ReliabilitySection
from climres.system.reliability_analysis import ReliabilityAnalysis
from climres.system.simulation import Simulation


def reliability_tables(
    present: Simulation, section: ReliabilitySection, allowed: dict[str, float], seed: int
) -> dict[str, pd.DataFrame]:
    if not present.demand.any():
        raise InputError("reliability: it needs a demand.")
    analysis = ReliabilityAnalysis(present, allowed, section.multipliers, section.samples, seed)
    return {
        "system_variables": analysis.variable_fits(),
        "correlogram": analysis.correlograms(),
        "limit_states": analysis.limit_states(),
        "system_sweeps": analysis.sweeps(section.sweep),
        "system_firm_yield": analysis.firm_yields(section.reliabilities),
    }
