"""A system run again with more or less supply and demand: limit states, sweeps and firm yield."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
import pandas as pd

from climres.core.compiled import Floats
from climres.core.progress import tracked
from climres.model.network.layout import Layout
from climres.model.network.reliability import SystemVariable, combinations, fit_state, largest_scale
from climres.model.network.simulation import Simulation

DEMAND = "total demand"


class ReliabilityAnalysis:
    """The variables are the inflow at each site that has one, and then the total demand.

    The system is run with each variable times each of the `multipliers`. For each mode of failure,
    a limit state is fitted to those runs, and tried on so many `samples` of the variables.
    """

    def __init__(
        self,
        present: Simulation,
        allowed_risk: Mapping[str, float],
        multipliers: Sequence[float],
        samples: int,
        seed: int,
    ):
        self.present = present
        self.allowed_risk = allowed_risk
        self.samples = samples
        self.seed = seed
        self._sites = np.flatnonzero(present.inflow.any(axis=0))
        self._known_risks: dict[tuple[float, ...], dict[str, float]] = {}

        days = present.layout.days
        self.variables = {
            f"inflow at {present.network.names[site]}": SystemVariable.of(
                present.inflow[:, site] / days
            )
            for site in self._sites
        }
        self.variables[DEMAND] = SystemVariable.of(present.demand.sum(axis=1) / days)

        rng = np.random.default_rng(seed)
        scales = combinations(multipliers, len(self.variables), rng)
        self.sampled_risks = pd.DataFrame(
            self._risks(*run) for run in tracked("Sampling the system's risks", list(scales))
        )
        means = scales * [variable.mean for variable in self.variables.values()]
        self.draws = np.array(
            [variable.draws(rng, samples) for variable in self.variables.values()]
        )
        self.states = {
            str(mode): fit_state(means, risks.to_numpy(), allowed_risk[str(mode)])
            for mode, risks in self.sampled_risks.items()
        }

    def risks(self, supply: float = 1, demand: float = 1) -> dict[str, float]:
        """By mode of failure, with every inflow times `supply` and every demand times `demand`."""
        return self._risks(*np.full(self._sites.size, supply), demand)

    def variable_fits(self) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "variable": name,
                "mean_hm3_per_day": variable.mean,
                "sd_hm3_per_day": variable.sd,
                "distribution": distribution.name,
                **tests._asdict(),
            }
            for name, variable in self.variables.items()
            for distribution, tests in variable.fits.items()
        )

    def correlograms(self) -> pd.DataFrame:
        rows = [
            (name, lag, correlation, variable.band, abs(correlation) <= variable.band)
            for name, variable in self.variables.items()
            for lag, correlation in enumerate(variable.correlogram, start=1)
        ]
        return pd.DataFrame(rows, columns=["variable", "lag", "correlation", "band", "independent"])

    def limit_states(self) -> pd.DataFrame:
        """Each mode's reliability as simulated, and by its limit state if it has one."""
        return pd.DataFrame(
            {"mode": mode, "simulated_reliability": 1 - self.risks()[mode], **self._fitted(mode)}
            for mode in self.states
        )

    def sweeps(self, multipliers: Sequence[float]) -> pd.DataFrame:
        """Each mode's reliability as the supply alone changes, and as the demand alone does."""
        rows = [
            (varied, multiplier, mode, 1 - risk)
            for varied in ("supply", "demand")
            for multiplier in sorted(multipliers)
            for mode, risk in self.risks(**{varied: multiplier}).items()
        ]
        return pd.DataFrame(rows, columns=["varied", "multiplier", "mode", "reliability"])

    def firm_yields(self, reliabilities: Sequence[float]) -> pd.DataFrame:
        """The largest demand in hm³ a year that is so reliable: simulated, and by limit state."""
        demand_hm3 = self.present.steps.annual_mean(self.present.demand).sum()
        supply_hm3 = self.present.steps.annual_mean(self.present.inflow).sum()
        most = supply_hm3 / demand_hm3
        rows = []
        modes = [mode for mode in self.states if mode != "flood"]
        for mode in tracked("Finding the firm yields", modes):
            state = self.states[mode]
            for wanted in sorted(reliabilities):
                simulated = largest_scale(partial(self._reliability, mode), wanted, most)
                by_index = np.nan
                if state is not None:
                    index = partial(state.reliability_index, self.draws)
                    by_index = largest_scale(index, wanted, most)
                rows.append((mode, wanted, demand_hm3 * simulated, demand_hm3 * by_index))
        columns = ["mode", "reliability", "firm_yield_hm3", "firm_yield_by_index_hm3"]
        return pd.DataFrame(rows, columns=columns)

    def _reliability(self, mode: str, demand_scale: float) -> float:
        """From full reservoirs, as a firm yield is defined."""
        layout = self.present.layout
        if np.array_equal(layout.initial, layout.started_full().initial):
            return 1 - self.risks(demand=demand_scale)[mode]
        return 1 - self._run(layout.started_full(), self.present.inflow, demand_scale).risks()[mode]

    def _run(self, layout: Layout, inflow: Floats, demand_scale: float) -> Simulation:
        present = self.present
        return Simulation(present.network, layout, present.steps, inflow, self.seed, demand_scale)

    def _risks(self, *scales: float) -> dict[str, float]:
        """With a scale for each variable. No run is made twice."""
        if scales not in self._known_risks:
            *inflow_scales, demand_scale = scales
            inflow = self.present.inflow.copy()
            inflow[:, self._sites] *= inflow_scales
            self._known_risks[scales] = self._run(self.present.layout, inflow, demand_scale).risks()
        return self._known_risks[scales]

    def _fitted(self, mode: str) -> dict[str, object]:
        """The columns that describe a mode's limit state, or say why it has none."""
        state = self.states[mode]
        if state is None:
            above = self.sampled_risks[mode].iloc[0] > self.allowed_risk[mode]
            side = "above" if above else "within"
            note = f"every run is {side} the allowed risk, so there is no limit state to fit."
            return {"reliability_index": np.nan, "note": note}
        index = state.reliability_index(self.draws)
        terms = ["constant", *(f"per hm3 a day of {name}" for name in self.variables)]
        return {
            "reliability_index": index,
            "note": "",
            "standard_error": np.sqrt(index * (1 - index) / self.samples),
            "r_squared": state.r_squared,
            "runs": state.runs,
            **dict(zip(terms, state.coefficients, strict=True)),
        }
