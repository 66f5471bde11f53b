"""The report's section on the changes in climate and in inflow."""

from functools import partial

import numpy as np
import xarray as xr

from climres.core.calendar import monthly_means
from climres.core.compiled import Floats
from climres.core.digits import fixed
from climres.core.display_units import VOLUME, WARMING
from climres.core.errors import listing
from climres.features.inflows import figures
from climres.model.climate.regions import RegionalMeans
from climres.model.ensembles.runs import runs_of
from climres.report.basis import RECORD
from climres.report.blocks import Chart, Column, Finding, Grid, Section, Slot
from climres.report.inflow_facts import inflow_facts, yearly_climate_change, yearly_inflow
from climres.report.inflow_findings import agreement, disagreement, inflow_change, not_climate_alone
from climres.report.scenario_words import Columns, Scenarios
from climres.report.words import signed_percent
from climres.study.keys import StudyKeys
from climres.study.outcome import Outcome


def sections(outcome: Outcome) -> list[Section]:
    if (inflows := outcome.inflows) is None:
        return []
    scenarios, start = Scenarios(runs_of(inflows)), outcome.study.water_year_start
    normals = monthly_means(inflows["inflow_hm3"], inflows["time"])
    yearly, change = yearly_inflow(inflows)
    facts = inflow_facts(inflows)
    section = Section("How does the inflow change?" if scenarios.futures else "What flows in?")
    section.basis = RECORD
    caption = f"Mean inflow in each month.{scenarios.range_note()}"
    draw = partial(figures.seasonal, scenarios=scenarios, normals=VOLUME.of(normals), start=start)
    section.blocks.append(Chart("seasonal_inflow", caption, draw, 2.8, {Slot.FLOWS: 2}))
    if np.isfinite(facts.yearly_hm3.present):
        topic = "The catchment's own inflow" if outcome.system else "Inflow"
        section.findings.append(Finding("inflow", topic, inflow_change(facts)))
    if not scenarios.futures:
        return [section]

    section.findings += agreement(facts)
    if not outcome.system:  # whose own section tells these
        section.headlines += disagreement(facts)
        section.findings += not_climate_alone(outcome)
    section.blocks.append(_table(scenarios, inflows, yearly, change))
    caption = "The changes in climate that were applied."
    if "precip_mm" not in inflows:
        caption = "The change in each month's mean inflow."
    draw = partial(figures.monthly_changes, scenarios=scenarios, inflows=inflows, start=start)
    section.blocks.append(Chart("climate_change", caption, draw, 2.7))
    if scenarios.has_range:
        section.blocks.append(
            Chart(
                "inflow_spread",
                "Change in yearly inflow: a dot for each run, against its own baseline. "
                "The bar marks the central value.",
                partial(figures.spread, scenarios=scenarios, change=change),
                1.1 + (0.25 + 0.12 * len(scenarios.models)) * len(scenarios.futures),
            )
        )
    section.methods += methods_of_change(outcome.study)
    add_atlas_regions(section, outcome)
    return [section]


def add_atlas_regions(section: Section, outcome: Outcome) -> None:
    """Say how coarse the IPCC Atlas's means are, and give the credit that its licence asks for."""
    used = outcome.inputs.files.regional_means
    section.blocks += dict.fromkeys(map(_atlas_region, used))
    if used:
        section.methods.append(
            "Climate models: the changes were derived from the regional means of the IPCC WGI "
            "Atlas (github.com/IPCC-WG1/Atlas; Iturbide et al. 2020, doi:10.5194/essd-12-2959-"
            "2020), which are licensed under CC BY 4.0 (creativecommons.org/licenses/by/4.0)."
        )


def _atlas_region(means: RegionalMeans) -> str:
    text = (
        f"The changes under {listing(means.models)} are the IPCC Atlas's {means.project} means "
        f"over {means.surface} in the region {means.region}. That region is large"
    )
    if means.region.extent:
        text += f": it spans {means.region.extent}"
    text += ". The catchment's own change may differ from that mean, even in sign."
    if means.models_differ:
        text += " The scenarios do not all have the same climate models."
    return text


def methods_of_change(study: StudyKeys) -> list[str]:
    methods = []
    if study.catchment:
        variability = "were not applied, unless a what-if change states them"
        if study.climate.variability:
            variability = "were applied as well"
        text = (
            "Climate: the delta-change method. Each month of the record is warmed, and its "
            "precipitation scaled, by that calendar month's change; changes in variability "
            f"{variability}. The order of wet and dry years stays as recorded. "
        )
        if study.climate.apply_to == "record":
            text += (
                "The baseline is the recorded flow. A future is that flow times the model's future "
                "over its baseline, in the mean of each calendar month. So a dry year changes by "
                "the same share as a wet one."
            )
        else:
            text += (
                "Each future is compared with the baseline, which is the model under the recorded "
                "climate, so that model error does not pass for climate change."
            )
        methods.append(text)
    if any(section.use == "direct" for section in study.climate.inflows):
        return [
            "Projected inflows: each climate model's own flows are run as they are, with their "
            "bias, and compared with its own baseline. The futures are shown on the "
            "baseline's dates."
        ]
    if not (study.catchment or study.system):
        methods.append(
            "Futures: the baseline is the recorded inflow. A future scales each calendar month of "
            "it, so the order of wet and dry years stays as recorded."
        )
    if study.climate.inflows:
        methods.append(
            "Projected inflows: a model's factor is each calendar month's mean in its future over "
            "that in its baseline, at most 3. The twelve are then scaled alike, until the record's "
            "yearly total changes as the model's does."
        )
    return methods


def _table(scenarios: Scenarios, inflows: xr.Dataset, yearly: Floats, change: Floats) -> Grid:
    columns: Columns = {}
    if "precip_mm" in inflows:
        warming_c, wetter_pct = yearly_climate_change(scenarios, inflows)
        warming = WARMING.of(warming_c)
        title = Column(f"Warming ({WARMING.unit})", "The change in the mean air temperature.")
        columns[title] = (warming, partial(fixed, decimals=1, sign="+"))
        title = Column("Precipitation", "The change in the mean yearly precipitation.")
        columns[title] = (wetter_pct, signed_percent)
    title = Column(f"Inflow ({VOLUME.short} a year)", "The sum of the twelve mean monthly inflows.")
    columns[title] = (yearly, VOLUME.number)
    title = Column("Change in inflow", "The change in the mean yearly inflow, from the baseline.")
    columns[title] = (change, signed_percent)
    rows = [
        [name]
        + [
            scenarios.written(values, name, write)
            if name in scenarios.futures or values is yearly
            else ""
            for values, write in columns.values()
        ]
        for name in scenarios.names
    ]
    caption = f"Yearly means, and changes against the baseline.{scenarios.range_note()}"
    return Grid(caption, ["Scenario", *columns], rows)
