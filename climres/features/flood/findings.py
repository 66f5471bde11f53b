"""What the fitted distributions say of the floods."""

import math

import pandas as pd

from climres.core.digits import number
from climres.features.flood.figures import unit_of
from climres.features.flood.run import Flood
from climres.model.risk.families import FAMILIES
from climres.report.blocks import Finding
from climres.report.facts import Fact, Span, Worded, fact
from climres.report.words import span

_CUSTOMARY_YEARS = 100
_BEYOND_YEARS = 1e9


def return_periods(flood: Flood) -> list[float]:
    return sorted(set(flood.frequency.quantiles["return_period_years"]))


def nearest_period(flood: Flood, years: float) -> float:
    return min(return_periods(flood), key=lambda period: abs(math.log(period / years)))


def floods_of(flood: Flood, years: float) -> pd.DataFrame:
    """The rows of quantiles.csv for one return period, by distribution."""
    table = flood.frequency.quantiles
    rows = table[table["return_period_years"] == years]
    return rows.drop_duplicates("distribution").set_index("distribution")


def design_flood(flood: Flood) -> list[Fact]:
    """The flood whose return period is nearest to 100 years, and then how far it may differ."""
    years = nearest_period(flood, _CUSTOMARY_YEARS)
    floods = floods_of(flood, years)
    flow, lower, upper = (floods[n][flood.distribution] for n in ("quantile", "lower", "upper"))
    said = [
        fact(
            "design_flood",
            "The {years:,g}-year flood is {flow} by the {distribution} distribution.",
            years=years,
            flow=_flow(flood, flow),
            distribution=family(flood.distribution),
        )
    ]
    if math.isfinite(lower):
        said.append(
            fact(
                "flood_confidence_limits",
                "Its {confidence:exact_percent} confidence limits are {limits}.",
                years=years,
                distribution=flood.distribution,
                confidence=flood.confidence,
                limits=_flows(flood, lower, upper),
            )
        )
    if len(flows := floods["quantile"].dropna()) > 1:
        said.append(
            fact(
                "flood_by_distribution",
                "The {fitted} distributions that were fitted put it at {flows}.",
                years=years,
                fitted=len(flows),
                flows=_flows(flood, flows.min(), flows.max()),
            )
        )
    return said


def return_period(flood: Flood, flow: float) -> Finding:
    """A stated flow's return period, which is infinite beyond a distribution's upper bound."""
    frequency = flood.frequency
    periods = {name: frequency.return_period(flow, name) for name in frequency.distributions}
    years = periods[flood.distribution]
    said = [
        fact(
            "return_period",
            "A flow of {flow} has a return period of {years} years by the {distribution} "
            "distribution.",
            flow=_flow(flood, flow),
            years=Worded(years, years_in_words(years)),
            distribution=family(flood.distribution),
        )
    ]
    if len(periods) > 1:
        limits = Span(min(periods.values()), max(periods.values()))
        said.append(
            fact(
                "return_period_by_distribution",
                "The {fitted} distributions that were fitted put it at {years} years.",
                flow=flow,
                fitted=len(periods),
                years=Worded(limits, span(*limits, years_in_words)),
            )
        )
    return Finding("return_period", "Return period", said, table="stated_flows")


def years_in_words(years: float) -> str:
    return "over a billion" if years >= _BEYOND_YEARS else number(years)


def family(distribution: str) -> Worded:
    return Worded(distribution, FAMILIES[distribution].title)


def _flow(flood: Flood, flow: float) -> Worded:
    return Worded(flow, _flows(flood, flow, flow).words)


def _flows(flood: Flood, low: float, high: float) -> Worded:
    unit = unit_of(flood)
    return Worded(Span(low, high), f"{span(low, high, unit.number)} {unit.text}")
