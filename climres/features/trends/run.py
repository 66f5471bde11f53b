"""Whether each recorded flow of the study is one population."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from climres.core.errors import listing, warn
from climres.model.climate.homogeneity import STRONG, Homogeneity, check_record
from climres.study.inputs import Inputs
from climres.study.outcome import FeatureResult, Job, Outcome

NAMES = {
    "flow": "flow",
    "precipitation": "precipitation",
    "runoff_ratio": "share of the precipitation that runs off",
}


@dataclass
class Trends(FeatureResult):
    by_site: dict[str, list[Homogeneity]]


def prepare(inputs: Inputs) -> Job | None:
    return _run if inputs.sites else None


def _run(outcome: Outcome) -> Trends | None:
    inputs, by_site = outcome.inputs, {}
    for site, flow, precip in _records(inputs):
        if tests := check_record(flow, precip, inputs.study.water_year_start):
            by_site[site] = tests
        if changed := [test for test in tests if test.p < STRONG]:
            warn(
                "inhomogeneous_record",
                "The record{at_site} is not one population: {changes}. Everything here takes all "
                "its years as alike. If the cause lasts, such as a new abstraction or rating "
                "curve, set period to the years that are like today.",
                at_site=f" at {site}" if site else "",
                changes=listing(in_words(test, STRONG) for test in changed),
                first_change=in_words(changed[0], STRONG),
                p=min(test.p for test in changed),
            )
    if not by_site:
        return None
    rows = [{"site": site, **test._asdict()} for site, tests in by_site.items() for test in tests]
    labels = ("trends_site", "trends_series")
    return Trends(by_site, tables={"trends": pd.DataFrame(rows)}, labels=labels)


def clearest_change(test: Homogeneity, most_p: float) -> tuple[bool, float]:
    """Whether it is the step, and its p. If step and trend are below `most_p`, the better fit."""
    is_step = test.step_p < most_p and (test.step_fits_better or test.trend_p >= most_p)
    return is_step, test.step_p if is_step else test.trend_p


def p_in_words(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.2g}"


def in_words(test: Homogeneity, most_p: float) -> str:
    is_step, chance = clearest_change(test, most_p)
    name, p = NAMES[test.series], p_in_words(chance)
    if not is_step:
        way = "rises" if test.trend_pct_per_decade > 0 else "falls"
        return f"the {name} {way} by {abs(test.trend_pct_per_decade):.0f}% a decade ({p})"
    if math.isnan(test.step_pct):
        return f"the {name} is zero until {test.step_year} ({p})"
    way = "higher" if test.step_pct > 0 else "lower"
    return f"the {name} is {abs(test.step_pct):.0f}% {way} from {test.step_year} on ({p})"


def _records(inputs: Inputs) -> "Iterator[tuple[str, pd.Series[float], pd.Series[float] | None]]":
    """Each site's measured flow, with its precipitation if it has a catchment."""
    if inputs.inflow_hm3 is not None:
        yield "", inputs.inflow_hm3, None
        return
    if (sites := inputs.sites) is None:
        return
    for site, catchment in sites.catchments.items():
        if catchment.measured_mm is not None:
            yield site, catchment.measured_mm, catchment.forcing["precip_mm"].to_series()
    for site, values in sites.records_hm3.items():
        has_been_tested = (
            site in sites.catchments and sites.catchments[site].measured_mm is not None
        )
        if not (sites.generated or has_been_tested):
            yield site, pd.Series(sites.steps.whole_months(values), sites.steps.months), None
