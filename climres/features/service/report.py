"""The report's section on the drought stages and the deployable output."""

import math
from collections import Counter
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from climres.core.digits import NONE
from climres.core.display_units import VOLUME
from climres.core.errors import counted, listing
from climres.features.service.run import LevelsOfService
from climres.model.analyses.deployable import LICENCE, MEAN_INFLOW, PLANNED_RELIABILITY
from climres.model.ensembles.runs import STANDARD, Run
from climres.model.reservoir.stages import Stage
from climres.report import style
from climres.report.basis import RECORD
from climres.report.blocks import Caution, Chart, Finding, Grid, Section, Slot
from climres.report.rows import where
from climres.report.scenario_words import Scenarios
from climres.report.words import percent, purpose_in_words, span
from climres.study.outcome import Outcome

CAUTIONS = (
    Caution(
        240,
        ["unproven_level_of_service"],
        "The record is too short to show that a level of service holds.",
    ),
)


def sections(outcome: Outcome) -> list[Section]:
    if (service := outcome.result(LevelsOfService)) is None:
        return []
    outputs = service.tables["deployable_output"]
    standard = where(outputs, policy=STANDARD)
    scenarios = _scenarios_in(standard)
    section = Section("Do the levels of service hold?", basis=RECORD)
    if finding := _deployable(standard, service, scenarios):
        section.findings.append(finding)
        section.blocks += [
            Chart(
                "deployable_output",
                f"The deployable output against the demand.{scenarios.range_note()}",
                partial(_bars, rows=standard, scenarios=scenarios),
                1.2 + 0.26 * len(scenarios.names),
            ),
            _outputs(outputs, service, scenarios.central_note()),
        ]
    if outcome.inputs.scheme and outcome.inputs.scheme.stages:
        section.blocks.append(_stage_table(list(outcome.inputs.scheme.stages)))
    if "stages" in service.tables:
        stages = service.tables["stages"]
        if not (rows := where(stages, policy=STANDARD)).empty:
            section.findings.append(_restrictions(rows, scenarios))
        section.blocks += [
            _stages(str(name), rows) for name, rows in stages.groupby("policy", sort=False)
        ]
    levels = listing(
        f"{percent(level, 1)} for {purpose_in_words(name)}"
        for name, level in service.planned_levels.items()
    )
    section.methods.append(
        "Levels of service: the deepest stage whose trigger lies above a month's starting storage "
        "is in force. A water year counts for a stage if any of its months is in that stage or a "
        "deeper one. The deployable output is the largest total of the demands that take water, "
        "scaled together, at which every level of service holds, and at which the demand as "
        f"rationed is met in enough of the months: {levels}. A minimum flow is not scaled."
    )
    return [section]


def _scenarios_in(table: pd.DataFrame) -> Scenarios:
    return Scenarios([Run(*labels) for labels in table[list(Run._fields)].to_numpy()])


def _limits(rows: pd.DataFrame) -> Counter[tuple[str, str]]:
    """What fails first, and for which purpose, with the number of runs in which it does."""
    return Counter(zip(rows["limited_by"], rows["limiting_purpose"], strict=True))


def _limit(limited_by: str, purpose: str, service: LevelsOfService) -> str:
    if limited_by == MEAN_INFLOW:
        return "more is used than the river brings, and the lake lives off its starting storage"
    if limited_by == LICENCE:
        return f"{purpose_in_words(purpose)} needs more than its licence"
    if limited_by != PLANNED_RELIABILITY:
        return f"the stage {limited_by} comes too often"
    if service.planned_levels.get(purpose) == 1:
        return f"{purpose_in_words(purpose)} runs short of what is planned for it"
    return f"{purpose_in_words(purpose)} runs short too often"


def _deployable(
    rows: pd.DataFrame, service: LevelsOfService, scenarios: Scenarios
) -> Finding | None:
    """None where the present has no deployable output."""
    output = scenarios.compared(rows["deployable_output_hm3"].to_numpy())
    demand = scenarios.compared(rows["demand_hm3"].to_numpy())
    if not math.isfinite(output.present):
        return None
    text = (
        f"{scenarios.in_the_present}, the deployable output is {VOLUME.text(output.present)} a "
        f"year, against a demand of {VOLUME.number(demand.present)}."
    )
    if len(limits := _limits(where(rows, scenario=scenarios.reference))) == 1:
        ((limited_by, purpose),) = limits
        text += f" Beyond that, {_limit(limited_by, purpose, service)}."
        if limited_by == PLANNED_RELIABILITY and service.planned_levels.get(purpose) == 1:
            text += " This measure allows no such month, so it is stricter than most targets."
    if output.futures:
        text += f" {scenarios.in_the_futures}, it is {span(output.low, output.high, VOLUME.number)}"
        short = [name for name, hm3 in output.futures.items() if hm3 < demand.futures[name]]
        if not short:
            text += ", which covers the demand."
        elif len(short) == len(output.futures):
            text += ", which falls short of the demand."
        else:
            text += f", which falls short of the demand under {listing(short, most=4)}."
        if len(scenarios.models) > 1:
            text += scenarios.central_note()
    fails = (rows["deployable_output_hm3"] >= rows["demand_hm3"]) & ~rows["holds_at_demand"]
    if without_margin := [name for name in scenarios.names if fails[scenarios.of(name)].all()]:
        text += (
            f" Count on no margin under {listing(without_margin, most=4)}: there the demand "
            "itself misses a level of service, and a slightly larger one holds only because it is "
            "restricted sooner."
        )
    numbers = output.numbers("output_hm3") | {"demand_hm3": demand.present}
    slots = {Slot.FURTHER: 1}
    return Finding("deployable_output", "Deployable output", text, numbers=numbers, slots=slots)


def _restrictions(stages: pd.DataFrame, scenarios: Scenarios) -> Finding:
    """How often each stage comes, and where that breaks its level of service."""
    shares, phrases, by_places = dict[str, float](), list[str](), dict[str, list[str]]()
    for stage in stages["stage"].unique():
        rows = where(stages, stage=stage)
        shares[stage] = _scenarios_in(rows).compared(rows["share_of_years"].to_numpy()).present
        phrase = f"{stage} in {percent(shares[stage])}{'' if phrases else ' of the years'}"
        if math.isfinite(allowed := rows["allowed_share_of_years"].iloc[0]):
            phrase += f" ({percent(allowed)} are allowed)"
        phrases.append(phrase)
        places = [
            name if len(met) == 1 else f"{name} ({(~met).sum()} of {len(met)} climate models)"
            for name, met in rows.groupby("scenario", sort=False)["meets_target"]
            if not met.all()
        ]
        if places:
            under = f" under {listing(places, most=4)}" if len(scenarios.names) > 1 else ""
            by_places.setdefault(under, []).append(stage)
    text = f"{scenarios.in_the_present}, the lake falls to the stage {listing(phrases)}."
    if stages["allowed_share_of_years"].notna().any() and not by_places:
        where_to = " in every future too" if scenarios.futures else ""
        text += f" Every level of service holds{where_to}."
    for under, names in by_places.items():
        subject = f"stage {names[0]} comes" if len(names) == 1 else f"stages {listing(names)} come"
        text += f" The {subject} too often{under}."
    slots = {Slot.RESTRICTIONS: 1}
    return Finding("restrictions", "Restrictions", text, numbers=shares, slots=slots)


def _outputs(outputs: pd.DataFrame, service: LevelsOfService, note: str) -> Grid:
    rows = []
    for (scenario, policy), runs in outputs.groupby(["scenario", "policy"], sort=False):
        (limited_by, purpose), count = _limits(runs).most_common(1)[0]
        reason = _limit(limited_by, purpose, service) if limited_by else NONE
        if count < len(runs):
            reason += f" ({count} of {counted(len(runs), 'run')})"
        volumes = (runs[column].median() for column in ("deployable_output_hm3", "demand_hm3"))
        label = str(scenario) if policy == STANDARD else ""
        rows.append([label, str(policy), reason, *map(VOLUME.number, volumes)])
    head = ["Scenario", "Policy", "Beyond it"]
    head += [f"Deployable output ({VOLUME.short}/yr)", f"Demand ({VOLUME.short}/yr)"]
    return Grid(f"The deployable output, and what limits it.{note}", head, rows, labels=3)


def _stages(policy: str, rows: pd.DataFrame) -> Grid:
    allowed = rows.groupby("stage", sort=False)["allowed_share_of_years"].first()
    shares = rows.pivot_table("share_of_years", "scenario", "stage", "median", sort=False)
    body = [["allowed", *map(percent, allowed)]] if allowed.notna().any() else []
    for scenario, row in shares.to_dict("index").items():
        body.append([str(scenario), *(percent(row[stage]) for stage in allowed.index)])
    caption = (
        f"The share of the years that reach each stage or a deeper one, under the policy {policy}."
    )
    if rows.duplicated(["scenario", "stage"]).any():
        caption += " Each is the median of the climate models."
    return Grid(caption, ["Scenario", *allowed.index], body)


def _bars(figure: Figure, rows: pd.DataFrame, scenarios: Scenarios) -> None:
    axes, entries = figure.subplots(), dict[str, Artist]()
    colours = style.colours(scenarios.names)
    output = VOLUME.of(rows["deployable_output_hm3"].to_numpy())
    demand = VOLUME.of(rows["demand_hm3"].to_numpy())
    for place, name in enumerate(scenarios.names):
        axes.barh(place, scenarios.value(output, name), 0.66, color=colours[name], alpha=0.75)
        low, high = scenarios.limits(output, name)
        if high > low:
            axes.plot([low, high], [place, place], color=style.INK, lw=0.9, marker="|", ms=3)
        (entries["demand"],) = axes.plot(
            scenarios.value(demand, name), place, "D", color=style.INK, mec="white", ms=7
        )
    style.name_rows(axes, scenarios.names)
    axes.grid(axis="y", visible=False)
    axes.set_xlabel(f"Deployable output ({VOLUME.short} a year)")
    style.legend(figure, entries)


def _stage_table(stages: list[Stage]) -> Grid:
    rows = []
    for stage in stages:
        low, high = float(np.min(stage.trigger_hm3)), float(np.max(stage.trigger_hm3))
        rations = listing(f"{name} {percent(share)}" for name, share in stage.ration.items())
        once_in = f"{stage.once_in_years:g}" if stage.once_in_years else NONE
        rows.append([stage.name, rations or NONE, span(low, high, VOLUME.number), once_in])
    head = ["Stage", "Rations", f"Trigger ({VOLUME.short})", "At most once in (years)"]
    return Grid("The drought stages.", head, rows, labels=2)
