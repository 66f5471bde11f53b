"""Reading a study's files, and keeping an account of what was read."""

import hashlib
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from climres.core.errors import InputError, collect_warnings, located, pass_on
from climres.core.messages import FullKey, Key, Message
from climres.io.memory_file import MemoryFile
from climres.io.paths import readable
from climres.io.readers.changes import read_changes_and_columns
from climres.io.readers.daily import read_days
from climres.io.readers.flow_statistics import read_statistics
from climres.io.readers.geometry import read_survey
from climres.io.readers.peaks import Peaks, read_peaks
from climres.io.readers.series import read
from climres.io.source import SeriesSource, TableSource
from climres.io.validation.series import Reading
from climres.model.climate.change import Change
from climres.model.climate.regions import RegionalMeans
from climres.model.reservoir.geometry import Geometry
from climres.model.synthetic.statistics import Statistics
from climres.study.sources.named_files import expanded

_MADE_UP = re.compile("reconstructed|generated|invented|synthetic", re.IGNORECASE)


class Series(NamedTuple):
    key: str
    file: Path
    kind: str
    reading: Reading


class TableColumns(NamedTuple):
    """The columns that were taken from a table that is no series."""

    key: str
    file: Path
    read_as: dict[str, str]
    """What each column was read as, by its name."""


@dataclass
class Files:
    """Every file that a study reads goes through here.

    A `key` is named from the top of the study file, unless it is a `Key`: that lies within the
    section in which the caller has located its messages.
    """

    study: Path | None
    """The study file. A study that was made or changed in Python has none."""
    period: Sequence[str] | None
    paths: list[Path] = field(default_factory=list)
    series: list[Series] = field(default_factory=list)
    tables: list[TableColumns] = field(default_factory=list)
    peaks: list[tuple[Path, Peaks]] = field(default_factory=list)
    projections: list[str] = field(default_factory=list)
    """What was taken from the climate models' files."""
    regional_means: list[RegionalMeans] = field(default_factory=list)
    """The means that each projection took from the IPCC Atlas."""
    named: list[Path] = field(default_factory=list)
    """Every file that the study names, also in the sections that a command skips."""
    working_folder: Path = field(default_factory=Path.cwd)
    """Where relative paths started when the study was read. A notebook may move on from there."""
    folder: Path = Path()
    """The folder from which the account names the files."""
    study_checksum: str | None = None
    """The study file's checksum when it was read. It may have been edited since."""

    def __post_init__(self) -> None:
        if self.study:
            self.folder = self.use(self.study).parent

    @property
    def protected(self) -> list[Path]:
        """The files that no result may replace or move."""
        paths = dict.fromkeys([*self.paths, *self.named])
        return [self.absolute(path) for path in paths if not isinstance(path, MemoryFile)]

    def absolute(self, path: Path) -> Path:
        return self.working_folder / (path.name if isinstance(path, MemoryFile) else path)

    def use(self, path: Path) -> Path:
        if path not in self.paths:
            self.paths.append(path)
            if isinstance(path, MemoryFile):
                pass_on(message.at(FullKey(path.name)) for message in path.warnings)
        return path

    def read(
        self,
        key: str,
        source: SeriesSource,
        kind: str,
        area_km2: float | None = None,
        within: str = "",
    ) -> Reading:
        """Read a series. `within` goes before its key in the account, but not in messages.

        A "flow" is read as an inflow: a study's only other flow has the kind "release".
        """
        with located(key if isinstance(key, Key) else FullKey(key)):
            reading = read(source, "inflow" if kind == "flow" else kind, area_km2, self.period)
        name = f"{within}.{key}" if within else str(key)
        self.series.append(Series(name, self.use(source.file), kind, reading))
        return reading

    def read_days(self, key: Key, source: SeriesSource) -> Reading:
        with located(key):
            reading = read_days(source, self.period)
        self.series.append(Series(str(key), self.use(source.file), "flow", reading))
        return reading

    def read_peaks(self, source: SeriesSource, water_year_start: int) -> Peaks:
        peaks = read_peaks(source, water_year_start, self.period)
        self.peaks.append((self.use(source.file), peaks))
        return peaks

    def read_survey(self, key: str, source: TableSource) -> Geometry:
        survey, columns = read_survey(source)
        self.tables.append(TableColumns(key, self.use(source.file), columns))
        return survey

    def read_changes(self, key: str, source: TableSource) -> list[Change]:
        changes, columns = read_changes_and_columns(source)
        self.tables.append(TableColumns(key, self.use(source.file), columns))
        return changes

    def read_statistics(self, key: str, source: TableSource, water_year_start: int) -> Statistics:
        with _about(key):
            statistics, columns = read_statistics(source, water_year_start)
        self.tables.append(TableColumns(key, self.use(source.file), columns))
        return statistics

    def matching(self, patterns: Sequence[Path]) -> list[Path]:
        """The files that names with * or ? stand for."""
        paths: list[Path] = []
        for pattern in patterns:
            matches = expanded(pattern)
            if not matches:
                raise InputError("missing_file", f"no file matches {pattern}.")
            paths += map(self.use, matches)
        return list(dict.fromkeys(paths))

    def name(self, path: Path) -> str:
        """A path as the study file would write it."""
        if isinstance(path, MemoryFile):
            return f"{path.name} (given in Python)"
        try:
            relative = os.path.relpath(self.absolute(path), self.absolute(self.folder))
            return readable(Path(relative).as_posix())
        except ValueError:  # on another drive
            return readable(path.as_posix())

    def checksums(self) -> dict[str, str]:
        """The SHA-256 of each file."""
        sums = {}
        for path in self.paths:
            if path == self.study and self.study_checksum:
                sums[self.name(path)] = self.study_checksum
                continue
            with path.open("rb") as file:
                sums[self.name(path)] = hashlib.file_digest(file, "sha256").hexdigest()
        return sums

    def not_measured(self) -> list[str]:
        """The files whose names say that they hold no measurements."""
        files = (p for p in self.paths if p != self.study and not isinstance(p, MemoryFile))
        return [path.name for path in files if _MADE_UP.search(path.name)]


@contextmanager
def _about(key: str) -> Iterator[None]:
    """Give the block's messages a key, which their text does not show."""

    def keyed(message: Message) -> Message:
        return replace(message, values={"key": FullKey(key), **message.values})

    try:
        with collect_warnings() as warnings:
            yield
    except InputError as error:
        raise InputError(keyed(error.message)) from None
    pass_on(map(keyed, warnings))
