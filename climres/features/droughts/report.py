"""The report's section on droughts beyond the record."""

from functools import partial

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from climres.core.display_units import VOLUME
from climres.core.errors import counted
from climres.features.droughts import findings
from climres.features.droughts.run import Droughts
from climres.model.analyses.droughts import (
    LONG_YEARS,
    RETURN_PERIODS,
    WorstDrought,
)
from climres.model.ensembles.runs import BASELINE
from climres.report import style
from climres.report.basis import ENSEMBLE
from climres.report.blocks import Chart, Column, Finding, Grid, Section
from climres.report.words import percent, span
from climres.study.inputs import Inputs
from climres.study.outcome import Outcome
from climres.study.river.sites import Sites


def sections(outcome: Outcome) -> list[Section]:
    if (droughts := outcome.result(Droughts)) is None or (sites := outcome.inputs.sites) is None:
        return []
    section = Section("What does it yield in a rare drought?", basis=ENSEMBLE)
    record = _record(sites)
    if (yields := droughts.tables.get("drought_yield")) is not None:
        *row, is_all_the_inflow = next(droughts.tables["worst_drought"].itertuples(index=False))
        worst = WorstDrought(*row)
        of_the_worst = findings.of_the_worst_drought(worst, yields, record, is_all_the_inflow)
        section.findings = [
            Finding("drought_yield", "Drought yield", findings.of_the_yield(yields)),
            Finding("worst_drought", "The worst drought", of_the_worst, table="drought_yield"),
        ]
        caption = (
            "The largest total demand that falls short in at most one year in so many. The band "
            "holds the baseline's true yield nine times in ten, given how short the record is."
        )
        if len(outcome.inputs.baselines) > 1:
            caption += " The firm yield is the median over the climate models."
        draw = partial(_curves, yields=yields, worst=worst, record=record)
        section.blocks += [Chart("drought_yield", caption, draw, 3.2), _yield_table(yields)]
        section.methods.append(
            f"Drought yields: traces of {LONG_YEARS:,} years, each from one law that the river "
            "could have, given its record. All the demands are scaled together, under the standard "
            "policy and month by month. The yield is the median over the traces. A future's limits "
            "also hold the spread of its climate models."
        )
    section.blocks.append(_drought_table(droughts.tables["droughts"], record, outcome.inputs))
    return [section]


def _record(sites: Sites) -> str:
    """The flows that the traces are set beside. Only measured ones are called the record."""
    if sites.generated:
        return "the generated record"
    if sites.supplied:
        return "a climate model's baseline"
    if any(sites.catchments[site].measured_mm is None for site in sites.modelled):
        return "the modelled record"
    return "the record"


def _yield_table(yields: pd.DataFrame) -> Grid:
    rows = []
    for scenario, by_period in yields.groupby("scenario", sort=False):
        limits = (
            span(*pair, VOLUME.number)
            for pair in zip(by_period["lower"], by_period["upper"], strict=True)
        )
        marks = by_period["limited_by"].map({"licence": "*", "drought": ""})
        rows.append([str(scenario), *(by_period["yield_hm3"].map(VOLUME.number) + marks)])
        rows.append(["", *(f"({text})" for text in limits)])
    caption = (
        f"Yield in {VOLUME.unit} a year by return period, with its 90% limits below. It is without "
        "drought restrictions, which can cut a smaller demand more often."
    )
    if (yields["limited_by"] == "licence").any():
        caption += " * A licence sets this yield, not a drought."
    periods = [
        Column(
            f"{n} years", f"the largest yearly demand that falls short in at most one year in {n}"
        )
        for n in RETURN_PERIODS
    ]
    return Grid(caption, ["Scenario", *periods], rows)


def _drought_table(droughts: pd.DataFrame, record: str, inputs: Inputs) -> Grid:
    rows = [
        [
            counted(row["years"], "year"),
            VOLUME.number(row["recorded_hm3"]),
            VOLUME.number(row["p50"]),
            span(row["p05"], row["p95"], VOLUME.number),
            percent(row["share_of_traces_drier"]),
        ]
        for row in droughts.to_dict("records")
    ]
    caption = (
        f"The driest run of years in {record}, and in baseline runs of the same "
        f"length: the mean inflow in {VOLUME.unit} a year."
    )
    if len(inputs.baselines) > 1:
        caption += f" Both are of {inputs.baselines[0].change.climate_model}, the first model."
    if inputs.sites and inputs.sites.modelled and record == "the record":
        caption += (
            " The runs are modelled and the record is gauged, so the model's error shows too."
        )
    head = [
        "Length",
        Column("Record", f"the lowest mean inflow over so many years in {record}"),
        Column("Median run", "the lowest mean inflow over so many years, in the middle run"),
        Column("Nine runs in ten", "the range that leaves out the lowest and highest 5% of runs"),
        Column("Runs that are drier", "the share of the runs with a worse drought of that length"),
    ]
    return Grid(caption, head, rows)


def _curves(figure: Figure, yields: pd.DataFrame, worst: WorstDrought, record: str) -> None:
    axes, entries = figure.subplots(), dict[str, Artist]()
    colours = style.colours(list(yields["scenario"].unique()))
    for scenario, rows in yields.groupby("scenario", sort=False):
        periods, colour = rows["return_period_years"], colours[str(scenario)]
        median, lower, upper = (VOLUME.of(rows[name]) for name in ("yield_hm3", "lower", "upper"))
        (entries[str(scenario)],) = axes.plot(periods, median, marker=".", color=colour)
        if scenario == BASELINE:
            axes.fill_between(periods, lower, upper, color=colour, alpha=0.12, lw=0)
    entries[f"firm yield on {record}"] = axes.axhline(
        VOLUME.of(worst.firm_yield_hm3), color=style.GREY, lw=0.9, ls="--"
    )
    axes.set(xscale="log", xlabel="Return period (years)", ylabel=f"Yield ({VOLUME.short} a year)")
    axes.set_xticks(RETURN_PERIODS, [str(period) for period in RETURN_PERIODS])
    axes.minorticks_off()
    axes.set_ylim(bottom=0)
    style.legend(figure, entries)
