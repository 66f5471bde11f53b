"""The UK National River Flow Archive's series, and its annual maxima for WINFAP (.AM)."""

import re

import numpy as np

from climres.core.calendar import MONTH_NAMES, water_years
from climres.core.compiled import Ints
from climres.core.errors import InputError, listing, warn
from climres.core.messages import Count
from climres.core.vocabulary import month_named
from climres.io.formats.rows import Rows, agency_table, split_lines
from climres.io.text.dates import parse_dates
from climres.io.text.table import Table
from climres.io.validation.record import Stamps

SERIES = r'^"?dataType"?([,;\t])"?id"?\1[\s\S]*^"?data"?\1"?first"?\1'
ANNUAL_MAXIMA = r'(?i)^\s?"?\[AM Values\]'
OVER_THRESHOLD = r'(?i)^\s?"?\[POT Values\]'

_OCTOBER = 10
_WATER_DAY_START = np.timedelta64(9, "h")


def read_series(text: str) -> Table:
    """Lines of metadata, then dates and values without names."""
    separator = _separator(text, "dataType")
    rows = split_lines(text, separator)
    about = {(row[0], row[1].lower()): row[2] for _, row in rows if len(row) > 2}
    data = [(line, row[:2]) for line, row in rows if re.search(r"\d", row[0])]
    unit = about.get(("dataType", "units"))
    return agency_table(
        ["date", about.get(("dataType", "parameter"), "value")],
        data,
        {1: unit} if unit else {},
        f"NRFA station {about.get(('station', 'id'), '')}".strip(),
        decimal="." if separator == "," else None,
    )


def read_annual_maxima(text: str) -> Table:
    """Rows of date, flow and stage, less the water years that the Archive rejects."""
    separator = _separator(text, r"^[^\n,;\t]*\d[^\n,;\t]*(?=[,;\t] *\"?-?\d)")
    sections = _sections(split_lines(text, separator))
    rows = sections.get("am values", [])
    if not rows:
        raise InputError("no_rows", "the file has no rows of data.")
    dates = [row[0] for _, row in rows]
    stamps, *_ = parse_dates(dates, lambda i: f"line {rows[i][0]}", "dmy")
    start = _first_month(sections.get("am details", []))
    years = _peak_years(stamps, start)

    # The Archive names a water year for its start, and climres for its end.
    rejected = _rejected_years(sections.get("am rejected", []))
    named = years if start == 1 else years - 1
    if left_out := [str(year) for year in named if year in rejected]:
        warn(
            "peaks_left_out",
            "NRFA rejects {peaks}, of the water years that start in {years}: left out of the fit. "
            "To use any that you trust, give a plain list of peaks.",
            peaks=Count(len(left_out), "peak"),
            years=listing(left_out),
        )
    kept = [
        (line, [row[0], row[1] if len(row) > 1 else "", str(year)])
        for (line, row), year, name in zip(rows, years, named, strict=True)
        if name not in rejected
    ]
    station = " ".join(row[0] for _, row in sections.get("station number", []))
    note = (
        f"NRFA station {station}; its own years from {MONTH_NAMES[start - 1]}, named for their end"
    )
    decimal = "." if separator == "," else None
    return agency_table(["date", "peak flow", "water year"], kept, {1: "m3/s"}, note, decimal)


def refuse_over_threshold(_: str) -> Table:
    raise InputError(
        "wrong_product",
        "it holds NRFA's peaks over a threshold. Use the annual maxima, the .AM file.",
    )


def _separator(text: str, before: str) -> str:
    """A spreadsheet may have saved the file with another separator than the comma."""
    match = re.search(rf'{before}"?([,;\t])', text, re.MULTILINE)
    return match[1] if match else ","


def _sections(rows: Rows) -> dict[str, Rows]:
    """The rows under each heading in square brackets."""
    sections: dict[str, Rows] = {}
    heading = "end"
    for line, row in rows:
        if row[0].startswith("["):
            heading = row[0].strip("[]").lower()
            if heading == "am values" and heading in sections:
                raise InputError(
                    "several_stations", f"line {line}: a second station begins. Keep one to a file."
                )
        else:
            sections.setdefault(heading, []).append((line, row))
    return sections


def _first_month(details: Rows) -> int:
    """The month that starts the year, from a line such as "Year Type,Water Year,Oct"."""
    words = re.findall(r"[a-z]+", " ".join(" ".join(row) for _, row in details).lower())
    if "calendar" in words:
        return 1
    return next(filter(None, map(month_named, words)), _OCTOBER)


def _peak_years(stamps: Stamps, start: int) -> Ints:
    """The water year of each peak. A British water year begins at 09:00 on its first day.

    A peak on that day without a clock closes the year before, if that year has no other peak
    and the new year has.
    """
    has_clock = stamps != stamps.astype("datetime64[D]")
    years = water_years(np.where(has_clock, stamps - _WATER_DAY_START, stamps), start)
    if_early = water_years(stamps - _WATER_DAY_START, start)
    shares_its_year = np.array([np.count_nonzero(years == year) > 1 for year in years])
    return np.where(shares_its_year & ~np.isin(if_early, years), if_early, years)


def _rejected_years(rows: Rows) -> set[int]:
    """Each pair of years is the first and last of a run."""
    rejected: set[int] = set()
    for line, row in rows:
        years = [int(year) for year in re.findall(r"\b\d{4}\b", " ".join(row))]
        if len(years) == 1:
            years *= 2
        if not years or len(years) % 2:
            raise InputError(
                "unreadable_row", f"line {line}: rejected years come in pairs, such as 1983,1985."
            )
        for first, last in zip(years[::2], years[1::2], strict=True):
            rejected.update(range(first, last + 1))
    return rejected
