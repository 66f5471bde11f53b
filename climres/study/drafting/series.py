"""Recognising the series in a table or a netCDF file.

A series is placed for its name, its agency's format, a unit that only one kind has, or the name of
its file. Its values are never taken as a sign.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from climres.core.calendar import describe_span, month_starts
from climres.core.errors import InputError, collect_warnings, listing
from climres.core.units import Unit, ambiguity, discharge_m3s, parse_unit, split_name, unread_unit
from climres.core.vocabulary import plain
from climres.io.choice import choose_columns
from climres.io.formats import netcdf
from climres.io.formats.agencies import CONVENTIONS, interpreted
from climres.io.formats.catalogue import read_table
from climres.io.formats.meanings import NoSingleColumnError, SeveralSeriesError
from climres.io.formats.netcdf_variables import candidates
from climres.io.readers.columns import selected_rows
from climres.io.readers.series import read_record
from climres.io.source import SeriesSource
from climres.io.text.table import Table
from climres.io.validation.kinds import KINDS, Kind, unit_for
from climres.io.validation.months import to_months
from climres.io.validation.record import Record
from climres.io.validation.series import SeriesRules, monthly_reading
from climres.study.drafting.found import Found, Role
from climres.study.drafting.gauges import (
    Column,
    columns_of_numbers,
    has_months_across,
    paired_extremes,
    stated_area,
    stations_in_rows,
)
from climres.study.keys.gaps import gap

_RELEASE = r"out|q?out(flows?)?|releases?|released"
_DEMAND = r"use|usage|demands?|abstractions?|withdrawals?|consumption|deliver(y|ies)"
_PET = r"pe|pet|pev|etp|et[o0]|potential|reference|evspsblpot"
_FLOOD_CURVE = r"toc|curve|(flood|rule|guide)curve"
_US_UNITS = r"cfs|(?<!c)(?<!c[ .])ft|feet|af|ac(re|[ .]?ft)|sfd|dsf|\bu\.?s"
_KINDS = {
    "precipitation": KINDS["precipitation"],
    "temperature": KINDS["temperature"],
    "evaporation": KINDS["evaporation"],
    "lake loss": KINDS["lake loss"],
    "flow": KINDS["flow"],
    "demand": KINDS["demand"]._replace(words=_DEMAND),
    "storage": KINDS["storage"],
    "flood curve": KINDS["flood curve"]._replace(words=_FLOOD_CURVE),
}
_WEATHER = ("precipitation", "temperature", "evaporation")
_ROLES = {
    "precipitation": Role.PRECIPITATION,
    "temperature": Role.TEMPERATURE,
    "lake loss": Role.LAKE_LOSS,
    "demand": Role.DEMAND,
    "storage": Role.STORAGE,
    "flood curve": Role.FLOOD_CURVE,
}
_OPEN_QUESTIONS = {
    "date_order": ("dmy", "the order in its dates: 'dmy' for day first, 'mdy' for month first"),
    "decimal": (".", "its decimal mark, '.' or ','"),
    "year_label": ("end", "whether a water year is named for its 'start' or its 'end'"),
}
"""For each key: a value with which reading can go on meanwhile, and what the user is asked."""
SITE = {
    "lat": gap("the site's latitude, in degrees north"),
    "lon": gap("the site's longitude, in degrees east"),
}


@dataclass
class Attempt:
    """What came of reading one series."""

    record: Record | None = None
    gaps: dict[str, Any] = field(default_factory=dict)
    problem: str = ""
    """Why there is no record, unless the gaps say it."""


class Title(NamedTuple):
    """A name that stands over a whole table."""

    text: str
    why: str


def says(name: str, words: str) -> bool:
    return any(re.fullmatch(words, word) for word in plain(split_name(name)[0]).split())


def attempt(source: SeriesSource, kind: Kind) -> Attempt:
    """Read a series. A question that the reader asks becomes a gap."""
    gaps: dict[str, Any] = {}
    while True:
        try:
            with collect_warnings():  # those of the study's own reading will be shown
                return Attempt(read_record(source, kind), gaps)
        except InputError as error:
            message = error.message
        to_set = message.values.get("to_set", ())
        asked = [key for key in _OPEN_QUESTIONS if key in to_set]
        if asked and asked[0] not in gaps:
            meanwhile, question = _OPEN_QUESTIONS[asked[0]]
            gaps[asked[0]] = gap(question)
            source = source.model_copy(update={asked[0]: meanwhile})
        elif "lat" in to_set:
            return Attempt(None, gaps | SITE)
        elif "where" in to_set:
            wanted = f"which rows to take, as {{ column = 'value' }}, since {message}"
            return Attempt(None, gaps | {"where": gap(wanted)})
        else:
            return Attempt(problem=message.text)


def series_in(source: SeriesSource) -> list[Found]:
    """Each series that can be placed. One that is named but unreadable comes with the reason."""
    entries = list(_of_each_kind(source))
    if netcdf.is_netcdf(source.file):
        return entries
    if not entries or any(entry.unused_because or "where" in entry.keys for entry in entries):
        by_station = [
            entry
            for where in stations_in_rows(read_table(source))
            for entry in _of_each_kind(source.model_copy(update={"where": where}))
        ]
        return by_station or entries
    return entries + _passed_over(source, entries)


def _passed_over(source: SeriesSource, entries: list[Found]) -> list[Found]:
    """The columns in the gauges' unit that were not taken, as 'Snowdon' is not, for its name."""
    units = columns_of_numbers(read_table(source))
    gauges = [entry.label for entry in entries if entry.role is Role.PRECIPITATION]
    in_the_title = _kinds_named_in(_title(source, None).text)
    if len(gauges) < 2 and KINDS["precipitation"].words not in in_the_title:
        return []
    of_gauges = {units[name] for name in gauges if name in units}
    pairs = [
        entry.keys["column"] for entry in entries if isinstance(entry.keys.get("column"), list)
    ]
    taken = {entry.label for entry in entries}.union(*pairs)
    reason = "its name suggests another quantity. If it is a rain gauge, add it to the study."
    return [
        Found(source.file, Role.UNKNOWN, "", label=name, unused_because=reason)
        for name, unit in units.items()
        if name not in taken and unit in of_gauges
    ]


def _of_each_kind(source: SeriesSource) -> Iterator[Found]:
    taken: set[tuple[str, str]] = set()
    for kind_name, kind in _KINDS.items():
        for column, tried in _attempts(source, kind):
            names = column if isinstance(column, list) else [column or ""]
            label = tried.record.label if tried.record else listing(names)
            why = _why(source, kind_name, label, tried.record)
            series = (label, _title(source, tried.record).text)  # CDEC's sensors share a column
            if why and series not in taken and _fits(kind_name, label, tried.record):
                taken.add(series)
                yield _entry(source, kind_name, column, label, tried, why)


def as_a_flow(source: SeriesSource) -> Found | None:
    """How a series that nothing names would be read, should the user say that it is the flow."""
    tried = attempt(source, KINDS["flow"])
    if tried.record is None or not _fits("flow", tried.record.label, tried.record):
        return None
    entry = _entry(source, "flow", None, tried.record.label, tried, "")
    return None if entry.unused_because else entry


def _attempts(source: SeriesSource, kind: Kind) -> list[tuple[Column | None, Attempt]]:
    """The reader's own choice; or, where it cannot choose, each column that could be meant."""

    def attempts_at(columns: Sequence[Column]) -> list[tuple[Column | None, Attempt]]:
        return [(c, attempt(source.model_copy(update={"column": c}), kind)) for c in columns]

    chosen = attempt(source, kind)
    table = None if netcdf.is_netcdf(source.file) else read_table(source)
    is_an_agencys = table is not None and any(is_known(table) for is_known, _ in CONVENTIONS)
    gauges = [] if table is None or is_an_agencys else _gauges(source, table, kind)
    if len(gauges) > 1 or chosen.problem:
        attempts = attempts_at(gauges)
        if any(tried.record for _, tried in attempts):
            return attempts
    if chosen.record is not None and says(chosen.record.label, kind.words):
        return [(None, chosen)]
    # An agency's own codes count: ECA&D's Q_RR is no flow.
    names = _offered_columns(source, kind) if is_an_agencys else _possible_columns(source, kind)
    if names and (chosen.record is None or len(names) > 1):
        return attempts_at(names)
    return [] if chosen.problem else [(None, chosen)]


def _gauges(source: SeriesSource, table: Table, kind: Kind) -> list[Column]:
    """The columns that could each be a gauge, by their names, their unit or the table's title."""
    if has_months_across(table):
        return []
    units = columns_of_numbers(table)
    named = [name for name in units if says(name, kind.words)]
    unnamed = [name for name in units if not any(says(name, k.words) for k in _KINDS.values())]
    if _kinds_named_in(_title(source, None).text) != {kind.words}:
        unnamed = [n for n in unnamed if kind.name == "temperature" and units[n] and not named]
    if named:  # beside a named column, only the same unit makes another a gauge
        alike = {units[name] for name in named if kind.name in _WEATHER} - {None}
        unnamed = [name for name in unnamed if units[name] in alike]
    names = [name for name in units if name in named + unnamed]
    single: list[Column] = [name for name in names if _could_be(kind, name, units[name])]
    if kind.name != "temperature":
        return single
    pairs = paired_extremes([name for name in names if name not in single])
    pairs = [p for p in pairs if _is_taken(kind, [f"temperature {n}" for n in p], [None, None])]
    return single if len(single) >= len(pairs) else list(pairs)


def _is_taken(kind: Kind, names: list[str], units: list[Unit | None]) -> bool:
    """Whether the reader takes such columns. It takes no flag, soil temperature or lone maximum."""
    try:
        choose_columns(kind, names, units)
    except InputError:
        return False
    return True


def _offered_columns(source: SeriesSource, kind: Kind) -> list[str]:
    """The columns of an agency's file that all hold `kind`, so that the reader cannot choose."""
    try:
        with collect_warnings():
            interpreted(selected_rows(read_table(source), source), source, kind)
    except InputError as error:
        return error.fitting if isinstance(error, NoSingleColumnError) else []
    return []


def _possible_columns(source: SeriesSource, kind: Kind) -> list[str]:
    if netcdf.is_netcdf(source.file):
        with netcdf.opened(source.file) as dataset:
            return [variable.name for variable in candidates(dataset, kind)]
    table, names = read_table(source), []
    for column, name in enumerate(table.names):
        unit = table.unit(column)
        is_a_flow = kind.words == KINDS["flow"].words and discharge_m3s(unit) is not None
        if (says(name, kind.words) or is_a_flow) and _could_be(kind, name, unit):
            names.append(name)
    return names


def _could_be(kind: Kind, name: str, unit: Unit | None) -> bool:
    return _is_taken(kind, [name], [unit]) and (unit is None or unit_for(kind, unit) is not None)


def _why(source: SeriesSource, kind_name: str, label: str, record: Record | None) -> str:
    """Why the series is taken to be of this kind. Blank if nothing says that it is."""
    kind, unit = _KINDS[kind_name], record.unit if record else None
    if says(label, kind.words):
        return "by its name"
    if kind_name in ("precipitation", "temperature", "evaporation", "flow", "storage"):
        if netcdf.is_netcdf(source.file):
            if label in _possible_columns(source, kind):
                return "by its attributes"
        elif _is_an_agencys(source, kind):
            return "by its agency's format"
    title = _title(source, record)
    if label and _kinds_named_in(title.text) == {kind.words}:
        return title.why
    is_a_discharge = kind_name == "flow" and discharge_m3s(unit) is not None
    if is_a_discharge and not says(label, f"{_DEMAND}|{KINDS['evaporation'].words}"):
        return "by its unit"
    is_in_degrees = kind_name == "temperature" and unit and unit.dimension == "temperature"
    if is_in_degrees and not says(label, r"\w*(min|max)\w*"):
        return "by its unit"
    return ""


def _title(source: SeriesSource, record: Record | None) -> Title:
    """The first of the sensor's, sheet's, file's and table's titles that names a kind."""
    table = None if netcdf.is_netcdf(source.file) else read_table(source)
    titles: list[Title] = []
    for note in record.notes if record else table.notes if table else ():
        what, _, name = note.partition(" ")
        if what in ("sheet", "sensor"):
            titles.insert(0, Title(name, f"by the {what}'s name"))
    of_the_file = Title(source.file.stem, "by the file's name")
    headings = [line for line in table.preamble[:3] if ":" not in line] if table else []
    titles += [of_the_file, *(Title(line, "by the table's title") for line in headings)]
    return next((title for title in titles if _kinds_named_in(title.text)), of_the_file)


def _kinds_named_in(title: str) -> set[str]:
    """The `words` of each kind that a title names. P or PE counts only in a column's name."""
    return {kind.words for kind in _KINDS.values() if says(title, rf"(?=\w\w\w)({kind.words})")}


def _is_an_agencys(source: SeriesSource, kind: Kind) -> bool:
    """Whether the file follows a convention that has a code for this kind."""
    table = selected_rows(read_table(source), source)
    try:
        with collect_warnings():
            return interpreted(table, source, kind)[0] is not table
    except InputError as error:
        return isinstance(error, SeveralSeriesError)


def _fits(kind_name: str, label: str, record: Record | None) -> bool:
    if kind_name == "storage" and says(label, _FLOOD_CURVE):
        return False
    unit = record.unit if record else split_name(label)[1]
    return unit is None or unit_for(_KINDS[kind_name], unit) is not None


def _role(kind_name: str, label: str, title: str) -> Role:
    """The column's name counts before the title."""
    if kind_name == "evaporation":
        return Role.PET if says(label, _PET) or says(title, _PET) else Role.EVAPORATION
    if kind_name != "flow":
        return _ROLES[kind_name]
    for name in (label, title):
        if says(name, r"q?in(flows?)?"):
            break
        if says(name, _RELEASE):
            return Role.RELEASE
        if says(name, _DEMAND):
            return Role.DEMAND
    return Role.FLOW


def _entry(
    source: SeriesSource,
    kind_name: str,
    column: Column | None,
    label: str,
    tried: Attempt,
    why: str,
) -> Found:
    kind, record = _KINDS[kind_name], tried.record
    title = _title(source, record)
    role = _role(kind_name, label, title.text)
    if role in (Role.RELEASE, Role.DEMAND) and not says(label, f"{_RELEASE}|{_DEMAND}"):
        why = title.why
    entry = Found(source.file, role, why, label=label, unused_because=tried.problem)
    is_netcdf = netcdf.is_netcdf(source.file)
    if column is None and record and (is_netcdf or read_table(source).names.count(label) == 1):
        column = label  # so the study stays right if the file gains a column
    if column:
        entry.keys["column"] = column
    if source.where:
        entry.keys["where"] = source.where
    entry.keys |= tried.gaps
    if role is Role.FLOW:
        entry.stated_area = stated_area(source)
    unit = record.unit if record else split_name(label)[1]
    if unit is None and (record or not is_netcdf) and "where" not in tried.gaps:
        examples = kind.example_units.replace('"', "'")
        wanted = f"the unit that its source states, such as {examples}"
        if doubt := ambiguity(unread_unit(label) or ""):
            wanted = f"its unit, which {doubt}".replace('"', "'")
        entry.keys["unit"] = gap(wanted)
    if unit:
        entry.is_depth = (unit_for(kind, unit) or unit).dimension == "depth"
        entry.is_in_us_units = re.search(_US_UNITS, unit.text.lower()) is not None
    if record:
        try:
            _read_months(entry, record, kind)
        except InputError as error:
            entry.unused_because = str(error)
    return entry


def _read_months(entry: Found, record: Record, kind: Kind) -> None:
    """Note which months have a value. That needs no unit or area, which may yet be gaps."""
    if entry.keys.keys() & _OPEN_QUESTIONS.keys():
        return
    with collect_warnings():
        if record.unit:
            if kind.name == "flow" and entry.is_depth:
                kind = KINDS["runoff"]
            reading = monthly_reading(record, kind, SeriesRules())
            has_value = reading.series.notna()
            account = f"{reading.unit}, {reading.step}"
        else:
            months = to_months(record, parse_unit(kind.unit), kind, 0)
            present = np.isfinite(months.values)
            if not present.any():
                raise InputError("no_values", f"'{record.label}' has no complete month.")
            first, last = np.flatnonzero(present)[[0, -1]]
            has_value = pd.Series(months.values, month_starts(months.month)).notna()
            has_value = has_value.iloc[first : last + 1]
            account = f"no unit, {months.step}"
    entry.has_value = has_value
    entry.why += f" ({account}, {describe_span(has_value.index)})"
