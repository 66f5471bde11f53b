"""Checks for series that can be read, yet cannot be right."""

import numpy as np
import pandas as pd

from climres.calendar import annual_mean, describe_months
from climres.errors import InputError, warn
from climres.gate.kinds import Kind
from climres.units import Unit

_DRIEST_YEAR_MM = 120
_WETTEST_YEAR_MM = 8000
_WETTEST_MONTH_MM = 9500
"""Just above the world record."""
_LEAST_RUNOFF_SHARE = 0.005


def check_series(series: "pd.Series[float]", kind: Kind, label: str, unit: Unit) -> None:
    """Refuse the impossible, and warn of the unlikely."""
    if kind.name == "temperature":
        _check_temperature(series, label, unit)
    elif kind.dimensions == ("depth",):
        _check_depth(series, label, unit)
    elif (negative := series < 0).any():
        warn(f"'{label}' is negative in {describe_months(series.index, negative)}.")


def check_runoff(precip_mm: "pd.Series[float]", flow_mm: "pd.Series[float]") -> None:
    """Warn of a flow that the precipitation cannot have given."""
    both = pd.concat([precip_mm, flow_mm], axis=1, sort=True).dropna()
    if len(both) < 12:
        return
    precip, flow = 12 * both.mean()
    if flow > precip:
        warn(
            f"The flow ({flow:,.0f} mm a year) is above the precipitation ({precip:,.0f} mm). "
            "Check area_km2 and both units. Otherwise the gauges miss snow or high ground, or "
            "water enters from outside the catchment."
        )
    elif flow < _LEAST_RUNOFF_SHARE * precip:
        warn(
            f"The flow ({flow:.2g} mm a year) is under {_LEAST_RUNOFF_SHARE:.1%} of the "
            f"precipitation ({precip:,.0f} mm). Check area_km2 and the flow's unit."
        )


def _check_temperature(series: "pd.Series[float]", label: str, unit: Unit) -> None:
    low, high = series.min(), series.max()
    if high > 50 or low < -80:
        cause = "If a value marks a gap, list it in the setting missing."
        if 200 < series.median() < 330:
            cause = 'The values look like kelvin: set unit = "K".'
        elif series.median() < -200:
            cause = 'The values look like °C: set unit = "degC".'
        elif 35 < series.median() < 100:
            cause = 'If the values are in °F, set unit = "degF".'
        raise InputError(
            f"'{label}', read as {unit.text}, gives monthly means of {low:.1f} to {high:.1f} °C, "
            f"which no place on Earth has. {cause}"
        )
    if high > 40:
        warn(f"'{label}' reaches a monthly mean of {high:.1f} °C. Are these maxima, or °F?")


def _check_depth(series: "pd.Series[float]", label: str, unit: Unit) -> None:
    yearly = annual_mean(series, series.index)
    if series.max() > _WETTEST_MONTH_MM:
        raise InputError(
            f"'{label}', read as {unit.text}, gives {series.max():,.0f} mm in "
            f"{series.idxmax():%Y-%m}, more than any month on record. Check the unit; if the "
            "value marks a gap, list it in the setting missing."
        )
    if np.isnan(yearly):
        return
    if yearly < _DRIEST_YEAR_MM:
        warn(
            f"'{label}', read as {unit.text}, gives only {yearly:.3g} mm a year. If the values are "
            'a daily rate and not monthly totals, set unit = "mm/day".'
        )
    elif yearly > _WETTEST_YEAR_MM:
        warn(
            f"'{label}', read as {unit.text}, gives {yearly:,.0f} mm a year. Are these monthly "
            "totals taken for a daily rate, or tenths of a millimetre?"
        )
