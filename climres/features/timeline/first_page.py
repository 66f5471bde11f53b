"""What the timeline adds to page one: the year of failure, and the first step of the pathway."""

from collections.abc import Sequence
from dataclasses import replace

from matplotlib.figure import Figure

from climres.core.errors import listing
from climres.features.timeline import facts as timeline_facts
from climres.features.timeline import figures as timeline_figures
from climres.features.timeline import report as timeline
from climres.features.timeline.run import TimelineResult
from climres.report import style
from climres.report.blocks import Chart, Finding, FirstPage, Section
from climres.report.first_page import subject
from climres.report.first_page.figures import NAME
from climres.report.first_page.on_the_ensemble import MOST_NAMED, chance_in_words, with_its_margin
from climres.report.first_page.target_status import (
    EnsembleStatus,
    on_the_ensemble,
)
from climres.report.money import Money
from climres.study.outcome import Outcome


def amended(page: FirstPage, outcome: Outcome, sections: Sequence[Section]) -> FirstPage:
    years, fact = outcome.result(TimelineResult), on_the_ensemble(outcome)
    if years is None or fact is None:
        return page
    findings = []
    for finding in page.findings:
        findings.append(_when_it_fails(fact, years) if finding.code == "odds" else finding)
        if finding.code == "cheapest_plan":
            findings += _first_step(years, Money.of(outcome.study))
    verdict = _verdict(outcome, fact, years) or page.verdict
    return replace(page, verdict=verdict, chart=chance_by_year(years, fact), findings=findings)


def _verdict(outcome: Outcome, fact: EnsembleStatus, years: TimelineResult) -> str:
    """Blank where the year adds nothing: the target is missed already, or never."""
    first = timeline_facts.tippings(years)[0]
    if first.year is None or fact.present in fact.missed:
        return ""
    its_target, it = ("its targets", "one") if fact.targets > 1 else ("its target", "it")
    later = f"without action it first misses {it} in {first.year}, under {first.family}"
    if first.year <= years.this_year:
        later = f"on the way to {first.family} it misses {it} already, since {first.year}"
    verdict = f"{subject.noun(outcome)} meets {its_target} {subject.AS_RECORDED}, but {later}."
    return with_its_margin(verdict, fact)


def _when_it_fails(fact: EnsembleStatus, years: TimelineResult) -> Finding:
    tippings = timeline_facts.tippings(years)
    text = f"{chance_in_words(fact)} {timeline.when(tippings, several=fact.targets > 1)}"
    if (loss := timeline_facts.loss(years)) and tippings[0].year and len(loss.causes) > 1:
        text += f" {timeline.why(loss)}"
    dated = {f.change.name for f in fact.ensemble.futures if f.change.horizon is not None}
    if undated := [name for name in fact.missed_futures if name not in dated]:
        text += f" It is also missed under {listing(undated, most=MOST_NAMED)}, in no stated year."
    if tippings[0].year:
        return Finding("when_it_fails", "When it fails", text)
    return Finding("odds", "The odds", text)


def _first_step(years: TimelineResult, money: Money) -> list[Finding]:
    """The pathway of the future that fails first."""
    if not years.pathways:
        return []
    family = timeline_facts.tippings(years)[0].family
    if not (pathway := years.pathways[family]).steps:
        return []
    text = f"Built in steps, as each is needed under {family}: {timeline.steps(pathway, money)}."
    if (shared := timeline_facts.shared_step(years.pathways)) and shared.is_first:
        text += f" Every future that needs a measure begins with {shared.option}."
    return [Finding("first_steps", "Or step by step", text)]


def chance_by_year(found: TimelineResult, fact: EnsembleStatus) -> Chart:
    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        entries = timeline_figures.chances(axes, found, found.targets.index(fact.target))
        axes.set_ylabel("Chance of meeting the target (%)")
        style.legend(figure, entries)

    caption = "The chance of meeting the target if nothing is done, year by year."
    if timeline_figures.has_dots(found):
        which = "any target" if fact.targets > 1 else "the target"
        caption += f" A dot marks the first year in which {which} is missed."
    return Chart(NAME, caption, draw, 2.6)
