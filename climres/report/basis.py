"""Telling the numbers of the recorded years from those of the ensemble."""

from dataclasses import replace

from climres.report.blocks import Section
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
    """Each section names its basis, but only where the report has both."""
    names = {RECORD: deterministic_basis(sites), ENSEMBLE: ENSEMBLE}
    has_both = names.keys() <= {section.basis for section in sections}
    return [replace(s, basis=names[s.basis] if has_both and s.basis else "") for s in sections]


def two_bases(sites: Sites | None) -> str:
    return (
        f"Results on {deterministic_basis(sites)} come from running each year once, in order, with "
        f"the parameters in use. Those on {ENSEMBLE} are over all its runs. So one future can have "
        "two values, and a target that follows the baseline can have two levels. Each section "
        "names its basis under its heading. Compare only results on the same basis."
    )
