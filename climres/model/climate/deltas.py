"""Monthly changes between two windows of one climate-model run."""

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from climres.core.calendar import MONTH_NAMES, describe_span, month_starts
from climres.core.compiled import Floats, Ints
from climres.core.errors import InputError, listing, note, warn
from climres.core.messages import Count
from climres.model.climate.change import Change

MOST_PRECIP_CHANGE_PCT = 200.0
"""A nearly dry baseline month gives a wild ratio, so a rise is capped at three times."""
_MOST_MISSING = 0.1
_FEWEST_YEARS = 20
_MOST_RESCALING = 10.0


class Window(NamedTuple):
    """Calendar years, both included."""

    first: int
    last: int

    @classmethod
    def parse(cls, text: str) -> "Window":
        match = re.fullmatch(r"\s*(\d{4}) ?[-–:/] ?(\d{4})\s*", text)
        if not match or match[1] > match[2]:
            raise InputError(
                "wrong_period", f"'{text}' is not a span of years. Write it as 1971-2000."
            )
        return cls(int(match[1]), int(match[2]))

    @property
    def middle(self) -> int:
        return (self.first + self.last) // 2

    @property
    def months(self) -> pd.DatetimeIndex:
        return month_starts(np.arange(12 * self.first, 12 * self.last + 12))

    def __str__(self) -> str:
        return f"{self.first}-{self.last}"


def derive_change(
    scenario: str,
    temp_c: "pd.Series[float] | None",
    precip_rate: "pd.Series[float] | None",
    baseline: Window,
    future: Window,
) -> Change:
    """A difference for temperature, a ratio of rates for precipitation, ratios of deviations.

    Rates keep the length of a model's months out of it. The horizon is the future's middle year.
    """
    _warn_of_short_windows(baseline, future)
    changes: dict[str, Floats] = {}
    if temp_c is not None:
        before, after = (years_in(temp_c, window, "temperature") for window in (baseline, future))
        changes["temp_change_c"] = np.nanmean(after, axis=0) - np.nanmean(before, axis=0)
        changes["temp_variability_change_pct"] = _percent(_deviation(after), _deviation(before))
    if precip_rate is not None:
        rate = precip_rate.clip(lower=0)
        before, after = (years_in(rate, window, "precipitation") for window in (baseline, future))
        percent = _percent(np.nanmean(after, axis=0), np.nanmean(before, axis=0))
        if (capped := percent >= MOST_PRECIP_CHANGE_PCT).any():
            note(
                "capped_change",
                "the change in precipitation for {future} is capped at +{most_pct:g}% in "
                "{months}, where the baseline is so dry that the ratio means little.",
                future=future,
                most_pct=MOST_PRECIP_CHANGE_PCT,
                months=listing(np.array(MONTH_NAMES)[capped]),
            )
        changes["precip_change_pct"] = percent
        changes["precip_variability_change_pct"] = _percent(_deviation(after), _deviation(before))
    monthly: dict[str, Any] = {name: tuple(values.tolist()) for name, values in changes.items()}
    return Change(scenario, horizon=future.middle, **monthly)


def derive_flow_change(
    modelled: "pd.Series[float]", baseline: Window, future: Window, record_means: Floats
) -> Floats:
    """The change in per cent, from January to December, that a model's flows give a record.

    It is each calendar month's mean in the future over its mean in the baseline, so a constant
    bias drops out. The record has other seasons than the model, so all twelve are then scaled
    alike, until the record's yearly total changes as the model's does.
    """
    from scipy.optimize import brentq

    _warn_of_short_windows(baseline, future)
    before, after = (
        np.nanmean(years_in(modelled, window, "inflow"), axis=0).clip(min=0)
        for window in (baseline, future)
    )
    if not before.any():
        raise InputError(
            "no_inflow", f"it has no inflow in {baseline}, so there is no change to take."
        )
    yearly, recorded = after.sum() / before.sum(), record_means.clip(min=0)
    most = max(1 + MOST_PRECIP_CHANGE_PCT / 100, yearly)
    factors = 1 + _percent(after, before) / 100
    if (capped := factors >= 1 + MOST_PRECIP_CHANGE_PCT / 100).any():
        note(
            "capped_change",
            "the change for {future} is capped at +{most_pct:.0f}% in {months}, where the "
            "baseline is so dry that the ratio means little.",
            future=future,
            most_pct=100 * (most - 1),
            months=listing(np.array(MONTH_NAMES)[capped]),
        )

    def excess_hm3(scale: float) -> float:
        return float(recorded @ (np.minimum(scale * factors, most) - yearly))

    if excess_hm3(_MOST_RESCALING) < -1e-9 * recorded.sum():
        raise InputError(
            "mismatched_seasons",
            f"in {future} it is dry in the months in which the record is wet, so its change cannot "
            "be applied to the record. Check that both are of the same river.",
        )
    scale = _MOST_RESCALING
    if excess_hm3(scale) > 0:
        scale = brentq(excess_hm3, 0, scale, xtol=1e-14) if yearly else 0.0
    return np.asarray(100 * (np.minimum(scale * factors, most) - 1))


def _warn_of_short_windows(*windows: Window) -> None:
    if min(window.last - window.first for window in windows) + 1 < _FEWEST_YEARS:
        warn(
            "short_window",
            f"a window of under {_FEWEST_YEARS} years mixes much chance into the change. "
            "Choose a longer one.",
        )


def is_covered(window: Window, months: Ints) -> bool:
    """Whether a series with these months covers the window, or very nearly."""
    wanted = np.arange(12 * window.first, 12 * window.last + 12).reshape(-1, 12)
    return bool((~np.isin(wanted, months)).mean(axis=0).max() <= _MOST_MISSING)


def years_in(series: "pd.Series[float]", window: Window, name: str) -> Floats:
    """`values[year, month]` of a window that the series covers, or very nearly."""
    values = series.reindex(window.months).to_numpy(float).reshape(-1, 12)
    missing = int(np.isnan(values).sum())
    if np.isnan(values).mean(axis=0).max() > _MOST_MISSING:
        held = series.dropna().index
        span = f"covers {describe_span(held)}" if held.size else "has no values at this place"
        raise InputError(
            "window_not_covered",
            "its {name} {span}, and lacks {missing} of the window {window}. Add the other files "
            "of the run, the historical ones too, or choose another window.",
            name=name,
            span=span,
            missing=Count(missing, "month"),
            window=window,
        )
    if missing:
        warn(
            "gap_in_window",
            "its {name} lacks {missing} of {window}; the rest were used. Check that no file is "
            "missing.",
            name=name,
            missing=Count(missing, "month"),
            window=window,
        )
    return values


def _deviation(values: Floats) -> Floats:
    deviation = np.nanstd(values, axis=0)
    steady = deviation <= 1e-9 * np.nanmax(np.abs(values), axis=0)
    return np.where(steady, 0, deviation * np.sqrt(len(values) / max(len(values) - 1, 1)))


def _percent(after: Floats, before: Floats) -> Floats:
    ratio = np.where(
        before > 0, after / np.where(before > 0, before, 1), np.where(after, np.inf, 1)
    )
    return np.asarray(np.minimum(100 * (ratio - 1), MOST_PRECIP_CHANGE_PCT))
