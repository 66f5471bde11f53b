"""The kinds of series that climres reads."""

from dataclasses import replace
from typing import NamedTuple

from climres.units import Unit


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


def unit_for(kind: Kind, unit: Unit) -> Unit | None:
    """`unit` as a unit of `kind`, or None if it cannot be one."""
    if unit.dimension == "length" and unit.factor == 1 and kind.dimensions == ("depth",):
        return replace(unit, dimension="depth", factor=1000)  # reanalyses give metres of water
    is_rate = unit.per_days is not None or unit.per_month
    return unit if unit.dimension in kind.dimensions and not (kind.is_state and is_rate) else None
