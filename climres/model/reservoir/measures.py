"""What is measured of one purpose in one run: its tallies, then its service, then its value."""

from typing import NamedTuple

from climres.core.compiled import Floats, Ints, kernel_part
from climres.core.vectorised import Rows
from climres.model.reservoir.economics import VALUES, Account, Prices, price_month, values_of
from climres.model.reservoir.events import (
    COUNTED,
    FailureCounter,
    close_year,
    count_step,
    store,
    tallies_of,
)
from climres.model.reservoir.service import (
    SERVICE,
    PurposeMonth,
    ServiceCounter,
    count_service,
    service_of,
)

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
    year_weight: Floats
    """By `[member, month]`, what it counts for in a yearly mean. One row may serve all members."""
    prices: Floats
    """A row for each purpose, or none."""


def measures(prices: Floats) -> tuple[str, ...]:
    """The names of what `read_card` gives, in order."""
    if prices.size:
        return (*COUNTED, *SERVICE, *VALUES)
    return (*COUNTED, *SERVICE)


class Scorecard(Rows):
    """One purpose of a block of members: its latest month, and all that is counted of it."""

    month: PurposeMonth
    failures: FailureCounter
    service: ServiceCounter
    account: Account


@kernel_part
def score_month(card: Scorecard, members: int, count: int, prices: Prices, year_ends: bool) -> None:
    """Add `card.month` to as many of the three groups as the first `count` measures need."""
    month = card.month
    for m in range(members):
        count_step(card.failures, m, month.shortfall[m], month.demand[m])
    if year_ends:
        for m in range(members):
            close_year(card.failures, m, 12)
    if count > _AFTER_TALLIES:
        for m in range(members):
            count_service(card.service, m, month)
    if count > _AFTER_SERVICE:
        price_month(card.account, month, members, prices)


@kernel_part
def read_card(card: Scorecard, m: int, out: Floats) -> None:
    """Fill `out` with as many of the three groups of member `m` as it has room for."""
    store(tallies_of(card.failures, m), out)
    if out.size > _AFTER_TALLIES:
        store(service_of(card.service, m), out[_AFTER_TALLIES:])
    if out.size > _AFTER_SERVICE:
        store(values_of(card.account, m), out[_AFTER_SERVICE:])
