"""The first page of a study that has odds."""

import math

from climres.errors import counted, listing
from climres.facts import odds
from climres.facts import timeline as timeline_facts
from climres.facts.standing import EnsembleStanding
from climres.report.blocks import Finding, FirstPage
from climres.report.first_page import figures, subject
from climres.report.first_page.fixes import the_fix
from climres.report.sections import timeline, uncertainty
from climres.report.words import percent, span
from climres.study.outcome import Outcome
from climres.study.parts.timeline import Timeline
from climres.study.parts.uncertainty import Uncertainty

_MOST_NAMED = 3


def page(outcome: Outcome, fact: EnsembleStanding) -> FirstPage:
    years = outcome.part(Timeline)
    findings = [
        *subject.what_changes(outcome),
        _when_it_fails(fact, years),
        *the_fix(outcome),
        ("How sure", _how_sure(outcome, fact)),
    ]
    verdict = _verdict(outcome, fact, years)
    if fact.is_narrow:
        verdict = f"{verdict.removesuffix('.')}; the margin is within the sampling error."
    return FirstPage(
        subject=f"{subject.scheme(outcome)} {subject.aim(fact, with_chance=True)}",
        verdict=verdict,
        chart=figures.chance_by_year(years, fact) if years else figures.chance_by_scenario(fact),
        findings=findings,
        basis=_basis(fact),
    )


def _verdict(outcome: Outcome, fact: EnsembleStanding, years: Timeline | None) -> str:
    first = timeline_facts.tippings(years)[0] if years else None
    if years is None or first is None or first.year is None or fact.present in fact.missed:
        return subject.verdict(outcome, fact, subject.AS_RECORDED)
    its_target, it = ("its targets", "one") if fact.targets > 1 else ("its target", "it")
    if first.year <= years.this_year:
        return (
            f"{subject.noun(outcome)} meets {its_target} {subject.AS_RECORDED}, but on the way to "
            f"{first.family} it misses {it} already, since {first.year}."
        )
    return (
        f"{subject.noun(outcome)} meets {its_target} {subject.AS_RECORDED}, but without action it "
        f"first misses {it} in {first.year}, under {first.family}."
    )


def _when_it_fails(fact: EnsembleStanding, years: Timeline | None) -> Finding:
    present = percent(fact.values[fact.present])
    text = f"The chance of meeting the target is {present} {subject.AS_RECORDED}"
    if futures := fact.futures:
        hardest = min(futures, key=fact.values.__getitem__)
        lowest, highest = fact.values[hardest], max(fact.values[name] for name in futures)
        if len(futures) == 1:
            text += f", and {percent(lowest)} under {hardest}"
        else:
            text += f", and {span(lowest, highest, percent)} in the futures"
    text += "."
    if years is None:
        if 2 < len(fact.missed_futures) < len(fact.futures):  # the verdict only counts these
            text += f" It is missed under {listing(fact.missed_futures, most=_MOST_NAMED)}."
        if others := fact.missed_by_others:
            text += f" Under {listing(others, most=_MOST_NAMED)}, another target is missed."
        return "The odds", text
    tippings = timeline_facts.tippings(years)
    text += f" {timeline.when(tippings, several=fact.targets > 1)}"
    if (loss := timeline_facts.loss(years)) and tippings[0].year and len(loss.causes) > 1:
        text += f" {timeline.why(loss)}"
    dated = {f.change.name for f in fact.ensemble.futures if f.change.horizon is not None}
    if undated := [name for name in fact.missed_futures if name not in dated]:
        text += f" It is also missed under {listing(undated, most=_MOST_NAMED)}, in no stated year."
    return "When it fails" if tippings[0].year else "The odds", text


def _how_sure(outcome: Outcome, fact: EnsembleStanding) -> str:
    sentences = []
    if not fact.ensemble.sampling.resample:
        sentences.append("These are no true odds: every run has only the recorded droughts.")
    if math.isfinite(fact.error) and fact.error > 0:
        points = counted(max(round(100 * fact.error), 1), "point")
        sentences.append(f"The chances are good to about {points} either way.")
    if close := fact.too_close:
        names = ["the recorded climate" if name == fact.present else name for name in close]
        sentences.append(f"Under {listing(names, most=_MOST_NAMED)}, it is too close to call.")
    found = outcome.part(Uncertainty)
    if found and (sources := odds.sources(outcome, found, fact.target)):
        sentences.append(uncertainty.main_sources(sources))
    if fact.futures:
        sentences.append("No future is taken as more likely than another.")
    return " ".join([*sentences, *subject.left_out(outcome)])


def _basis(fact: EnsembleStanding) -> str:
    ensemble, counts = fact.ensemble, fact.runs
    runs = counted(max(counts), "simulated run")
    if min(counts) < max(counts):
        runs = f"{min(counts):,} to {runs}"
    text = f"Basis: the ensemble, of {runs} of {ensemble.traces.years:.0f} years for each scenario."
    return f"{text} A chance is the share of those runs that meet the target."
