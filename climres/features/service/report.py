"""The report's section on the drought stages and the deployable output."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from climres.core.digits import NONE
from climres.core.display_units import VOLUME
from climres.core.errors import counted, listing
from climres.features.service import findings
from climres.features.service.run import LevelsOfService
from climres.model.ensembles.runs import STANDARD, Run
from climres.model.ensembles.scheme import Scheme
from climres.model.reservoir.policy import Policy
from climres.report import style
from climres.report.basis import RECORD
from climres.report.blocks import Caution, Chart, Column, Finding, Grid, Missed, Section, Slot
from climres.report.rows import where
from climres.report.scenario_words import Scenarios
from climres.report.scenarios import is_below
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
    if said := findings.deployable_output(standard, service, scenarios):
        finding = Finding(
            "deployable_output", "Deployable output", said, table="deployable_outputs"
        )
        section.findings.append(finding)
        brief = said if len(said) <= 3 else [f for f in said if f.code != "limit_of_the_output"]
        section.headlines.append(replace(finding, facts=brief, slots={Slot.FURTHER: 1}))
        section.blocks += [
            Chart(
                "deployable_output",
                f"The deployable output against the demand.{scenarios.range_note()}",
                partial(_bars, rows=standard, scenarios=scenarios),
                1.2 + 0.26 * len(scenarios.names),
            ),
            _outputs(outputs, service, scenarios.central_note()),
        ]
    if scheme := outcome.inputs.scheme:
        section.blocks += _stage_table(scheme, outcome.inputs.policies)
    if "stages" in service.tables:
        stages = service.tables["stages"]
        _add_the_restrictions(section, where(stages, policy=STANDARD))
        section.blocks.append(_stages(stages))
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


def _add_the_restrictions(section: Section, stages: pd.DataFrame) -> None:
    """A finding for each stage. Page one gets the stage that uses most of what it is allowed."""
    usage = stages["share_of_years"] / stages["allowed_share_of_years"]
    most_used = stages["stage"].iloc[int(usage.fillna(-1).argmax())] if len(stages) else None
    for stage, rows in stages.groupby("stage", sort=False):
        scenarios = _scenarios_in(rows)
        often = findings.how_often(str(stage), rows, scenarios)
        said = often + findings.level_of_service(str(stage), rows, scenarios)
        finding = Finding("restrictions", "Restrictions", said, str(stage), table="stage_use")
        section.findings.append(finding)
        if stage == most_used:
            section.headlines.append(replace(finding, facts=often, slots={Slot.RESTRICTIONS: 1}))


def _outputs(outputs: pd.DataFrame, service: LevelsOfService, note: str) -> Grid:
    rows = []
    for (scenario, policy), runs in outputs.groupby(["scenario", "policy"], sort=False):
        (limited_by, purpose), count = findings.limits(runs).most_common(1)[0]
        reason = findings.limit_name(limited_by, purpose, service) if limited_by else NONE
        if count < len(runs):
            reason += f" ({count} of {counted(len(runs), 'run')})"
        volumes = (runs[column].median() for column in ("deployable_output_hm3", "demand_hm3"))
        label = str(scenario) if policy == STANDARD else ""
        rows.append([label, str(policy), reason, *map(VOLUME.number, volumes)])
    head = [
        *("Scenario", "Policy", "Limited by"),
        Column(
            f"Deployable output ({VOLUME.short}/yr)",
            "the largest total demand at which every level of service holds, and the demand as "
            "rationed is met often enough",
        ),
        Column(f"Demand ({VOLUME.short}/yr)", "the total of the demands that take water"),
    ]
    caption = f"The deployable output, and what limits it.{note}"
    if 1 in service.planned_levels.values():
        caption += " To allow no unplanned shortfall at all is stricter than most targets."
    if findings.holds_only_above_the_demand(outputs).any():
        caption += (
            " A demand can fail where a slightly larger one holds, as that is restricted sooner."
        )
    return Grid(caption, head, rows, labels=3, name="deployable_outputs")


def _stages(stages: pd.DataFrame) -> Grid:
    rows = []
    for labels, runs in stages.groupby(["scenario", "policy", "stage"], sort=False):
        share, allowed = runs["share_of_years"].median(), runs["allowed_share_of_years"].iloc[0]
        cell = Missed(percent(share)) if is_below(allowed, share) else percent(share)
        rows.append([*map(str, labels), cell, percent(allowed)])
    head = [
        *("Scenario", "Policy", "Stage"),
        Column("Years in the stage", "the share of the water years that reach it, or a deeper one"),
        Column("Years allowed", "the share of the years that the stage's level of service allows"),
    ]
    caption = "How often each stage is reached."
    if len(rows) < len(stages):
        caption += " Each share is the median of the climate models."
    return Grid(caption, head, rows, labels=3, name="stage_use")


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


def _stage_table(scheme: Scheme, policies: Mapping[str, Policy]) -> list[Grid]:
    rows, stages = [], {stage.name: stage for stage in scheme.stages}
    for name, policy in policies.items():
        stages |= {f"{stage.name} (policy {name})": stage for stage in policy.stage or ()}
    for label, stage in stages.items():
        low, high = float(np.min(stage.trigger_hm3)), float(np.max(stage.trigger_hm3))
        rations = listing(f"{name} {percent(share)}" for name, share in stage.ration.items())
        once_in = f"{stage.once_in_years:g}" if stage.once_in_years else NONE
        rows.append([label, rations or NONE, span(low, high, VOLUME.number), once_in])
    head = [
        *("Stage", "Rations"),
        Column(f"Trigger ({VOLUME.short})", "the storage below which the stage is in force"),
        Column("At most once in (years)", "the level of service: how rarely the stage may come"),
    ]
    caption = "The drought stages."
    if len(scheme.reservoirs) > 1:
        caption += " A trigger counts all the reservoirs together, whomever each can supply."
    return [Grid(caption, head, rows, labels=2)] if rows else []
