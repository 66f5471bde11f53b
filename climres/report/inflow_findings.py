"""Findings on the inflow and on how the futures differ, for a reservoir or a river system."""

from climres.report.blocks import Finding, Slot
from climres.report.facts import Fact, Span, fact
from climres.report.inflow_facts import InflowFacts, Vote, besides_climate
from climres.report.words import signed_percent
from climres.study.outcome import Outcome


def inflow_change(inflow: InflowFacts) -> list[Fact]:
    """The mean inflow, its change in the futures, and which runs those numbers are of."""
    scenarios, source = inflow.scenarios, inflow.source
    said = [
        fact(
            "mean_inflow",
            "{scenario:Under}, the river brings {yearly_hm3:volume} a year on average.",
            source=source,
            scenario=scenarios.reference,
            yearly_hm3=inflow.yearly_hm3.present,
        ),
        *_changes(inflow),
    ]
    if scenarios.has_climate_models:
        said.append(
            fact(
                "inflow_is_a_median",
                "Where a scenario has several climate models, its number is their median.",
                source=source,
            )
        )
    if len(scenarios.models) > 1:
        said.append(
            fact(
                "inflow_is_a_mean_of_models",
                "The flows are the mean of {models} catchment models.",
                source=source,
                models=len(scenarios.models),
            )
        )
    return said


def _changes(inflow: InflowFacts) -> list[Fact]:
    change, source = inflow.change_pct, inflow.source
    if not change.futures:  # there are none, or the baseline has no inflow to compare with
        return []
    if len(change.futures) == 1:
        return [
            fact(
                "inflow_change",
                "{scenario:Under}, the inflow changes by {change_pct:signed_percent}.",
                source=source,
                scenario=change.lowest[0],
                change_pct=change.low,
            )
        ]
    if signed_percent(change.low) == signed_percent(change.high):
        return [
            fact(
                "same_inflow_change",
                "In every future, the inflow changes by about {change_pct:signed_percent}.",
                source=source,
                change_pct=change.low,
            )
        ]
    return [
        fact(
            "lowest_inflow",
            "Of the futures, the inflow is lowest under {scenarios:list}, a change of "
            "{change_pct:signed_percent}.",
            source=source,
            scenarios=change.lowest,
            change_pct=change.low,
        ),
        fact(
            "highest_inflow",
            "It is highest under {scenarios:list}, a change of {change_pct:signed_percent}.",
            source=source,
            scenarios=change.highest,
            change_pct=change.high,
        ),
    ]


def agreement(inflow: InflowFacts) -> list[Finding]:
    """How far the climate models, and the catchment models, agree on the change."""
    said = {
        ("climate_models", "Climate models"): _climate_models(inflow),
        ("catchment_models", "Catchment models"): _catchment_models(inflow),
    }
    return [Finding(code, topic, facts) for (code, topic), facts in said.items() if facts]


def disagreement(inflow: InflowFacts) -> list[Finding]:
    """A section's headline, where the climate models of a future differ on the change's sign."""
    if not (split := _split_votes(inflow)):
        return []
    said = [_vote(split[0], inflow.source)]
    return [Finding("climate_models", "Climate models", said, slots={Slot.SPREAD: 1})]


def _split_votes(inflow: InflowFacts) -> list[Vote]:
    """The futures in which some models give more inflow and some less, the widest range first."""
    split = [vote for vote in inflow.votes if vote.less and vote.more]
    return sorted(split, key=lambda vote: vote.lowest_pct - vote.highest_pct)


def _vote(vote: Vote, source: str) -> Fact:
    return fact(
        "climate_models_disagree",
        "{scenario:Under}, the inflow falls in {less} of the {models} climate models and rises in "
        "{more}, with changes of {change_pct:signed_percent}.",
        source=source,
        scenario=vote.scenario,
        models=vote.models,
        less=vote.less,
        more=vote.more,
        change_pct=Span(vote.lowest_pct, vote.highest_pct),
    )


def _climate_models(inflow: InflowFacts) -> list[Fact]:
    split, said = _split_votes(inflow), list[Fact]()
    if split:
        said.append(_vote(split[0], inflow.source))
    if split[1:]:
        said.append(
            fact(
                "climate_models_also_disagree",
                "They also disagree on whether it falls or rises under {scenarios:list}.",
                source=inflow.source,
                besides=split[0].scenario,
                scenarios=[vote.scenario for vote in inflow.votes if vote in split[1:]],
            )
        )
    unanimous = {
        "falls": [vote.scenario for vote in inflow.votes if vote.less == vote.models],
        "rises": [vote.scenario for vote in inflow.votes if vote.more == vote.models],
    }
    return said + [
        fact(
            "climate_models_agree",
            "Under {scenarios:list}, the inflow {direction} in every climate model.",
            source=inflow.source,
            scenarios=scenarios,
            direction=direction,
        )
        for direction, scenarios in unanimous.items()
        if scenarios
    ]


def _catchment_models(inflow: InflowFacts) -> list[Fact]:
    """The future in which their changes lie furthest apart."""
    if not inflow.by_model:
        return []
    ranges = {
        name: Span(min(by.values()), max(by.values())) for name, by in inflow.by_model.items()
    }
    scenario = max(ranges, key=lambda name: ranges[name].high - ranges[name].low)
    return [
        fact(
            "change_by_catchment_model",
            "{scenario:Under}, the {models} catchment models give a change in inflow of "
            "{change_pct:signed_percent}.",
            source=inflow.source,
            scenario=scenario,
            models=len(inflow.scenarios.models),
            change_pct=ranges[scenario],
        )
    ]


def not_climate_alone(outcome: Outcome) -> list[Finding]:
    """What else the futures change. It is empty where they differ in their climate alone."""
    besides, said = besides_climate(outcome), list[Fact]()
    if besides.demands:
        said.append(
            fact(
                "futures_change_demands",
                "The demand of {demands:list} also changes in one or more futures.",
                demands=besides.demands,
            )
        )
    if besides.capacity:
        said.append(
            fact("futures_change_capacity", "The capacity also changes in one or more futures.")
        )
    said += where_the_silt_settles(outcome)
    return [Finding("not_climate_alone", "Not climate alone", said)] if said else []


def where_the_silt_settles(outcome: Outcome) -> list[Fact]:
    """A fact, where a lake that has dead storage silts up."""
    if (share := besides_climate(outcome).silt_in_dead_storage) is None:
        return []
    if share == 0:
        return [
            fact("silt_in_active_storage", "All the silt is assumed to take up active storage.")
        ]
    return [
        fact(
            "silt_in_dead_storage",
            "Of the silt, {share:percent} is assumed to settle in the dead storage until that is "
            "full, with the rest taking up active storage.",
            share=share,
        )
    ]
