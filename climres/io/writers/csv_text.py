"""Tables as CSV text in which users' text stays text."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from climres.core.calendar import month_label, month_numbers

_FORMULA = re.compile(r"'*(\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|[\t\r])")
"""A name with apostrophes of its own in front gets one more, so that it too reads back."""


def csv_text(table: pd.DataFrame) -> str:
    """CSV with `true` and `false`, empty cells for gaps, and ten significant digits."""
    table = table.rename(columns=_escaped)
    for position, dtype in enumerate(table.dtypes):
        if pd.api.types.is_bool_dtype(dtype):
            table.isetitem(position, ["true" if v else "false" for v in table.iloc[:, position]])
        elif not pd.api.types.is_numeric_dtype(dtype):
            table.isetitem(position, [_escaped(cell) for cell in table.iloc[:, position]])
    return table.to_csv(index=False, float_format="%.10g", lineterminator="\n")


def unescaped(text: str) -> str:
    """A name as it was before `csv_text` wrote it."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text[1:]) else text


def _escaped(cell: object) -> object:
    """A leading apostrophe keeps a spreadsheet from running a name as a formula."""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def monthly_table(time: ArrayLike, values: ArrayLike, names: Sequence[str]) -> pd.DataFrame:
    """`month`, then a named column of `values[time, column]`."""
    table = pd.DataFrame(np.asarray(values), columns=list(names))
    table.insert(0, "month", [month_label(month) for month in month_numbers(time)])
    return table
