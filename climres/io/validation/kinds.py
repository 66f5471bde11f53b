"""The kinds of series that climres reads."""

from dataclasses import replace
from typing import NamedTuple

from climres.core.units import Unit
from climres.core.vocabulary import FLOW, PRECIPITATION


class Kind(NamedTuple):
    name: str
    variable: str
    """The name of the monthly series, which carries its unit."""
    dimensions: tuple[str, ...]
    example_units: str
    words: str
    holds: tuple[str, ...]
    """The quantities of `names.py` that can serve as this kind, its own first."""
    is_state: bool = False
    """A state is not summed over the month."""

    @property
    def title(self) -> str:
        """What it is to the user. An inflow, an outflow and a demand all have the name "flow"."""
        return self.holds[0]

    @property
    def dimension(self) -> str:
        """The dimension of the monthly series."""
        return {"mm": "depth", "c": "temperature", "hm3": "volume"}[self.variable.split("_")[-1]]

    @property
    def unit(self) -> str:
        return {"depth": "mm", "temperature": "degC", "volume": "hm3"}[self.dimension]


_FLOW = rf"{FLOW}|q(in|obs|mm|ls|m3s)|\w*flows?|mrro|ro|\w*(ab|zu|durch)fluss|releases?|peaks?"
_ANY_FLOW = ("flow", "inflow", "outflow", "spill", "turbine flow")
_RIVER_FLOW = ("runoff", "flow", "inflow", "outflow")
_DEPTH_UNITS = '"mm", "mm/day", "in" or, for tenths, "0.1 mm"'
_FLOW_UNITS = '"m3/s", "cfs", "hm3" or "mm"'
KINDS = {
    kind.name: kind
    for kind in (
        Kind(
            "precipitation",
            "precip_mm",
            ("depth",),
            _DEPTH_UNITS,
            rf"{PRECIPITATION}|p|pr|pp|tp|rr|rsk|pcp|ptot|prec\w*|rain\w*",
            ("precipitation",),
        ),
        Kind(
            "temperature",
            "temp_c",
            ("temperature",),
            '"degC", "K", "degF" or, for tenths, "0.1 degC"',
            r"t|t2m|t[gnx]|tas(min|max)?|t(mean|avg|ave|med|moy|air|min|max)|tmp|tmk"
            r"|(air|luft)?temp\w*|sicaklik",
            ("temperature",),
            is_state=True,
        ),
        Kind("flow", "flow_hm3", ("volume", "depth"), _FLOW_UNITS, _FLOW, _ANY_FLOW),
        Kind("runoff", "flow_mm", ("volume", "depth"), _FLOW_UNITS, _FLOW, _RIVER_FLOW),
        Kind(
            "evaporation",
            "pet_mm",
            ("depth",),
            _DEPTH_UNITS,
            r"e|pe|pet|pev|etp?|et[o0]|pan|evap\w*|evspsbl\w*|verdunstung",
            ("evaporation",),
        ),
        Kind(
            "storage",
            "storage_hm3",
            ("volume",),
            '"hm3"',
            r"storage|contents?",
            ("storage",),
            is_state=True,
        ),
    )
}
KINDS |= {  # these are read as a flow or a storage is, but their columns have other names
    "inflow": KINDS["flow"]._replace(holds=("inflow", "flow")),
    "release": KINDS["flow"]._replace(holds=("outflow", "flow")),
    "demand": KINDS["flow"]._replace(
        dimensions=("volume",),
        words=rf"use|usage|demands?|abstractions?|withdrawals?|consumption|deliver(y|ies)|{_FLOW}",
        holds=("demand", "outflow", "turbine flow", "flow"),
    ),
    "lake loss": KINDS["flow"]._replace(
        dimensions=("volume",), words=KINDS["evaporation"].words, holds=("evaporation", "seepage")
    ),
    "flood curve": KINDS["storage"]._replace(
        words=r"(flood|rule|guide) ?curve|toc|storage", holds=("flood curve", "storage")
    ),
}


def unit_for(kind: Kind, unit: Unit) -> Unit | None:
    """`unit` as a unit of `kind`, or None if it cannot be one."""
    if unit.dimension == "length" and abs(unit.factor) == 1 and "depth" in kind.dimensions:
        # Reanalyses give metres of water.
        return replace(unit, dimension="depth", factor=1000 * unit.factor)
    fits = unit.dimension in kind.dimensions and not (kind.is_state and unit.is_rate)
    return unit if fits else None
