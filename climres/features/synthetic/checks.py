"""Keys of `[synthetic]` that cannot act."""

from climres.features.synthetic.keys import SyntheticSection
from climres.study.checks.unused.warning import not_used
from climres.study.inputs import Inputs

_ANNUAL_GENERATORS = ("annual_markov", "two_tier", "modified_two_tier", "fragments")


def check(inputs: Inputs) -> None:
    section = inputs.study.section(SyntheticSection)
    if section is None or section.compare is None:
        return  # every generator runs
    generators = {*section.compare, section.generator}
    if "armax" not in generators:
        reason = "only armax takes one, and neither compare nor generator names that."
        not_used("synthetic", section, "driver", because=reason)
    if generators.isdisjoint(_ANNUAL_GENERATORS):
        reason = "neither compare nor generator names a generator that starts from years."
        not_used("synthetic", section, "annual", because=reason)
