"""Which column or variable of a file holds a kind of series."""

import re
from collections.abc import Sequence

from climres.errors import InputError, listing
from climres.gate.kinds import KINDS, Kind, unit_for
from climres.units import Unit, split_name
from climres.vocabulary import plain

_NOT_THE_SERIES = r"dew\w*|soil|water|surface|flags?|qc|quality|cd|codes?|attributes"
_LOWEST, _HIGHEST = r"tn|\w*min|minimum", r"tx|\w*max|maximum"


def choose_columns(
    kind: Kind, names: Sequence[str], units: Sequence[Unit | None], what: str = "column"
) -> list[int]:
    """The column that holds `kind`, or the pair of minimum and maximum temperature."""

    def says(position: int, pattern: str) -> bool:
        stem = plain(split_name(names[position])[0])
        return any(re.fullmatch(pattern, word) for word in stem.split())

    fitting = [i for i, unit in enumerate(units) if unit is None or unit_for(kind, unit)]
    named = [i for i in fitting if says(i, kind.words)]
    named = [i for i in named if not says(i, _NOT_THE_SERIES)] or named
    others = "|".join(other.words for other in KINDS.values() if other.words != kind.words)
    unclaimed = [i for i in fitting if not says(i, others)]
    chosen = named or [i for i in unclaimed if units[i] or len(names) == 1]
    lowest = [i for i in chosen if says(i, _LOWEST)]
    highest = [i for i in chosen if says(i, _HIGHEST)]
    plain_ones = [i for i in chosen if i not in lowest + highest]
    if len(plain_ones) == 1:
        return plain_ones
    if kind.name == "temperature" and not plain_ones and len(lowest) == len(highest) == 1:
        return lowest + highest
    if len(names) == 1 and not fitting:
        return [0]  # the check of its unit gives the better message
    if len(plain_ones) > 1:
        choices = listing((repr(names[i]) for i in plain_ones), "or")
        raise InputError(f"several {what}s could hold the {kind.name}. Set column to {choices}.")
    raise InputError(
        f"no {what} is recognisably the {kind.name}: the file has "
        f"{listing(map(repr, names)) or 'none with numbers'}. If one of them is, set column."
    )
