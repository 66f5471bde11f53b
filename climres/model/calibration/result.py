"""What a calibration found."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from html import escape

import numpy as np
import pandas as pd

from climres.core.compiled import Bools, Floats
from climres.model.calibration.scores import skill
from climres.model.catchment.parameters import Parameters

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
    """A catchment model's `parameters`, its `skill`, and how sure the parameters are.

    `calibrate` returns it. The tests are the split-sample and the differential split-sample test
    of Klemeš (1986).

    Attributes
    ----------
    parameters
        The parameters in use, for `simulate`.
    observed_mm
        The recorded flow, in mm a month over the catchment.
    trials
        The simulated flow in mm a month, and the months on which it is scored, by period:
        "calibration", "validation", "dry_years" and "all". A test that was not made is left out.
    history
        For each search, rows of (model runs, best loss).
    parameter_sets
        Other parameters that fit the record, drawn by Markov chains if asked for.
    r_hat
        How well those chains agree: near 1 is good. None without `parameter_sets`.
    sensitivity
        Each parameter's share of the variance of the fit, if asked for.
    samples
        A row for each run that spotpy made in the fit that gave `parameters`: `objective`, then
        the searched parameters in their own units. `objective` is the misfit, such as 1 - KGE, so
        **lower is better** and 0 is perfect. A seasonal parameter has its yearly level, and the
        terms of its shape, such as `alpha_sine`. With `search="spotpy"` the best row is the fit;
        the hybrid search goes on from it. Empty where nothing was searched.

    Examples
    --------
    Find again the parameters that made a flow from an invented climate.

    >>> import climres
    >>> months = pd.period_range("2001-01", "2012-12", freq="M")
    >>> rain = pd.Series(np.random.default_rng(1).gamma(3, 30, months.size), months)
    >>> forcing = climres.make_forcing(rain, pd.Series(10.0, months), latitude=45)
    >>> truth = Parameters("gr2m", "oudin", {"x1_mm": 300, "x2": 0.9})
    >>> fit = climres.calibrate(forcing, climres.simulate(forcing, truth)["flow_mm"], "gr2m")
    >>> round(fit.parameters.values["x2"], 2), round(float(fit.skill["kge"]["validation"]), 2)
    (0.9, 1.0)
    """

    parameters: Parameters
    observed_mm: "pd.Series[float]"
    trials: Mapping[str, Trial]
    history: Mapping[str, Floats] = field(default_factory=dict)
    parameter_sets: Sequence[Parameters] = ()
    r_hat: float | None = None
    sensitivity: pd.DataFrame | None = None
    samples: pd.DataFrame = field(default_factory=pd.DataFrame)

    def __repr__(self) -> str:
        scores = ", ".join(f"{period} {kge:.2f}" for period, kge in self.skill["kge"].items())
        return f"<Calibration of {self.parameters.model}. KGE: {scores}>"

    def _repr_html_(self) -> str:
        """The parameters and the skill, for a notebook."""
        values = {
            name: ", ".join(f"{number:.4g}" for number in np.atleast_1d(value))
            for name, value in self.parameters.values.items()
        }
        rows = "".join(
            f"<tr><th>{escape(n)}</th><td>{text}</td></tr>" for n, text in values.items()
        )
        skill = self.skill[["months", "kge", "nse", "nse_log", "bias_pct"]]
        return (
            f"<p><b>Calibration of {escape(self.parameters.model)}</b>, with the PET method "
            f"{escape(self.parameters.pet)}</p><table>{rows}</table>"
            + skill.to_html(float_format="{:.2f}".format, border=0)
        )

    @property
    def skill(self) -> pd.DataFrame:
        """NSE, KGE, bias and the other scores, with a row for each period."""
        return skill_table(self.observed_mm.to_numpy(), self.trials)

    def sets_table(self) -> pd.DataFrame:
        """A row for each of the `parameter_sets`. A seasonal parameter has a column a month."""
        rows = []
        for parameters in self.parameter_sets:
            row = {}
            for name, value in parameters.values.items():
                for month, number in enumerate(np.atleast_1d(value), start=1):
                    column = f"{name}_{month}" if np.ndim(value) else name
                    row[column] = number
            rows.append(row)
        return pd.DataFrame(rows, index=range(1, len(rows) + 1))


def skill_table(observed: Floats, trials: Mapping[str, Trial]) -> pd.DataFrame:
    rows = {}
    for period in (period for period in PERIODS if period in trials):
        trial = trials[period]
        rows[period] = skill(observed[trial.scored], trial.flow_mm[trial.scored])
        rows[period]["band_coverage"] = np.nan
        if trial.band_mm is not None:
            low, high = trial.band_mm
            inside = (low <= observed) & (observed <= high)
            rows[period]["band_coverage"] = float(inside[trial.scored].mean())
    return pd.DataFrame.from_dict(rows, "index").rename_axis("period").astype({"months": int})


def skill_of_mean(calibrations: Sequence[Calibration]) -> pd.DataFrame:
    """The skill of the mean of several models' flows."""
    first = calibrations[0]
    trials = {}
    for period, trial in first.trials.items():
        flows = [calibration.trials[period].flow_mm for calibration in calibrations]
        trials[period] = Trial(np.mean(flows, axis=0), trial.scored)
    return skill_table(first.observed_mm.to_numpy(), trials)
