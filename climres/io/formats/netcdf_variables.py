"""Which variable of a netCDF file holds a kind of series, and in what unit."""

import re
from typing import Any, NamedTuple

from climres.core.errors import InputError, listing
from climres.core.units import find_unit
from climres.core.vocabulary import mentions, plain
from climres.io.choice import choose_columns
from climres.io.formats.netcdf_time import time_variables
from climres.io.formats.netcdf_values import attribute, is_numeric
from climres.io.text.table import find_name
from climres.io.validation.kinds import Kind, unit_for


class _Vocabulary(NamedTuple):
    """Patterns from the tables of CF, CMIP, ECMWF, WRF and ISIMIP."""

    whole_names: str
    part_names: str
    part_words: str
    """In a name or a description, these mark a part of the whole, or a neighbour of it."""


_FLOW = _Vocabulary(
    r"ro|mrro|qtot|dis\d*|rivo",
    r"sro|ssro|mrros|mrrob|qs|qsb|sfroff|udroff",
    r"(sub ?)?surface (runoff|flow)|runoff (sub ?)?surface|base ?flow|groundwater|interflow",
)
_VOCABULARIES = {
    "precipitation": _Vocabulary(
        r"pradjust|mtpr|avg_tprate|prate|pre",
        r"prsn|prc|prra|prls?|prw|prhmax|sf|cp|lsp|csf|lsf|rainc|rainnc|rainf|snowf|precc|precl",
        r"(?<!and )(?<!plus )(?<!including )(snow\w*|solid)|convective|large scale|stratiform"
        r"|rainfall flux|liquid precipitation|precipitable|graupel|hail",
    ),
    "temperature": _Vocabulary(
        r"tas(min|max)?adjust|2t|t2|air|m[nx]2t",
        r"d2m|2d|tdps|skt|ts|tsk|tsl|stl\d|sst|tos|tsn|ta\d*",
        r"dew ?\w*|skin|soil|sea surface|water|lake|snow|ice|ground temperature|wet bulb|potential"
        r"|(?<!near )surface temperature|brightness|range",
    ),
    "evaporation": _Vocabulary(
        r"pev|potevap",
        r"es|evabs|evaow|evatc|evavt|evspsblsoi|evspsblveg|tran|sbl",
        r"canopy|bare soil|from soil|transpiration|sublimation|snow|interception",
    ),
    "flow": _FLOW,
    "runoff": _FLOW,
}
_NONE = _Vocabulary("", "", "(?!)")
_STATISTICS = r"anomal\w+|errors?|uncertainty|spread|std\w*|deviation|number of|flags?|quality|qc"
_PRESSURE_LEVELS = {"plev", "pressure_level", "isobaricInhPa"}
_LOWEST = r"tn|mn2t|\w*min(adjust)?|minimum"
_HIGHEST = r"tx|mx2t|\w*max(adjust)?|maximum"


def series_variables(dataset: Any) -> list[Any]:
    """The variables of numbers that run along time."""
    axes = time_variables(dataset)
    dimensions = {axis.dimensions[0] for axis in axes}
    not_series = {"time_bnds", "time_bounds", "expver"}
    for axis in axes:
        not_series |= {axis.name, f"{axis.name}_bnds", attribute(axis, "bounds", "climatology")}
    return [
        variable
        for variable in dataset.variables.values()
        if dimensions & set(variable.dimensions)
        and variable.name not in not_series
        and is_numeric(variable)
    ]


def variable_named(dataset: Any, name: str | int) -> Any:
    variables = series_variables(dataset)
    return variables[find_name([variable.name for variable in variables], name, "variable")]


def unit_text(dataset: Any, variable: Any) -> str:
    if text := attribute(variable, "units", "unit", "Units", "UNITS"):
        return text
    # Caravan lists its units in one global attribute, a line for each variable.
    for name, unit in re.findall(r"(?m)^(\w+):.*\[(.+)\]", attribute(dataset, "Units")):
        if variable.name.startswith(name):
            return str(unit)
    return ""


def description(variable: Any) -> str:
    """A variable's standard name and long name, as plain words."""
    return plain(f"{attribute(variable, 'standard_name')} {attribute(variable, 'long_name')}")


def extreme_of(variable: Any) -> str | None:
    """The word "minimum" or "maximum", for a temperature that is one of them."""
    if re.search(r"derived from .*tasmax", attribute(variable, "comment")):
        return None  # NEX-GDDP's tas is the mean of both, but keeps the cell_methods of tasmax
    words = [*plain(variable.name).split(), *description(variable).split()]
    words += re.findall(r"time: (\w+)", attribute(variable, "cell_methods"))
    for word in words:
        if re.fullmatch(_LOWEST, word):
            return "minimum"
        if re.fullmatch(_HIGHEST, word):
            return "maximum"
    return None


def candidates(dataset: Any, kind: Kind) -> list[Any]:
    """The variables whose name or description says that they hold the whole of `kind`."""
    named = [
        variable
        for variable in series_variables(dataset)
        if _is_about(variable, kind) and not _is_part(variable, kind)
    ]
    units = [find_unit(unit_text(dataset, variable)) for variable in named]
    fitting = [v for v, unit in zip(named, units, strict=True) if not unit or unit_for(kind, unit)]
    return fitting or named


def choose_variables(dataset: Any, kind: Kind) -> list[Any]:
    """The variable that holds `kind`, or the pair of minimum and maximum temperature."""
    of_kind = candidates(dataset, kind)
    if kind.name == "temperature":
        means = [variable for variable in of_kind if not extreme_of(variable)]
        if not means and sorted(str(extreme_of(v)) for v in of_kind) == ["maximum", "minimum"]:
            return of_kind
        if not means and len(of_kind) == 1:
            raise InputError(
                "extremes_not_means",
                "'{name}' is the {extreme} temperature, not the mean. {remedy}",
                name=of_kind[0].name,
                extreme=extreme_of(of_kind[0]),
                to_set=("column",),
                remedy="To take it all the same, set column.",
            )
        of_kind = means or of_kind
    if len(of_kind) == 1:
        return of_kind
    if of_kind:
        names = [repr(variable.name) for variable in of_kind]
        raise InputError(
            "several_columns",
            "the variables {names} could each hold the {kind}. {remedy}",
            names=listing(names),
            kind=kind.name,
            to_set=("column",),
            remedy="Set column to " + listing(names, "or") + ".",
        )
    variables = series_variables(dataset)
    if parts := [_titled(variable) for variable in variables if _is_part(variable, kind)]:
        raise InputError(
            "series_not_found",
            "no variable is the {kind} as a whole: the file has {parts}. {remedy}",
            kind=kind.name,
            parts=listing(parts),
            to_set=("column",),
            remedy="To take one all the same, set column.",
        )
    units = [find_unit(unit_text(dataset, variable)) for variable in variables]
    chosen = choose_columns(kind, [variable.name for variable in variables], units, "variable")
    return [variables[position] for position in chosen]


def _is_about(variable: Any, kind: Kind) -> bool:
    if re.fullmatch(_VOCABULARIES.get(kind.name, _NONE).whole_names, variable.name.lower()):
        return True
    long_words = [word for word in description(variable).split() if len(word) > 3]
    words = [*plain(variable.name).split(), *long_words]
    return any(re.fullmatch(kind.words, word) for word in words)


def _is_part(variable: Any, kind: Kind) -> bool:
    vocabulary = _VOCABULARIES.get(kind.name, _NONE)
    name = variable.name.lower()
    if re.fullmatch(vocabulary.part_names, name) or attribute(variable, "flag_meanings"):
        return True
    if re.search(r": (spread|standard_deviation|variance)", attribute(variable, "cell_methods")):
        return True
    if kind.name == "temperature" and _PRESSURE_LEVELS & set(variable.dimensions):
        return True
    if name in ("tas", "t2m", "pr", "tp", "evspsbl") and not re.search(
        r"anomal|snowfall|convective", description(variable)
    ):
        return False  # their descriptions often list the parts that they include
    text = f"{plain(name)} {description(variable)}"
    return mentions(f"{vocabulary.part_words}|{_STATISTICS}", text)


def _titled(variable: Any) -> str:
    title = attribute(variable, "long_name", "standard_name")
    return f"'{variable.name}' ({title})" if title else f"'{variable.name}'"
