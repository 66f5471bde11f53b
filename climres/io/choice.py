"""Which column or variable of a file holds a kind of series.

A column is taken for its name, or for being the only one that could be meant. A fitting unit is
never enough: a snow depth is in mm too.
"""

import re
from collections.abc import Sequence

from climres.core.errors import InputError, listing, warn
from climres.core.units import Unit, split_name
from climres.core.vocabulary import has_word, plain
from climres.io.validation.kinds import KINDS, Kind, unit_for
from climres.io.validation.month_ends import END
from climres.io.validation.names import cannot_be, other_quantities, quantities_named

_ABOUT_A_SERIES = (
    r"flags?|qc|qa|quality|cd|codes?|attributes|status|count|days|anom\w*|sd|std|stdev|err\w*"
    r"|range|change|diff|difference|departure|normals?"
)
_OTHER_QUANTITIES = (
    r"snow\w*|swe|schnee\w*|neige|nieve|soil|boden\w*|stage|levels?|elev\w*|height"
    r"|wasserstand|pegel|niveau|nivel|cote|wind\w*|pressure|humidity|radiation|moisture"
)
_PARTS = {
    "precipitation": r"solid|convective|prsn|prc|cum\w*|accum\w*",
    "temperature": r"dew\w*|water|sea|lake|skin|ground|bulb|rh",
    **dict.fromkeys(("flow", "runoff"), r"base|baseflow|subsurface|groundwater|sediment"),
}
"""Words that make a column another thing than the kind that its name also holds."""
_LOWEST, _HIGHEST = r"tn|tnk|\w*min|minimum", r"tx|txk|\w*max|maximum"


def choose_columns(
    kind: Kind, names: Sequence[str], units: Sequence[Unit | None], what: str = "column"
) -> list[int]:
    """The column that holds `kind`, or the pair of minimum and maximum temperature."""

    def says(position: int, pattern: str) -> bool:
        return has_word(pattern, split_name(names[position])[0])

    def is_something_else(position: int) -> bool:
        patterns = (_ABOUT_A_SERIES, _OTHER_QUANTITIES, _PARTS.get(kind.name, ""))
        is_code = units[position] is None and quantities[position] == ["quality code"]
        return is_code or any(says(position, pattern) for pattern in patterns)

    quantities = [quantities_named(name) for name in names]
    fitting = [i for i, unit in enumerate(units) if unit is None or unit_for(kind, unit)]
    if len(names) == 1 and not fitting:
        return [0]  # the check of its unit gives the better message
    possible = [i for i in fitting if not is_something_else(i)]
    chosen = [i for i in possible if says(i, kind.words) or kind.title in quantities[i]]
    chosen = [i for i in chosen if not other_quantities(names[i], kind)] or chosen
    chosen = [i for i in chosen if not says(i, "surface")] or chosen
    if kind.title in ("inflow", "outflow", "demand", "flood curve"):
        chosen = [i for i in chosen if kind.title in quantities[i]] or chosen
    if kind.title == "storage":
        chosen = [i for i in chosen if says(i, END)] or chosen
    if not chosen:
        other_kinds = "|".join(
            other.words
            for other in KINDS.values()
            if other.words != kind.words and other.name != kind.name
        )
        chosen = [i for i in possible if not (says(i, other_kinds) or cannot_be(names[i], kind))]
        if len(names) > 1:
            if len(chosen) != 1 or units[chosen[0]] is None:
                raise _none_is_named(kind, names, what)
            warn(
                "column_assumed",
                "no {what} is named as the {kind}. '{name}' was taken, as the only one "
                "that could be it. {remedy}",
                what=what,
                kind=kind.title,
                name=names[chosen[0]],
                to_set=("column",),
                remedy="To confirm that, or to take another, set column.",
            )

    lowest = [i for i in chosen if says(i, _LOWEST)]
    highest = [i for i in chosen if says(i, _HIGHEST)]
    plain_ones = [i for i in chosen if i not in lowest + highest]
    if len(plain_ones) == 1:
        if kind.title == "outflow":
            _warn_of_spill_apart(names, plain_ones[0])
        return plain_ones
    if kind.name == "temperature" and not plain_ones and len(lowest) == len(highest) == 1:
        return lowest + highest
    if len(plain_ones) > 1:
        choices = listing((repr(names[i]) for i in plain_ones), "or")
        raise InputError(
            "several_columns",
            "several {what}s could hold the {kind}. {remedy}",
            what=what,
            kind=kind.title,
            to_set=("column",),
            remedy=f"Set column to {choices}.",
        )
    raise _none_is_named(kind, names, what)


def require_one_or_extremes(names: Sequence[str | int], kind: Kind) -> None:
    """Refuse a setting `column` with several names, unless it is a temperature's two extremes."""
    if len(names) != 1 and (len(names) != 2 or kind.name != "temperature"):
        raise InputError(
            "wrong_length", "column takes one name, or those of minimum and maximum temperature."
        )


def could_be(name: str, kind: Kind) -> bool:
    """Whether a file's only column would be taken as `kind`, if it had this name."""
    try:
        choose_columns(kind, [name], [None])
    except InputError:
        return False
    return True


def _warn_of_spill_apart(names: Sequence[str], taken: int) -> None:
    spills = [name for name in names if name != names[taken] and "spill" in quantities_named(name)]
    if spills and not re.search(r"total|outflow", plain(names[taken])):
        warn(
            "spill_not_added",
            "'{name}' was taken as all the outflow, and '{spill}' was not added. {remedy}",
            name=names[taken],
            spill=spills[0],
            to_set=("column",),
            remedy="Give their sum or, if it holds the spill already, set column.",
        )


def _none_is_named(kind: Kind, names: Sequence[str], what: str) -> InputError:
    return InputError(
        "series_not_found",
        "no {what} is recognisably the {kind}: the file has {names}. {remedy}",
        what=what,
        kind=kind.title,
        names=listing(map(repr, names)) or "none with numbers",
        to_set=("column",),
        remedy="If one of them is, set column.",
    )
