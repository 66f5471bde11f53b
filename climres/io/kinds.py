"""The kinds of series that climres reads, and which column of a file holds each."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from climres.errors import InputError, listing
from climres.io.words import plain
from climres.units import Unit, split_name


class Kind(NamedTuple):
    name: str
    variable: str
    """The name of the monthly series, which carries its unit."""
    dimensions: tuple[str, ...]
    example_units: str
    words: str
    is_state: bool = False
    """A state is not summed over the month."""


_FLOW = (
    r"q|q(obs|mm|ls|m3s)|\w*flows?|discharge|runoff|mrro|\w*abfluss|zufluss|debit|caudal|vazao"
    r"|portata|akim|debi|releases?|peaks?"
)
_FLOW_UNITS = '"m3/s", "hm3" or "mm"'
KINDS = {
    kind.name: kind
    for kind in (
        Kind(
            "precipitation",
            "precip_mm",
            ("depth",),
            '"mm" or "mm/day"',
            r"p|pr|pp|ppt|tp|rr|pcp|prcp|ptot|prec\w*|rain\w*|niederschlag|pluie|lluvia|chuva|yagis",
        ),
        Kind(
            "temperature",
            "temp_c",
            ("temperature",),
            '"degC", "K" or "degF"',
            r"t|t2m|t[gnx]|tas(min|max)?|t(mean|avg|ave|med|moy|air|min|max)|tmp|temp\w*|sicaklik",
            is_state=True,
        ),
        Kind("flow", "flow_hm3", ("volume", "depth"), _FLOW_UNITS, _FLOW),
        Kind("runoff", "flow_mm", ("volume", "depth"), _FLOW_UNITS, _FLOW),
        Kind(
            "evaporation",
            "pet_mm",
            ("depth",),
            '"mm" or "mm/day"',
            r"e|pe|pet|etp?|et[o0]|pan|evap\w*|evspsbl\w*|verdunstung",
        ),
        Kind("storage", "storage_hm3", ("volume",), '"hm3"', r"storage|contents?", is_state=True),
    )
}

_NOT_THE_SERIES = r"dew\w*|soil|water|surface|flags?|qc|quality|cd|codes?|attributes"
_LOWEST, _HIGHEST = r"tn|\w*min|minimum", r"tx|\w*max|maximum"


def unit_for(kind: Kind, unit: Unit) -> Unit | None:
    """`unit` as a unit of `kind`, or None if it cannot be one."""
    if unit.dimension == "length" and unit.factor == 1 and kind.dimensions == ("depth",):
        return replace(unit, dimension="depth", factor=1000)  # reanalyses give metres of water
    is_rate = unit.per_days is not None or unit.per_month
    return unit if unit.dimension in kind.dimensions and not (kind.is_state and is_rate) else None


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
