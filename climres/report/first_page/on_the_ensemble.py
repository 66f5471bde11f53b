"""The first page of a study that has odds."""

import math
from collections.abc import Sequence

from climres.core.errors import counted, listing
from climres.report.blocks import Finding, FirstPage, Section
from climres.report.first_page import figures, subject
from climres.report.first_page.from_sections import findings_on
from climres.report.first_page.on_the_record import FIXES
from climres.report.first_page.target_status import EnsembleStatus
from climres.report.words import percent, span
from climres.study.outcome import Outcome

MOST_NAMED = 3


def page(outcome: Outcome, fact: EnsembleStatus, sections: Sequence[Section]) -> FirstPage:
    text = chance_in_words(fact)
    if 2 < len(fact.missed_futures) < len(fact.futures):  # the verdict only counts these
        text += f" It is missed under {listing(fact.missed_futures, most=MOST_NAMED)}."
    if others := fact.missed_by_others:
        text += f" Under {listing(others, most=MOST_NAMED)}, another target is missed."
    return FirstPage(
        subject=f"{subject.scheme(outcome)} {subject.aim(fact, with_chance=True)}",
        verdict=with_its_margin(subject.verdict(outcome, fact, subject.AS_RECORDED), fact),
        chart=figures.chance_by_scenario(fact),
        findings=[
            *subject.what_changes(outcome),
            Finding("odds", "The odds", text),
            *findings_on(sections, *FIXES),
            Finding("how_sure", "How sure", _how_sure(outcome, fact, sections)),
        ],
        basis=_basis(fact),
    )


def with_its_margin(verdict: str, fact: EnsembleStatus) -> str:
    if fact.is_narrow:
        return f"{verdict.removesuffix('.')}; the margin is within the sampling error."
    return verdict


def chance_in_words(fact: EnsembleStatus) -> str:
    present = percent(fact.values[fact.present])
    text = f"The chance of meeting the target is {present} {subject.AS_RECORDED}"
    if futures := fact.futures:
        hardest = min(futures, key=fact.values.__getitem__)
        lowest, highest = fact.values[hardest], max(fact.values[name] for name in futures)
        if len(futures) == 1:
            text += f", and {percent(lowest)} under {hardest}"
        else:
            text += f", and {span(lowest, highest, percent)} in the futures"
    return f"{text}."


def _how_sure(outcome: Outcome, fact: EnsembleStatus, sections: Sequence[Section]) -> str:
    sentences = []
    if not fact.ensemble.sampling.resample:
        sentences.append("These are no true odds: every run has only the recorded droughts.")
    if math.isfinite(fact.error) and fact.error > 0:
        points = counted(max(round(100 * fact.error), 1), "point")
        sentences.append(f"The chances are good to about {points} either way.")
    if close := fact.too_close:
        names = ["the recorded climate" if name == fact.present else name for name in close]
        sentences.append(f"Under {listing(names, most=MOST_NAMED)}, it is too close to call.")
    sentences += [finding.text for finding in findings_on(sections, "main_sources")]
    if fact.futures:
        sentences.append("No future is taken as more likely than another.")
    return " ".join([*sentences, *subject.left_out(outcome)])


def _basis(fact: EnsembleStatus) -> str:
    ensemble, counts = fact.ensemble, fact.runs
    runs = counted(max(counts), "simulated run")
    if min(counts) < max(counts):
        runs = f"{min(counts):,} to {runs}"
    text = f"Basis: the ensemble, of {runs} of {ensemble.traces.years:.0f} years for each scenario."
    return f"{text} A chance is the share of those runs that meet the target."
