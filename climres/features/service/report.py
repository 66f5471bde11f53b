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
from climres.features.service import facts
from climres.features.service.run import LevelsOfService
from climres.model.analyses.deployable import LICENCE, MEAN_INFLOW, PLANNED_RELIABILITY
from climres.model.ensembles.runs import STANDARD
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
    scenarios, fact = Scenarios(facts.runs_in(standard)), facts.deployable(outputs)
    section = Section("Do the levels of service hold?", basis=RECORD)
    if math.isfinite(fact.output_hm3.present):
        text, slots = _deployable(fact, service, scenarios), {Slot.FURTHER: 1}
        numbers = fact.output_hm3.numbers("output_hm3") | {"demand_hm3": fact.demand_hm3.present}
        section.findings.append(
            Finding("deployable_output", "Deployable output", text, numbers=numbers, slots=slots)
        )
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
        if frequencies := facts.stage_frequencies(stages):
            text, slots = _restrictions(frequencies, scenarios), {Slot.RESTRICTIONS: 1}
            numbers = {stage.stage: stage.share_of_years.present for stage in frequencies}
            section.findings.append(
                Finding("restrictions", "Restrictions", text, numbers=numbers, slots=slots)
            )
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


def _limit(limit: facts.Limit, service: LevelsOfService) -> str:
    if limit.limited_by == MEAN_INFLOW:
        return "more is used than the river brings, and the lake lives off its starting storage"
    if limit.limited_by == LICENCE:
        return f"{purpose_in_words(limit.purpose)} needs more than its licence"
    if limit.limited_by != PLANNED_RELIABILITY:
        return f"the stage {limit.limited_by} comes too often"
    purpose = purpose_in_words(limit.purpose)
    if service.planned_levels.get(limit.purpose) == 1:
        return f"{purpose} runs short of what is planned for it"
    return f"{purpose} runs short too often"


def _deployable(fact: facts.Deployable, service: LevelsOfService, scenarios: Scenarios) -> str:
    output, demand = fact.output_hm3, fact.demand_hm3
    text = (
        f"{scenarios.in_the_present}, the deployable output is {VOLUME.text(output.present)} a "
        f"year, against a demand of {VOLUME.number(demand.present)}."
    )
    if fact.limit:
        text += f" Beyond that, {_limit(fact.limit, service)}."
        is_strict = service.planned_levels.get(fact.limit.purpose) == 1
        if is_strict and fact.limit.limited_by == PLANNED_RELIABILITY:
            text += " This measure allows no such month, so it is stricter than most targets."
    if output.futures:
        text += f" {scenarios.in_the_futures}, it is {span(output.low, output.high, VOLUME.number)}"
        if not fact.short:
            text += ", which covers the demand."
        elif len(fact.short) == len(output.futures):
            text += ", which falls short of the demand."
        else:
            text += f", which falls short of the demand under {listing(fact.short, most=4)}."
        if len(scenarios.models) > 1:
            text += scenarios.central_note()
    if fact.without_margin:
        text += (
            f" Count on no margin under {listing(fact.without_margin, most=4)}: there the demand "
            "itself misses a level of service, and a slightly larger one holds only because it is "
            "restricted sooner."
        )
    return text


def _restrictions(stages: list[facts.StageFrequency], scenarios: Scenarios) -> str:
    phrases = []
    for fact in stages:
        phrase = f"{fact.stage} in {percent(fact.share_of_years.present)}"
        if fact is stages[0]:
            phrase += " of the years"
        if math.isfinite(fact.allowed_share):
            phrase += f" ({percent(fact.allowed_share)} are allowed)"
        phrases.append(phrase)
    text = f"{scenarios.in_the_present}, the lake falls to the stage {listing(phrases)}."
    if not any(math.isfinite(fact.allowed_share) for fact in stages):
        return text
    if not (broken := [fact for fact in stages if fact.broken_in]):
        where_to = " in every future too" if scenarios.futures else ""
        return f"{text} Every level of service holds{where_to}."
    by_places: dict[str, list[str]] = {}
    for fact in broken:
        places = [
            name if runs == 1 else f"{name} ({count} of {runs} climate models)"
            for name, (count, runs) in fact.broken_in.items()
        ]
        under = f" under {listing(places, most=4)}" if len(scenarios.names) > 1 else ""
        by_places.setdefault(under, []).append(fact.stage)
    for under, names in by_places.items():
        subject = f"stage {names[0]} comes" if len(names) == 1 else f"stages {listing(names)} come"
        text += f" The {subject} too often{under}."
    return text


def _outputs(outputs: pd.DataFrame, service: LevelsOfService, note: str) -> Grid:
    rows = []
    for (scenario, policy), runs in outputs.groupby(["scenario", "policy"], sort=False):
        limits = Counter(map(facts.Limit, runs["limited_by"], runs["limiting_purpose"]))
        ((limit, count),) = limits.most_common(1)
        reason = _limit(limit, service) if limit.limited_by else NONE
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
