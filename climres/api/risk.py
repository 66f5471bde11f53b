"""Flood frequency and reliability methods as plain functions."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from climres.api.arguments import checked
from climres.core.errors import InputError, listing, require_number
from climres.io.validation.datasets import annual_peaks, correlation_by_name
from climres.model.risk import frequency, reliability
from climres.model.risk.frequency import FloodFrequency
from climres.model.risk.limit_state import Correlation, Estimate
from climres.model.risk.moments import Moments
from climres.model.risk.skew import NATIONAL_SKEW_MSE


@checked
def flood_frequency(
    peaks: "ArrayLike | Moments",
    distribution: str | Sequence[str] | None = None,
    method: str | None = None,
    *,
    return_periods: Sequence[float] = frequency.RETURN_PERIODS,
    confidence: float = frequency.CONFIDENCE,
    regional_skew: float | None = None,
    regional_skew_mse: float = NATIONAL_SKEW_MSE,
    adopted_skew: float | None = None,
    record_years: int | None = None,
    seed: int = 1,
) -> FloodFrequency:
    """Fit distributions to annual flood peaks, and give the floods of given return periods.

    Parameters
    ----------
    peaks
        One station's annual peaks, in any one unit; or their published `Moments`.
    distribution
        One or more of "normal", "lognormal", "gumbel", "gev", "gamma", "pearson3" and
        "log_pearson3". By default, all.
    method
        "lmoments" (Hosking 1990; the default for peaks), "moments" or "mle".
    return_periods
        In years.
    confidence
        The confidence level of the limits, as a share.
    regional_skew, regional_skew_mse, adopted_skew
        Skews of the logarithms, for "log_pearson3", as in Bulletin 17B.
    record_years
        The record behind published moments, which the limits need.
    seed
        The seed of the resampling for the limits.

    Returns
    -------
    FloodFrequency
        The `fits`, best first, and their `quantiles` in the unit of the peaks.

    Examples
    --------
    >>> floods = flood_frequency(Moments(704, 211), "gumbel", return_periods=[100])
    >>> round(floods.quantiles["quantile"].item())
    1366
    """
    if isinstance(peaks, Moments):
        for name, moment in peaks._asdict().items():
            require_number(f"the {name} of the peaks", moment)
    return frequency.flood_frequency(
        peaks if isinstance(peaks, Moments) else annual_peaks(peaks),
        distribution,
        method,
        return_periods=return_periods,
        confidence=confidence,
        regional_skew=regional_skew,
        regional_skew_mse=regional_skew_mse,
        adopted_skew=adopted_skew,
        record_years=record_years,
        seed=seed,
    )


@checked
def failure_risk(
    limit_state: Callable[..., Any],
    variables: Mapping[str, Any],
    method: str = "form",
    *,
    correlation: "Correlation | None" = None,
    samples: int = 100_000,
    seed: int = 1,
) -> Estimate:
    """Give the chance that a limit state, such as capacity less load, is negative.

    Parameters
    ----------
    limit_state
        A function of the variables by name, which takes arrays.
    variables
        By name, a scipy distribution or a number.
    method
        "form", "sorm", "monte_carlo", "integration" or another of the manual's methods.
    correlation
        Pearson's coefficients: `{("a", "b"): 0.5}`; a table labelled by the variables; or a plain
        matrix in their order.
    samples, seed
        For the methods that draw.

    Returns
    -------
    Estimate
        The `risk` and its `beta`. A method that doubts its result warns; one that has none gives
        NaN, and its `note` says why.

    Examples
    --------
    >>> from scipy import stats
    >>> variables = {"capacity": stats.norm(10, 3), "load": stats.norm(0, 4)}
    >>> round(failure_risk(lambda capacity, load: capacity - load, variables).beta, 3)
    2.0
    """
    _check_limit_state(limit_state, variables)
    correlation = correlation_by_name(correlation, list(variables))
    return reliability.failure_risk(
        limit_state, variables, method, correlation=correlation, samples=samples, seed=seed
    )


@checked
def compare_methods(
    limit_state: Callable[..., Any],
    variables: Mapping[str, Any],
    methods: Sequence[str] = tuple(reliability.METHODS),
    *,
    correlation: "Correlation | None" = None,
    samples: int = 100_000,
    seed: int = 1,
) -> pd.DataFrame:
    """Give `failure_risk` by several methods, side by side.

    Parameters
    ----------
    limit_state, variables, correlation, samples, seed
        As for `failure_risk`.
    methods
        By default, all.

    Returns
    -------
    pandas.DataFrame
        For each method, its `risk`, `beta`, `standard_error` and `note`.
    """
    if not methods:
        raise InputError(
            "wrong_length", "methods is empty. Name one or more, or leave it out for all."
        )
    _check_limit_state(limit_state, variables)
    correlation = correlation_by_name(correlation, list(variables))
    return reliability.compare_methods(
        limit_state, variables, methods, correlation=correlation, samples=samples, seed=seed
    )


def _check_limit_state(limit_state: Any, variables: Mapping[str, Any]) -> None:
    """Require a function that takes the variables by name, and gives a margin, not a bool."""
    if not inspect.isfunction(limit_state):
        return
    try:
        inspect.signature(limit_state).bind(**variables)
    except TypeError as error:
        raise InputError(
            "invalid_limit_state",
            f"the limit state must take the variables {listing(variables)} by name: {error}.",
        ) from None
    try:
        medians = {
            name: np.array([law.median()]) if hasattr(law, "median") else law
            for name, law in variables.items()
        }
        with np.errstate(all="ignore"):
            margin = np.asarray(limit_state(**medians))
    except (TypeError, ValueError, ArithmeticError):
        return  # the methods themselves say what is wrong with a variable
    if margin.dtype == bool:
        raise InputError(
            "invalid_limit_state",
            "the limit state gives True or False. It must give a margin that is negative in "
            "failure: capacity - load, not capacity > load.",
        )
