"""The report's parts, in their order: the first page, the evidence and the appendix."""

from collections.abc import Callable

import tomli_w

from climres.report import first_page
from climres.report.basis import with_basis
from climres.report.blocks import Report, Section
from climres.report.sections import (
    adaptation,
    droughts,
    fit,
    flood,
    inflows,
    operation_skill,
    packages,
    record_check,
    reservoir,
    scheme_sketch,
    service,
    spillway,
    storage_yield,
    stress_test,
    synthetic,
    system,
    timeline,
    trends,
    uncertainty,
)
from climres.report.sections.appendix import inputs_and_definitions, methods
from climres.study.outcome import Outcome
from climres.study.provenance import provenance
from climres.study.wording import settings_in_us_units

SectionMaker = Callable[[Outcome], Section | None]

EVIDENCE: tuple[SectionMaker, ...] = (
    scheme_sketch.section,
    inflows.section,
    uncertainty.section,
    timeline.section,
    packages.section,
    adaptation.section,
    service.section,
    reservoir.section,
    system.section,
    droughts.section,
    stress_test.section,
    storage_yield.section,
    synthetic.section,
    spillway.section,
    flood.section,
)
CHECKS: tuple[SectionMaker, ...] = (
    operation_skill.section,
    record_check.section,
    trends.section,
    fit.section,
)
"""How far the models and the record can be trusted. These open the appendix."""


def report_of(outcome: Outcome) -> Report:
    evidence = [section for make in EVIDENCE if (section := make(outcome))]
    checks = [section for make in CHECKS if (section := make(outcome))]
    first = first_page.of(outcome, [*evidence, *checks])
    for section in (*evidence, *checks):  # a figure that the first page took stands there alone
        section.blocks = [block for block in section.blocks if block is not first.chart]
    sections = with_basis([*evidence, *checks], outcome.inputs.sites)
    study, record = outcome.study, provenance(outcome)
    return Report(
        title=study.name or "",
        client=study.report.client or "",
        author=study.report.author or "",
        version=record["versions"]["climres"],
        caveats=study.caveats,
        first_page=first,
        warnings=[text for text in outcome.warnings if text not in study.caveats],
        evidence=sections[: len(evidence)],
        appendix=[
            *sections[len(evidence) :],
            methods(outcome, sections),
            inputs_and_definitions(outcome),
        ],
        software=", ".join(f"{name} {version}" for name, version in record["versions"].items()),
        settings=_as_toml(record["settings"], study.units),
    )


def _as_toml(settings: dict[str, object], units: str) -> str:
    """With each list on one line."""
    text = tomli_w.dumps(settings_in_us_units(settings) if units == "us" else settings, indent=0)
    return text.replace("[\n", "[").replace(",\n]", "]").replace(",\n", ", ")
