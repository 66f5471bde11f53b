"""Numbers that stand for a gap."""

import re
from collections.abc import Collection

import numpy as np

from climres.core.compiled import Bools, Floats
from climres.core.errors import note
from climres.core.messages import Count

_GAP_NUMBERS = (
    *(-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -9999.9, -9999.99),
    *(-99999, -999999, -32767, -32768),
)
_FILL_VALUE = 1e19


def without_markers(values: Floats, missing: Collection[str | float] = ()) -> Floats:
    """`values` with NaN for the numbers that by custom, or by `missing`, mark a gap."""
    stated = [float(m) for m in missing if re.fullmatch(r"-?\d+\.?\d*(e[-+]?\d+)?", str(m))]
    values = np.where(_is_among(values, stated), np.nan, values)
    marked = _is_among(values, _GAP_NUMBERS) | (np.abs(values) > _FILL_VALUE)
    if marked.any():
        examples = ", ".join(f"{value:g}" for value in np.unique(values[marked])[:3])
        note(
            "gap_marks",
            "{values} ({examples}) taken as marking a gap.",
            values=Count(int(marked.sum()), "value"),
            examples=examples,
        )
    return np.where(marked, np.nan, values)


def _is_among(values: Floats, marks: Collection[float]) -> Bools:
    """Also where a mark was stored in single precision, as netCDF files do."""
    return np.isin(values, [*marks, *np.array(list(marks), np.float32).tolist()])
