"""The numbers of a netCDF variable: unpacked, with NaN for what its metadata rule out."""

import re
from collections.abc import Collection
from typing import Any

import numpy as np

from climres.core.compiled import Bools, Floats
from climres.core.errors import InputError, warn
from climres.core.messages import Count
from climres.core.vocabulary import mentions, plain
from climres.io.validation.marks import without_markers

Index = tuple[int | slice, ...]

_REJECTED = r"bad|missing|fail\w*|invalid|erroneous|error|rejected|no ?data"
_DOUBTED = r"suspect\w*|suspicious|doubtful|questionable|poor|estimated|interpolated|probably bad"


def attribute(owner: Any, *names: str) -> str:
    """The first of these attributes that a variable or a file has, or else an empty text."""
    texts = (str(owner.getncattr(name)).strip() for name in names if name in owner.ncattrs())
    return next(filter(None, texts), "")


def is_numeric(variable: Any) -> bool:
    return isinstance(variable.datatype, np.dtype) and variable.datatype.kind in "iuf"


def coordinate_values(variable: Any) -> Floats:
    if not is_numeric(variable):
        raise InputError("not_a_number", f"'{variable.name}' holds text where numbers are needed.")
    return np.asarray(np.ma.filled(np.ma.asarray(variable[...]).astype(float), np.nan))


def bounds_of(dataset: Any, axis: Any) -> Floats | None:
    """The two ends of each cell or time step, if the file gives them all."""
    names = (attribute(axis, "bounds"), f"{axis.name}_bnds", f"{axis.name}_bounds")
    bounds = next((dataset.variables[name] for name in names if name in dataset.variables), None)
    if bounds is None or bounds.shape != (axis.size, 2):
        return None
    units = attribute(axis, "units")
    if " since " in units and attribute(bounds, "units") not in ("", units):
        return None
    values = coordinate_values(bounds)
    return values if np.isfinite(values).all() else None


def read_values(
    dataset: Any, variable: Any, index: Index, missing: Collection[str | float]
) -> Floats:
    """The part of `variable` at `index`."""
    values = _unpacked(variable, index)
    # In single precision, a mark such as -99.9 is stored as -99.900002.
    as_typed = np.where(np.abs(values) > 1, np.round(values, 3), values)
    marked = np.isnan(without_markers(as_typed.ravel(), missing)).reshape(values.shape)
    values[marked] = np.nan
    for name in attribute(variable, "ancillary_variables").split():
        flags = dataset.variables.get(name)
        if flags is not None and flags.dimensions == variable.dimensions:
            _apply_flags(values, flags, index)
    return values


def numbers_in(variable: Any, name: str) -> Floats:
    """A numeric attribute; empty if the variable lacks it."""
    try:
        return np.atleast_1d(np.asarray(getattr(variable, name, []), dtype=float))
    except ValueError:
        raise InputError(
            "not_a_number", f"the {name} of '{variable.name}' is not a number."
        ) from None


def number_in(variable: Any, name: str, default: float) -> float:
    numbers = numbers_in(variable, name)
    return float(numbers[0]) if numbers.size else default


def _unpacked(variable: Any, index: Index) -> Floats:
    """The library's own unpacking takes a valid range in real units for one in packed units."""
    import netCDF4

    variable.set_auto_maskandscale(False)
    stored = np.asarray(variable[index])
    variable.set_auto_maskandscale(True)

    fills = [*numbers_in(variable, "_FillValue")]
    if not fills and stored.itemsize > 1:
        fills.append(netCDF4.default_fillvals[stored.dtype.str[1:]])
    if attribute(variable, "missing_value").lower() not in ("na", "none", ""):
        fills.extend(numbers_in(variable, "missing_value"))
    with np.errstate(over="ignore"):
        precision = stored.dtype if stored.dtype.kind == "f" else float
        empty = np.isin(stored, np.array(fills).astype(precision))
    if attribute(variable, "_Unsigned").lower() == "true":
        stored = stored.view(stored.dtype.str.replace("i", "u"))

    packed = np.where(empty, np.nan, stored.astype(float))
    scale = number_in(variable, "scale_factor", default=1)
    offset = number_in(variable, "add_offset", default=0)
    values = packed * scale + offset
    if offset and scale != 1 and stored.dtype.kind != "f":
        # Packing moves a zero to the nearest whole step, which may lie below it.
        values = np.where((values < 0) & (values >= -abs(scale) / 2), 0.0, values)
    if (invalid := _outside_valid_range(variable, packed, values)).any():
        warn(
            "outside_valid_range",
            "'{name}' has {values} outside the valid range that the file states, taken as "
            "missing. Check them against the source.",
            name=variable.name,
            values=Count(int(invalid.sum()), "value"),
        )
    return np.where(invalid, np.nan, values)


def _outside_valid_range(variable: Any, packed: Floats, values: Floats) -> Bools:
    outside = np.zeros(values.shape, dtype=bool)
    for name in ("valid_range", "valid_min", "valid_max"):
        limits = numbers_in(variable, name)
        if not limits.size:
            continue
        is_real = np.asarray(variable.getncattr(name)).dtype.kind == "f"
        compared = values if is_real and variable.dtype.kind != "f" else packed
        if name != "valid_max":
            outside |= compared < limits.min() - 1e-6 * abs(limits.min())
        if name != "valid_min":
            outside |= compared > limits.max() + 1e-6 * abs(limits.max())
    return outside


def _apply_flags(values: Floats, flags: Any, index: Index) -> None:
    """Blank the values that a CF flag variable rejects, and warn of those that it doubts."""
    meanings = attribute(flags, "flag_meanings").split()
    if not meanings or not is_numeric(flags):
        return
    codes, masks = numbers_in(flags, "flag_values"), numbers_in(flags, "flag_masks")
    stored = np.asarray(flags[index]).astype(np.int64)
    for position, meaning in enumerate(meanings[: max(codes.size, masks.size)]):
        bits = stored & int(masks[position]) if position < masks.size else stored
        is_set = bits == codes[position] if position < codes.size else bits != 0
        flagged = is_set & np.isfinite(values)
        words = plain(meaning)
        if not flagged.any() or re.match(r"(not|no(?! data)) ", words):
            continue
        is_doubted = mentions(_DOUBTED, words)
        if is_doubted or mentions(_REJECTED, words):
            warn(
                "flagged_values_used" if is_doubted else "flagged_values_dropped",
                "'{name}' flags {values} as {meaning}: {fate}. Check them against the source.",
                name=flags.name,
                values=Count(int(flagged.sum()), "value"),
                meaning=meaning,
                fate="used all the same" if is_doubted else "taken as missing",
            )
            if not is_doubted:
                values[flagged] = np.nan
