"""Keys that serve the timeline alone, and cannot act."""

from climres.features.timeline.keys import TimelineSection
from climres.study.checks.unused.warning import not_used
from climres.study.inputs import Inputs


def check(inputs: Inputs) -> None:
    study, section = inputs.study, inputs.study.section(TimelineSection)
    if section is None:
        for option in study.option:
            reason = "it serves the pathway, and there is no [timeline]."
            not_used(f"option '{option.name}'", option, "lead_years", because=reason)
    elif not (study.option or inputs.stated.annual_hm3 or inputs.stated.capacity_hm3):
        reason = "it is when the pathway starts, and there is no [[option]] to build."
        not_used("timeline", section, "this_year", because=reason)
