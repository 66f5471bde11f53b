"""The tables of `[flood]`. Floods are in the input's unit; for a spillway, in m³/s."""

import math

from climres.core.display_units import FLOW, display_system
from climres.features.flood.run import Flood
from climres.study.outcome import Outcome
from climres.study.results.columns import FIT_TESTS, ColumnUnit, OutputColumn
from climres.study.results.output_file import OutputFile


def _unit_of_peaks(flood: Flood) -> str:
    is_metric = flood.unit_m3s is not None and math.isclose(flood.unit_m3s, 1)
    return FLOW.metric if is_metric else flood.unit.removeprefix("in ")


def _unit_of_floods(outcome: Outcome) -> ColumnUnit:
    """That of the peaks, unless the study is in US units and they are discharges."""
    flood = outcome[Flood]
    if display_system() == "us" and flood.unit_m3s:
        return ColumnUnit("{}", FLOW, scale=flood.unit_m3s)
    return ColumnUnit(_unit_of_peaks(flood))


def _unit_of_fits(outcome: Outcome) -> ColumnUnit:
    """A parameter may be that of the logarithms, which no factor converts."""
    return ColumnUnit(f"fitted to floods in {_unit_of_peaks(outcome[Flood])}")


_METHOD = "`lmoments`, `moments` or `mle`"

TABLES = (
    OutputFile(
        "quantiles.csv",
        "The flood of each return period, with its confidence limits.",
        ["distribution", "return_period_years"],
        method=_METHOD,
        quantile=OutputColumn("the flood", _unit_of_floods, "Flood"),
        lower=OutputColumn("its lower limit", _unit_of_floods, "Lower limit"),
        upper=OutputColumn("its upper limit", _unit_of_floods, "Upper limit"),
        standard_error=OutputColumn(
            "its standard error; blank with Bulletin 17B's limits", _unit_of_floods
        ),
    ),
    OutputFile(
        "return_periods.csv",
        "The return period of each flow that the study names.",
        ["distribution", "return_period_years"],
        flow=OutputColumn("the stated flow", _unit_of_floods),
    ),
    OutputFile(
        "flood_fits.csv",
        "Each distribution of the floods: its parameters as in scipy, and its tests.",
        ["distribution", *FIT_TESTS, "note"],
        method=_METHOD,
        rank="by `aic`, with 1 the best",
        aic=OutputColumn("Akaike's information criterion", title="AIC"),
        shape="as scipy has it: GEV's is negative for a heavy tail",
        location=OutputColumn("as scipy has it", _unit_of_fits, kind="small"),
        scale=OutputColumn("likewise", _unit_of_fits, kind="small"),
        station_skew="the skew of the peaks' logarithms, where a regional or adopted one is used",
        zero_share="the share of the years whose peak is zero",
    ),
    OutputFile(
        "annual_peaks.csv",
        "The largest flow of each year.",
        ["year"],
        peak=OutputColumn("the flow", _unit_of_floods),
    ),
)
