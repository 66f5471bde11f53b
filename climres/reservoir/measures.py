"""What is measured of one purpose in one run: its tallies, then its service, then its value."""

from typing import NamedTuple

from climres.compiled import Floats, Ints, kernel_part
from climres.reservoir.economics import VALUES, Prices, value
from climres.reservoir.events import COUNTED, WaterYears, store, tally
from climres.reservoir.service import SERVICE, LakeRun, PurposeRun, service

_AFTER_TALLIES = len(COUNTED)
_AFTER_SERVICE = len(COUNTED) + len(SERVICE)


class ScoringBasis(NamedTuple):
    """What a run is scored against, which need not be what it was operated for."""

    wanted: Floats
    minimum_flow: Floats
    """Empty where that is no purpose."""
    flood_curve: Floats
    flood_volume: float
    """0 where flood control is no purpose."""
    flood_threshold: float
    year: Ints
    prices: Floats
    """A row for each purpose, or none."""


def measures(prices: Floats) -> tuple[str, ...]:
    """The names of what `measure` gives, in order."""
    if prices.size:
        return (*COUNTED, *SERVICE, *VALUES)
    return (*COUNTED, *SERVICE)


@kernel_part
def measure(
    purpose: PurposeRun, lake: LakeRun, years: WaterYears, prices: Prices, out: Floats
) -> None:
    """Fill `out` with as many of the three groups as it has room for."""
    store(tally(purpose.shortfall, purpose.demand, years), out)
    if out.size > _AFTER_TALLIES:
        store(service(purpose, lake), out[_AFTER_TALLIES:])
    if out.size > _AFTER_SERVICE:
        store(value(purpose.shortfall, purpose.demand, prices), out[_AFTER_SERVICE:])
