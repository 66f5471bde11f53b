"""The one failure-event counter.

A step fails when its shortfall is above rounding. An event is an unbroken run of failing steps;
one that is still open at the end counts. Gaps (NaN) are not scored, and end an event.
"""

from typing import NamedTuple, TypeVar

import numpy as np

from climres.compiled import Floats, Ints, floats, kernel, kernel_part, over_members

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


class WaterYears(NamedTuple):
    """For each step, its water year, and how many scored steps make that year complete."""

    year: Ints
    steps_needed: Ints


@kernel_part
def fails(shortfall: Volume, demand: Volume) -> "bool | np.ndarray":
    return shortfall > ROUNDING * demand


def count_failures(
    shortfall: Floats, demand: Floats, year: Ints, year_steps: Ints | int = 12
) -> dict[str, Floats]:
    """The COUNTED tallies along the last axis of `shortfall`.

    `year` names each step's water year, which is complete when `year_steps` of it are scored.
    """
    shape, steps = shortfall.shape[:-1], shortfall.shape[-1]
    shortfalls = floats(shortfall).reshape(-1, steps)
    if demand.ndim > 1:
        demand = np.broadcast_to(demand, shortfall.shape)
    demands = floats(demand).reshape(-1, steps)
    years = WaterYears(year, np.full(steps, year_steps, dtype=np.int64))
    out = np.empty((len(shortfalls), len(COUNTED)))

    def work(first: int, stop: int) -> None:
        _count(shortfalls, demands, years, out, first, stop)

    over_members(work, *shortfalls.shape)
    return {name: column.reshape(shape) for name, column in zip(COUNTED, out.T, strict=True)}


@kernel
def _count(
    shortfall: Floats, demand: Floats, years: WaterYears, out: Floats, first: int, stop: int
) -> None:
    for member in range(first, stop):
        demand_row = member if len(demand) > 1 else 0
        store(tally(shortfall[member], demand[demand_row], years), out[member])


@kernel_part
def store(values: tuple[float, ...], out: Floats) -> None:
    """Copy `values` into the first places of `out`."""
    for place in range(len(values)):
        out[place] = values[place]


@kernel_part
def tally(shortfall: Floats, demand: Floats, years: WaterYears) -> Tallies:
    """Count the failures of one run."""
    steps = failures = 0
    total_demand = total_shortfall = largest_shortfall = 0.0
    events = first_event_start = last_event_start = event_length = longest_event = 0
    peak = demand_at_peak = 0.0  # of the event in progress
    sum_of_peaks = sum_of_demands_at_peaks = 0.0
    complete_years = failure_years = steps_in_year = failures_before_year = 0

    for t in range(shortfall.size):
        if t > 0 and years.year[t] != years.year[t - 1]:
            steps_in_year = 0
            failures_before_year = failures
        if np.isnan(shortfall[t]):
            event_length = 0
            continue

        if fails(shortfall[t], demand[t]):
            if event_length == 0:
                if events == 0:
                    first_event_start = steps
                last_event_start = steps
                events += 1
                peak = demand_at_peak = 0.0
            if shortfall[t] > peak * (1 + ROUNDING):  # of equal peaks, the first counts
                sum_of_peaks += shortfall[t] - peak
                sum_of_demands_at_peaks += demand[t] - demand_at_peak
                peak = shortfall[t]
                demand_at_peak = demand[t]
            failures += 1
            event_length += 1
            total_shortfall += shortfall[t]
            longest_event = max(longest_event, event_length)
            largest_shortfall = max(largest_shortfall, peak)
        else:
            event_length = 0

        steps += 1
        steps_in_year += 1
        total_demand += demand[t]
        if steps_in_year == years.steps_needed[t]:
            complete_years += 1
            if failures > failures_before_year:
                failure_years += 1

    return Tallies(
        months=float(steps),
        failure_months=float(failures),
        failure_events=float(events),
        months_between_events=float(last_event_start - first_event_start),
        demand_hm3=total_demand,
        shortfall_hm3=total_shortfall,
        sum_event_max_hm3=sum_of_peaks,
        mean_demand_at_event_max_hm3=sum_of_demands_at_peaks / max(events, 1),
        longest_failure_months=float(longest_event),
        largest_shortfall_hm3=largest_shortfall,
        years=float(complete_years),
        failure_years=float(failure_years),
    )
