"""The first page of a study that runs each year once, and so has no odds."""

from collections.abc import Sequence

from climres.core.errors import listing
from climres.model.ensembles.runs import OBSERVED
from climres.model.reservoir.stages import RESTRICTION_RATIO
from climres.report import targets
from climres.report.basis import RECORD, deterministic_basis
from climres.report.blocks import Finding, FirstPage, Section, Slot, verdict_of
from climres.report.first_page import figures, subject
from climres.report.first_page.from_sections import chart_for, findings_for
from climres.report.first_page.target_status import RecordStatus
from climres.report.style import short
from climres.report.words import exact_percent, percent, purpose_in_words, span
from climres.study.outcome import Outcome


def page(outcome: Outcome, status: RecordStatus, sections: Sequence[Section]) -> FirstPage:
    basis = deterministic_basis(outcome.inputs.sites)
    present = (
        f"on {basis}" if status.present == OBSERVED or basis != RECORD else subject.AS_RECORDED
    )
    opening = subject.scheme_in_words(outcome)
    if status.is_stated:
        opening += f" {subject.aim(status, with_chance=False)}"
        verdict = subject.verdict(outcome, status, present)
    else:
        verdict = _without_a_target(outcome, status, present)
    if status.partly_missed and not status.missed:
        verdict = f"{verdict.removesuffix('.')}, though not by every model."

    findings = subject.what_changes(outcome)
    findings += _service(status, sections)
    findings += findings_for(sections, Slot.FIX) or findings_for(sections, Slot.BETTER_POLICY)[:1]
    extras = findings_for(sections, Slot.FURTHER)
    if status.is_stated and status.targets == 1:
        extras = findings_for(sections, Slot.MARGIN) + extras
    findings += extras[: max(4 - len(findings), 0)]
    findings.append(
        Finding("how_sure", "How sure", _how_sure(outcome, sections), is_essential=True)
    )
    if basis == RECORD:
        basis = f"the {status.months / 12:.0f} recorded years"
    return FirstPage(
        subject=opening,
        verdict=verdict_of(verdict),
        chart=figures.value_by_scenario(status)
        if status.futures
        else chart_for(sections, Slot.SERVICE),
        findings=findings,
        basis=f"Basis: {basis}, with each year run once.{status.scenarios.central_note()}",
    )


def _without_a_target(outcome: Outcome, status: RecordStatus, present: str) -> str:
    opening, purpose = subject.noun(outcome), short(purpose_in_words(status.target.purpose), 40)
    if not status.missed:
        text = f"{opening} meets every demand in full {present}"
        if not status.futures:
            return f"{text}."
        return f"{text}, and {subject.which_futures(status.futures, status.futures)}."
    if status.present in status.missed:
        delivered = percent(status.values[status.present])
        text = (
            f"{opening} falls short {present}, and delivers {delivered} of the demand for {purpose}"
        )
        of_what = ""
    else:
        text = f"{opening} meets every demand in full {present}"
        of_what = f" of the demand for {purpose}"
    if not status.futures:
        return f"{text}."
    hardest = min(status.futures, key=status.values.__getitem__)
    place = f"under {hardest}" if len(status.futures) == 1 else f"in the hardest future, {hardest},"
    return f"{text}; {place} it delivers {percent(status.values[hardest])}{of_what}."


def _service(status: RecordStatus, sections: Sequence[Section]) -> list[Finding]:
    if status.target.index == RESTRICTION_RATIO:
        return findings_for(sections, Slot.RESTRICTIONS)
    of_purpose = [
        finding
        for finding in findings_for(sections, Slot.SERVICE)
        if finding.about in (status.target.purpose, "")
    ][:1]
    if not status.is_stated:  # where nothing is missed, the verdict says it all
        return of_purpose if status.missed or status.partly_missed else []

    def write(value: float) -> str:
        if status.target.is_a_share:
            return exact_percent(value)
        return targets.value(status.target, value)

    text = f"{status.scenarios.in_the_present}, it reaches {write(status.values[status.present])}."
    if futures := [status.values[name] for name in status.futures]:
        values = span(min(futures), max(futures), write)
        text += f" {status.scenarios.in_the_futures}, it reaches {values}."
    if 2 < len(status.missed_futures) < len(status.futures):  # the verdict only counts these
        text += f" A target is missed under {listing(status.missed_futures, most=3)}."
    if status.partly_missed:
        text += f" Under {listing(status.partly_missed, most=3)}, some of the models miss a target."
    return [
        Finding("against_the_target", "Against the target", text, numbers=status.numbers),
        *of_purpose,
    ]


def _how_sure(outcome: Outcome, sections: Sequence[Section]) -> str:
    text = "These years give no odds: a drought worse than any of theirs can come."
    fits = [finding.text for finding in findings_for(sections, Slot.MODEL_FIT)]
    return " ".join([text, *fits, *subject.left_out(outcome)])
