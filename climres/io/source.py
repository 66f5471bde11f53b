"""Where a table or a series is, and the settings that resolve what its file leaves open."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field, model_validator

from climres.io.settings import File, Number, Settings, Whole

Box = Annotated[list[Number], Field(min_length=4, max_length=4)]
"""South, north, west and east, in degrees."""


class TableSource(Settings):
    """A table in a text file or a workbook. A bare path stands for `{ file = path }`."""

    file: File
    sheet: str | int | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    header_row: Annotated[Whole, Field(ge=0)] | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_path(cls, value: Any) -> Any:
        return {"file": value} if isinstance(value, str | Path) else value


class SurveySource(TableSource):
    """A survey table, with its columns and their units where its names leave them open."""

    volume_column: str | Whole | None = None
    area_column: str | Whole | None = None
    level_column: str | Whole | None = None
    volume_unit: str | None = None
    area_unit: str | None = None
    level_unit: str | None = None


class SeriesSource(TableSource):
    """One series of a file."""

    column: str | int | list[str] | None = None
    unit: str | None = None
    where: dict[str, str | int] = Field(default_factory=dict)
    date_columns: str | Whole | list[str | Whole] | None = None
    date_format: str | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    year_label: Literal["start", "end"] | None = None
    missing: list[str | Number] = Field(default_factory=list)
    zero: list[str | Number] = Field(default_factory=list)
    max_missing_days: Annotated[Number, Field(ge=0, le=27)] = 0
    fill_gaps: bool | Annotated[Whole, Field(ge=0, le=366)] = False
    area_km2: Number | None = None
    lat: Number | None = None
    lon: Number | None = None
    box: Box | None = None
    storage_at: Literal["start", "end"] | None = None
