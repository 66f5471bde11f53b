"""The one failure-event counter.

A step fails when its shortfall is above rounding. An event is an unbroken run of failing steps;
one that is still open at the end counts. Gaps (NaN) are not scored, and end an event.
"""

from typing import NamedTuple, TypeVar

import numpy as np

from climres.core.compiled import Floats, Ints, floats, kernel, kernel_part
from climres.core.vectorised import BLOCK, Records, Rows, block_sizes, records

ROUNDING = 1e-9
"""The share of a demand that may go missing without a failure."""

Volume = TypeVar("Volume", float, Floats)


class Tallies(NamedTuple):
    """What is counted of one run. The glossary says what each is."""

    months: float
    failure_months: float
    failure_events: float
    months_between_events: float
    demand_hm3: float
    shortfall_hm3: float
    sum_event_max_hm3: float
    mean_demand_at_event_max_hm3: float
    longest_failure_months: float
    largest_shortfall_hm3: float
    years: float
    failure_years: float


COUNTED: tuple[str, ...] = Tallies._fields


class FailureCounter(Rows):
    """What has been counted so far, of each member."""

    steps: Floats
    failures: Floats
    total_demand: Floats
    total_shortfall: Floats
    largest_shortfall: Floats
    events: Floats
    first_event_start: Floats
    last_event_start: Floats
    longest_event: Floats
    event_length: Floats
    """Of the event in progress, as are the next two."""
    peak: Floats
    demand_at_peak: Floats
    sum_of_peaks: Floats
    sum_of_demands_at_peaks: Floats
    complete_years: Floats
    failure_years: Floats
    steps_before_year: Floats
    failures_before_year: Floats


@kernel_part
def fails(shortfall: Volume, demand: Volume) -> "bool | np.ndarray":
    return shortfall > ROUNDING * demand


@kernel_part
def count_step(counter: FailureCounter, m: int, shortfall: float, demand: float) -> None:
    """Count one step of member `m`."""
    steps = counter.steps[m]
    scored = not np.isnan(shortfall)
    failed = fails(shortfall, demand)
    counter.steps[m] = steps + scored
    counter.failures[m] += failed
    counter.total_demand[m] += demand if scored else 0.0
    counter.total_shortfall[m] += shortfall if failed else 0.0

    length, first, last = (
        counter.event_length[m],
        counter.first_event_start[m],
        counter.last_event_start[m],
    )
    starts_an_event = failed & (length == 0)
    counter.first_event_start[m] = steps if starts_an_event & (counter.events[m] == 0) else first
    counter.last_event_start[m] = steps if starts_an_event else last
    counter.events[m] += starts_an_event
    counter.event_length[m] = length + 1 if failed else 0.0
    counter.longest_event[m] = max(counter.longest_event[m], counter.event_length[m])

    peak, demand_at_peak = counter.peak[m], counter.demand_at_peak[m]
    if starts_an_event:
        peak = demand_at_peak = 0.0
    is_the_peak = failed & (shortfall > peak * (1 + ROUNDING))  # of equal peaks, the first counts
    counter.sum_of_peaks[m] += shortfall - peak if is_the_peak else 0.0
    counter.sum_of_demands_at_peaks[m] += demand - demand_at_peak if is_the_peak else 0.0
    counter.peak[m] = shortfall if is_the_peak else peak
    counter.demand_at_peak[m] = demand if is_the_peak else demand_at_peak
    counter.largest_shortfall[m] = max(counter.largest_shortfall[m], counter.peak[m])


@kernel_part
def ends_a_year(year: Ints, t: int) -> bool:
    return bool(t + 1 == year.size or year[t + 1] != year[t])


@kernel_part
def close_year(counter: FailureCounter, m: int, steps_needed: int) -> None:
    """A water year counts only if it is complete: if so many of its steps were scored."""
    is_complete = counter.steps[m] - counter.steps_before_year[m] >= steps_needed
    has_failed = counter.failures[m] > counter.failures_before_year[m]
    counter.complete_years[m] += is_complete
    counter.failure_years[m] += is_complete & has_failed
    counter.steps_before_year[m] = counter.steps[m]
    counter.failures_before_year[m] = counter.failures[m]


@kernel_part
def tallies_of(counter: FailureCounter, m: int) -> Tallies:
    events = counter.events[m]
    return Tallies(
        months=counter.steps[m],
        failure_months=counter.failures[m],
        failure_events=events,
        months_between_events=counter.last_event_start[m] - counter.first_event_start[m],
        demand_hm3=counter.total_demand[m],
        shortfall_hm3=counter.total_shortfall[m],
        sum_event_max_hm3=counter.sum_of_peaks[m],
        mean_demand_at_event_max_hm3=counter.sum_of_demands_at_peaks[m] / max(events, 1.0),
        longest_failure_months=counter.longest_event[m],
        largest_shortfall_hm3=counter.largest_shortfall[m],
        years=counter.complete_years[m],
        failure_years=counter.failure_years[m],
    )


@kernel_part
def store(values: tuple[float, ...], out: Floats) -> None:
    """Copy `values` into the first places of `out`."""
    for place in range(len(values)):
        out[place] = values[place]


def count_failures(
    shortfall: Floats, demand: Floats, year: Ints, year_steps: Ints | int = 12
) -> dict[str, Floats]:
    """The COUNTED tallies along the last axis of `shortfall`.

    `year` names each step's water year, which is complete when `year_steps` of it are scored.
    """
    shape, steps = shortfall.shape[:-1], shortfall.shape[-1]
    shortfalls = floats(shortfall).reshape(-1, steps)
    demands = floats(np.broadcast_to(demand, shortfall.shape)).reshape(-1, steps)
    counters = records(FailureCounter, len(block_sizes(len(shortfalls))))
    out = np.empty((len(shortfalls), len(COUNTED)))
    _count(shortfalls, demands, year, np.full(steps, year_steps, dtype=np.int64), counters, out)
    return {name: column.reshape(shape) for name, column in zip(COUNTED, out.T, strict=True)}


@kernel
def _count(
    shortfall: Floats, demand: Floats, year: Ints, year_steps: Ints, counters: Records, out: Floats
) -> None:
    for run in range(len(out)):
        counter, m = counters[run // BLOCK], run % BLOCK
        for t in range(year.size):
            count_step(counter, m, shortfall[run, t], demand[run, t])
            if ends_a_year(year, t):
                close_year(counter, m, year_steps[t])
        store(tallies_of(counter, m), out[run])
