"""The report's findings, figure and tables on the coming months."""

from functools import partial

import pandas as pd

from climres.core.calendar import MONTH_NAMES
from climres.core.compiled import Floats
from climres.core.display_units import VOLUME
from climres.core.errors import counted
from climres.features.storage_yield import figures
from climres.features.storage_yield.run import YieldResult
from climres.model.ensembles.runs import Run
from climres.model.reservoir.plan import rations
from climres.model.storage.analysis import YieldAnalysis
from climres.report.blocks import Chart, Column, Finding, Grid, Section, Slot
from climres.report.facts import Fact, Worded, fact
from climres.report.rows import where
from climres.report.scenario_words import Scenarios
from climres.report.scenarios import is_below
from climres.report.words import percent

_IN_FULL, _AS_RATIONED = "chance_met_so_far", "chance_ration_met_so_far"
_SHORTFALLS = {_IN_FULL: "shortfall", _AS_RATIONED: "shortfall beyond the planned restrictions"}


def add_the_outlook(section: Section, result: YieldResult, scenarios: Scenarios) -> None:
    """It has findings only where the study states the storage from which it starts."""
    if not all("outlook" in analysis.tables for analysis in result.analyses.values()):
        return
    main = result.present
    table, question = main.tables["outlook"], main.outlook
    column = _AS_RATIONED if rations(question.demands, question.stages) else _IN_FULL
    last = where(result.tables["outlook"], months_ahead=question.months)
    start = f"From {VOLUME.text(main.storage_hm3)} on 1 {MONTH_NAMES[question.month - 1]}"
    caption = (
        f"Outlook for {scenarios.reference}. {start}, "
        f"{counted(table['sequences'].iloc[0], 'sequence')} of inflow."
    )
    if question.storage_hm3 is None:
        caption += " That storage is assumed: half full."
    if column == _AS_RATIONED:
        caption += " A planned restriction is no shortfall here."
    draw = partial(figures.outlook, table=table, start_hm3=main.storage_hm3, chances=column)
    section.blocks.append(Chart("outlook", caption, draw, 3))
    caption = f"{start}, over {counted(question.months, 'month')}: the chance"
    section.blocks.append(_demands_table(last, scenarios, column, caption))
    if question.stages:
        section.blocks.append(_stages_table(last, scenarios, main, caption))
    if question.storage_hm3 is None:
        return
    said = [_start(main, scenarios), _lowest_chance(last, scenarios, main, column)]
    section.findings.append(
        Finding("outlook", "Outlook", said, slots={Slot.FURTHER: 6}, table="outlook_by_demand")
    )
    if question.stages:
        said = _stages(last, scenarios, main)
        section.findings.append(
            Finding("outlook_of_stages", "Coming restrictions", said, table="outlook_by_stage")
        )


def _by_run(rows: pd.DataFrame, scenarios: Scenarios, column: str) -> Floats:
    """The first of the rows of each run. It is NaN for a run that has none."""
    by_run = rows.groupby(list(Run._fields))[column].first()
    return by_run.reindex(pd.MultiIndex.from_tuples(scenarios.runs)).to_numpy(float)


def _present(rows: pd.DataFrame, scenarios: Scenarios, column: str) -> float:
    return scenarios.value(_by_run(rows, scenarios, column), scenarios.reference)


def _start(main: YieldAnalysis, scenarios: Scenarios) -> Fact:
    month = main.outlook.month
    return fact(
        "outlook_start",
        "{scenario}, the outlook covers {months:count month} from {storage_hm3:volume} on 1 "
        "{month}.",
        scenario=Worded(scenarios.reference, scenarios.in_the_present),
        months=main.outlook.months,
        storage_hm3=main.storage_hm3,
        month=Worded(month, MONTH_NAMES[month - 1]),
    )


def _lowest_chance(
    last: pd.DataFrame, scenarios: Scenarios, main: YieldAnalysis, column: str
) -> Fact:
    if not main.outlook.demands:
        return fact(
            "outlook_of_the_draft",
            "The chance of no shortfall is {chance:percent} for a draft of {draft_hm3:volume} a "
            "year.",
            chance=_present(last, scenarios, column),
            draft_hm3=_present(last, scenarios, "draft_hm3"),
        )
    chances = {
        demand.name: _present(where(last, purpose=demand.name), scenarios, column)
        for demand in main.outlook.demands
    }
    least = min(chances.values())
    lowest = [name for name, chance in chances.items() if not is_below(least, chance)]
    values = {"shortfall": Worded(column, _SHORTFALLS[column]), "demands": lowest, "chance": least}
    if len(lowest) == len(chances):
        return fact(
            "outlook_of_every_demand",
            "The chance of no {shortfall} is {chance:percent} for {demands:list}.",
            **values,
        )
    return fact(
        "lowest_outlook",
        "The chance of no {shortfall} is lowest for {demands:list}, at {chance:percent}.",
        **values,
    )


def _stages(last: pd.DataFrame, scenarios: Scenarios, main: YieldAnalysis) -> list[Fact]:
    """The chance of the next stage, and that of being clear of them all at the end."""
    first, said = main.tables["outlook"].iloc[0], []
    for number, stage in enumerate(main.outlook.stages, start=1):
        if not first[f"chance_in_stage_{number}"]:
            said.append(
                fact(
                    "outlook_of_the_next_stage",
                    "{scenario}, the chance of reaching the next stage, '{stage}', within "
                    "{months:count month} is {chance:percent}.",
                    scenario=Worded(scenarios.reference, scenarios.in_the_present),
                    stage=stage.name,
                    months=main.outlook.months,
                    chance=_present(last, scenarios, f"chance_reached_stage_{number}"),
                )
            )
            break
    return [
        *said,
        fact(
            "outlook_of_no_stage",
            "{scenario}, the chance that no stage is in force in the outlook's last month is "
            "{chance:percent}.",
            scenario=Worded(scenarios.reference, scenarios.in_the_present),
            chance=1 - _present(last, scenarios, "chance_in_stage_1"),
        ),
    ]


def _cells(rows: pd.DataFrame, scenarios: Scenarios, name: str, columns: list[str]) -> list[str]:
    return [scenarios.written(_by_run(rows, scenarios, c), name, percent) for c in columns]


def _demands_table(last: pd.DataFrame, scenarios: Scenarios, column: str, opening: str) -> Grid:
    head = {_IN_FULL: Column("In full", "the chance that every month's whole demand is met")}
    if column == _AS_RATIONED:
        meaning = "the chance that no month lacks more than its planned restriction"
        head[column] = Column("As rationed", meaning)

    def label(name: str, purpose: str) -> str:
        if purpose != "draft" or last["draft_hm3"].isna().all():
            return purpose
        draft = scenarios.written(_by_run(last, scenarios, "draft_hm3"), name, VOLUME.number)
        return f"a draft of {draft} {VOLUME.unit} a year"

    rows = [
        [
            name,
            label(name, purpose),
            *_cells(where(last, purpose=purpose), scenarios, name, list(head)),
        ]
        for name in scenarios.names
        for purpose in where(last, scenario=name)["purpose"].unique()
    ]
    caption = f"{opening} that a demand is met in every month.{scenarios.range_note()}"
    return Grid(caption, ["Scenario", "Demand", *head.values()], rows, 2, "outlook_by_demand")


def _stages_table(
    last: pd.DataFrame, scenarios: Scenarios, main: YieldAnalysis, opening: str
) -> Grid:
    head = {
        "reached": Column("In any month", "the chance that the outlook reaches the stage"),
        "in": Column("In the last month", "the chance that the stage, or a deeper one, holds then"),
    }
    rows = [
        [name, stage.name, *_cells(last, scenarios, name, [f"chance_{k}_stage_{n}" for k in head])]
        for name in scenarios.names
        for n, stage in enumerate(main.outlook.stages, start=1)
    ]
    caption = f"{opening} of each drought stage, or of a deeper one.{scenarios.range_note()}"
    return Grid(caption, ["Scenario", "Stage", *head.values()], rows, 2, "outlook_by_stage")
