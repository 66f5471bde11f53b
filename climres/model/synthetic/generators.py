"""The generators on offer."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import xarray as xr

from climres.core.calendar import month_starts
from climres.core.compiled import Floats
from climres.core.errors import InputError, require_known, require_range, warn
from climres.core.glossary import TERMS
from climres.model.synthetic import annual, arma, thomas_fiering
from climres.model.synthetic.source import NotApplicableError, Request, SourceRecord
from climres.model.synthetic.statistics import MONTHS

MOST_YEARS = 2_000_000
"""The most years of all traces together."""
MOST_TRACES = 200_000
"""Each trace has a warm-up, so very many short ones take far more memory than their years do."""
FIRST_YEAR = 2001
"""Generated months need dates for their lengths. The years mean nothing."""


class Generator(NamedTuple):
    title: str
    make: Callable[[SourceRecord, Request], Floats]


GENERATORS = {
    "thomas_fiering": Generator("Thomas-Fiering, logarithms", thomas_fiering.logarithmic),
    "box_cox": Generator("Thomas-Fiering, Box-Cox", thomas_fiering.box_cox),
    "wilson_hilferty": Generator("Thomas-Fiering, Wilson-Hilferty", thomas_fiering.wilson_hilferty),
    "annual_markov": Generator("Annual Markov", annual.annual_markov),
    "two_tier": Generator("Two-tier", annual.two_tier),
    "modified_two_tier": Generator("Modified two-tier", annual.modified_two_tier),
    "fragments": Generator("Fragments", annual.fragments),
    "ar": Generator("AR", arma.ar),
    "arma": Generator("ARMA", arma.arma),
    "armax": Generator("ARMAX", arma.armax),
}


def require_size(traces: int, years: int) -> None:
    require_range("traces", traces, 1)
    require_range("years", years, 1, 100_000)
    if traces * years > MOST_YEARS:
        raise InputError(
            "too_large",
            "{traces:,} traces of {years:,} years are {total_years:,} years, beyond the limit of "
            "{most:,}. Lower traces or years.",
            traces=traces,
            years=years,
            total_years=traces * years,
            most=MOST_YEARS,
        )
    if traces > MOST_TRACES:
        raise InputError(
            "too_large",
            "{traces:,} traces are beyond the limit of {most:,}. Take fewer, longer ones.",
            traces=traces,
            most=MOST_TRACES,
        )


def generate(
    source: SourceRecord, name: str, traces: int, years: int, seed: int
) -> tuple[Floats, str]:
    """`flows[trace, year, month]`, and the generator's notes."""
    require_known("generator", name, GENERATORS)
    require_size(traces, years)
    request = Request(traces, years, np.random.default_rng(seed))
    try:
        return GENERATORS[name].make(source, request), "; ".join(request.notes)
    except NotApplicableError as error:
        raise NotApplicableError(
            "generator_not_applicable",
            "the generator {name} does not apply: {reason}",
            name=name,
            reason=str(error),
        ) from None


def dated(flows: Floats, water_year_start: int) -> xr.DataArray:
    """Generated flows by `trace` and `time`, on nominal dates."""
    rows = flows.reshape(len(flows), -1)
    time = month_starts(12 * FIRST_YEAR + water_year_start - 1 + np.arange(rows.shape[1]))
    attrs = {"units": TERMS["inflow_hm3"].units, "long_name": "Generated inflow, on nominal dates"}
    coords = {"trace": np.arange(1, len(rows) + 1, dtype=np.int32), "time": time}
    return xr.DataArray(rows, coords, name="inflow_hm3", attrs=attrs)


def check_mean(source: SourceRecord, name: str, flows: Floats) -> None:
    """Warn of traces that hold much more or less water than their source, beyond chance."""
    wanted, yearly = source.statistics.yearly_hm3, flows.sum(axis=-1)
    error = yearly.mean() - wanted
    if abs(error) > max(
        0.1 * wanted, 3 * source.statistics.sd[MONTHS].sum() / np.sqrt(yearly.size)
    ):
        warn(
            "biased_generator",
            "the mean of the flows by {name} is {error:+.0%} off their source's. Choose another "
            "generator: modified_two_tier keeps the annual mean.",
            name=name,
            error=error / wanted,
        )
