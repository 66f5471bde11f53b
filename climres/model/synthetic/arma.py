"""AR, ARMA and ARMAX models of the monthly scores, fitted by statsmodels.

    z[t] = sum phi[k] z[t-k] + e[t] + sum theta[k] e[t-k] + sum b[k] u[t-k]

z and u are standard scores of logarithms, so no flow is negative. Of the stationary orders, the one
with the least AIC is taken.
"""

import warnings
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from climres.core.compiled import Floats
from climres.model.risk.moments import serial
from climres.model.synthetic.marginals import Marginals
from climres.model.synthetic.source import WARMUP_YEARS, NotApplicableError, Request, SourceRecord

_LONGEST_LAG = 3
_DRIVER_LAGS = 2
_CHECKED_LAGS = 12


class Arma(NamedTuple):
    aic: float
    phi: Floats
    theta: Floats
    b: Floats
    residuals: Floats


def ar(source: SourceRecord, request: Request) -> Floats:
    return _generate(source, request, [(1, 0), (2, 0), (3, 0)], None)


def arma(source: SourceRecord, request: Request) -> Floats:
    return _generate(source, request, [(1, 1), (2, 1), (1, 2), (2, 2)], None)


def armax(source: SourceRecord, request: Request) -> Floats:
    """ARMA with a driver, whose future is its own complete years, drawn at random."""
    if source.driver is None or np.isfinite(source.driver.sum(axis=1)).sum() < 5:
        raise NotApplicableError(
            "generator_not_applicable", "it needs five years of a driver, such as precipitation."
        )
    driver = Marginals.from_record(source.driver, 0).scores(source.driver)
    return _generate(source, request, [(1, 0), (2, 0), (1, 1), (2, 1)], driver)


def fit(z: Floats, p: int, q: int, driver: Floats | None = None) -> Arma | None:
    """A regression on the past, with moving-average errors. None if it is not stationary."""
    from statsmodels.tsa.statespace.sarimax import SARIMAX

    def lagged(x: Floats, lag: int) -> Floats:
        return np.append(np.full(lag, np.nan), x[: x.size - lag])

    past = [lagged(z, lag) for lag in range(1, _LONGEST_LAG + 1)]
    exogenous = [] if driver is None else [lagged(driver, lag) for lag in range(_DRIVER_LAGS)]
    usable = np.isfinite(z + sum(past + exogenous))  # the same months for every order
    if usable.sum() < 36:
        raise NotApplicableError(
            "generator_not_applicable", "it needs 36 months that each follow three recorded ones."
        )
    terms = np.nan_to_num(np.column_stack(past[:p] + exogenous))
    start = np.linalg.lstsq(terms[usable], z[usable])[0]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        model = SARIMAX(np.where(usable, z, np.nan), terms, order=(0, 0, q), concentrate_scale=True)
        result = model.fit(np.append(start, np.zeros(q)), disp=False, cov_type="none", maxiter=200)
    phi, b, theta = np.split(result.params, [p, terms.shape[1]])
    if not np.isfinite(result.aic) or np.abs(np.roots(np.append(1, -phi))).max(initial=0) >= 1:
        return None
    return Arma(result.aic, phi, theta, b, np.where(usable, result.resid, np.nan))


def _generate(
    source: SourceRecord, request: Request, orders: Sequence[tuple[int, int]], driver: Floats | None
) -> Floats:
    from scipy.signal import lfilter

    marginals = Marginals.from_record(source.record, 0)
    if (key := f"arma {orders}") not in source.fitted:
        z = np.where(marginals.sd > 0, marginals.scores(source.record), 0 * source.record).ravel()
        fits = [fit(z, p, q, None if driver is None else driver.ravel()) for p, q in orders]
        source.fitted[key] = min(filter(None, fits), key=lambda model: model.aic, default=None)
    if not isinstance(best := source.fitted[key], Arma):
        raise NotApplicableError(
            "generator_not_applicable", "none of its orders gives a stationary model."
        )

    memory = np.append(1, -best.phi)
    moving = np.append(1, best.theta) * np.nanstd(best.residuals)
    scores = lfilter(moving, memory, request.noise())
    variance = np.sum(lfilter(moving, memory, np.eye(1, 5000)) ** 2)
    if driver is not None:
        years = driver[np.isfinite(driver.sum(axis=1))]
        years = years - years.mean(axis=0)
        drawn = request.rng.choice(years, (request.traces, WARMUP_YEARS + request.years))
        scores += lfilter(best.b, memory, drawn.reshape(request.traces, -1))
        variance += lfilter(best.b, memory, request.rng.choice(years, 2000).ravel()).var()
    scores /= np.sqrt(variance)  # so that each month keeps its deviation exactly
    band = 1.96 / np.sqrt(np.isfinite(best.residuals).sum())
    outside = sum(abs(serial(best.residuals, lag + 1)) > band for lag in range(_CHECKED_LAGS))
    request.notes.append(
        f"order ({best.phi.size}, {best.theta.size}); {outside} of {_CHECKED_LAGS} residual "
        "autocorrelations lie outside the 95% band"
    )
    return marginals.flows(request.kept(scores))
