"""The outcome as one dataset of every series and index, as results.nc has it."""

import re

import pandas as pd
import xarray as xr

from climres.core.glossary import units_of
from climres.core.version import FORMAT, __version__
from climres.model.ensembles.runs import unstacked
from climres.model.reservoir.stages import RESTRICTION_RATIO
from climres.study.outcome import Outcome


def dataset(outcome: Outcome) -> xr.Dataset:
    """Every series and index, with a dimension for each label that varies."""
    by_run = [runs for runs in (outcome.inflows, outcome.indices) if runs is not None]
    if outcome.operations is not None:
        elsewhere = ["inflow_hm3", "firm_yield_hm3", RESTRICTION_RATIO]
        by_run.append(outcome.operations.drop_vars(elsewhere, errors="ignore"))
    datasets = [unstacked(runs) for runs in by_run]
    for result in outcome.results:
        datasets += [_as_variables(name, rows) for name, rows in result.tables.items() if len(rows)]
        datasets += [] if result.series is None else [result.series]
    whole = xr.merge(datasets, join="outer", compat="override")
    whole = whole.set_coords([name for result in outcome.results for name in result.labels])
    for series in outcome.inputs.files.series:
        time = "day" if series.reading.by_day else "time"
        if series.reading.filled.any() and time in whole.dims:
            name = "filled_" + _identifier(series.key.partition(".")[2] or series.key)
            flags = series.reading.filled.reindex(whole.indexes[time], fill_value=False)
            meanings = {"flag_values": [0, 1], "flag_meanings": "recorded filled"}
            title = {"long_name": f"Where {series.key} was filled"}
            whole[name] = xr.Variable(time, flags.to_numpy("int8"), title | meanings)
    study = outcome.study
    whole.attrs = {
        "title": study.name,
        "source": f"climres {__version__}",
        "format": FORMAT,
        "references": study.credit,
        "comment": "\n".join(message.text for message in outcome.messages),
    }
    whole.attrs = {key: value for key, value in whole.attrs.items() if value != ""}
    return whole


def _as_variables(name: str, table: pd.DataFrame) -> xr.Dataset:
    """The column c of the table t becomes `t_c`, along `t_row`."""
    variables = {}
    for column, values in table.items():
        attrs = {"long_name": f"{column} of {name}.csv"}
        if pd.api.types.is_numeric_dtype(values):
            attrs["units"] = units_of(str(column))
            data = values.to_numpy(float)
        else:
            data = values.fillna("").astype(str).to_numpy(object)
        variables[_identifier(f"{name}_{column}")] = xr.Variable(f"{name}_row", data, attrs)
    return xr.Dataset(variables)


def _identifier(name: str) -> str:
    """A netCDF name from any text. Other letters keep their code, so that names stay distinct."""
    plain = re.sub(r"[\s'\[\]]+", "_", name).strip("_")
    return re.sub(r"[^A-Za-z0-9_]", lambda letter: f"u{ord(letter[0]):04x}", plain)
