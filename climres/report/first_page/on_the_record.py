"""The first page of a study that runs each year once, and so has no odds."""

from collections.abc import Sequence

from climres.core.errors import listing
from climres.model.ensembles.runs import OBSERVED, STANDARD, runs_of
from climres.model.reservoir.stages import RESTRICTION_RATIO
from climres.report import targets
from climres.report.basis import RECORD, plain_basis
from climres.report.blocks import Chart, Finding, FirstPage, Section
from climres.report.first_page import figures, subject
from climres.report.first_page.from_sections import chart_named, findings_on
from climres.report.first_page.target_status import RecordStatus
from climres.report.scenario_words import Scenarios
from climres.report.style import short
from climres.report.words import percent, purpose_in_words, span
from climres.study.outcome import Outcome

FIXES = ("cheapest_plan", "no_plan_for_all", "options_in_brief")
"""The codes of the findings that say what would meet the target."""
_FURTHER = ("deployable_output", "failure_modes", "yield", "hydropower", "system_energy", "outlook")


def page(outcome: Outcome, fact: RecordStatus, sections: Sequence[Section]) -> FirstPage:
    assert outcome.indices is not None
    scenarios, basis = Scenarios(runs_of(outcome.indices)), plain_basis(outcome.inputs.sites)
    present = f"on {basis}" if fact.present == OBSERVED or basis != RECORD else subject.AS_RECORDED
    opening = subject.scheme(outcome)
    if fact.is_stated:
        opening += f" {subject.aim(fact, with_chance=False)}"
        verdict = subject.verdict(outcome, fact, present)
    else:
        verdict = _without_a_target(outcome, fact, present)
    if fact.partly_missed and not fact.missed:
        verdict = f"{verdict.removesuffix('.')}, though not by every model."

    findings = subject.what_changes(outcome)
    findings += _service(fact, scenarios, sections)
    findings += findings_on(sections, *FIXES) or findings_on(sections, "best_policy")[:1]
    extras = findings_on(sections, *_FURTHER)
    if fact.is_stated and fact.targets == 1:
        extras = findings_on(sections, "breaking_point") + extras
    findings += extras[: max(4 - len(findings), 0)]
    findings.append(Finding("how_sure", "How sure", _how_sure(outcome, sections)))
    if basis == RECORD:
        months = outcome.indices["months"].sel(policy=STANDARD, purpose=fact.target.purpose).values
        basis = f"the {scenarios.value(months, fact.present) / 12:.0f} recorded years"
    return FirstPage(
        subject=opening,
        verdict=verdict,
        chart=_chart(fact, scenarios, sections),
        findings=findings,
        basis=f"Basis: {basis}, with each year run once.{scenarios.central_note()}",
    )


def _without_a_target(outcome: Outcome, fact: RecordStatus, present: str) -> str:
    opening, purpose = subject.noun(outcome), short(purpose_in_words(fact.target.purpose), 40)
    if not fact.missed:
        text = f"{opening} meets every demand in full {present}"
        if not fact.futures:
            return f"{text}."
        return f"{text}, and {subject.which_futures(fact.futures, fact.futures)}."
    if fact.present in fact.missed:
        delivered = percent(fact.values[fact.present])
        text = (
            f"{opening} falls short {present}, and delivers {delivered} of the demand for {purpose}"
        )
        of_what = ""
    else:
        text = f"{opening} meets every demand in full {present}"
        of_what = f" of the demand for {purpose}"
    if not fact.futures:
        return f"{text}."
    hardest = min(fact.futures, key=fact.values.__getitem__)
    place = f"under {hardest}" if len(fact.futures) == 1 else f"in the hardest future, {hardest},"
    return f"{text}; {place} it delivers {percent(fact.values[hardest])}{of_what}."


def _service(
    fact: RecordStatus, scenarios: Scenarios, sections: Sequence[Section]
) -> list[Finding]:
    if fact.target.index == RESTRICTION_RATIO:
        return findings_on(sections, "restrictions")
    of_purpose = [
        finding
        for finding in findings_on(sections, "service", "minimum_flow", "deliveries")
        if finding.about in (fact.target.purpose, "")
    ][:1]
    if not fact.is_stated:
        return of_purpose if fact.missed or fact.partly_missed else []  # the verdict says it all

    def write(value: float) -> str:
        if fact.target.is_a_share:
            return subject.exact_percent(value)
        return targets.value(fact.target, value)

    text = f"{scenarios.in_the_present}, it reaches {write(fact.values[fact.present])}."
    if futures := [fact.values[name] for name in fact.futures]:
        text += (
            f" {scenarios.in_the_futures}, it reaches {span(min(futures), max(futures), write)}."
        )
    if 2 < len(fact.missed_futures) < len(fact.futures):  # the verdict only counts these
        text += f" A target is missed under {listing(fact.missed_futures, most=3)}."
    if fact.partly_missed:
        text += f" Under {listing(fact.partly_missed, most=3)}, some of the models miss a target."
    return [Finding("against_the_target", "Against the target", text), *of_purpose]


def _how_sure(outcome: Outcome, sections: Sequence[Section]) -> str:
    text = "These years give no odds: a drought worse than any of theirs can come."
    fits = [finding.text for finding in findings_on(sections, "model_skill")]
    return " ".join([text, *fits, *subject.left_out(outcome)])


def _chart(fact: RecordStatus, scenarios: Scenarios, sections: Sequence[Section]) -> Chart | None:
    if fact.futures:
        return figures.value_by_scenario(fact, scenarios)
    return chart_named(sections, "storage", "deliveries")
