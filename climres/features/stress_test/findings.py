"""Where each target breaks, as the precipitation or the flow changes."""

from climres.core.digits import fixed
from climres.core.display_units import WARMING
from climres.features.stress_test.figures import WATER
from climres.features.stress_test.run import StressResult
from climres.model.analyses.stress import CLIMATE, BreakingPoint
from climres.model.analyses.targets import BaselineTarget, Target
from climres.model.ensembles.runs import BASELINE
from climres.model.ensembles.scheme import Scheme
from climres.report import targets
from climres.report.blocks import Finding, Slot
from climres.report.facts import Chance, Fact, Span, Worded, fact
from climres.study.outcome import EnsembleResult, Outcome

_QUOTED_WARMING_C = 2


def of_the_targets(tested: StressResult, outcome: Outcome) -> list[Finding]:
    findings = []
    for target in tested.targets:
        said = [*_breaking_point(tested, target), *_missed_already(tested, target, outcome)]
        findings.append(Finding("breaking_point", "Breaking point", said, target.purpose))
    said = [*_scheme(tested, outcome), *_warming_demands(tested, outcome), *_droughts(outcome)]
    return [*findings, Finding("stress_tested", "What was tested", said)] if said else findings


def least_margin(tested: StressResult, outcome: Outcome) -> list[Finding]:
    """For page one: the first to break of the study's own targets and its levels of service.

    Where one of them is missed already, the study has no margin to tell of.
    """
    stated = [
        t for t in tested.targets if outcome.study.target or not isinstance(t, BaselineTarget)
    ]
    if not stated or any(_missed_already(tested, target, outcome) for target in stated):
        return []
    first = min(stated, key=lambda target: _quoted(tested, target).margin_pct)
    said = [*_breaking_point(tested, first), *_scheme(tested, outcome), *_droughts(outcome)]
    return [Finding("margin", "Breaking point", said[:3], first.purpose, slots={Slot.MARGIN: 1})]


def goal(target: Target, scheme: Scheme) -> str:
    """The target in words, which say so where months without demand count as met."""
    if targets.counts_idle_months(target, scheme):
        return f"{targets.goal(target)} (counting those without demand)"
    return targets.goal(target)


def change_in_words(change_pct: float, sign: str = "") -> str:
    """To a tenth, so that it never reads as a tested change on its other side."""
    return f"{fixed(change_pct, 1, sign if change_pct else '').removesuffix('.0')}%"


def _quoted(tested: StressResult, target: Target) -> BreakingPoint:
    """The point that is nearest to 2 °C, or to no change in demand. Of two, the harder."""
    stress = _QUOTED_WARMING_C if tested.axes == CLIMATE else 0
    return min(tested.breaking_points(target)[::-1], key=lambda point: abs(point.stress - stress))


def _stress(tested: StressResult, stress: float) -> Worded:
    if tested.axes == CLIMATE:
        degrees = f"{round(WARMING.of(stress), 2):+g}".replace("-", "−")
        return Worded(stress, f"At {degrees} {WARMING.unit}" if stress else "With no warming")
    if not stress:
        return Worded(stress, "At unchanged demand")
    return Worded(stress, f"At {abs(stress):g}% {'more' if stress > 0 else 'less'} demand")


def _breaking_point(tested: StressResult, target: Target) -> list[Fact]:
    said = [_turn(tested, target)]
    if isinstance(target, BaselineTarget):
        said.append(fact("level_of_the_baseline", "That level is the baseline's.", target=target))
    return said


def _turn(tested: StressResult, target: Target) -> Fact:
    point, water = _quoted(tested, target), tested.axes.water.name
    values = {
        "target": Worded(target, goal(target, tested.ensemble.scheme)),
        "stress": _stress(tested, point.stress),
        "water": Worded(water, WATER[tested.axes]),
    }
    if not point.turns:
        changes = tested.tables["stress_test"][water]
        return fact(
            "no_breaking_point",
            "{stress}, the target to {target} is {status} at every tested change in {water} "
            "({changes:signed_percent}).",
            status="met" if point.fails == "never" else "missed",
            changes=Span(changes.min(), changes.max()),
            **values,
        )
    change = point.change_pct
    if point.turns > 1:
        return fact(
            "several_breaking_points",
            "{stress}, the target to {target} turns between met and missed {turns} times, "
            "once at a change of {change} in {water}.",
            turns=point.turns,
            change=Worded(change, change_in_words(change, "+")),
            **values,
        )
    if not change:
        return fact(
            "breaks_at_no_change",
            "{stress}, the target to {target} has no margin for a {way} in {water}.",
            way="fall" if point.fails == "below" else "rise",
            **values,
        )
    way = "falls" if change < 0 else "rises"
    values["change"] = Worded(change, f"{way} by {change_in_words(abs(change))}")
    if point.margin_pct > 0:
        return fact(
            "missed_once",
            "{stress}, the target to {target} is missed once {water} {change}.",
            **values,
        )
    return fact(
        "missed_unless",
        "{stress}, the target to {target} is missed unless {water} {change}.",
        **values,
    )


def _missed_already(tested: StressResult, target: Target, outcome: Outcome) -> list[Fact]:
    """That the baseline misses the target, where the breaking point would let one think not."""
    margin_pct, odds = _quoted(tested, target).margin_pct, outcome.result(EnsembleResult)
    if odds and odds.gives_odds:
        chance = Chance(*odds.chances(odds.targets[tested.targets.index(target)])[BASELINE])
        if chance.share < target.chance - 1e-9:
            return [
                fact(
                    "missed_by_the_odds",
                    "On the odds, it is missed with no change at all, at a chance of {chance} "
                    "against the {needed:exact_percent} that it needs.",
                    target=target,
                    chance=chance,
                    needed=target.chance,
                )
            ]
    if margin_pct > 0 and target in tested.missed_in_the_baseline:
        return [fact("missed_unstressed", "In the baseline, it is missed already.", target=target)]
    return []


def _scheme(tested: StressResult, outcome: Outcome) -> list[Fact]:
    """Which reservoir was tested, where the study has more than today's."""
    if tested.horizon:
        return [
            fact(
                "tested_at_a_horizon",
                "The test has {year}'s reservoir and demands.",
                year=tested.horizon,
            )
        ]
    if outcome.study.future.capacity_hm3 or outcome.study.future.annual_hm3:
        return [fact("tested_as_today", "The test keeps today's reservoir and demands.")]
    return []


def _warming_demands(tested: StressResult, outcome: Outcome) -> list[Fact]:
    names = [name for name, pct in outcome.study.future.demand_change_pct_per_c.items() if pct]
    if not names or tested.axes != CLIMATE:
        return []
    return [
        fact(
            "demand_follows_the_warming",
            "The demand of {demands:list} changes with the warming too.",
            demands=names,
        )
    ]


def _droughts(outcome: Outcome) -> list[Fact]:
    odds = outcome.result(EnsembleResult)
    if not (odds and odds.gives_odds and odds.ensemble.sampling.resample):
        return []
    return [fact("odds_count_worse_droughts", "The odds allow for worse droughts than this test.")]
