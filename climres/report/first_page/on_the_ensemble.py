"""The first page of a study that has odds."""

import math
from collections.abc import Sequence

from climres.core.errors import counted, listing
from climres.report.blocks import Finding, FirstPage, Section, Slot, verdict_of
from climres.report.first_page import figures, subject
from climres.report.first_page.from_sections import findings_for
from climres.report.first_page.target_status import EnsembleStatus
from climres.report.words import percent, span
from climres.study.outcome import Outcome

MOST_NAMED = 3


def page(outcome: Outcome, status: EnsembleStatus, sections: Sequence[Section]) -> FirstPage:
    text = chance_in_words(status)
    if 2 < len(status.missed_futures) < len(status.futures):  # the verdict only counts these
        text += f" It is missed under {listing(status.missed_futures, most=MOST_NAMED)}."
    if others := status.missed_by_others:
        text += f" Under {listing(others, most=MOST_NAMED)}, another target is missed."
    return FirstPage(
        subject=f"{subject.scheme_in_words(outcome)} {subject.aim(status, with_chance=True)}",
        verdict=verdict_of(
            with_its_margin(subject.verdict(outcome, status, subject.AS_RECORDED), status)
        ),
        chart=figures.chance_by_scenario(status),
        findings=[
            *subject.what_changes(outcome),
            Finding("odds", "The odds", text, numbers=status.numbers),
            *findings_for(sections, Slot.FIX),
            _how_sure(outcome, status, sections),
        ],
        basis=_basis(status),
    )


def with_its_margin(verdict: str, status: EnsembleStatus) -> str:
    if status.is_narrow:
        return f"{verdict.removesuffix('.')}; the margin is within the sampling error."
    return verdict


def chance_in_words(status: EnsembleStatus) -> str:
    present = percent(status.values[status.present])
    text = f"The chance of meeting the target is {present} {subject.AS_RECORDED}"
    if futures := status.futures:
        hardest = min(futures, key=status.values.__getitem__)
        lowest, highest = status.values[hardest], max(status.values[name] for name in futures)
        if len(futures) == 1:
            text += f", and {percent(lowest)} under {hardest}"
        else:
            text += f", and {span(lowest, highest, percent)} in the futures"
    return f"{text}."


def _how_sure(outcome: Outcome, status: EnsembleStatus, sections: Sequence[Section]) -> Finding:
    sentences = []
    if not status.ensemble.sampling.resample:
        sentences.append("These are no true odds: every run has only the recorded droughts.")
    if math.isfinite(status.error) and status.error > 0:
        points = counted(max(round(100 * status.error), 1), "point")
        sentences.append(f"The chances are good to about {points} either way.")
    if close := status.too_close:
        names = ["the recorded climate" if name == status.present else name for name in close]
        sentences.append(f"Under {listing(names, most=MOST_NAMED)}, it is too close to call.")
    sentences += [finding.text for finding in findings_for(sections, Slot.SPREAD)]
    if status.futures:
        sentences.append("No future is taken as more likely than another.")
    text = " ".join([*sentences, *subject.left_out(outcome)])
    numbers = {"chance_error": status.error}
    return Finding("how_sure", "How sure", text, numbers=numbers, is_essential=True)


def _basis(status: EnsembleStatus) -> str:
    ensemble, counts = status.ensemble, status.runs
    runs = counted(max(counts), "simulated run")
    if min(counts) < max(counts):
        runs = f"{min(counts):,} to {runs}"
    text = f"Basis: the ensemble, of {runs} of {ensemble.traces.years:.0f} years for each scenario."
    return f"{text} A chance is the share of those runs that meet the target."
