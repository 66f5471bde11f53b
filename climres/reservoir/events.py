"""The one failure-event counter.

A step fails when its shortfall is above rounding. An event is an unbroken run of failing steps;
one that is still open at the end counts. Gaps (NaN) are not scored, and end an event.
"""

from typing import TypeVar

import numpy as np

from climres.compiled import Floats, Ints, floats, kernel, kernel_part, over_members

ROUNDING = 1e-9
"""The share of a demand that may go missing without a failure."""

COUNTED = (
    *("months", "failure_months", "failure_events", "months_between_events"),
    *("demand_hm3", "shortfall_hm3", "sum_event_max_hm3", "mean_demand_at_event_max_hm3"),
    *("longest_failure_months", "largest_shortfall_hm3", "years", "failure_years"),
)

Volume = TypeVar("Volume", float, Floats)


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
    rows = floats(shortfall).reshape(-1, steps)
    if demand.ndim > 1:
        demand = np.broadcast_to(demand, shortfall.shape)
    wanted = floats(demand).reshape(-1, steps)
    needed = np.full(steps, year_steps, dtype=np.int64)
    out = np.empty((len(rows), len(COUNTED)))
    over_members(lambda a, b: _count(rows, wanted, year, needed, out, a, b), *rows.shape)
    return {name: column.reshape(shape) for name, column in zip(COUNTED, out.T, strict=True)}


@kernel
def _count(
    shortfall: Floats, demand: Floats, year: Ints, needed: Ints, out: Floats, first: int, stop: int
) -> None:
    for i in range(first, stop):
        tally(shortfall[i], demand[i if len(demand) > 1 else 0], year, needed, out[i])


@kernel_part
def tally(shortfall: Floats, demand: Floats, year: Ints, needed: Ints, out: Floats) -> None:
    """Write the COUNTED tallies of one run into `out`."""
    steps = failures = events = first_start = last_start = length = longest = 0
    years = failure_years = steps_in_year = failures_before_year = 0
    demanded = lacking = peaks = demand_at_peaks = peak = demand_at_peak = largest = 0.0
    for t in range(shortfall.size):
        if t > 0 and year[t] != year[t - 1]:
            steps_in_year, failures_before_year = 0, failures
        if np.isnan(shortfall[t]):
            length = 0
            continue
        if fails(shortfall[t], demand[t]):
            if length == 0:
                first_start = steps if events == 0 else first_start
                events, last_start, peak, demand_at_peak = events + 1, steps, 0.0, 0.0
            if shortfall[t] > peak * (1 + ROUNDING):  # of equal peaks, the first counts
                peaks += shortfall[t] - peak
                demand_at_peaks += demand[t] - demand_at_peak
                peak, demand_at_peak = shortfall[t], demand[t]
            failures, length, lacking = failures + 1, length + 1, lacking + shortfall[t]
            longest, largest = max(longest, length), max(largest, peak)
        else:
            length = 0
        steps, steps_in_year, demanded = steps + 1, steps_in_year + 1, demanded + demand[t]
        if steps_in_year == needed[t]:
            years += 1
            failure_years += failures > failures_before_year
    out[0], out[1], out[2], out[3] = steps, failures, events, last_start - first_start
    out[4], out[5], out[6], out[7] = demanded, lacking, peaks, demand_at_peaks / max(events, 1)
    out[8], out[9], out[10], out[11] = longest, largest, years, failure_years
