"""What the drought stages and the deployable output come to, under the standard policy."""

import math
from collections import Counter

import pandas as pd

from climres.core.errors import listing
from climres.features.service.run import LevelsOfService
from climres.model.analyses.deployable import LICENCE, MEAN_INFLOW, PLANNED_RELIABILITY
from climres.report.facts import Fact, Worded, fact
from climres.report.rows import where
from climres.report.scenarios import RunsByScenario
from climres.report.words import purpose_in_words, under


def limits(rows: pd.DataFrame) -> Counter[tuple[str, str]]:
    """What fails first, and for which purpose, with the number of runs in which it does."""
    return Counter(zip(rows["limited_by"], rows["limiting_purpose"], strict=True))


def limit_name(limited_by: str, purpose: str, service: LevelsOfService) -> str:
    if limited_by == MEAN_INFLOW:
        return "the mean inflow"
    if limited_by == LICENCE:
        return f"the licence of {purpose_in_words(purpose)}"
    if limited_by != PLANNED_RELIABILITY:
        return f"the level of service of the stage {limited_by}"
    if service.planned_levels.get(purpose) == 1:
        return f"the first unplanned shortfall of {purpose_in_words(purpose)}"
    return f"the planned reliability of {purpose_in_words(purpose)}"


def holds_only_above_the_demand(rows: pd.DataFrame) -> "pd.Series[bool]":
    return (rows["deployable_output_hm3"] >= rows["demand_hm3"]) & ~rows["holds_at_demand"]


def deployable_output(
    rows: pd.DataFrame, service: LevelsOfService, scenarios: RunsByScenario
) -> list[Fact]:
    """Nothing where the present has no deployable output."""
    output = scenarios.compared(rows["deployable_output_hm3"].to_numpy())
    demand = scenarios.compared(rows["demand_hm3"].to_numpy())
    if not math.isfinite(output.present):
        return []
    said = [
        fact(
            "deployable_output_and_demand",
            "{scenario:Under}, the deployable output is {output:volume} a year, against a demand "
            "of {demand:volume}.",
            scenario=scenarios.reference,
            output=output.present,
            demand=demand.present,
        )
    ]
    if len(reached := limits(where(rows, scenario=scenarios.reference))) == 1:
        (limit,) = reached
        said.append(
            fact(
                "limit_of_the_output",
                "It is set by {limit}.",
                scenario=scenarios.reference,
                limit=Worded(limit, limit_name(*limit, service)),
            )
        )
    short = [name for name, hm3 in output.futures.items() if hm3 < demand.futures[name]]
    if short:
        said.append(
            fact(
                "output_below_the_demand",
                "Of the futures, the output is below the demand under {scenarios:list}.",
                scenarios=short,
            )
        )
    elif scenarios.futures and len(output.futures) == len(scenarios.futures):
        said.append(
            fact("output_covers_every_future", "In no future is the output below the demand.")
        )
    by_luck = holds_only_above_the_demand(rows)
    if names := [name for name in scenarios.names if by_luck[scenarios.of(name)].all()]:
        said.append(
            fact(
                "output_gives_no_margin",
                "Count on no margin {scenarios}, where the stated demand is itself "
                "restricted or short too often.",
                scenarios=_places(names),
            )
        )
    return said


def how_often(stage: str, rows: pd.DataFrame, scenarios: RunsByScenario) -> list[Fact]:
    shares = scenarios.compared(rows["share_of_years"].to_numpy())
    said = [
        fact(
            "stage_is_reached",
            "{scenario:Under}, the stage {stage} is reached in {share:percent} of the years.",
            scenario=scenario,
            stage=stage,
            share=share,
        )
        for scenario, share in (
            {scenarios.reference: shares.present}
            | (shares.futures if len(shares.futures) == 1 else {})
        ).items()
    ]
    if len(shares.futures) > 1:
        said.append(
            fact(
                "most_years_in_a_stage",
                "The most in any future is {share:percent}, under {scenarios:list}.",
                stage=stage,
                share=shares.high,
                scenarios=shares.highest,
            )
        )
    if math.isfinite(allowed := rows["allowed_share_of_years"].iloc[0]):
        said.append(
            fact(
                "years_allowed_in_a_stage",
                "Its level of service allows {share:percent}.",
                stage=stage,
                share=allowed,
            )
        )
    return said


def level_of_service(stage: str, rows: pd.DataFrame, scenarios: RunsByScenario) -> list[Fact]:
    """Where a stage comes too often: by every climate model, and by only some."""
    holds = {name: rows["meets_target"][scenarios.of(name)] for name in scenarios.names}
    said = []
    if names := [name for name, runs in holds.items() if not runs.any()]:
        said.append(
            fact(
                "stage_comes_too_often",
                "The stage comes too often {scenarios}.",
                stage=stage,
                scenarios=_places(names),
            )
        )
    if names := [name for name, runs in holds.items() if runs.any() and not runs.all()]:
        said.append(
            fact(
                "stage_too_often_by_some_models",
                "By some of the climate models, it comes too often {scenarios}.",
                stage=stage,
                scenarios=_places(names),
            )
        )
    return said


def _places(scenarios: list[str]) -> Worded:
    return Worded(scenarios, listing(map(under, scenarios), most=3))
