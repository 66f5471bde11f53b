"""The report's parts, in their order: the first page, the evidence and the appendix."""

import tomli_w

from climres.report.appendix import inputs_and_definitions, methods
from climres.report.basis import with_basis
from climres.report.blocks import Report, Section
from climres.report.first_page import first_page_of
from climres.study.keys import Study
from climres.study.outcome import Outcome
from climres.study.results.provenance import provenance
from climres.study.wording import settings_in_us_units


def report_of(outcome: Outcome) -> Report:
    evidence, checks = list[Section](), list[Section]()
    for feature in outcome.study.features:
        if sections_of := feature.get("report", "sections"):
            chapter = checks if feature.get("report", "IS_A_CHECK") else evidence
            chapter.extend(sections_of(outcome))
    first = first_page_of(outcome, [*evidence, *checks])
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
        warnings=[warning.text for warning in outcome.warnings],
        notes=[m.text for m in outcome.messages if m.severity == "note" and m.code != "caveat"],
        evidence=sections[: len(evidence)],
        appendix=[
            *sections[len(evidence) :],
            methods(outcome, sections),
            inputs_and_definitions(outcome),
        ],
        software=", ".join(f"{name} {version}" for name, version in record["versions"].items()),
        settings=_as_toml(record["settings"], study),
    )


def _as_toml(settings: dict[str, object], study: Study) -> str:
    """The settings as TOML, with each list on one line."""
    if study.units == "us":
        settings = settings_in_us_units(type(study), settings)
    text = tomli_w.dumps(settings, indent=0)
    return text.replace("[\n", "[").replace(",\n]", "]").replace(",\n", ", ")
