"""What is measured of one purpose in one run: its tallies, then its service, then its value."""

from typing import NamedTuple

from climres.compiled import Floats, Ints, kernel_part
from climres.reservoir.economics import VALUES, value
from climres.reservoir.events import COUNTED, tally
from climres.reservoir.service import SERVICE, service

_AFTER_TALLIES, _AFTER_SERVICE = len(COUNTED), len(COUNTED) + len(SERVICE)


class ScoringBasis(NamedTuple):
    """What a run is scored against, which need not be what it was operated for."""

    wanted: Floats
    flood_curve: Floats
    flood_volume: float
    """0 where flood control is no purpose."""
    flood_threshold: float
    year: Ints
    prices: Floats
    """A row for each purpose, or none."""


def measures(prices: Floats) -> tuple[str, ...]:
    return (*COUNTED, *SERVICE, *(VALUES if prices.size else ()))


@kernel_part
def measure(
    shortfall: Floats,
    demand: Floats,
    start: Floats,
    bound: Floats,
    capacity: Floats,
    inflow: Floats,
    spill: Floats,
    flood_threshold: float,
    year: Ints,
    needed: Ints,
    prices: Floats,
    out: Floats,
) -> None:
    """Fill `out` with as many of the three groups as it has room for."""
    tally(shortfall, demand, year, needed, out)
    if out.size > _AFTER_TALLIES:
        service(
            shortfall,
            demand,
            start,
            bound,
            capacity,
            inflow,
            spill,
            flood_threshold,
            out[_AFTER_TALLIES:],
        )
    if out.size > _AFTER_SERVICE:
        value(shortfall, demand, prices[0], out[_AFTER_SERVICE:])
