"""The one reader of series: any supported file, to monthly values in mm, °C or hm³."""

from collections.abc import Sequence

from climres.core.errors import InputError, collect_warnings, located, require_known
from climres.io.formats import netcdf
from climres.io.formats.catalogue import read_table
from climres.io.readers.columns import table_record
from climres.io.source import SeriesSource
from climres.io.validation.kinds import KINDS, Kind
from climres.io.validation.month_ends import at_month_ends
from climres.io.validation.names import warn_of_name
from climres.io.validation.record import Record, settled_unit
from climres.io.validation.series import Reading, SeriesRules, monthly_reading


def read_record(source: SeriesSource, kind: Kind) -> Record:
    """The series of `kind` as its file has it."""
    if not netcdf.is_netcdf(source.file):
        return table_record(read_table(source), source, kind)
    with netcdf.opened(source.file) as dataset:
        record = netcdf.netcdf_record(dataset, source, kind)
    warn_of_name(record.label, kind)
    if kind.title == "storage":
        return at_month_ends(record, [record.label], source.storage_at)
    return record


def label_if_held(source: SeriesSource, kind_name: str) -> str | None:
    """The name of the file's series of a kind, if it has one in a unit of that kind."""
    kind = KINDS[kind_name]
    try:
        with collect_warnings():  # the reading proper gives them, and says what is wrong
            record = read_record(source, kind)
            settled_unit(record, source.unit, kind)
    except InputError:
        return None
    return record.label


def read(
    source: SeriesSource,
    kind_name: str,
    area_km2: float | None = None,
    period: Sequence[str] | None = None,
) -> Reading:
    """Read a series, or its months in `period`.

    The source's own area, or else `area_km2`, converts between the depth and the volume of a flow.
    """
    area_km2 = area_km2 if source.area_km2 is None else source.area_km2
    require_known("kind of series", kind_name, KINDS)
    kind = KINDS[kind_name]
    rules = SeriesRules(source.unit, area_km2, source.max_missing_days, source.fill_gaps, period)
    with located(source.file):
        return monthly_reading(read_record(source, kind), kind, rules)
