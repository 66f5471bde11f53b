"""Where a table or a series is, and the settings that resolve what its file leaves open."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field, model_validator

from climres.io.memory_file import MemoryFile
from climres.io.settings import File, Number, Settings, Whole

Box = Annotated[list[Number], Field(min_length=4, max_length=4)]
"""South, north, west and east, in degrees."""


class TableSource(Settings):
    """A table in a text file or a workbook. A bare path stands for `{ file = path }`."""

    file: File
    """The path. In a study, it is relative to the study file."""
    sheet: str | int | None = None
    """The workbook's sheet, where the file leaves it open."""
    encoding: str | None = None
    """The text's encoding, where the file leaves it open."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, where the file leaves it open."""
    header_row: Annotated[Whole, Field(ge=0)] | None = None
    """The line of the column names, counted from 1; 0 if there are none."""

    @model_validator(mode="before")
    @classmethod
    def _from_path(cls, value: Any) -> Any:
        return {"file": value} if isinstance(value, str | Path | MemoryFile) else value


class SurveySource(TableSource):
    """A survey table, with its columns and their units where its names leave them open."""

    volume_column: str | Whole | None = None
    """The column of volumes, by name or number."""
    area_column: str | Whole | None = None
    """The column of areas, by name or number."""
    level_column: str | Whole | None = None
    """The column of levels, by name or number."""
    volume_unit: str | None = None
    """The unit of the volumes, where their column's name leaves it open."""
    area_unit: str | None = None
    """The unit of the areas, where their column's name leaves it open."""
    level_unit: str | None = None
    """The unit of the levels, where their column's name leaves it open."""


class SeriesSource(TableSource):
    """One series of a file."""

    column: str | int | list[str] | None = None
    """A name or a number; two names for minimum and maximum temperature."""
    unit: str | None = None
    """The values' unit, where the file has none, or a wrong one."""
    where: dict[str, str | int] = Field(default_factory=dict)
    """The rows or the station to take: `{ station = "17" }`."""
    date_columns: str | Whole | list[str | Whole] | None = None
    """The column of dates, or those of year, month, day, hour and minute in that order, or of year
    and day of the year; by name or number."""
    date_format: str | None = None
    """The form of the dates, in the codes of Python's `strptime`: `"%d.%m.%Y"`, `"%Y%j"`. Several
    `date_columns` are joined by spaces first."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """The order of day, month and year, where no date in the column decides it."""
    year_label: Literal["start", "end"] | None = None
    """Which calendar year names a water year."""
    missing: list[str | Number] = Field(default_factory=list)
    """Further marks of a gap."""
    zero: list[str | Number] = Field(default_factory=list)
    """Marks that stand for 0, such as `["-"]` for a dry day."""
    max_missing_days: Annotated[Number, Field(ge=0, le=27)] = 0
    """The days that a month may lack."""
    fill_gaps: bool | Annotated[Whole, Field(ge=0, le=366)] = False
    """The longest gap to fill, in months; true stands for 3."""
    area_km2: Number | None = None
    """It converts a flow between depth and volume. For a gauge, it is the gauge's own area."""
    lat: Number | None = None
    """The latitude of a site on a grid."""
    lon: Number | None = None
    """The longitude of a site on a grid."""
    box: Box | None = None
    """A box on a grid, as south, north, west and east."""
    storage_at: Literal["start", "end"] | None = None
    """When in its month a monthly [storage](input-formats.md#storage) was read."""

    @property
    def column_list(self) -> list[str | int]:
        """`column` as a list, which is empty if it is not set."""
        if self.column is None:
            return []
        return list(self.column) if isinstance(self.column, list) else [self.column]
