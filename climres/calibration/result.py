"""What a calibration found."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from climres.calibration.scores import skill
from climres.catchment.parameters import Parameters
from climres.compiled import Bools, Floats

PERIODS = ("calibration", "validation", "dry_years", "all")


@dataclass(frozen=True)
class Trial:
    """A simulated flow, and the months on which it is scored."""

    flow_mm: Floats
    scored: Bools
    band_mm: Floats | None = None
    """The 5% and 95% limits of each month's flow."""


@dataclass(frozen=True)
class Calibration:
    """A catchment model's `parameters`, its `skill`, and how sure the parameters are."""

    parameters: Parameters
    observed_mm: "pd.Series[float]"
    trials: Mapping[str, Trial]
    """By period: "calibration", "validation", "dry_years" and "all"."""
    history: Mapping[str, Floats] = field(default_factory=dict)
    """For each search, rows of (model runs, best loss)."""
    parameter_sets: Sequence[Parameters] = ()
    r_hat: float | None = None
    sensitivity: pd.DataFrame | None = None

    @property
    def skill(self) -> pd.DataFrame:
        """NSE, KGE, bias and the other scores, with a row for each period."""
        return skill_table(self.observed_mm.to_numpy(), self.trials)

    def sets_table(self) -> pd.DataFrame:
        """A row for each of the `parameter_sets`. A seasonal parameter has a column a month."""
        rows = [
            {
                f"{name}_{month}" if np.ndim(value) else name: number
                for name, value in parameters.values.items()
                for month, number in enumerate(np.atleast_1d(value), start=1)
            }
            for parameters in self.parameter_sets
        ]
        return pd.DataFrame(rows, index=range(1, len(rows) + 1))


def skill_table(observed: Floats, trials: Mapping[str, Trial]) -> pd.DataFrame:
    rows = {}
    for period in (period for period in PERIODS if period in trials):
        trial = trials[period]
        rows[period] = skill(observed[trial.scored], trial.flow_mm[trial.scored])
        rows[period]["band_coverage"] = np.nan
        if trial.band_mm is not None:
            inside = (trial.band_mm[0] <= observed) & (observed <= trial.band_mm[1])
            rows[period]["band_coverage"] = float(inside[trial.scored].mean())
    return pd.DataFrame.from_dict(rows, "index").rename_axis("period").astype({"months": int})


def skill_of_mean(calibrations: Sequence[Calibration]) -> pd.DataFrame:
    """The skill of the mean of several models' flows."""
    first = calibrations[0]
    trials = {
        period: Trial(np.mean([c.trials[period].flow_mm for c in calibrations], axis=0), t.scored)
        for period, t in first.trials.items()
    }
    return skill_table(first.observed_mm.to_numpy(), trials)
