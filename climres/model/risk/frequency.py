"""Flood frequency: distributions fitted to annual peaks, and floods for given return periods."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from climres.core.compiled import Floats
from climres.core.errors import (
    InputError,
    note,
    pass_on,
    require_known,
    require_positive,
    require_range,
    warn,
)
from climres.core.messages import Count
from climres.core.progress import tracked
from climres.model.risk.confidence import LONGEST_RESAMPLE, confidence_limits
from climres.model.risk.distribution import Distribution
from climres.model.risk.families import FAMILIES, METHODS, FitError, from_moments
from climres.model.risk.goodness import goodness
from climres.model.risk.moments import Moments
from climres.model.risk.skew import NATIONAL_SKEW_MSE, Skew

RETURN_PERIODS = (2, 5, 10, 25, 50, 100, 200, 500, 1000, 5000, 10000, 15000)
CONFIDENCE = 0.9
FEWEST_PEAKS = 10
MOST_PEAKS = 100_000
_FAR_BEYOND = 3


@dataclass(frozen=True)
class FloodFrequency:
    """Distributions fitted to annual peaks, as `flood_frequency` returns them.

    Attributes
    ----------
    fits : pandas.DataFrame
        A row for each distribution, with its `shape`, `location` and `scale`. A fit to peaks also
        has its tests and its `aic`, and the best comes first. A `note` says why a fit failed.
    quantiles : pandas.DataFrame
        For each `distribution` and `return_period_years`, the flood (`quantile`) in the peaks'
        unit. Its confidence limits `lower` and `upper`, and its `standard_error`, may be NaN.
    distributions : dict
        Those that could be fitted, by name, in the order of `fits`. Each has `cdf`, `sf`, `ppf`
        and `isf`, as a scipy distribution does.
    """

    fits: pd.DataFrame
    quantiles: pd.DataFrame
    distributions: dict[str, Distribution]

    def return_period(self, flow: float, distribution: str | None = None) -> float:
        """Give the mean time between years whose peak exceeds a flow.

        Parameters
        ----------
        flow
            In the peaks' unit.
        distribution
            One of `distributions`. By default, the first.

        Returns
        -------
        float
            Years; infinite beyond the distribution's upper bound.

        Examples
        --------
        >>> floods = flood_frequency(Moments(mean=400, sd=100), "normal")
        >>> round(floods.return_period(400))
        2
        """
        name = distribution or next(iter(self.distributions))
        require_known("fitted distribution", name, self.distributions)
        require_range("flow", flow)
        chance = float(self.distributions[name].sf(flow))
        return 1 / chance if chance else math.inf


def flood_frequency(
    peaks: "ArrayLike | Moments",
    distribution: str | Sequence[str] | None = None,
    method: str | None = None,
    *,
    return_periods: Sequence[float] = RETURN_PERIODS,
    confidence: float = CONFIDENCE,
    regional_skew: float | None = None,
    regional_skew_mse: float = NATIONAL_SKEW_MSE,
    adopted_skew: float | None = None,
    record_years: int | None = None,
    seed: int = 1,
) -> FloodFrequency:
    """Fit annual `peaks`, or their published `Moments`, with one distribution or with all.

    `method` is "lmoments" (the default for peaks), "moments" or "mle". The skews are those of the
    logarithms, for "log_pearson3". With moments, confidence limits need `record_years`.
    """
    names = [distribution] if isinstance(distribution, str) else list(distribution or FAMILIES)
    method = method or ("moments" if isinstance(peaks, Moments) else "lmoments")
    skew = Skew(regional_skew, regional_skew_mse, adopted_skew)
    _require_settings(names, method, return_periods, confidence, skew)
    _warn_of_unused_settings(peaks, confidence, skew, record_years)
    if skew.adopted is not None:
        skew = Skew(adopted=skew.adopted)
    floods: Floats | Moments
    if isinstance(peaks, Moments):
        _require_moments(peaks, method, record_years, skew)
        floods, years = peaks, record_years or 0
    else:
        floods = checked_peaks(peaks)
        years = floods.size
    if years > LONGEST_RESAMPLE:
        warn(
            "implausibly_long_record",
            "a record of {years:,} years is longer than any gauge's. Unless it is generated, "
            "check it: it makes the confidence limits narrow.",
            years=years,
        )

    fits, fitted = _fits(names, method, floods, years, skew)

    periods = np.array(return_periods, dtype=float)
    if years and periods.max() > _FAR_BEYOND * years:
        note(
            "extrapolated_floods",
            "return periods beyond about {limit_years:,} years far outrun the record of {years}. "
            "Those floods rest on the choice of distribution, which the confidence limits leave "
            "out.",
            limit_years=_FAR_BEYOND * years,
            years=Count(years, "year"),
        )
    tables = []
    for name in tracked("Fitting floods", list(fitted)):
        limits = confidence_limits(fitted[name], method, skew, years, 1 / periods, confidence, seed)
        columns = {
            "distribution": name,
            "method": method,
            "return_period_years": periods,
            "quantile": fitted[name].isf(1 / periods),
            **limits,
        }
        tables.append(pd.DataFrame(columns))
    return FloodFrequency(fits, pd.concat(tables, ignore_index=True), fitted)


def _fits(
    names: Sequence[str], method: str, floods: "Floats | Moments", years: int, skew: Skew
) -> tuple[pd.DataFrame, dict[str, Distribution]]:
    """The table of the fits, and the distributions that could be fitted, in its order."""
    sample = None if isinstance(floods, Moments) else floods
    rows: list[dict[str, object]] = []
    fitted, failures = {}, []
    for name in names:
        labels = {"distribution": name, "method": method}
        try:
            station = _fit(name, method, floods)
        except FitError as error:
            failures.append(error.message.at(f"{name} cannot be fitted by {method}"))
            rows.append({**labels, "note": str(error)})
            continue
        fitted[name] = skew.applied(station, _wet_years(floods, years))
        rows.append({**labels, **_description(fitted[name], station, sample)})
        if sample is not None and fitted[name].sf(sample.max()) == 0:
            warn(
                "upper_bound",
                f"the fitted {name} has an upper bound below the largest peak. Do not use it.",
            )
    if not fitted:
        raise InputError(failures[0])
    pass_on(replace(failure, severity="note") for failure in failures)
    fits = pd.DataFrame(rows)
    if sample is not None:
        fits = fits.sort_values("aic", kind="stable", ignore_index=True)
        fits.insert(2, "rank", fits["aic"].rank(method="first"))
    return fits, {name: fitted[name] for name in fits["distribution"] if name in fitted}


def _description(
    fitted: Distribution, station: Distribution, peaks: Floats | None
) -> dict[str, object]:
    """The parameters and tests of a fit. `station` is the fit before any other skew is applied."""
    columns: dict[str, object] = {
        **fitted.parameters(),
        "zero_share": fitted.zero_share,
        "note": "",
    }
    if fitted != station:
        columns["station_skew"] = station.parameters()["shape"]
    if peaks is not None:
        columns.update(goodness(fitted, peaks)._asdict(), aic=fitted.aic(peaks))
    return columns


def return_periods_table(frequency: FloodFrequency, flows: Sequence[float]) -> pd.DataFrame:
    """The return period of each flow, by each fitted distribution."""
    rows = [
        (name, flow, frequency.return_period(flow, name))
        for name in frequency.distributions
        for flow in flows
    ]
    return pd.DataFrame(rows, columns=["distribution", "flow", "return_period_years"])


def fit_all(floods: "Floats | Moments", method: str) -> dict[str, Distribution]:
    """Every distribution that can be fitted, without tests or confidence limits."""
    fitted = {}
    for name in FAMILIES:
        with suppress(FitError):
            fitted[name] = _fit(name, method, floods)
    return fitted


def _fit(name: str, method: str, floods: "Floats | Moments") -> Distribution:
    if isinstance(floods, Moments):
        return Distribution(name, from_moments(FAMILIES[name], floods))
    return Distribution.fit(name, method, floods)


def _wet_years(floods: "Floats | Moments", years: int) -> int:
    return years if isinstance(floods, Moments) else int(np.count_nonzero(floods))


def checked_peaks(peaks: ArrayLike) -> Floats:
    """The peaks without gaps, if a distribution can be fitted to them."""
    sample = np.asarray(peaks, dtype=float).ravel()
    sample = sample[~np.isnan(sample)]
    if sample.size > MOST_PEAKS:
        raise InputError(
            "too_large",
            "there are {peaks:,} peaks, beyond the limit of {most:,}. Give one a year, or give "
            "daily flows with their dates.",
            peaks=sample.size,
            most=MOST_PEAKS,
        )
    if (sample < 0).any() or np.isinf(sample).any():
        raise InputError(
            "negative_values",
            "a peak is negative or infinite. If that marks a gap, list it in missing.",
        )
    if (count := int(np.count_nonzero(sample))) < FEWEST_PEAKS:
        raise InputError(
            "short_record",
            "too few peaks: {peaks} above zero, where a flood distribution needs {fewest}.",
            peaks=count,
            fewest=FEWEST_PEAKS,
        )
    if np.ptp(sample[sample > 0]) == 0:
        raise InputError(
            "constant_series",
            "the series is constant: every peak is {peak:g}. Check the column.",
            peak=sample.max(),
        )
    return np.asarray(sample)


def return_period_risk(return_period_years: float, years: float) -> float:
    """Give the chance that a T-year event is exceeded at least once in n years.

    It is 1 − (1 − 1/T)^n, which takes the years as independent (Chow, Maidment and Mays 1988).

    Parameters
    ----------
    return_period_years
        T, at least 1.
    years
        n, such as a structure's design life.

    Returns
    -------
    float
        A chance from 0 to 1.

    Examples
    --------
    >>> round(return_period_risk(100, years=50), 3)
    0.395
    """
    require_range("return_period_years", return_period_years, 1)
    require_range("years", years, 0)
    return float(risk_over(1 / return_period_years, years))


def risk_over(annual_risk: ArrayLike, years: float) -> Floats:
    return np.asarray(-np.expm1(special.xlog1py(years, -np.asarray(annual_risk))))


def _require_settings(
    names: list[str], method: str, periods: Sequence[float], confidence: float, skew: Skew
) -> None:
    for name in names:
        require_known("distribution", name, FAMILIES)
    require_known("method", method, METHODS)
    if not len(periods) or not all(1 < period <= 1e9 for period in periods):
        raise InputError(
            "out_of_range", "a return period must be above 1 year, and at most a billion."
        )
    require_range("confidence", confidence, 0.5, 0.99)
    require_positive("regional_skew_mse", skew.regional_mse)
    for value in (skew.regional, skew.adopted):
        require_range("a skew", value or 0, -9, 9)
        if value is not None and "log_pearson3" not in names:
            raise InputError(
                "conflicting_keys",
                "a regional or adopted skew applies to log_pearson3 only, which is not fitted "
                "here. Choose that distribution, or remove the skew.",
            )


def _warn_of_unused_settings(
    peaks: "ArrayLike | Moments", confidence: float, skew: Skew, record_years: int | None
) -> None:
    if not isinstance(peaks, Moments):
        if record_years is not None:
            warn(
                "unused_key",
                "record_years has no effect: the peaks themselves give the record's length. "
                "Remove it.",
                key="record_years",
            )
    elif record_years is None and confidence != CONFIDENCE:
        warn(
            "unused_key",
            "confidence has no effect: published moments have no limits without record_years. "
            "Give record_years, or remove it.",
            key="confidence",
        )
    if skew.regional is not None and skew.adopted is not None:
        warn(
            "unused_key",
            "regional_skew has no effect: adopted_skew fixes the skew. Keep one of them.",
            key="regional_skew",
        )
    if skew.regional_mse != NATIONAL_SKEW_MSE:
        if skew.regional is None:
            warn(
                "unused_key",
                "regional_skew_mse has no effect without regional_skew. Remove it.",
                key="regional_skew_mse",
            )
        elif skew.adopted is not None:
            warn(
                "unused_key",
                "regional_skew_mse has no effect: adopted_skew fixes the skew. Remove it.",
                key="regional_skew_mse",
            )


def _require_moments(given: Moments, method: str, years: int | None, skew: Skew) -> None:
    require_positive("the mean of the peaks", given.mean)
    require_positive("the standard deviation of the peaks", given.sd)
    if method != "moments":
        raise InputError(
            "conflicting_keys", f"the method {method} needs the peaks themselves. Use moments."
        )
    if years is not None:
        require_range("record_years", years, FEWEST_PEAKS, MOST_PEAKS)
    elif skew.regional is not None:
        raise InputError(
            "missing_key", "regional_skew is weighed by the record's length. Give record_years."
        )
