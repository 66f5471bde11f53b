"""USGS series as its dataretrieval packages for R and Python save them, and its OGC API's CSV.

People add columns of their own to such tables, so every column keeps its name and its place.
"""

import re

from climres.core.errors import warn
from climres.io.formats import meanings, usgs
from climres.io.formats.meanings import Interpreted, SeriesMeaning, cells_of
from climres.io.source import SeriesSource
from climres.io.text.table import Table
from climres.io.validation.kinds import Kind

_SERIES = re.compile(r"(?:X_(?:.+?_)??)?(?P<parameter>\d{5})(?:_(?:.+_)?(?P<statistic>[^_]+))?")
"""R writes X_00060_00003, and Python 00060_Mean. Either may add the name of a sensor."""
_STATISTICS = {"Maximum": usgs.MAXIMUM, "Minimum": usgs.MINIMUM, "Median": usgs.MEDIAN}
_RENAMED = {"Flow": "flow", "Flow_Inst": "flow", "Precip": "precipitation"}
"""R's plainer names. They do not show whether the values were converted, so they give no unit."""
_NO_VALUE = -999_999
_API_COLUMNS = ("monitoring_location_id", "parameter_code", "time", "value")


def is_saved(table: Table) -> bool:
    return "site_no" in table.names and bool(_quantities(table))


def saved_values(table: Table, source: SeriesSource, kind: Kind) -> Interpreted:
    """A column for each parameter and statistic. Any other column is read as in a plain table."""
    quantities = _quantities(table)
    if source.column is None and not any(meaning.is_of(kind) for meaning in quantities.values()):
        return table, source
    names = meanings.chosen_names(table, source, kind, quantities)
    if not set(names) <= set(quantities):
        return table, source
    table = meanings.one_station(table, "site_no", "USGS site")
    for name in names:
        usgs.warn_of_qualifiers(cells_of(table, f"{name}_cd"))
        table = meanings.with_cells(table, name, usgs.without_codes(cells_of(table, name)))
        table = meanings.without_marks(table, name, [_NO_VALUE])
        table = meanings.with_unit(table, name, quantities[name].unit)
    return table, meanings.taking(source, names)


def _quantities(table: Table) -> dict[str, SeriesMeaning]:
    quantities = {}
    for name in table.names:
        if name in _RENAMED and f"{name}_cd" in table.names:
            quantities[name] = SeriesMeaning(_RENAMED[name])
        elif not name.endswith("_cd") and (codes := _SERIES.fullmatch(name)):
            statistic = _STATISTICS.get(codes["statistic"], codes["statistic"])
            if quantity := usgs.quantity_of(codes["parameter"], statistic):
                quantities[name] = quantity
    return quantities


def is_from_api(table: Table) -> bool:
    return meanings.has_columns(table, *_API_COLUMNS)


def api_values(table: Table, source: SeriesSource, kind: Kind) -> Interpreted:
    """A row for each site, parameter, statistic and time."""
    if source.column is not None and meanings.chosen_names(table, source, kind, {}) != ["value"]:
        return table, source
    table = meanings.one_station(table, "monitoring_location_id", "site")
    table, code, quantity = usgs.parameter_rows(table, source, kind, "parameter_code")
    table = _usual_statistic(table.noting(f"parameter {code}"), kind)
    table = meanings.with_unit(table, "value", quantity.unit)
    table = meanings.with_unit(table, "value", meanings.only_value(table, "unit_of_measure"))
    states = cells_of(table, "approval_status") + cells_of(table, "approvals_status")
    meanings.warn_of_flag("USGS", ["Provisional" in s for s in states], "provisional", kept=True)

    statistics = _statistics(table)
    if kind.name == "temperature" and set(statistics) == {usgs.MINIMUM, usgs.MAXIMUM}:
        is_maximum = [statistic == usgs.MAXIMUM for statistic in statistics]
        table, names = meanings.with_extremes_side_by_side(table, "time", "value", is_maximum)
        return table, meanings.taking(source, names)
    for name in ("statistic_id", "time_series_id"):
        meanings.only_value(table, name)
    if statistics[0] in (usgs.MINIMUM, usgs.MAXIMUM):
        warn(
            "extremes_not_means",
            f"USGS's statistic {statistics[0]} is an extreme of each day, not the mean. "
            "Download the means (statistic 00003) instead.",
        )
    return table, meanings.taking(source, ["value"])


def _statistics(table: Table) -> list[str]:
    return [code.zfill(5) for code in cells_of(table, "statistic_id")]


def _usual_statistic(table: Table, kind: Kind) -> Table:
    """The rows of means, sums or readings. Failing those, a temperature's extremes serve."""
    statistics, extremes = _statistics(table), (usgs.MINIMUM, usgs.MAXIMUM)
    rows = [row for row, code in enumerate(statistics) if code not in (*extremes, usgs.MEDIAN)]
    if not rows and kind.name == "temperature":
        rows = [row for row, code in enumerate(statistics) if code in extremes]
    return table.only(rows) if rows else table
