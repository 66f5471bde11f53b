"""Recognising the series in a table or a netCDF file.

A series is placed for its name, its agency's format, a unit that only one kind has, or the name of
its file. Its values are never taken as a sign.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from climres.calendar import describe_span, month_starts
from climres.errors import InputError, collect_warnings
from climres.gate.kinds import KINDS, Kind, unit_for
from climres.gate.months import to_months
from climres.gate.record import Record
from climres.gate.series import Rules, monthly_reading
from climres.io.choice import choose_columns
from climres.io.formats import netcdf
from climres.io.formats.agencies import CONVENTIONS, interpreted
from climres.io.formats.catalogue import read_table
from climres.io.formats.netcdf_variables import candidates
from climres.io.readers.series import read_record
from climres.io.source import SeriesSource
from climres.study.drafting.found import Found, Role
from climres.study.schema.gaps import gap
from climres.units import Unit, discharge_m3s, parse_unit, split_name
from climres.vocabulary import plain

_RELEASE = r"out|q?out(flows?)?|releases?|released"
_DEMAND = r"use|usage|demands?|abstractions?|withdrawals?|consumption|deliver(y|ies)"
_PET = r"pe|pet|pev|etp|et[o0]|potential|reference|evspsblpot"
_FLOOD_CURVE = r"toc|curve|(flood|rule|guide)curve"
_US_UNITS = r"cfs|ft|feet|af|acre"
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
            message = str(error)
        asked = [key for key in _OPEN_QUESTIONS if re.search(rf"[Ss]et {key}\b", message)]
        if asked and asked[0] not in gaps:
            meanwhile, question = _OPEN_QUESTIONS[asked[0]]
            gaps[asked[0]] = gap(question)
            source = source.model_copy(update={asked[0]: meanwhile})
        elif "lat and lon" in message:
            return Attempt(None, gaps | SITE)
        elif re.search(r"[Ss]et where\b", message):
            wanted = f"which rows to take, as {{ column = 'value' }}, since {message}"
            return Attempt(None, gaps | {"where": gap(wanted)})
        else:
            return Attempt(problem=message)


def series_in(source: SeriesSource) -> Iterator[Found]:
    """Each series that can be placed. One that is named but unreadable comes with the reason."""
    taken: set[str] = set()
    for kind_name, kind in _KINDS.items():
        for column, tried in _attempts(source, kind):
            label = tried.record.label if tried.record else column or ""
            why = _why(source, kind_name, label, tried.record)
            if why and label not in taken and _fits(kind_name, label, tried.record):
                taken.add(label)
                yield _found(source, kind_name, column, label, tried, why)


def as_a_flow(source: SeriesSource) -> Found | None:
    """How a series that nothing names would be read, should the user say that it is the flow."""
    tried = attempt(source, KINDS["flow"])
    if tried.record is None or not _fits("flow", tried.record.label, tried.record):
        return None
    found = _found(source, "flow", None, tried.record.label, tried, "")
    return None if found.unused_because else found


def _attempts(source: SeriesSource, kind: Kind) -> list[tuple[str | None, Attempt]]:
    """The reader's own choice; or, where it cannot choose, each column that could be meant."""
    chosen = attempt(source, kind)
    if chosen.record is not None and says(chosen.record.label, kind.words):
        return [(None, chosen)]
    if _follows_a_convention(source):  # its own codes count: ECA&D's Q_RR is no flow
        names = _offered_columns(source, chosen.problem)
    else:
        names = _possible_columns(source, kind)
    if names and (chosen.record is None or len(names) > 1):
        return [(name, attempt(source.model_copy(update={"column": name}), kind)) for name in names]
    return [] if chosen.problem else [(None, chosen)]


def _follows_a_convention(source: SeriesSource) -> bool:
    if netcdf.is_netcdf(source.file):
        return False
    table = read_table(source)
    return any(is_known(table) for is_known, _ in CONVENTIONS)


def _offered_columns(source: SeriesSource, problem: str) -> list[str]:
    """Those among which the reader asks to choose. If none fits, it offers all, which is none."""
    offered = re.findall(r"'([^']+)'", problem.partition("set column to")[2])
    first_column = read_table(source).names[0]
    return [] if first_column in offered else offered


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
    """Not so a quality flag, a snow depth, or the highest temperature alone."""
    try:
        choose_columns(kind, [name], [unit])
    except InputError:
        return False
    return unit is None or unit_for(kind, unit) is not None


def _why(source: SeriesSource, kind_name: str, label: str, record: Record | None) -> str:
    """Blank if nothing says that the series is of this kind."""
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
    """Its sheet's or its sensor's name, if that tells anything; or else its file's."""
    for note in record.notes if record else ():
        what, _, name = note.partition(" ")
        if what in ("sheet", "sensor") and _kinds_named_in(name):
            return Title(name, f"by the {what}'s name")
    return Title(source.file.stem, "by the file's name")


def _kinds_named_in(title: str) -> set[str]:
    """The words of each. A lone letter or two, such as P or PE, count only in a column's name."""
    return {kind.words for kind in _KINDS.values() if says(title, rf"(?=\w\w\w)({kind.words})")}


def _is_an_agencys(source: SeriesSource, kind: Kind) -> bool:
    """Whether the file follows a convention that has a code for this kind."""
    table = read_table(source)
    try:
        with collect_warnings():
            return interpreted(table, source, kind)[0] is not table
    except InputError as error:
        return "Set where" in str(error)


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


def _found(
    source: SeriesSource, kind_name: str, column: str | None, label: str, tried: Attempt, why: str
) -> Found:
    kind, record = _KINDS[kind_name], tried.record
    title = _title(source, record)
    role = _role(kind_name, label, title.text)
    if role in (Role.RELEASE, Role.DEMAND) and not says(label, f"{_RELEASE}|{_DEMAND}"):
        why = title.why
    found = Found(source.file, role, why, label=label, unused_because=tried.problem)
    if column is None and record and _names_it(source, label):
        column = label  # so the study stays right if the file gains a column
    if column:
        found.keys["column"] = column
    found.keys |= tried.gaps
    unit = record.unit if record else split_name(label)[1]
    if unit is None and (record or not netcdf.is_netcdf(source.file)) and "where" not in found.keys:
        examples = kind.example_units.replace('"', "'")
        found.keys["unit"] = gap(f"the unit that its source states, such as {examples}")
    if unit:
        found.is_depth = (unit_for(kind, unit) or unit).dimension == "depth"
        found.is_in_us_units = re.search(_US_UNITS, unit.text.lower()) is not None
    if record:
        try:
            _read_months(found, record, kind)
        except InputError as error:
            found.unused_because = str(error)
    return found


def _names_it(source: SeriesSource, label: str) -> bool:
    return netcdf.is_netcdf(source.file) or read_table(source).names.count(label) == 1


def _read_months(found: Found, record: Record, kind: Kind) -> None:
    """Which months have a value does not hang on the unit or the area, which may yet be gaps."""
    if found.keys.keys() & _OPEN_QUESTIONS.keys():
        return
    with collect_warnings():
        if record.unit:
            if kind.name == "flow" and found.is_depth:
                kind = KINDS["runoff"]
            reading = monthly_reading(record, kind, Rules())
            has_value = reading.series.notna()
            account = f"{reading.unit}, {reading.step}"
        else:
            months = to_months(record, parse_unit(kind.unit), kind, 0)
            present = np.isfinite(months.values)
            if not present.any():
                raise InputError(f"'{record.label}' has no complete month.")
            first, last = np.flatnonzero(present)[[0, -1]]
            has_value = pd.Series(months.values, month_starts(months.month)).notna()
            has_value = has_value.iloc[first : last + 1]
            account = f"no unit, {months.step}"
    found.has_value = has_value
    found.why += f" ({account}, {describe_span(has_value.index)})"
