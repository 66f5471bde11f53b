"""Reading a study's files, and keeping an account of what was read."""

import glob
import hashlib
import os
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from climres.calendar import annual_mean, describe_span
from climres.climate.regions import RegionalMeans
from climres.errors import InputError, collect_warnings, counted, located
from climres.gate.kinds import KINDS
from climres.gate.series import Reading
from climres.io import limits
from climres.io.paths import readable, system_name
from climres.io.readers.daily import read_days
from climres.io.readers.peaks import Peaks, read_peaks
from climres.io.readers.series import read
from climres.io.settings import Settings
from climres.io.source import SeriesSource
from climres.io.text.encoding import read_text
from climres.spoken import DEPTH, FLOW, TEMPERATURE, VOLUME, spoken_system
from climres.study.schema import load_study
from climres.units import DAYS_PER_YEAR, discharge_m3s

_MADE_UP = re.compile("reconstructed|generated|invented|synthetic", re.IGNORECASE)
_FIRST_YEAR = 1000
"""Peaks without years are numbered from 1."""


class Series(NamedTuple):
    key: str
    file: Path
    kind: str
    reading: Reading


@dataclass
class Files:
    """Every file that a study reads goes through here."""

    study: Path
    period: Sequence[str] | None
    paths: list[Path] = field(default_factory=list)
    series: list[Series] = field(default_factory=list)
    peaks: list[tuple[Path, Peaks]] = field(default_factory=list)
    projections: list[str] = field(default_factory=list)
    """What was taken from the climate models' files."""
    regional_means: list[RegionalMeans] = field(default_factory=list)
    """Of each projection that reads the IPCC Atlas."""
    named: list[Path] = field(default_factory=list)
    """Every file that the study names, also in the sections that a command skips."""
    working_folder: Path = field(default_factory=Path.cwd)
    """Where relative paths started when the study was read. A notebook may move on from there."""

    def __post_init__(self) -> None:
        self.use(self.study)

    @property
    def protected(self) -> list[Path]:
        """The files that no result may replace or move."""
        return [self.absolute(path) for path in dict.fromkeys([*self.paths, *self.named])]

    def absolute(self, path: Path) -> Path:
        return self.working_folder / path

    def use(self, path: Path) -> Path:
        if path not in self.paths:
            self.paths.append(path)
        return path

    def read(
        self, key: str, source: SeriesSource, kind: str, area_km2: float | None = None
    ) -> Reading:
        with located(key):
            reading = read(source, kind, area_km2, self.period)
        self.series.append(Series(key, self.use(source.file), kind, reading))
        return reading

    def read_within(self, place: str, key: str, source: SeriesSource, kind: str) -> Reading:
        """For a caller whose messages name the `place` already."""
        with located(key):
            reading = read(source, kind, None, self.period)
        self.series.append(Series(f"{place}.{key}", self.use(source.file), kind, reading))
        return reading

    def read_days(self, key: str, source: SeriesSource) -> Reading:
        with located(key):
            reading = read_days(source, self.period)
        self.series.append(Series(key, self.use(source.file), "flow", reading))
        return reading

    def read_peaks(self, source: SeriesSource, water_year_start: int) -> Peaks:
        peaks = read_peaks(source, water_year_start, self.period)
        self.peaks.append((self.use(source.file), peaks))
        return peaks

    def matching(self, patterns: Sequence[Path]) -> list[Path]:
        """The files that names with * or ? stand for."""
        paths: list[Path] = []
        for pattern in patterns:
            matches = _expanded(pattern)
            if not matches:
                raise InputError(f"no file matches {pattern}.")
            paths += map(self.use, matches)
        return list(dict.fromkeys(paths))

    def name(self, path: Path) -> str:
        """A path as the study file would write it."""
        try:
            return readable(Path(os.path.relpath(path, self.study.parent)).as_posix())
        except ValueError:  # on another drive
            return readable(path.as_posix())

    def checksums(self) -> dict[str, str]:
        """The SHA-256 of each file."""
        sums = {}
        for path in self.paths:
            with path.open("rb") as file:
                sums[self.name(path)] = hashlib.file_digest(file, "sha256").hexdigest()
        return sums

    def not_measured(self) -> list[str]:
        """The files whose names say that they hold no measurements."""
        return [path.name for path in self.paths[1:] if _MADE_UP.search(path.name)]

    def summary(self) -> pd.DataFrame:
        """A row for each series: where it came from, its period, its gaps and its mean."""
        rows = [
            {
                "series": key,
                "file": self.name(file),
                "column": reading.column,
                "read as": "; ".join([f"{reading.unit}, {reading.step}", *reading.notes]),
                "period": describe_span(reading.series.index),
                "gaps": int(reading.series.isna().sum()),
                "filled": int(reading.filled.sum()),
                "mean": _mean(reading, kind),
            }
            for key, file, kind, reading in self.series
        ]
        for file, peaks in self.peaks:
            row = {"series": "peaks", "file": self.name(file), **_peaks_summary(peaks)}
            if row not in rows:  # [flood] and [spillway] may read the same
                rows.append(row)
        return pd.DataFrame(rows)


def named_files(setting: object) -> list[Path]:
    """Every file that a study, or any part of one, names. Nothing is read."""
    if isinstance(setting, Path):
        return _expanded(setting)
    if isinstance(setting, Settings):
        setting = dict(setting)
    if isinstance(setting, dict):
        setting = list(setting.values())
    if isinstance(setting, list | tuple):
        return [path for part in setting for path in named_files(part)]
    return []


def files_of_study(path: Path) -> list[Path]:
    """A study file and every file that it names, as far as can be told if it is not valid."""
    try:
        with collect_warnings():
            return [path, *named_files(load_study(path))]
    except InputError:
        pass
    try:
        with collect_warnings():
            text = read_text(path, limit=limits.SETTINGS_BYTES)
    except InputError:
        return [path]
    files = [path]
    for _, quoted in re.findall(r"""(["'])([^\x00-\x1f]+?)\1""", text):
        with suppress(OSError):  # most quoted texts are not names of files
            files += _expanded(path.parent / system_name(quoted.replace("\\", "/")))
    return files


def _expanded(pattern: Path) -> list[Path]:
    """The files that a name with * or ? stands for. Any other name stands for itself."""
    if not re.search(r"[*?]", str(pattern)) or pattern.exists():
        return [pattern]
    return sorted(map(Path, glob.glob(str(pattern).replace("[", "[[]"))))  # noqa: PTH207


def _peaks_summary(peaks: Peaks) -> dict[str, object]:
    """The gaps are the years without a peak, between the first and the last."""
    unit = peaks.unit.text if peaks.unit else "the file's unit"
    years, period, gaps = peaks.values.index, counted(peaks.values.size, "peak"), 0
    if pd.api.types.is_integer_dtype(years) and years.min() > _FIRST_YEAR:
        period += f" of {years.min()} to {years.max()}"
        gaps = int(years.max() - years.min() + 1 - years.size)
    mean = f"{peaks.values.mean():,.1f} {unit if peaks.unit else ''}".strip()
    if spoken_system() == "us" and (unit_m3s := discharge_m3s(peaks.unit)):
        mean = FLOW.text(unit_m3s * peaks.values.mean(), ",.1f")
    return {
        "column": peaks.column,
        "read as": "; ".join([unit, *peaks.notes]),
        "period": period,
        "gaps": gaps,
        "filled": 0,
        "mean": mean,
    }


def _mean(reading: Reading, kind: str) -> str:
    series = reading.series
    quantities = {"depth": DEPTH, "temperature": TEMPERATURE, "volume": VOLUME}
    write = partial(quantities[KINDS[kind].dimension].text, spec=",.1f")
    if reading.by_day:
        return f"{write(DAYS_PER_YEAR * series.mean())} a year"
    yearly = annual_mean(series, series.index)
    if np.isnan(yearly):
        return f"{write(series.mean())}{'' if KINDS[kind].is_state else ' a month'}"
    return write(yearly / 12) if KINDS[kind].is_state else f"{write(yearly)} a year"
