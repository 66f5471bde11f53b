"""The heading of a target's column, and the cells below it."""

from collections.abc import Callable, Iterable

from climres.core.digits import number
from climres.core.glossary import TERMS
from climres.model.analyses.targets import BaselineTarget, Target
from climres.model.ensembles.scheme import Scheme
from climres.model.reservoir.stages import RESTRICTION_RATIO
from climres.report import targets
from climres.report.blocks import Column, Missed
from climres.report.facts import SAMPLING_ERROR, Fact, Worded, fact
from climres.report.scorecard import Score, Scorecard
from climres.report.words import capitalised, exact_percent, percent, purpose_in_words, short

_IN_PLAIN_WORDS = {
    "resilience": "the chance that a shortage ends in the next month",
    "vulnerability": "how much of the demand is lacking in the worst month of a typical shortage",
    "availability": "the share of the months with demand that start above the minimum storage",
}


def caption(card: Scorecard) -> str:
    if card.ensemble:
        text = "The chance of meeting each target if nothing is done."
        has_error = card.ensemble.sampling.traces > 1
        return f"{text} {SAMPLING_ERROR}" if has_error else text
    text = "The result for each target" if card.is_stated else "What is delivered"
    text += " if nothing is done."
    if any(score.runs > 1 for name in card.scenarios for score in card.under(name)):
        text += " Where there are several models, this page gives their median."
    return text


def definitions(shown: Iterable[Target]) -> str:
    """A sentence on each index that a heading names, but does not spell out."""
    indices = dict.fromkeys(target.index for target in shown if target.index in _IN_PLAIN_WORDS)
    return "".join(f" {TERMS[index].title} is {_IN_PLAIN_WORDS[index]}." for index in indices)


def heading(card: Scorecard, target: Target, scheme: Scheme | None) -> Column:
    if not card.is_stated:
        purpose = short(purpose_in_words(target.purpose), 40)
        return Column.of(target.index, f"Share delivered for {purpose}")
    title = capitalised(targets.goal(target))
    if scheme and targets.counts_idle_months(target, scheme):
        title += ", counting those without demand"
    if isinstance(target, BaselineTarget):
        title += " (as in the baseline)"
    if not card.ensemble:
        return Column.of(target.index, title)
    meaning = "the share of the ensemble's runs that meet the target, and whether that is enough"
    return Column(f"{title}, with a chance of at least {exact_percent(target.chance)}", meaning)


def cell(card: Scorecard, target: Target, scenario: str) -> tuple[str, Fact]:
    """A cell's text, and the fact that it states."""
    score = card.scores[target][scenario]
    said = _fact(card, target, scenario, score)
    text = said.text.removesuffix(".")
    return text if score.is_met else Missed(text), said


def _fact(card: Scorecard, target: Target, scenario: str, score: Score) -> Fact:
    labels = {"target": target, "scenario": scenario}
    if score.is_met and not score.has_demand and target.index != RESTRICTION_RATIO:
        return fact("nothing_demanded", "no demand.", **labels)
    if not card.is_stated:
        return fact("share_delivered", "{share:percent}.", share=score.value, **labels)
    is_met = Worded(score.is_met, "met" if score.is_met else "missed")
    if isinstance(target, BaselineTarget) and scenario == card.present:
        is_met = Worded(score.is_met, "sets the target")
    if score.chance:
        share = _apart(score.value, target.chance, (0, 1, 2, 3), percent)
        chance = Worded(score.chance, share + score.chance.plus_or_minus)
        if score.is_too_close:
            return fact(
                "close_chance",
                "{chance}, {is_met} (too close to call).",
                chance=chance,
                is_met=is_met,
                **labels,
            )
        return fact("clear_chance", "{chance}, {is_met}.", chance=chance, is_met=is_met, **labels)
    result = Worded(score.value, _result(target, score.value))
    if score.is_met and score.runs_that_miss:
        return fact(
            "met_by_the_central_run",
            "{result}, met (but not in {missing} of {runs} model runs).",
            result=result,
            missing=score.runs_that_miss,
            runs=score.runs,
            **labels,
        )
    return fact("result_of_a_target", "{result}, {is_met}.", result=result, is_met=is_met, **labels)


def _result(target: Target, value: float) -> str:
    level = target.settled_level
    if target.is_a_share:
        return _apart(value, level, (1, 2, 3, 4), percent).replace(".0%", "%")
    if target.index == RESTRICTION_RATIO:
        return f"{_apart(value, level, (2, 3, 4, 5), number)} times as often as allowed"
    return targets.result(target, value)


def _apart(
    value: float, level: float, digits: Iterable[int], write: Callable[[float, int], str]
) -> str:
    """With the fewest digits that tell the value from the level that it is held to."""
    texts = [(write(value, count), write(level, count)) for count in digits]
    return next((text for text, of_level in texts if text != of_level), texts[0][0])
