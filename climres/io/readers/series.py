"""The one reader of series: any supported file, to monthly values in mm, °C or hm³."""

from collections.abc import Sequence

from climres.errors import located, require_known
from climres.gate.kinds import KINDS, Kind
from climres.gate.record import Record
from climres.gate.series import Reading, Rules, monthly_reading
from climres.io.formats import netcdf
from climres.io.formats.catalogue import read_table
from climres.io.readers.columns import table_record
from climres.io.source import SeriesSource


def read_record(source: SeriesSource, kind: Kind) -> Record:
    """The series of `kind` as its file has it."""
    if netcdf.is_netcdf(source.file):
        with netcdf.opened(source.file) as dataset:
            return netcdf.netcdf_record(dataset, source, kind)
    return table_record(read_table(source), source, kind)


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
    rules = Rules(source.unit, area_km2, source.max_missing_days, source.fill_gaps, period)
    with located(source.file):
        return monthly_reading(read_record(source, kind), kind, rules)
