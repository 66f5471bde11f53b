"""The gaps of a catchment's stations: filled from their neighbours, or else named."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from climres.core.calendar import describe_months, month_label, month_numbers
from climres.core.display_units import DEPTH, WARMING
from climres.core.errors import InputError, listing, located, warn
from climres.core.messages import Key
from climres.io.validation.series import longest_fill
from climres.model.climate.neighbours import FEWEST_YEARS, LEAST_CORRELATION, estimates
from climres.model.climate.stations import fill_gaps
from climres.study.keys.catchment import Station


class Fill(NamedTuple):
    """A row of filled.csv."""

    series: str
    month: str
    value: float
    from_stations: str
    r: float
    """The correlation of the best of those with this one."""
    unit: str
    key: str


class Gauge(NamedTuple):
    """One of several stations."""

    name: str
    source: Station
    weight: float


def filled_from_neighbours(
    table: pd.DataFrame, gauges: Mapping[str, Gauge], is_a_depth: bool
) -> tuple[pd.DataFrame, list[Fill]]:
    """`table` has a column for each of the `gauges`, by its key. Only measurements fill a gap."""
    filled, fills, time = table.copy(), [], table.index.to_numpy()
    months = [month_label(month) for month in month_numbers(time)]
    quantity, unit = (DEPTH, "mm") if is_a_depth else (WARMING, "degC")
    for key, gauge in gauges.items():
        if not gauge.weight or table[key].notna().all():
            continue
        others = table.drop(columns=key)
        names = np.array([gauges[other].name for other in gauges if other != key])
        estimated = estimates(table[key].to_numpy(), others.to_numpy().T, time, is_a_depth)
        bridged = table[key].isna().to_numpy() & np.isfinite(estimated.values)
        filled.loc[bridged, key] = estimated.values[bridged]
        for t in np.flatnonzero(bridged):
            value, weights = estimated.values[t], estimated.weights[:, t]
            used = "; ".join(names[weights > 0])
            fills.append(Fill(gauge.name, months[t], value, used, weights.max(), unit, key))
        if bridged.any():
            used = listing(repr(str(name)) for name in names[estimated.weights[:, bridged].any(1)])
            warn(
                "filled_from_neighbours",
                "{key}: '{name}' is filled from {used} in {months}. On the months that it has, "
                "that method errs by {error} (root mean square). Check the values in filled.csv.",
                key=key,
                name=gauge.name,
                used=used,
                months=describe_months(time, bridged),
                error=quantity(estimated.error),
            )
        with located(Key(key)):
            filled[key] = _filled_with_its_own_means(filled[key], gauge)
    return filled, fills


def _filled_with_its_own_means(series: "pd.Series[float]", gauge: Gauge) -> "pd.Series[float]":
    """Where the station sets fill_gaps, for the months that no neighbour could give."""
    inner = series.loc[series.first_valid_index() : series.last_valid_index()].copy()
    if (longest := longest_fill(gauge.source.fill_gaps)) and (gaps := inner.isna()).any():
        inner[:] = fill_gaps(inner.to_numpy(), inner.index, longest)
        warn(
            "gap_filled",
            f"'{gauge.name}': {describe_months(inner.index, gaps)} filled with the mean of that "
            "calendar month, as no neighbour can give them. "
            "Supply the values if you can.",
        )
    return inner.reindex(series.index)


def require_whole(table: pd.DataFrame, gauges: Mapping[str, Gauge], neighbours: bool) -> None:
    """Refuse a gap within the months that the weighted stations share, and name the station."""
    shared = table.dropna().index
    if shared.empty:
        raise InputError("no_overlap", "the stations have no month in common.")
    inner = table.loc[shared[0] : shared[-1]]
    lacking = [
        f"'{gauges[str(key)].name}' has no value in {describe_months(inner.index, values.isna())}"
        for key, values in inner.items()
        if values.isna().any()
    ]
    if not lacking:
        return
    why = "fill_from_neighbours is false, so no other station stands in"
    if neighbours:
        why = (
            f"No other station can stand in: it needs that month, {FEWEST_YEARS} years in common "
            f"and a correlation of {LEAST_CORRELATION}"
        )
    raise InputError(
        "gap_in_record",
        f"{listing(lacking, most=4)}. {why}. Supply the values, choose a period without gaps, or "
        "set fill_gaps for that station.",
    )
