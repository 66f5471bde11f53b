"""Telling the numbers of the recorded years from those of the ensemble."""

from dataclasses import replace

from climres.report.blocks import Block, Chart, Finding, Grid, Section
from climres.study.river.sites import Sites

RECORD = "the recorded years"
ENSEMBLE = "the ensemble"
_GENERATED = "the generated record"
_SUPPLIED = "the climate models' own years"


def deterministic_basis(sites: Sites | None) -> str:
    """What the deterministic runs are on. Years that nobody recorded are not called recorded."""
    if sites and sites.generated:
        return _GENERATED
    if sites and sites.supplied:
        return _SUPPLIED
    return RECORD


def with_basis(sections: list[Section], sites: Sites | None) -> list[Section]:
    """Where a report has both, every finding, figure and table says which it shows."""
    if not any(section.basis == ENSEMBLE for section in sections):
        return sections
    record = deterministic_basis(sites)
    names = {RECORD: record, ENSEMBLE: ENSEMBLE}
    labelled = [_labelled(s, names[s.basis]) if s.basis else s for s in sections]
    first = next(section for section in labelled if section.basis == ENSEMBLE)
    explanation = (
        f"Figures on {record} come from running each year once, in order, with the parameters in "
        f"use. Those on {ENSEMBLE} are over all its runs. So one future can have two values, and a "
        "target that follows the baseline can have two levels. Compare only figures with the same "
        "basis."
    )
    first.findings.append(Finding("two_bases", "Two bases", explanation))
    return labelled


def _labelled(section: Section, basis: str) -> Section:
    label = f" Basis: {basis}."

    def block(old: Block) -> Block:
        return replace(old, caption=old.caption + label) if isinstance(old, Chart | Grid) else old

    return replace(section, blocks=list(map(block, section.blocks)))
