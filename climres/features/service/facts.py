"""Whether the levels of service hold, and the deployable output, in the deterministic runs."""

from dataclasses import dataclass

import pandas as pd

from climres.model.ensembles.runs import STANDARD, Run
from climres.report.rows import where
from climres.report.scenarios import Compared, RunsByScenario


@dataclass(frozen=True)
class StageFrequency:
    stage: str
    allowed_share: float
    """NaN where the stage has no level of service."""
    share_of_years: Compared
    broken_in: dict[str, tuple[int, int]]
    """By scenario: in how many of its runs the level of service is broken, and of how many."""


@dataclass(frozen=True)
class Limit:
    """What fails first: a stage's level of service, or else a purpose's planned reliability."""

    limited_by: str
    purpose: str


@dataclass(frozen=True)
class Deployable:
    output_hm3: Compared
    demand_hm3: Compared
    limit: Limit | None
    """What limits the output in the present, where all its runs agree."""
    short: list[str]
    """The futures whose demand is above their deployable output."""
    without_margin: list[str]
    """The scenarios in which the demand fails, although the larger deployable output holds."""


def runs_in(table: pd.DataFrame) -> list[Run]:
    return [Run(*labels) for labels in table[list(Run._fields)].to_numpy()]


def stage_frequencies(stages: pd.DataFrame) -> list[StageFrequency]:
    """How often each stage comes under the standard policy."""
    facts = []
    for name, rows in where(stages, policy=STANDARD).groupby("stage", sort=False):
        broken = {
            str(scenario): (int((~runs["meets_target"]).sum()), len(runs))
            for scenario, runs in rows.groupby("scenario", sort=False)
            if not runs["meets_target"].all()
        }
        shares = RunsByScenario(runs_in(rows)).compared(rows["share_of_years"].to_numpy())
        facts.append(
            StageFrequency(str(name), rows["allowed_share_of_years"].iloc[0], shares, broken)
        )
    return facts


def deployable(outputs: pd.DataFrame) -> Deployable:
    """The deployable output under the standard policy."""
    rows = where(outputs, policy=STANDARD)
    scenarios = RunsByScenario(runs_in(rows))
    output, demand = (
        scenarios.compared(rows[column].to_numpy())
        for column in ("deployable_output_hm3", "demand_hm3")
    )
    present = where(rows, scenario=scenarios.reference)
    limits = set(map(Limit, present["limited_by"], present["limiting_purpose"]))
    short = [name for name, hm3 in output.futures.items() if hm3 < demand.futures[name]]
    is_covered = rows["deployable_output_hm3"] >= rows["demand_hm3"]
    fails_anyway = (
        (is_covered & ~rows["holds_at_demand"]).groupby(rows["scenario"], sort=False).all()
    )
    without_margin = [str(name) for name, fails in fails_anyway.items() if fails]
    return Deployable(
        output, demand, limits.pop() if len(limits) == 1 else None, short, without_margin
    )
