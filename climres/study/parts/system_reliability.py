"""`[system.reliability]`: tests of the variables, sweeps, limit states and firm yield."""

from functools import cache, partial

import numpy as np
import pandas as pd

from climres.errors import InputError
from climres.progress import tracked
from climres.study.schema.system import ReliabilitySection
from climres.system.reliability import LinearState, Variable, combinations, fit_state, largest_scale
from climres.system.simulation import Simulation

DEMAND = "total demand"


def reliability_tables(
    present: Simulation, section: ReliabilitySection, allowed: dict[str, float], seed: int
) -> dict[str, pd.DataFrame]:
    if not present.demand.any():
        raise InputError("reliability: it needs a demand.")
    wet, days, rng = (
        np.flatnonzero(present.inflow.any(axis=0)),
        present.layout.days,
        np.random.default_rng(seed),
    )
    variables = {
        f"inflow at {present.network.names[n]}": Variable.of(present.inflow[:, n] / days)
        for n in wet
    }
    variables[DEMAND] = Variable.of(present.demand.sum(axis=1) / days)

    @cache
    def risks(*scales: float) -> dict[str, float]:
        inflow = present.inflow.copy()
        inflow[:, wet] *= scales[:-1]
        return Simulation(
            present.network, present.layout, present.steps, inflow, seed, scales[-1]
        ).risks()

    def scaled(supply: float, demand: float) -> dict[str, float]:
        return risks(*[supply] * wet.size, demand)

    scales = combinations(section.multipliers, len(variables), rng)
    runs = pd.DataFrame(risks(*row) for row in tracked("Sampling the system's risks", list(scales)))
    means = scales * [variable.mean for variable in variables.values()]
    draws = np.array([variable.draws(rng, section.samples) for variable in variables.values()])
    states = {
        str(mode): fit_state(means, runs[mode].to_numpy(), allowed[str(mode)]) for mode in runs
    }

    limits = []
    for mode, state in states.items():
        row: dict[str, object] = {
            "mode": mode,
            "simulated_reliability": 1 - scaled(1, 1)[mode],
            "reliability_index": np.nan,
        }
        if state is None:
            side = "above" if runs[mode].iloc[0] > allowed[mode] else "within"
            row["note"] = (
                f"every run is {side} the allowed risk, so there is no limit state to fit."
            )
        else:
            index = state.reliability_index(draws)
            row |= {
                "reliability_index": index,
                "note": "",
                "standard_error": np.sqrt(index * (1 - index) / section.samples),
            }
            row |= {"r_squared": state.r_squared, "runs": state.runs}
            row |= zip(
                ("constant", *(f"per hm3 a day of {name}" for name in variables)),
                state.coefficients,
                strict=True,
            )
        limits.append(row)
    sweeps = [
        (varied, scale, mode, 1 - risk)
        for varied in ("supply", "demand")
        for scale in sorted(section.sweep)
        for mode, risk in (scaled(scale, 1) if varied == "supply" else scaled(1, scale)).items()
    ]
    demand, supply = present.demand.sum() / present.years, present.inflow.sum() / present.years

    def firm(mode: str, state: LinearState | None, wanted: float) -> tuple[float, float]:
        simulated = largest_scale(lambda scale: 1 - scaled(1, scale)[mode], wanted, supply / demand)
        by_index = (
            largest_scale(partial(state.reliability_index, draws), wanted, supply / demand)
            if state
            else np.nan
        )
        return demand * simulated, demand * by_index

    yields = [
        (mode, wanted, *firm(mode, states[mode], wanted))
        for mode in tracked("Finding the firm yields", [mode for mode in states if mode != "flood"])
        for wanted in sorted(section.reliabilities)
    ]
    return _variable_tables(variables) | {
        "limit_states": pd.DataFrame(limits),
        "system_sweeps": pd.DataFrame(
            sweeps, columns=["varied", "multiplier", "mode", "reliability"]
        ),
        "system_firm_yield": pd.DataFrame(
            yields, columns=["mode", "reliability", "firm_yield_hm3", "firm_yield_by_index_hm3"]
        ),
    }


def _variable_tables(variables: dict[str, Variable]) -> dict[str, pd.DataFrame]:
    fits = [
        {
            "variable": name,
            "mean_hm3_per_day": v.mean,
            "sd_hm3_per_day": v.sd,
            "distribution": law.name,
        }
        | test._asdict()
        for name, v in variables.items()
        for law, test in v.fits.items()
    ]
    lags = [
        (name, lag, r, v.band, abs(r) <= v.band)
        for name, v in variables.items()
        for lag, r in enumerate(v.correlogram, start=1)
    ]
    return {
        "system_variables": pd.DataFrame(fits),
        "correlogram": pd.DataFrame(
            lags, columns=["variable", "lag", "correlation", "band", "independent"]
        ),
    }
