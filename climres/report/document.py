"""The report's parts, in their order: the first page, the evidence and the appendix."""

from climres.report.appendix import definitions, inputs, methods
from climres.report.basis import two_bases, with_basis
from climres.report.blocks import Report, Section
from climres.report.first_page import first_page_of
from climres.report.settings import settings
from climres.study.outcome import Outcome
from climres.study.results.provenance import provenance


def report_of(outcome: Outcome) -> Report:
    evidence, checks = list[Section](), list[Section]()
    for feature in outcome.study.features:
        if sections_of := feature.get("report", "sections"):
            chapter = checks if feature.get("report", "IS_A_CHECK") else evidence
            chapter.extend(sections_of(outcome))
    first = first_page_of(outcome, [*evidence, *checks])
    for section in (*evidence, *checks):  # a figure that the first page took stands there alone
        if any(block is first.chart for block in section.blocks):
            section.blocks = [block for block in section.blocks if block is not first.chart]
            section.chart_on_page_one = first.chart
    sections = with_basis([*evidence, *checks], outcome.inputs.sites)
    study, record = outcome.study, provenance(outcome)
    sections += [
        methods(outcome, sections),
        inputs(outcome),
        settings(study, record["settings"], record["versions"]),
    ]
    sections.append(definitions(outcome, first, sections))
    return Report(
        title=study.name or "",
        client=study.report.client or "",
        author=study.report.author or "",
        version=record["versions"]["climres"],
        caveats=study.caveats,
        first_page=first,
        warnings=[warning.text for warning in outcome.warnings],
        notes=[m.text for m in outcome.messages if m.severity == "note" and m.code != "caveat"],
        evidence=sections[: len(evidence)],
        appendix=sections[len(evidence) :],
        two_bases=two_bases(outcome.inputs.sites) if any(s.basis for s in sections) else "",
    )
