"""The outcome for keeping: one dataset of every series and index, and the run's provenance."""

import platform
import re
from dataclasses import asdict
from importlib import metadata
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from climres.engine.runs import unstacked
from climres.glossary import units_of
from climres.reservoir.stages import RESTRICTION_RATIO
from climres.study.outcome import Outcome
from climres.study.schema import given
from climres.version import FORMAT, __version__

_LIBRARIES = ("numpy", "scipy", "pandas", "xarray", "numba", "spotpy", "matplotlib", "netCDF4")


def dataset(outcome: Outcome) -> xr.Dataset:
    """Every series and index, with a dimension for each label that varies."""
    parts = [part for part in (outcome.inflows, outcome.indices) if part is not None]
    if outcome.operations is not None:
        elsewhere = ["inflow_hm3", "firm_yield_hm3", RESTRICTION_RATIO]
        parts.append(outcome.operations.drop_vars(elsewhere, errors="ignore"))
    parts = [unstacked(part) for part in parts]
    for part in outcome.parts:
        parts += [_as_variables(name, table) for name, table in part.tables.items() if len(table)]
        parts += [] if part.series is None else [part.series]
    whole = xr.merge(parts, join="outer", compat="override")
    whole = whole.set_coords([name for part in outcome.parts for name in part.labels])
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
        "comment": "\n".join(outcome.warnings),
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


def provenance(outcome: Outcome) -> dict[str, Any]:
    """What is needed to repeat the run."""
    libraries = {name: metadata.version(name) for name in _LIBRARIES}
    return {
        "format": FORMAT,
        "versions": {"climres": __version__, "python": platform.python_version(), **libraries},
        "seed": outcome.study.seed,
        "settings": resolved_settings(outcome),
        "inputs": outcome.checksums,
        "warnings": outcome.warnings,
    }


def resolved_settings(outcome: Outcome) -> dict[str, Any]:
    """The study's keys with their defaults filled in, and paths as the study file has them."""
    study, catchment = outcome.study, outcome.inputs.catchment
    settings = study.model_dump(include=set(given(study)) - set(study.idle_sections()))
    if catchment:
        search = asdict(catchment.settings)
        shape = {key: search.pop(key) for key in list(search) if key in settings["model"]}
        settings["model"] |= {"name": catchment.models, "pet": catchment.pet}
        settings["calibration"] = {"warmup_months": search["warmup_months"]}
        if not catchment.given:
            settings["model"] |= shape | catchment.pet_values
            settings["calibration"] = search
    if outcome.indices is not None and study.reservoir:
        settings["indices"]["flood_threshold_hm3"] = outcome.indices.attrs["flood_threshold_hm3"]

    def plain(value: Any) -> Any:
        if isinstance(value, dict):
            return {str(k): plain(v) for k, v in value.items() if v not in (None, "", [], {})}
        if isinstance(value, list | tuple):
            return [plain(item) for item in value]
        return outcome.inputs.files.name(value) if isinstance(value, Path) else value

    return dict(plain(settings))
