"""Which column or variable of a file holds a kind of series.

A column is taken for its name, or for being the only one that could be meant. A fitting unit is
never enough: a snow depth is in mm too.
"""

import re
from collections.abc import Sequence

from climres.errors import InputError, listing, warn
from climres.gate.kinds import KINDS, Kind, unit_for
from climres.units import Unit, split_name
from climres.vocabulary import plain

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
    "temperature": r"dew\w*|water|sea|lake|skin|ground|bulb",
    "flow": r"base|baseflow|subsurface|groundwater|sediment",
    "runoff": r"base|baseflow|subsurface|groundwater|sediment",
}
"""Words that make a column another thing than the kind that its name also holds."""
_LOWEST, _HIGHEST = r"tn|tnk|\w*min|minimum", r"tx|txk|\w*max|maximum"


def choose_columns(
    kind: Kind, names: Sequence[str], units: Sequence[Unit | None], what: str = "column"
) -> list[int]:
    """The column that holds `kind`, or the pair of minimum and maximum temperature."""

    def says(position: int, pattern: str) -> bool:
        stem = plain(split_name(names[position])[0])
        return any(re.fullmatch(pattern, word) for word in stem.split())

    def is_something_else(position: int) -> bool:
        patterns = (_ABOUT_A_SERIES, _OTHER_QUANTITIES, _PARTS.get(kind.name, ""))
        return any(says(position, pattern) for pattern in patterns)

    fitting = [i for i, unit in enumerate(units) if unit is None or unit_for(kind, unit)]
    if len(names) == 1 and not fitting:
        return [0]  # the check of its unit gives the better message
    possible = [i for i in fitting if not is_something_else(i)]
    chosen = [i for i in possible if says(i, kind.words)]
    chosen = [i for i in chosen if not says(i, "surface")] or chosen
    if not chosen:
        other_kinds = "|".join(
            other.words
            for other in KINDS.values()
            if other.words != kind.words and other.name != kind.name
        )
        chosen = [i for i in possible if not says(i, other_kinds)]
        if len(names) > 1:
            if len(chosen) != 1 or units[chosen[0]] is None:
                raise _none_is_named(kind, names, what)
            warn(
                f"no {what} is named as the {kind.name}. '{names[chosen[0]]}' was taken, as the "
                "only one that could be it. To confirm that, or to take another, set column."
            )

    lowest = [i for i in chosen if says(i, _LOWEST)]
    highest = [i for i in chosen if says(i, _HIGHEST)]
    plain_ones = [i for i in chosen if i not in lowest + highest]
    if len(plain_ones) == 1:
        return plain_ones
    if kind.name == "temperature" and not plain_ones and len(lowest) == len(highest) == 1:
        return lowest + highest
    if len(plain_ones) > 1:
        choices = listing((repr(names[i]) for i in plain_ones), "or")
        raise InputError(f"several {what}s could hold the {kind.name}. Set column to {choices}.")
    raise _none_is_named(kind, names, what)


def _none_is_named(kind: Kind, names: Sequence[str], what: str) -> InputError:
    return InputError(
        f"no {what} is recognisably the {kind.name}: the file has "
        f"{listing(map(repr, names)) or 'none with numbers'}. If one of them is, set column."
    )
