"""What was read from each of a study's series, for the user to check."""

from functools import partial

import numpy as np
import pandas as pd

from climres.core.calendar import annual_mean, describe_span
from climres.core.display_units import DEPTH, FLOW, TEMPERATURE, VOLUME, display_system
from climres.core.errors import counted, listing
from climres.core.units import DAYS_PER_YEAR, discharge_m3s
from climres.io.readers.peaks import Peaks
from climres.io.validation.kinds import KINDS
from climres.io.validation.series import Reading
from climres.study.sources.files import Files

_FIRST_YEAR = 1000
"""Peaks without years are numbered from 1."""


def series_summary(files: Files) -> pd.DataFrame:
    """A row for each series: where it came from, its period, its gaps and its mean.

    A table that is no series, such as a survey, has a row without the last three.
    """
    rows = [
        {
            "series": key,
            "file": files.name(file),
            "column": reading.column,
            "read as": "; ".join([f"{reading.unit}, {reading.step}", *reading.notes]),
            "period": describe_span(reading.series.index),
            "gaps": int(reading.series.isna().sum()),
            "filled": int(reading.filled.sum()),
            "mean": _mean(reading, kind),
        }
        for key, file, kind, reading in files.series
    ]
    for file, peaks in files.peaks:
        row = {"series": "peaks", "file": files.name(file), **_peaks_summary(peaks)}
        if row not in rows:  # [flood] and [spillway] may read the same
            rows.append(row)
    rows += [
        {
            "series": key,
            "file": files.name(file),
            "column": listing(map(repr, read_as)),
            "read as": listing(read_as.values()),
            **dict.fromkeys(("period", "gaps", "filled", "mean"), ""),
        }
        for key, file, read_as in files.tables
    ]
    return pd.DataFrame(rows)


def _peaks_summary(peaks: Peaks) -> dict[str, object]:
    """The gaps are the years without a peak, between the first and the last."""
    unit = peaks.unit.text if peaks.unit else "the file's unit"
    years, period, gaps = peaks.values.index, counted(peaks.values.size, "peak"), 0
    if pd.api.types.is_integer_dtype(years) and years.min() > _FIRST_YEAR:
        period += f" of {years.min()} to {years.max()}"
        gaps = int(years.max() - years.min() + 1 - years.size)
    mean = f"{peaks.values.mean():,.1f} {unit if peaks.unit else ''}".strip()
    if display_system() == "us" and (unit_m3s := discharge_m3s(peaks.unit)):
        mean = FLOW.text(unit_m3s * peaks.values.mean(), ",.1f")
    return {
        "column": peaks.column,
        "read as": "; ".join([unit, *peaks.notes]),
        "period": period,
        "gaps": gaps,
        "filled": 0,
        "mean": mean,
    }


def _mean(reading: Reading, kind: str) -> str:
    series = reading.series
    quantities = {"depth": DEPTH, "temperature": TEMPERATURE, "volume": VOLUME}
    write = partial(quantities[KINDS[kind].dimension].text, spec=",.1f")
    if reading.by_day:
        return f"{write(DAYS_PER_YEAR * series.mean())} a year"
    yearly = annual_mean(series, series.index)
    if np.isnan(yearly):
        return f"{write(series.mean())}{'' if KINDS[kind].is_state else ' a month'}"
    return write(yearly / 12) if KINDS[kind].is_state else f"{write(yearly)} a year"
