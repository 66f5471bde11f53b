"""Reading what an operator recorded of a reservoir: its releases and its storage."""

import numpy as np
import pandas as pd
import xarray as xr

from climres.core.calendar import as_monthly, describe_months, month_numbers
from climres.core.errors import InputError, located, note
from climres.core.messages import Key
from climres.io.validation.sample import SeriesSample
from climres.study.checks.unused.warning import not_used
from climres.study.keys.reservoir import ReservoirSection
from climres.study.keys.system import NodeSection, SystemSection
from climres.study.river.sites import Sites
from climres.study.sources.files import Files


def read_recorded(
    section: ReservoirSection | NodeSection, place: str, files: Files, months: np.ndarray
) -> xr.Dataset | None:
    """`release` and `storage` in the `months`. One that is not given is all gaps.

    `release_rounding` and `storage_rounding` say how finely each month was recorded.
    """
    sources = {"release": section.recorded_release, "storage": section.recorded_storage}
    series = {}
    for name, source in sources.items():
        if source:
            key = f"{place}.recorded_{name}"
            reading = files.read(Key(key), source, name)
            series[name] = as_monthly(reading.series).reindex(time=months)
            if series[name].isnull().all():
                raise InputError(
                    "no_overlap", f"{key} does not overlap the inflow. Check its dates."
                )
            with located(Key(key)), located(source.file):
                reading.refuse_negative(months)
            series[f"{name}_rounding"] = _rounding(reading.written, months)
            outside = reading.series.notna().to_numpy() & ~reading.series.index.isin(months)
            if outside.any():
                note(
                    "record_outside_inflow",
                    "{key} has {months} outside the inflow's record, which are not used.",
                    key=key,
                    months=describe_months(reading.series.index, outside),
                )
    if not series:
        return None
    unknown = xr.full_like(next(iter(series.values())), np.nan, float)
    names = [*sources, *(f"{name}_rounding" for name in sources)]
    return xr.Dataset(dict.fromkeys(names, unknown) | series)


def _rounding(written: SeriesSample, months: np.ndarray) -> xr.DataArray:
    by_month = pd.Series(written.rounding).groupby(written.month)
    hm3 = by_month.max() if written.kind.is_state else by_month.sum()
    return xr.DataArray(hm3.reindex(month_numbers(months)).to_numpy(), {"time": months})


def read_recorded_nodes(
    section: SystemSection, files: Files, sites: Sites
) -> dict[str, xr.Dataset]:
    """The recorded release and storage of each reservoir that has them, by its name."""
    records = {}
    for node in section.node:
        place = f"node '{node.name}'"
        keys = [key for key in ("recorded_release", "recorded_storage") if getattr(node, key)]
        if keys and not node.is_a_reservoir:
            raise InputError(
                "missing_key", f"{place}: {keys[0]} is for a reservoir, which needs capacity_hm3."
            )
        if sites.generated or sites.supplied:
            reason = "the system does not run on the recorded years, so no month can be compared."
            not_used(place, node, *keys, because=reason)
        elif record := read_recorded(node, place, files, sites.steps.months):
            records[node.name] = record
    return records
