"""What the timeline adds to page one: the year of failure, and the first step of the pathway."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from climres.core.errors import listing
from climres.features.timeline import facts, figures, report
from climres.features.timeline.run import TimelineResult
from climres.report.blocks import Chart, Finding, FirstPage, Section, verdict_of
from climres.report.first_page import subject
from climres.report.first_page.figures import NAME
from climres.report.first_page.on_the_ensemble import MOST_NAMED, chance_in_words, with_its_margin
from climres.report.first_page.target_status import EnsembleStatus, on_the_ensemble
from climres.report.money import Money
from climres.study.outcome import Outcome


def amended(page: FirstPage, outcome: Outcome, sections: Sequence[Section]) -> FirstPage:
    timeline, status = outcome.result(TimelineResult), on_the_ensemble(outcome)
    if timeline is None or status is None:
        return page
    findings = []
    for finding in page.findings:
        findings.append(_when_it_fails(status, timeline) if finding.code == "odds" else finding)
        if finding.code == "cheapest_plan":
            findings += _first_step(timeline, Money.of(outcome.study))
    verdict = _verdict(outcome, status, timeline) or page.verdict.text
    return replace(
        page, verdict=verdict_of(verdict), chart=_chart(timeline, status), findings=findings
    )


def _verdict(outcome: Outcome, status: EnsembleStatus, timeline: TimelineResult) -> str:
    """The verdict with its year. It is blank where the target is missed already, or never."""
    first = facts.tippings(timeline)[0]
    if first.year is None or status.present in status.missed:
        return ""
    its_target, it = ("its targets", "one") if status.targets > 1 else ("its target", "it")
    later = f"without action it first misses {it} in {first.year}, under {first.family}"
    if first.year <= timeline.this_year:
        later = f"on the way to {first.family} it misses {it} already, since {first.year}"
    verdict = f"{subject.noun(outcome)} meets {its_target} {subject.AS_RECORDED}, but {later}."
    return with_its_margin(verdict, status)


def _when_it_fails(status: EnsembleStatus, timeline: TimelineResult) -> Finding:
    tippings = facts.tippings(timeline)
    text = f"{chance_in_words(status)} {report.when(tippings, several=status.targets > 1)}"
    if (loss := facts.loss(timeline)) and tippings[0].year and len(loss.causes) > 1:
        text += f" {report.why(loss)}"
    dated = {f.change.name for f in status.ensemble.futures if f.change.horizon is not None}
    if undated := [name for name in status.missed_futures if name not in dated]:
        text += f" It is also missed under {listing(undated, most=MOST_NAMED)}, in no stated year."
    numbers = status.numbers | tippings[0].numbers
    if tippings[0].year:
        return Finding("when_it_fails", "When it fails", text, numbers=numbers, is_essential=True)
    return Finding("odds", "The odds", text, numbers=numbers)


def _first_step(timeline: TimelineResult, money: Money) -> list[Finding]:
    """The pathway of the future that fails first."""
    if not timeline.pathways:
        return []
    family = facts.tippings(timeline)[0].family
    if not (pathway := timeline.pathways[family]).steps:
        return []
    text = f"Built in steps, as each is needed under {family}: {report.steps(pathway, money)}."
    if (shared := facts.shared_step(timeline.pathways)) and shared.is_first:
        text += f" Every future that needs a measure begins with {shared.option}."
    numbers = {"present_cost": pathway.present_cost}
    return [Finding("first_steps", "Or step by step", text, numbers=numbers)]


def _chart(timeline: TimelineResult, status: EnsembleStatus) -> Chart:
    caption = "The chance of meeting the target if nothing is done, year by year."
    if figures.has_dots(timeline):
        which = "any target" if status.targets > 1 else "the target"
        caption += f" A dot marks the first year in which {which} is missed."
    draw = partial(figures.chance_by_year, timeline=timeline, target=status.target)
    return Chart(NAME, caption, draw, 2.6)
