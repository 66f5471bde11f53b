"""A spillway against its floods: the risk, what it is sensitive to, and the verdict."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from climres.core.compiled import Floats
from climres.core.errors import listing, warn
from climres.core.progress import tracked
from climres.model.risk.distribution import Distribution
from climres.model.risk.frequency import FloodFrequency, fit_all, risk_over
from climres.model.risk.moments import Moments
from climres.model.risk.spillway import METHODS, Overtopping, Spillway
from climres.model.risk.verdict import Standard

DAMPING_FACTORS = (0.7, 0.8, 0.9, 1.0)


def distribution_to_use(frequency: FloodFrequency, preferred: str, insist: bool) -> str:
    """`preferred`, or if that has an upper bound, the best without one, unless you `insist`.

    A fitted upper bound would make any spillway beyond it look perfectly safe.
    """
    unbounded = [name for name, fitted in frequency.distributions.items() if not fitted.is_bounded]
    if preferred in unbounded:
        return preferred
    if unbounded and not insist:
        return unbounded[0]
    warn(
        "upper_bound",
        f"the fitted {preferred} has an upper bound, so it may understate the risk. "
        "Compare the risks under a distribution without one.",
    )
    return preferred


def every_distribution(
    frequency: FloodFrequency, floods: "Floats | Moments", method: str
) -> dict[str, Distribution]:
    """The distributions of `frequency`, and after them every other that can be fitted."""
    distributions = dict(frequency.distributions)
    for name, fitted in fit_all(floods, method).items():
        distributions.setdefault(name, fitted)
    return distributions


def warn_of_poor_fit(frequency: FloodFrequency, in_use: str, plausible: list[str]) -> None:
    """Warn where the distribution in use fits the peaks badly. Moments cannot be tested."""
    if in_use not in plausible:
        warn(
            "implausible_distribution",
            "{in_use} fits the peaks far worse than {plausible}. Choose another distribution, or "
            "leave that key out.",
            in_use=in_use,
            plausible=listing(plausible),
            key="distribution",
        )
    if frequency.fits.set_index("distribution").loc[in_use, "ks_verdict"] == "rejected":
        warn(
            "rejected_distribution",
            f"the Kolmogorov-Smirnov test rejects {in_use}, so its risks are "
            "doubtful. Look for outliers, or for floods of two kinds.",
        )


@dataclass(frozen=True)
class SpillwayAssessment:
    """The tables of a spillway's yearly risk, each with rows for every number of gates shut."""

    spillway: Spillway
    standard: Standard
    distributions: dict[str, Distribution]
    """All that can be fitted, whether or not they count in the verdict."""
    plausible: list[str]

    @property
    def overtopping(self) -> Overtopping:
        """The overtopping risk under the distribution in use."""
        return self.standard.overtopping

    @property
    def capacities_m3s(self) -> Floats:
        """The spillway's capacity with 0, 1, ... gates shut."""
        return self.spillway.design_discharge_m3s * self.spillway.open_shares()

    def risks(self, design_life_years: float) -> pd.DataFrame:
        """The risk by each method, in a year and over the design life."""
        table = self._risks_by_method(self.spillway.design_discharge_m3s)
        table["life_risk"] = risk_over(table["risk"], design_life_years)
        table["capacity_m3s"] = self.capacities_m3s[table["gates_closed"]]
        for row in table[table["note"] != ""].to_dict("records"):
            warn(
                "doubtful_estimate",
                f"{row['method']} with {row['gates_closed']} shut {row['note']} "
                "Compare the other methods.",
            )
        return table[
            ["gates_closed", "method", "risk", "beta", "life_risk", "capacity_m3s", "note"]
        ]

    def sensitivity(
        self, flood_growth_pct: Sequence[float], return_periods: Sequence[float]
    ) -> pd.DataFrame:
        """The risks with larger floods, other damping, or a spillway built for another flood."""
        design_m3s = self.spillway.design_discharge_m3s
        # Larger floods, or less damping, act exactly as a smaller capacity does.
        capacities = {}
        for growth in flood_growth_pct:
            capacities["flood_growth_pct", growth] = design_m3s / (1 + growth / 100)
        for factor in DAMPING_FACTORS:
            capacities["damping_factor", factor] = (
                design_m3s * self.overtopping.damping_factor / factor
            )
        for period in return_periods:
            flood_m3s = float(self.overtopping.flood.isf(1 / period))
            if flood_m3s > 0:
                capacities["design_return_period_years", period] = flood_m3s
        tables = {
            case: self._risks_by_method(capacities[case])
            for case in tracked("Weighing the spillway's risk", list(capacities))
        }
        return pd.concat(tables, names=["varied", "value", "row"]).droplevel("row").reset_index()

    def by_distribution(self) -> pd.DataFrame:
        """The evidence for the verdict. A distribution that does not count in it has no margin."""
        rows = []
        for name, fitted in self.distributions.items():
            counts = name in self.standard.distributions
            for shut, capacity in enumerate(self.capacities_m3s):
                with_margin = self.standard.risk_with_margin(name, capacity) if counts else np.nan
                rows.append(
                    {
                        "distribution": name,
                        "gates_closed": shut,
                        "risk": self.overtopping.integrated(fitted, capacity),
                        "plausible": name in self.plausible,
                        "in_verdict": counts,
                        "sampling_margin": self.standard.margins.get(name, np.nan),
                        "risk_with_margin": with_margin,
                    }
                )
        return pd.DataFrame(rows)

    def verdicts(self) -> pd.DataFrame:
        capacities = self.capacities_m3s
        return pd.DataFrame(
            {
                "gates_closed": range(capacities.size),
                "capacity_m3s": capacities,
                "target_risk": self.standard.target_risk,
                "verdict": [self.standard.verdict(capacity).value for capacity in capacities],
            }
        )

    def _risks_by_method(self, capacity_m3s: float) -> pd.DataFrame:
        """The risks of a spillway that has this capacity with every gate open."""
        rows = []
        for shut, share in enumerate(self.spillway.open_shares()):
            for method in METHODS:
                estimate = self.overtopping.risk(capacity_m3s * share, method)
                rows.append((shut, method, estimate.risk, estimate.beta, estimate.note))
        return pd.DataFrame(rows, columns=["gates_closed", "method", "risk", "beta", "note"])
