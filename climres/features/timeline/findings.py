"""When the targets are first missed, why, and what to start by when."""

from climres.features.timeline import facts
from climres.features.timeline.run import TimelineResult
from climres.report.facts import Fact, Span, Worded, fact
from climres.report.money import Money
from climres.report.rows import where

_CAUSES = {
    "climate": "the change in climate",
    "demand": "the change in demand",
    "silt": "the change in capacity",
}
_LEAST_NAMED_SHARE = 0.005


def when(timeline: TimelineResult, most: int) -> list[Fact]:
    """The tipping years of the `most` families that fail first."""
    tippings, count = facts.tippings(timeline), len(timeline.targets)
    if tippings[0].is_missed_from_the_start:
        return [
            fact(
                "missed_from_the_start",
                "{targets} is missed already in the baseline, so there is no year of failure.",
                targets=Worded(count, "A target" if count > 1 else "The target"),
            )
        ]
    return [said for tipping in tippings[:most] for said in _of_a_family(timeline, tipping)]


def _of_a_family(timeline: TimelineResult, tipping: facts.Tipping) -> list[Fact]:
    count, family = len(timeline.targets), tipping.family
    if tipping.year is None:
        return [
            fact(
                "met_to_the_end",
                "Under {family}, {targets} is met through {year}.",
                family=family,
                targets=Worded(count, "every target" if count > 1 else "the target"),
                year=tipping.last_year,
            )
        ]
    labels = {"family": family, "targets": Worded(count, "a target" if count > 1 else "the target")}
    if tipping.year == timeline.last_recorded_year + 1:
        said = fact(
            "missed_right_after_the_record",
            "Under {family}, {targets} is missed from {year}, the first year after the record.",
            year=tipping.year,
            **labels,
        )
    else:
        said = fact(
            "tipping_year",
            "Under {family}, {targets} is first missed in {year}.",
            year=tipping.year,
            **labels,
        )
    return [said, *_by_the_models(tipping), *_met_again(timeline, family, tipping.year)]


def _by_the_models(tipping: facts.Tipping) -> list[Fact]:
    if tipping.earliest is None or tipping.earliest == tipping.latest:
        return []
    return [
        fact(
            "tipping_years_of_the_models",
            "Most of its climate models put that between {earliest} and {latest}.",
            family=tipping.family,
            earliest=tipping.earliest,
            latest=Worded(tipping.latest, str(tipping.latest or f"after {tipping.last_year}")),
        )
    ]


def _met_again(timeline: TimelineResult, family: str, tipping_year: int) -> list[Fact]:
    rows = where(timeline.tables["timeline"], scenario=family)
    is_met = rows.groupby("year")["meets_target"].all()
    if not is_met.iloc[-1]:
        return []
    last_missed = max([tipping_year, *is_met.index[~is_met]])
    return [
        fact(
            "met_again",
            "Under {family}, nothing is missed any more from {year} on.",
            family=family,
            year=int(is_met.index[is_met.index > last_missed][0]),
        )
    ]


def why(timeline: TimelineResult) -> list[Fact]:
    """The causes in the family that fails first, at its worst horizon, for the hardest target."""
    first = facts.tippings(timeline)[0]
    causes = where(timeline.tables["timeline_causes"], scenario=first.family)
    year = int(causes["year"].iloc[0])
    then = where(timeline.tables["timeline"], scenario=first.family, year=year)
    margins = then["chance"].to_numpy() - [target.chance for target in timeline.targets]
    target = timeline.targets[int(margins.argmin())]
    causes = where(causes, purpose=target.purpose, index=target.index)
    if then["meets_target"].all() or causes["share"].isna().any():
        return []
    losses = causes.set_index("cause")["loss"].sort_values(ascending=False).to_dict()
    harm = sum(loss for loss in losses.values() if loss > 0)
    said = list[Fact]()
    for cause, loss in losses.items():
        values = {"family": first.family, "year": year, "target": target, "share": abs(loss) / harm}
        values["cause"] = Worded(cause, _CAUSES[str(cause)])
        if not said:
            said.append(
                fact(
                    "main_cause",
                    "Under {family} in {year}, {share:percent} of the worsening of "
                    "{target:target} comes from {cause}.",
                    **values,
                )
            )
        elif loss > _LEAST_NAMED_SHARE * harm:
            said.append(
                fact("further_cause", "Another {share:percent} comes from {cause}.", **values)
            )
        elif loss < -_LEAST_NAMED_SHARE * harm:
            said.append(
                fact(
                    "cause_that_helps",
                    "Of that worsening, {cause} wins back {share:percent}.",
                    **values,
                )
            )
    return said


def first_step(timeline: TimelineResult, family: str) -> list[Fact]:
    """What to start first under one family, and the first years in which that is not enough."""
    pathway, said = timeline.pathways[family], []
    if pathway.steps:
        said.append(
            fact(
                "first_step",
                "Under {family}, the first thing to start is {options:list}, by {year}.",
                family=family,
                options=facts.first_steps(pathway),
                year=min(step.start_by for step in pathway.steps),
            )
        )
    for first, last in [gap for gap in pathway.missed if gap[1] > timeline.last_recorded_year][:1]:
        said.append(
            fact(
                "nothing_is_enough",
                "Under {family}, no measure that can be ready is enough in {years}.",
                family=family,
                years=Span(max(first, timeline.last_recorded_year + 1), last),
            )
        )
    return said


def distinct_first_steps(timeline: TimelineResult) -> list[Fact]:
    """Those of the family that fails first, and of the next one that must start with another."""
    first, *others = (tipping.family for tipping in facts.tippings(timeline))
    starts = {name: facts.first_steps(p) for name, p in timeline.pathways.items() if p.steps}
    unlike = [name for name in others if starts.get(name, starts.get(first)) != starts.get(first)]
    return [said for family in (first, *unlike[:1]) for said in first_step(timeline, family)]


def pathways(timeline: TimelineResult, money: Money, most: int) -> list[Fact]:
    said = []
    if shared := facts.shared_first_steps(timeline.pathways):
        said.append(
            fact(
                "shared_first_step",
                "Every future that needs a measure begins with {options:list}.",
                options=shared,
            )
        )
    for family in [tipping.family for tipping in facts.tippings(timeline)][:most]:
        said += first_step(timeline, family)
        if (pathway := timeline.pathways[family]).steps:
            said.append(
                fact(
                    "cost_of_a_pathway",
                    "Under {family}, the whole pathway has a present cost of {cost}.",
                    family=family,
                    cost=money(pathway.present_cost),
                )
            )
    return said
