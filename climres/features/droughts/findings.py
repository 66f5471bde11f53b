"""What can be drawn in a rare drought, and how rare the record's worst is."""

import math

import pandas as pd

from climres.core.digits import number
from climres.core.display_units import VOLUME
from climres.model.analyses.droughts import LONG_YEARS, DroughtYieldRow, WorstDrought
from climres.model.ensembles.runs import BASELINE
from climres.report.facts import Fact, Span, Worded, fact
from climres.report.rows import where
from climres.report.scenarios import is_below
from climres.report.words import span

_QUOTED_YEARS = 100


def of_the_yield(yields: pd.DataFrame) -> list[Fact]:
    rows = where(yields, return_period_years=_QUOTED_YEARS).itertuples(index=False)
    by_scenario = {row[0]: DroughtYieldRow(*row) for row in rows}
    baseline = by_scenario.pop(BASELINE)
    said = [
        fact(
            "drought_yield",
            "In the baseline with no drought restrictions, {hm3:volume} a year can be drawn with a "
            "shortfall in at most one year in {years}.",
            hm3=baseline.yield_hm3,
            years=_QUOTED_YEARS,
        )
    ]
    if baseline.limited_by == "licence":
        said.append(_licence(baseline.yield_hm3))
    elif VOLUME.text(baseline.lower) != VOLUME.text(baseline.upper):
        limits = Span(baseline.lower, baseline.upper)
        said.append(
            fact(
                "limits_of_the_drought_yield",
                "Its 90% limits are {limits} a year.",
                limits=Worded(limits, f"{span(*limits, VOLUME.number)} {VOLUME.unit}"),
                years=_QUOTED_YEARS,
            )
        )
    futures = {name: row.yield_hm3 for name, row in by_scenario.items()}
    return [*said, _in_the_futures(futures)] if futures else said


def _licence(hm3: float) -> Fact:
    return fact("licence_sets_the_yield", "A licence sets that limit, not a drought.", hm3=hm3)


def _in_the_futures(yields_hm3: dict[str, float]) -> Fact:
    least = min(yields_hm3.values())
    lowest = [name for name, hm3 in yields_hm3.items() if not is_below(least, hm3)]
    values = {"hm3": least, "years": _QUOTED_YEARS}
    if len(yields_hm3) == 1:
        return fact(
            "drought_yield_in_the_future",
            "{scenario:Under}, the yield is {hm3:volume} a year.",
            scenario=lowest[0],
            **values,
        )
    if len(lowest) == len(yields_hm3):
        return fact(
            "same_drought_yield_in_every_future",
            "In every future, the yield is {hm3:volume} a year.",
            **values,
        )
    return fact(
        "lowest_drought_yield",
        "Of the futures, the yield is lowest under {scenarios:list}, at {hm3:volume} a year.",
        scenarios=lowest,
        **values,
    )


def of_the_worst_drought(
    worst: WorstDrought, yields: pd.DataFrame, record: str, is_all_the_inflow: bool
) -> list[Fact]:
    said = [
        fact(
            "yield_in_the_worst_drought",
            "Through the worst drought of {record}, {hm3:volume} a year could be drawn in the "
            "demands' own seasons.",
            record=record,
            hm3=worst.firm_yield_hm3,
        )
    ]
    licensed_hm3 = where(yields, scenario=BASELINE, limited_by="licence")["yield_hm3"].max()
    if math.isclose(worst.firm_yield_hm3, licensed_hm3, rel_tol=1e-3):
        said.append(_licence(licensed_hm3))
    elif is_all_the_inflow:
        said.append(
            fact("mean_inflow_sets_the_yield", "The mean inflow sets that limit, not a drought.")
        )
    period = worst.return_period_years
    how_often = "about every year" if _years(period) == "1" else f"once in {_years(period)} years"
    said.append(
        fact(
            "return_period_of_the_worst_drought",
            "In the baseline's runs, so large a demand falls short {years}.",
            years=Worded(period, how_often),
        )
    )
    limits = Span(worst.lower, worst.upper)
    if _years(limits.low) != _years(limits.high):
        said.append(
            fact(
                "limits_of_the_return_period",
                "The 90% limits of that return period are {limits} years.",
                limits=Worded(limits, span(*limits, _years)),
            )
        )
    return said


def _years(period: float) -> str:
    if math.isinf(period):
        return f"over {LONG_YEARS:,}"
    return number(float(f"{period:.2g}"), 2).removesuffix(".0")
