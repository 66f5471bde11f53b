"""What a study found of its floods."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from climres.core.digits import number
from climres.core.display_units import FLOW, display_system
from climres.features.flood.run import Flood

_CUSTOMARY_YEARS = 100


@dataclass(frozen=True)
class PeakRecord:
    """The peaks that were fitted. The years are None where the file does not name them."""

    count: int
    first_year: str | None
    last_year: str | None


@dataclass(frozen=True)
class DesignFlood:
    """The flood whose return period is nearest to 100 years, by the distribution in use."""

    return_period_years: float
    distribution: str
    flow: float
    confidence: float
    lower: float
    upper: float
    """The confidence limits are NaN where there are none."""
    distributions: int
    lowest: float
    highest: float
    """Over all the fitted distributions."""
    record: PeakRecord | None

    @property
    def numbers(self) -> dict[str, float]:
        """The flows are in the unit of the peaks."""
        flows = {"flow": self.flow, "lower": self.lower, "upper": self.upper}
        return flows | {"return_period_years": self.return_period_years}


@dataclass(frozen=True)
class Rarity:
    """A stated flow's return period: infinite beyond a distribution's upper bound."""

    flow: float
    distribution: str
    years: float
    distributions: int
    shortest_years: float
    longest_years: float


def record_of(flood: Flood) -> PeakRecord | None:
    """The peaks that were fitted. None where the study gives published moments."""
    if flood.peaks is None:
        return None
    labels = flood.peaks.index.astype(str)
    years = sorted(labels[labels.str.fullmatch(r"[12]\d{3}(\D+\d+)?")])
    if len(years) < len(labels):
        return PeakRecord(len(labels), None, None)
    return PeakRecord(len(labels), years[0], years[-1])


def design_flood(flood: Flood) -> DesignFlood:
    table = flood.frequency.quantiles.drop_duplicates(["distribution", "return_period_years"])
    periods = table["return_period_years"].to_numpy()
    period = periods[np.abs(np.log(periods / _CUSTOMARY_YEARS)).argmin()]
    rows = table[periods == period].set_index("distribution")
    flows: pd.Series[float] = rows["quantile"]
    return DesignFlood(
        return_period_years=float(period),
        distribution=flood.distribution,
        flow=flows[flood.distribution],
        confidence=flood.confidence,
        lower=rows["lower"][flood.distribution],
        upper=rows["upper"][flood.distribution],
        distributions=int(flows.count()),
        lowest=flows.min(),
        highest=flows.max(),
        record=record_of(flood),
    )


def rarities(flood: Flood) -> list[Rarity]:
    frequency = flood.frequency
    stated = []
    for flow in dict.fromkeys(flood.flows):
        years = {name: frequency.return_period(flow, name) for name in frequency.distributions}
        stated.append(
            Rarity(
                flow=flow,
                distribution=flood.distribution,
                years=years[flood.distribution],
                distributions=len(years),
                shortest_years=min(years.values()),
                longest_years=max(years.values()),
            )
        )
    return stated


class FloodUnit(NamedTuple):
    """The unit in which the floods are shown, and the factor that brings them to it."""

    text: str
    factor: float

    def number(self, flow: float) -> str:
        return number(flow * self.factor)


def unit_of(flood: Flood) -> FloodUnit:
    """The unit of the peaks, unless the report is in US units and they are discharges."""
    if display_system() == "us" and flood.unit_m3s:
        return FloodUnit(FLOW.unit, FLOW.of(flood.unit_m3s))
    return FloodUnit("m³/s" if flood.unit_m3s == 1 else flood.unit, 1.0)
