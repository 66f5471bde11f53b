"""A study's keys as plain data, as TOML would give them, from whatever Python gives."""

import os
from collections.abc import Callable, Mapping
from dataclasses import is_dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from climres.core.errors import InputError, described_briefly
from climres.core.labels import in_calendar_order
from climres.io.key_units import Place, at_place, forms_within, models_among, place_text
from climres.io.memory_file import MemoryFile
from climres.io.object_files import as_file, is_data
from climres.io.settings import Settings, path_in
from climres.io.source import SeriesSource, TableSource
from climres.model.catchment.own_model import Model
from climres.study.keys.gaps import MARK

Document = dict[str, Any]
"""Each of its files is an absolute `Path` or a `MemoryFile`."""


def document_of(keys: Mapping[Any, Any], schema: type[Settings], folder: Path) -> Document:
    """A copy of `keys`, whose relative paths start in `folder`. Unknown objects are kept."""

    def plain(value: Any, forms: list[Any], place: Place, table: tuple[list[Any], Any]) -> Any:
        try:
            value = _converted(value, forms, place, table, folder)
        except InputError as error:
            raise InputError(at_place(error.message, place)) from None
        if isinstance(value, Mapping):
            return {
                str(key): plain(
                    item, forms_within(forms, str(key)), [*place, str(key)], (forms, value)
                )
                for key, item in value.items()
                if item is not None
            }
        if isinstance(value, list):
            inside = forms_within(forms, 0)
            return [plain(item, inside, [*place, n], ([], {})) for n, item in enumerate(value)]
        return value

    return dict(plain(dict(keys), [schema], [], ([], {})))


def _converted(
    value: Any, forms: list[Any], place: Place, table: tuple[list[Any], Any], folder: Path
) -> Any:
    """One value in its plain form. `table` is the forms and the keys of the table that holds it."""
    words = [part for part in place if isinstance(part, str)]
    is_file_key = words[-1:] == ["file"]
    sources = [m for m in models_among(table[0] if is_file_key else forms) if _is_source(m)]
    is_series = any(issubclass(source, SeriesSource) for source in sources)
    takes_a_path = bool(sources) or Path in forms or Path in forms_within(forms, 0)
    if takes_a_path and isinstance(value, str | os.PathLike):
        is_gap = isinstance(value, str) and value.startswith(MARK)
        return value if is_gap else path_in(folder, Path(value))
    if takes_a_path and is_data(value):
        if not sources and words[-1] != "parameters":
            raise InputError(
                "wrong_type", f"must be a file's path, not {described_briefly(value)}."
            )
        return as_file(
            value,
            place_text(place[:-1] if is_file_key else place),
            words[-2 if is_file_key else -1],
            is_series=is_series,
            has_unit=is_file_key and bool(table[1].get("unit")),
        )
    _refuse_misplaced(value, forms, words, is_series=is_series)
    if isinstance(value, pd.Series) and not forms_within(forms, 0):
        return value.to_dict()  # by year, or by name
    if isinstance(value, pd.Series | xr.DataArray) and value.shape == (12,):
        return in_calendar_order("it", value).tolist()
    if isinstance(value, np.generic | np.ndarray | pd.Series | pd.Index | xr.DataArray):
        return np.asarray(value).tolist()
    return (
        list(value) if isinstance(value, tuple | range) and not hasattr(value, "_fields") else value
    )


def _refuse_misplaced(value: Any, forms: list[Any], words: list[str], *, is_series: bool) -> None:
    """Say what to give in place of an object that the key cannot take."""
    takes_numbers = not all(map(_is_source_or_file, forms_within(forms, 0)))
    if words == ["model"] and isinstance(value, Model):
        fault = 'a Model goes under its key name. Write {"name": model}.'
    elif words == ["model", "name"] and callable(value):
        fault = "a function needs a name and bounds. Give climres.Model(name, function, bounds)."
    elif models_among(forms) and not is_series and is_dataclass(value):
        fault = f"a study takes no {type(value).__name__} here. Give a dict of a study file's keys."
    elif is_series and not takes_numbers and _is_bare_array(value):
        fault = "these values have no dates. Give a pandas Series with dates, or a file's path."
    elif is_series and _holds_data_under_another_key(value):
        fault = 'data go under the key file, as in {"file": series, "unit": "mm"}.'
    else:
        return
    raise InputError("wrong_type", fault)


def _is_source_or_file(form: Any) -> bool:
    return isinstance(form, type) and issubclass(form, TableSource | Path | MemoryFile)


def _is_bare_array(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.ndim > 0 and value.dtype.kind in "iuf"


def _holds_data_under_another_key(value: Any) -> bool:
    if not isinstance(value, Mapping) or "file" in value:
        return False
    return any(is_data(value.get(key)) for key in ("data", "series", "values"))


def _is_source(model: type) -> bool:
    return issubclass(model, TableSource)


def with_files(value: Any, change: Callable[[Path | MemoryFile], Any]) -> Any:
    """A copy of a document, or of a part of one, with `change(file)` in place of each file."""
    if isinstance(value, dict):
        return {key: with_files(item, change) for key, item in value.items()}
    if isinstance(value, list):
        return [with_files(item, change) for item in value]
    return change(value) if isinstance(value, Path | MemoryFile) else value


def copied(value: Any) -> Any:
    return with_files(value, lambda file: file)
